//! The strokes of a tree in a window of cells.

use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::Span;

use crate::render::Look;
use crate::render::coloring::Class;

// The directions in which a cell has a stroke.
const LEFT: u8 = 1;
const RIGHT: u8 = 2;
const UP: u8 = 4;
const DOWN: u8 = 8;
const STROKES: u8 = 15;
pub(super) const FOLD: u8 = 16;
/// The cell is the node below a branch that another tree lacks.
pub(super) const DIFFERS: u8 = 32;

const UNICODE: [char; 16] = [' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼'];
const ASCII: [char; 16] = [' ', '-', '-', '-', '|', '+', '+', '+', '|', '+', '+', '+', '|', '+', '+', '+'];

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ink {
    /// Part of the clade under the cursor, or of a marked branch.
    pub(super) is_lit: bool,
    pub(super) class: Class,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    bits: u8,
    ink: Ink,
}

/// An upright stroke.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Upright {
    pub(super) ink: Ink,
    pub(super) column: usize,
    pub(super) first: usize,
    pub(super) last: usize,
}

pub(super) struct Canvas {
    rows: Range<usize>,
    columns: Range<usize>,
    cells: Vec<Cell>,
}

impl Canvas {
    pub(super) fn new(rows: Range<usize>, columns: Range<usize>) -> Self {
        Self { cells: vec![Cell::default(); rows.len() * columns.len()], rows, columns }
    }

    pub(super) fn width(&self) -> usize {
        self.columns.len()
    }

    /// Without ink, the cells keep what they have.
    pub(super) fn add(&mut self, row: usize, columns: Range<usize>, bits: u8, ink: Option<Ink>) {
        if self.rows.contains(&row) {
            let start = (row - self.rows.start) * self.columns.len();
            for column in columns.start.max(self.columns.start)..columns.end.min(self.columns.end) {
                let cell = &mut self.cells[start + column - self.columns.start];
                cell.bits |= bits;
                cell.ink = ink.map_or(cell.ink, |ink| Ink { is_lit: ink.is_lit || cell.ink.is_lit, ..ink });
            }
        }
    }

    pub(super) fn across(&mut self, row: usize, from: usize, to: usize, ink: Ink) {
        self.add(row, from..to, RIGHT, None);
        self.add(row, from + 1..to + 1, LEFT, Some(ink));
    }

    /// In a deep tree many overlap; each cell is visited once for each ink.
    pub(super) fn uprights(&mut self, mut strokes: Vec<Upright>) {
        strokes.sort_unstable();
        let mut drawn = None;
        for Upright { ink, column, first, last } in strokes {
            let done = drawn.filter(|&(at, _)| at == (ink, column)).map_or(0, |(_, done)| done);
            drawn = Some(((ink, column), done.max(last)));
            for row in first.max(done).max(self.rows.start.saturating_sub(1))..last.min(self.rows.end) {
                self.add(row, column..column + 1, DOWN, Some(ink));
                self.add(row + 1, column..column + 1, UP, Some(ink));
            }
        }
    }

    /// The first cells of a row, with the cursor on one of them.
    pub(super) fn spans(&self, row: usize, count: usize, cursor: Option<usize>, look: &Look) -> Vec<Span<'static>> {
        let mut spans: Vec<Span> = Vec::new();
        for (column, cell) in self.cells[(row - self.rows.start) * self.width()..][..count].iter().enumerate() {
            let style = match cell.ink {
                _ if cursor == Some(column) => Style::new().reversed().bold(),
                Ink { is_lit: false, class } => class.style(look),
                Ink { class: Class::Missing, .. } => Style::new().yellow().bold(),
                Ink { class, .. } => class.style(look).bold(),
            };
            match spans.last_mut().filter(|span| span.style == style) {
                Some(span) => span.content.to_mut().push(cell.glyph(look)),
                None => spans.push(Span::styled(cell.glyph(look).to_string(), style)),
            }
        }
        spans
    }
}

impl Cell {
    fn glyph(self, look: &Look) -> char {
        let strokes = usize::from(self.bits & STROKES);
        let (unicode, ascii) = match self.bits & (FOLD | DIFFERS) {
            0 => (UNICODE[strokes], ASCII[strokes]),
            FOLD if strokes == 0 => ('▒', '='),
            FOLD => ('◄', '<'),
            _ => ('╳', 'X'),
        };
        if look.ascii { ascii } else { unicode }
    }
}
