//! Distances between sequences that need no multiple alignment.

use rayon::prelude::*;

use super::residues;
use super::scoring::Scoring;
use crate::context::{Context, memory};
use crate::data::{Alphabet, Distances, Sequences};
use crate::error::{Error, Result};
use crate::kernels::Isa;
use crate::kernels::pairwise::edit::{self, PATTERNS, Slopes};
use crate::kernels::pairwise::scores::{self, OTHERS};
use crate::named::named_enum;

/// Scores are counted in this many steps to the unit; only ambiguity codes need rounding.
const STEPS: f32 = 16.0;
/// The longest sequence whose scores stay in range.
const LONGEST_SCORED: usize = 5_000_000;

named_enum! {
    /// A distance between two unaligned sequences.
    #[derive(Default)]
    pub enum SequenceMetric {
        /// The fewest insertions, deletions and substitutions of single symbols.
        #[default]
        Edit = "edit",
        /// How far their best global alignment scores below the mean of their scores against themselves.
        Score = "score",
    }
}

/// The rows without gaps, with the symbols numbered from 0.
struct Texts {
    rows: Vec<Vec<u8>>,
    /// The cell behind each number.
    symbols: Vec<u8>,
}

/// The distances between the rows, whose gaps are dropped first.
///
/// For `Edit`, an ambiguity code is a symbol like any other; for `Score`, it scores the mean over its
/// states. Scores are the defaults of [`align`](super::align), with end gaps charged in full.
pub fn sequence_distances(sequences: &Sequences, metric: SequenceMetric, cx: &Context) -> Result<Distances> {
    distances_on(Isa::chosen(), sequences, metric, cx)
}

pub(super) fn distances_on(isa: Isa, sequences: &Sequences, metric: SequenceMetric, cx: &Context) -> Result<Distances> {
    let texts = Texts::new(sequences);
    let count = sequences.taxa().len();
    let longest = (0..count).max_by_key(|&row| texts.rows[row].len()).unwrap_or_default();
    if metric == SequenceMetric::Score && texts.rows[longest].len() > LONGEST_SCORED {
        let name = sequences.taxa().name(longest);
        return Err(Error::limit(format!("`{name}` has more than {LONGEST_SCORED} residues, too many to score"))
            .with_hint("use model=edit"));
    }
    let mut triangle = memory::triangle(count)?;
    memory::require(
        128 * texts.rows[longest].len() as u128 * rayon::current_num_threads() as u128,
        "comparing the sequences",
    )?;
    let progress = cx.progress("comparing sequences", triangle.len() as u64);
    let scorer = Scorer::new(&texts, &Scoring::for_distances(sequences.coding()));
    let lanes = if metric == SequenceMetric::Edit { PATTERNS } else { OTHERS };
    // The rows of a batch lie side by side in the kernel, and meet each earlier row together.
    Distances::split_rows(&mut triangle, count).par_chunks_mut(lanes).with_max_len(1).try_for_each(|rows| {
        let batch = &texts.rows[rows[0].len()..][..rows.len()];
        let matches = if metric == SequenceMetric::Edit { match_bits(batch, texts.symbols.len()) } else { Vec::new() };
        let against = |other: usize| {
            let found = match metric {
                SequenceMetric::Edit => edit_distances(isa, batch, &matches, &texts.rows[other], cx),
                SequenceMetric::Score => scorer.distances(isa, batch, &texts.rows[other], cx),
            };
            progress.advance(rows.iter().filter(|row| row.len() > other).count() as u64).and(found)
        };
        let columns: Vec<Vec<f64>> =
            (0..rows[rows.len() - 1].len()).into_par_iter().map(against).collect::<Result<_>>()?;
        for (lane, row) in rows.iter_mut().enumerate() {
            row.iter_mut().zip(&columns).for_each(|(cell, column)| *cell = column[lane]);
        }
        Ok::<_, Error>(())
    })?;
    Ok(Distances::from_triangle(sequences.taxa().clone(), triangle))
}

