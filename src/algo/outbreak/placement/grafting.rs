//! Carries the leaves that were added to a shape over to the tree that it was made from.

use crate::algo::outbreak::history::History;
use crate::algo::outbreak::leaves::Leaves;
use crate::algo::outbreak::shape::{HalfEdge, Shape};
use crate::data::{Alignment, Edge, NodeId, Tree, TreeBuilder};

pub(super) struct Grafting<'a> {
    pub(super) given: &'a Tree,
    /// As in [`Resolved`](crate::algo::outbreak::shape::Resolved). The shape has grown since.
    pub(super) tops: &'a [HalfEdge],
    pub(super) origins: &'a [NodeId],
    pub(super) shape: &'a Shape,
    pub(super) history: &'a History,
    pub(super) leaves: &'a Leaves<'a>,
}

/// A subtree of new leaves, and how far up a branch it joins, from 0 to 1.
type Graft = (f64, HalfEdge);

impl Grafting<'_> {
    /// The tree, and the leaf of each new row in it. A new branch is as long for each change as the others are.
    pub(super) fn tree(&self, alignment: &Alignment) -> (Tree, Vec<NodeId>) {
        let Self { given, shape, history, .. } = self;
        let (grafts, old_changes) = self.grafts();
        let has_scale = old_changes > 0 && given.total_length() > 0.0;
        let scale =
            if has_scale { given.total_length() / old_changes as f64 } else { 1.0 / alignment.sites().max(1) as f64 };
        let mut builder = TreeBuilder::with_leaves(alignment.taxa());
        let copies: Vec<usize> = given.nodes().map(|node| builder.add_copy(given, node)).collect();
        let new_length = |below: HalfEdge| scale * history.count_on(shape, below) as f64;
        for (node, grafts) in grafts.iter().enumerate() {
            let edge = given.edge(node);
            // Without lengths, only a branch that has changes leaves room for a node.
            let length = edge.length.unwrap_or(1.0);
            let is_at_node = |height: f64| !given.is_leaf(node) && height * length <= 0.0;
            let mut parent = given.parent(node).map(|parent| copies[parent]);
            let mut above = 1.0;
            for &(height, subtree) in grafts.iter().rev() {
                if let Some(upper) = parent.filter(|_| (above - height) * length > 0.0 && !is_at_node(height)) {
                    let joint = builder.add_inner();
                    builder.attach(upper, joint, Edge::of_length((above - height) * length));
                    parent = Some(joint);
                    above = height;
                }
                let holder = parent.filter(|_| !is_at_node(height)).unwrap_or(copies[node]);
                self.leaves.copy_subtrees(shape, vec![subtree], new_length, &mut builder, holder);
            }
            if let Some(parent) = parent {
                builder.attach(parent, copies[node], Edge { length: edge.length.map(|length| above * length), ..edge });
            }
        }
        let (mut tree, origins) = builder.finish_with_origins(copies[Tree::ROOT], given.is_rooted());
        if !given.has_lengths() {
            tree.nodes().for_each(|node| tree.set_length(node, None));
        }
        let mut leaf_of_row = vec![Tree::ROOT; alignment.taxa().len()];
        for (node, &origin) in origins.iter().enumerate().filter(|&(_, &origin)| origin < alignment.taxa().len()) {
            leaf_of_row[origin] = node;
        }
        (tree, leaf_of_row)
    }

    /// Those on the branch above each node, from the lowest up, and the changes on all the old branches.
    fn grafts(&self) -> (Vec<Vec<Graft>>, usize) {
        let Self { given, tops, origins, shape, history, .. } = self;
        let order: Vec<HalfEdge> = shape.preorder(&shape.anchor()).collect();
        let mut is_new = vec![false; shape.half_edges()];
        for &below in order.iter().rev() {
            is_new[below] = shape
                .children(below)
                .map_or(below >= given.taxa().len(), |children| children.iter().all(|&child| is_new[child]));
        }
        // The lowest node that a half-edge is the top of.
        let mut node_of = vec![None; shape.half_edges()];
        for node in given.nodes().filter(|&node| given.taxa_below(node).len() < given.taxa().len()) {
            node_of[tops[node]] = Some(node);
        }

        let first_added = shape.leaves() + 3 * origins.len();
        let mut grafts = vec![Vec::new(); given.nodes().len()];
        let mut is_walked = vec![false; first_added];
        let mut old_changes = 0;
        let of_nodes = (0..first_added).filter(|&half_edge| node_of[half_edge].is_some());
        for start in of_nodes.chain((shape.leaves()..first_added).step_by(3)) {
            if std::mem::replace(&mut is_walked[start], true) {
                continue;
            }
            let mut met = Vec::new();
            let mut changes = history.count_on(shape, start);
            let mut end = shape.back(start);
            while end >= first_added {
                let [first, second] = shape.beside(end);
                let [side, onward] = if is_new[shape.back(first)] { [first, second] } else { [second, first] };
                met.push((changes, shape.back(side)));
                changes += history.count_on(shape, onward);
                end = shape.back(onward);
            }
            is_walked[end] = true;
            old_changes += changes;
            for (below, subtree) in met {
                let height = below as f64 / changes.max(1) as f64;
                let (node, height) = match (node_of[start], node_of[end]) {
                    (None, _) => (origins[(start - shape.leaves()) / 3], 0.0),
                    (Some(node), None) => (node, height),
                    (Some(node), Some(other)) => across_root(given, [node, other], height),
                };
                grafts[node].push((height, subtree));
            }
        }
        grafts.iter_mut().for_each(|grafts| grafts.sort_by(|a, b| a.0.total_cmp(&b.0)));
        (grafts, old_changes)
    }
}

/// The two branches at a root are one in the shape.
fn across_root(tree: &Tree, nodes: [NodeId; 2], height: f64) -> (NodeId, f64) {
    let [first, second] = nodes.map(|node| tree.length(node).unwrap_or(1.0).max(f64::MIN_POSITIVE));
    let from_first = height * (first + second);
    if from_first <= first {
        (nodes[0], from_first / first)
    } else {
        (nodes[1], ((first + second - from_first) / second).clamp(0.0, 1.0))
    }
}
