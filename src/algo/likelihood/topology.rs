//! An unrooted binary tree that can be rearranged in constant time.

use serde::{Deserialize, Serialize};

use crate::algo::split_key::SplitKey;
use crate::data::{Edge, NodeId, Taxa, Tree, TreeBuilder};
use crate::kernels::likelihood::Form;
use fixedbitset::FixedBitSet;

/// One end of a branch. Node `n` has the half-edges `3n` to `3n + 2`, of which a leaf uses the first.
/// A half-edge also stands for the subtree behind it: its node, and all that the node's other half-edges lead to.
pub(super) type HalfEdge = usize;
/// The hash of a tree's splits.
pub(super) type TreeKey = u64;

pub(super) const NO_HALF_EDGE: HalfEdge = usize::MAX;

/// The bounds of an estimated length.
pub(crate) const SHORTEST: f64 = 1e-6;
pub(super) const LONGEST: f64 = 10.0;
/// Where the estimate of a length starts when nothing is known of it.
pub(super) const TYPICAL_LENGTH: f64 = 0.05;

pub(super) fn node_of(half_edge: HalfEdge) -> usize {
    half_edge / 3
}

pub(super) fn half_edges_of(node: usize) -> [HalfEdge; 3] {
    [3 * node, 3 * node + 1, 3 * node + 2]
}

/// The other two half-edges of an inner node.
pub(super) fn beside(half_edge: HalfEdge) -> [HalfEdge; 2] {
    let first = half_edge - half_edge % 3;
    [first + (half_edge + 1) % 3, first + (half_edge + 2) % 3]
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Link {
    pub(super) back: HalfEdge,
    /// Exactly 0 for a branch that only resolves a polytomy, and is never estimated.
    pub(super) length: f64,
}

/// The leaves are the first nodes, in the order of the alignment's rows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Topology {
    pub(super) leaves: usize,
    /// The leaf that walks start from.
    pub(super) anchor: usize,
    pub(super) links: Vec<Link>,
    /// The half-edges of the branches of no length that join large parts of a polytomy.
    // The trees of a search, which are the ones that are stored, have none.
    #[serde(skip)]
    pub(super) wide_joins: FixedBitSet,
}

impl Topology {
    /// The nodes of a tree with at least two leaves, not yet joined.
    pub(super) fn unlinked(leaves: usize) -> Self {
        Self {
            leaves,
            anchor: 0,
            links: vec![Link { back: NO_HALF_EDGE, length: 0.0 }; 3 * (2 * leaves - 2)],
            wide_joins: FixedBitSet::new(),
        }
    }

    /// That of the partial vector of the subtree behind a half-edge.
    pub(super) fn form(&self, half_edge: HalfEdge) -> Form {
        if self.wide_joins.contains(half_edge) { Form::Logarithmic } else { Form::Scaled }
    }

    /// A tree on at least three taxa, with each polytomy resolved by the shortest branches.
    /// `rows` has the leaf for each of its taxa.
    pub(super) fn resolved(tree: &Tree, rows: &[usize]) -> Self {
        let mut topology = Self::unlinked(rows.len());
        let mut unused = rows.len();
        let mut tops = vec![(NO_HALF_EDGE, 0.0); tree.nodes().len()];
        for node in tree.nodes().rev() {
            let length = tree.length(node).map_or(TYPICAL_LENGTH, |length| length.max(SHORTEST));
            if let Some(taxon) = tree.taxon(node) {
                tops[node] = (3 * rows[taxon], length);
                continue;
            }
            let mut below: Vec<(HalfEdge, f64)> = tree.children(node).map(|child| tops[child]).collect();
            let holds_all = tree.taxa_below(node).len() == rows.len();
            while below.len() > 1 + usize::from(holds_all) {
                let [up, half_edges @ ..] = half_edges_of(unused);
                for (half_edge, (child, length)) in half_edges.into_iter().zip(below.drain(below.len() - 2..)) {
                    topology.link(half_edge, child, length.clamp(SHORTEST, LONGEST));
                }
                below.push((up, 0.0));
                unused += 1;
            }
            if holds_all {
                topology.link(below[0].0, below[1].0, (below[0].1 + below[1].1).clamp(SHORTEST, LONGEST));
                break;
            }
            tops[node] = (below[0].0, below[0].1 + length);
        }
        topology
    }

    pub(super) fn nodes(&self) -> usize {
        self.links.len() / 3
    }

    pub(super) fn is_leaf(&self, half_edge: HalfEdge) -> bool {
        half_edge < 3 * self.leaves
    }

    pub(super) fn back(&self, half_edge: HalfEdge) -> HalfEdge {
        self.links[half_edge].back
    }

    pub(super) fn length(&self, half_edge: HalfEdge) -> f64 {
        self.links[half_edge].length
    }

    /// The two subtrees that make up the one behind an inner half-edge.
    pub(super) fn children(&self, half_edge: HalfEdge) -> [HalfEdge; 2] {
        beside(half_edge).map(|other| self.back(other))
    }

