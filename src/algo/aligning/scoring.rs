//! What aligned residues score, and what gaps cost.

use super::AlignOptions;
use crate::data::{Alphabet, Coding};

/// The lower triangle of BLOSUM62 (Henikoff and Henikoff 1992), in the order ARNDCQEGHILKMFPSTWYV.
const BLOSUM62: [&[i8]; 20] = [
    &[4],
    &[-1, 5],
    &[-2, 0, 6],
    &[-2, -2, 1, 6],
    &[0, -3, -3, -3, 9],
    &[-1, 1, 0, 0, -3, 5],
    &[-1, 0, 0, 2, -4, 2, 5],
    &[0, -2, 0, -1, -3, -2, -2, 6],
    &[-2, 0, 1, -1, -3, 0, 0, -2, 8],
    &[-1, -3, -3, -3, -1, -3, -3, -4, -3, 4],
    &[-1, -2, -3, -4, -1, -2, -3, -4, -3, 2, 4],
    &[-1, 2, 0, -1, -3, 1, 1, -2, -1, -3, -2, 5],
    &[-1, -1, -2, -3, -1, 0, -2, -3, -2, 1, 2, -1, 5],
    &[-2, -3, -3, -3, -2, -3, -3, -3, -1, 0, 0, -3, 0, 6],
    &[-1, -2, -2, -1, -3, -1, -1, -2, -2, -3, -3, -1, -2, -4, 7],
    &[1, -1, 1, 0, -1, 0, 0, 0, -1, -2, -2, 0, -1, -2, -1, 4],
    &[0, -1, 0, -1, -1, -1, -1, -2, -2, -1, -1, -1, -1, -2, -1, 1, 5],
    &[-3, -3, -4, -4, -2, -2, -3, -2, -2, -3, -2, -3, -1, 1, -4, -3, -2, 11],
    &[-2, -2, -2, -3, -2, -1, -2, -3, 2, -1, -1, -2, -1, 3, -3, -2, -2, 2, 7],
    &[0, -3, -3, -3, -1, -2, -2, -3, -3, 3, 1, -2, 1, -1, -2, -2, 0, -3, -1, 4],
];

pub(super) struct Scoring<'a> {
    pub(super) coding: &'a Coding,
    pub(super) states: usize,
    /// For each two states, their score plus the two extensions that pairing them avoids. With that,
    /// a gap costs only `open`, and the best alignment stays the same.
    pub(super) gains: Vec<f32>,
    pub(super) open: f32,
}

impl<'a> Scoring<'a> {
    pub(super) fn new(coding: &'a Coding, options: &AlignOptions) -> Self {
        let alphabet = coding.alphabet();
        let states = coding.states().len();
        let extend = options.gap_extend as f32;
        let score = |a: usize, b: usize| match alphabet {
            Alphabet::Protein => BLOSUM62[a.max(b)][a.min(b)],
            _ if a == b => 5,
            // In the order ACGT, a transition is two apart.
            Alphabet::Dna if a.abs_diff(b) == 2 => -1,
            _ => -4,
        };
        let gains = (0..states * states).map(|at| f32::from(score(at / states, at % states)) + 2.0 * extend).collect();
        Self { coding, states, gains, open: options.gap_open_for(alphabet) as f32 }
    }

    pub(super) fn greatest_gain(&self) -> f32 {
        self.gains.iter().copied().fold(0.0, f32::max)
    }

    /// The states that a cell allows, each with an equal share.
    pub(super) fn shares(&self, cell: u8) -> impl Iterator<Item = (usize, f32)> {
        let set = self.coding.set(cell);
        (0..self.states)
            .filter(move |state| set >> state & 1 == 1)
            .map(move |state| (state, 1.0 / set.count_ones() as f32))
    }

    /// The mean gain over the states that two cells allow.
    pub(super) fn gain(&self, a: u8, b: u8) -> f32 {
        let of_state = |(a, share): (usize, f32)| {
            self.shares(b).map(move |(b, other)| share * other * self.gains[a * self.states + b])
        };
        self.shares(a).flat_map(of_state).sum()
    }
}
