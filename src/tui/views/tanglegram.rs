//! Two trees side by side, with the splits that differ marked.

use ratatui::text::Line;
use regex::Regex;

use super::scroll::Scroll;
use super::{Direction, Response, View};
use crate::render::figure::tanglegram::{Facing, Tanglegram};
use crate::render::{Lines, Look};
use crate::tui::keys::{Key, KeyHelp, hint};
use crate::tui::worker::Binding;

pub(super) struct TanglegramView {
    pair: Tanglegram,
    /// With the width that it was fitted to.
    facing: Option<(usize, Facing)>,
    /// The cursor is on a leaf of the left tree.
    scroll: Scroll,
}

impl TanglegramView {
    pub(super) fn new(pair: Tanglegram) -> Self {
        Self { pair, facing: None, scroll: Scroll::default() }
    }

    fn leaves(&self) -> usize {
        self.pair.partners.len()
    }

    /// Goes to the next row on which a differing clade of either tree starts.
    fn go_to_difference(&mut self, direction: Direction) -> Response {
        let mut starts = vec![false; self.leaves()];
        for (tree, outline) in self.pair.trees.iter().zip(&self.pair.outlines) {
            outline.differing.ones().for_each(|node| starts[tree.taxa_below(node).start] = true);
        }
        match direction.seek(self.scroll.cursor, starts.len(), |row| starts[row]) {
            Some(row) => self.scroll.jump(row),
            None => return Response::Say("no split differs".into()),
        }
        Response::Done
    }
}

impl View for TanglegramView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        self.facing.take_if(|(width, _)| *width != look.width);
        let rows = self.scroll.window(self.leaves(), height);
        let (_, facing) = self.facing.get_or_insert_with(|| (look.width, self.pair.facing(look)));
        self.pair.lines(facing, rows, Some(self.scroll.cursor), look)
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        (self.pair.caption(look).into(), self.scroll.place("leaf", self.leaves()))
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            hint("j k", "move", "follow each leaf's line in turn"),
            hint("d", "difference", "go to the next clade that only one tree has; D, to the one before"),
            hint("/", "search", "search the names"),
        ];
        KEYS
    }

    fn key(&mut self, key: Key, _: &[Binding]) -> Response {
        match key {
            Key::Down(motion) => self.scroll.shift(motion, self.leaves()),
            Key::Char('d') => return self.go_to_difference(Direction::Forward),
            Key::Char('D') => return self.go_to_difference(Direction::Backward),
            _ => return Response::Ignored,
        }
        Response::Done
    }

    fn click(&mut self, _: usize, row: usize) -> Response {
        self.scroll.point(row, self.leaves());
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let taxa = self.pair.trees[0].taxa();
        direction
            .seek(self.scroll.cursor, taxa.len(), |at| pattern.is_match(taxa.name(at)))
            .map(|at| self.scroll.jump(at))
            .is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("leaf", self.leaves())
    }

    fn go_to(&mut self, leaf: usize) {
        self.scroll.jump(leaf);
    }

    fn needs_width(&self) -> bool {
        true
    }
}
