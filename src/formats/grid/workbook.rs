//! One sheet of an Excel or OpenDocument workbook.

use std::io::{self, Cursor, Read};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};
use csv::StringRecord;

use super::{Grid, Row};
use crate::context::{Context, memory};
use crate::error::{Error, Result, bail};
use crate::words::{bytes, exact, listed};

/// The most that a workbook may unpack to.
const MOST_UNPACKED: u64 = 4 << 30;

pub(in crate::formats) fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

/// The sheet with this name or number, or else the first visible one with data; and its name.
pub(in crate::formats) fn read(file: &[u8], sheet: Option<&str>, cx: &Context) -> Result<(Grid, String)> {
    require_room(file, cx)?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(file)).map_err(|_| {
        Error::invalid("the file is an archive, or a workbook that is damaged or locked")
            .with_hint("unpack it, or save the sheet as CSV")
    })?;
    let sheets = book.sheets_metadata().to_vec();
    let all = || listed(sheets.iter().map(|sheet| format!("`{}`", sheet.name)));
    let mut read_sheet = |name: &str| {
        let cells = filled_cells(&mut book, name, cx)
            .map_err(|cause| Error::invalid(format!("the sheet `{name}` cannot be read: {cause}")))?;
        cx.check().and_then(|()| grid(cells, cx))
    };
    if let Some(asked) = sheet {
        let by_name = sheets.iter().find(|sheet| sheet.name.to_lowercase() == asked.to_lowercase());
        let found = by_name.or_else(|| sheets.get(asked.parse::<usize>().ok()?.checked_sub(1)?));
        let name = &found
            .ok_or_else(|| {
                Error::invalid(format!("there is no sheet `{asked}`")).with_hint(format!("the sheets are {}", all()))
            })?
            .name;
        return Ok((read_sheet(name)?, name.clone()));
    }
    let mut taken = None;
    for sheet in
        sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
    {
        let grid = read_sheet(&sheet.name)?;
        // A cover sheet has few cells side by side, and next to no numbers.
        let has_data = grid
            .rows
            .iter()
            .filter(|row| row.from(1).any(|cell| !cell.is_empty() && super::cell::is_datum(cell)))
            .count()
            >= 2;
        if has_data || taken.is_none() && !grid.rows.is_empty() {
            taken = Some((grid, sheet.name.clone()));
        }
        if has_data {
            break;
        }
    }
    let Some((grid, name)) = taken else { bail!("every sheet is empty or hidden") };
    if sheets.len() > 1 {
        cx.note(format!("read the sheet `{name}`; `sheet=` picks one of {}", all()));
    }
    Ok((grid, name))
}

/// Unpacks once without keeping anything, since the sizes that an archive states may be false.
fn require_room(file: &[u8], cx: &Context) -> Result<()> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(file)) else { return Ok(()) };
    let mut size = 0;
    for position in 0..archive.len() {
        let Ok(mut member) = archive.by_index(position) else { continue };
        while let Ok(count @ 1..) = io::copy(&mut member.by_ref().take(1 << 20), &mut io::sink()) {
            cx.check()?;
            size += count;
            if size > MOST_UNPACKED {
                return Err(Error::limit(format!(
                    "it unpacks to more than {}, which is the limit",
                    bytes(MOST_UNPACKED.into())
                )));
            }
        }
    }
    memory::require(3 * u128::from(size), "reading the workbook")
}

/// A cell's row and column, counted from 0, and its text.
type Cell = ((usize, usize), String);

/// As many as were read before the work was cancelled, if it was.
fn filled_cells(book: &mut Sheets<Cursor<&[u8]>>, name: &str, cx: &Context) -> Result<Vec<Cell>, calamine::Error> {
    let Sheets::Xlsx(book) = book else {
        let sheet = book.worksheet_range(name)?;
        let first_row = sheet.start().map_or(0, |(row, _)| row as usize);
        return Ok(sheet.used_cells().map(|(row, column, cell)| ((first_row + row, column), text(cell))).collect());
    };
    // Cell by cell, since one stray cell far down would make a range of gigabytes.
    let mut reader = book.worksheet_cells_reader(name)?;
    let mut cells = Vec::new();
    while let Some(cell) = reader.next_cell()?.filter(|_| !cx.is_cancelled()) {
        let (row, column) = cell.get_position();
        let text = text(&cell.get_value().clone().into());
        cells.extend((!text.is_empty()).then_some(((row as usize, column as usize), text)));
    }
    Ok(cells)
}

fn grid(mut cells: Vec<Cell>, cx: &Context) -> Result<Grid> {
    cells.sort_by_key(|&(place, _)| place);
    let width = cells.iter().map(|&((_, column), _)| column + 1).max().unwrap_or(0);
    let by_row = || cells.chunk_by(|a, b| a.0.0 == b.0.0);
    memory::require(16 * by_row().count() as u128 * width as u128, "the sheet")?;
    let mut rows = Vec::new();
    for cells in by_row() {
        cx.check()?;
        let mut texts = vec![""; width];
        cells.iter().for_each(|((_, column), text)| texts[*column] = text);
        rows.extend(Row::new(cells[0].0.0 + 1, StringRecord::from(texts)));
    }
    Ok(Grid { rows, separator: None })
}

fn text(cell: &Data) -> String {
    match cell {
        Data::Float(number) => {
            let text = exact(*number);
            // A fourth decimal keeps 1.234 from ever being taken for thousands.
            if text.rsplit_once('.').is_some_and(|(_, decimals)| decimals.len() == 3 && !decimals.contains('e')) {
                text + "0"
            } else {
                text
            }
        }
        Data::Bool(truth) => u8::from(*truth).to_string(),
        Data::DateTime(moment) if moment.is_datetime() && (0.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, ..) = moment.to_ymd_hms_milli();
            let time = if (hour, minute) == (0, 0) { String::new() } else { format!(" {hour:02}:{minute:02}") };
            format!("{year}-{month:02}-{day:02}{time}")
        }
        other => other.to_string().trim().to_owned(),
    }
}
