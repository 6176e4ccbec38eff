//! A matrix that is held in memory: of any shape, and with rows that may be wrapped.

use super::matrix_row::{RawLine, RowReader};
use super::{Header, mention_rest};
use crate::context::Context;
use crate::data::Distances;
use crate::error::{Error, ErrorKind, Result};
use crate::formats::matrix::{Assembly, MatrixLayout, Measure};
use crate::formats::number;
use crate::formats::text::{Line, excerpt, filled_lines, first_word};
use crate::words::counted;

/// How many lines vote on the shape.
const VOTERS: usize = 32;

/// The distances, and a phrase for their layout.
pub(in crate::formats) fn read(
    text: &str,
    header: &Header,
    measure: Measure,
    cx: &Context,
) -> Result<(Distances, String)> {
    require_length(header, text.len() as u64)?;
    let lines = raw_lines(text, header);
    // The failure to report: that of the shape which most lines have, or else the one that came last.
    let mut nearest: Option<((bool, usize), Error)> = None;
    for wraps in [false, true] {
        for shape in MatrixLayout::ALL {
            let mut lines_used = 0;
            match read_as(&lines, header, shape, measure, wraps, &mut lines_used, cx) {
                Ok(found) => return Ok(found),
                Err(error) if error.kind() != ErrorKind::Invalid => return Err(error),
                Err(error) => {
                    let rank = (!wraps && is_favoured(&lines, shape, header.taxa), lines_used);
                    nearest = nearest.filter(|(best, _)| *best >= rank).or(Some((rank, error)));
                }
            }
        }
    }
    Err(nearest.map_or_else(|| cut_short(header, 0), |(_, error)| error))
}

pub(super) fn raw_lines<'a>(text: &'a str, header: &Header) -> Vec<RawLine<'a>> {
    let lines = filled_lines(text).skip_while(|line| line.number <= header.line.number);
    lines.map(|line| (line.number, line.text.as_bytes())).collect()
}

fn is_favoured(lines: &[RawLine], shape: MatrixLayout, taxa: usize) -> bool {
    let words = |line: &[u8]| line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).count();
    let voters = &lines[..lines.len().min(VOTERS).min(taxa)];
    let votes = voters.iter().enumerate().filter(|(row, line)| words(line.1) == 1 + shape.columns(*row, taxa).len());
    2 * votes.count() > voters.len()
}

fn read_as(
    lines: &[RawLine],
    header: &Header,
    shape: MatrixLayout,
    measure: Measure,
    wraps: bool,
    used: &mut usize,
    cx: &Context,
) -> Result<(Distances, String)> {
    let reader = RowReader::default();
    let mut assembly = Assembly::new(header.taxa, shape, measure, cx)?;
    assembly.add_in_turn(|row, cells| {
        let (&first, more) = lines[*used..].split_first().ok_or_else(|| cut_short(header, row))?;
        let (name, wrapped) = reader.read(first, if wraps { more } else { &[] }, cells)?;
        *used += 1 + wrapped;
        Ok((name, first.0))
    })?;
    finish(assembly, &reader, header, shape, lines.get(*used).copied(), cx)
}

/// `next` is the line after the last row.
pub(super) fn finish(
    assembly: Assembly,
    reader: &RowReader,
    header: &Header,
    shape: MatrixLayout,
    next: Option<RawLine>,
    cx: &Context,
) -> Result<(Distances, String)> {
    let naming = if reader.is_strict()? { "strict, " } else { "" };
    let next = next.map(|(number, bytes)| (number, String::from_utf8_lossy(bytes)));
    let next = next.as_ref().map(|(number, text)| Line { number: *number, text });
    if let Some(line) = next.filter(|&line| Header::in_line(line).is_none()) {
        let (name, rest) = first_word(line.text);
        if number::scan(rest.as_bytes(), &mut []).is_ok_and(|count| count > 0 && count >= (header.taxa - 1).min(2)) {
            let promised = counted(header.taxa, "taxon", "taxa");
            return Err(line.error(format!("the header promises {promised}, but `{}` is one more", excerpt(name))));
        }
    }
    let distances = assembly.finish()?;
    next.into_iter().for_each(|line| mention_rest(header, line, cx));
    Ok((distances, format!("PHYLIP, {naming}{}", shape.phrase())))
}

/// Fails if a file of this size cannot hold what the header promises, before any room is made for it.
pub(super) fn require_length(header: &Header, size: u64) -> Result<()> {
    // So few take little room, and their rows show more closely what is wrong.
    const ALWAYS_TRIED: usize = 1000;
    if header.taxa > ALWAYS_TRIED && MatrixLayout::Lower.cells(header.taxa) > u128::from(size) / 2 {
        return Err(header
            .line
            .error(format!("the header promises {} taxa, but the file is far too short for them", header.taxa)));
    }
    Ok(())
}

pub(super) fn cut_short(header: &Header, rows: usize) -> Error {
    let promised = counted(header.taxa, "taxon", "taxa");
    header
        .line
        .error(format!("the header promises {promised}, but the file ends after {}", counted(rows, "row", "rows")))
}
