//! A sheet of samples, which can be sorted by a column and searched in every cell.

use std::sync::Arc;

use ratatui::text::Line;
use regex::Regex;

use super::sheet::SheetView;
use super::{Direction, Response, View};
use crate::data::{Entry, Metadata, has_dates};
use crate::render::sheet::{Order, Sheet};
use crate::render::{Lines, Look};
use crate::tui::keys::{Key, KeyHelp, hint, note};
use crate::tui::worker::Binding;
use crate::words::printable;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sorting {
    Ascending,
    Descending,
}

pub(super) struct MetadataView {
    metadata: Arc<Metadata>,
    sheet: SheetView,
    order: Order,
    sorted: Option<(usize, Sorting)>,
}

impl MetadataView {
    pub(super) fn new(metadata: Arc<Metadata>) -> Self {
        let sheet = SheetView::new(Sheet::of_metadata(&metadata, None));
        Self { order: (0..metadata.taxa().len()).collect(), metadata, sheet, sorted: None }
    }

    /// Dates are sorted by their time, however they were typed.
    fn sort_keys(&self, column: usize) -> Vec<Entry> {
        let cells = self.metadata.column(column);
        let dates = has_dates(&cells).then(|| self.metadata.periods(&cells));
        match dates {
            Some(Ok(dates)) => dates.into_iter().map(|date| Entry::of_number(date.map(|date| date.earliest))).collect(),
            _ => cells.entries,
        }
    }

    /// Ascending, descending and the sheet's own order in turn. Ties keep their order, and missing cells come last.
    fn sort(&mut self) -> Response {
        let (_, column) = self.sheet.cursor();
        let Some(heading) = self.metadata.columns().nth(column).map(printable) else { return Response::Done };
        let (sorting, said) = match self.sorted.filter(|&(sorted, _)| sorted == column) {
            None => (Some(Sorting::Ascending), format!("rows by {heading}, from first to last")),
            Some((_, Sorting::Ascending)) => {
                (Some(Sorting::Descending), format!("rows by {heading}, from last to first"))
            }
            Some((_, Sorting::Descending)) => (None, "rows in their own order".to_owned()),
        };
        let (keys, mut order) = (self.sort_keys(column), self.order.to_vec());
        let is_missing = |row: usize| keys[row] == Entry::Missing;
        order.sort_by(|&a, &b| match sorting {
            None => a.cmp(&b),
            Some(Sorting::Descending) if !is_missing(a) && !is_missing(b) => keys[b].order(&keys[a]),
            Some(_) => keys[a].order(&keys[b]),
        });
        (self.order, self.sorted) = (order.into(), sorting.map(|sorting| (column, sorting)));
        self.sheet.replace(Sheet::of_metadata(&self.metadata, Some(self.order.clone())));
        self.sheet.jump(0, column);
        Response::Say(said)
    }
}

impl View for MetadataView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        self.sheet.lines(height, look)
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        self.sheet.footer(look)
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const KEYS: &[KeyHelp] = &[
            hint("/", "search", "search the names and the cells, then the headings"),
            note("#", "go to a row"),
            hint("s", "sort", "sort the rows by this column: up, down, or not at all"),
        ];
        KEYS
    }

    fn key(&mut self, key: Key, bindings: &[Binding]) -> Response {
        if matches!(key, Key::Char('s')) { self.sort() } else { self.sheet.key(key, bindings) }
    }

    fn click(&mut self, column: usize, row: usize) -> Response {
        self.sheet.click(column, row)
    }

    /// Goes from row to row, to the first cell of each that matches.
    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let (from, column) = self.sheet.cursor();
        let matching_column = |shown: usize| {
            let row = self.order[shown];
            let matches =
                |&column: &usize| self.metadata.entry(row, column).text().is_some_and(|text| pattern.is_match(&text));
            (0..self.metadata.columns().len())
                .find(matches)
                .or(pattern.is_match(self.metadata.taxa().name(row)).then_some(column))
        };
        match direction
            .seek(from, self.order.len(), |row| matching_column(row).is_some())
            .and_then(|row| Some((row, matching_column(row)?)))
        {
            Some((row, column)) => {
                self.sheet.jump(row, column);
                true
            }
            None => self.sheet.find(pattern, direction),
        }
    }

    fn numbered(&self) -> (&'static str, usize) {
        self.sheet.numbered()
    }

    fn go_to(&mut self, row: usize) {
        self.sheet.go_to(row);
    }
}
