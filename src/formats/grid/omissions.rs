//! The lines and columns of a grid that are not read. Each is named, and none may look like data.

use super::Row;
use super::cell::{is_datum, is_number};
use crate::context::Context;
use crate::error::Result;
use crate::formats::number;
use crate::formats::text::{excerpt, named_lines};

/// So many lines may stand around a small table that has a header, without being most of its file.
const MOST_TITLES: usize = 8;
const MOST_NOTES: usize = 3;

#[derive(Default)]
pub(super) struct Omissions {
    pub(super) comments: Vec<usize>,
    pub(super) titles: Vec<Row>,
    /// Units or weights, below the header.
    pub(super) second_header: Option<usize>,
    pub(super) repeated_headers: Vec<usize>,
    pub(super) notes: Vec<Row>,
    pub(super) has_row_numbers: bool,
}

/// The cells of a row, were they parted in another way than the others.
fn words(row: &Row) -> Vec<&str> {
    row.from(0).flat_map(|cell| cell.split([' ', '\t', ',', ';', '|'])).filter(|word| !word.is_empty()).collect()
}

/// Whether a row without a separator ends in data that another separator parts from its name.
pub(super) fn hides_cells(row: &Row) -> bool {
    row.len() == 1 && matches!(words(row)[..], [_, .., last] if is_datum(last))
}

/// Whether a row is a name and numbers, as the kept ones are, however it is parted.
fn is_like_data(row: &Row, kept: &[Row], width: usize) -> bool {
    let words = words(row);
    let is_cell = |word: &&&str| is_number(word) || number::is_missing(word);
    let cells = words.iter().skip(1).rev().take_while(is_cell).count();
    let numbers = words.iter().skip(1).filter(|word| is_number(word)).count();
    let longest_name =
        kept.iter().take(1000).map(|row| row.cell(0).split_whitespace().count()).max().unwrap_or(0).max(1);
    numbers > 0 && cells >= width.saturating_sub(1).clamp(1, 2) && words.len() - cells <= longest_name
        || numbers >= 3 && 3 * numbers >= 2 * words.len()
}

impl Omissions {
    /// Fails if what was left out could be data, and otherwise names it.
    pub(super) fn account(&self, kept: &[Row], width: usize, has_header: bool, cx: &Context) -> Result<()> {
        // Above a header stand settings such as "Cycles,40", and titles such as "Table 1".
        let is_lost = |row: &&Row| match has_header {
            true => row.from(1).filter(|cell| is_number(cell)).count() >= 2,
            false => {
                (row.filled() > 1 || width > 2) && is_like_data(row, kept, width)
                    || row.filled() == 2 && row.has_numbers()
            }
        };
        let skipping =
            || format!("if it is a title, `skip={}` leaves it out", self.titles.last().map_or(0, |row| row.line));
        if let Some(row) = self.titles.iter().find(is_lost) {
            let cause = format!("`{}` looks like data, but does not fit the rows below it", excerpt(row.cell(0)));
            return Err(row.error(cause).with_hint(skipping()));
        }
        if let Some(row) = self.notes.iter().find(|row| is_like_data(row, kept, width)) {
            let cause = format!(
                "`{}` looks like data, but is not parted into cells as the rows above it are",
                excerpt(row.cell(0))
            );
            return Err(row
                .error(cause)
                .with_hint("use one separator throughout; a line that starts with # is a comment"));
        }
        let lines = |rows: &[Row]| rows.iter().map(|row| row.line).collect::<Vec<_>>();
        let commenting = "a line that starts with # is a comment".to_owned();
        for (rows, most, hint) in [(&self.titles, MOST_TITLES, skipping()), (&self.notes, MOST_NOTES, commenting)] {
            if rows.len() > kept.len().max(if has_header { most } else { 1 }) {
                let cause = format!(
                    "most of the file would be left out as no part of its table: {}",
                    named_lines(&lines(rows))
                );
                return Err(rows[0].error(cause).with_hint(hint));
            }
        }
        let prose: Vec<usize> =
            lines(&self.titles).into_iter().chain(self.second_header).chain(lines(&self.notes)).collect();
        let mut comments = self.comments.clone();
        comments.sort_unstable();
        for (lines, one, many) in [
            (&prose, "a title or note", "titles or notes"),
            (&comments, "a comment", "comments"),
            (&self.repeated_headers, "a repeat of the header", "repeats of the header"),
        ] {
            match lines.len() {
                0 => {}
                1 => cx.note(format!("{} was taken for {one}", named_lines(lines))),
                _ => cx.note(format!("{} were taken for {many}", named_lines(lines))),
            }
        }
        if self.has_row_numbers {
            cx.note("the first column only numbers the rows, and was left out");
        }
        Ok(())
    }
}
