//! Lazy subtree pruning and regrafting.
//!
//! A pruned subtree is first scored at the middle of other branches with no length estimated. Only the
//! best few places have their lengths estimated, and more of them the closer a place comes to a gain.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::climber::{Climber, FINE, ROUGH, Reach};
use crate::algo::likelihood::engine::{Engine, RegraftScores};
use crate::algo::likelihood::topology::{HalfEdge, LONGEST, SHORTEST, beside, half_edges_of, node_of};
use crate::error::Result;

/// A move that gains, and is yet to be kept or undone.
struct Regraft {
    /// A half-edge of the branch that closes the gap.
    gap: HalfEdge,
    loglik: f64,
}

impl<E: Engine> Climber<'_, E> {
    /// Tries to move each subtree around the untried nodes, in preorder.
    /// In a large tree it stops part of the way, so that a round stays short.
    pub(super) fn pass_by_spr(&mut self, reach: Reach) -> Result<()> {
        /// Where moves follow closely on each other, scouts would mostly look at trees that are gone.
        const FAILURES_BEFORE_SCOUTING: usize = 2;
        let mut left = (self.tree().leaves / 2).max(400);
        let mut failures = 0;
        let mut nodes = self.tree().branches().into_iter().map(node_of);
        while left > 0 {
            if failures >= FAILURES_BEFORE_SCOUTING && !self.scouts.is_empty() {
                let due: Vec<usize> = nodes.clone().filter(|&node| self.untried[node]).take(left).collect();
                let barren = self.count_barren(&due, reach)?;
                due[..barren].iter().for_each(|&node| self.untried[node] = false);
                left -= barren;
                failures = 0;
                continue;
            }
            let Some(node) = nodes.find(|&node| self.untried[node]) else { break };
            self.untried[node] = false;
            left -= 1;
            failures += 1;
            for stem in half_edges_of(node) {
                if let Some(regraft) = self.find_regraft(stem, reach)? {
                    self.keep_regraft(stem, regraft);
                    failures = 0;
                }
            }
        }
        Ok(())
    }

    /// How many nodes in a row have no subtree that gains by a move. A try that fails changes nothing, so
    /// the scouts can share them out, and the search takes the course that it would take alone.
    fn count_barren(&mut self, nodes: &[usize], reach: Reach) -> Result<usize> {
        let mut scouts = std::mem::take(&mut self.scouts);
        for scout in &mut scouts {
            scout.engine.set_tree(self.tree());
            scout.loglik = self.loglik;
        }
        let next = AtomicUsize::new(0);
        let barren = AtomicUsize::new(nodes.len());
        let look = |climber: &mut Self| {
            while let Some(nth) = Some(next.fetch_add(1, Relaxed)).filter(|&nth| nth < barren.load(Relaxed)) {
                for stem in half_edges_of(nodes[nth]) {
                    if nth < barren.load(Relaxed) && climber.find_regraft(stem, reach)?.is_some() {
                        climber.engine.undo();
                        barren.fetch_min(nth, Relaxed);
                    }
                }
            }
            Ok(())
        };
        self.engine.set_uses_threads(false);
        let all: Vec<&mut Self> = std::iter::once(&mut *self).chain(&mut scouts).collect();
        let outcome: Result<()> = all.into_par_iter().with_max_len(1).try_for_each(look);
        self.engine.set_uses_threads(true);
        self.scouts = scouts;
        outcome.map(|()| barren.into_inner())
    }

    /// `stem` leads to the subtree, and its node moves with it.
    fn find_regraft(&mut self, stem: HalfEdge, reach: Reach) -> Result<Option<Regraft>> {
        if self.tree().children(stem).iter().all(|&end| self.tree().is_leaf(end)) {
            return Ok(None);
        }
        let RegraftScores { at_home, elsewhere: mut places } =
            self.engine.score_regrafts(stem, reach.radius, reach.drop)?;
        places.retain(|&(score, _)| score > at_home - reach.drop);
        places.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut left = reach.places;
        for (_, target) in places {
            let gap = self.regraft(stem, target);
            if self.is_allowed() {
                let loglik = self.fit_regraft(stem, target, gap, reach)?;
                if loglik - self.loglik > self.least_gain {
                    return Ok(Some(Regraft { gap, loglik }));
                }
                left -= 1;
            }
            self.engine.undo();
            if left == 0 {
                break;
            }
        }
        Ok(None)
    }

    fn keep_regraft(&mut self, stem: HalfEdge, Regraft { gap, loglik }: Regraft) {
        let Some(gain) = self.decide(loglik) else { return };
        [stem, gap, self.tree().back(gap)].into_iter().for_each(|half_edge| self.disturb(half_edge, 2));
        self.log.regraft(self.engine.tree(), stem, loglik, gain);
    }

    /// Moves the subtree that `stem` leads to into the middle of the target's branch, as a change to be
    /// kept or undone. Returns a half-edge of the branch that closes the gap.
    pub(super) fn regraft(&mut self, stem: HalfEdge, target: HalfEdge) -> HalfEdge {
        let ends = self.tree().children(stem);
        self.engine.begin();
        self.engine.link(ends[0], ends[1], (self.tree().length(ends[0]) + self.tree().length(ends[1])).min(LONGEST));
        self.insert(stem, target);
        ends[0]
    }

    /// Divides the target's branch with the node of `stem`.
    pub(super) fn insert(&mut self, stem: HalfEdge, target: HalfEdge) {
        let beyond = self.tree().back(target);
        let half = (self.tree().length(target) / 2.0).max(SHORTEST);
        self.engine.link(beside(stem)[0], target, half);
        self.engine.link(beside(stem)[1], beyond, half);
    }

    /// Estimates more lengths the closer the move comes to a gain, and gives the log-likelihood.
    fn fit_regraft(&mut self, stem: HalfEdge, target: HalfEdge, gap: HalfEdge, reach: Reach) -> Result<f64> {
        let [near, far] = beside(stem);
        let mut loglik = self.engine.optimize(stem, ROUGH)?;
        if loglik > self.loglik - reach.shortfalls[0] {
            loglik = self.engine.optimize_each([far, near], ROUGH)?;
        }
        if loglik > self.loglik - reach.shortfalls[1] {
            let around = |half_edge: HalfEdge| {
                (!self.tree().is_leaf(half_edge)).then(|| beside(half_edge)).into_iter().flatten()
            };
            let old = [gap].into_iter().chain(around(gap)).chain(around(self.tree().back(gap)));
            let branches: Vec<HalfEdge> =
                [stem].into_iter().chain(old).chain(around(target)).chain([near, far, stem]).collect();
            loglik = self.engine.optimize_each(branches, FINE)?;
        }
        Ok(loglik)
    }
}
