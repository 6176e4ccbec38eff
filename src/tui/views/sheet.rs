//! A matrix or a table, with frozen headers and a cursor on one cell.

use ratatui::style::Stylize;
use ratatui::text::Line;
use regex::Regex;

use super::heatmap::HeatmapView;
use super::ordering::Ordering;
use super::scroll::Scroll;
use super::{Direction, HEAT_SAMPLE, Response, View};
use crate::context::Cell;
use crate::render::heat::Heat;
use crate::render::sheet::{Emphasis, Sheet};
use crate::render::text::{number, shortened};
use crate::render::{Colors, Lines, Look};
use crate::session::Value;
use crate::tui::keys::{Key, KeyHelp, hint, note};
use crate::tui::worker::Binding;

pub(super) struct SheetView {
    sheet: Sheet,
    /// The matrix or table, where the sheet is one.
    cells: Option<(Value, Heat)>,
    ordering: Ordering,
    /// Heat is on at first where there are colours, and off where it would be shades.
    is_heat_flipped: bool,
    rows: Scroll,
    columns: Scroll,
    /// Where the names end on the screen, and then each column.
    edges: Vec<usize>,
}

impl SheetView {
    /// With the cursor on the first marked cell.
    pub(super) fn new(sheet: Sheet) -> Self {
        let (row, column) = sheet.grid.marks.first().copied().unwrap_or_default();
        let at = |cursor| Scroll { cursor, ..Scroll::default() };
        let ordering = Ordering::default();
        let edges = Vec::new();
        Self { sheet, cells: None, ordering, is_heat_flipped: false, rows: at(row), columns: at(column), edges }
    }

    pub(super) fn of_cells(cells: &Value) -> Option<Self> {
        let plain = Self::new(Sheet::of_cells(cells, None)?);
        Some(Self { cells: Some((cells.clone(), Heat::of(cells, HEAT_SAMPLE))), ..plain })
    }

    fn size(&self) -> (usize, usize) {
        (self.sheet.grid.rows.len(), self.sheet.grid.columns.len())
    }

    /// The row and the column.
    pub(super) fn cursor(&self) -> (usize, usize) {
        (self.rows.cursor, self.columns.cursor)
    }

    pub(super) fn jump(&mut self, row: usize, column: usize) {
        self.rows.jump(row);
        self.columns.cursor = column;
    }

    /// Shows another sheet of the same size.
    pub(super) fn replace(&mut self, sheet: Sheet) {
        self.sheet = sheet;
    }

    /// The cursor stays on its cell.
    fn reorder(&mut self, cells: &Value, bindings: &[Binding]) -> Option<Response> {
        let is_matrix = cells.kind() == crate::session::Kind::Distances;
        let row = self.ordering.original(self.rows.cursor);
        let column = is_matrix.then(|| self.ordering.original(self.columns.cursor));
        let said = self.ordering.advance(cells.taxa()?, bindings);
        self.sheet = Sheet::of_cells(cells, self.ordering.order())?;
        self.rows.jump(self.ordering.shown(row));
        self.columns.cursor = column.map_or(self.columns.cursor, |column| self.ordering.shown(column));
        Some(said)
    }
}

impl View for SheetView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        let (down, across) = self.size();
        let rows: Vec<usize> = self.rows.window(down, height.saturating_sub(1)).collect();
        let cursor = self.columns.cursor;
        // The first column is no further left than lets the cursor's in, and no further right than fills the width.
        let first_for = |last: usize| {
            (last + 1).min(across) - self.sheet.fitting((0..across.min(last + 1)).rev(), &rows, look).len()
        };
        self.columns.first = self.columns.first.min(cursor).min(first_for(across)).max(first_for(cursor));
        let shown = self.sheet.fitting(self.columns.first..across, &rows, look);
        self.columns.room = shown.len();
        self.edges = vec![self.sheet.margin(look)];
        shown.iter().for_each(|column| self.edges.push(self.edges[self.edges.len() - 1] + column.width));
        let is_heat_on = (look.colors != Colors::None) != self.is_heat_flipped;
        let heat = self.cells.as_ref().filter(|_| is_heat_on).map(|&(_, heat)| heat);
        self.sheet.lines(&rows, &shown, Emphasis { cursor: Some((self.rows.cursor, cursor)), heat }, look)
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        let grid = &self.sheet.grid;
        let (down, across) = self.size();
        let Some((row, column)) = grid.rows.get(self.rows.cursor).zip(grid.columns.get(self.columns.cursor)) else {
            return Default::default();
        };
        let value = match grid.cell(self.rows.cursor, self.columns.cursor) {
            Cell::Number(value) if value.is_nan() => "missing".to_owned(),
            Cell::Number(value) => number(value, 10),
            Cell::Text(text) => look.prose(&text),
            Cell::Empty => String::new(),
        };
        let [row, column] = [row, column].map(|name| shortened(name, look.width / 3, look));
        let place = format!("{}, {}", self.rows.place("row", down), self.columns.place("col", across));
        (Line::from(vec![format!("{row}, {column}: ").into(), value.bold()]), place)
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            hint("/", "search", "search the names of rows, then of columns"),
            note("#", "go to a row"),
            hint("o", "order", "order the rows by each bound tree or clustering in turn"),
            hint("c", "colours", "heat colours on or off"),
            hint("v", "heat map", "the whole as a heat map, beside that tree"),
        ];
        if self.cells.is_some() { KEYS } else { &KEYS[..2] }
    }

    fn key(&mut self, key: Key, bindings: &[Binding]) -> Response {
        let (down, across) = self.size();
        match (key, self.cells.clone()) {
            (Key::Down(motion), _) => self.rows.shift(motion, down),
            (Key::Across(motion), _) => self.columns.shift(motion, across),
            (Key::Char('c'), Some(_)) => self.is_heat_flipped ^= true,
            (Key::Char('o'), Some((cells, _))) => return self.reorder(&cells, bindings).unwrap_or(Response::Done),
            (Key::Char('v'), Some((cells, _))) => {
                let arguments = self.ordering.name().map(|name| format!(", order={name}")).unwrap_or_default();
                return HeatmapView::open(&cells, self.ordering.source(), Some(arguments));
            }
            _ => return Response::Ignored,
        }
        Response::Done
    }

    fn click(&mut self, column: usize, row: usize) -> Response {
        let (down, across) = self.size();
        if let Some(row) = row.checked_sub(1) {
            self.rows.point(row, down);
        }
        if let Some(offset) = self.edges.partition_point(|&edge| edge <= column).checked_sub(1) {
            self.columns.point(offset, across);
        }
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let axes = [(&self.sheet.grid.rows, &mut self.rows), (&self.sheet.grid.columns, &mut self.columns)];
        axes.into_iter().any(|(names, scroll)| {
            direction
                .seek(scroll.cursor, names.len(), |at| pattern.is_match(&names[at]))
                .map(|at| scroll.jump(at))
                .is_some()
        })
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("row", self.size().0)
    }

    fn go_to(&mut self, row: usize) {
        self.rows.jump(row);
    }
}