impl Texts {
    fn new(sequences: &Sequences) -> Self {
        let mut rows = residues(sequences);
        let mut symbols = Vec::new();
        let mut numbers = [None; 256];
        for cell in rows.iter_mut().flatten() {
            let symbol = if *cell == b'U' && sequences.alphabet() == Alphabet::Dna { b'T' } else { *cell };
            *cell = *numbers[usize::from(symbol)].get_or_insert_with(|| {
                symbols.push(symbol);
                (symbols.len() - 1) as u8
            });
        }
        Self { rows, symbols }
    }
}

fn words_of(patterns: &[Vec<u8>]) -> usize {
    patterns.iter().map(Vec::len).max().unwrap_or_default().div_ceil(64)
}

fn match_bits(patterns: &[Vec<u8>], symbols: usize) -> Vec<edit::Bits> {
    let words = words_of(patterns);
    let mut matches = vec![[0; PATTERNS]; symbols * words];
    for (lane, pattern) in patterns.iter().enumerate() {
        for (position, &symbol) in pattern.iter().enumerate() {
            matches[usize::from(symbol) * words + position / 64][lane] |= 1 << (position % 64);
        }
    }
    matches
}

fn edit_distances(
    isa: Isa,
    patterns: &[Vec<u8>],
    matches: &[edit::Bits],
    text: &[u8],
    cx: &Context,
) -> Result<Vec<f64>> {
    let mut column = vec![Slopes::FIRST; words_of(patterns)];
    for stretch in text.chunks((1 << 20) / (column.len() + 1) + 1) {
        edit::advance(isa, &mut column, matches, stretch);
        cx.check()?;
    }
    let at_end = |(lane, pattern): (usize, &Vec<u8>)| {
        let net_rise = |(slopes, start): (&Slopes, usize)| {
            let counted = u64::MAX >> (64 - (pattern.len() - start).min(64));
            f64::from((slopes.rises[lane] & counted).count_ones())
                - f64::from((slopes.falls[lane] & counted).count_ones())
        };
        text.len() as f64 + column.iter().zip((0..pattern.len()).step_by(64)).map(net_rise).sum::<f64>()
    };
    Ok(patterns.iter().enumerate().map(at_end).collect())
}

/// Gains in whole steps. The extensions that they include come out of a distance as its gaps' cost.
struct Scorer {
    gains: Vec<Vec<i32>>,
    open: i32,
}

impl Scorer {
    fn new(texts: &Texts, scoring: &Scoring) -> Self {
        let of_symbol = |&a: &u8| {
            texts.symbols.iter().map(|&b| (scoring.gain(a.min(b), a.max(b)) * STEPS).round() as i32).collect()
        };
        Self { gains: texts.symbols.iter().map(of_symbol).collect(), open: (scoring.open * STEPS) as i32 }
    }

    fn distances(&self, isa: Isa, others: &[Vec<u8>], sequence: &[u8], cx: &Context) -> Result<Vec<f64>> {
        let mut column = scores::first_column(sequence.len(), self.open);
        let mut against = vec![[0; OTHERS]; self.gains.len()];
        let mut best = vec![0; others.len()];
        for position in 0..=others.iter().map(Vec::len).max().unwrap_or_default() {
            for (lane, other) in others.iter().enumerate() {
                match other.get(position) {
                    Some(&symbol) => against
                        .iter_mut()
                        .zip(&self.gains[usize::from(symbol)])
                        .for_each(|(scores, &gain)| scores[lane] = gain),
                    None if position == other.len() => best[lane] = column[sequence.len()].best[lane],
                    None => {}
                }
            }
            scores::advance(isa, &mut column, sequence, &against, self.open);
            cx.check()?;
        }
        let with_itself = |row: &[u8]| {
            row.iter().map(|&symbol| f64::from(self.gains[usize::from(symbol)][usize::from(symbol)])).sum::<f64>()
        };
        let own = with_itself(sequence);
        let distance = |(other, best): (&Vec<u8>, i32)| {
            ((own + with_itself(other)) / 2.0 - f64::from(best)).max(0.0) / f64::from(STEPS)
        };
        Ok(others.iter().zip(best).map(distance).collect())
    }
}
