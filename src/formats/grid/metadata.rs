//! A sheet of samples.

use std::collections::HashSet;

use super::cell::{is_datum, is_number};
use super::frame::Frame;
use super::headings::{heads_names, plain};
use super::{Row, Separator};
use crate::context::{Context, memory};
use crate::data::{Column, Entry, Metadata, Name, Taxa, has_dates, period_of, settle_day_order};
use crate::error::{Result, bail};
use crate::formats::entries::{has_dotted_labels, is_code, typed_with};
use crate::formats::repeats::number_repeats;
use crate::formats::text::{first_repeat, named_lines};
use crate::formats::{Duplicates, ReadOptions, number};
use crate::words::listed;

impl Frame {
    fn filled(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.column(column).filter(|cell| !number::is_missing(cell))
    }

    /// A column of numbers with a slip in it is not one of words.
    fn is_wordy(&self, column: usize) -> bool {
        let words = self.filled(column).filter(|cell| !is_number(cell)).count();
        words > 0 && (self.is_text(column) || words > 1 && 2 * words > self.filled(column).count())
    }

    fn is_dated(&self, column: usize) -> bool {
        let sample = self.filled(column).take(1000).map(|cell| Entry::of_text(Some(cell)));
        self.heading(column).to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| word == "date")
            || has_dates(&Column::new("", sample))
    }

    /// Whether cells that make no table describe samples, and are not a table with a fault.
    pub(super) fn is_like_metadata(&self) -> bool {
        let is_parted = !matches!(self.separator, Some(Separator::Spaces | Separator::Bar));
        let is_dated = || (0..self.width).any(|column| self.is_dated(column));
        let wordy = || (0..self.width).filter(|&column| self.is_wordy(column)).count();
        let has_number_heading = self.header.iter().flatten().any(|heading| is_number(heading));
        let is_headed = heads_names(&self.corner());
        let is_phrase =
            |row: &&Row| row.from(0).any(|cell| cell.split_whitespace().count() > 2) && row.cell(0).contains(' ');
        let is_prose = || {
            2 * self.rows.iter().filter(is_phrase).count() >= self.rows.len() && !self.rows[0].from(0).any(heads_names)
        };
        self.declared.is_none()
            && self.width >= 2
            && self.rows.len() + usize::from(self.header.is_some()) >= 2
            && (is_headed || self.separator != Some(Separator::Bar))
            && (is_dated()
                || (is_headed || is_parted && !is_prose() && !has_number_heading) && 2 * wordy() > self.width)
    }

    /// Whether there are dates, or more columns of words than a list of pairs has.
    pub(super) fn has_descriptions(&self) -> bool {
        (0..self.width).any(|column| self.is_dated(column))
            || (0..self.width).filter(|&column| self.is_wordy(column)).count() > 3
    }

    /// Whether a column of a table has ids that only look like numbers.
    pub(super) fn has_codes(&self, column: usize) -> bool {
        self.filled(column).any(is_code) && !self.filled(column).any(|cell| cell.contains(['.', '-']))
            || has_dotted_labels(&self.heading(column), self.filled(column))
    }

    /// A first row of nothing but words is a header here, since a sheet without one is of little use.
    fn take_wordy_header(&mut self, cx: &Context) {
        let is_word = |cell: &str| cell.is_empty() || (cell.len() == 1 || !is_datum(cell)) && period_of(cell).is_err();
        let recurs = |column: usize| {
            let cell = self.rows[0].cell(column);
            !cell.is_empty() && self.column(column).skip(1).any(|below| below == cell)
        };
        if self.header.is_some()
            || self.rows.len() < 2
            || !self.rows[0].from(1).all(is_word)
            || (1..self.width).any(recurs)
        {
            self.doubt.iter().for_each(|doubt| cx.note(doubt));
            return;
        }
        let first = self.rows.remove(0);
        if !first.from(0).any(heads_names) && !(0..first.extent()).any(|column| self.is_dated(column)) {
            cx.note(format!("line {} was taken for a header; `header=false` says otherwise", first.line));
        }
        self.width = self.width.max(first.extent());
        self.header = Some((0..self.width).map(|column| first.name(column).to_owned()).collect());
    }

    fn sheet_heading(&self, column: usize) -> String {
        let heading = self.heading(column);
        match heading.strip_prefix('#').filter(|_| column == 0).unwrap_or(&heading).trim() {
            "" if column == 0 => Metadata::KEY.to_owned(),
            "" => (column + 1).to_string(),
            heading => heading.to_owned(),
        }
    }

    /// The columns that could name the rows: those whose heading says so, and then the first.
    fn key_candidates(&self) -> Vec<usize> {
        let is_headed_so = |&column: &usize| {
            heads_names(&self.sheet_heading(column)) || plain(&self.heading(column)).contains("accession")
        };
        let is_first = |&column: &usize| column == 0 && !is_headed_so(&0) && !self.is_dated(0);
        let all = || 0..self.width;
        all().filter(is_headed_so).chain(all().filter(is_first)).collect()
    }
}

