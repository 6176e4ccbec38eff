//! Aligning profiles from the leaves of a guide tree to its root.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::corridor::Corridor;
use super::guide::Guide;
use super::pairing::Pairing;
use super::path::Table;
use super::profile::Profile;
use super::scoring::Scoring;
use crate::context::{Context, Progress, memory};
use crate::data::Coding;
use crate::error::Result;

/// How many side branches are aligned in parallel, and so how many finished profiles wait at one level.
const BRANCHES_AT_ONCE: usize = 8;

struct Work<'a> {
    rows: &'a [Vec<u8>],
    guide: &'a Guide,
    weights: Vec<f32>,
    scoring: &'a Scoring<'a>,
    /// For each node, how its children are aligned.
    paths: Vec<OnceLock<Vec<Pairing>>>,
    progress: Progress,
    cx: &'a Context,
}

/// The rows with gaps put in.
pub(super) fn align_along(guide: &Guide, rows: &[Vec<u8>], scoring: &Scoring, cx: &Context) -> Result<Vec<Vec<u8>>> {
    let progress = cx.progress("aligning", rows.len() as u64 - 1);
    let work = Work {
        rows,
        guide,
        weights: guide.weights(),
        scoring,
        paths: vec![OnceLock::new(); guide.root() + 1],
        progress,
        cx,
    };
    let sites = work.profile(guide.root())?.len();
    memory::require(rows.len() as u128 * sites as u128, format_args!("an alignment of {} x {sites}", rows.len()))?;
    let mut aligned = vec![Vec::new(); rows.len()];
    let mut pending = vec![(guide.root(), (0..sites).collect::<Vec<_>>())];
    while let Some((node, columns)) = pending.pop() {
        if let Some((children, path)) = guide.children(node).zip(work.paths[node].get()) {
            pending.extend(
                [1, 0].map(|side| (children[1 - side], Pairing::columns(path, side).map(|own| columns[own]).collect())),
            );
        } else {
            aligned[node] = vec![Coding::GAP; sites];
            columns.iter().zip(&rows[node]).for_each(|(&column, &cell)| aligned[node][column] = cell);
        }
        cx.check()?;
    }
    Ok(aligned)
}

impl Work<'_> {
    /// Goes up the line of larger children. It calls itself only for smaller ones, so at most log₂ n deep.
    fn profile(&self, top: usize) -> Result<Profile> {
        let mut line = Vec::new();
        let mut bottom = top;
        while let Some([larger, smaller]) = self.guide.children(bottom) {
            line.push((bottom, smaller));
            bottom = larger;
        }
        let mut profile = Profile::of_row(&self.rows[bottom], self.weights[bottom], self.scoring);
        for joints in line.rchunks(BRANCHES_AT_ONCE) {
            let branches: Vec<Profile> =
                joints.par_iter().map(|&(_, smaller)| self.profile(smaller)).collect::<Result<_>>()?;
            for (&(node, _), branch) in joints.iter().zip(branches).rev() {
                // A row costs as much as it has states, so the smaller group gives the rows.
                let corridor = Corridor::between(&branch, &profile, self.scoring.states);
                let path = Table::new(&branch, &profile, &corridor, self.scoring).best_path(self.cx)?;
                profile = Profile::merged([&branch, &profile], &path);
                self.paths[node].get_or_init(|| path);
                self.progress.advance(1)?;
            }
        }
        Ok(profile)
    }
}
