//! The course of each search, in rounds.
//!
//! A round's tasks run in parallel and depend only on the seed and the rounds before. A round counts
//! only once it is whole, so a search that is cut short can be replayed by its number of rounds.

use std::sync::Arc;

use rayon::prelude::*;

use super::climber::{Climber, Lineage, MOST_PASSES, Reach};
use super::dnaml;
use super::perturb::Perturbation;
use super::spr::SPARE_VECTORS;
use super::starts::Start;
use super::story::{Log, Story};
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::fit::Fitter;
use crate::algo::likelihood::parameters::{Estimate, Parameters};
use crate::algo::likelihood::patterns::Packed;
use crate::algo::likelihood::process::Process;
use crate::algo::likelihood::trace::{model_step, shown};
use crate::algo::likelihood::vectors::Vectors;
use crate::algo::likelihood::watch::Watch;
use crate::algo::substitution::Model;
use crate::context::{Progress, memory};
use crate::error::{Error, Result};

/// A gain that renews a thorough search's patience.
const WORTHWHILE: f64 = 0.05;
/// A gain after which the model is estimated again.
const MODEL_IS_STALE: f64 = 5.0;

pub(super) struct Rounds<'a> {
    fitter: &'a Fitter<'a>,
    /// In the precision of the search.
    data: &'a Packed<'a>,
    watch: Watch<'a>,
    progress: &'a Progress,
    story: Story,
    model: Model,
    process: Arc<Process>,
    /// The log-likelihood when the model was last estimated.
    fitted_at: f64,
    limit: Option<usize>,
    pub(super) done: usize,
    /// The best after the last whole round.
    pub(super) kept: Option<Estimate>,
}

fn best_of(lineages: &[Lineage]) -> usize {
    (1..lineages.len()).fold(0, |best, other| if lineages[other].loglik > lineages[best].loglik { other } else { best })
}

impl<'a> Rounds<'a> {
    pub(super) fn new(
        fitter: &'a Fitter,
        data: &'a Packed,
        story: Story,
        limit: Option<usize>,
        watch: Watch<'a>,
        progress: &'a Progress,
    ) -> Self {
        let (model, process) = (fitter.start.clone(), Arc::new(Process::new(&fitter.start, data)));
        Self {
            fitter,
            data,
            watch,
            progress,
            story,
            model,
            process,
            fitted_at: f64::NEG_INFINITY,
            limit,
            done: 0,
            kept: None,
        }
    }

