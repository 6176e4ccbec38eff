//! An unrooted binary tree as half-edges. A polytomy is a group of nodes joined by branches without mutations.
//!
//! The leaves have the first half-edges, one each, and every inner node has three in a row.

use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

use crate::data::{NodeId, Tree};

/// One end of a branch, which also stands for the subtree behind it.
pub(super) type HalfEdge = usize;

const UNLINKED: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Shape {
    leaves: usize,
    backs: Vec<u32>,
    lengths: Vec<f64>,
}

/// A user's tree as a shape.
pub(super) struct Resolved {
    pub(super) shape: Shape,
    /// The lower end of the branch above each node that has one.
    pub(super) tops: Vec<HalfEdge>,
    /// The node that each inner node of the shape is part of.
    pub(super) origins: Vec<NodeId>,
}

impl Shape {
    /// Leaves without branches.
    pub(super) fn new(leaves: usize) -> Self {
        Self { leaves, backs: vec![UNLINKED; leaves], lengths: vec![0.0; leaves] }
    }

    /// A tree of two taxa or more, resolved by branches of length 0. `leaf_of` numbers its taxa among so many leaves.
    pub(super) fn resolving(tree: &Tree, leaves: usize, leaf_of: impl Fn(usize) -> usize, length: f64) -> Resolved {
        let mut shape = Self::new(leaves);
        let mut tops = vec![0; tree.nodes().len()];
        let mut stems = vec![0.0; tree.nodes().len()];
        let mut origins = Vec::new();
        let top = tree.nodes().find(|&node| tree.children(node).count() > 1).unwrap_or(Tree::ROOT);
        for node in tree.subtree(top).rev() {
            let mut loose: VecDeque<_> = tree.children(node).map(|child| (tops[child], stems[child])).collect();
            loose.extend(tree.taxon(node).map(|taxon| (leaf_of(taxon), 0.0)));
            while let Some((first, first_length)) = loose.pop_front() {
                let Some((second, second_length)) = loose.pop_front() else {
                    tops[node] = first;
                    stems[node] = first_length + length;
                    break;
                };
                if node == top && loose.is_empty() {
                    shape.link(first, second, first_length + second_length);
                    break;
                }
                let joint = shape.add_node();
                origins.push(node);
                shape.link(joint + 1, first, first_length);
                shape.link(joint + 2, second, second_length);
                loose.push_back((joint, 0.0));
            }
        }
        Resolved { shape, tops, origins }
    }

    pub(super) fn leaves(&self) -> usize {
        self.leaves
    }

    pub(super) fn half_edges(&self) -> usize {
        self.backs.len()
    }

    #[inline]
    pub(super) fn is_leaf(&self, half_edge: HalfEdge) -> bool {
        half_edge < self.leaves
    }

    pub(super) fn is_linked(&self, half_edge: HalfEdge) -> bool {
        self.backs[half_edge] != UNLINKED
    }

    /// The other end of the branch.
    #[inline]
    pub(super) fn back(&self, half_edge: HalfEdge) -> HalfEdge {
        self.backs[half_edge] as usize
    }

    #[inline]
    pub(super) fn length(&self, half_edge: HalfEdge) -> f64 {
        self.lengths[half_edge]
    }

    /// The other two half-edges of an inner node.
    #[inline]
    pub(super) fn beside(&self, half_edge: HalfEdge) -> [HalfEdge; 2] {
        let turn = (half_edge - self.leaves) % 3;
        [1, 2].map(|step| half_edge - turn + (turn + step) % 3)
    }

    /// The two subtrees that make up that of a half-edge; none for a leaf.
    #[inline]
    pub(super) fn children(&self, half_edge: HalfEdge) -> Option<[HalfEdge; 2]> {
        (!self.is_leaf(half_edge)).then(|| self.beside(half_edge).map(|other| self.back(other)))
    }

    /// The first half-edge of a new inner node.
    pub(super) fn add_node(&mut self) -> HalfEdge {
        self.backs.extend([UNLINKED; 3]);
        self.lengths.extend([0.0; 3]);
        self.backs.len() - 3
    }

    pub(super) fn link(&mut self, first: HalfEdge, second: HalfEdge, length: f64) {
        for (from, to) in [(first, second), (second, first)] {
            self.backs[from] = to as u32;
            self.lengths[from] = length;
        }
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.lengths.iter_mut().for_each(|length| *length *= factor);
    }

    /// The two ends of the branch of the first leaf that has one. Walks start there.
    pub(super) fn anchor(&self) -> [HalfEdge; 2] {
        let leaf = (0..self.leaves).find(|&leaf| self.is_linked(leaf)).unwrap_or(0);
        [leaf, self.back(leaf)]
    }

    /// The subtrees within some subtrees, each before its children.
    pub(super) fn preorder(&self, tops: &[HalfEdge]) -> impl Iterator<Item = HalfEdge> + use<'_> {
        let mut waiting: Vec<HalfEdge> = tops.iter().rev().copied().collect();
        std::iter::from_fn(move || {
            let half_edge = waiting.pop()?;
            waiting.extend(self.children(half_edge).into_iter().flatten().rev());
            Some(half_edge)
        })
    }

    /// Whether a branch lies within a subtree. It takes time for the smaller of the subtree and the rest.
    pub(super) fn holds(&self, subtree: HalfEdge, branch: HalfEdge) -> bool {
        let is_branch = |half_edge: HalfEdge| half_edge == branch || self.back(half_edge) == branch;
        let mut outside = self.preorder(&[self.back(subtree)]);
        for within in self.preorder(&[subtree]) {
            if is_branch(within) {
                return true;
            }
            match outside.next() {
                Some(other) if is_branch(other) => return false,
                Some(_) => {}
                None => return true,
            }
        }
        false
    }
}
