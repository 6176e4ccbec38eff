//! Aligning all rows with each other.

use super::chaining::{FEWEST_LANDMARKS, chained_guide};
use super::effort::Plan;
use super::fragments::fragments;
use super::guide::{Guide, LARGEST_MATRIX};
use super::profile::Profile;
use super::progressive::align_along;
use super::scoring::Scoring;
use super::similarity::{RoughRows, WordSets};
use super::{AlignOptions, trace};
use crate::context::{Context, memory, try_in_parallel};
use crate::data::{Alignment, Sequences};
use crate::error::Result;

/// Very many proteins have so many witnesses, each the profile of a sample of at most this size.
const SAMPLES: usize = 2;
const LARGEST_SAMPLE: usize = 1000;

/// Aligned rows, and what a trace tells of their making.
struct Aligned {
    rows: Vec<Vec<u8>>,
    guide: Guide,
    /// What the guide was built from.
    origin: &'static str,
    plan: Option<Plan>,
}

/// The built-in aligner, for sequences without gaps.
pub(crate) fn align_together(sequences: &Sequences, options: &AlignOptions, cx: &Context) -> Result<Alignment> {
    options.check(sequences.alphabet())?;
    let scoring = Scoring::new(sequences.coding(), options);
    let rows = sequences.rows();
    require_room(rows, scoring.states)?;
    let are_many = scoring.is_protein() && rows.len() > LARGEST_MATRIX;
    let Aligned { rows, guide, origin, plan } =
        if are_many { along_chains(rows, &scoring, cx)? } else { in_two_passes(rows, &scoring, cx)? };
    let alignment = Alignment::from_cells(sequences.taxa().clone(), sequences.coding().clone(), rows);
    if cx.is_recording() {
        trace::record(guide, origin, plan.as_ref(), alignment.clone(), cx);
    }
    Ok(alignment)
}

/// Roughly at first, and then along a better tree.
fn in_two_passes(rows: &[Vec<u8>], scoring: &Scoring, cx: &Context) -> Result<Aligned> {
    let coding = scoring.coding;
    let fragments = fragments(rows, coding, cx)?;
    let words = WordSets::new(rows, coding)?;
    let guide = Guide::new(rows.len(), &fragments, |a, b| words.distance(a, b), LARGEST_MATRIX, cx)?;
    drop(words);
    let first = align_along(&guide, rows, &guide.weights(), None, scoring, cx)?;
    let pair = (rows.len() <= 2).then(|| first.clone());
    let rough = RoughRows::new(first, rows, coding);
    let guide = Guide::new(rows.len(), &fragments, |a, b| rough.distance(a, b), LARGEST_MATRIX, cx)?;
    drop(rough);
    let plan = if scoring.is_protein() { Plan::new(&guide, rows) } else { None };
    let rows = match pair {
        Some(aligned) if plan.is_none() => aligned,
        _ => align_along(&guide, rows, &guide.weights(), plan.as_ref(), scoring, cx)?,
    };
    Ok(Aligned { rows, guide, origin: "from their differences in a first, rough alignment", plan })
}

/// Each row with its nearest relative first, where all count the same.
fn along_chains(rows: &[Vec<u8>], scoring: &Scoring, cx: &Context) -> Result<Aligned> {
    let guide = chains_of(rows, scoring, cx)?;
    let plan = Plan::of_many(&guide, rows, || sample_profiles(&guide, rows, scoring, &cx.quiet()))?;
    let rows = align_along(&guide, rows, &vec![1.0; rows.len()], plan.as_ref(), scoring, cx)?;
    Ok(Aligned { rows, guide, origin: "by single linkage on their longest common subsequences", plan })
}

fn chains_of(rows: &[Vec<u8>], scoring: &Scoring, cx: &Context) -> Result<Guide> {
    chained_guide(rows, scoring.coding, &fragments(rows, scoring.coding, cx)?, FEWEST_LANDMARKS, cx)
}

/// The samples share no row, and each is aligned by itself, so that they make different mistakes.
fn sample_profiles(guide: &Guide, rows: &[Vec<u8>], scoring: &Scoring, cx: &Context) -> Result<Vec<Profile>> {
    // One row stands for each crowd of near copies.
    let clades = guide.cut(guide.root(), rows.len() / 2, |node| Some(guide.height(node)));
    let spacing = clades.len().div_ceil(LARGEST_SAMPLE).max(SAMPLES);
    try_in_parallel(SAMPLES, |first| {
        let chosen = clades.iter().skip(first).step_by(spacing);
        let sample: Vec<Vec<u8>> = chosen.map(|&clade| rows[guide.members(clade)[0]].clone()).collect();
        let guide = chains_of(&sample, scoring, cx)?;
        let aligned = align_along(&guide, &sample, &vec![1.0; sample.len()], None, scoring, cx)?;
        let weights = guide.weights();
        Profile::of_rows(&aligned, |row| weights[row], scoring, cx)
    })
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
