//! A tree as bare arrays in preorder, for searches that walk it many times.

use crate::data::Tree;

/// Nodes are known by their place in preorder, and a branch by the node below it.
#[derive(Clone, Debug, Default)]
pub(crate) struct PreorderTree {
    /// A leaf's taxon. Every other node has a number past the last taxon.
    pub(crate) ids: Vec<usize>,
    /// The top, at place 0, is its own parent.
    pub(crate) parents: Vec<usize>,
    /// The place after each node's last descendant.
    pub(crate) ends: Vec<usize>,
    pub(crate) lengths: Vec<f64>,
}

impl PreorderTree {
    /// `numbers` has the id of each taxon of the tree. An absent length counts as 0.
    pub(crate) fn of_tree(tree: &Tree, numbers: &[usize]) -> Self {
        Self {
            ids: tree.nodes().map(|node| tree.taxon(node).map_or(usize::MAX, |taxon| numbers[taxon])).collect(),
            parents: tree.nodes().map(|node| tree.parent(node).unwrap_or(node)).collect(),
            ends: tree.nodes().map(|node| tree.subtree(node).end).collect(),
            lengths: tree.nodes().map(|node| tree.length(node).unwrap_or(0.0)).collect(),
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub(crate) fn is_leaf(&self, node: usize) -> bool {
        self.ends[node] == node + 1
    }

    /// Whether `other` is the node or below it.
    #[inline]
    pub(crate) fn holds(&self, node: usize, other: usize) -> bool {
        (node..self.ends[node]).contains(&other)
    }

    /// For a node with two children.
    #[inline]
    pub(crate) fn children(&self, node: usize) -> [usize; 2] {
        [node + 1, self.ends[node + 1]]
    }

    /// For a node whose parent has two children.
    #[inline]
    pub(crate) fn sibling(&self, node: usize) -> usize {
        let first = self.parents[node] + 1;
        if node == first { self.ends[node] } else { first }
    }

    /// A node and all above it but the top: the branches on its way up.
    pub(crate) fn way_up(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self.parents[node])).take_while(|&node| node != 0)
    }
}
