//! What is drawn in a window, found by walking up from the nodes that own its rows.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Layout;
use crate::data::NodeId;

/// A node above more rows stands between its middle children, since centring it would need all nodes below it.
pub(super) const MOST_CENTRED: usize = if cfg!(test) { 12 } else { 400 };

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) node: NodeId,
    pub(super) row: usize,
    /// The parent's column.
    pub(super) from: usize,
    pub(super) column: usize,
    pub(super) end: usize,
    /// The first and last row of the line that joins its children.
    pub(super) upright: Option<[usize; 2]>,
}

/// Finds the rows of nodes, and remembers those of the centred ones.
struct Placer<'a> {
    layout: &'a Layout,
    centred: FxHashMap<NodeId, usize>,
}

impl<'a> Placer<'a> {
    fn new(layout: &'a Layout) -> Self {
        Self { layout, centred: FxHashMap::default() }
    }

    /// None for a node that is centred on its children, until their rows are known.
    fn known_row(&self, node: NodeId) -> Option<usize> {
        let layout = self.layout;
        let before = layout.owners.before(node);
        if layout.owners.has_row(node) {
            return Some(before);
        }
        let [first, last] = layout.order().outer_children(node);
        let is_centred = first == last || layout.rows_of(node).len() <= MOST_CENTRED;
        if is_centred { self.centred.get(&node).copied() } else { Some(before - 1) }
    }

    fn row(&mut self, node: NodeId) -> usize {
        let mut waiting = Vec::new();
        loop {
            if let Some(row) = self.known_row(node) {
                return row;
            }
            let next = waiting.pop().unwrap_or(node);
            let [first, last] = self.layout.order().outer_children(next);
            match (self.known_row(first), self.known_row(last)) {
                (Some(first), Some(last)) => _ = self.centred.insert(next, first.midpoint(last)),
                (None, _) => waiting.extend([next, first]),
                (_, None) => waiting.extend([next, last]),
            }
        }
    }

    fn place(&mut self, node: NodeId) -> Place {
        let layout = self.layout;
        let row = self.row(node);
        let from = layout.parent(node).map(|parent| layout.column(parent));
        let column = layout.column_after(node, from);
        let upright = (!layout.outline.is_tip(&layout.tree, node)).then(|| {
            let [first, last] = layout.order().outer_children(node);
            [self.row(first).min(row), self.row(last).max(row)]
        });
        Place { node, row, from: from.unwrap_or(0), column, end: layout.end(node, column), upright }
    }
}

impl Layout {
    /// The row and column of a node that is drawn.
    pub(crate) fn position(&self, node: NodeId) -> (usize, usize) {
        (Placer::new(self).row(node), self.column(node))
    }

    /// The node whose branch or text is at a cell.
    pub(crate) fn node_at(&self, row: usize, column: usize) -> NodeId {
        let is_reaching = |place: &Place| place.row == row && place.column >= column;
        let reaching = self.places(row..row + 1, column..column + 1).into_iter().find(is_reaching);
        reaching.map_or_else(|| self.owner(row), |place| place.node)
    }

    /// The places of all nodes with a stroke in a window, in preorder. Where the uprights of many pass through it in
    /// one column, the lowest of them stands for all.
    pub(super) fn places(&self, rows: Range<usize>, columns: Range<usize>) -> Vec<Place> {
        // A node between two rows is drawn on the upper one, so the row after the window counts too.
        let reached = rows.start..self.rows().min(rows.end + 1);
        let mut placer = Placer::new(self);
        let mut places = Vec::new();
        for row in reached.clone() {
            let is_new = |&node: &NodeId| row == reached.start || self.rows_of(node).start == row;
            let mut next = Some(self.owner(row));
            while let Some(node) = next.filter(is_new) {
                let mut place = placer.place(node);
                let is_passing = self.rows_of(node).len() > MOST_CENTRED && !rows.contains(&place.row);
                let highest = if is_passing { self.merge_upward(&mut place, &reached, &columns) } else { node };
                places.push(place);
                next = self.parent(highest);
            }
        }
        places.sort_unstable_by_key(|place| place.node);
        places
    }

    /// Lengthens a node's upright by those of the ancestors that have its column and no further rows of the window.
    /// Gives the highest of these. All columns on one side of the window count as one.
    fn merge_upward(&self, place: &mut Place, rows: &Range<usize>, columns: &Range<usize>) -> NodeId {
        let seen_rows = |node: NodeId| {
            let own = self.rows_of(node);
            own.start.max(rows.start)..own.end.min(rows.end)
        };
        let seen_column = |column: usize| column.clamp(columns.start.saturating_sub(1), columns.end);
        let is_alike = |node: NodeId| {
            node >= self.outline.top
                && seen_rows(node) == seen_rows(place.node)
                && seen_column(self.column(node)) == seen_column(place.column)
        };
        let highest = self.order().highest(&self.tree, place.node, is_alike);
        let own = self.rows_of(place.node);
        let all = self.rows_of(highest);
        // An upright that leads to rows before or after the clade leaves the window on that side.
        place.upright = place.upright.map(|[first, last]| {
            [if all.start < own.start { all.start } else { first }, if all.end > own.end { all.end } else { last }]
        });
        highest
    }
}
