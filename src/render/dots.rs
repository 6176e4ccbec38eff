//! Slanting lines as text: each cell of the terminal is two dots wide and four high.

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::picture::Point;
use super::{Lines, Look};

/// The bit of each dot in a Braille pattern, by row and column.
const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

#[derive(Clone)]
enum Cell {
    Dots(u8, Style),
    Text(Span<'static>),
    /// Within a text that started further left.
    Covered,
}

pub(super) struct Dots {
    columns: usize,
    rows: Vec<Vec<Cell>>,
}

impl Dots {
    pub(super) fn new(columns: usize, rows: usize) -> Self {
        Self { columns, rows: vec![vec![Cell::Dots(0, Style::new()); columns]; rows] }
    }

    /// The column and row of the cell that has a dot.
    pub(super) fn cell_of(&self, at: Point) -> Option<(usize, usize)> {
        let (column, row) = (at.x as usize / 2, at.y as usize / 4);
        (at.x >= 0.0 && at.y >= 0.0 && column < self.columns && row < self.rows.len()).then_some((column, row))
    }

    pub(super) fn dot(&mut self, at: Point, style: Style) {
        if let Some((column, row)) = self.cell_of(at)
            && let Cell::Dots(bits, own) = &mut self.rows[row][column]
        {
            *bits |= BITS[at.y as usize % 4][at.x as usize % 2];
            *own = style;
        }
    }

    pub(super) fn line(&mut self, points: &[Point], style: Style) {
        for pair in points.windows(2) {
            let way = pair[1] - pair[0];
            let steps = way.x.abs().max(way.y.abs()).ceil().max(1.0);
            (0..=steps as usize).for_each(|step| self.dot(pair[0] + way * (step as f64 / steps), style));
        }
    }

    /// Puts one character over whatever the cell has.
    pub(super) fn symbol(&mut self, at: Point, symbol: Span<'static>) {
        if let Some((column, row)) = self.cell_of(at) {
            self.rows[row][column] = Cell::Text(symbol);
        }
    }

    /// Writes printable text if its cells are empty and no other word touches it, and says whether it did.
    pub(super) fn write(&mut self, column: usize, row: usize, text: Span<'static>) -> bool {
        let end = column + text.content.width();
        let Some(cells) = self.rows.get_mut(row).filter(|_| column < end && end <= self.columns) else { return false };
        let is_word =
            |cell: &Cell| matches!(cell, Cell::Covered) || matches!(cell, Cell::Text(text) if text.width() > 1);
        let is_touched = cells[..column].last().is_some_and(is_word) || cells.get(end).is_some_and(is_word);
        let is_free = !is_touched && cells[column..end].iter().all(|cell| matches!(cell, Cell::Dots(0, _)));
        if is_free {
            cells[column..end].fill(Cell::Covered);
            cells[column] = Cell::Text(text);
        }
        is_free
    }

    /// Without trailing spaces.
    pub(super) fn lines(self, look: &Look) -> Lines {
        let glyph = |bits: u8| match (bits & 0x1b != 0, bits & 0xe4 != 0) {
            (false, false) => ' ',
            _ if !look.ascii => char::from_u32(0x2800 + u32::from(bits)).unwrap_or(' '),
            (true, false) => '\'',
            (false, true) => '.',
            (true, true) => ':',
        };
        let span = |cell: Cell| match cell {
            Cell::Dots(bits, style) => Some(Span::styled(glyph(bits).to_string(), style)),
            Cell::Text(text) => Some(text),
            Cell::Covered => None,
        };
        let line = |mut cells: Vec<Cell>| {
            while cells.pop_if(|cell| matches!(cell, Cell::Dots(0, _))).is_some() {}
            cells.into_iter().filter_map(span).collect::<Line>()
        };
        self.rows.into_iter().map(line).collect()
    }
}
