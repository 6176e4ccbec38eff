//! A tree that grows leaf by leaf, each branching off at a given depth.

use crate::data::{Edge, Taxa, Tree, TreeBuilder};

/// The taxa are the first nodes. The tree hangs from a base taxon, or from a point above its root.
pub(super) struct Growing {
    taxa: Taxa,
    top: usize,
    parents: Vec<usize>,
    depths: Vec<f64>,
    /// Depths that differ by no more than this are one node.
    snap: f64,
}

impl Growing {
    /// An unrooted tree of one branch, on which depths are distances from `base`.
    pub(super) fn from_base(taxa: &Taxa, base: usize, (first, depth): (usize, f64), snap: f64) -> Self {
        let parents = vec![base; taxa.len()];
        let mut depths = vec![0.0; taxa.len()];
        depths[first] = depth;
        Self { taxa: taxa.clone(), top: base, parents, depths, snap }
    }

    /// A rooted tree of any one leaf. Leaves are at depth 0, and their ancestors at negative depths.
    pub(super) fn with_clock(taxa: &Taxa, snap: f64) -> Self {
        let top = taxa.len();
        let mut depths = vec![0.0; taxa.len()];
        depths.push(f64::NEG_INFINITY);
        Self { taxa: taxa.clone(), top, parents: vec![top; top + 1], depths, snap }
    }

    /// Adds a leaf at its depth. It leaves the path to the leaf `beside` at the depth of the fork.
    pub(super) fn attach(&mut self, (leaf, depth): (usize, f64), beside: usize, fork: f64) {
        let fork = fork.min(self.depths[beside]).max(self.depths[self.top]);
        let mut below = beside;
        while self.parents[below] != self.top && self.depths[self.parents[below]] > fork + self.snap {
            below = self.parents[below];
        }
        let above = self.parents[below];
        if above == self.top || self.depths[above] < fork - self.snap {
            self.parents[below] = self.parents.len();
            self.parents.push(above);
            self.depths.push(fork);
        }
        self.parents[leaf] = self.parents[below];
        self.depths[leaf] = depth.max(self.depths[self.parents[leaf]]);
    }

    /// For when every taxon is in. Each node's children come in the order of their first taxa.
    pub(super) fn finish(mut self) -> Tree {
        let count = self.taxa.len();
        let rooted = self.top == self.taxa.len();
        let mut builder = TreeBuilder::with_leaves(&self.taxa);
        (count..self.parents.len()).for_each(|_| _ = builder.add_inner());
        let Some(root) = (0..self.parents.len()).find(|&node| node != self.top && self.parents[node] == self.top)
        else {
            return builder.finish(0, rooted);
        };
        if !rooted && count == 2 {
            let middle = builder.join(&[0, 1].map(|leaf| (leaf, self.depths[root] / 2.0)));
            return builder.finish(middle, false);
        }
        self.parents[self.top] = root;
        let mut is_placed: Vec<bool> = (0..self.parents.len()).map(|node| node == root).collect();
        for mut node in 0..count {
            while !std::mem::replace(&mut is_placed[node], true) {
                let parent = self.parents[node];
                builder.attach(parent, node, Edge::of_length((self.depths[node] - self.depths[parent]).abs()));
                node = parent;
            }
        }
        builder.finish(root, rooted)
    }
}
