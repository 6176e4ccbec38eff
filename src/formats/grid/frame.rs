//! The data in a grid, without the titles, comments and margins around it.

use std::collections::HashMap;
use std::collections::HashSet;

use super::cell::{Notation, is_datum, is_number};
use super::headings::{EDGE_HEADINGS, TAXON_HEADINGS, heads_names, is_summary, plain};
use super::omissions::{Omissions, hides_cells};
use super::{Declared, Grid, Row, Separator, TABLE_CORNER};
use crate::context::Context;
use crate::data::Taxa;
use crate::error::Result;
use crate::formats::matrix::Measure;
use crate::formats::text::{excerpt, is_count, taxa_on_lines};
use crate::formats::{ReadOptions, number};
use crate::words::{counted, listed};

pub(super) struct Frame {
    /// At least one.
    pub(super) rows: Vec<Row>,
    /// One heading for each column, the names' included.
    pub(super) header: Option<Vec<String>>,
    /// Why the first row was taken for a header or for data, where it could be either.
    pub(super) doubt: Option<String>,
    pub(super) width: usize,
    pub(super) notation: Notation,
    pub(super) separator: Option<Separator>,
    pub(super) declared: Option<Declared>,
    pub(super) measure: Measure,
    pub(super) omissions: Omissions,
}

impl Frame {
    /// The header, if there is one, is still the first row.
    pub(super) fn of(grid: Grid, options: &ReadOptions, cx: &Context) -> Result<Self> {
        let Grid { mut rows, separator, declared } = grid;
        for row in 1..rows.len() {
            rows[row].follows_blank = rows[row].line > rows[row - 1].line + 1;
        }
        let mut omissions = Omissions::default();
        if declared.is_none() {
            let is_spaced = separator == Some(Separator::Spaces);
            omissions.comments = drop_comments(&mut rows, is_spaced);
            drop_margin(&mut rows);
            let is_headed = [TABLE_CORNER, TAXON_HEADINGS[0], EDGE_HEADINGS[0]].contains(&rows[0].cell(0));
            let titles = if is_headed { 0 } else { count_titles(&rows, is_spaced) };
            for row in rows.drain(..titles).filter(|row| !row.cell(0).starts_with("sep=")) {
                if is_comment(&row) { omissions.comments.push(row.line) } else { omissions.titles.push(row) }
            }
            drop_margin(&mut rows);
            // Clustal numbers the rows of its identities so.
            omissions.has_row_numbers =
                rows.iter().all(|row| row.extent() > 2 && row.cell(0).strip_suffix(':').is_some_and(is_count));
            rows.iter_mut().for_each(|row| row.skipped += usize::from(omissions.has_row_numbers));
        }
        let notation = Notation::of(&rows, separator, options.decimal, cx)?;
        let measure = Measure::of(options);
        Ok(Self {
            width: usual_extent(&rows),
            rows,
            header: None,
            doubt: None,
            notation,
            separator,
            declared,
            measure,
            omissions,
        })
    }

    /// A copy of these columns alone, in this order.
    pub(super) fn with_columns(&self, columns: &[usize]) -> Self {
        let select = |row: &Row| Row::new(row.line, columns.iter().map(|&column| row.cell(column)).collect());
        Self {
            rows: self.rows.iter().filter_map(select).collect(),
            header: self.header.as_ref().map(|_| columns.iter().map(|&column| self.heading(column)).collect()),
            doubt: None,
            width: columns.len(),
            omissions: Omissions::default(),
            ..*self
        }
    }

    /// The heading of the first column, in lower case.
    pub(super) fn corner(&self) -> String {
        self.header.iter().flatten().next().map(|corner| corner.to_lowercase()).unwrap_or_default()
    }

    /// Whether the header is that of a list of edges.
    pub(super) fn announces_edges(&self) -> bool {
        self.width == 2
            && EDGE_HEADINGS.contains(&self.corner().as_str())
            && ["to", "target"].contains(&self.heading(1).to_lowercase().as_str())
    }

