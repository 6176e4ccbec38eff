//! Tables within a file that says where they are: GEO's series matrices and SOFT files, and GCT.

use super::split::split_from;
use super::{Declared, Grid, Separator};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::formats::text::{Line, at_line, filled_lines, first_word, lines, named_lines};

fn is_geo(first_line: &str) -> bool {
    let start = first_line.trim_start_matches('"').to_ascii_lowercase();
    ["!series_", "!sample_", "!dataset_", "^database", "^dataset", "^sample", "^series"]
        .iter()
        .any(|key| start.starts_with(key))
}

fn gct_version(first_line: &str) -> Option<&str> {
    Some(first_word(first_line).0.trim_end_matches([',', ';'])).filter(|word| ["#1.2", "#1.3"].contains(word))
}

pub(in crate::formats) fn is_announced(first_line: &str) -> bool {
    is_geo(first_line) || gct_version(first_line).is_some()
}

/// The table, and the name of the format, if the text is in one of these.
pub(in crate::formats) fn open(text: &str, cx: &Context) -> Result<Option<(Grid, &'static str)>> {
    Ok(match filled_lines(text).next() {
        Some(first) if is_geo(first.text) => Some((geo(text, cx)?, "GEO")),
        Some(first) if gct_version(first.text).is_some() => Some((gct(text, first, cx)?, "GCT")),
        _ => None,
    })
}

fn geo(text: &str, cx: &Context) -> Result<Grid> {
    let is_mark = |line: &Line, ending: &str| {
        let word = first_word(line.text).0.trim_matches('"');
        word.starts_with('!') && word.to_ascii_lowercase().ends_with(ending)
    };
    let mut begins = lines(text).filter(|line| is_mark(line, "_table_begin"));
    let begin = begins.next().ok_or_else(|| Error::invalid("this GEO file has no table"))?;
    if let Some(second) = begins.next() {
        return Err(second
            .error("this GEO file has several tables")
            .with_hint("load the series matrix, which joins them"));
    }
    let end = lines(text).skip(begin.number).find(|line| is_mark(line, "_table_end"));
    let end = end.ok_or_else(|| begin.error("this table is never ended, so the file may be cut short"))?;
    let length = |count: usize| text.split_inclusive('\n').take(count).map(str::len).sum::<usize>();
    let mut grid =
        split_from(&text[length(begin.number)..length(end.number - 1)], begin.number + 1, Separator::Tab, cx)?;
    if grid.rows.len() < 2 {
        return Err(begin
            .error("the table of this GEO file has no rows")
            .with_hint("for sequencing, GEO has the counts in the supplementary files"));
    }
    let around: Vec<usize> = (1..begin.number)
        .chain(filled_lines(text).map(|line| line.number).filter(|&number| number > end.number))
        .collect();
    if !around.is_empty() {
        cx.note(format!("the description of the study, on {}, was left out", named_lines(&around)));
    }
    grid.declared = Some(Declared { annotation_columns: 0 });
    Ok(grid)
}

fn gct(text: &str, version: Line, cx: &Context) -> Result<Grid> {
    let separator = if text.contains('\t') { Separator::Tab } else { Separator::of(text, None) };
    let mut grid = split_from(text, 1, separator, cx)?;
    let sizes =
        grid.rows.get(1).ok_or_else(|| version.error("the numbers of rows and columns are missing below this line"))?;
    let line = sizes.line;
    let sizes: Option<Vec<u32>> = sizes.from(0).flat_map(str::split_whitespace).map(|word| word.parse().ok()).collect();
    // Version 1.2 has one column of descriptions; 1.3 says how many columns and rows of them it has.
    let [rows, columns, annotation_columns, annotation_rows] = match sizes.as_deref() {
        Some(&[rows, columns]) => [rows, columns, 1, 0],
        Some(&[rows, columns, of_rows, of_columns]) => [rows, columns, of_rows, of_columns],
        _ => return Err(at_line(line, "GCT has the numbers of rows and columns on this line")),
    }
    .map(|size| size as usize);
    grid.rows.drain(..2);
    let found_rows = grid.rows.len().saturating_sub(1 + annotation_rows);
    let found_columns = grid.rows.first().map_or(0, |header| header.extent().saturating_sub(1 + annotation_columns));
    if (found_rows, found_columns) != (rows, columns) || rows == 0 {
        return Err(at_line(
            line,
            format!("the file promises {rows} rows of {columns} columns, but has {found_rows} of {found_columns}"),
        ));
    }
    let left_out: Vec<usize> = grid.rows.drain(1..1 + annotation_rows).map(|row| row.line).collect();
    if !left_out.is_empty() {
        cx.note(format!("the description of the columns, on {}, was left out", named_lines(&left_out)));
    }
    grid.declared = Some(Declared { annotation_columns });
    Ok(grid)
}
