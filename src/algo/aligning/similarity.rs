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

/// The share of differences where two aligned rows both have residues, of which the shorter has `length`.
pub(super) fn aligned_distance(isa: Isa, a: &[u8], b: &[u8], length: usize) -> f64 {
    // Rows that barely overlap can agree by chance, so the sites that they fall short by count as differences.
    const TRUSTED_OVERLAP: usize = 30;
    let (shared, equal) = shared_and_equal(isa, a, b, Coding::GAP);
    1.0 - equal as f64 / shared.max(length.clamp(1, TRUSTED_OVERLAP)) as f64
}
