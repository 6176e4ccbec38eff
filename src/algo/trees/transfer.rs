//! The transfer distance from a split to the nearest split of a tree.

use std::ops::Range;

use super::reshape::{ancestry, loose_nodes};
use crate::data::{Edge, Tree};

/// A tree hung from its centre, so that no clade has more than half of the taxa.
///
/// A set of p taxa is at most p - 1 moves from a leaf, so only a side with fewer than 2p taxa can
/// be nearer. For most sets these are a few small clades, found by climbing from the set's leaves.
pub(super) struct TransferIndex {
    leaves: Vec<usize>,
    parents: Vec<usize>,
    sizes: Vec<usize>,
    centre: usize,
    /// During a search: how many taxa of the set are below each node. Zero between searches.
    common: Vec<usize>,
    climbed: Vec<usize>,
}

impl TransferIndex {
    /// `numbers` has the number by which sets name each taxon of the tree.
    pub(super) fn new(tree: &Tree, numbers: &[usize]) -> Self {
        let count = numbers.len();
        let mut leaves = vec![0; count];
        numbers.iter().enumerate().for_each(|(taxon, &number)| leaves[number] = tree.leaf(taxon));
        let mut parents: Vec<usize> = tree.nodes().map(|node| tree.parent(node).unwrap_or(node)).collect();
        let mut sizes: Vec<usize> = tree.nodes().map(|node| tree.taxa_below(node).len()).collect();
        let centre = tree.nodes().rfind(|&node| 2 * sizes[node] > count).unwrap_or(Tree::ROOT);
        for (below, above) in ancestry(tree, centre).zip(ancestry(tree, centre).skip(1)) {
            (parents[above], sizes[above]) = (below, count - tree.taxa_below(below).len());
        }
        Self { leaves, common: vec![0; parents.len()], parents, sizes, centre, climbed: Vec::new() }
    }

    /// The root counts as one more leaf, which no clade has.
    pub(super) fn of_clades(tree: &Tree, numbers: &[usize]) -> Self {
        let mut builder = loose_nodes(tree);
        for node in tree.nodes() {
            tree.children(node).for_each(|child| builder.attach(node, child, Edge::default()));
        }
        let outside = builder.add_leaf("");
        builder.attach(Tree::ROOT, outside, Edge::default());
        Self::new(&builder.finish(Tree::ROOT, false), &[numbers, &[numbers.len()]].concat())
    }

    /// The fewest taxa that must change sides for the tree to have the split around these numbers.
    pub(super) fn moves(&mut self, side: Range<usize>) -> usize {
        let count = self.leaves.len();
        let smaller = if 2 * side.len() <= count { [side, 0..0] } else { [0..side.start, side.end..count] };
        let size = smaller[0].len() + smaller[1].len();
        // Each climb is stored top first and ends below an earlier one, so the list runs parents first.
        const SEEN: usize = 1;
        for number in smaller.into_iter().flatten() {
            let mut node = self.leaves[number];
            let start = self.climbed.len();
            while node != self.centre && self.sizes[node] < 2 * size && self.common[node] == 0 {
                self.common[node] = SEEN;
                self.climbed.push(node);
                node = self.parents[node];
            }
            self.climbed[start..].reverse();
            self.common[self.leaves[number]] += 1;
        }
        let mut fewest = size - 1;
        for &node in self.climbed.iter().rev() {
            self.common[node] -= SEEN;
            let (common, parent) = (self.common[node], self.parents[node]);
            fewest = fewest.min(size + self.sizes[node] - 2 * common);
            if self.common[parent] > 0 {
                self.common[parent] += common;
            }
        }
        if 4 * size > count {
            // Only now can the side above a node be small enough.
            for node in (0..self.sizes.len()).filter(|&node| node != self.centre) {
                fewest = fewest.min(count + 2 * self.common[node] - size - self.sizes[node]);
            }
        }
        self.climbed.drain(..).for_each(|node| self.common[node] = 0);
        fewest
    }
}
