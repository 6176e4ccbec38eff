//! Which nodes have a row, as one bit a node, so that the rows of any clade are counted in constant time.

use std::ops::Range;

use fixedbitset::{Block, FixedBitSet};

use super::Outline;
use crate::data::{NodeId, Tree};

const BITS: usize = Block::BITS as usize;

#[derive(Debug)]
pub(super) struct Rows {
    owners: FixedBitSet,
    /// The owners before each block, and then all of them.
    before: Vec<usize>,
}

impl Rows {
    /// Takes a step for each fold and for each 64 nodes.
    pub(super) fn of(tree: &Tree, outline: &Outline) -> Self {
        let measures = &outline.measures;
        let mut owners = measures.leaves.clone();
        let kinds = [
            (true, &outline.marks),
            (outline.shows_supports, &*outline.supported),
            (outline.shows_inner_names(), &measures.with_inner_name),
            (outline.shows_lengths && !outline.spares_inner_lengths, &measures.with_length),
            (outline.is_airy, &measures.with_even_children),
        ];
        for (_, nodes) in kinds.into_iter().filter(|&(is_shown, _)| is_shown) {
            owners.union_with(nodes);
        }
        owners.extend(outline.labels.keys().copied());
        for fold in outline.folds(tree) {
            owners.remove_range(tree.subtree(fold));
            owners.insert(fold);
        }
        let mut before = vec![0];
        for block in owners.as_slice() {
            before.push(before[before.len() - 1] + block.count_ones() as usize);
        }
        Self { owners, before }
    }

    pub(super) fn has_row(&self, node: NodeId) -> bool {
        self.owners.contains(node)
    }

    fn rank(&self, node: NodeId) -> usize {
        let block = self.owners.as_slice().get(node / BITS).copied().unwrap_or(0);
        self.before[node / BITS] + (block & ((1 << (node % BITS)) - 1)).count_ones() as usize
    }

    pub(super) fn count(&self, nodes: Range<NodeId>) -> usize {
        self.rank(nodes.end) - self.rank(nodes.start)
    }
}

impl Outline {
    pub(crate) fn rows_needed(&self, tree: &Tree) -> usize {
        Rows::of(tree, self).count(tree.subtree(self.top))
    }
}
