//! Distances as a square or a triangle of cells.

use std::collections::{HashMap, HashSet};

use super::cell::is_number;
use super::frame::{Frame, staircase_start};
use super::{Row, Separator};
use crate::context::Context;
use crate::data::{Distances, Name};
use crate::error::{ErrorKind, Result};
use crate::formats::matrix::{Assembly, MatrixLayout, Measure};
use crate::formats::number;
use crate::formats::text::{at_line, first_repeat};

/// The states that name the rows of a table of costs, which need not be symmetric.
const STATES: [&str; 4] = ["ACGT", "ACGU", "ACDEFGHIKLMNPQRSTVWY", "0123456789"];

/// Where the cell for each pair of taxa is.
struct Layout<'a> {
    frame: &'a Frame,
    names: Vec<Name>,
    /// A triangle may lack its first or last row, and likewise a column.
    rows: Vec<Option<&'a Row>>,
    columns: Vec<Option<usize>>,
    /// The extent of a full row, if the rows of an upper triangle have slid to the left.
    full_extent: Option<usize>,
}

impl<'a> Layout<'a> {
    /// Rows and columns in the same order, with the cells from `first_column` on.
    fn in_order(frame: &'a Frame, rows: &'a [Row], names: Vec<Name>, first_column: usize) -> Self {
        let columns = (first_column..).take(rows.len()).map(Some).collect();
        Self { frame, names, rows: rows.iter().map(Some).collect(), columns, full_extent: None }
    }

    #[inline]
    fn cell(&self, i: usize, j: usize) -> &'a str {
        let (Some(row), Some(column)) = (self.rows[i], self.columns[j]) else { return "" };
        match self.full_extent {
            None => row.cell(column),
            Some(full) => {
                (column + row.extent()).checked_sub(full).filter(|&slid| slid > 0).map_or("", |slid| row.cell(slid))
            }
        }
    }

    fn number(&self, i: usize, j: usize) -> Result<f64> {
        let place = || format!("row `{}`, column `{}`", self.names[i], self.names[j]);
        self.frame.notation.read(self.cell(i, j), self.line(i), place)
    }

    fn line(&self, i: usize) -> usize {
        self.rows[i].unwrap_or(&self.frame.rows[if i == 0 { 0 } else { self.frame.rows.len() - 1 }]).line
    }

    /// How many cells of the diagonal are 0 or missing, or for similarities whole.
    fn zeros(&self) -> usize {
        (0..self.names.len())
            .filter(|&i| self.number(i, i).is_ok_and(|cell| self.frame.measure.fits_diagonal(cell)))
            .count()
    }

    /// Whether the cells alone, with no names to go by, look like distances.
    fn is_evident(&self) -> bool {
        let taxa = self.names.len();
        let is_mirrored =
            |j: usize| self.cell(0, j) == self.cell(j, 0) || self.cell(0, j).is_empty() || self.cell(j, 0).is_empty();
        taxa >= 2
            && self.zeros() == taxa
            && is_number(self.cell(0, 0))
            && (self.frame.measure == Measure::Similarity || 2 * (1..taxa).filter(|&j| is_mirrored(j)).count() >= taxa)
    }

    fn read(&self, cx: &Context) -> Result<(Distances, MatrixLayout)> {
        let taxa = self.names.len();
        let full = self.columns.iter().flatten().max().map_or(0, |last| last + 1);
        if let Some(row) = self.rows.iter().flatten().find(|row| row.extent() > full) {
            return Err(row.error(format!("the row of `{}` has more cells than there are taxa", row.name(0))));
        }
        let has_cells = |is_upper: bool| {
            let is_there = |i, j| !number::is_missing(if is_upper { self.cell(j, i) } else { self.cell(i, j) });
            (1..taxa).any(|i| (0..i).any(|j| is_there(i, j)))
        };
        let shape = match (has_cells(false), has_cells(true)) {
            (true, false) => MatrixLayout::LowerWithDiagonal,
            (false, true) => MatrixLayout::UpperWithDiagonal,
            _ => MatrixLayout::Square,
        };
        let mut assembly = Assembly::new(taxa, shape, self.frame.measure, cx)?;
        assembly.add_rows(taxa, |i, cells| {
            for (cell, j) in cells.iter_mut().zip(shape.columns(i, taxa)) {
                *cell = self.number(i, j)?;
            }
            Ok((self.names[i].clone(), self.line(i)))
        })?;
        Ok((assembly.finish()?, shape))
    }
}

fn row_names(rows: &[Row]) -> Vec<Name> {
    rows.iter().map(|row| row.name(0).into()).collect()
}

/// Whether each row is one cell shorter than the one before it.
fn descends(rows: &[Row]) -> bool {
    rows.len() >= 2 && rows.windows(2).all(|pair| pair[0].extent() == pair[1].extent() + 1)
}

