//! Aligning all rows with each other: roughly at first, and then along a better tree.

use super::effort::Plan;
use super::fragments::fragments;
use super::guide::{Guide, LARGEST_MATRIX};
use super::progressive::align_along;
use super::scoring::Scoring;
use super::similarity::{RoughRows, WordSets};
use super::{AlignOptions, trace};
use crate::context::{Context, memory};
use crate::data::{Alignment, Sequences};
use crate::error::Result;

/// The built-in aligner, for sequences without gaps.
pub(crate) fn align_together(sequences: &Sequences, options: &AlignOptions, cx: &Context) -> Result<Alignment> {
    options.check(sequences.alphabet())?;
    let rows = sequences.rows();
    let coding = sequences.coding();
    let scoring = Scoring::new(coding, options);
    require_room(rows, scoring.states)?;
    let fragments = fragments(rows, coding, cx)?;
    let words = WordSets::new(rows, coding)?;
    let guide = Guide::new(rows.len(), &fragments, |a, b| words.distance(a, b), LARGEST_MATRIX, cx)?;
    drop(words);
    let first = align_along(&guide, rows, None, &scoring, cx)?;
    let pair = (rows.len() <= 2).then(|| first.clone());
    let rough = RoughRows::new(first, rows, coding);
    let guide = Guide::new(rows.len(), &fragments, |a, b| rough.distance(a, b), LARGEST_MATRIX, cx)?;
    drop(rough);
    let plan = if scoring.is_protein() { Plan::new(&guide, rows) } else { None };
    let aligned = match pair {
        Some(aligned) if plan.is_none() => aligned,
        _ => align_along(&guide, rows, plan.as_ref(), &scoring, cx)?,
    };
    let alignment = Alignment::from_cells(sequences.taxa().clone(), coding.clone(), aligned);
    if cx.is_recording() {
        trace::record(guide, plan.as_ref(), alignment.clone(), cx);
    }
    Ok(alignment)
}

/// Checks for the least that is needed: the rows with their paths, and a few profiles on each thread.
fn require_room(rows: &[Vec<u8>], states: usize) -> Result<()> {
    let longest = rows.iter().map(Vec::len).max().unwrap_or_default();
    let profiles = rows.len().min(16 * rayon::current_num_threads()) + 8;
    let per_site = 2 * rows.len() + profiles * 4 * (states + 6);
    memory::require(
        longest as u128 * per_site as u128,
        format_args!("aligning {} sequences of up to {longest} residues", rows.len()),
    )
}
