//! The part of a tree that is in sight: the cursor, folds, focus and zoom.

use std::sync::Arc;

use crate::data::{NodeId, Tree};
use crate::render::tree::{Layout, Outline};
use crate::render::{Lines, Look};
use crate::tui::keys::Motion;
use crate::tui::views::scroll::Scroll;

/// A tree or a clade of more rows than this opens folded to one screen.
const MOST_UNFOLDED: usize = 100;
/// No key folds more clades than this at once. Beyond it they would fill a thousand screens, and slow every frame.
const MOST_FOLDED: usize = 20_000;
const MOST_ZOOM: u32 = 12;

pub(super) struct Window {
    tree: Arc<Tree>,
    pub(super) outline: Outline,
    /// None once the shape or the width has changed.
    layout: Option<Layout>,
    pub(super) cursor: NodeId,
    rows: Scroll,
    /// The room for the branches; none before the first frame.
    size: Option<(usize, usize)>,
    /// The drawing is the width times two to this power.
    pub(super) zoom: u32,
    left: usize,
    /// Whether the window pans to the cursor, which it does unless it was last panned by hand.
    follows: bool,
}

impl Window {
    pub(super) fn new(tree: Arc<Tree>, outline: Outline) -> Self {
        let cursor = outline.marks.minimum().unwrap_or(tree.leaf(tree.taxa_below(outline.top).start));
        Self {
            tree,
            outline: Outline { favors_branches: true, ..outline },
            layout: None,
            cursor,
            rows: Scroll::default(),
            size: None,
            zoom: 0,
            left: 0,
            follows: true,
        }
    }

    fn size(&self) -> (usize, usize) {
        self.size.unwrap_or((80, 20))
    }

    /// After a change of shape, the cursor is on a node that is drawn, at the height on the screen where it was.
    fn layout(&mut self) -> &Layout {
        let width = self.size().0 << self.zoom;
        self.layout.get_or_insert_with(|| {
            let hides_cursor = |&fold: &NodeId| self.tree.subtree(fold).contains(&self.cursor);
            self.cursor = self.outline.folds(&self.tree).find(hides_cursor).unwrap_or(self.cursor);
            if !self.tree.subtree(self.outline.top).contains(&self.cursor) {
                self.cursor = self.outline.top;
            }
            let layout = Layout::new(self.tree.clone(), self.outline.clone(), width);
            let (row, _) = layout.position(self.cursor);
            (self.rows.cursor, self.rows.first) =
                (row, row.saturating_sub(self.rows.cursor.saturating_sub(self.rows.first)));
            layout
        })
    }

    pub(super) fn reshape(&mut self, change: impl FnOnce(&mut Outline, &Tree)) {
        change(&mut self.outline, &self.tree);
        (self.layout, self.follows) = (None, true);
    }

    fn select(&mut self, node: NodeId) {
        (self.cursor, self.follows) = (node, true);
        let (row, _) = self.layout().position(node);
        self.rows.jump(row);
    }

    fn select_row(&mut self) {
        let row = self.rows.cursor;
        (self.cursor, self.follows) = (self.layout().owner(row), true);
    }

    /// Folds a clade to a screen if it is large, and else opens all of it.
    fn survey(&mut self, clade: NodeId) {
        let is_large = self.tree.taxa_below(clade).len() > MOST_UNFOLDED;
        self.fold_to(clade, if is_large { self.size().1 } else { usize::MAX });
    }

    fn fold_to(&mut self, clade: NodeId, rows: usize) {
        self.reshape(|outline, tree| match tree.children(clade).nth(MOST_FOLDED) {
            Some(_) => outline.folded.remove_range(tree.subtree(clade)),
            None => outline.fold_to(tree, clade, rows),
        });
    }

    pub(super) fn toggle_fold(&mut self) {
        let node = self.cursor;
        if !self.outline.folded.contains(node) {
            let clade = if self.tree.is_leaf(node) { self.tree.parent(node) } else { Some(node) };
            let clade = clade.filter(|&clade| clade >= self.outline.top);
            self.reshape(|outline, _| outline.folded.extend(clade));
        } else if self.outline.folded.count_ones(self.tree.subtree(node)) > 1 {
            self.reshape(|outline, _| outline.folded.remove(node));
        } else {
            self.survey(node);
        }
    }

