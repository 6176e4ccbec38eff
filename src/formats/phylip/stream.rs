//! A large matrix with one row a line is never held: while one block of its text is parsed into the
//! triangle, in parallel, the next is read.

use super::Header;
use super::matrix::{cut_short, finish, raw_lines, require_length};
use super::matrix_row::{RawLine, RowReader};
use crate::context::{Context, memory};
use crate::data::Distances;
use crate::error::Result;
use crate::formats::input::Input;
use crate::formats::matrix::{Assembly, MatrixLayout, Measure};

const BLOCK_BYTES: usize = 4 << 20;

/// Reads the file that starts with `head`, unless the whole lines in `head` are no such matrix.
pub(in crate::formats) fn read(head: &[u8], input: &mut Input, cx: &Context) -> Result<Option<(Distances, String)>> {
    let head = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    if !head.trim_ascii_start().first().is_some_and(u8::is_ascii_digit) {
        return Ok(None);
    }
    let text = String::from_utf8_lossy(&head[..memchr::memrchr(b'\n', head).unwrap_or(0)]);
    let Some(header) = Header::of(&text).filter(|header| header.sites.is_none()) else { return Ok(None) };
    let lines = raw_lines(&text, &header);
    if !(2..=header.taxa).contains(&lines.len()) {
        return Ok(None);
    }
    // The header is not trusted: no row here has more cells than the text has bytes.
    let mut cells = vec![0.0; header.taxa.min(text.len())];
    let mut fits = |shape: MatrixLayout| {
        lines.iter().enumerate().all(|(row, &line)| {
            let cells = cells.get_mut(..shape.columns(row, header.taxa).len());
            cells.is_some_and(|cells| RowReader::default().read(line, &[], cells).is_ok())
        })
    };
    let Some(shape) = MatrixLayout::ALL.into_iter().find(|&shape| fits(shape)) else { return Ok(None) };
    require_length(&header, input.size().unwrap_or(u64::MAX))?;
    read_blocks(head, input, &header, shape, cx).map(Some)
}

fn read_blocks(
    head: &[u8],
    input: &mut Input,
    header: &Header,
    shape: MatrixLayout,
    cx: &Context,
) -> Result<(Distances, String)> {
    let reader = RowReader::default();
    let mut assembly = Assembly::new(header.taxa, shape, Measure::Distance, cx)?;
    let (mut block, mut next) = (Block::default(), Block::default());
    block.refill(head, 1, input)?;
    let mut after_rows: Option<(usize, Vec<u8>)> = None;
    while !block.lines.is_empty() || !block.is_last {
        let lines: Vec<RawLine> = block.lines().filter(|&(number, _)| number > header.line.number).collect();
        let first = assembly.rows_done();
        let count = lines.len().min(header.taxa - first);
        let read_row = |row: usize, cells: &mut [f64]| {
            let line = lines[row - first];
            reader.read(line, &[], cells).map(|(name, _)| (name, line.0))
        };
        let (refilled, added) = rayon::join(
            || next.refill(block.unfinished(), block.next_number, input),
            || assembly.add_rows(count, read_row),
        );
        refilled.and(added)?;
        after_rows = after_rows.or_else(|| lines.get(count).map(|&(number, line)| (number, line.to_vec())));
        std::mem::swap(&mut block, &mut next);
    }
    if assembly.rows_done() < header.taxa {
        return Err(cut_short(header, assembly.rows_done()));
    }
    finish(assembly, &reader, header, shape, after_rows.as_ref().map(|(number, line)| (*number, &line[..])), cx)
}

#[derive(Default)]
struct Block {
    bytes: Vec<u8>,
    /// The number and place of each line that is whole and not blank.
    lines: Vec<(usize, std::ops::Range<usize>)>,
    /// The start of a line that the next block completes.
    unfinished: std::ops::Range<usize>,
    next_number: usize,
    is_last: bool,
}

impl Block {
    /// Starts with `carried`, which starts line `number`.
    fn refill(&mut self, carried: &[u8], mut number: usize, input: &mut Input) -> Result<()> {
        let size = BLOCK_BYTES.max(2 * carried.len());
        if size > self.bytes.len() {
            memory::require(2 * size as u128, format_args!("line {number}"))?;
            self.bytes = vec![0; size];
        }
        self.bytes[..carried.len()].copy_from_slice(carried);
        let filled = carried.len() + input.fill(&mut self.bytes[carried.len()..])?;
        self.is_last = filled < self.bytes.len();
        self.lines.clear();
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', &self.bytes[..filled]).chain(self.is_last.then_some(filled)) {
            if !self.bytes[start..end].trim_ascii_start().is_empty() {
                self.lines.push((number, start..end));
            }
            (start, number) = (filled.min(end + 1), number + 1);
        }
        (self.unfinished, self.next_number) = (start..filled, number);
        Ok(())
    }

    fn lines(&self) -> impl Iterator<Item = RawLine<'_>> {
        self.lines.iter().map(|(number, place)| (*number, &self.bytes[place.clone()]))
    }

    fn unfinished(&self) -> &[u8] {
        &self.bytes[self.unfinished.clone()]
    }
}
