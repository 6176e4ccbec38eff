//! Nearest-neighbor interchanges.

use rand::Rng as _;

use super::climber::{Climber, FINE, MOST_PASSES, ROUGH};
use super::constraint::Constraint;
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::topology::{HalfEdge, SHORTEST, TYPICAL_LENGTH, Topology, beside, node_of};
use crate::context::Random;
use crate::error::Result;

/// How far below the present tree an interchange may score and still get a closer look.
const CLOSE: f64 = 5.0;

/// Makes a random interchange across each inner branch with this chance, unless it breaks the constraint.
pub(super) fn shuffle(tree: &mut Topology, chance: f64, constraint: Option<&Constraint>, random: &mut Random) {
    for half_edge in tree.branches() {
        if tree.is_inner_branch(half_edge) && random.random_bool(chance) {
            let ends = [beside(half_edge)[0], beside(tree.back(half_edge))[random.random_range(0..2)]];
            let swap = |tree: &mut Topology| {
                tree.exchange(ends[0], ends[1]).into_iter().for_each(|(a, b, length)| tree.link(a, b, length));
            };
            swap(tree);
            if constraint.is_some_and(|constraint| !constraint.holds_in(tree)) {
                swap(tree);
            }
        }
    }
}

impl<E: Engine> Climber<'_, E> {
    /// Makes interchanges, in preorder, until none gains.
    pub(super) fn climb_by_nni(&mut self) -> Result<()> {
        for _ in 0..MOST_PASSES {
            self.pass_by_nni()?;
            if !self.unswapped.contains(&true) {
                break;
            }
        }
        Ok(())
    }

    /// Tries each branch between two nodes that are due.
    pub(super) fn pass_by_nni(&mut self) -> Result<()> {
        let due = std::mem::replace(&mut self.unswapped, vec![false; self.untried.len()]);
        for half_edge in self.tree().branches() {
            let ends = [half_edge, self.tree().back(half_edge)];
            if self.tree().is_inner_branch(half_edge) && ends.into_iter().all(|end| due[node_of(end)]) {
                self.try_interchanges(half_edge)?;
            }
        }
        Ok(())
    }

    /// Scores both interchanges across a branch with only that branch's length estimated. One that comes
    /// close also has the four around it estimated.
    fn try_interchanges(&mut self, half_edge: HalfEdge) -> Result<()> {
        self.loglik = self.engine.optimize(half_edge, FINE)?;
        let far = self.tree().back(half_edge);
        let is_collapsed = self.tree().length(half_edge) <= 2.0 * SHORTEST;
        let [moved, stays] = beside(half_edge);
        let mut choices = beside(far).map(|partner| (0.0, partner, 0.0));
        for (loglik, partner, length) in &mut choices {
            self.interchange(moved, *partner);
            *loglik = if self.is_allowed() { self.engine.optimize(half_edge, ROUGH)? } else { f64::NEG_INFINITY };
            *length = self.tree().length(half_edge);
            self.engine.undo();
        }
        choices.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (rough, partner, length) in choices {
            let is_close = rough >= self.loglik - CLOSE;
            let is_wanted = self.visits.as_ref().is_some_and(|visits| visits.may_want(rough, self.loglik));
            if !(is_close || is_wanted) || is_collapsed && length <= 2.0 * SHORTEST {
                continue;
            }
            self.interchange(moved, partner);
            if !is_close && self.visits.as_ref().is_some_and(|visits| visits.has_seen(self.engine.tree())) {
                self.engine.undo();
                continue;
            }
            self.engine.link(half_edge, far, length);
            let around = [moved, stays, beside(far)[0], beside(far)[1], half_edge];
            let mut loglik = self.engine.optimize_each(around, FINE)?;
            if loglik < self.loglik + self.least_gain && loglik + (loglik - rough) / 2.0 > self.loglik + self.least_gain
            {
                loglik = self.engine.optimize_each(around, FINE)?;
            }
            self.visit(half_edge, loglik)?;
            if self.decide_interchange(half_edge, partner, loglik) {
                break;
            }
        }
        Ok(())
    }

    /// Scores every interchange with five lengths estimated anew. In scant data the old ones can be stuck
    /// at a bound, where they hide a gain.
    pub(super) fn pass_by_nni_afresh(&mut self) -> Result<()> {
        const CYCLES: usize = 5;
        for half_edge in self.tree().branches() {
            if !self.tree().is_inner_branch(half_edge) {
                continue;
            }
            let far = self.tree().back(half_edge);
            let [moved, stays] = beside(half_edge);
            let around = [half_edge, moved, stays, beside(far)[0], beside(far)[1]];
            for partner in beside(far) {
                self.interchange(moved, partner);
                around.into_iter().for_each(|end| self.engine.link(end, self.tree().back(end), TYPICAL_LENGTH));
                let loglik = self.engine.optimize_each(around.repeat(CYCLES), FINE)?;
                if loglik - self.loglik <= self.least_gain {
                    self.log.rejection(self.engine.tree(), [moved, partner], loglik, self.loglik);
                }
                if self.decide_interchange(half_edge, partner, loglik) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn decide_interchange(&mut self, half_edge: HalfEdge, partner: HalfEdge, loglik: f64) -> bool {
        let Some(gain) = self.decide(loglik) else { return false };
        [half_edge, partner].into_iter().for_each(|end| self.disturb(end, 2));
        self.log.interchange(self.engine.tree(), [beside(half_edge)[0], partner], loglik, gain);
        true
    }

    fn interchange(&mut self, a: HalfEdge, b: HalfEdge) {
        self.engine.begin();
        self.tree().exchange(a, b).into_iter().for_each(|(a, b, length)| self.engine.link(a, b, length));
    }
}
