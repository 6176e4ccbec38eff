//! Finding the rows of DNA that were read from the other strand, by the words that they share with the rest.

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::similarity::{known_residues, words};
use crate::context::Context;
use crate::data::Coding;
use crate::error::Result;

/// A long row is judged by this many pieces, each of this length.
const PIECES: usize = 64;
const PIECE_LENGTH: usize = 64;
/// How many more words must speak for the other strand than chance would explain.
const MARGIN: usize = 4;
/// Rows stop adding words once there are this many for each base of the longest.
const WORDS_PER_BASE: usize = 16;

/// The words of rows that lie on one strand.
pub(super) struct Strand<'a> {
    coding: &'a Coding,
    word_length: usize,
    /// For the lesser of a word and its reverse complement, how much more often it was seen than the greater.
    votes: FxHashMap<u64, i32>,
}

impl<'a> Strand<'a> {
    pub(super) fn of_row(row: &[u8], coding: &'a Coding) -> Self {
        // About one word in a thousand is found in an unrelated row.
        let word_length = ((1000 * row.len()).max(1).ilog2() as usize).div_ceil(2).min(31);
        let mut strand = Self { coding, word_length, votes: FxHashMap::default() };
        strand.add(row, 1);
        strand
    }

    /// For each word, the lesser of it and its reverse complement, and 1 or −1 for which it is.
    fn signed_words<'b>(&self, row: &'b [u8]) -> impl Iterator<Item = (u64, i32)> + use<'a, 'b> {
        const LOW_BITS: u64 = 0x5555_5555_5555_5555;
        let coding = self.coding;
        let length = self.word_length;
        words(row.iter().map(|&cell| coding.state(cell)), 4, length).map(move |(_, word)| {
            // In the order ACGT, a base's complement has the opposite bits.
            let mirrored = (!word).reverse_bits();
            let other = ((mirrored & LOW_BITS) << 1 | mirrored >> 1 & LOW_BITS) >> (64 - 2 * length);
            (word.min(other), other.cmp(&word) as i32)
        })
    }

    fn add(&mut self, row: &[u8], direction: i32) {
        for (word, sign) in self.signed_words(row) {
            *self.votes.entry(word).or_default() += sign * direction;
        }
    }

    /// 1 for a row on this strand, −1 for one on the other, and 0 where the words do not tell.
    pub(super) fn direction(&self, row: &[u8]) -> i32 {
        let spacing = row.len().div_ceil(PIECES * PIECE_LENGTH);
        let pieces =
            if spacing > 1 { row.chunks(PIECE_LENGTH).step_by(spacing) } else { row.chunks(usize::MAX).step_by(1) };
        let mut with = 0;
        let mut against = 0;
        for (word, sign) in pieces.flat_map(|piece| self.signed_words(piece)) {
            let vote = sign * self.votes.get(&word).copied().unwrap_or_default();
            with += usize::from(vote > 0);
            against += usize::from(vote < 0);
        }
        // Overlapping words are found together, so chance strays farther than it would for single ones.
        let margin = MARGIN + (16 * with.min(against)).isqrt() + row.len().min(PIECES * PIECE_LENGTH) / 100;
        i32::from(with > against + margin) - i32::from(against > with + margin)
    }
}

/// For each row, whether it runs against most of the others, or in a tie against the first.
pub(super) fn reversed_rows(rows: &[Vec<u8>], coding: &Coding, cx: &Context) -> Result<Vec<bool>> {
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_cached_key(|&row| Reverse(known_residues(&rows[row], coding)));
    let Some((&longest, others)) = order.split_first() else { return Ok(Vec::new()) };
    let mut strand = Strand::of_row(&rows[longest], coding);
    for &row in others.iter().take(4 * WORDS_PER_BASE) {
        if strand.votes.len() > WORDS_PER_BASE * rows[longest].len() {
            break;
        }
        match strand.direction(&rows[row]) {
            0 => {}
            direction => strand.add(&rows[row], direction),
        }
        cx.check()?;
    }
    let directions: Vec<i32> =
        rows.par_iter().map(|row| cx.check().map(|()| strand.direction(row))).collect::<Result<_>>()?;
    let first = directions.iter().copied().find(|&direction| direction != 0).unwrap_or_default();
    let majority = 2 * directions.iter().sum::<i32>() + first;
    Ok(directions.iter().map(|direction| direction * majority < 0).collect())
}

/// The other strand. It has U for T if the row has.
pub(super) fn reverse_complement(row: &[u8]) -> Vec<u8> {
    const BASES: &[u8] = b"ACGTURYKMBDHV";
    let complements = if row.contains(&b'U') { b"UGCAAYRMKVHDB" } else { b"TGCAAYRMKVHDB" };
    let mut complement: [u8; 256] = std::array::from_fn(|cell| cell as u8);
    for (&base, &other) in BASES.iter().zip(complements) {
        complement[usize::from(base)] = other;
    }
    row.iter().rev().map(|&cell| complement[usize::from(cell)]).collect()
}
