//! Multiple alignment, translation, and distances between unaligned sequences.

mod adding;
mod chaining;
mod collecting;
mod corridor;
mod distances;
mod effort;
mod evidence;
mod fragments;
mod guide;
mod matrices;
mod multiple;
mod overhangs;
mod pairing;
mod path;
mod profile;
mod progressive;
mod reading;
mod reference;
mod scoring;
mod similarity;
mod strands;
mod strays;
#[cfg(test)]
mod tests;
mod trace;
mod translation;
mod witness;

pub(crate) use adding::align_to;
pub use distances::{SequenceMetric, sequence_distances};
pub(crate) use multiple::align_together;
pub(crate) use reading::{Reading, Strands};
pub(crate) use translation::{GeneticCode, translate};

use crate::context::Context;
use crate::data::{Alignment, Alphabet, Coding, Sequences};
use crate::error::{Result, bail};

/// The options of [`align`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AlignOptions {
    /// What a gap costs besides its length, up to 100. Unless given, 13 for protein and otherwise 20.
    pub gap_open: Option<f64>,
    /// What each residue opposite a gap costs, up to 10.
    pub gap_extend: f64,
}

impl Default for AlignOptions {
    fn default() -> Self {
        Self { gap_open: None, gap_extend: 0.5 }
    }
}

impl AlignOptions {
    pub(crate) const MOST_GAP_OPEN: f64 = 100.0;
    pub(crate) const MOST_GAP_EXTEND: f64 = 10.0;

    pub(crate) fn gap_open_for(&self, alphabet: Alphabet) -> f64 {
        self.gap_open.unwrap_or(if alphabet == Alphabet::Protein { 13.0 } else { 20.0 })
    }

    fn check(&self, alphabet: Alphabet) -> Result<()> {
        for (name, cost, most) in [
            ("gap_open", self.gap_open_for(alphabet), Self::MOST_GAP_OPEN),
            ("gap_extend", self.gap_extend, Self::MOST_GAP_EXTEND),
        ] {
            if !(0.0..=most).contains(&cost) {
                bail!("`{name}` must be from 0 to {most}");
            }
        }
        Ok(())
    }
}

/// Aligns sequences progressively, with affine gaps. Gaps that they have are dropped first; names,
/// order and residues stay as they are.
///
/// A guide tree from shared words gives a rough alignment, and a tree from that gives the real one. More than
/// 2,000 proteins are aligned once, each with its nearest relative first.
/// Protein is scored by PFASUM43, and by how consistently distant groups align with some others. Otherwise a
/// match scores 5, a transition −1 and any other change −4. A warning names the rows that seem to be reversed
/// or unrelated.
///
/// ```
/// use physh::algo::aligning::{AlignOptions, align};
/// use physh::data::{Sequences, Taxa};
/// let sequences = Sequences::new(Taxa::new(["a", "b"])?, &["ATGGCGTCCAAGCCTAGGA", "ATGGCGTAAGCCTAGGA"], None)?;
/// let alignment = align(&sequences, &AlignOptions::default(), &physh::Context::new(1))?;
/// assert_eq!(alignment.sequences().row_text(1), "ATGGCGT--AAGCCTAGGA");
/// # Ok::<(), physh::Error>(())
/// ```
pub fn align(sequences: &Sequences, options: &AlignOptions, cx: &Context) -> Result<Alignment> {
    Reading::default().align(sequences, |sequences| align_together(sequences, options, cx), cx)
}

/// The rows without their gaps.
pub(crate) fn residues(sequences: &Sequences) -> Vec<Vec<u8>> {
    sequences.rows().iter().map(|row| without_gaps(row)).collect()
}

fn without_gaps(row: &[u8]) -> Vec<u8> {
    row.split(|&cell| cell == Coding::GAP).collect::<Vec<_>>().concat()
}
