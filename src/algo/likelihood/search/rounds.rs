//! The course of each search, in rounds.
//!
//! A round's tasks run in parallel, and depend only on the seed and the rounds before.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::climber::{CandidateTree, Climber, MOST_PASSES, Reach};
use super::crew::Crew;
use super::dnaml;
use super::perturb::{Perturbation, Summit};
use super::starts::{Start, Starter};
use super::trace::{Event, EventLog, SearchTracer};
use crate::algo::budget::Budget;
use crate::algo::likelihood::engine::{Engine, Objective};
use crate::algo::likelihood::topology::Topology;
use crate::algo::likelihood::trace::shown;
use crate::context::{Context, Progress};
use crate::error::Result;

/// A gain that renews a thorough search's patience.
const WORTHWHILE: f64 = 0.05;
/// What a round without a gain counts for, by how many of its climbs ended at a known optimum.
const ROUNDS_BY_RETURNS: [usize; Perturbation::ROUND.len() + 1] = [1, 1, 1, 2, 4];
/// A gain after which the model is estimated again: so much, and this share of the log-likelihood.
const MODEL_IS_STALE: (f64, f64) = (5.0, 1e-4);

/// A task's tree with whatever else it found, and what it did.
type Outcome<T> = ((CandidateTree, T), Vec<Event>);

/// The rounds without a gain that end a thorough search.
#[derive(Clone, Copy, Default)]
pub(super) struct Patience {
    pub(super) rounds: usize,
    /// Whether a round counts for more if its climbs end at known optima.
    pub(super) adapts: bool,
}

pub(super) struct Rounds<'a, O: Objective> {
    /// Its context is the budget's, except in a set-up that must not be cut short.
    crew: Crew<'a, O>,
    starter: Starter<'a>,
    pub(super) budget: &'a mut Budget,
    progress: &'a Progress,
    tracer: SearchTracer,
    /// The log-likelihood when the model was last estimated.
    fitted_at: f64,
    /// The best after the last whole round.
    pub(super) kept: Option<(Topology, O::Model)>,
}

fn best_of(candidates: &[CandidateTree]) -> usize {
    (1..candidates.len())
        .fold(0, |best, other| if candidates[other].loglik > candidates[best].loglik { other } else { best })
}

impl<'a, O: Objective> Rounds<'a, O> {
    pub(super) fn new(
        objective: O,
        starter: Starter<'a>,
        tracer: SearchTracer,
        budget: &'a mut Budget,
        progress: &'a Progress,
    ) -> Self {
        let crew = Crew::new(objective, starter.constraint, &budget.context().until(None));
        Self { crew, starter, budget, progress, tracer, fitted_at: f64::NEG_INFINITY, kept: None }
    }

    /// From now on, the time may end the work.
    pub(super) fn heed_deadline(&mut self) {
        self.crew.set_context(self.budget.context());
    }

    pub(super) fn context(&self) -> &Context {
        self.crew.context()
    }