    fn log(&self) -> Log<'a> {
        Log { taxa: self.watch.cx.is_recording().then(|| self.fitter.alignment.taxa()), events: Vec::new() }
    }

    /// Works on each lineage, in parallel where the memory allows.
    fn each(
        &self,
        lineages: Vec<Lineage>,
        work: impl Fn(usize, &mut Climber) -> Result<()> + Sync,
    ) -> Result<Vec<Lineage>> {
        let (threads, cx) = (rayon::current_num_threads(), self.watch.cx);
        let bytes = Vectors::bytes(self.data, &self.process, self.data.patterns.taxa + SPARE_VECTORS);
        let at_once = lineages.len().min(threads);
        let in_parallel = at_once > 1 && memory::require(bytes * at_once as u128, "").is_ok();
        let run = |(task, lineage): (usize, Lineage)| {
            let mut engine = Engine::new(lineage.tree, self.process.clone(), self.data, SPARE_VECTORS, self.watch)?;
            engine.vectors.uses_threads = threads > if in_parallel { at_once } else { 1 };
            let mut climber = Climber {
                engine,
                loglik: lineage.loglik,
                least_gain: (self.data.patterns.sites() as f64 * 1e-6).clamp(0.01, 0.2),
                unswapped: lineage.untried.clone(),
                untried: lineage.untried,
                log: self.log(),
            };
            work(task, &mut climber)?;
            Ok((climber.lineage(), climber.log.events))
        };
        let results: Result<Vec<_>> = match in_parallel {
            true => lineages.into_par_iter().with_max_len(1).enumerate().map(run).collect(),
            false => lineages.into_iter().enumerate().map(run).collect(),
        };
        let (lineages, logs): (Vec<Lineage>, Vec<_>) = results?.into_iter().unzip();
        logs.into_iter().for_each(|events| self.story.record(events, cx));
        Ok(lineages)
    }

    fn one(&self, lineage: Lineage, work: impl Fn(&mut Climber) -> Result<()> + Sync) -> Result<Lineage> {
        Ok(self.each(vec![lineage], |_, climber| work(climber))?.remove(0))
    }

    /// Estimates the model on a lineage that has gained much since that was last done, and says if it did.
    fn refit(&mut self, lineage: &mut Lineage) -> Result<bool> {
        let mut parameters = Parameters::new(&self.fitter.spec, &self.model, true, self.fitter.data);
        if parameters.is_empty() || lineage.loglik < self.fitted_at + MODEL_IS_STALE {
            return Ok(false);
        }
        let better = parameters.improve(&lineage.tree, &self.model, 6, 0.5, self.watch)?;
        self.watch.cx.record(|| model_step(&better.model, better.loglik));
        self.process = Arc::new(Process::new(&better.model, self.data));
        (lineage.tree, lineage.loglik, self.fitted_at, self.model) =
            (better.tree, better.loglik, better.loglik, better.model);
        Ok(true)
    }

    /// Keeps a round's best tree, and stops the search if that was the last one allowed.
    fn finish_round(&mut self, best: &Lineage, expected_more: usize) -> Result<()> {
        self.done += usize::from(self.kept.is_some());
        self.kept = Some(Estimate { tree: best.tree.clone(), model: self.model.clone(), loglik: best.loglik });
        self.progress.set(self.done as u64, (self.done + expected_more + 1) as u64);
        self.progress.set_detail(format!("best ln L {}", shown(best.loglik)));
        if self.limit.is_some_and(|limit| self.done >= limit) { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// Gives the start trees lengths, and the model first values. Nothing can be kept before that, so
    /// this is round 0 and ignores the deadline. Trees that serve only the model are not told of.
    pub(super) fn start(&mut self, starts: Vec<Start>, is_told: bool, expected_more: usize) -> Result<Vec<Lineage>> {
        let deadline = self.watch.deadline.take();
        let process = Process::new(&self.model, self.fitter.data);
        let with_lengths =
            |start: &Start| Ok(Lineage::new(self.fitter.best_start(start.tree.clone(), &process, self.watch)?.0));
        let mut lineages = self.each(starts.iter().map(with_lengths).collect::<Result<_>>()?, |task, climber| {
            climber.sweep()?;
            climber.sweep()?;
            if is_told {
                let text = |_: &Log| format!("Tree {} is {}", task + 1, starts[task].origin);
                climber.log.tell(climber.engine.tree(), &[], climber.loglik, None, text);
            }
            Ok(())
        })?;
        let best = best_of(&lineages);
        self.refit(&mut lineages[best])?;
        self.watch.deadline = deadline;
        self.finish_round(&lineages[best], expected_more)?;
        Ok(lineages)
    }

    /// Climbs from each start by NNI and then by SPR, and fuses the results.
    pub(super) fn climb(&mut self, mut lineages: Vec<Lineage>, reach: Reach, expected_more: usize) -> Result<Lineage> {
        let count = lineages.len();
        for pass in 0..MOST_PASSES {
            lineages = self.each(lineages, |task, climber| {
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
            let best = best_of(&lineages);
            let is_refitted = self.refit(&mut lineages[best])?;
            self.finish_round(&lineages[best], expected_more + 4usize.saturating_sub(pass))?;
            if !is_refitted && lineages.iter().all(Lineage::is_settled) {
                break;
            }
        }
        let best = self.merge(lineages, reach)?;
        self.finish_round(&best, expected_more)?;
        Ok(best)
    }

    /// The best lineage with whatever the others do better, climbed again where that changed it.
    fn merge(&mut self, mut lineages: Vec<Lineage>, reach: Reach) -> Result<Lineage> {
        let best = lineages.remove(best_of(&lineages));
        let mut best = self.one(best, |climber| {
            climber.settle(0.05)?;
            lineages.iter().try_for_each(|donor| climber.fuse(&donor.tree))?;
            climber.climb(reach)?;
            climber.settle(0.02)
        })?;
        if self.refit(&mut best)? {
            best = self.one(best, |climber| climber.settle(0.02))?;
        }
        Ok(best)
    }

    /// Perturbs the best tree and climbs back, until `patience` rounds in a row have gained nothing.
    pub(super) fn perturb(&mut self, mut best: Lineage, patience: usize) -> Result<()> {
        let (mut idle, mut record, count) = (0, best.loglik, Perturbation::ROUND.len());
        while idle < patience {
            let round = self.done + 1;
            let mut children = self.each(vec![best.clone(); count], |task, climber| {
                climber.challenge(Perturbation::ROUND[task], self.fitter.alignment, (round * count + task) as u64)
            })?;
            let top = best_of(&children);
            best = if children[top].loglik > best.loglik + WORTHWHILE {
                // A gain in one place can give a distant subtree a better home there.
                children[top].untried = Lineage::new(best.tree).untried;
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
            log.tell(&best.tree, &[], best.loglik, None, |_| format!("Round {round} has tried {count} perturbations"));
            self.story.record(log.events, self.watch.cx);
            self.finish_round(&best, patience - idle)?;
        }
        Ok(())
    }

    /// Adds the taxa in the order of their rows, as one round.
    pub(super) fn add_stepwise(&mut self) -> Result<Lineage> {
        let taxa = self.data.patterns.taxa;
        let built = self.one(Lineage::new(dnaml::first_three(taxa)), |climber| {
            climber.settle(0.001)?;
            climber.log.tell(climber.engine.tree(), &[], climber.loglik, None, |_| {
                "The first three taxa have one tree".to_owned()
            });
            (3..taxa).try_for_each(|leaf| {
                self.progress.set((leaf * leaf) as u64, (taxa * taxa) as u64);
                self.progress.set_detail(format!("{leaf} taxa, ln L {}", shown(climber.loglik)));
                climber.add_taxon(leaf)
            })
        })?;
        self.finish_round(&built, 0)?;
        Ok(built)
    }

    /// Makes interchanges under the model that suits the tree, until none gains.
    pub(super) fn interchange(&mut self, mut lineage: Lineage) -> Result<()> {
        self.fitted_at = f64::NEG_INFINITY;
        self.refit(&mut lineage)?;
        let lineage = self.one(lineage, |climber| {
            climber.settle(0.01)?;
            climber.climb_fully_by_nni()
        })?;
        self.finish_round(&lineage, 0)
    }
}