/// Some columns of a frame, under distinct headings.
pub(super) fn columns(
    frame: &Frame,
    chosen: &[usize],
    taxa: &Taxa,
    options: &ReadOptions,
    cx: &Context,
) -> Result<Vec<Column>> {
    memory::require(64 * frame.rows.len() as u128 * chosen.len() as u128, "the metadata")?;
    let mut headings: Vec<Name> = chosen.iter().map(|&column| frame.sheet_heading(column).into()).collect();
    number_repeats(&mut headings, cx);
    let read = |(&column, heading): (&usize, &Name)| {
        cx.check()?;
        let cells: Vec<&str> = frame.rows.iter().map(|row| row.name(column).trim()).collect();
        let mut column = typed_with(heading, &cells, |cell| frame.notation.number(cell));
        options.date_order.map_or(Ok(()), |order| settle_day_order(&mut column, taxa, order)).map(|()| column)
    };
    chosen.iter().zip(&headings).map(read).collect()
}

/// The heading of a table's names.
pub(super) fn key(frame: &Frame, names: Option<usize>) -> String {
    match (names, &frame.header) {
        (None, _) => String::new(),
        (Some(column), Some(_)) => frame.sheet_heading(column),
        (Some(_), None) => Metadata::KEY.to_owned(),
    }
}

pub(super) fn read(frame: &mut Frame, options: &ReadOptions, cx: &Context) -> Result<Metadata> {
    if options.header.is_none() {
        frame.take_wordy_header(cx);
    }
    drop_idle_rows(frame, cx);
    frame.require_width(cx)?;
    let candidates = if options.row_names == Some(false) { Vec::new() } else { frame.key_candidates() };
    let is_numbering = options.duplicates == Duplicates::Number;
    let names = candidates
        .iter()
        .copied()
        .find(|&column| frame.is_distinct(column) || is_numbering && !frame.column(column).any(str::is_empty));
    let taxa = match names {
        Some(column) => {
            let mut names: Vec<Name> = frame.rows.iter().map(|row| row.name(column).trim().into()).collect();
            number_repeats(&mut names, cx);
            Taxa::new(names)?
        }
        None => Taxa::numbered("", frame.rows.len()),
    };
    match (candidates.iter().find(|&&column| heads_names(&frame.sheet_heading(column))).or(candidates.first()), names) {
        (Some(&likeliest), None) => cx.warn(format!("{}, so the rows were numbered", why_no_key(frame, likeliest))),
        (_, Some(column @ 1..)) => {
            cx.note(format!("the rows are named by the column `{}`", frame.sheet_heading(column)))
        }
        _ => {}
    }
    let chosen: Vec<usize> =
        (0..frame.width).filter(|&column| Some(column) != names && !frame.is_void(column)).collect();
    if chosen.is_empty() {
        bail!("there is no column besides the names");
    }
    chosen.iter().for_each(|&column| mention_stray_text(frame, column, cx));
    let columns = columns(frame, &chosen, &taxa, options, cx)?;
    Ok(Metadata::new(key(frame, names), taxa, columns))
}

/// QIIME's line of types, and the rows that repeat an earlier one in every cell.
fn drop_idle_rows(frame: &mut Frame, cx: &Context) {
    if frame.rows.len() > 1 && frame.rows[0].cell(0).starts_with("#q2:") {
        cx.note(format!("line {} was taken for the types of the columns", frame.rows.remove(0).line));
    }
    let mut seen = HashSet::new();
    let is_repeat = |row: &Row| !seen.insert(row.from(0).collect::<Vec<_>>().join("\0"));
    let repeats: Vec<bool> = if frame.is_distinct(0) { return } else { frame.rows.iter().map(is_repeat).collect() };
    let mut repeats = repeats.into_iter();
    let dropped: Vec<Row> = frame.rows.extract_if(.., |_| repeats.next() == Some(true)).collect();
    if !dropped.is_empty() {
        let lines = named_lines(&dropped.iter().map(|row| row.line).collect::<Vec<_>>());
        let names = listed(dropped.iter().map(|row| format!("`{}`", row.name(0))));
        cx.note(format!("rows that repeat an earlier one in every cell were left out: {names}, on {lines}"));
    }
}

fn why_no_key(frame: &Frame, column: usize) -> String {
    let heading = frame.sheet_heading(column);
    let named: Vec<&Row> = frame.rows.iter().filter(|row| !row.cell(column).is_empty()).collect();
    match first_repeat(named.iter().map(|row| row.cell(column))) {
        Some((again, first)) => {
            let (name, lines) = (named[again].name(column), [named[first].line, named[again].line]);
            format!("the column `{heading}` has `{name}` on both line {} and line {}", lines[0], lines[1])
        }
        None => {
            let empty = frame.rows.iter().filter(|row| row.cell(column).is_empty()).map(|row| row.line);
            format!("the column `{heading}` is empty on {}", named_lines(&empty.collect::<Vec<_>>()))
        }
    }
}

fn mention_stray_text(frame: &Frame, column: usize, cx: &Context) {
    let is_stray = |row: &&Row| !number::is_missing(row.cell(column)) && !is_number(row.cell(column));
    if !frame.is_wordy(column)
        && !frame.is_dated(column)
        && let Some(row) = frame.rows.iter().find(is_stray)
    {
        let (heading, cell) = (frame.sheet_heading(column), row.cell(column));
        cx.note(format!("the column `{heading}` was read as text, since `{cell}` on line {} is no number", row.line));
    }
}
