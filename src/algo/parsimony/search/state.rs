//! A search between its rounds, and what the threads of one round share.

use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::best_trees::{BestTrees, score_text};
use super::matrix::CharacterMatrix;
use super::moves::MoveObserver;
use super::options::SearchOptions;
use super::topology::Topology;
use crate::algo::budget::{Budget, Ending};
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::observed::{Changes, ObservedTree};
use crate::context::{Context, Progress};
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// What all threads of a search share: when to stop, and how to score a tree exactly.
#[derive(Clone, Copy)]
pub(super) struct SearchContext<'a> {
    /// With the search's deadline.
    pub(super) cx: &'a Context,
    pub(super) characters: &'a Characters<'a>,
}

impl MoveObserver for SearchContext<'_> {
    #[inline]
    fn check(&self) -> Result<()> {
        self.cx.check()
    }
}

impl SearchContext<'_> {
    /// Offers a tree with its score in a matrix. Where that is only a lower bound, it is scored anew.
    pub(super) fn offer<K: Kernel>(
        &self,
        best_trees: &mut BestTrees,
        matrix: &CharacterMatrix<K>,
        topology: &Topology,
        score: u64,
    ) -> Result<()> {
        let mut score = matrix.score(score);
        if !matrix.is_exact && best_trees.admits(score) {
            if best_trees.holds(topology) {
                return Ok(());
            }
            score = self.exact_score(topology)?;
        }
        best_trees.offer(topology, score);
        Ok(())
    }

    pub(super) fn exact_score(&self, topology: &Topology) -> Result<f64> {
        let tree = topology.to_tree(self.characters.alignment.taxa()).0;
        let cx = self.cx.until(None).quiet();
        Ok(ObservedTree::new(&tree, self.characters, &cx)?.history(Changes::Early, false, &cx)?.score)
    }
}

pub(super) struct SearchState<'a> {
    pub(super) context: SearchContext<'a>,
    pub(super) options: &'a SearchOptions,
    pub(super) best_trees: BestTrees,
    pub(super) progress: Progress,
    pub(super) budget: Budget,
    pub(super) is_proved: bool,
    /// The complete trees that an exact search has scored.
    pub(super) examined: u64,
    last_round: Duration,
    /// What it takes to give one tree its lengths; measured when a timed search first has a tie.
    time_per_tree: Option<Duration>,
}

impl<'a> SearchState<'a> {
    pub(super) fn new(context: SearchContext<'a>, options: &'a SearchOptions, budget: Budget) -> Self {
        Self {
            context,
            options,
            best_trees: BestTrees::new(options.max_trees),
            // It also counts the way to the first tree, which time does not cut short.
            progress: context.cx.until(None).progress("searching", 0),
            budget,
            is_proved: false,
            examined: 0,
            last_round: Duration::ZERO,
            time_per_tree: None,
        }
    }

    /// Does one round of work, which may offer trees. Fails if the search must stop before or during it.
    pub(super) fn round<T>(&mut self, work: impl FnOnce(&SearchContext<'a>, &mut BestTrees) -> Result<T>) -> Result<T> {
        if self.options.target.is_some_and(|target| self.best_trees.reaches(target)) {
            self.budget.stop_for(Ending::Target)?;
        }
        self.progress.set_detail(format!("best score {}", score_text(self.best_trees.score)));
        let mut best_trees = self.best_trees.clone();
        self.budget.begin_round()?;
        self.leave_time_for_ties(&best_trees, self.last_round)?;
        let start = Instant::now();
        let result = work(&self.context, &mut best_trees)?;
        self.last_round = start.elapsed();
        if !self.best_trees.is_beaten_by(best_trees.score) {
            self.leave_time_for_ties(&best_trees, Duration::ZERO)?;
        }
        self.budget.end_round();
        self.best_trees = best_trees;
        Ok(result)
    }

    /// Keeps the state of a loop between two of its rounds, if a checkpoint is due.
    pub(super) fn snapshot<T: Serialize>(&self, stage: &str, own: impl FnOnce() -> T) {
        self.context.cx.snapshot(stage, || (self.budget.rounds(), self.examined, &self.best_trees, own()));
    }

    /// Goes on from the last [`Self::snapshot`] of an earlier run, and gives the loop's own part of it.
    pub(super) fn resume<T: DeserializeOwned>(&mut self, stage: &str) -> Option<T> {
        let (rounds, examined, best_trees, own) = self.context.cx.last_snapshot(stage)?;
        self.budget.resume_at(rounds);
        self.examined = examined;
        self.best_trees = best_trees;
        Some(own)
    }

    /// Each tied tree gets its lengths after the search, which for large ones takes much of a short time limit.
    fn leave_time_for_ties(&mut self, best_trees: &BestTrees, delay: Duration) -> Result<()> {
        let Some(second) = best_trees.trees().nth(1).filter(|_| self.budget.is_timed()) else { return Ok(()) };
        if self.time_per_tree.is_none() {
            let start = Instant::now();
            self.context.exact_score(second)?;
            self.time_per_tree = Some(start.elapsed());
        }
        let ties = best_trees.trees().len() - 1;
        self.budget.leave_time_for(self.time_per_tree.unwrap_or_default().mul_f64(ties as f64), delay)
    }

    /// Whether no site of the best tree has more changes than its states demand.
    pub(super) fn is_at_floor<K: Kernel>(&self, matrix: &CharacterMatrix<K>) -> bool {
        matrix.is_exact && !self.best_trees.is_beaten_by(matrix.score(matrix.floor))
    }
}
