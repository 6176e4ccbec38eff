//! The rows of a square matrix as text. Threads format the next rows while the last are written.

use std::io::Write;

use crate::context::Context;
use crate::data::Distances;
use crate::error::Result;
use crate::formats::{number, write_failed};

/// The most that a number takes.
const CELL_BYTES: usize = 24;
/// One cache line of the triangle serves this many rows.
const ROWS_AT_ONCE: usize = 8;

/// Writes each row as its label, then a separator before each distance.
pub(in crate::formats) fn write_rows(
    out: &mut dyn Write,
    distances: &Distances,
    labels: &[String],
    separator: u8,
    digits: Option<usize>,
    cx: &Context,
) -> Result<()> {
    let taxa = distances.len();
    let progress = cx.progress("writing", taxa as u64);
    let scribes = rayon::current_num_threads().min(taxa.div_ceil(64));
    let mut scribes: Vec<Scribe> = (0..scribes).map(|_| Scribe::new(taxa, separator, digits)).collect();
    let mut fresh = vec![Text::default(); scribes.len()];
    let mut ready = vec![Text::default(); scribes.len()];
    let round = scribes.len() * ROWS_AT_ONCE;
    for first in (0..taxa + round).step_by(round) {
        rayon::in_place_scope(|scope| {
            for (nth, (scribe, text)) in scribes.iter_mut().zip(&mut fresh).enumerate() {
                let start = taxa.min(first + nth * ROWS_AT_ONCE);
                let labels = &labels[start..taxa.min(start + ROWS_AT_ONCE)];
                scope.spawn(move |_| scribe.format(distances, start, labels, text));
            }
            ready.iter().try_for_each(|text| out.write_all(&text.bytes[..text.length])).map_err(write_failed)
        })?;
        std::mem::swap(&mut fresh, &mut ready);
        progress.advance(round as u64)?;
    }
    Ok(())
}

/// Has room to spare after `length`, so that a cell is copied whole, whatever its length.
#[derive(Clone, Default)]
struct Text {
    bytes: Vec<u8>,
    length: usize,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Formatted {
    bits: u64,
    /// The number, and in the last byte its length, unless it needs that byte too.
    text: [u8; CELL_BYTES],
}

struct Scribe {
    /// Recent numbers by the hash of their bits. Distances from counts of differences repeat often.
    known: Vec<Formatted>,
    /// For each column, the cells of the rows in hand. The triangle has those above the diagonal side by side.
    panel: Vec<[f64; ROWS_AT_ONCE]>,
    separator: u8,
    digits: Option<usize>,
}

impl Scribe {
    fn new(taxa: usize, separator: u8, digits: Option<usize>) -> Self {
        let slots = (4 * taxa).next_power_of_two().min(1 << 15);
        let known = vec![Formatted { bits: f64::NAN.to_bits(), text: [0; CELL_BYTES] }; slots];
        Self { known, panel: vec![[0.0; ROWS_AT_ONCE]; taxa], separator, digits }
    }

    fn format(&mut self, distances: &Distances, first: usize, labels: &[String], text: &mut Text) {
        let taxa = distances.len();
        // So short a loop keeps many of its cache misses under way at once.
        for (column, cells) in self.panel.iter_mut().enumerate().skip(first) {
            match distances.row(column)[first..].first_chunk() {
                Some(stored) => *cells = *stored,
                None => {
                    *cells =
                        std::array::from_fn(
                            |nth| if first + nth < taxa { distances.get(first + nth, column) } else { 0.0 },
                        )
                }
            }
        }
        let room = labels.iter().map(|label| label.len() + taxa * (CELL_BYTES + 1) + 1).sum();
        text.bytes.resize(text.bytes.len().max(room), 0);
        let bytes = &mut text.bytes[..];
        let mut end = 0;
        let mask = self.known.len() - 1;
        for (nth, label) in labels.iter().enumerate().take(ROWS_AT_ONCE) {
            bytes[end..][..label.len()].copy_from_slice(label.as_bytes());
            end += label.len();
            let before = distances.row(first + nth)[..first].iter().copied();
            before.chain(self.panel[first..].iter().map(|cells| cells[nth])).for_each(|distance| {
                let bits = distance.to_bits();
                let known = &mut self.known[(bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize & mask];
                if known.bits != bits {
                    known.set(distance, self.digits);
                }
                let cell = &mut bytes[end..][..=CELL_BYTES];
                cell[0] = self.separator;
                cell[1..].copy_from_slice(&known.text);
                end += 1 + known.length();
            });
            bytes[end] = b'\n';
            end += 1;
        }
        text.length = end;
    }
}

impl Formatted {
    #[inline(never)]
    fn set(&mut self, distance: f64, digits: Option<usize>) {
        let mut buffer = zmij::Buffer::new();
        let shortest = number::shortest(&mut buffer, number::to_digits(distance, digits)).as_bytes();
        self.text[CELL_BYTES - 1] = shortest.len() as u8;
        self.text[..shortest.len()].copy_from_slice(shortest);
        self.bits = distance.to_bits();
    }

    /// A digit in the last byte counts as more than any length.
    fn length(&self) -> usize {
        usize::from(self.text[CELL_BYTES - 1]).min(CELL_BYTES)
    }
}
