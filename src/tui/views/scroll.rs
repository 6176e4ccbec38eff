//! A cursor among many rows or columns, and the window that follows it.

use std::ops::Range;

use crate::tui::keys::Motion;

#[derive(Clone, Copy, Default)]
pub(super) struct Scroll {
    pub(super) cursor: usize,
    pub(super) first: usize,
    /// How many the last window held.
    pub(super) room: usize,
}

impl Scroll {
    /// Moves among `count`. A page takes the window along.
    pub(super) fn shift(&mut self, motion: Motion, count: usize) {
        let page = self.room.saturating_sub(1).max(1);
        let (cursor, first) = match motion {
            Motion::Back => (self.cursor.saturating_sub(1), self.first),
            Motion::On => (self.cursor + 1, self.first),
            Motion::PageBack => (self.cursor.saturating_sub(page), self.first.saturating_sub(page)),
            Motion::PageOn => (self.cursor + page, self.first + page),
            Motion::First => (0, 0),
            Motion::Last => (count, self.first),
        };
        (self.cursor, self.first) = (cursor.min(count.saturating_sub(1)), first);
    }

    /// Moves the cursor, and centres it if it was out of sight.
    pub(super) fn jump(&mut self, position: usize) {
        if !(self.first..self.first + self.room).contains(&position) {
            self.first = position.saturating_sub(self.room / 2);
        }
        self.cursor = position;
    }

    /// Puts the cursor on the `offset`th that is shown, and says whether it already was there.
    pub(super) fn point(&mut self, offset: usize, count: usize) -> bool {
        let position = self.first + offset;
        offset < self.room && position < count && std::mem::replace(&mut self.cursor, position) == position
    }

    /// The positions to show, with the cursor among them.
    pub(super) fn window(&mut self, count: usize, room: usize) -> Range<usize> {
        self.room = room.max(1);
        self.cursor = self.cursor.min(count.saturating_sub(1));
        self.first = self.first.clamp((self.cursor + 1).saturating_sub(self.room), self.cursor);
        self.page(count, room)
    }

    /// For text without a cursor: every motion moves the window.
    pub(super) fn slide(&mut self, motion: Motion, count: usize) {
        self.cursor = self.first;
        self.shift(motion, count);
        self.first = self.cursor;
    }

    /// The positions to show, wherever the cursor is.
    pub(super) fn page(&mut self, count: usize, room: usize) -> Range<usize> {
        self.room = room.max(1);
        self.first = self.first.min(count.saturating_sub(self.room));
        self.first..count.min(self.first + self.room)
    }

    /// "row 3/40".
    pub(super) fn place(&self, noun: &str, count: usize) -> String {
        format!("{noun} {}/{count}", count.min(self.cursor + 1))
    }

    /// "lines 1-20/55", unless all are shown.
    pub(super) fn extent(&self, noun: &str, count: usize) -> String {
        if count <= self.room {
            String::new()
        } else {
            format!("{noun} {}-{}/{count}", self.first + 1, self.first + self.room)
        }
    }
}
