//! Aligning profiles from the leaves of a guide tree to its root.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::corridor::Corridor;
use super::effort::Plan;
use super::evidence::{Agreement, Evidence};
use super::guide::Guide;
use super::overhangs::End;
use super::pairing::Pairing;
use super::path::Table;
use super::profile::Profile;
use super::scoring::Scoring;
use super::witness::Witnesses;
use crate::context::{Context, Progress, memory};
use crate::data::Coding;
use crate::error::Result;

struct Work<'a> {
    rows: &'a [Vec<u8>],
    guide: &'a Guide,
    weights: &'a [f32],
    scoring: &'a Scoring<'a>,
    /// For each node, how its children are aligned.
    paths: Vec<OnceLock<Vec<Pairing>>>,
    progress: Progress,
    cx: &'a Context,
}

/// The rows with gaps put in. With a plan, its witnesses have a say in how its groups are aligned.
pub(super) fn align_along(
    guide: &Guide,
    rows: &[Vec<u8>],
    weights: &[f32],
    plan: Option<&Plan>,
    scoring: &Scoring,
    cx: &Context,
) -> Result<Vec<Vec<u8>>> {
    let progress = cx.progress("aligning", rows.len() as u64 - 1);
    let work = Work { rows, guide, weights, scoring, paths: vec![OnceLock::new(); guide.root() + 1], progress, cx };
    let sites = match plan {
        Some(plan) => work.witnessed_profile(plan)?.len(),
        None => work.profile(guide.root())?.len(),
    };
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
    fn profile(&self, top: usize) -> Result<Profile> {
        let of_row = |row: usize| Ok(Profile::of_row(&self.rows[row], self.weights[row], self.scoring));
        self.guide.fold(top, &|_| false, &of_row, &|node, [smaller, larger]| {
            let path = self.path(node, [&smaller, &larger], None)?;
            Ok(Profile::merged([&smaller, &larger], path))
        })
    }

    fn witnessed_profile(&self, plan: &Plan) -> Result<Profile> {
        let profiles: Vec<Profile> = plan.groups.par_iter().map(|&top| self.profile(top)).collect::<Result<_>>()?;
        let witnesses = Witnesses::new(&plan.jury, &profiles, self.scoring);
        let of_group = |node: usize| {
            let group = plan.groups.partition_point(|&top| top < node);
            Ok((profiles[group].clone(), witnesses.evidence(group, &profiles[group], self.cx)?))
        };
        let join = |node, [smaller, larger]: [(Profile, Evidence); 2]| {
            let profiles = [&smaller.0, &larger.0];
            let evidence = [&smaller.1, &larger.1];
            let path = self.path(node, profiles, Some(&Agreement::new(profiles, evidence, &witnesses.weights)))?;
            let profile = Profile::merged(profiles, path);
            let evidence = Evidence::merged(evidence, path, profile.weight());
            Ok((profile, evidence))
        };
        let is_group = |node| plan.groups.binary_search(&node).is_ok();
        Ok(self.guide.fold(self.guide.root(), &is_group, &of_group, &join)?.0)
    }

    /// Aligns a node's children. A row of the table costs as much as it has states, so the smaller comes first.
    fn path(&self, node: usize, children: [&Profile; 2], agreement: Option<&Agreement>) -> Result<&[Pairing]> {
        let corridor = Corridor::between(children[0], children[1], self.scoring.states);
        let path = Table::new(children, [End::Free; 2], agreement, &corridor, self.scoring).best_path(self.cx)?;
        self.progress.advance(1)?;
        Ok(self.paths[node].get_or_init(|| path))
    }
}
