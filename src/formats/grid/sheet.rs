//! The cells of one sheet of a workbook, as they are shown.

use std::io::Cursor;

use calamine::{Data, DataRef, Dimensions, Reader, Sheets};
use csv::StringRecord;

use super::cell::{is_datum, is_number};
use super::{Grid, Row};
use crate::context::{Context, memory};
use crate::error::{Error, Result};
use crate::words::exact;

/// A row and a column, counted from 0.
type Place = (usize, usize);

#[derive(Default)]
pub(super) struct Worksheet {
    /// Those that are not empty, in order.
    cells: Vec<(Place, String)>,
    /// The first and the last cell of each range that is shown as one.
    merged: Vec<(Place, Place)>,
    /// The first formula that has no result.
    uncomputed: Option<Place>,
    /// The first formula, and whether all have the result 0.
    formulas: Option<(Place, bool)>,
}

/// Such as `AB12`.
fn reference((row, column): Place) -> String {
    let digits = std::iter::successors(Some(column), |rest| (rest / 26).checked_sub(1));
    let letters: Vec<char> = digits.map(|rest| char::from(b'A' + (rest % 26) as u8)).collect();
    format!("{}{}", letters.iter().rev().collect::<String>(), row + 1)
}

impl Worksheet {
    /// With as many cells as were read before the work was cancelled, if it was.
    pub(super) fn read(book: &mut Sheets<Cursor<&[u8]>>, name: &str, cx: &Context) -> Result<Self, calamine::Error> {
        let mut sheet = Self::default();
        let place = |(row, column): (u32, u32)| (row as usize, column as usize);
        let merged: Vec<Dimensions> = match book {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name)?,
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(name)?,
            Sheets::Ods(_) => Vec::new(),
        };
        sheet.merged = merged.into_iter().map(|range| (place(range.start), place(range.end))).collect();
        if let Sheets::Xlsx(book) = book {
            // Cell by cell, since one stray cell far down would make a range of gigabytes.
            let mut reader = book.worksheet_cells_reader(name)?;
            while let Some(cell) = reader.next_cell_with_formula_metadata()?.filter(|_| !cx.is_cancelled()) {
                if cell.formula.is_some() {
                    sheet.uncomputed = sheet.uncomputed.or((cell.value == DataRef::Empty).then_some(place(cell.pos)));
                    sheet.formulas.get_or_insert((place(cell.pos), true)).1 &= cell.value == DataRef::Float(0.0);
                }
                sheet.add(place(cell.pos), &cell.value.into());
            }
        } else {
            let range = book.worksheet_range(name)?;
            let (top, left) = range.start().map_or((0, 0), place);
            range.used_cells().for_each(|(row, column, cell)| sheet.add((top + row, left + column), cell));
        }
        sheet.cells.sort_by_key(|&(place, _)| place);
        Ok(sheet)
    }

    fn add(&mut self, place: Place, cell: &Data) {
        self.cells.extend(Some((place, text(cell))).filter(|(_, text)| !text.is_empty()));
    }

    /// A cover sheet has few cells side by side, and next to no numbers.
    pub(super) fn has_data(&self) -> bool {
        let rows = self.cells.chunk_by(|a, b| a.0.0 == b.0.0);
        let has_datum = |row: &&[(Place, String)]| row.iter().any(|((_, column), text)| *column > 0 && is_datum(text));
        rows.filter(has_datum).count() >= 2 || self.uncomputed.is_some() && self.cells.len() > 2
    }

    pub(super) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The rows below the first `skip`.
    pub(super) fn into_grid(mut self, skip: usize, cx: &Context) -> Result<Grid> {
        const RECOMPUTE: &str = "open the workbook in a spreadsheet program and save it, which computes the formulas";
        if let Some(place) = self.uncomputed.filter(|&(row, _)| row >= skip) {
            return Err(
                Error::invalid(format!("the formula in cell {} has no result", reference(place))).with_hint(RECOMPUTE)
            );
        }
        if let Some((place, true)) = self.formulas {
            cx.warn(format!(
                "every formula, first in cell {}, has the result 0, as if it was never computed; {RECOMPUTE}",
                reference(place)
            ));
        }
        self.cells.retain(|&((row, _), _)| row >= skip);
        let width = self.cells.iter().map(|&((_, column), _)| column + 1).max().unwrap_or(0);
        let by_row = || self.cells.chunk_by(|a, b| a.0.0 == b.0.0);
        memory::require(48 * by_row().count() as u128 * width as u128, "the sheet")?;
        let mut rows: Vec<(usize, Vec<&str>)> = Vec::new();
        for cells in by_row() {
            cx.check()?;
            let mut texts = vec![""; width];
            cells.iter().for_each(|((_, column), text)| texts[*column] = text);
            rows.push((cells[0].0.0, texts));
        }
        let upper_header = self.spread_merged(&mut rows, cx)?;
        let mut rows: Vec<(usize, StringRecord)> = rows.into_iter().map(|(row, texts)| (row, texts.into())).collect();
        if let Some(upper) = upper_header {
            let (line, groups) = rows.remove(upper);
            rows[upper].1 = groups.iter().zip(&rows[upper].1).map(|(group, own)| joined_heading(group, own)).collect();
            cx.note(format!("the headings of rows {} and {} were joined", line + 1, rows[upper].0 + 1));
        }
        let rows = rows.into_iter().filter_map(|(row, cells)| Row::new(row + 1, cells)).collect();
        Ok(Grid { rows, separator: None, declared: None })
    }

    /// Gives each cell of a merged range its text, unless that is a title. Where such ranges group the headings
    /// below them, this gives the position of their row.
    fn spread_merged(&self, rows: &mut [(usize, Vec<&str>)], cx: &Context) -> Result<Option<usize>> {
        let has_numbers = |texts: &[&str]| texts.iter().any(|text| is_number(text));
        let first_numbers = rows.iter().position(|(_, texts)| has_numbers(texts)).unwrap_or(0);
        let margin =
            rows.iter().filter_map(|(_, texts)| texts.iter().position(|text| !text.is_empty())).min().unwrap_or(0);
        let is_nameless: Vec<bool> = rows.iter().map(|(_, texts)| texts[margin].is_empty()).collect();
        let mut upper_header = None;
        let mut first_of_data = None;
        for &((top, left), (bottom, right)) in &self.merged {
            cx.check()?;
            let Ok(first) = rows.binary_search_by_key(&top, |&(row, _)| row) else { continue };
            let text = rows[first].1.get(left).copied().unwrap_or_default();
            if text.is_empty() || rows[first].1.iter().filter(|text| !text.is_empty()).count() == 1 {
                continue;
            }
            if first >= first_numbers {
                first_of_data = first_of_data.or(Some((top, left)));
            } else if right > left
                && (first + 1 < first_numbers || is_nameless[first + 1])
                && rows[first + 1].0 == top + 1
            {
                upper_header = upper_header.max(Some(first));
            }
            for (_, texts) in rows[first..].iter_mut().take_while(|(row, _)| *row <= bottom) {
                texts.iter_mut().take(right + 1).skip(left).for_each(|cell| *cell = text);
            }
        }
        if let Some(place) = first_of_data {
            cx.warn(format!(
                "each cell of a merged range, first at {}, was given the value of the whole",
                reference(place)
            ));
        }
        Ok(upper_header)
    }
}

