//! Which nodes have a row, as one bit a node, so that the rows of any clade are counted in constant time.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::{Block, FixedBitSet};

use super::Outline;
use super::order::Order;
use crate::data::{NodeId, Tree};

const BITS: usize = Block::BITS as usize;

#[derive(Debug)]
pub(super) struct Rows {
    order: Arc<Order>,
    /// As positions in the order.
    owners: FixedBitSet,
    /// The owners before each block, and then all of them.
    ranks: Vec<usize>,
    /// The owners before the top's clade, which are not drawn.
    skipped: usize,
}

impl Rows {
    /// Takes a step for each fold and for each 64 nodes.
    pub(super) fn of(tree: &Tree, outline: &Outline) -> Self {
        let measures = &outline.measures;
        let order = measures.order.clone();
        let mut owners = measures.leaves.clone();
        let kinds = [
            (outline.shows_supports, &*outline.supported),
            (outline.shows_inner_names(), &measures.with_inner_name),
            (outline.shows_lengths && !outline.spares_inner_lengths, &measures.with_length),
            (outline.is_airy, &measures.with_even_children),
        ];
        for (_, nodes) in kinds.into_iter().filter(|&(is_shown, _)| is_shown) {
            owners.union_with(nodes);
        }
        owners.extend(outline.marks.ones().chain(outline.labels.keys().copied()).map(|node| order.position(node)));
        for fold in outline.folds(tree) {
            owners.remove_range(order.clade(tree, fold));
            owners.insert(order.position(fold));
        }
        let mut ranks = vec![0];
        for block in owners.as_slice() {
            ranks.push(ranks[ranks.len() - 1] + block.count_ones() as usize);
        }
        let mut rows = Self { order, owners, ranks, skipped: 0 };
        rows.skipped = rows.of_clade(tree, outline.top).start;
        rows
    }

    pub(super) fn has_row(&self, node: NodeId) -> bool {
        self.owners.contains(self.order.position(node))
    }

    fn rank(&self, position: usize) -> usize {
        let block = self.owners.as_slice().get(position / BITS).copied().unwrap_or(0);
        self.ranks[position / BITS] + (block & ((1 << (position % BITS)) - 1)).count_ones() as usize - self.skipped
    }

    /// How many rows come before a node that is drawn.
    pub(super) fn before(&self, node: NodeId) -> usize {
        self.rank(self.order.position(node))
    }

    /// The rows of a node that is drawn and of all below it.
    pub(super) fn of_clade(&self, tree: &Tree, node: NodeId) -> Range<usize> {
        let positions = self.order.clade(tree, node);
        self.rank(positions.start)..self.rank(positions.end)
    }

    pub(super) fn owner(&self, row: usize) -> NodeId {
        let rank = self.skipped + row;
        let block = self.ranks.partition_point(|&before| before <= rank) - 1;
        let rest = (self.ranks[block]..rank).fold(self.owners.as_slice()[block], |rest, _| rest & (rest - 1));
        self.order.node(block * BITS + rest.trailing_zeros() as usize)
    }
}

impl Outline {
    pub(crate) fn rows_needed(&self, tree: &Tree) -> usize {
        Rows::of(tree, self).of_clade(tree, self.top).len()
    }
}
