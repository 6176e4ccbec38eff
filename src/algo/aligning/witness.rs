//! Groups of proteins that every other group is compared with, in all the ways that they could align.

use std::cell::RefCell;
use std::iter::repeat_n;

use super::effort::Jury;
use super::evidence::{Evidence, Link};
use super::matrices::BACKGROUND;
use super::profile::Profile;
use super::scoring::{Scoring, quick_log2};
use crate::context::Context;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::pairwise::posterior::{Forward, LANES, Odds, Transitions, likely_pairs, mean_odds, striped};

/// No table of more cells is filled. A cell takes 12 bytes.
const LARGEST_TABLE: usize = 1 << 24;
/// A score whose odds are 0.
const NEVER: f32 = -1000.0;

/// Columns in which a smaller share of the rows has a residue are not compared.
const LEAST_OCCUPANCY: f32 = 0.3;
/// The same as a share of all rows, since only a few may span a column near an end.
const LEAST_FULLNESS: f32 = 0.1;
/// Less likely pairs of columns are dropped.
const LEAST_PROBABILITY: f64 = 0.02;
/// The say of a column's own amino acids, as against those that usually replace them, is this times the
/// share of the witness's pairs of residues that differ. It has a limit, so that nothing is ruled out.
const TRUST: f32 = 1.1;
const MOST_TRUST: f32 = 0.9;
/// Added to each pair's score, so that weak likeness is still aligned.
const PAIRING_BITS: f32 = 0.05;

struct Witness {
    /// The group that it is, if it is one.
    group: Option<usize>,
    columns: Vec<usize>,
    /// For each state, its scores in bits against the striped columns.
    scores: Vec<f32>,
}

pub(super) struct Witnesses {
    all: Vec<Witness>,
    /// For each column of each witness in turn, the witness's share of the say.
    pub(super) weights: Vec<f32>,
    transitions: Transitions,
}

/// The columns that are compared, and in each the shares of its states among its residues.
fn core(profile: &Profile) -> (Vec<usize>, Vec<Vec<(usize, f32)>>) {
    let with_shares = |column: usize| {
        let occupancy = profile.occupancy(column);
        let shares = profile.shares(column).map(|(state, share)| (state, share / occupancy));
        (occupancy >= LEAST_OCCUPANCY && profile.fullness(column) >= LEAST_FULLNESS).then(|| (column, shares.collect()))
    };
    (0..profile.len()).filter_map(with_shares).unzip()
}

impl Witness {
    fn new(group: Option<usize>, profile: &Profile, scoring: &Scoring) -> Self {
        let (columns, shares) = core(profile);
        // The more its rows differ, the better they show by themselves what each column tolerates.
        let alike: f32 = shares.iter().flatten().map(|(_, share)| share * share).sum();
        let trust = (TRUST * (1.0 - alike / columns.len().max(1) as f32)).clamp(0.0, MOST_TRUST);
        let stripes = columns.len().div_ceil(LANES);
        let mut scores = vec![NEVER; (scoring.states + 1) * stripes * LANES];
        for (nth, shares) in shares.iter().enumerate() {
            let mut odds = scoring.summed_odds(shares.iter().copied());
            if shares[0].0 < scoring.states {
                odds.iter_mut().for_each(|odds| *odds *= 1.0 - trust);
                shares.iter().for_each(|&(state, share)| odds[state] += trust * share / BACKGROUND[state]);
            }
            let of_unknown = 1.0;
            for (scores, odds) in scores.chunks_mut(stripes * LANES).zip(odds.into_iter().chain([of_unknown])) {
                scores[striped(nth, stripes)] = quick_log2(odds) + PAIRING_BITS;
            }
        }
        Self { group, columns, scores }
    }
}

impl Witnesses {
    pub(super) fn new(jury: &Jury, groups: &[Profile], scoring: &Scoring) -> Self {
        let of_group = |&(group, say): &(usize, f32)| (Witness::new(Some(group), &groups[group], scoring), say);
        let (all, says): (Vec<Witness>, Vec<f32>) = match jury {
            Jury::Groups(chosen) => chosen.iter().map(of_group).unzip(),
            Jury::Samples(samples) => samples.iter().map(|sample| (Witness::new(None, sample, scoring), 1.0)).unzip(),
        };
        let total: f32 = says.iter().sum();
        let weights = all.iter().zip(says).flat_map(|(witness, say)| repeat_n(say / total, witness.columns.len()));
        // Costs are in half bits. A short gap is cheap to open, and a long one to extend.
        let odds = |cost: f32| f64::from(-cost / 2.0).exp2();
        let transitions = Transitions {
            open: [odds(scoring.open), odds(1.5 * scoring.open)],
            extend: [odds(4.0 * scoring.extend), odds(0.5 * scoring.extend)],
            overhang: odds(0.5 * scoring.open),
        };
        Self { weights: weights.collect(), all, transitions }
    }

    /// How the columns of a group are likely to align with those of each witness.
    pub(super) fn evidence(&self, group: usize, profile: &Profile, cx: &Context) -> Result<Evidence> {
        thread_local!(static TABLES: RefCell<(Vec<f32>, Forward)> = RefCell::default());
        let isa = Isa::chosen();
        let (columns, shares) = core(profile);
        let mut links = Vec::new();
        let mut offset = 0;
        for witness in &self.all {
            let width = witness.columns.len();
            let link = |row: usize, column: usize, probability: f32| {
                (offset + column, Link { to: columns[row] as u32, amount: probability * profile.weight() })
            };
            if witness.group == Some(group) {
                links.extend((0..width).map(|column| link(column, column, 1.0)));
            } else if (1..=LARGEST_TABLE).contains(&(width * columns.len())) {
                let pairs = TABLES.with_borrow_mut(|(odds, forward)| {
                    let line = width.next_multiple_of(LANES);
                    odds.resize(line * shares.len(), 0.0);
                    for (shares, odds) in shares.iter().zip(odds.chunks_mut(line)) {
                        mean_odds(isa, shares, &witness.scores, odds);
                    }
                    likely_pairs(
                        isa,
                        &Odds { stripes: odds.as_chunks().0, width },
                        self.transitions,
                        LEAST_PROBABILITY,
                        forward,
                    )
                });
                links.extend(
                    pairs
                        .iter()
                        .rev()
                        .map(|&(row, column, probability)| link(row as usize, column as usize, probability)),
                );
            }
            offset += width;
            cx.check()?;
        }
        Ok(Evidence::new(offset, links.iter().copied()))
    }
}
