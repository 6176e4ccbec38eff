//! The row and column of each node. Only the nodes on the way to what is asked for are ever placed.

use std::ops::Range;
use std::sync::Arc;

use super::Outline;
use super::measures::Depths;
use super::rows::Rows;
use crate::data::{NodeId, Tree};

/// A short branch is drawn longer so that it can be seen, but no node strays further than this from its place.
const MOST_NUDGE: usize = 4;
/// A drawing with more rows is fitted to its longest text and its deepest leaf, not to each row.
const MOST_FITTED: usize = 5000;
/// A node above more rows stands between its middle children, since centring it would need all nodes below it.
const MOST_CENTRED: usize = if cfg!(test) { 12 } else { 400 };
/// The columns from one level of a cladogram to the next, where there is room and names follow.
const LEVEL: f64 = 3.0;

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) node: NodeId,
    /// Those of the clade.
    rows: Range<usize>,
    pub(super) row: usize,
    /// The parent's column.
    pub(super) from: usize,
    pub(super) column: usize,
    /// Where the node's text follows: further right for a folded clade, which reaches to its deepest leaf.
    pub(super) end: usize,
    /// Its children among the places. Of many, some that were not asked for may be left out.
    pub(super) children: Range<usize>,
    /// Whether its parent's row depends on its own.
    is_needed: bool,
}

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
        let is_small = owners.count(tree.subtree(outline.top)) <= MOST_FITTED;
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
        self.owners.count(self.tree.subtree(self.outline.top))
    }

    /// The row and column of a node that is drawn.
    pub(crate) fn position(&self, node: NodeId) -> (usize, usize) {
        let places = self.places(|above, _| self.tree.subtree(above).contains(&node));
        places.iter().find(|place| place.node == node).map_or((0, 0), |place| (place.row, place.column))
    }

    /// The node whose text is on a row.
    pub(crate) fn owner(&self, row: usize) -> NodeId {
        let places = self.places(|_, rows| rows.contains(&row));
        let owner = places.iter().find(|place| place.row == row && self.owners.has_row(place.node));
        owner.map_or(self.outline.top, |place| place.node)
    }

    /// The owner of each row.
    pub(crate) fn owners(&self) -> Vec<NodeId> {
        let mut places = self.places(|_, _| true);
        places.retain(|place| self.owners.has_row(place.node));
        places.sort_unstable_by_key(|place| place.row);
        places.into_iter().map(|place| place.node).collect()
    }

    /// The node whose branch or text is at a cell.
    pub(crate) fn node_at(&self, row: usize, column: usize) -> NodeId {
        let places = self.places(|_, rows| rows.contains(&row));
        let reaching = places.iter().find(|place| place.row == row && place.column >= column);
        reaching.map_or_else(|| self.owner(row), |place| place.node)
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
        let demand = |place: &Place| {
            let is_folded = self.outline.folded.contains(place.node);
            let depth = if is_folded { self.depths.reach(place.node) } else { self.depths.at(place.node) };
            self.owners.has_row(place.node).then(|| (self.outline.text_width(&self.tree, place.node), depth))
        };
        let demands: Vec<Option<(usize, f64)>> = self.places(|_, _| true).iter().map(demand).collect();
        let mut reserve = 0;
        loop {
            let rooms: Vec<_> =
                demands.iter().flatten().map(|&(text, depth)| (self.room(text, reserve), depth)).collect();
            self.set_scale(rooms);
            let places = self.places(|_, _| true);
            let overruns = places.iter().zip(&demands).filter_map(|(place, demand)| {
                Some(place.end.saturating_sub(self.start() + self.room(demand.as_ref()?.0, 0)))
            });
            match overruns.max() {
                Some(overrun @ 1..) if reserve == 0 => reserve = overrun,
                Some(1..) if reserve < MOST_NUDGE + 2 => reserve = MOST_NUDGE + 2,
                _ => return,
            }
        }
    }

    fn place(&self, node: NodeId, rows: Range<usize>, parent: Option<usize>, is_needed: bool) -> Place {
        let exact = |depth: f64| self.start() + (depth * self.scale + 0.5) as usize;
        let own = exact(self.depths.at(node));
        let furthest = own + MOST_NUDGE + usize::from(self.outline.is_tip(&self.tree, node));
        let column = own.max(parent.map_or(0, |from| from + 1).min(furthest));
        let is_folded = self.outline.folded.contains(node);
        let end = if is_folded { exact(self.depths.reach(node)).max(column + 1) } else { column };
        Place { node, row: rows.start, rows, from: parent.unwrap_or(0), column, end, children: 0..0, is_needed }
    }

    /// Parents before their children. The places are right for each node that `is_wanted` takes, given with the rows
    /// of its clade; it must take all nodes above one that it takes. Any other is somewhere within its clade's rows.
    pub(super) fn places(&self, is_wanted: impl Fn(NodeId, &Range<usize>) -> bool) -> Vec<Place> {
        let tree = &*self.tree;
        let mut places = vec![self.place(self.outline.top, 0..self.rows(), None, true)];
        let mut centred = Vec::new();
        let mut next = 0;
        while let Some(Place { node, rows, column, is_needed, .. }) = places.get(next).cloned() {
            let at = next;
            next += 1;
            if self.outline.is_tip(tree, node) || !is_needed && !is_wanted(node, &rows) {
                continue;
            }
            let count = tree.children(node).count();
            let own_row = usize::from(self.owners.has_row(node));
            let is_centred = own_row == 0 && (rows.len() <= MOST_CENTRED || count == 1);
            let first_child = places.len();
            let mut row = rows.start;
            for (position, child) in (1..).zip(tree.children(node)) {
                let below = row..row + self.owners.count(tree.subtree(child));
                row = below.end;
                let is_outer = position == 1 || position == count;
                if is_outer || is_wanted(child, &below) {
                    places.push(self.place(child, below, Some(column), is_centred && is_outer));
                }
                if position == count.div_ceil(2) {
                    row += own_row;
                    places[at].row = row - 1;
                }
            }
            places[at].children = first_child..places.len();
            centred.extend(is_centred.then_some(at));
        }
        for at in centred.into_iter().rev() {
            let children = &places[at].children;
            places[at].row = places[children.start].row.midpoint(places[children.end - 1].row);
        }
        places
    }
}
