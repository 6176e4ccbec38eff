//! Nearest-neighbor interchanges.

use rand::Rng as _;

use super::climber::{Climber, FINE, MOST_PASSES, ROUGH};
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::topology::{HalfEdge, SHORTEST, TYPICAL_LENGTH, Topology, beside, node_of};
use crate::context::Random;
use crate::error::Result;

/// How far below the present tree an interchange may score and still get a closer look.
const CLOSE: f64 = 5.0;

/// The links that exchange the subtrees that two half-edges lead to. Each subtree keeps its length.
fn exchange(tree: &Topology, a: HalfEdge, b: HalfEdge) -> [(HalfEdge, HalfEdge, f64); 2] {
    [(a, tree.back(b), tree.length(b)), (b, tree.back(a), tree.length(a))]
}

fn is_inner_branch(tree: &Topology, half_edge: HalfEdge) -> bool {
    !tree.is_leaf(half_edge) && !tree.is_leaf(tree.back(half_edge))
}

/// Makes a random interchange across each inner branch with this chance.
pub(super) fn shuffle(tree: &mut Topology, chance: f64, random: &mut Random) {
    for half_edge in tree.branches() {
        if is_inner_branch(tree, half_edge) && random.random_bool(chance) {
            let links = exchange(tree, beside(half_edge)[0], beside(tree.back(half_edge))[random.random_range(0..2)]);
            links.into_iter().for_each(|(a, b, length)| tree.link(a, b, length));
        }
    }
}

impl<E: Engine> Climber<'_, E> {
    /// Makes interchanges, in preorder, until none gains.
    pub(super) fn climb_by_nni(&mut self) -> Result<()> {
        for _ in 0..MOST_PASSES {
            let due = std::mem::replace(&mut self.unswapped, vec![false; self.untried.len()]);
            for half_edge in self.tree().branches() {
                if is_inner_branch(self.tree(), half_edge)
                    && due[node_of(half_edge)]
                    && due[node_of(self.tree().back(half_edge))]
                {
                    self.try_interchanges(half_edge)?;
                }
            }
            if !self.unswapped.contains(&true) {
                break;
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
            *loglik = self.engine.optimize(half_edge, ROUGH)?;
            *length = self.tree().length(half_edge);
            self.engine.undo();
        }
        choices.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (rough, partner, length) in choices {
            if rough < self.loglik - CLOSE || is_collapsed && length <= 2.0 * SHORTEST {
                continue;
            }
            self.interchange(moved, partner);
            self.engine.link(half_edge, far, length);
            let around = [moved, stays, beside(far)[0], beside(far)[1], half_edge];
            let mut loglik = self.engine.optimize_each(around, FINE)?;
            if loglik < self.loglik + self.least_gain && loglik + (loglik - rough) / 2.0 > self.loglik + self.least_gain
            {
                loglik = self.engine.optimize_each(around, FINE)?;
            }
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
            if !is_inner_branch(self.tree(), half_edge) {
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
        exchange(self.tree(), a, b).into_iter().for_each(|(a, b, length)| self.engine.link(a, b, length));
    }
}