/// A matrix with no line of column names: PHYLIP without its count, or bare numbers.
pub(super) fn without_header(frame: &Frame, cx: &Context) -> Result<Option<(Distances, MatrixLayout)>> {
    let rows = &frame.rows[..];
    let taxa = frame.rows.len();
    let is_numeric = |row: &Row| !row.cell(0).is_empty() && row.from(1).all(|cell| cell.is_empty() || is_number(cell));
    if frame.width.abs_diff(taxa) > 1 || !rows.iter().take(2).all(is_numeric) {
        return Ok(None);
    }
    let named = |rows| Layout::in_order(frame, rows, row_names(rows), 1);
    let is_triangle = staircase_start(rows) == Some(0);
    let layout = if is_triangle && rows[0].extent() == 1 && named(&rows[1..]).is_evident() {
        named(&rows[1..])
    } else if is_triangle && (rows[0].extent() == 1 || named(rows).is_evident()) {
        named(rows)
    } else if taxa >= 3 && descends(rows) && rows[taxa - 1].extent() <= 2 {
        Layout { full_extent: Some(taxa + 1), ..named(rows) }
    } else if frame.width == taxa + 1 && named(rows).is_evident() {
        named(rows)
    } else {
        let bare = Layout::in_order(frame, rows, (1..=taxa).map(|number| number.to_string().into()).collect(), 0);
        if frame.width != taxa || !bare.is_evident() {
            return Ok(None);
        }
        cx.note("the matrix has no names, so its taxa were numbered");
        bare
    };
    layout.read(cx).map(Some)
}

/// A matrix whose header, if it has one, was taken. Its names may be in any column, with remarks in others.
pub(super) fn below_header(frame: &Frame, is_asked: bool, cx: &Context) -> Result<Option<(Distances, MatrixLayout)>> {
    const MOST_REMARKS: usize = 20;
    let taxa = frame.rows.len();
    if !(taxa + 1..=taxa + 1 + MOST_REMARKS).contains(&frame.width)
        || frame.rows.iter().any(|row| row.extent() > frame.width)
    {
        return with_header(frame, is_asked, cx);
    }
    let headings: HashSet<&str> = frame.header.iter().flatten().map(String::as_str).collect();
    let matches = |column: usize| frame.rows.iter().filter(|row| headings.contains(row.name(column))).count();
    let names: HashSet<&str> = frame.rows.iter().map(|row| row.name(0)).collect();
    // A column of remarks may also be empty, but no taxon heads it.
    let is_blank =
        |column: usize| frame.column(column).all(str::is_empty) && !names.contains(frame.heading(column).as_str());
    let is_remark = |&column: &usize| frame.is_text(column) || column > 0 && frame.width > taxa + 1 && is_blank(column);
    let (mut texts, numbers): (Vec<usize>, Vec<usize>) = (0..frame.width).partition(is_remark);
    if numbers.len() != taxa || texts == [0] {
        return with_header(frame, is_asked, cx);
    }
    let best = (0..texts.len()).rev().max_by_key(|&nth| matches(texts[nth])).unwrap_or(0);
    let columns: Vec<usize> = std::iter::once(texts.remove(best)).chain(numbers).collect();
    let bare = frame.with_columns(&columns);
    let found = match bare.header {
        _ if bare.rows.len() < taxa => None,
        Some(_) => with_header(&bare, is_asked, cx)?,
        None => without_header(&bare, cx)?,
    };
    if found.is_some() && !texts.is_empty() {
        cx.note(format!("columns without distances were left out: {}", frame.listed_headings(&texts)));
    }
    Ok(found)
}

