//! An alignment as bit planes, and the counts for all its pairs.

use rayon::prelude::*;

use crate::context::{Context, memory};
use crate::data::{Alignment, Alphabet, Distances};
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::pair_counts::{BLOCK, BlockCounts, Lanes, count_block, tally};

/// The blocks of rows in one task, which share each block of columns while it is in the cache.
const TASK_BLOCKS: usize = 4;

/// What two rows have at the sites where both have a state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Counts {
    pub(super) compared: f64,
    pub(super) differences: f64,
    /// These two are counted only for DNA, and only if asked for.
    pub(super) transversions: f64,
    pub(super) purine_transitions: f64,
}

/// How finely differences between bases are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    Differences,
    Transversions,
    BothTransitions,
}

type Kernel = fn(Isa, &[Lanes], &[Lanes], &mut BlockCounts);

pub(super) struct Packed {
    taxa: usize,
    sites: usize,
    /// Block after block, each `block_length` long.
    lanes: Vec<Lanes>,
    block_length: usize,
    kernel: Kernel,
    counts_compared: bool,
}

impl Packed {
    pub(super) fn new(alignment: &Alignment, detail: Detail, cx: &Context) -> Result<Self> {
        let coding = alignment.coding();
        let bits = if coding.states().len() <= 4 { 2 } else { 5 };
        // The low bit of a base says whether it is a pyrimidine: A, C, G, T are 0, 1, 2, 3.
        let codes: [u8; 256] =
            std::array::from_fn(|cell| coding.state(cell as u8).map_or(0, |state| state as u8 | 1 << bits));
        let taxa = alignment.taxa().len();
        let sites = alignment.sites();
        let block_length = sites.div_ceil(64).max(1) * (bits + 1);
        let mut lanes = vec![Lanes::default(); taxa.div_ceil(BLOCK) * block_length];
        let blocks = lanes.par_chunks_mut(block_length).zip(alignment.rows().par_chunks(BLOCK));
        let known = blocks
            .map(|(block, rows)| cx.check().map(|()| pack_block(rows, &codes, bits + 1, block)))
            .sum::<Result<usize>>()?;
        let detail = if alignment.alphabet() == Alphabet::Dna { detail } else { Detail::Differences };
        let counts_compared = detail != Detail::Differences || known < taxa * sites;
        let kernel: Kernel = match (bits, counts_compared) {
            _ if detail == Detail::BothTransitions => count_block::<3, 4>,
            _ if detail == Detail::Transversions => count_block::<3, 3>,
            (2, false) => count_block::<3, 1>,
            (2, true) => count_block::<3, 2>,
            (_, false) => count_block::<6, 1>,
            (_, true) => count_block::<6, 2>,
        };
        Ok(Self { taxa, sites, lanes, block_length, kernel, counts_compared })
    }

    /// For rows of numbers, where 0 is a missing cell.
    pub(super) fn of_numbers(cells: &[u32], sites: usize, cx: &Context) -> Result<Self> {
        let all_bits = cells.iter().fold(0, |bits, &cell| bits | cell);
        let (planes, kernel): (usize, Kernel) = match u32::BITS - all_bits.leading_zeros() {
            ..=5 => (6, count_block::<6, 2>),
            6..=8 => (9, count_block::<9, 2>),
            9..=10 => (11, count_block::<11, 2>),
            11..=12 => (13, count_block::<13, 2>),
            13..=16 => (17, count_block::<17, 2>),
            _ => (33, count_block::<33, 2>),
        };
        let taxa = cells.len() / sites;
        let block_length = sites.div_ceil(64) * planes;
        let mut lanes = vec![Lanes::default(); taxa.div_ceil(BLOCK) * block_length];
        let blocks = lanes.par_chunks_mut(block_length).zip(cells.par_chunks(BLOCK * sites));
        blocks.try_for_each(|(block, rows)| cx.check().map(|()| pack_numbers(rows.chunks(sites), planes, block)))?;
        Ok(Self { taxa, sites, lanes, block_length, kernel, counts_compared: true })
    }

    fn block(&self, block: usize) -> &[Lanes] {
        &self.lanes[block * self.block_length..][..self.block_length]
    }

    /// The lower triangle of `distance` of each pair's counts.
    pub(super) fn triangle(&self, isa: Isa, distance: impl Fn(Counts) -> f64 + Sync, cx: &Context) -> Result<Vec<f64>> {
        let mut triangle = memory::triangle(self.taxa)?;
        let progress = cx.progress("distances", triangle.len() as u64);
        // Without gaps a distance depends on the differences alone, and a table spares the logarithms.
        let tabled = if self.counts_compared || triangle.len() < self.sites { 0 } else { self.sites + 1 };
        let complete =
            |differences| Counts { compared: self.sites as f64, differences: differences as f64, ..Counts::default() };
        let table: Vec<f64> = (0..tabled).map(|differences| distance(complete(differences))).collect();
        let mut rows = Distances::split_rows(&mut triangle, self.taxa);
        rows.par_chunks_mut(TASK_BLOCKS * BLOCK).enumerate().rev().with_max_len(1).try_for_each(|(task, rows)| {
            let mut counts = BlockCounts::default();
            for column_block in 0..(task + 1) * TASK_BLOCKS {
                cx.check()?;
                let row_blocks = rows.chunks_mut(BLOCK).zip(task * TASK_BLOCKS..);
                for (rows, row_block) in row_blocks.filter(|&(_, row_block)| row_block >= column_block) {
                    (self.kernel)(isa, self.block(row_block), self.block(column_block), &mut counts);
                    for (row, tallies) in rows.iter_mut().zip(&counts) {
                        for (lane, cell) in row[column_block * BLOCK..].iter_mut().take(BLOCK).enumerate() {
                            *cell = match table.get(tallies[tally::DIFFERENCES].0[lane] as usize) {
                                Some(&known) => known,
                                None => distance(self.counts(tallies, lane)),
                            };
                        }
                    }
                }
            }
            progress.advance(rows.iter().map(|row| row.len() as u64).sum())
        })?;
        Ok(triangle)
    }