    fn log(&self) -> EventLog<'a> {
        EventLog { taxa: self.context().is_recording().then(|| self.starter.alignment.taxa()), events: Vec::new() }
    }

    /// Works on each candidate, or takes the outcome from a checkpoint.
    fn each(
        &self,
        candidates: Vec<CandidateTree>,
        work: impl Fn(usize, &mut Climber<O::Engine>) -> Result<()> + Sync,
    ) -> Result<Vec<CandidateTree>> {
        let outcomes = self.logged(|| self.run_each(&candidates, work))?;
        Ok(outcomes.into_iter().map(|(candidate, ())| candidate).collect())
    }

    fn logged<T: Serialize + DeserializeOwned>(
        &self,
        outcomes: impl FnOnce() -> Result<Vec<Outcome<T>>>,
    ) -> Result<Vec<(CandidateTree, T)>> {
        self.context().replayable("candidates", || {
            let (candidates, logs): (Vec<_>, Vec<_>) = outcomes()?.into_iter().unzip();
            logs.into_iter().for_each(|events| self.tracer.record(events, self.context()));
            Ok(candidates)
        })
    }

    fn run_each<T: Send>(
        &self,
        candidates: &[CandidateTree],
        work: impl Fn(usize, &mut Climber<O::Engine>) -> Result<T> + Sync,
    ) -> Result<Vec<Outcome<T>>> {
        self.crew.each(candidates, |task, climber| {
            climber.log = self.log();
            let found = work(task, climber)?;
            Ok(((climber.candidate(), found), std::mem::take(&mut climber.log.events)))
        })
    }

    fn one(
        &self,
        candidate: CandidateTree,
        work: impl Fn(&mut Climber<O::Engine>) -> Result<()> + Sync,
    ) -> Result<CandidateTree> {
        Ok(self.each(vec![candidate], |_, climber| work(climber))?.remove(0))
    }

    /// Estimates the model on a candidate that has gained much since that was last done, and says if it did.
    fn refit(&mut self, candidate: &mut CandidateTree) -> Result<bool> {
        let stale = MODEL_IS_STALE.0.max(MODEL_IS_STALE.1 * candidate.loglik.abs());
        if candidate.loglik < self.fitted_at + stale {
            return Ok(false);
        }
        let improve = || self.crew.objective.improved_model(&candidate.tree, stale / 10.0, self.context());
        let Some((model, tree, loglik)) = self.context().replayable("model", improve)? else { return Ok(false) };
        self.crew.set_model(model);
        candidate.tree = tree;
        candidate.loglik = loglik;
        self.fitted_at = loglik;
        Ok(true)
    }

    fn keep(&mut self, best: &CandidateTree, expected_more: usize) {
        let done = self.budget.rounds();

        self.kept = Some((best.tree.clone(), self.crew.objective.model().clone()));
        self.progress.set(done as u64, (done + expected_more + 1) as u64);
        self.progress.set_detail(format!("best ln L {}", shown(best.loglik)));
    }

    /// Keeps a round's best tree, and fails unless another round may follow.
    fn finish_round(&mut self, best: &CandidateTree, expected_more: usize) -> Result<()> {
        self.budget.end_round();
        self.keep(best, expected_more);
        self.budget.begin_round()
    }

    /// Keeps a start tree with lengths from one sweep, in case the time runs out in the set-up.
    pub(super) fn keep_roughly_fitted(&mut self, start: &Start) -> Result<()> {
        let candidate = CandidateTree::new(self.crew.objective.with_start_lengths(start.tree.clone(), self.context())?);
        let swept = self.one(candidate, |climber| climber.sweep())?;
        self.keep(&swept, 0);
        Ok(())
    }

    /// Gives the start trees lengths, and the model first values. A trace leaves out trees that serve only the model.
    pub(super) fn set_up(
        &mut self,
        starts: Vec<Start>,
        is_traced: bool,
        expected_more: usize,
    ) -> Result<Vec<CandidateTree>> {
        let with_lengths = |start: &Start| {
            Ok(CandidateTree::new(self.crew.objective.with_start_lengths(start.tree.clone(), self.context())?))
        };
        let mut candidates = self.each(starts.iter().map(with_lengths).collect::<Result<_>>()?, |task, climber| {
            climber.sweep()?;
            climber.sweep()?;
            if is_traced {
                let Start { origin, is_forced, .. } = starts[task];
                let forced = if is_forced { ", changed to fit the constraint" } else { "" };
                let text = |_: &EventLog| format!("Tree {} is {origin}{forced}", task + 1);
                climber.log.record(climber.engine.tree(), &[], climber.loglik, None, text);
            }
            Ok(())
        })?;
        let best = best_of(&candidates);
        self.refit(&mut candidates[best])?;
        self.keep(&candidates[best], expected_more);
        Ok(candidates)
    }

    /// Climbs from each start by NNI and then by SPR, and fuses the results.
    pub(super) fn climb(
        &mut self,
        mut candidates: Vec<CandidateTree>,
        reach: Reach,
        expected_more: usize,
    ) -> Result<CandidateTree> {
        let count = candidates.len();
        for pass in 0..MOST_PASSES {
            candidates = self.each(candidates, |task, climber| {
                climber.sweep()?;
                if pass > 0 {
                    climber.pass_by_spr(reach)?;
                }
                climber.climb_by_nni()?;
                climber.settle((climber.tree().leaves as f64 / 200.0).max(1.0))?;
                if count > 1 {
                    climber.log.name_tree(task + 1);
                }
                Ok(())
            })?;
            let best = best_of(&candidates);
            let is_refitted = self.refit(&mut candidates[best])?;
            self.finish_round(&candidates[best], expected_more + 4usize.saturating_sub(pass))?;
            if !is_refitted && candidates.iter().all(CandidateTree::is_settled) {
                break;
            }
        }
        let best = self.merge(candidates, reach)?;
        self.finish_round(&best, expected_more)?;
        Ok(best)
    }

    /// The best candidate with whatever the others do better, climbed again where that changed it.
    fn merge(&mut self, mut candidates: Vec<CandidateTree>, reach: Reach) -> Result<CandidateTree> {
        let best = candidates.remove(best_of(&candidates));
        let mut best = self.one(best, |climber| {
            climber.settle(0.05)?;
            candidates.iter().try_for_each(|donor| climber.fuse(&donor.tree))?;
            climber.climb(reach)?;
            climber.settle(0.02)
        })?;
        if self.refit(&mut best)? {
            best = self.one(best, |climber| climber.settle(0.02))?;
        }
        Ok(best)
    }

    /// Perturbs the best tree and climbs back, until `patience` rounds in a row have gained nothing.
    ///
    /// A round without a gain leaves the tree as it was. So spare threads run the next rounds ahead, and their
    /// work is thrown away if a gain comes first.
    pub(super) fn perturb(&mut self, mut best: CandidateTree, patience: Patience) -> Result<()> {
        let mut idle = 0;
        let mut record = best.loglik;
        let count = Perturbation::ROUND.len();
        let mut ahead: VecDeque<Outcome<Summit>> = VecDeque::new();
        let mut known = FxHashSet::default();
        while idle < patience.rounds {
            let round = self.budget.rounds() + 1;
            let outcomes = self.logged(|| {
                if ahead.is_empty() {
                    let rounds = (rayon::current_num_threads() / count).clamp(1, patience.rounds - idle);
                    ahead.extend(self.run_each(&vec![best.clone(); rounds * count], |task, climber| {
                        let number = (round * count + task) as u64;
                        climber.challenge(Perturbation::ROUND[task % count], self.starter, number, self.context())
                    })?);
                }
                Ok(ahead.drain(..count).collect())
            })?;
            let (mut children, summits): (Vec<CandidateTree>, Vec<Summit>) = outcomes.into_iter().unzip();
            let top = best_of(&children);
            if children[top].loglik > best.loglik + WORTHWHILE {
                ahead.clear();
                // A gain in one place can give a distant subtree a better home there.
                children[top].untried = CandidateTree::new(best.tree).untried;
                best = self.merge(children, Reach::WIDE)?;
            }
            // The share of the climbs that end somewhere new estimates the chance that the next one will.
            let is_known = |summit: &Summit| match *summit {
                Summit::Home => true,
                Summit::Other(key) => !known.insert(key),
            };
            let returns = summits.into_iter().filter(is_known).count();
            idle += if patience.adapts { ROUNDS_BY_RETURNS[returns] } else { 1 };
            if best.loglik > record + WORTHWHILE {
                (idle, record) = (0, best.loglik);
            }
            let mut log = self.log();
            log.record(&best.tree, &[], best.loglik, None, |_| {
                format!("Round {round} has tried {count} perturbations")
            });
            self.tracer.record(log.events, self.context());
            self.finish_round(&best, patience.rounds.saturating_sub(idle))?;
        }
        Ok(())
    }

    /// Adds the taxa in the order of their rows, as one round.
    pub(super) fn add_stepwise(&mut self) -> Result<CandidateTree> {
        const STAGE: &str = "addition";
        let taxa = self.starter.alignment.taxa().len();
        let earlier: Option<(usize, CandidateTree)> = self.context().last_snapshot(STAGE);
        let (placed, start) = earlier.unwrap_or_else(|| (3, CandidateTree::new(dnaml::first_three(taxa))));
        let built = self.one(start, |climber| {
            if placed == 3 {
                climber.settle(0.001)?;
                climber.log.record(climber.engine.tree(), &[], climber.loglik, None, |_| {
                    "The first three taxa have one tree".to_owned()
                });
            }
            for leaf in placed..taxa {
                self.progress.set((leaf * leaf) as u64, (taxa * taxa) as u64);
                self.progress.set_detail(format!("{leaf} taxa, ln L {}", shown(climber.loglik)));
                climber.add_taxon(leaf)?;
                self.context().snapshot(STAGE, || (leaf + 1, climber.candidate()));
            }
            Ok(())
        })?;
        self.finish_round(&built, 0)?;
        Ok(built)
    }

    /// Makes interchanges under the model that suits the tree, until none gains.
    pub(super) fn interchange(&mut self, mut candidate: CandidateTree) -> Result<()> {
        self.fitted_at = f64::NEG_INFINITY;
        self.refit(&mut candidate)?;
        let candidate = self.one(candidate, |climber| {
            climber.settle(0.01)?;
            climber.climb_fully_by_nni()
        })?;
        self.finish_round(&candidate, 0)
    }
}
