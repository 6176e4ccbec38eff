//! Lazy subtree pruning and regrafting.
//!
//! A pruned subtree is first scored at the middle of other branches with no length estimated. Only the
//! best few places have their lengths estimated, and more of them the closer a place comes to a gain.

use super::climber::{Climber, FINE, ROUGH, Reach};
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::engine::RegraftScores;
use crate::algo::likelihood::topology::{HalfEdge, LONGEST, SHORTEST, beside, half_edges_of, node_of};
use crate::error::Result;

impl<E: Engine> Climber<'_, E> {
    /// Tries to move each subtree around the untried nodes, in preorder.
    /// In a large tree it stops part of the way, so that a round stays short.
    pub(super) fn pass_by_spr(&mut self, reach: Reach) -> Result<()> {
        let mut left = (self.tree().leaves / 8).max(400);
        for half_edge in self.tree().branches() {
            if left > 0 && std::mem::take(&mut self.untried[node_of(half_edge)]) {
                left -= 1;
                for stem in half_edges_of(node_of(half_edge)) {
                    self.try_regrafts(stem, reach)?;
                }
            }
        }
        Ok(())
    }

    /// `stem` leads to the subtree, and its node moves with it.
    fn try_regrafts(&mut self, stem: HalfEdge, reach: Reach) -> Result<()> {
        if self.tree().children(stem).iter().all(|&end| self.tree().is_leaf(end)) {
            return Ok(());
        }
        let RegraftScores { at_home, elsewhere: mut places } =
            self.engine.score_regrafts(stem, reach.radius, reach.drop)?;
        places.retain(|&(score, _)| score > at_home - reach.drop);
        places.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, target) in places.into_iter().take(reach.places) {
            if self.try_place(stem, target, reach)? {
                break;
            }
        }
        Ok(())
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

    fn try_place(&mut self, stem: HalfEdge, target: HalfEdge, reach: Reach) -> Result<bool> {
        let gap = self.regraft(stem, target);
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
        let Some(gain) = self.decide(loglik) else { return Ok(false) };
        [stem, gap, self.tree().back(gap)].into_iter().for_each(|half_edge| self.disturb(half_edge, 2));
        self.log.regraft(self.engine.tree(), stem, loglik, gain);
        Ok(true)
    }
}
