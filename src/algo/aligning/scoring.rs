//! What aligned residues score, and what gaps cost.

use super::AlignOptions;
use super::matrices::{blosum62, pfasum43};
use crate::data::{Alphabet, Coding};

/// Added to the score of any two amino acids, since those of distant relatives hardly beat chance.
const PROTEIN_OFFSET: f32 = 0.3;
/// An unknown residue's half of a pair's score. It is above 0, so that runs of N line up.
const UNKNOWN_HALF: f32 = 0.25;

/// A number for each state, and after them for an unknown residue.
pub(super) type ByState = [f32; Coding::MOST_STATES + 1];

pub(super) struct Scoring<'a> {
    pub(super) coding: &'a Coding,
    /// Their count, and so the number that stands for an unknown residue.
    pub(super) states: usize,
    /// For each two states, their score plus the two extensions that pairing them avoids. With that,
    /// a gap costs only `open`, and the best alignment stays the same.
    gains: Vec<ByState>,
    /// For each two amino acids, how much more often relatives pair them than chance does. Empty but for protein.
    odds: Vec<[f32; 20]>,
    pub(super) open: f32,
    pub(super) extend: f32,
    /// The most by which one pair gains less than another.
    pub(super) greatest_loss: f32,
}

impl<'a> Scoring<'a> {
    pub(super) fn new(coding: &'a Coding, options: &AlignOptions) -> Self {
        let open = options.gap_open_for(coding.alphabet()) as f32;
        let mut scoring =
            Self::with_costs(coding, open, options.gap_extend as f32, |a, b| pfasum43(a, b) + PROTEIN_OFFSET);
        if scoring.is_protein() {
            scoring.odds = (0..20).map(|a| std::array::from_fn(|b| (pfasum43(a, b) / 2.0).exp2())).collect();
        }
        scoring
    }

    /// The scores that the distance between two unaligned sequences is defined by.
    pub(super) fn for_distances(coding: &'a Coding) -> Self {
        let open = if coding.alphabet() == Alphabet::Protein { 10.0 } else { 20.0 };
        Self::with_costs(coding, open, 0.5, blosum62)
    }

    fn with_costs(coding: &'a Coding, open: f32, extend: f32, protein: impl Fn(usize, usize) -> f32) -> Self {
        let states = coding.states().len();
        let known = |a: usize, b: usize| match coding.alphabet() {
            Alphabet::Protein => protein(a, b),
            _ if a == b => 5.0,
            // In the order ACGT, a transition is two apart.
            Alphabet::Dna if a.abs_diff(b) == 2 => -1.0,
            _ => -4.0,
        };
        // Opposite an unknown residue, a known one earns its half of a match. So it gains nothing by
        // moving to a chance match, and a row does not leave its true place for a run of N.
        let half = |state: usize| if state < states { known(state, state) / 2.0 } else { UNKNOWN_HALF };
        let mut gains = vec![[0.0; Coding::MOST_STATES + 1]; states + 1];
        for a in 0..=states {
            for b in 0..=states {
                gains[a][b] = 2.0 * extend + if a.max(b) < states { known(a, b) } else { half(a) + half(b) };
            }
        }
        let all = || gains.iter().flat_map(|gains| &gains[..=states]).copied();
        let greatest_loss = all().fold(f32::MIN, f32::max) - all().fold(f32::MAX, f32::min);
        Self { coding, states, gains, odds: Vec::new(), open, extend, greatest_loss }
    }

    pub(super) fn is_protein(&self) -> bool {
        self.coding.alphabet() == Alphabet::Protein
    }

    pub(super) fn greatest_gain(&self) -> f32 {
        self.gains.iter().flatten().copied().fold(0.0, f32::max)
    }

    /// What each column of a gap at a free end gets back. Distant proteins score so little that they
    /// would drift apart if they got it all.
    pub(super) fn end_refund(&self) -> f32 {
        if self.is_protein() { self.extend / 2.0 } else { self.extend }
    }

    /// For each amino acid, the sum of its odds with some others, each times its share.
    pub(super) fn summed_odds(&self, shares: impl Iterator<Item = (usize, f32)>) -> [f32; 20] {
        let mut sums = [0.0; 20];
        for (state, share) in shares {
            let odds = self.odds.get(state).unwrap_or(&[1.0; 20]);
            sums.iter_mut().zip(odds).for_each(|(sum, odds)| *sum += share * odds);
        }
        sums
    }

    /// What each state gains opposite a column, whose states have shares that add up to its occupancy.
    ///
    /// An amino acid is scored by its mean odds, so that it fits a column if it fits some of the rows.
    /// Other states get their mean score.
    pub(super) fn gains_against(&self, shares: impl Iterator<Item = (usize, f32)> + Clone, occupancy: f32) -> ByState {
        let mut gains = [0.0; Coding::MOST_STATES + 1];
        let is_by_odds = self.is_protein() && shares.clone().nth(1).is_some();
        let averaged = if is_by_odds { self.states } else { 0 }..self.states + 1;
        for (state, share) in shares.clone() {
            let sums = gains[averaged.clone()].iter_mut();
            sums.zip(&self.gains[state][averaged.clone()]).for_each(|(sum, gain)| *sum += share * gain);
        }
        if is_by_odds {
            let offset = PROTEIN_OFFSET + 2.0 * (self.extend - quick_log2(occupancy));
            for (gain, odds) in gains.iter_mut().zip(self.summed_odds(shares)) {
                *gain = occupancy * (2.0 * quick_log2(odds) + offset);
            }
        }
        gains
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
        let of_state =
            |(a, share): (usize, f32)| self.shares(b).map(move |(b, other)| share * other * self.gains[a][b]);
        self.shares(a).flat_map(of_state).sum()
    }
}

/// Right to about a thousandth, and the same on every machine.
#[inline(always)]
pub(super) fn quick_log2(number: f32) -> f32 {
    let bits = number.to_bits();
    let fraction = f32::from_bits(bits & 0x7f_ffff | 1f32.to_bits()) - 1.0;
    ((bits >> 23) as i32 - 127) as f32 + fraction * (1.4235 + fraction * (-0.5878 + fraction * 0.1643))
}
