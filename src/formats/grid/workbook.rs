//! One sheet of an Excel or OpenDocument workbook.

use std::io::{self, Cursor, Read};

use calamine::{Reader, SheetType, SheetVisible};

use super::Grid;
use super::sheet::Worksheet;
use crate::context::{Context, memory};
use crate::error::{Error, Result, bail};
use crate::formats::ReadOptions;
use crate::words::{bytes, listed};

/// The most that a workbook may unpack to.
const MOST_UNPACKED: u64 = 4 << 30;

pub(in crate::formats) fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

/// The sheet with this name or number, or else the first visible one with data; and its name.
pub(in crate::formats) fn read(file: &[u8], options: &ReadOptions, cx: &Context) -> Result<(Grid, String)> {
    require_room(file, cx)?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(file)).map_err(|_| {
        Error::invalid("the file is an archive, or a workbook that is damaged or locked")
            .with_hint("unpack it, or save the sheet as CSV")
    })?;
    let sheets = book.sheets_metadata().to_vec();
    let all = || listed(sheets.iter().map(|sheet| format!("`{}`", sheet.name)));
    let mut read_sheet = |name: &str| {
        let sheet = Worksheet::read(&mut book, name, cx)
            .map_err(|cause| Error::invalid(format!("the sheet `{name}` cannot be read: {cause}")))?;
        cx.check().map(|()| sheet)
    };
    if let Some(asked) = &options.sheet {
        let by_name = sheets.iter().find(|sheet| sheet.name.to_lowercase() == asked.to_lowercase());
        let found = by_name.or_else(|| sheets.get(asked.parse::<usize>().ok()?.checked_sub(1)?));
        let name = &found
            .ok_or_else(|| {
                Error::invalid(format!("there is no sheet `{asked}`")).with_hint(format!("the sheets are {}", all()))
            })?
            .name;
        return Ok((read_sheet(name)?.into_grid(options.skip, cx)?, name.clone()));
    }
    let mut taken = None;
    for sheet in
        sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
    {
        let cells = read_sheet(&sheet.name)?;
        let has_data = cells.has_data();
        if has_data || taken.is_none() && !cells.is_empty() {
            taken = Some((cells, sheet.name.clone()));
        }
        if has_data {
            break;
        }
    }
    let Some((cells, name)) = taken else { bail!("every sheet is empty or hidden") };
    if sheets.len() > 1 {
        cx.note(format!("read the sheet `{name}`; `sheet=` picks one of {}", all()));
    }
    Ok((cells.into_grid(options.skip, cx)?, name))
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
