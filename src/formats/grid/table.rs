//! A table of numbers.

use std::collections::HashSet;

use rayon::prelude::*;

use super::cell::is_number;
use super::frame::Frame;
use super::headings::heads_names;
use crate::context::{Context, memory};
use crate::data::{Table, Taxa};
use crate::error::{Error, Result};
use crate::formats::{ReadOptions, number};
use crate::words::listed;

/// What the files of Eisen's Cluster hold beside the levels of expression.
const CLUSTER_COLUMNS: [&str; 2] = ["GWEIGHT", "GORDER"];

pub(super) fn read(frame: &Frame, options: &ReadOptions, cx: &Context) -> Result<Table> {
    frame.require_width(cx)?;
    memory::require(8 * frame.rows.len() as u128 * frame.width as u128, "the table")?;
    let has_names = options.row_names.unwrap_or_else(|| has_row_names(frame));
    let cells_of = |column: usize| frame.rows.iter().map(move |row| row.cell(column));
    // A column with some numbers is one of numbers, and its other cells are errors.
    let is_text = |&column: &usize| {
        let is_bookkeeping = CLUSTER_COLUMNS.contains(&frame.heading(column).as_str());
        is_bookkeeping || !cells_of(column).any(is_number) && !cells_of(column).all(number::is_missing)
    };
    let is_void = |&column: &usize| {
        (frame.header.is_none() || frame.heading(column).is_empty()) && cells_of(column).all(str::is_empty)
    };
    let (mut texts, columns): (Vec<usize>, Vec<usize>) =
        (usize::from(has_names)..frame.width).filter(|column| !is_void(column)).partition(is_text);
    if columns.is_empty() {
        let hint = "`as=alignment` reads words as states, and `as=graph` pairs of names as edges";
        return Err(Error::invalid("it is in no format that physh reads: as a table, it has no column of numbers")
            .with_hint(hint));
    }
    let is_distinct = |&column: &usize| {
        cells_of(column).filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len() == frame.rows.len()
    };
    let names_column =
        if has_names { Some(0) } else { texts.iter().position(is_distinct).map(|nth| texts.remove(nth)) };
    let taxa = match names_column {
        Some(column) => frame
            .names(column)
            .map_err(|error| error.with_hint("give each row its own name, or number them with `row_names=false`"))?,
        None => Taxa::numbered("", frame.rows.len()),
    };
    let headings: Vec<String> = match frame.header {
        Some(_) => columns.iter().map(|&column| frame.heading(column)).collect(),
        None => (1..=columns.len()).map(|column| column.to_string()).collect(),
    };
    let mut cells = vec![0.0; frame.rows.len() * columns.len()];
    let failure =
        cells.par_chunks_mut(columns.len()).zip(&frame.rows).enumerate().find_map_first(|(position, (cells, row))| {
            let mut read = |(nth, &column): (usize, &usize)| {
                let place = || format!("row `{}`, column `{}`", taxa.name(position), headings[nth]);
                frame.notation.read(row.cell(column), row.line, place).map(|number| cells[nth] = number)
            };
            cx.check().and_then(|()| columns.iter().enumerate().try_for_each(&mut read)).err()
        });
    failure.map_or(Ok(()), Err)?;
    frame.mention_doubts(cx);
    if names_column.is_none() && options.row_names.is_none() {
        cx.note("the first column was taken for data, and the rows were numbered; `row_names=true` says otherwise");
    }
    let has_unit = |cell: &str| cell.split_once([' ', '%']).is_some_and(|(start, _)| is_number(start));
    if let Some(&column) =
        texts.iter().find(|&&column| cells_of(column).all(|cell| has_unit(cell) || number::is_missing(cell)))
    {
        cx.warn(format!(
            "the column `{}` has units in its cells; without them it would be read",
            frame.heading(column)
        ));
    }
    if !texts.is_empty() {
        let headings = listed(texts.iter().map(|&column| format!("`{}`", frame.heading(column))));
        cx.note(format!("columns without data were left out: {headings}"));
    }
    Ok(Table::from_cells(taxa, headings, cells))
}

/// A first column of numbers holds names if its heading says so, or if it counts the rows.
fn has_row_names(frame: &Frame) -> bool {
    let cells = || frame.rows.iter().map(|row| row.cell(0));
    let is_headed_so = frame.header.is_some() && (frame.corner().is_empty() || heads_names(&frame.corner()));
    let is_text = 2 * cells().filter(|cell| !is_number(cell) && !number::is_missing(cell)).count() >= frame.rows.len();
    let counts_from =
        |first: usize| frame.rows.len() >= 3 && cells().zip(first..).all(|(cell, number)| cell.parse() == Ok(number));
    is_headed_so || is_text || frame.width > 2 && (counts_from(0) || counts_from(1))
}
