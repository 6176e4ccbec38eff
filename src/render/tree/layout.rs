//! The row and column of each node. Each is found without a walk from the top.

use std::ops::Range;
use std::sync::Arc;

use super::Outline;
use super::measures::Depths;
use super::order::Order;
use super::rows::Rows;
use crate::data::{NodeId, Tree};

/// A short branch is drawn longer so that it can be seen, but no node strays further than this from its place.
pub(super) const MOST_NUDGE: usize = 4;
/// A drawing with more rows is fitted to its longest text and its deepest leaf, not to each row.
const MOST_FITTED: usize = 5000;
/// The columns from one level of a cladogram to the next, where there is room and names follow.
const LEVEL: f64 = 3.0;

/// A tree fitted to a width.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) tree: Arc<Tree>,
    pub(crate) outline: Outline,
    pub(super) owners: Rows,
    pub(super) depths: Depths,
    /// Columns for each unit of length.
    pub(super) scale: f64,
    pub(super) width: usize,
}

impl Layout {
    pub(crate) fn new(tree: Arc<Tree>, outline: Outline, width: usize) -> Self {
        let owners = Rows::of(&tree, &outline);
        let is_small = owners.of_clade(&tree, outline.top).len() <= MOST_FITTED;
        let depths = if is_small { outline.depths(&tree) } else { outline.unfolded_depths() };
        let mut layout = Self { tree, outline, owners, depths, scale: 0.0, width };
        if is_small {
            layout.fit_each_row();
        } else {
            let room = layout.room(layout.outline.widest_text(), MOST_NUDGE + 2);
            layout.set_scale([(room, layout.depths.reach(layout.outline.top))]);
        }
        layout
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows_of(self.outline.top).len()
    }

    pub(super) fn rows_of(&self, clade: NodeId) -> Range<usize> {
        self.owners.of_clade(&self.tree, clade)
    }

    pub(super) fn order(&self) -> &Order {
        &self.outline.measures.order
    }

    /// The top has none.
    pub(super) fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.tree.parent(node).filter(|_| node != self.outline.top)
    }

    /// The node whose text is on a row, or on the last one if there are fewer.
    pub(crate) fn owner(&self, row: usize) -> NodeId {
        self.owners.owner(row.min(self.rows() - 1))
    }

    /// The owner of each row.
    pub(crate) fn owners(&self) -> Vec<NodeId> {
        (0..self.rows()).map(|row| self.owners.owner(row)).collect()
    }

    /// A rooted tree has a stub to the left of its root.
    pub(super) fn start(&self) -> usize {
        usize::from(self.tree.is_rooted() || self.outline.top != Tree::ROOT)
    }

    /// The columns for the branches on a row with this much text, when `reserve` of them are set aside for nudges.
    fn room(&self, text: usize, reserve: usize) -> usize {
        let left = self.width.saturating_sub(text + 1);
        if self.outline.favors_branches {
            left.saturating_sub(self.start() + reserve).max(self.width / 2)
        } else {
            left.max(self.width / 3).saturating_sub(self.start() + reserve)
        }
    }

    /// Takes the largest scale at which each depth has its columns.
    fn set_scale(&mut self, demands: impl IntoIterator<Item = (usize, f64)>) {
        let most = if self.outline.is_to_scale || !self.outline.shows_names { f64::INFINITY } else { LEVEL };
        let scale = demands.into_iter().map(|(room, depth)| room as f64 / depth).fold(most, f64::min);
        self.scale = if scale.is_finite() { scale } else { 0.0 };
    }

    fn fit_each_row(&mut self) {
        let demand = |&node: &NodeId| {
            let is_folded = self.outline.folded.contains(node);
            let depth = if is_folded { self.depths.reach(node) } else { self.depths.at(node) };
            (self.outline.text_width(&self.tree, node), depth)
        };
        let owners = self.owners();
        let demands: Vec<(usize, f64)> = owners.iter().map(demand).collect();
        let mut reserve = 0;
        loop {
            let rooms: Vec<_> = demands.iter().map(|&(text, depth)| (self.room(text, reserve), depth)).collect();
            self.set_scale(rooms);
            let overruns = owners.iter().zip(&demands).map(|(&node, &(text, _))| {
                self.end(node, self.column(node)).saturating_sub(self.start() + self.room(text, 0))
            });
            match overruns.max() {
                Some(overrun @ 1..) if reserve == 0 => reserve = overrun,
                Some(1..) if reserve < MOST_NUDGE + 2 => reserve = MOST_NUDGE + 2,
                _ => return,
            }
        }
    }

    fn exact_column(&self, depth: f64) -> usize {
        self.start() + (depth * self.scale + 0.5) as usize
    }

    /// A node's column, given its parent's.
    pub(super) fn column_after(&self, node: NodeId, parent: Option<usize>) -> usize {
        let own = self.exact_column(self.depths.at(node));
        let furthest = own + MOST_NUDGE + usize::from(self.outline.is_tip(&self.tree, node));
        own.max(parent.map_or(0, |from| from.saturating_add(1)).min(furthest))
    }

    /// Nudges are passed down, so it takes in ancestors until it no longer matters where the highest of them stands.
    pub(super) fn column(&self, node: NodeId) -> usize {
        let mut ancestors = std::iter::successors(Some(node), |&node| self.parent(node));
        let mut way = Vec::new();
        loop {
            way.extend(ancestors.by_ref().take(2 + 2 * way.len()));
            let after = |above| way.iter().rev().fold(above, |from, &node| Some(self.column_after(node, from)));
            let leftmost = after(None);
            if way.last() == Some(&self.outline.top) || leftmost == after(Some(usize::MAX)) {
                return leftmost.unwrap_or(0);
            }
        }
    }

    /// Where a node's text follows: further right for a folded clade, which reaches to its deepest leaf.
    pub(super) fn end(&self, node: NodeId, column: usize) -> usize {
        if self.outline.folded.contains(node) {
            self.exact_column(self.depths.reach(node)).max(column + 1)
        } else {
            column
        }
    }
}
