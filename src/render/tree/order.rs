//! The nodes from the top of a drawing down: an inner node comes after its middle child's clade.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use crate::data::{NodeId, Tree};

/// It also has the short cuts that spare a frame the walk along a million children, or a million ancestors.
#[derive(Debug)]
pub(super) struct Order {
    positions: Vec<u32>,
    nodes: Vec<u32>,
    /// The first position of each node's clade.
    starts: Vec<u32>,
    last_children: Vec<u32>,
    /// An ancestor of each node, so spaced that any other is a logarithmic number of steps away.
    jumps: Vec<u32>,
}

impl Order {
    pub(super) fn of(tree: &Tree) -> Self {
        let zeros = || vec![0; tree.nodes().len()];
        let mut order =
            Self { positions: zeros(), nodes: zeros(), starts: zeros(), last_children: zeros(), jumps: zeros() };
        let mut levels = zeros();
        for node in tree.nodes() {
            let near = order.jumps[node] as usize;
            let far = order.jumps[near];
            let are_even = levels[node] - levels[near] == levels[near] - levels[far as usize];
            let middle = tree.children(node).count().div_ceil(2);
            let mut next = order.starts[node];
            order.positions[node] = next;
            for (nth, child) in (1..).zip(tree.children(node)) {
                levels[child] = levels[node] + 1;
                order.jumps[child] = if are_even { far } else { node as u32 };
                order.last_children[node] = child as u32;
                order.starts[child] = next;
                next += tree.subtree(child).len() as u32;
                if nth == middle {
                    order.positions[node] = next;
                    next += 1;
                }
            }
            order.nodes[order.positions[node] as usize] = node as u32;
        }
        order
    }

    pub(super) fn position(&self, node: NodeId) -> usize {
        self.positions[node] as usize
    }

    pub(super) fn node(&self, position: usize) -> NodeId {
        self.nodes[position] as NodeId
    }

    /// The positions of a node and all below it.
    pub(super) fn clade(&self, tree: &Tree, node: NodeId) -> Range<usize> {
        let start = self.starts[node] as usize;
        start..start + tree.subtree(node).len()
    }

    /// The first and the last child of an inner node.
    pub(super) fn outer_children(&self, node: NodeId) -> [NodeId; 2] {
        [node + 1, self.last_children[node] as NodeId]
    }

    /// The positions of some nodes.
    pub(super) fn positions_where(&self, holds: impl Fn(NodeId) -> bool) -> FixedBitSet {
        let mut positions = FixedBitSet::with_capacity(self.positions.len());
        positions.extend((0..self.positions.len()).filter(|&node| holds(node)).map(|node| self.position(node)));
        positions
    }

    /// The highest of a node and its ancestors of which something holds, given that it holds of all below that one.
    pub(super) fn highest(&self, tree: &Tree, mut node: NodeId, holds: impl Fn(NodeId) -> bool) -> NodeId {
        while let Some(parent) = tree.parent(node).filter(|&parent| holds(parent)) {
            let jump = self.jumps[node] as NodeId;
            node = if jump != parent && holds(jump) { jump } else { parent };
        }
        node
    }
}
