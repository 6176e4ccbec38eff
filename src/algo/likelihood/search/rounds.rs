//! The course of each search, in rounds.
//!
//! A round's tasks run in parallel, and depend only on the seed and the rounds before.

use rayon::prelude::*;

use super::climber::{CandidateTree, Climber, MOST_PASSES, Reach};
use super::dnaml;
use super::perturb::Perturbation;
use super::starts::Start;
use super::trace::{EventLog, SearchTracer};
use crate::algo::budget::Budget;
use crate::algo::likelihood::engine::{Engine, Objective};
use crate::algo::likelihood::topology::Topology;
use crate::algo::likelihood::trace::shown;
use crate::context::{Context, Progress, memory};
use crate::data::Alignment;
use crate::error::Result;

/// A gain that renews a thorough search's patience.
const WORTHWHILE: f64 = 0.05;
/// A gain after which the model is estimated again.
const MODEL_IS_STALE: f64 = 5.0;

pub(super) struct Rounds<'a, O: Objective> {
    objective: O,
    /// With a row for each leaf.
    alignment: &'a Alignment,
    pub(super) budget: &'a mut Budget,
    /// The budget's, except in a set-up that must not be cut short.
    cx: Context,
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
        alignment: &'a Alignment,
        tracer: SearchTracer,
        budget: &'a mut Budget,
        progress: &'a Progress,
    ) -> Self {
        let cx = budget.context().until(None);
        Self { objective, alignment, budget, cx, progress, tracer, fitted_at: f64::NEG_INFINITY, kept: None }
    }

    /// From now on, the time may end the work.
    pub(super) fn heed_deadline(&mut self) {
        self.cx = self.budget.context().clone();
    }

    pub(super) fn context(&self) -> &Context {
        &self.cx
    }

    fn log(&self) -> EventLog<'a> {
        EventLog { taxa: self.cx.is_recording().then(|| self.alignment.taxa()), events: Vec::new() }
    }

    /// Works on each candidate, or takes the outcome from a checkpoint.
    fn each(
        &self,
        candidates: Vec<CandidateTree>,
        work: impl Fn(usize, &mut Climber<O::Engine>) -> Result<()> + Sync,
    ) -> Result<Vec<CandidateTree>> {
        self.cx.replayable("candidates", || self.run_each(candidates, work))
    }

    /// In parallel where the memory allows.
    fn run_each(
        &self,
        candidates: Vec<CandidateTree>,
        work: impl Fn(usize, &mut Climber<O::Engine>) -> Result<()> + Sync,
    ) -> Result<Vec<CandidateTree>> {
        let threads = rayon::current_num_threads();
        let bytes = self.objective.engine_bytes();
        let at_once = candidates.len().min(threads);
        let in_parallel = at_once > 1 && memory::require(bytes * at_once as u128, "").is_ok();
        let run = |(task, candidate): (usize, CandidateTree)| {
            let uses_threads = threads > if in_parallel { at_once } else { 1 };
            let engine = self.objective.engine(candidate.tree, uses_threads, &self.cx)?;
            let mut climber = Climber {
                engine,
                loglik: candidate.loglik,
                least_gain: (self.objective.sites() as f64 * 1e-6).clamp(0.01, 0.2),
                unswapped: candidate.untried.clone(),
                untried: candidate.untried,
                log: self.log(),
            };
            work(task, &mut climber)?;
            Ok((climber.candidate(), climber.log.events))
        };
        let results: Result<Vec<_>> = match in_parallel {
            true => candidates.into_par_iter().with_max_len(1).enumerate().map(run).collect(),
            false => candidates.into_iter().enumerate().map(run).collect(),
        };
        let (candidates, logs): (Vec<CandidateTree>, Vec<_>) = results?.into_iter().unzip();
        logs.into_iter().for_each(|events| self.tracer.record(events, &self.cx));
        Ok(candidates)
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
        if candidate.loglik < self.fitted_at + MODEL_IS_STALE {
            return Ok(false);
        }
        let improved = self.cx.replayable("model", || self.objective.improved_model(&candidate.tree, &self.cx))?;
        let Some((model, tree, loglik)) = improved else { return Ok(false) };
        self.objective.set_model(model);
        candidate.tree = tree;
        candidate.loglik = loglik;
        self.fitted_at = loglik;
        Ok(true)
    }

    fn keep(&mut self, best: &CandidateTree, expected_more: usize) {
        let done = self.budget.rounds();
        self.kept = Some((best.tree.clone(), self.objective.model().clone()));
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
        let candidate = CandidateTree::new(self.objective.with_start_lengths(start.tree.clone(), &self.cx)?);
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
        let with_lengths =
            |start: &Start| Ok(CandidateTree::new(self.objective.with_start_lengths(start.tree.clone(), &self.cx)?));
        let mut candidates = self.each(starts.iter().map(with_lengths).collect::<Result<_>>()?, |task, climber| {
            climber.sweep()?;
            climber.sweep()?;
            if is_traced {
                let text = |_: &EventLog| format!("Tree {} is {}", task + 1, starts[task].origin);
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
                climber.settle(1.0)?;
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
    pub(super) fn perturb(&mut self, mut best: CandidateTree, patience: usize) -> Result<()> {
        let mut idle = 0;
        let mut record = best.loglik;
        let count = Perturbation::ROUND.len();
        while idle < patience {
            let round = self.budget.rounds() + 1;
            let mut children = self.each(vec![best.clone(); count], |task, climber| {
                climber.challenge(Perturbation::ROUND[task], self.alignment, (round * count + task) as u64, &self.cx)
            })?;
            let top = best_of(&children);
            best = if children[top].loglik > best.loglik + WORTHWHILE {
                // A gain in one place can give a distant subtree a better home there.
                children[top].untried = CandidateTree::new(best.tree).untried;
                self.merge(children, Reach::WIDE)?
            } else {
                children[top].untried.fill(false);
                children.swap_remove(top)
            };
            idle += 1;
            if best.loglik > record + WORTHWHILE {
                (idle, record) = (0, best.loglik);
            }
            let mut log = self.log();
            log.record(&best.tree, &[], best.loglik, None, |_| {
                format!("Round {round} has tried {count} perturbations")
            });
            self.tracer.record(log.events, &self.cx);
            self.finish_round(&best, patience - idle)?;
        }
        Ok(())
    }

    /// Adds the taxa in the order of their rows, as one round.
    pub(super) fn add_stepwise(&mut self) -> Result<CandidateTree> {
        const STAGE: &str = "addition";
        let taxa = self.alignment.taxa().len();
        let earlier: Option<(usize, CandidateTree)> = self.cx.last_snapshot(STAGE);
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
                self.cx.snapshot(STAGE, || (leaf + 1, climber.candidate()));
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