    /// A column's heading, or else its number.
    pub(super) fn heading(&self, column: usize) -> String {
        self.header.as_ref().and_then(|header| header.get(column)).cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    pub(super) fn column(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.rows.iter().map(move |row| row.cell(column))
    }

    /// Whether a column has neither a heading nor a filled cell.
    pub(super) fn is_void(&self, column: usize) -> bool {
        (self.header.is_none() || self.heading(column).is_empty()) && self.column(column).all(str::is_empty)
    }

    /// Whether every row has a cell in this column that no other row has.
    pub(super) fn is_distinct(&self, column: usize) -> bool {
        self.column(column).filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len() == self.rows.len()
    }

    /// A column with some numbers is one of numbers, and its other cells are errors.
    pub(super) fn is_text(&self, column: usize) -> bool {
        !self.column(column).any(is_number) && !self.column(column).all(number::is_missing)
    }

    pub(super) fn listed_headings(&self, columns: &[usize]) -> String {
        listed(columns.iter().map(|&column| format!("`{}`", self.heading(column))))
    }

    pub(super) fn names(&self, column: usize) -> Result<Taxa> {
        taxa_on_lines(self.rows.iter().map(|row| row.name(column).into()).collect(), |row| self.rows[row].line)
    }

    /// Fails on a row with more cells than there are columns, or with fewer where it is not clear which it lacks.
    pub(super) fn require_width(&self, cx: &Context) -> Result<()> {
        let cause = |row: &Row, cells| {
            let others = if self.header.is_some() { "the header is for" } else { "the other rows have" };
            format!(
                "the row of `{}` has {}, but {others} {}",
                excerpt(row.cell(0)),
                counted(cells, "cell", "cells"),
                self.width
            )
        };
        if let Some(row) = self.rows.iter().find(|row| row.extent() > self.width) {
            return Err(row
                .error(cause(row, row.extent()))
                .with_hint("a name or number with the separator in it goes in double quotes"));
        }
        let short_rows = || self.rows.iter().filter(|row| row.len() < self.width);
        let are_most_unparted = 2 * short_rows().filter(|row| row.len() == 1).count() > self.rows.len();
        if let Some(row) = short_rows().find(|row| hides_cells(row) || are_most_unparted && row.len() == 1) {
            return Err(row.error(cause(row, row.len())).with_hint("use one separator throughout"));
        }
        let Some(row) = short_rows().next() else { return Ok(()) };
        let error = row.error(cause(row, row.len()));
        if self.separator == Some(Separator::Spaces) {
            return Err(
                error.with_hint("between spaces, write a missing cell as NA, and a name with a space in quotes")
            );
        }
        cx.warn(format!("{error}; the last were taken as missing"));
        Ok(())
    }

    /// For readers that take each row as a taxon.
    pub(super) fn mention_doubts(&self, cx: &Context) {
        self.doubt.iter().for_each(|doubt| cx.note(doubt));
        let is_computed = |row: &&Row| row.cell(0).len() <= 16 && is_summary(&plain(row.cell(0)));
        // Among many rows, `sum` or `MEAN` could be a gene; a spreadsheet puts its own at either end.
        let (head, rest) = self.rows.split_at(1);
        for row in head.iter().chain(&rest[rest.len().saturating_sub(6)..]).filter(is_computed) {
            cx.warn(format!("the row `{}` on line {} was read as data; `drop` leaves it out", row.cell(0), row.line));
        }
    }

    pub(super) fn account(&self, cx: &Context) -> Result<()> {
        self.omissions.account(&self.rows, self.width, self.header.is_some(), cx)
    }
}

fn is_comment(row: &Row) -> bool {
    row.cell(0).starts_with('#')
}

/// Drops the `#` lines among the data, and gives their numbers. Those above it may hold the header, and are left for later.
fn drop_comments(rows: &mut Vec<Row>, is_spaced: bool) -> Vec<usize> {
    let above = rows.iter().take_while(|row| is_comment(row)).count();
    let Some(first) = rows.get(above) else { return Vec::new() };
    // A name may start with `#` too; its row then has data, or the form of the first.
    let length = first.len();
    let least_filled = if first.cell(0) == EDGE_HEADINGS[0] { 1 } else { 2 };
    let is_data = |row: &Row| match is_spaced {
        true => row.cell(0) != "#" && row.from(1).any(is_datum),
        false => row.len() == length && row.filled() >= least_filled || row.has_numbers(),
    };
    rows.extract_if(above.., |row| is_comment(row) && !is_data(row)).map(|row| row.line).collect()
}

fn drop_margin(rows: &mut [Row]) {
    let margin = rows.iter().filter_map(|row| row.from(0).position(|cell| !cell.is_empty())).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| row.skipped += margin);
}