    /// Opens the way to a node, and leaves folded what lay hidden beside that way.
    pub(super) fn reveal(&mut self, node: NodeId) {
        let tree = self.tree.clone();
        if !tree.subtree(self.outline.top).contains(&node) {
            self.reshape(|outline, _| outline.top = Tree::ROOT);
        }
        let is_above = |&fold: &NodeId| fold != node && tree.subtree(fold).contains(&node);
        let hiding: Vec<NodeId> = self.outline.folded.ones().take_while(|&fold| fold < node).filter(is_above).collect();
        if let Some(&highest) = hiding.first() {
            let way = std::iter::successors(tree.parent(node), |&node| tree.parent(node));
            let near = way.take_while(|&above| above >= highest).flat_map(|above| tree.children(above));
            let beside = near.take(MOST_FOLDED).filter(|child| !is_above(child) && tree.taxa_below(*child).len() > 3);
            self.reshape(|outline, _| {
                outline.folded.extend(beside);
                hiding.iter().for_each(|&fold| outline.folded.remove(fold));
            });
        }
        self.select(node);
    }

    pub(super) fn focus(&mut self, clade: NodeId) {
        self.reshape(|outline, _| outline.top = clade);
        self.survey(clade);
    }

    pub(super) fn across(&mut self, motion: Motion) {
        let node = self.cursor;
        let pan = self.size().0 / 2;
        match motion {
            Motion::Back => self.select(self.tree.parent(node).filter(|_| node != self.outline.top).unwrap_or(node)),
            Motion::On if self.outline.folded.contains(node) => self.toggle_fold(),
            Motion::On => self.select(if self.tree.is_leaf(node) { node } else { node + 1 }),
            Motion::First => self.select(self.outline.top),
            Motion::Last => self.select_row(),
            Motion::PageBack => (self.left, self.follows) = (self.left.saturating_sub(pan), false),
            Motion::PageOn => (self.left, self.follows) = (self.left + pan, false),
        }
    }

    pub(super) fn set_zoom(&mut self, zoom: u32) {
        self.zoom = zoom.min(MOST_ZOOM);
        self.reshape(|_, _| ());
    }

    pub(super) fn down(&mut self, motion: Motion) {
        let count = self.layout().rows();
        self.rows.shift(motion, count);
        self.select_row();
    }

    pub(super) fn overview(&mut self) {
        self.fold_to(self.outline.top, self.size().1);
    }

    /// A click takes the node whose branch or name it is on, and a second one folds it.
    pub(super) fn click(&mut self, column: usize, row: usize) {
        let (row, column) = (self.rows.first + row, self.left + column);
        if row < self.layout().rows() {
            match self.layout().node_at(row, column) {
                node if node == self.cursor && !self.tree.is_leaf(node) => self.toggle_fold(),
                node => self.select(node),
            }
        }
    }

    pub(super) fn lines(&mut self, height: usize, look: &Look) -> Lines {
        let width = look.width;
        let height = height.saturating_sub(usize::from(self.outline.is_to_scale)).max(1);
        match self.size.replace((width, height)) {
            None => {
                self.outline.is_airy = 2 * self.tree.taxa().len() <= height + 1;
                if self.outline.folded.is_clear() {
                    self.survey(self.outline.top);
                }
            }
            Some((earlier, _)) if earlier != width => self.layout = None,
            Some(_) => {}
        }
        let count = self.layout().rows();
        let cursor = self.cursor;
        if self.follows {
            let (_, column) = self.layout().position(cursor);
            self.left = self.left.clamp(column.saturating_sub(width * 2 / 3), column.saturating_sub(width / 8));
        }
        let left = self.left.min((width << self.zoom) - width);
        self.left = left;
        let rows = self.rows.window(count, height);
        let mut lines = self.layout().lines(rows, left..left + width, Some(cursor), look);
        lines.extend(self.layout().scale_bar(left, look));
        lines
    }

    /// Such as "in a clade, zoom 2x, row 3/40".
    pub(super) fn place(&self) -> Vec<String> {
        let zoom = (self.zoom > 0).then(|| format!("zoom {}x", 1 << self.zoom));
        let focus = (self.outline.top != Tree::ROOT).then(|| "in a clade".to_owned());
        let rows = self.layout.as_ref().map(Layout::rows).filter(|&count| count > self.rows.room);
        [focus, zoom, rows.map(|count| self.rows.place("row", count))].into_iter().flatten().collect()
    }
}