fn joined_heading(group: &str, own: &str) -> String {
    if group == own { own.to_owned() } else { format!("{group} {own}").trim().to_owned() }
}

fn text(cell: &Data) -> String {
    const SECONDS_A_DAY: f64 = 86_400.0;
    let clock = |seconds: u64| match seconds % 60 {
        0 => format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60),
        rest => format!("{:02}:{:02}:{rest:02}", seconds / 3600, seconds / 60 % 60),
    };
    match cell {
        Data::Float(number) => {
            let text = exact(*number);
            // A fourth decimal keeps 1.234 from ever being taken for thousands.
            let is_doubtful =
                text.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3 && !decimals.contains('e'));
            if is_doubtful { text + "0" } else { text }
        }
        Data::Bool(truth) => u8::from(*truth).to_string(),
        // A time of day, or a span of time.
        Data::DateTime(moment) if !moment.is_datetime() || !(1.0..3e6).contains(&moment.as_f64()) => {
            let sign = if moment.as_f64() < 0.0 { "-" } else { "" };
            format!("{sign}{}", clock((moment.as_f64().abs() * SECONDS_A_DAY).round() as u64))
        }
        Data::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            match (moment.as_f64().fract() * SECONDS_A_DAY).round() as u64 % SECONDS_A_DAY as u64 {
                0 => format!("{year}-{month:02}-{day:02}"),
                seconds => format!("{year}-{month:02}-{day:02} {}", clock(seconds)),
            }
        }
        other => other.to_string().trim().to_owned(),
    }
}
