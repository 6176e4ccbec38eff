//! The ultrafast bootstrap (Minh, Nguyen and von Haeseler 2013).
//!
//! One search wanders around the likeliest tree. Every tree that it scores on the way is scored in all replicates too,
//! from its sites' log-likelihoods, and each replicate keeps its best.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::climber::{CandidateTree, Climber};
use super::constraint::Constraint;
use super::crew::Crew;
use super::nni;
use super::visits::{Contest, Standings, Visits};
use crate::algo::likelihood::engine::{Engine, Objective as _};
use crate::algo::likelihood::fit::rows_of;
use crate::algo::likelihood::fitted::Fitted;
use crate::algo::likelihood::objective::DenseObjective;
use crate::algo::likelihood::rell::{BATCH, Resampler};
use crate::algo::likelihood::topology::{SHORTEST, Topology};
use crate::algo::likelihood::trace::shown;
use crate::algo::split_key::SplitKey;
use crate::algo::trees::collapse_short;
use crate::context::{Context, Random, Step, memory, try_in_parallel};
use crate::data::Tree;
use crate::error::Result;
use crate::kernels::likelihood::Line;
use crate::words::{counted, rounded};

/// The climbs of one round. Their number is fixed, so that results do not depend on the threads.
const CLIMBS: usize = 24;
const ROUNDS: std::ops::RangeInclusive<usize> = 3..=16;
/// The mean change of the supports in a round, in points, at which they have settled.
const SETTLED: f64 = 1.2;
/// A gain over the given tree that the user should hear of.
const NOTABLE_GAIN: f64 = 1.0;

/// The best tree of each replicate, without its branches of no length.
pub(crate) fn ultrafast_replicates(fitted: &Fitted, replicates: usize, cx: &Context) -> Result<Vec<Arc<Tree>>> {
    const STAGE: &str = "ultrafast";
    let Fitted { tree, alignment, .. } = fitted;
    if tree.taxa().len() < 4 {
        return Ok(vec![tree.clone(); replicates]);
    }
    let progress = cx.progress("ultrafast bootstrap", 0);
    let fitter = fitted.fitter(cx)?;
    let resampler = Resampler::new(&fitter);
    let batches = replicates.div_ceil(BATCH);
    let job = format_args!("resampling {} site patterns {replicates} times", resampler.patterns());
    memory::require(batches as u128 * (resampler.patterns() * size_of::<Line>()) as u128, job)?;
    let batches = try_in_parallel(batches, |number| cx.check().map(|()| resampler.batch(number, 1.0, cx)))?;

    let all = Vec::from_iter(0..tree.taxa().len());
    let objective = DenseObjective::new(&fitter, &all, fitter.search_precision(), cx)?;
    let constraint =
        fitted.constraint.as_ref().map(|tree| Constraint::new(tree, alignment.taxa(), &cx.quiet())).transpose()?;
    let given = Topology::resolved(tree, &rows_of(tree, alignment, cx)?);
    // A tree that was pruned or collapsed after its search may no longer have all the splits.
    let constraint = constraint.filter(|constraint| constraint.holds_in(&given));
    let given = objective.with_start_lengths(given, cx)?;
    let crew = Crew::new(objective, constraint.as_ref(), cx);
    let settle = |_, climber: &mut Climber<_>| climber.settled();
    let (home, reference) = crew.each(&[CandidateTree::new(given)], settle)?.remove(0);
    let contest = Arc::new(Contest { resampler, batches, loglik: home.loglik, reference });

    let (mut round, mut standings) = cx.last_snapshot(STAGE).unwrap_or((0, Standings::new(replicates)));
    let mut change = f64::INFINITY;
    while round <= *ROUNDS.start() || change > SETTLED && round <= *ROUNDS.end() {
        cx.snapshot(STAGE, || (round, &standings));
        progress.set(round as u64, (round + 1).max(*ROUNDS.start() + 1) as u64);
        let before = (round > 0).then(|| supports(&home.tree, &standings));
        let generator = |task: usize| (round > 0).then(|| cx.random((round * CLIMBS + task) as u64));
        let start = |task: usize| match round {
            0 => CandidateTree::new(home.tree.clone()),
            _ => {
                CandidateTree::new(standings.trees[&standings.leaders[(round * CLIMBS + task) % replicates].1].clone())
            }
        };
        let starts: Vec<CandidateTree> = (0..if round == 0 { 1 } else { CLIMBS }).map(start).collect();
        let earlier = Arc::new(standings);
        let found = crew.each(&starts, |task, climber| {
            climber.visits = Some(Visits::new(contest.clone(), earlier.clone()));
            climber.wander(generator(task))?;
            Ok(climber.visits.take().map(Visits::finish))
        })?;
        standings = Arc::unwrap_or_clone(earlier);
        found.into_iter().flatten().for_each(|found| standings.absorb(found));
        if let Some(before) = before {
            let after = supports(&home.tree, &standings);
            change = before.iter().zip(&after).map(|(a, b)| (a - b).abs()).sum::<f64>() / after.len() as f64;
        }
        cx.record(|| round_step(round, &standings, change));
        round += 1;
    }
    report(&standings, home.loglik, change, cx);

    let rows: Vec<Vec<usize>> = all.iter().map(|&row| vec![row]).collect();
    let drawn = |tree: &Topology| Arc::new(collapse_short(&tree.to_tree(alignment.taxa(), &rows).0, 1.001 * SHORTEST));
    let trees: FxHashMap<_, _> = standings.trees.iter().map(|(key, tree)| (key, drawn(tree))).collect();
    Ok(standings.leaders.iter().map(|(_, key)| trees[key].clone()).collect())
}