    pub(super) fn link(&mut self, a: HalfEdge, b: HalfEdge, length: f64) {
        self.links[a] = Link { back: b, length };
        self.links[b] = Link { back: a, length };
    }

    pub(super) fn is_inner_branch(&self, half_edge: HalfEdge) -> bool {
        !self.is_leaf(half_edge) && !self.is_leaf(self.back(half_edge))
    }

    /// The links that exchange the subtrees that two half-edges lead to. Each subtree keeps its length.
    pub(super) fn exchange(&self, a: HalfEdge, b: HalfEdge) -> [(HalfEdge, HalfEdge, f64); 2] {
        [(a, self.back(b), self.length(b)), (b, self.back(a), self.length(a))]
    }

    pub(super) fn key(&self) -> TreeKey {
        SplitKey::fingerprint(&self.keys()) as TreeKey
    }

    /// For each half-edge, the key of the taxa behind it.
    pub(super) fn keys(&self) -> Vec<SplitKey> {
        self.keys_from(SplitKey::of_taxon)
    }

    /// For each half-edge, the sum of the keys of the leaves behind it.
    pub(super) fn keys_from(&self, of_leaf: impl Fn(usize) -> SplitKey) -> Vec<SplitKey> {
        let all: SplitKey = (0..self.leaves).map(&of_leaf).sum();
        let mut keys = vec![SplitKey::default(); self.links.len()];
        for half_edge in self.branches().into_iter().rev() {
            keys[half_edge] = match self.is_leaf(half_edge) {
                true => of_leaf(node_of(half_edge)),
                false => self.children(half_edge).into_iter().map(|child| keys[child]).sum(),
            };
            keys[self.back(half_edge)] = all - keys[half_edge];
        }
        keys
    }

    /// The subtree behind a half-edge and all its parts, in preorder.
    pub(super) fn preorder(&self, top: HalfEdge) -> Vec<HalfEdge> {
        let mut order = Vec::with_capacity(self.nodes());
        let mut pending = vec![top];
        while let Some(half_edge) = pending.pop() {
            order.push(half_edge);
            if !self.is_leaf(half_edge) {
                pending.extend(self.children(half_edge).into_iter().rev());
            }
        }
        order
    }

    /// For each branch in preorder, its half-edge that is further from the anchor.
    pub(super) fn branches(&self) -> Vec<HalfEdge> {
        self.preorder(self.back(3 * self.anchor))
    }

    /// The same tree with other lengths, kept within bounds, on the branches that are estimated.
    pub(super) fn with_lengths(&self, change: impl Fn(f64) -> f64) -> Self {
        let mut changed = self.clone();
        for link in changed.links.iter_mut().filter(|link| link.length > 0.0) {
            link.length = change(link.length).clamp(SHORTEST, LONGEST);
        }
        changed
    }

    /// The joined part, of at least three leaves, drawn from the anchor's neighbor; and where each node
    /// went. `rows` has the taxa of each leaf; several are joined by the shortest branches.
    pub(super) fn to_tree(&self, taxa: &Taxa, rows: &[Vec<usize>]) -> (Tree, Vec<NodeId>) {
        let mut builder = TreeBuilder::with_leaves(taxa);
        let mut made = vec![0; self.nodes()];
        let branches = self.branches();
        for node in branches.iter().map(|&half_edge| node_of(half_edge)).chain([self.anchor]) {
            made[node] = match rows.get(node).and_then(|rows| rows.split_first()) {
                Some((&first, twins)) => {
                    twins.iter().fold(first, |top, &twin| builder.join(&[(top, SHORTEST), (twin, SHORTEST)]))
                }
                None => builder.add_inner(),
            };
        }
        let top = made[node_of(branches[0])];
        builder.attach(top, made[self.anchor], Edge::of_length(self.length(branches[0])));
        for &half_edge in &branches[1..] {
            builder.attach(
                made[node_of(self.back(half_edge))],
                made[node_of(half_edge)],
                Edge::of_length(self.length(half_edge)),
            );
        }
        let (tree, origins) = builder.finish_with_origins(top, false);
        let mut places = vec![Tree::ROOT; origins.iter().max().map_or(0, |last| last + 1)];
        origins.iter().enumerate().for_each(|(node, &origin)| places[origin] = node);
        (tree, made.iter().map(|&origin| places[origin]).collect())
    }
}

/// For each node of a tree, the key of the taxa below it. `rows` has the leaf for each of its taxa.
pub(super) fn clade_keys(tree: &Tree, rows: &[usize]) -> Vec<SplitKey> {
    let mut keys = vec![SplitKey::default(); tree.nodes().len()];
    for node in tree.nodes().rev() {
        let of_leaf = tree.taxon(node).map(|taxon| SplitKey::of_taxon(rows[taxon]));
        keys[node] = of_leaf.unwrap_or_else(|| tree.children(node).map(|child| keys[child]).sum());
    }
    keys
}
