//! A tree as some sites see it: without the taxa that lack them.
//!
//! A subtree with no data sends a message of ones, and two branches in a row act as one of their joint length.
//! So only a node with data on both sides, a join, has a partial vector.

use super::topology::{HalfEdge, Topology, node_of};
use crate::kernels::likelihood::Form;

/// A leaf or a join, seen from some distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub(super) node: usize,
    pub(super) length: f64,
}

impl Source {
    pub(super) fn at(node: usize) -> Self {
        Self { node, length: 0.0 }
    }
}

/// The same source, if any, from so much further away.
pub(super) fn extended(source: Option<Source>, length: f64) -> Option<Source> {
    source.map(|source| Source { length: source.length + length, ..source })
}

#[derive(Clone, Copy)]
pub(super) struct InducedNode {
    /// The nearest leaf or join with data: the node itself, or one behind it.
    pub(super) top: Option<Source>,
    /// What a join is made of, the one with more leaves first.
    pub(super) sources: [Option<Source>; 2],
    /// How many leaves with data are behind it.
    pub(super) leaves: u32,
    pub(super) form: Form,
}

/// Each inner node is as it was last oriented.
pub(super) struct InducedTree {
    pub(super) nodes: Vec<InducedNode>,
}

impl InducedTree {
    pub(super) fn new(tree: &Topology, has_data: impl Fn(usize) -> bool) -> Self {
        let node = |node: usize| {
            let top = (node < tree.leaves && has_data(node)).then_some(Source::at(node));
            InducedNode { top, sources: [None; 2], leaves: u32::from(top.is_some()), form: Form::Scaled }
        };
        Self { nodes: (0..tree.nodes()).map(node).collect() }
    }

    /// The subtree behind a half-edge, seen from its own node.
    pub(super) fn top(&self, half_edge: HalfEdge) -> Option<Source> {
        self.nodes[node_of(half_edge)].top
    }

    /// The same, seen from the other end of the branch.
    pub(super) fn along(&self, tree: &Topology, half_edge: HalfEdge) -> Option<Source> {
        extended(self.top(half_edge), tree.length(half_edge))
    }

    /// Makes a node stand for the subtree behind one of its half-edges. Its children must do so already.
    pub(super) fn orient(&mut self, tree: &Topology, half_edge: HalfEdge) {
        let mut children = tree.children(half_edge);
        let leaves = children.map(|child| self.nodes[node_of(child)].leaves);
        if leaves[0] < leaves[1] {
            children.reverse();
        }
        let sources = children.map(|child| self.along(tree, child));
        // Logarithms cannot be passed along a branch.
        let is_join = sources[1].is_some() || sources[0].is_some_and(|only| self.nodes[only.node].form != Form::Scaled);
        let node = node_of(half_edge);
        let top = if is_join { Some(Source::at(node)) } else { sources[0] };
        self.nodes[node] = InducedNode { top, sources, leaves: leaves[0] + leaves[1], form: tree.form(half_edge) };
    }

    pub(super) fn forms(&self, sources: [Option<Source>; 2]) -> [Form; 2] {
        sources.map(|source| source.map_or(Form::Scaled, |source| self.nodes[source.node].form))
    }
}
