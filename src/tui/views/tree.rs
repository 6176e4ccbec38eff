//! A tree to walk, fold, zoom and search.

use std::sync::Arc;

use ratatui::text::Line;
use regex::Regex;

use super::scroll::Scroll;
use super::{Direction, Response, View, tree_node};
use crate::data::{NodeId, Tree};
use crate::render::tree::{Layout, Outline};
use crate::render::{Lines, Look};
use crate::tui::keys::{Key, KeyHelp, Motion, hint, note};
use crate::tui::worker::Binding;

/// A tree or a clade of more rows than this opens folded to one screen.
const MOST_UNFOLDED: usize = 100;
const MOST_ZOOM: u32 = 12;

pub(super) struct TreeView {
    tree: Arc<Tree>,
    outline: Outline,
    /// None once the shape or the width has changed.
    layout: Option<Layout>,
    cursor: NodeId,
    rows: Scroll,
    /// The room for the branches; none before the first frame.
    size: Option<(usize, usize)>,
    /// The drawing is the width times two to this power.
    zoom: u32,
    left: usize,
    /// Whether the window pans to the cursor, which it does unless it was last panned by hand.
    follows: bool,
}

impl TreeView {
    pub(super) fn new(tree: Arc<Tree>, outline: Outline) -> Self {
        let cursor = outline.marks.minimum().unwrap_or(tree.leaf(0));
        Self {
            tree,
            outline,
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
            let above = std::iter::successors(Some(self.cursor), |&node| self.tree.parent(node));
            let folds = above.filter(|&node| node >= self.outline.top && self.outline.folded.contains(node));
            self.cursor = folds.last().unwrap_or(self.cursor);
            let layout = Layout::new(self.tree.clone(), self.outline.clone(), width);
            let (row, _) = layout.position(self.cursor);
            (self.rows.cursor, self.rows.first) =
                (row, row.saturating_sub(self.rows.cursor.saturating_sub(self.rows.first)));
            layout
        })
    }

    fn reshape(&mut self, change: impl FnOnce(&mut Outline, &Tree)) {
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
        let height = self.size().1;
        self.reshape(|outline, tree| {
            outline.fold_to(tree, clade, if tree.taxa_below(clade).len() > MOST_UNFOLDED { height } else { usize::MAX })
        });
    }

    fn toggle_fold(&mut self) {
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
    fn reveal(&mut self, node: NodeId) {
        let tree = self.tree.clone();
        if !tree.subtree(self.outline.top).contains(&node) {
            self.reshape(|outline, _| outline.top = Tree::ROOT);
        }
        let way: Vec<NodeId> = std::iter::successors(tree.parent(node), |&node| tree.parent(node)).collect();
        if let Some(highest) = way.iter().rposition(|&above| self.outline.folded.contains(above)) {
            let beside = way[..=highest].iter().flat_map(|&above| tree.children(above));
            self.reshape(|outline, _| {
                outline.folded.extend(beside.filter(|&child| tree.taxa_below(child).len() > 3));
                way.iter().for_each(|&above| outline.folded.remove(above));
            });
        }
        self.select(node);
    }

    fn focus(&mut self, clade: NodeId) {
        self.reshape(|outline, _| outline.top = clade);
        self.survey(clade);
    }

    fn across(&mut self, motion: Motion) {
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

    fn set_zoom(&mut self, zoom: u32) {
        self.zoom = zoom.min(MOST_ZOOM);
        self.reshape(|_, _| ());
    }
}

impl View for TreeView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        let width = look.width;
        let height = height.saturating_sub(usize::from(self.outline.is_to_scale)).max(1);
        match self.size.replace((width, height)) {
            None => {
                self.outline.is_airy = 2 * self.tree.taxa().len() <= height + 1;
                self.survey(Tree::ROOT);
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
        self.left = self.left.min((width << self.zoom) - width);
        let rows = self.rows.window(count, height);
        let columns = self.left..self.left + width;
        let mut lines = self.layout().lines(rows, columns, Some(cursor), look);
        lines.extend(self.layout().scale_bar(look));
        lines
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        let zoom = (self.zoom > 0).then(|| format!("zoom {}x", 1 << self.zoom));
        let focus = (self.outline.top != Tree::ROOT).then(|| "in a clade".to_owned());
        let rows = self.layout.as_ref().map(Layout::rows).filter(|&count| count > self.rows.room);
        let place: Vec<String> =
            [focus, zoom, rows.map(|count| self.rows.place("row", count))].into_iter().flatten().collect();
        (tree_node::line(&self.tree, self.cursor, look), place.join(", "))
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            note("h l", "go to the parent; to the first child"),
            hint("Enter", "fold", "fold or unfold the clade; so does z"),
            note("a o", "unfold all; fold to an overview"),
            hint("/", "search", "search the names, in folded clades too"),
            hint("r", "reroot", "root the tree on this branch, under a new name"),
            hint("x", "extract", "bind this clade to a new name"),
            hint("+ -", "zoom", "stretch or shrink the branches; H and L pan"),
            note("f u", "fill the pane with this clade; go back up to the whole tree"),
            hint("c", "cladogram", "cladogram or phylogram"),
            note("s d", "supports on or off; lengths as numbers on or off"),
            note("w", "wide or close rows"),
            note("i", "all details of the node, and its leaves"),
        ];
        KEYS
    }

    fn key(&mut self, key: Key, _: &[Binding]) -> Response {
        let count = self.layout().rows();
        let height = self.size().1;
        let node = self.cursor;
        match key {
            Key::Down(motion) => {
                self.rows.shift(motion, count);
                self.select_row();
            }
            Key::Across(motion) => self.across(motion),
            Key::Enter | Key::Char('z' | ' ') => self.toggle_fold(),
            Key::Char('a') => self.reshape(|outline, _| outline.folded.clear()),
            Key::Char('o') => self.reshape(|outline, tree| outline.fold_to(tree, outline.top, height)),
            Key::Char('+' | '=') => self.set_zoom(self.zoom + 1),
            Key::Char('-') => self.set_zoom(self.zoom.saturating_sub(1)),
            Key::Char('f') => self.focus(self.tree.parent(node).filter(|_| self.tree.is_leaf(node)).unwrap_or(node)),
            Key::Char('u') | Key::Back if self.outline.top != Tree::ROOT => self.focus(Tree::ROOT),
            Key::Char('c') if !Outline::can_be_to_scale(&self.tree) => {
                return Response::Say("no branch has a length, so this stays a cladogram".into());
            }
            Key::Char('c') => self.reshape(|outline, _| outline.is_to_scale ^= true),
            Key::Char('s') => self.reshape(|outline, _| outline.shows_supports ^= true),
            Key::Char('d') => self.reshape(|outline, _| outline.shows_lengths ^= true),
            Key::Char('w') => self.reshape(|outline, _| outline.is_airy ^= true),
            Key::Char('i') => return tree_node::details(&self.tree, node),
            Key::Char('r') => return tree_node::reroot(&self.tree, node),
            Key::Char('x') => return tree_node::extract(&self.tree, node),
            _ => return Response::Ignored,
        }
        Response::Done
    }

    /// A click takes the node whose branch or name it is on, and a second one folds it.
    fn click(&mut self, column: usize, row: usize) -> Response {
        let row = self.rows.first + row;
        let column = self.left + column;
        let tree = self.tree.clone();
        let top = self.outline.top;
        let layout = self.layout();
        if row < layout.rows() {
            let owner = layout.owner(row);
            let above = std::iter::successors(Some(owner), |&node| tree.parent(node).filter(|_| node != top));
            let reaches = |&node: &NodeId| layout.position(node).0 == row && layout.position(node).1 >= column;
            match above.filter(reaches).last().unwrap_or(owner) {
                node if node == self.cursor && !tree.is_leaf(node) => self.toggle_fold(),
                node => self.select(node),
            }
        }
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let is_named = |node| self.tree.name(node).is_some_and(|name| pattern.is_match(name));
        direction.seek(self.cursor, self.tree.nodes().len(), is_named).map(|node| self.reveal(node)).is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("leaf", self.tree.taxa().len())
    }

    fn go_to(&mut self, taxon: usize) {
        self.reveal(self.tree.leaf(taxon));
    }
}
