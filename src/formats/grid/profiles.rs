//! Allele profiles: a row for each sample, and a column for each locus.

use indexmap::IndexSet;
use rayon::prelude::*;

use super::frame::Frame;
use super::headings::plain;
use super::{Row, metadata};
use crate::context::{Context, memory};
use crate::data::{Metadata, Name, Profiles};
use crate::error::{Error, Result};
use crate::formats::rows::named_rows;
use crate::formats::text::is_count;
use crate::formats::{ReadOptions, number};

/// chewBBACA's reasons for calling no allele.
const CODES: [&str; 10] = ["LNF", "PLOT3", "PLOT5", "PLOT", "LOTSC", "NIPH", "NIPHEM", "ALM", "ASM", "PAMA"];
/// What chewBBACA puts before an allele that it has seen for the first time.
const INFERRED: &str = "INF-";
/// The headings of the columns that PubMLST, Enterobase and others put among the loci, in their plain form.
const DESCRIPTIONS: [&str; 10] =
    ["st", "cgst", "rst", "cc", "clonalcomplex", "sequencetype", "lineage", "species", "scheme", "mlstclade"];

enum Allele<'a> {
    Missing,
    Number(u32),
    Named(&'a str),
}

#[inline]
fn allele(cell: &str) -> Option<Allele<'_>> {
    const SHORTEST_HASH: usize = 8;
    // Nearly every cell is a small number.
    let digit = |number: u32, byte: u8| byte.is_ascii_digit().then(|| 10 * number + u32::from(byte - b'0'));
    if let Some(number) = (cell.len() <= 9).then(|| cell.bytes().try_fold(0, digit)).flatten() {
        return Some(if number == 0 { Allele::Missing } else { Allele::Number(number) });
    }
    // A column with empty cells comes from pandas as 12.0.
    let name = cell.strip_prefix(INFERRED).unwrap_or(cell);
    let name = name
        .split_once('.')
        .filter(|(_, zeros)| zeros.bytes().all(|byte| byte == b'0'))
        .map_or(name, |(whole, _)| whole);
    let is_hash = name.len() >= SHORTEST_HASH && name.bytes().all(|byte| byte.is_ascii_hexdigit());
    match name.parse::<u32>() {
        Ok(0) => Some(Allele::Missing),
        Ok(number @ ..Profiles::FIRST_NAMED) => Some(Allele::Number(number)),
        _ if is_hash || name.strip_prefix('*').is_some_and(is_count) => Some(Allele::Named(name)),
        _ if CODES.contains(&name) || number::is_missing(cell) || name.strip_prefix('-').is_some_and(is_count) => {
            Some(Allele::Missing)
        }
        _ => None,
    }
}

/// Whether most cells are alleles, and chewBBACA's codes stand among the numbers of a column.
pub(super) fn is_announced(rows: &[Row]) -> bool {
    const LOOKED_AT: usize = 200;
    let rows = rows.get(1..rows.len().min(LOOKED_AT)).unwrap_or_default();
    let cells = || rows.iter().flat_map(|row| row.from(1));
    let is_code =
        |cell: &str| CODES.contains(&cell) || cell.strip_prefix(INFERRED).is_some_and(|new| allele(new).is_some());
    if !cells().any(is_code) {
        return false;
    }
    let has = |column: usize, test: &dyn Fn(&str) -> bool| rows.iter().any(|row| test(row.cell(column)));
    let others = cells().filter(|cell| allele(cell).is_none()).count();
    others == 0
        || 3 * others < cells().count()
            && (1..rows[0].extent()).any(|column| has(column, &is_code) && has(column, &is_count))
}

/// The profiles, and the columns that are no loci.
pub(super) fn read(frame: &Frame, options: &ReadOptions, cx: &Context) -> Result<(Profiles, Option<Metadata>)> {
    const LOOKED_AT: usize = 50;
    frame.require_width(cx)?;
    frame.mention_doubts(cx);
    let is_description = |&column: &usize| {
        let cells = || frame.column(column).take(LOOKED_AT).filter(|cell| !cell.is_empty());
        let is_wordy = 2 * cells().filter(|cell| allele(cell).is_none()).count() > cells().count();
        DESCRIPTIONS.contains(&plain(&frame.heading(column)).as_str()) || is_wordy
    };
    let (described, loci): (Vec<usize>, Vec<usize>) =
        (1..frame.width).filter(|&column| !frame.is_void(column)).partition(is_description);
    let no_loci = || Error::invalid("no column holds alleles").with_hint("each sample has a row, with its name first");
    if loci.is_empty() {
        return Err(no_loci());
    }
    let lines: Vec<usize> = frame.rows.iter().map(|row| row.line).collect();
    let taxa = named_rows(frame.rows.iter().map(|row| row.name(0).into()).collect(), &lines, options, cx)?;
    memory::require(4 * taxa.len() as u128 * loci.len() as u128, "the profiles")?;
    let mut cells = vec![Profiles::MISSING; taxa.len() * loci.len()];
    let rows = cells.par_chunks_mut(loci.len()).zip(&frame.rows);
    let named: Vec<Result<_>> =
        rows.map(|(cells, row)| cx.check().and_then(|()| read_row(frame, row, &loci, cells))).collect();
    let mut names = IndexSet::<&str>::new();
    for (cells, named) in cells.chunks_mut(loci.len()).zip(named) {
        for (locus, name) in named? {
            cells[locus] = Profiles::FIRST_NAMED + names.insert_full(name).0 as u32;
        }
    }
    let mut sheet = None;
    if !described.is_empty() {
        cx.note(format!("these columns are no loci, and are in .metadata: {}", frame.listed_headings(&described)));
        let columns = metadata::columns(frame, &described, &taxa, options, cx)?;
        sheet = Some(Metadata::new(metadata::key(frame, Some(0)), taxa.clone(), columns));
    }
    let loci = loci.iter().map(|&column| frame.heading(column)).collect();
    Ok((Profiles::new(taxa, loci, cells, names.into_iter().map(Name::from).collect()).ok_or_else(no_loci)?, sheet))
}

/// Fills in the numbered alleles, and gives the others with their loci.
fn read_row<'a>(frame: &Frame, row: &'a Row, loci: &[usize], cells: &mut [u32]) -> Result<Vec<(usize, &'a str)>> {
    let mut named = Vec::new();
    for (locus, &column) in loci.iter().enumerate() {
        match allele(row.cell(column)) {
            Some(Allele::Missing) => {}
            Some(Allele::Number(number)) => cells[locus] = number,
            Some(Allele::Named(name)) => named.push((locus, name)),
            None => {
                let cause = format!("`{}` in the column `{}` is no allele", row.cell(column), frame.heading(column));
                return Err(row
                    .error(cause)
                    .with_hint("an allele is a whole number or a hash, and 0 or - is a missing one"));
            }
        }
    }
    Ok(named)
}
