//! Telling the rows that are no more like the others than chance would make them.

use super::scoring::Scoring;
use crate::data::{Alphabet, Coding};

/// A row with fewer known residues could not show that it belongs, and is not judged.
const FEWEST_RESIDUES: usize = 50;
/// In bits. They are dearer than the aligner's, which finds some likeness in anything.
const GAP_OPEN: f32 = 6.0;
const GAP_EXTEND: f32 = 0.3;
/// With only four states, the aligner makes unrelated rows look more alike than chance would. So DNA must
/// score this many bits more, and some more for each base.
const DNA_MARGIN: f32 = 12.0;
const DNA_MARGIN_PER_BASE: f32 = 0.01;
/// Each bit halves the chance that an unrelated protein passes, but the most distant true relatives score little more.
const PROTEIN_MARGIN: f32 = 5.0;

/// Whether the rows that are judged are among those that the columns were counted from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Judged {
    Members,
    Newcomers,
}

/// What a residue or a gap in each column says for a row's being related to the rows of an alignment.
pub(super) struct Likeness<'a> {
    coding: &'a Coding,
    /// For each column and state, the log-odds in bits. Nothing where no other row has a residue.
    bits: Vec<Option<f32>>,
    /// For each column, whether most rows have a residue in it.
    is_full: Vec<bool>,
    full_columns: usize,
}

impl<'a> Likeness<'a> {
    /// There is none for characters other than DNA and protein.
    pub(super) fn new(rows: &[Vec<u8>], judged: Judged, scoring: &Scoring<'a>) -> Option<Self> {
        let Scoring { coding, states, .. } = *scoring;
        if !matches!(coding.alphabet(), Alphabet::Dna | Alphabet::Protein) {
            return None;
        }
        // After the states come the other residues, and then the gaps.
        let kind_of: [usize; 256] = std::array::from_fn(|cell| {
            coding.state(cell as u8).unwrap_or(states + usize::from(cell as u8 == Coding::GAP))
        });
        let mut counts = vec![0u32; rows.first()?.len() * (states + 2)];
        for row in rows {
            for (&cell, counts) in row.iter().zip(counts.chunks_exact_mut(states + 2)) {
                counts[kind_of[usize::from(cell)]] += 1;
            }
        }
        let alone = |state: usize| (0..states).map(|other| u32::from(other == state)).collect::<Vec<_>>();
        let own_odds: Vec<f32> = (0..states).map(|state| summed_odds(&alone(state), scoring)[state]).collect();
        let mut bits = Vec::new();
        let mut is_full = Vec::new();
        for counts in counts.chunks_exact(states + 2) {
            is_full.push(2 * counts[states + 1] as usize <= rows.len());
            let known = counts[..states].iter().sum::<u32>() as f32;
            let sums = summed_odds(&counts[..states], scoring);
            bits.extend((0..states).map(|state| {
                let is_own = judged == Judged::Members && counts[state] > 0;
                let others = known - f32::from(is_own);
                let odds = sums[state] - f32::from(is_own) * own_odds[state];
                if others > 0.0 { Some((odds / others).log2()) } else { (counts[states] > 0).then_some(0.0) }
            }));
        }
        let full_columns = is_full.iter().filter(|&&is_full| is_full).count();
        Some(Self { coding, bits, is_full, full_columns })
    }

    /// Whether no stretch of an aligned row scores more than the best that chance would give.
    /// It had `known` residues of a single state, and `insertions` before these columns were left out of it.
    pub(super) fn is_stray(&self, row: &[u8], known: usize, insertions: &[usize]) -> bool {
        if known < FEWEST_RESIDUES || self.full_columns < FEWEST_RESIDUES {
            return false;
        }
        let mut needed = (known as f32 * self.full_columns as f32).log2();
        if self.coding.alphabet() == Alphabet::Dna {
            needed += DNA_MARGIN + DNA_MARGIN_PER_BASE * known.min(self.full_columns) as f32;
        } else {
            needed += PROTEIN_MARGIN;
        }
        let mut score = 0f32;
        let mut is_in_gap = false;
        let mut insertions = insertions.iter().peekable();
        for (column, (&cell, bits)) in row.iter().zip(self.bits.chunks(self.coding.states().len())).enumerate() {
            if insertions.next_if_eq(&&column).is_some() {
                score = (score - GAP_OPEN).max(0.0);
            }
            if cell == Coding::GAP && !self.is_full[column] {
                continue;
            }
            let paired = self.coding.state(cell).map_or((cell != Coding::GAP).then_some(0.0), |state| bits[state]);
            score = (score + paired.unwrap_or(if is_in_gap { -GAP_EXTEND } else { -GAP_OPEN })).max(0.0);
            is_in_gap = paired.is_none();
            if score >= needed {
                return false;
            }
        }
        true
    }
}

/// For each state, the sum of its odds with the counted residues. Related DNA is taken to be three quarters the same.
fn summed_odds(counts: &[u32], scoring: &Scoring) -> [f32; 20] {
    if scoring.is_protein() {
        return scoring
            .summed_odds(counts.iter().map(|&count| count as f32).enumerate().filter(|(_, count)| *count > 0.0));
    }
    let all: u32 = counts.iter().sum();
    std::array::from_fn(|state| counts.get(state).map_or(0.0, |&same| 3.0 * same as f32 + (all - same) as f32 / 3.0))
}