/// A matrix below a line of column names. Unless it `is_asked` for, a square that cannot be distances is none.
fn with_header(frame: &Frame, is_asked: bool, cx: &Context) -> Result<Option<(Distances, MatrixLayout)>> {
    let Some(header) = frame.header.as_deref().filter(|header| header.len().abs_diff(frame.rows.len() + 1) <= 2) else {
        return Ok(None);
    };
    // Between spaces there is no empty corner, and a triangle hides that the header is one short.
    let has_corner = header[0] != frame.rows[0].name(0)
        || frame.separator != Some(Separator::Spaces) && header.get(1) == header.first();
    let Some(layout) = by_name(frame, &header[usize::from(has_corner)..])? else {
        return by_position(frame, header, is_asked, cx).map(|layout| layout.read(cx)).transpose();
    };
    if !is_asked && 2 * layout.zeros() < layout.names.len() {
        cx.warn(
            "rows and columns have the same names, but the diagonal is not 0, so this was read as a table; \
             `similarity=true` turns identities into distances",
        );
        return Ok(None);
    }
    match layout.read(cx) {
        Err(error) if !is_asked && error.kind() == ErrorKind::Invalid && are_states(&layout.names) => {
            cx.warn(format!("{error}; so this was read as a table, such as one of costs"));
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

fn are_states(names: &[Name]) -> bool {
    let mut symbols: Vec<&str> = names.iter().map(|name| &**name).filter(|name| *name != "-").collect();
    symbols.sort_unstable();
    let joined = symbols.concat().to_uppercase();
    joined.len() == symbols.len()
        && STATES.iter().any(|states| *states == joined || joined.starts_with('0') && states.starts_with(&joined))
}

/// A name as R's `make.names` leaves it, which R applies to columns but not to rows; in lower case.
fn mangled(name: &str) -> String {
    let plain: String = name.chars().map(|c| if c.is_alphanumeric() { c } else { '.' }).collect();
    plain.strip_prefix('X').filter(|rest| !rest.starts_with(char::is_alphabetic)).unwrap_or(&plain).to_lowercase()
}

fn by_name<'a>(frame: &'a Frame, headings: &[String]) -> Result<Option<Layout<'a>>> {
    let columns_by = |key: fn(&str) -> String| {
        let positions: HashMap<String, usize> = headings.iter().map(|heading| key(heading)).zip(1..).collect();
        frame.rows.iter().map(|row| positions.get(&key(row.name(0))).copied()).collect::<Vec<_>>()
    };
    let matches = |columns: &Vec<Option<usize>>| columns.iter().flatten().collect::<HashSet<_>>().len();
    let mut columns =
        [columns_by(mangled), columns_by(str::to_owned)].into_iter().max_by_key(matches).unwrap_or_default();
    let matched = matches(&columns);
    let last = columns.len() - 1;
    let is_triangle = frame.rows.windows(2).all(|pair| pair[0].filled().abs_diff(pair[1].filled()) == 1);
    if matched == 0 || 2 * matched <= headings.len() && !(is_triangle && headings.len() == 2) {
        return Ok(None);
    }
    let mut names: Vec<Name> = frame.names(0)?.iter().map(Name::from).collect();
    if let Some((again, _)) = first_repeat(headings.iter().map(String::as_str)) {
        return Err(at_line(frame.rows[0].line - 1, format!("the column `{}` is there twice", headings[again])));
    }
    let mut is_matched = vec![false; headings.len() + 1];
    columns.iter().flatten().for_each(|&column| is_matched[column] = true);
    let lone_rows: Vec<usize> = (0..=last).filter(|&row| columns[row].is_none()).collect();
    let lone_columns: Vec<usize> = (1..=headings.len()).filter(|&column| !is_matched[column]).collect();
    let mut rows: Vec<Option<&Row>> = frame.rows.iter().map(Some).collect();
    let is_lower = lone_rows.iter().all(|&row| row == last) && lone_columns.iter().all(|&column| column == 1);
    let is_upper = lone_rows.iter().all(|&row| row == 0) && lone_columns.iter().all(|&column| column == headings.len());
    match (lone_rows.first(), lone_columns.first()) {
        (None, None) => {}
        (_, None) if is_triangle && (is_lower || is_upper) => {}
        (_, Some(&column)) if is_triangle && (is_lower || is_upper) => {
            let position = if is_lower { 0 } else { rows.len() };
            names.insert(position, headings[column - 1].as_str().into());
            rows.insert(position, None);
            columns.insert(position, Some(column));
        }
        (row, column) => {
            let lone_row = row.map(|&row| format!("the row `{}` has no column", names[row]));
            let lone_column = column.map(|&column| format!("the column `{}` has no row", headings[column - 1]));
            let cause = lone_row.into_iter().chain(lone_column).collect::<Vec<_>>().join(", and ");
            let hint = "distances name their rows and columns alike; `as=table` takes the numbers as they are";
            return Err(frame.rows[*row.unwrap_or(&last)].error(cause).with_hint(hint));
        }
    }
    let full_extent = descends(&frame.rows).then_some(headings.len() + 1);
    Ok(Some(Layout { frame, names, rows, columns, full_extent }))
}

/// A square whose rows have no names, or whose columns have mere numbers or V1, V2, ...
fn by_position<'a>(frame: &'a Frame, header: &[String], is_asked: bool, cx: &Context) -> Option<Layout<'a>> {
    let rows = &frame.rows[..];
    let taxa = frame.rows.len();
    let headings = |first: usize| header[first..].iter().map(|heading| heading.as_str().into()).collect();
    let is_serial =
        |name: &str| name.trim_start_matches(['V', 'X']).parse::<usize>().is_ok_and(|number| number <= taxa);
    let is_square = header.len() == taxa + 1;
    let (layout, source) =
        if header.len() == taxa && rows.iter().all(|row| row.cell(0).is_empty() || is_number(row.cell(0))) {
            (Layout::in_order(frame, rows, headings(0), 0), None)
        } else if is_square
            && rows.iter().all(|row| is_serial(row.cell(0)))
            && !header[1..].iter().all(|heading| is_serial(heading))
        {
            (Layout::in_order(frame, rows, headings(1), 1), Some("columns"))
        } else if is_square && (is_asked || header[1..].iter().all(|heading| is_serial(heading))) {
            (Layout::in_order(frame, rows, row_names(rows), 1), Some("rows"))
        } else {
            return None;
        };
    let is_taken =
        if is_asked { 2 * layout.zeros() > taxa } else { layout.is_evident() && !super::characters::names_taxa(frame) };
    if let Some(source) = source.filter(|_| is_taken) {
        cx.note(format!("rows and columns are named differently; the taxa have the names of the {source}"));
    }
    is_taken.then_some(layout)
}
