//! Multiple alignment, and distances between unaligned sequences.

mod corridor;
mod distances;
mod guide;
mod pairing;
mod path;
mod profile;
mod progressive;
mod scoring;
mod similarity;
#[cfg(test)]
mod tests;
mod trace;

pub use distances::{SequenceMetric, sequence_distances};
use guide::{Guide, LARGEST_MATRIX};
use progressive::align_along;
use scoring::Scoring;
use similarity::{WordSets, aligned_distance};

use crate::context::{Context, memory};
use crate::data::{Alignment, Alphabet, Coding, Sequences};
use crate::error::{Result, bail};
use crate::kernels::Isa;

/// The options of [`align`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AlignOptions {
    /// What a gap costs besides its length, up to 100. Unless given, 10 for protein and otherwise 20.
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
        self.gap_open.unwrap_or(if alphabet == Alphabet::Protein { 10.0 } else { 20.0 })
    }
}

/// Aligns sequences progressively, with affine gaps. Gaps that they have are dropped first; names,
/// order and residues stay as they are.
///
/// A guide tree from shared words gives a rough alignment, and a tree from that gives the real one.
/// Protein is scored by BLOSUM62; otherwise a match scores 5, a transition −1 and any other change −4.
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
    for (name, cost, most) in [
        ("gap_open", options.gap_open_for(sequences.alphabet()), AlignOptions::MOST_GAP_OPEN),
        ("gap_extend", options.gap_extend, AlignOptions::MOST_GAP_EXTEND),
    ] {
        if !(0.0..=most).contains(&cost) {
            bail!("`{name}` must be from 0 to {most}");
        }
    }
    let rows = residues(sequences);
    let scoring = Scoring::new(sequences.coding(), options);
    let isa = Isa::chosen();
    require_room(&rows, scoring.states)?;
    let words = WordSets::new(&rows, scoring.coding)?;
    let mut guide = Guide::new(rows.len(), |a, b| words.distance(a, b), LARGEST_MATRIX, cx)?;
    drop(words);
    let mut aligned = align_along(&guide, &rows, &scoring, cx)?;
    let apart = |a: usize, b: usize| aligned_distance(isa, &aligned[a], &aligned[b], rows[a].len().min(rows[b].len()));
    guide = Guide::new(rows.len(), apart, LARGEST_MATRIX, cx)?;
    if rows.len() > 2 {
        drop(aligned);
        aligned = align_along(&guide, &rows, &scoring, cx)?;
    }
    let alignment = Alignment::from_cells(sequences.taxa().clone(), sequences.coding().clone(), aligned);
    if cx.is_recording() {
        trace::record(guide, alignment.clone(), cx);
    }
    Ok(alignment)
}

/// The rows without their gaps.
pub(crate) fn residues(sequences: &Sequences) -> Vec<Vec<u8>> {
    sequences.rows().iter().map(|row| row.iter().copied().filter(|&cell| cell != Coding::GAP).collect()).collect()
}

/// Checks for the least that is needed: the rows with their paths, and a few profiles on each thread.
fn require_room(rows: &[Vec<u8>], states: usize) -> Result<()> {
    let longest = rows.iter().map(Vec::len).max().unwrap_or_default();
    let profiles = rows.len().min(16 * rayon::current_num_threads()) + 8;
    let per_site = 2 * rows.len() + profiles * 4 * (states + 2);
    memory::require(
        longest as u128 * per_site as u128,
        format_args!("aligning {} sequences of up to {longest} residues", rows.len()),
    )
}
