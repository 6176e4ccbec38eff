//! Lazy subtree pruning and regrafting.
//!
//! A pruned subtree is first scored at the middle of other branches with no length estimated, which
//! costs one new vector a branch. The walk outwards ends where the score has fallen far. Only the best
//! few places have their lengths estimated, and more of them the closer a place comes to a gain.

use super::climber::{Climber, FINE, ROUGH, Reach};
use crate::algo::likelihood::topology::{Dart, LONGEST, SHORTEST, beside, darts_of, node_of};
use crate::algo::likelihood::vectors::Source;
use crate::error::Result;

/// The vectors that a walk needs: the pruned subtree's message, and one for each distance.
pub(super) const SPARE_VECTORS: usize = 1 + Reach::WIDE.radius;

/// A branch that the walk is yet to score.
struct Step {
    /// The dart of the branch that is nearer to the old place.
    target: Dart,
    /// What comes from the side of the old place into the target's node, and from its third branch.
    incoming: Source,
    sideways: Dart,
    distance: usize,
}

impl Climber<'_> {
    /// Tries to move each subtree around the untried nodes, in preorder.
    /// In a large tree it stops part of the way, so that a round stays short.
    pub(super) fn pass_by_spr(&mut self, reach: Reach) -> Result<()> {
        let mut left = (self.tree().leaves / 8).max(400);
        for dart in self.tree().branches() {
            if left > 0 && std::mem::take(&mut self.untried[node_of(dart)]) {
                left -= 1;
                for stem in darts_of(node_of(dart)) {
                    self.try_regrafts(stem, reach)?;
                }
            }
        }
        Ok(())
    }

    /// `stem` leads to the subtree, and its node moves with it.
    fn try_regrafts(&mut self, stem: Dart, reach: Reach) -> Result<()> {
        let (at_home, mut places) = self.score_places(stem, reach)?;
        places.retain(|&(score, _)| score > at_home - reach.drop);
        places.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, target) in places.into_iter().take(reach.places) {
            if self.try_place(stem, target, reach)? {
                break;
            }
        }
        Ok(())
    }

    /// The lazy score of the old place, and of each branch that is more than an interchange away.
    pub(super) fn score_places(&mut self, stem: Dart, reach: Reach) -> Result<(f64, Vec<(f64, Dart)>)> {
        let engine = &mut self.engine;
        let (subtree, ends, message) = (engine.tree().back(stem), engine.tree().children(stem), engine.tree().nodes());
        if ends.iter().all(|&end| engine.tree().is_leaf(end)) {
            return Ok((self.loglik, Vec::new()));
        }
        [subtree, ends[0], ends[1]].into_iter().try_for_each(|dart| engine.face(dart))?;
        let pruned = engine.along(node_of(subtree), subtree);
        engine.vectors.combine(message, pruned, None);
        let joined = engine.tree().length(ends[0]) + engine.tree().length(ends[1]);
        let halves = [0, 1].map(|side| engine.along_spare(node_of(ends[side]), side, joined / 2.0));
        let at_home = engine.vectors.score(halves, message);

        let (mut places, mut pending) = (Vec::new(), Vec::new());
        let enter = |pending: &mut Vec<Step>, entrance: Dart, incoming: Source, distance: usize| {
            let [left, right] = beside(entrance);
            pending.extend([(right, left), (left, right)].map(|(target, sideways)| Step {
                target,
                incoming,
                sideways,
                distance,
            }));
        };
        for side in [0, 1] {
            if !engine.tree().is_leaf(ends[side]) {
                enter(&mut pending, ends[side], engine.along_spare(node_of(ends[1 - side]), 2 + side, joined), 1);
            }
        }
        while let Some(Step { target, incoming, sideways, distance }) = pending.pop() {
            let (beyond, aside, rest) = (engine.tree().back(target), engine.tree().back(sideways), message + distance);
            let is_last = engine.tree().is_leaf(beyond) || distance == reach.radius;
            if distance == 1 && is_last {
                continue;
            }
            engine.watch.check()?;
            let aside = engine.along(node_of(aside), aside);
            engine.vectors.combine(rest, incoming, Some(aside));
            if distance > 1 {
                let halves = [engine.halfway(rest, target), engine.halfway(node_of(beyond), beyond)];
                let score = engine.vectors.score(halves, message);
                places.push((score, target));
                if is_last || score < at_home - reach.drop {
                    continue;
                }
            }
            enter(&mut pending, beyond, engine.along(rest, target), distance + 1);
        }
        Ok((at_home, places))
    }

    /// Moves the subtree that `stem` leads to into the middle of the target's branch, as a change to be
    /// kept or undone. Returns a dart of the branch that closes the gap.
    pub(super) fn regraft(&mut self, stem: Dart, target: Dart) -> Dart {
        let ends = self.tree().children(stem);
        self.engine.begin();
        self.engine.link(ends[0], ends[1], (self.tree().length(ends[0]) + self.tree().length(ends[1])).min(LONGEST));
        self.insert(stem, target);
        ends[0]
    }

    /// Divides the target's branch with the node of `stem`.
    pub(super) fn insert(&mut self, stem: Dart, target: Dart) {
        let (beyond, half) = (self.tree().back(target), (self.tree().length(target) / 2.0).max(SHORTEST));
        self.engine.link(beside(stem)[0], target, half);
        self.engine.link(beside(stem)[1], beyond, half);
    }

    fn try_place(&mut self, stem: Dart, target: Dart, reach: Reach) -> Result<bool> {
        let (gap, [near, far]) = (self.regraft(stem, target), beside(stem));
        let mut loglik = self.engine.optimize(stem, ROUGH)?;
        if loglik > self.loglik - reach.shortfalls[0] {
            loglik = self.engine.optimize_each([far, near], ROUGH)?;
        }
        if loglik > self.loglik - reach.shortfalls[1] {
            let around = |dart: Dart| (!self.tree().is_leaf(dart)).then(|| beside(dart)).into_iter().flatten();
            let old = [gap].into_iter().chain(around(gap)).chain(around(self.tree().back(gap)));
            let branches: Vec<Dart> =
                [stem].into_iter().chain(old).chain(around(target)).chain([near, far, stem]).collect();
            loglik = self.engine.optimize_each(branches, FINE)?;
        }
        let Some(gain) = self.decide(loglik) else { return Ok(false) };
        [stem, gap, self.tree().back(gap)].into_iter().for_each(|dart| self.disturb(dart, 2));
        self.log.regraft(self.engine.tree(), stem, loglik, gain);
        Ok(true)
    }
}
