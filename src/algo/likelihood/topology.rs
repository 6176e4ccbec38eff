//! An unrooted binary tree that can be rearranged in constant time.

use crate::data::{Edge, NodeId, Taxa, Tree, TreeBuilder};

/// One end of a branch. Node `n` has the darts `3n` to `3n + 2`, of which a leaf uses the first.
/// A dart also stands for the subtree behind it: its node, and all that the node's other darts lead to.
pub(super) type Dart = usize;

pub(super) const NO_DART: Dart = usize::MAX;

/// The bounds of an estimated length.
pub(super) const SHORTEST: f64 = 1e-6;
pub(super) const LONGEST: f64 = 10.0;
/// Where the estimate of a length starts when nothing is known of it.
pub(super) const TYPICAL_LENGTH: f64 = 0.05;

pub(super) fn node_of(dart: Dart) -> usize {
    dart / 3
}

pub(super) fn darts_of(node: usize) -> [Dart; 3] {
    [3 * node, 3 * node + 1, 3 * node + 2]
}

/// The other two darts of an inner node.
pub(super) fn beside(dart: Dart) -> [Dart; 2] {
    let first = dart - dart % 3;
    [first + (dart + 1) % 3, first + (dart + 2) % 3]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Link {
    pub(super) back: Dart,
    /// Exactly 0 for a branch that only resolves a polytomy, and is never estimated.
    pub(super) length: f64,
}

/// The leaves are the first nodes, in the order of the alignment's rows.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Topology {
    pub(super) leaves: usize,
    /// The leaf that walks start from.
    pub(super) anchor: usize,
    pub(super) links: Vec<Link>,
}

impl Topology {
    /// The nodes of a tree with at least two leaves, not yet joined.
    pub(super) fn unlinked(leaves: usize) -> Self {
        Self { leaves, anchor: 0, links: vec![Link { back: NO_DART, length: 0.0 }; 3 * (2 * leaves - 2)] }
    }

    /// A tree on at least three taxa, with each polytomy resolved by the shortest branches.
    /// `rows` has the leaf for each of its taxa.
    pub(super) fn resolved(tree: &Tree, rows: &[usize]) -> Self {
        let (mut topology, mut unused) = (Self::unlinked(rows.len()), rows.len());
        let mut tops = vec![(NO_DART, 0.0); tree.nodes().len()];
        for node in tree.nodes().rev() {
            let length = tree.length(node).map_or(TYPICAL_LENGTH, |length| length.max(SHORTEST));
            if let Some(taxon) = tree.taxon(node) {
                tops[node] = (3 * rows[taxon], length);
                continue;
            }
            let mut below: Vec<(Dart, f64)> = tree.children(node).map(|child| tops[child]).collect();
            let holds_all = tree.taxa_below(node).len() == rows.len();
            while below.len() > 1 + usize::from(holds_all) {
                let [up, darts @ ..] = darts_of(unused);
                for (dart, (child, length)) in darts.into_iter().zip(below.drain(below.len() - 2..)) {
                    topology.link(dart, child, length.clamp(SHORTEST, LONGEST));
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

    pub(super) fn is_leaf(&self, dart: Dart) -> bool {
        dart < 3 * self.leaves
    }

    pub(super) fn back(&self, dart: Dart) -> Dart {
        self.links[dart].back
    }

    pub(super) fn length(&self, dart: Dart) -> f64 {
        self.links[dart].length
    }

    /// The two subtrees that make up the one behind an inner dart.
    pub(super) fn children(&self, dart: Dart) -> [Dart; 2] {
        beside(dart).map(|other| self.back(other))
    }

    pub(super) fn link(&mut self, a: Dart, b: Dart, length: f64) {
        self.links[a] = Link { back: b, length };
        self.links[b] = Link { back: a, length };
    }

    /// The subtree behind a dart and all its parts, in preorder.
    pub(super) fn preorder(&self, top: Dart) -> Vec<Dart> {
        let (mut order, mut pending) = (Vec::with_capacity(self.nodes()), vec![top]);
        while let Some(dart) = pending.pop() {
            order.push(dart);
            if !self.is_leaf(dart) {
                pending.extend(self.children(dart).into_iter().rev());
            }
        }
        order
    }

    /// For each branch in preorder, its dart that is further from the anchor.
    pub(super) fn branches(&self) -> Vec<Dart> {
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
        let (mut builder, mut made) = (TreeBuilder::with_leaves(taxa), vec![0; self.nodes()]);
        let branches = self.branches();
        for node in branches.iter().map(|&dart| node_of(dart)).chain([self.anchor]) {
            made[node] = match rows.get(node).and_then(|rows| rows.split_first()) {
                Some((&first, twins)) => {
                    twins.iter().fold(first, |top, &twin| builder.join(&[(top, SHORTEST), (twin, SHORTEST)]))
                }
                None => builder.add_inner(),
            };
        }
        let top = made[node_of(branches[0])];
        builder.attach(top, made[self.anchor], Edge::of_length(self.length(branches[0])));
        for &dart in &branches[1..] {
            builder.attach(made[node_of(self.back(dart))], made[node_of(dart)], Edge::of_length(self.length(dart)));
        }
        let (tree, origins) = builder.finish_with_origins(top, false);
        let mut places = vec![Tree::ROOT; origins.iter().max().map_or(0, |last| last + 1)];
        origins.iter().enumerate().for_each(|(node, &origin)| places[origin] = node);
        (tree, made.iter().map(|&origin| places[origin]).collect())
    }
}