    #[inline]
    fn counts(&self, tallies: &[Lanes; 4], lane: usize) -> Counts {
        let count = |tally: usize| tallies[tally].0[lane] as i64 as f64;
        Counts {
            compared: if self.counts_compared { count(tally::COMPARED) } else { self.sites as f64 },
            differences: count(tally::DIFFERENCES),
            transversions: count(tally::TRANSVERSIONS),
            purine_transitions: count(tally::PURINE_TRANSITIONS),
        }
    }
}

/// One bit of each of 64 bytes.
#[inline]
fn plane_of(bytes: &[u8; 64], bit: usize) -> u64 {
    /// Multiplying by this gathers the low bits of eight bytes in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    let gathered = |eight: &[u8; 8]| (u64::from_le_bytes(*eight) >> bit & LOW_BITS).wrapping_mul(GATHER) >> 56;
    bytes.as_chunks().0.iter().fold(0, |bits, eight| bits << 8 | gathered(eight))
}

fn pack_numbers<'a>(rows: impl Iterator<Item = &'a [u32]>, planes: usize, block: &mut [Lanes]) {
    for (lane, row) in rows.enumerate() {
        for (cells, words) in row.chunks(64).zip(block.chunks_mut(planes)) {
            let mut bytes = [0; 64];
            for (byte, words) in words[..planes - 1].chunks_mut(8).enumerate() {
                bytes.iter_mut().zip(cells).for_each(|(own, &cell)| *own = (cell >> (8 * byte)) as u8);
                words.iter_mut().enumerate().for_each(|(bit, word)| word.0[lane] = plane_of(&bytes, bit));
            }
            bytes.iter_mut().zip(cells).for_each(|(own, &cell)| *own = u8::from(cell != 0));
            words[planes - 1].0[lane] = plane_of(&bytes, 0);
        }
    }
}

/// Packs up to eight rows, and counts their cells that have a state.
fn pack_block(rows: &[Vec<u8>], codes: &[u8; 256], planes: usize, block: &mut [Lanes]) -> usize {
    let mut known = 0;
    for (lane, row) in rows.iter().enumerate() {
        for (cells, words) in row.chunks(64).zip(block.chunks_mut(planes)) {
            let mut coded = [0; 64];
            coded.iter_mut().zip(cells).for_each(|(code, &cell)| *code = codes[usize::from(cell)]);
            for (plane, word) in words.iter_mut().enumerate() {
                word.0[lane] = plane_of(&coded, plane);
            }
            known += words[planes - 1].0[lane].count_ones() as usize;
        }
    }
    known
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::seq::IndexedRandom;

    use super::*;
    use crate::data::Taxa;
    use crate::testing::{any_random, cases, context};

    fn counted_site_by_site(alignment: &Alignment, i: usize, j: usize) -> Counts {
        let state = |&cell: &u8| alignment.coding().state(cell).map(|state| alignment.coding().states()[state]);
        let pairs: Vec<(u8, u8)> =
            alignment.row(i).iter().zip(alignment.row(j)).filter_map(|(a, b)| state(a).zip(state(b))).collect();
        let count = |test: &dyn Fn(u8, u8) -> bool| pairs.iter().filter(|&&(a, b)| test(a, b)).count() as f64;
        let purine = |base| b"AG".contains(&base);
        Counts {
            compared: pairs.len() as f64,
            differences: count(&|a, b| a != b),
            transversions: count(&|a, b| purine(a) != purine(b)),
            purine_transitions: count(&|a, b| a != b && purine(a) && purine(b)),
        }
    }

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn packed_counts_are_the_plain_counts(
            taxa in 1..45usize,
            sites in 0..200usize,
            flavour in 0..6usize,
            level in 0..3usize,
            mut random in any_random(),
        ) {
            let (alphabet, symbols): (_, &[u8]) = [
                (Alphabet::Dna, &b"ACGT"[..]),
                (Alphabet::Dna, b"ACGTURN-?"),
                (Alphabet::Protein, b"ARNDCQEGHILKMFPSTWYV"),
                (Alphabet::Protein, b"AVWYXB-"),
                (Alphabet::Binary, b"01?"),
                (Alphabet::Standard, b"0123456789ABCDEFGHIJKLMNOPQRSTUV-"),
            ][flavour];
            let rows: Vec<Vec<u8>> =
                (0..taxa).map(|_| (0..sites).map(|_| *symbols.choose(&mut random).unwrap()).collect()).collect();
            let alignment = Alignment::new(Taxa::numbered("t", taxa), &rows, Some(alphabet)).unwrap();
            let packed = Packed::new(
                &alignment,
                [Detail::Differences, Detail::Transversions, Detail::BothTransitions][level],
                &context(),
            )
            .unwrap();
            let weight =
                |least: usize, weight: f64| if level >= least && alphabet == Alphabet::Dna { weight } else { 0.0 };
            let digits = |counts: Counts| {
                counts.compared
                    + 1e3 * counts.differences
                    + weight(1, 1e6) * counts.transversions
                    + weight(2, 1e9) * counts.purine_transitions
            };
            let wanted =
                Distances::from_fn(alignment.taxa().clone(), |i, j| digits(counted_site_by_site(&alignment, i, j)));
            for isa in Isa::available() {
                prop_assert_eq!(&packed.triangle(isa, digits, &context()).unwrap(), wanted.triangle());
            }
        }
    }
}
