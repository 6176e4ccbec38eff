//! Any tree as a binary one with the same likelihood.
//!
//! A polytomy is resolved by branches of length 0. The root hangs from a leaf of missing data, and a
//! node with one child gets such a leaf as its second, so that every node has a partial vector.

use super::fixed_nodes::stands_for_its_parent;
use super::topology::{HalfEdge, LONGEST, SHORTEST, TYPICAL_LENGTH, Topology, half_edges_of};
use crate::data::{NodeId, Tree};

/// So few children cannot set two states further apart than a scaled vector holds.
const MOST_JOINED_PLAINLY: usize = 8;

/// Some children of a node, joined.
#[derive(Clone, Copy)]
struct Part {
    top: HalfEdge,
    length: f64,
    children: usize,
}

pub(super) struct Embedding {
    pub(super) topology: Topology,
    /// For each node of the tree, the half-edge that has its subtree behind it.
    pub(super) half_edges: Vec<HalfEdge>,
}

impl Embedding {
    /// `rows` has the alignment's row for each taxon, and `length` the branch above each node but the root.
    fn new(tree: &Tree, rows: &[usize], length: impl Fn(NodeId) -> f64) -> Self {
        let blanks = 1 + tree.nodes().filter(|&node| tree.children(node).count() == 1).count();
        let mut topology = Topology::unlinked(rows.len() + blanks);
        let mut unused_blank = rows.len();
        let mut unused_inner = topology.leaves;
        let mut half_edges = vec![0; tree.nodes().len()];
        for node in tree.nodes().rev() {
            if let Some(taxon) = tree.taxon(node) {
                half_edges[node] = 3 * rows[taxon];
                continue;
            }
            let part = |child| Part { top: half_edges[child], length: length(child), children: 1 };
            let mut below: Vec<Part> = tree.children(node).map(part).collect();
            if below.len() == 1 {
                below.push(Part { top: 3 * unused_blank, length: 0.0, children: 1 });
                unused_blank += 1;
            }
            while below.len() > 1 {
                let others = below.split_off(below.len().div_ceil(2));
                for (first, second) in below.iter_mut().zip(others) {
                    let [up, left, right] = half_edges_of(unused_inner);
                    for (end, part) in [(left, *first), (right, second)] {
                        topology.link(end, part.top, part.length);
                        if part.children > MOST_JOINED_PLAINLY {
                            topology.wide_joins.extend([end, part.top]);
                        }
                    }
                    *first = Part { top: up, length: 0.0, children: first.children + second.children };
                    unused_inner += 1;
                }
            }
            half_edges[node] = below[0].top;
        }
        topology.anchor = unused_blank;
        topology.link(3 * unused_blank, half_edges[Tree::ROOT], 0.0);
        Self { topology, half_edges }
    }

    /// With the tree's own lengths, of which one that is not positive counts as the shortest.
    pub(super) fn fixed(tree: &Tree, rows: &[usize]) -> Self {
        let least = |node| if stands_for_its_parent(tree, node) { 0.0 } else { SHORTEST };
        Self::new(tree, rows, |node| tree.length(node).filter(|&length| length > 0.0).unwrap_or_else(|| least(node)))
    }

    /// With lengths to be estimated: one for each of the `chains`.
    pub(super) fn free(tree: &Tree, rows: &[usize], chains: &Chains) -> Self {
        Self::new(
            tree,
            rows,
            |node| if chains.leads(node) { chains.totals[node].clamp(SHORTEST, LONGEST) } else { 0.0 },
        )
    }
}

/// Branches that meet at nodes of degree two, such as a root with two children. The data tell only the
/// sum of their lengths.
pub(super) struct Chains {
    /// For each node, the one whose branch stands for the chain. A branch above all taxa is in none.
    leaders: Vec<Option<NodeId>>,
    totals: Vec<f64>,
}

impl Chains {
    pub(super) fn new(tree: &Tree) -> Self {
        let mut chains = Self { leaders: vec![None; tree.nodes().len()], totals: vec![0.0; tree.nodes().len()] };
        let is_estimated =
            |&node: &NodeId| tree.taxa_below(node).len() < tree.taxa().len() && !stands_for_its_parent(tree, node);
        for node in tree.nodes().filter(is_estimated) {
            let parent = tree.parent(node).unwrap_or(Tree::ROOT);
            let leader = match (chains.leaders[parent], tree.children(parent).take(3).count()) {
                (Some(above), 1) => above,
                (None, 2) => parent + 1,
                _ => node,
            };
            chains.leaders[node] = Some(leader);
            chains.totals[leader] += Self::weight(tree, node);
        }
        chains
    }

    fn weight(tree: &Tree, node: NodeId) -> f64 {
        tree.length(node).map_or(TYPICAL_LENGTH, |length| length.max(SHORTEST))
    }

    pub(super) fn leads(&self, node: NodeId) -> bool {
        self.leaders[node] == Some(node)
    }

    pub(super) fn len(&self) -> usize {
        (0..self.leaders.len()).filter(|&node| self.leads(node)).count()
    }

    /// The tree with each chain's estimate divided in the proportions that it had.
    pub(super) fn divided(&self, tree: &Tree, estimate: impl Fn(NodeId) -> f64) -> Tree {
        let mut fitted = tree.clone();
        for node in tree.nodes().skip(1) {
            let share = |leader: NodeId| estimate(leader) * (Self::weight(tree, node) / self.totals[leader]);
            fitted.set_length(node, Some(self.leaders[node].map_or(tree.length(node).unwrap_or(0.0).max(0.0), share)));
        }
        fitted
    }
}