impl<E: Engine> Climber<'_, E> {
    /// The tree with its best lengths, and the log-likelihood of each pattern.
    fn settled(&mut self) -> Result<(CandidateTree, Vec<f64>)> {
        self.settle(0.01)?;
        Ok((self.candidate(), self.engine.pattern_logliks(3 * self.tree().anchor)?))
    }

    /// Climbs by NNI from a tree that is shaken up, if there is a generator.
    fn wander(&mut self, random: Option<Random>) -> Result<()> {
        if let Some(mut random) = random {
            let mut shuffled = self.tree().clone();
            nni::shuffle(&mut shuffled, 0.5, self.constraint, &mut random);
            self.engine.set_tree(&shuffled);
        }
        self.sweep()?;
        self.visit(3 * self.tree().anchor, self.loglik)?;
        self.climb_by_nni()?;
        self.sweep()?;
        self.visit(3 * self.tree().anchor, self.loglik)
    }
}

/// The percentage of the replicates that has each inner branch of a tree.
fn supports(tree: &Topology, standings: &Standings) -> Vec<f64> {
    let keys = tree.keys();
    let inner = || tree.branches().into_iter().filter(|&half_edge| tree.is_inner_branch(half_edge));
    let mut counts: FxHashMap<SplitKey, usize> = inner().map(|half_edge| (keys[half_edge], 0)).collect();
    let mut wins = FxHashMap::<_, usize>::default();
    standings.leaders.iter().for_each(|(_, key)| *wins.entry(key).or_default() += 1);
    for (key, wins) in wins {
        for split in standings.trees[key].keys() {
            counts.entry(split).and_modify(|count| *count += wins);
        }
    }
    inner().map(|half_edge| 100.0 * counts[&keys[half_edge]] as f64 / standings.leaders.len() as f64).collect()
}

fn round_step(round: usize, standings: &Standings, change: f64) -> Step {
    let seen = counted(standings.seen.len(), "tree has", "trees have");
    let leading = counted(standings.trees.len(), "is", "are");
    let tally = format!("{seen} been scored, of which {leading} the best in some replicate");
    let step = match round {
        0 => Step::new(format!("The tree and its neighbors come first: {tally}.")),
        _ => Step::new(format!(
            "Round {round} climbs from {CLIMBS} shuffled trees: {tally}. The supports move by {} points on average.",
            rounded(change)
        ))
        .number("change", change),
    };
    step.number("trees", standings.seen.len() as f64)
}

fn report(standings: &Standings, loglik: f64, change: f64, cx: &Context) {
    let best = standings.seen.values().copied().fold(loglik, f64::max);
    if best > loglik + NOTABLE_GAIN {
        cx.warn(format!(
            "the ultrafast bootstrap met a likelier tree than this one, by {} in ln L; `ml` with more `patience` or \
             another `seed` may find it",
            shown(best - loglik)
        ));
    }
    if change > SETTLED {
        cx.warn(format!(
            "the supports had not settled: the last round moved them by {} points on average",
            rounded(change)
        ));
    }
}
