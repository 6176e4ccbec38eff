//! Whether the first row is a header, and what stands below the data.

use super::cell::{is_datum, is_number, is_state};
use super::frame::{Frame, usual_extent};
use super::headings::heads_names;
use super::{Row, Separator};
use crate::error::Result;
use crate::formats::{ReadOptions, Wanted, number};

impl Frame {
    pub(super) fn take_header(&mut self, options: &ReadOptions) -> Result<()> {
        if self.separator == Some(Separator::Spaces) && self.rows[0].cell(0) == "#" {
            self.rows[0].skipped += 1;
        }
        let is_graph = options.wanted == Some(Wanted::Graph);
        let body_width = usual_extent(&self.rows[1..]);
        // R leaves out the heading of the names, and its separator too.
        let first = &self.rows[0];
        let is_one_short = first.len() + 1 == body_width && !first.cell(0).is_empty() && !(is_graph && body_width == 2);
        let has_header =
            options.header.unwrap_or_else(|| self.declared.is_some() || is_one_short || self.judge_first_row(options));
        if has_header {
            let first = self.rows.remove(0);
            if self.rows.is_empty() {
                return Err(first.error("there is a header, but no row below it"));
            }
            let corner = is_one_short.then(String::new);
            let header: Vec<String> =
                corner.into_iter().chain((0..first.len()).map(|column| first.name(column).to_owned())).collect();
            let headed = header.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1);
            self.width = headed.max(body_width.min(header.len()));
            self.header = Some(header[..self.width].to_vec());
            if self.declared.is_some() {
                return Ok(());
            }
            self.drop_repeats(&first);
            self.drop_second_header();
        }
        if !is_graph && !self.announces_edges() {
            self.drop_notes();
        }
        self.drop_index();
        Ok(())
    }

    fn judge_first_row(&mut self, options: &ReadOptions) -> bool {
        let first = &self.rows[0];
        let below = &self.rows[1..self.rows.len().min(21)];
        let mostly = |column: usize, test: fn(&str) -> bool| {
            let cells = below.iter().map(|row| row.cell(column)).filter(|cell| !number::is_missing(cell));
            2 * cells.clone().filter(|cell| test(cell)).count() > cells.count()
        };
        let stands_out = |column: usize| {
            let cell = first.cell(column);
            !number::is_missing(cell)
                && (!is_number(cell) && mostly(column, is_number) || !is_datum(cell) && mostly(column, is_state))
        };
        let names_rows = below.len() >= 2
            && first.extent() > 2
            && below.iter().zip(first.from(1)).all(|(row, heading)| row.cell(0) == heading);
        let is_text = !first.has_numbers() && !below.iter().any(Row::has_numbers);
        if first.cell(0).is_empty()
            || heads_names(first.cell(0))
            || (1..first.extent()).any(stands_out)
            || names_rows && !is_text
        {
            return true;
        }
        // The one column of a list of numbers.
        if self.width == 1 && stands_out(0) {
            return true;
        }
        // Times and doses rise from column to column, and words that head a column do not recur in it.
        let rises = |row: &Row| {
            let numbers: Option<Vec<f64>> = row.from(1).map(number::parse).collect();
            numbers.is_some_and(|numbers| numbers.len() >= 3 && numbers.is_sorted_by(|a, b| a < b))
        };
        let is_whole = first.from(1).all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()));
        let is_scale = rises(first) && is_whole && 4 * below.iter().filter(|row| rises(row)).count() < below.len();
        let recurs = |column: usize| self.rows[1..].iter().any(|row| row.cell(column) == first.cell(column));
        let is_wording = options.wanted == Some(Wanted::Alignment)
            && self.width > 2
            && !first.from(1).any(is_datum)
            && !(1..first.extent()).any(recurs);
        let is_header = is_scale || is_wording;
        let (what, other) =
            if is_header { ("a header", "header=false") } else { ("data, not a header", "header=true") };
        self.doubt = Some(format!("line {} was taken for {what}; `{other}` says otherwise", first.line));
        is_header
    }

    /// A row of units, or the weights of Eisen's Cluster, may follow the header, and pandas gives the heading of
    /// the names a row of its own.
    fn drop_second_header(&mut self) {
        let [second, below @ ..] = &self.rows[..] else { return };
        let is_units = second.cell(0).is_empty() && !second.has_numbers();
        let is_index_name = second.extent() == 1
            && self.corner().is_empty()
            && heads_names(second.cell(0))
            && !self.header.iter().flatten().any(|heading| heading == second.cell(0));
        let is_weights = second.cell(0) == "EWEIGHT";
        if (is_units || is_index_name || is_weights) && below.first().is_some_and(Row::has_numbers) {
            self.omissions.second_header = Some(self.rows.remove(0).line);
        }
    }

    /// Files that were joined repeat their header.
    fn drop_repeats(&mut self, header: &Row) {
        let repeats = |row: &Row| row.from(0).eq(header.from(0));
        if !header.from(1).all(is_number) && !self.rows.iter().all(repeats) {
            self.omissions.repeated_headers =
                self.rows.extract_if(.., |row| repeats(row)).map(|row| row.line).collect();
        }
    }

    /// Drops the notes below the data: lines that stand apart, or that have no separator.
    fn drop_notes(&mut self) {
        if self.width < 2
            || !self.rows.iter().take(100).any(|row| row.from(1).any(|cell| !cell.is_empty() && is_datum(cell)))
        {
            return;
        }
        let is_heading = |row: &Row| self.header.iter().flatten().any(|heading| heading == row.name(0));
        let is_note = |row: &&Row| match self.separator {
            Some(Separator::Spaces) => {
                row.extent() != self.width && !is_heading(row) && (row.extent() == 1 || !row.from(1).all(is_datum))
            }
            _ => row.filled() == 1 && !is_heading(row),
        };
        let tail = self.rows.len() - self.rows[1..].iter().rev().take_while(is_note).count();
        let is_prose = |row: &Row| row.len() == 1 && row.cell(0).contains(' ');
        if let Some(start) =
            (tail..self.rows.len()).find(|&row| self.rows[row].follows_blank || is_prose(&self.rows[row]))
        {
            self.omissions.notes = self.rows.split_off(start);
        }
    }

    /// R and pandas write an unnamed column of row numbers before the names.
    fn drop_index(&mut self) {
        let Some(header) = self.header.as_mut().filter(|header| header.len() > 2 && header[0].is_empty()) else {
            return;
        };
        let is_numbered = |row: &Row| row.cell(0).parse::<usize>().is_ok();
        let are_names = heads_names(&header[1])
            || self.rows.iter().any(|row| !is_datum(row.cell(1)))
                && !self.rows.iter().any(|row| is_number(row.cell(1)));
        let is_pair_list =
            header.len() == 4 && self.rows.iter().all(|row| !is_number(row.cell(1)) && is_number(row.cell(3)));
        if (are_names || is_pair_list) && self.rows.iter().all(is_numbered) {
            header.remove(0);
            self.rows.iter_mut().for_each(|row| row.skipped += 1);
            self.width -= 1;
            self.omissions.has_row_numbers = true;
        }
    }
}