/// The extent that most rows with numbers have; of several, the largest.
pub(super) fn usual_extent(rows: &[Row]) -> usize {
    let sample = &rows[..rows.len().min(1000)];
    let has_numbers = sample.iter().any(Row::has_numbers);
    let mut counts: HashMap<usize, usize> = HashMap::new();
    for row in sample.iter().filter(|row| !has_numbers || row.has_numbers()) {
        *counts.entry(row.extent()).or_default() += 1;
    }
    // In a triangle no two rows are alike, though one may be like a title or the header.
    let widest = rows.iter().map(Row::extent).max().unwrap_or(0);
    let usual = counts.iter().map(|(&extent, &count)| (count, extent)).max().unwrap_or_default();
    if usual.0 <= 2 && counts.len() > 3 { widest } else { usual.1 }
}

/// Where the rows start that end the grid as a lower triangle does, each one cell longer than the last.
pub(super) fn staircase_start(rows: &[Row]) -> Option<usize> {
    let steps = rows.windows(2).rev().take_while(|pair| pair[0].extent() + 1 == pair[1].extent()).count();
    let start = rows.len() - 1 - steps;
    (steps >= 2 && rows[start].extent() <= 2).then_some(start)
}

fn count_titles(rows: &[Row], is_spaced: bool) -> usize {
    let (width, staircase) = (usual_extent(rows), staircase_start(rows));
    let is_narrow = |row: &Row| match is_spaced {
        true => (row.extent() - usize::from(row.cell(0) == "#")).abs_diff(width) > 1,
        false => 2 * row.filled() <= width && row.filled() + 1 < width,
    };
    let is_text = |row: &Row| !row.has_numbers() && !row.from(1).all(number::is_missing);
    let is_title = |position: usize| {
        let row = &rows[position];
        // A row as wide as the data is a title only if a likelier header follows.
        let is_outdone = |next: &Row| {
            let is_apart = is_spaced || next.follows_blank || next.filled() > row.filled() || is_comment(row);
            let is_data = row.extent() > 1 && row.from(1).all(is_number);
            let is_likelier = (is_spaced || is_comment(row)) && heads_names(row.cell(0)) && !heads_names(next.cell(0));
            is_text(next)
                && !is_likelier
                && !is_narrow(next)
                && is_apart
                && !is_data
                && rows.get(position + 2).is_some_and(Row::has_numbers)
        };
        let next = &rows[position + 1];
        let is_remark = is_comment(row) && (is_comment(next) || row.extent() == 1);
        // A header that shows by its first cell outdoes a lone title, whatever its other headings are.
        let is_header = next.cell(0).is_empty() || heads_names(next.cell(0)) && next.filled() > 1;
        let precedes_header =
            row.filled() == 1 && !row.cell(0).is_empty() && is_header && !(is_spaced && next.has_numbers());
        is_narrow(row) || is_remark || is_outdone(next) || precedes_header
    };
    (0..staircase.unwrap_or(rows.len() - 1)).take_while(|&position| is_title(position)).count()
}
