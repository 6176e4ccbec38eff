//! A table of numbers.

use super::metadata;
use indexmap::IndexMap;
use rayon::prelude::*;

use super::columns::Columns;
use super::frame::Frame;
use super::headings::TABLE_CORNER;
use super::row_names::{is_counter, warn_of_dates};
use crate::context::{Context, memory};
use crate::data::{Metadata, Name, Table};
use crate::error::Result;
use crate::formats::matrix::is_whole;
use crate::formats::repeats::number_repeats;
use crate::formats::text::{first_repeat, taxa_on_lines};
use crate::formats::{Duplicates, ReadOptions};
use crate::words::{counted, listed};

/// The table, and the columns that it leaves out.
pub(super) fn read(frame: &mut Frame, options: &ReadOptions, cx: &Context) -> Result<(Table, Option<Metadata>)> {
    if frame.corner() != TABLE_CORNER {
        drop_counters(frame, cx);
    }
    frame.require_width(cx)?;
    memory::require(8 * frame.rows.len() as u128 * frame.width as u128, "the table")?;
    let columns = Columns::of(frame, options)?;
    let data = &columns.data;
    let mut names: Vec<Name> = match columns.names {
        Some(column) => frame.rows.iter().map(|row| row.name(column).into()).collect(),
        None => (1..=frame.rows.len()).map(|row| row.to_string().into()).collect(),
    };
    let headings: Vec<String> = match frame.header {
        Some(_) => data.iter().map(|&column| frame.heading(column)).collect(),
        None => (1..=data.len()).map(|column| column.to_string()).collect(),
    };
    let mut cells = vec![0.0; frame.rows.len() * data.len()];
    let rows = cells.par_chunks_mut(data.len()).zip(&frame.rows).zip(&names);
    let failure = rows.find_map_first(|((cells, row), name)| {
        let mut read = |(nth, &column): (usize, &usize)| {
            let place = || format!("row `{name}`, column `{}`", headings[nth]);
            frame.notation.read(row.cell(column), row.line, place).map(|number| cells[nth] = number)
        };
        cx.check().and_then(|()| data.iter().enumerate().try_for_each(&mut read)).err()
    });
    failure.map_or(Ok(()), Err)?;
    frame.mention_doubts(cx);
    columns.mention(frame, options, cx);
    warn_of_dates(&names, cx);
    let mut lines: Vec<usize> = frame.rows.iter().map(|row| row.line).collect();
    match options.duplicates {
        Duplicates::Error => {}
        Duplicates::Number => number_repeats(&mut names, cx),
        rule => merge_repeats(&mut names, &mut lines, &mut cells, rule, cx),
    }
    let hint = match first_repeat(names.iter().map(|name| &**name)) {
        Some((again, _)) if !names[again].is_empty() => {
            "`duplicates=sum` or `duplicates=mean` makes one row of them, and `duplicates=number` keeps each"
        }
        _ => "give each row its own name, or number them with `row_names=false`",
    };
    let taxa = taxa_on_lines(names, |row| lines[row]).map_err(|error| error.with_hint(hint))?;
    let table = Table::from_cells(taxa, headings, cells);
    if frame.header.is_none() && options.wanted.is_none() && is_like_similarities(&table) {
        cx.warn("this square was read as a table; if it holds identities, `similarity=true` turns them into distances");
    }
    let left_out = columns.left_out(frame);
    // Rows that were merged have no one text.
    if left_out.is_empty() || table.taxa().len() < frame.rows.len() {
        return Ok((table, None));
    }
    let texts = metadata::columns(frame, &left_out, table.taxa(), options, cx)?;
    let left_out = Metadata::new(metadata::key(frame, columns.names), table.taxa().clone(), texts);
    Ok((table, Some(left_out)))
}

fn drop_counters(frame: &mut Frame, cx: &Context) {
    let counters: Vec<String> =
        frame.column(0).filter(|name| is_counter(name)).map(|name| format!("`{name}`")).collect();
    if !counters.is_empty() && counters.len() < frame.rows.len() {
        frame.rows.retain(|row| !is_counter(row.cell(0)));
        cx.note(format!("the rows that count reads of no gene were left out: {}", listed(counters)));
    }
}

/// Each name keeps the place of its first row. A missing cell does not count, unless all of them are missing.
fn merge_repeats(names: &mut Vec<Name>, lines: &mut Vec<usize>, cells: &mut Vec<f64>, rule: Duplicates, cx: &Context) {
    let width = cells.len() / names.len();
    let mut groups = IndexMap::<Name, Vec<usize>>::new();
    for (row, name) in names.drain(..).enumerate() {
        groups.entry(name).or_default().push(row);
    }
    let merged = |rows: &[usize], column: usize| {
        let known = || rows.iter().map(|row| cells[row * width + column]).filter(|cell| !cell.is_nan());
        let divisor = if rule == Duplicates::Mean { known().count() as f64 } else { 1.0 };
        known().reduce(|sum, cell| sum + cell).map_or(f64::NAN, |sum| sum / divisor)
    };
    *cells = groups.values().flat_map(|rows| (0..width).map(|column| merged(rows, column))).collect();
    *lines = groups.values().map(|rows| lines[rows[0]]).collect();
    let repeated: Vec<String> =
        groups.iter().filter(|(_, rows)| rows.len() > 1).map(|(name, _)| format!("`{name}`")).collect();
    if !repeated.is_empty() {
        cx.note(format!(
            "took the {rule} of the rows of {}: {}",
            counted(repeated.len(), "name", "names"),
            listed(&repeated)
        ));
    }
    names.extend(groups.into_keys());
}

fn is_like_similarities(table: &Table) -> bool {
    let size = table.taxa().len();
    let is_own = |row: usize| {
        is_whole(table.row(row)[row]) && table.row(row).iter().all(|&cell| cell.is_nan() || cell <= table.row(row)[row])
    };
    size > 2 && table.columns().len() == size && (0..size).all(is_own)
}
