//! The quick distances, from 0 to 1, that guide trees are built from.

use rayon::prelude::*;

use crate::context::memory;
use crate::data::Coding;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::pairwise::{common_bits, shared_and_equal};

/// Each run of `length` known states as a number, with the position of its last state.
pub(super) fn words(
    row: impl Iterator<Item = Option<usize>>,
    states: usize,
    length: usize,
) -> impl Iterator<Item = (usize, u64)> {
    let bits = states.next_power_of_two().ilog2();
    let mask = u64::MAX >> 64u32.saturating_sub(bits * length as u32).min(63);
    let (mut word, mut known) = (0, 0);
    row.enumerate().filter_map(move |(position, state)| {
        (word, known) = state.map_or((0, 0), |state| ((word << bits | state as u64) & mask, known + 1));
        (known >= length).then_some((position, word))
    })
}

/// Which short words each sequence has, hashed into a set of bits.
pub(super) struct WordSets {
    word_length: usize,
    width: usize,
    sets: Vec<u64>,
    counts: Vec<f64>,
    isa: Isa,
}

impl WordSets {
    pub(super) fn new(rows: &[Vec<u8>], coding: &Coding) -> Result<Self> {
        let states = coding.states().len();
        let mean = rows.iter().map(Vec::len).sum::<usize>() / rows.len();
        // Several times more possible words than a sequence has, so that few are shared by chance.
        let room = (4 * mean).max(16);
        let word_length = (room as f64).log(states.max(2) as f64).ceil() as usize;
        let bits = room.next_power_of_two().max(512);
        memory::require(rows.len() as u128 * bits as u128 / 8, "comparing the sequences")?;
        let mut sets = vec![0; rows.len() * bits / 64];
        let fill = |(set, row): (&mut [u64], &Vec<u8>)| {
            for (_, word) in words(row.iter().map(|&cell| coding.state(cell)), states, word_length) {
                let bit = (word.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits.ilog2())) as usize;
                set[bit / 64] |= 1 << (bit % 64);
            }
            set.iter().map(|word| f64::from(word.count_ones())).sum()
        };
        let counts = sets.par_chunks_mut(bits / 64).zip(rows).map(fill).collect();
        Ok(Self { word_length, width: bits / 64, sets, counts, isa: Isa::chosen() })
    }

    /// The share of differing sites that would leave as many of the shorter sequence's words in the longer.
    pub(super) fn distance(&self, a: usize, b: usize) -> f64 {
        let set = |row: usize| &self.sets[row * self.width..][..self.width];
        let common = common_bits(self.isa, set(a), set(b)) as f64;
        let most = self.counts[a].min(self.counts[b]);
        let by_chance = 0.5 * self.counts[a] * self.counts[b] / (64 * self.width) as f64;
        let kept = (common - by_chance) / (most - by_chance);
        if kept > 0.0 { 1.0 - kept.powf(1.0 / self.word_length as f64) } else { 1.0 }
    }
}

/// The rows of a rough alignment, ready to be compared.
pub(super) struct RoughRows {
    /// The columns that more than a few rows use. A cell is its state, or a gap if it has no single one.
    cells: Vec<Vec<u8>>,
    /// Of each row, all its residues and those that have no single state.
    lengths: Vec<usize>,
    unknown: Vec<usize>,
    median_length: usize,
    isa: Isa,
}

impl RoughRows {
    pub(super) fn new(mut aligned: Vec<Vec<u8>>, rows: &[Vec<u8>], coding: &Coding) -> Self {
        /// A column is left out if at most one row in so many has a residue in it.
        const RARE: usize = 50;
        let mut filled = vec![0; aligned[0].len()];
        for row in &aligned {
            filled.iter_mut().zip(row).for_each(|(count, &cell)| *count += u32::from(cell != Coding::GAP));
        }
        let kept: Vec<usize> = (0..filled.len()).filter(|&site| filled[site] as usize * RARE > rows.len()).collect();
        let plain: [u8; 256] =
            std::array::from_fn(|cell| coding.state(cell as u8).map_or(Coding::GAP, |state| state as u8));
        aligned.par_iter_mut().for_each(|row| *row = kept.iter().map(|&site| plain[usize::from(row[site])]).collect());
        let lengths: Vec<usize> = rows.iter().map(Vec::len).collect();
        let unknown = rows.par_iter().map(|row| row.len() - known_residues(row, coding)).collect();
        let median_length = *lengths.clone().select_nth_unstable(rows.len() / 2).1;
        Self { cells: aligned, lengths, unknown, median_length, isa: Isa::chosen() }
    }

    /// The share of differences where both rows have known residues.
    ///
    /// Rows that barely overlap can agree by chance. So each site by which their overlap falls short of
    /// the longer, or of a typical row if that is less, counts as half a difference.
    pub(super) fn distance(&self, a: usize, b: usize) -> f64 {
        let (shared, equal) = shared_and_equal(self.isa, &self.cells[a], &self.cells[b], Coding::GAP);
        let expected = self.lengths[a].max(self.lengths[b]).min(self.median_length);
        let shortfall = expected.saturating_sub(shared + self.unknown[a] + self.unknown[b]);
        1.0 - equal as f64 / (shared as f64 + shortfall as f64 / 2.0).max(1.0)
    }
}

/// How many cells have a single state.
pub(super) fn known_residues(row: &[u8], coding: &Coding) -> usize {
    row.iter().filter(|&&cell| coding.state(cell).is_some()).count()
}
