//! Nearest-neighbor interchanges.

use rand::Rng as _;

use super::climber::{Climber, FINE, MOST_PASSES, ROUGH};
use crate::algo::likelihood::topology::{Dart, SHORTEST, TYPICAL_LENGTH, Topology, beside, node_of};
use crate::context::Random;
use crate::error::Result;

/// How far below the present tree an interchange may score and still get a closer look.
const CLOSE: f64 = 5.0;

/// The links that exchange the subtrees that two darts lead to. Each subtree keeps its length.
fn exchange(tree: &Topology, a: Dart, b: Dart) -> [(Dart, Dart, f64); 2] {
    [(a, tree.back(b), tree.length(b)), (b, tree.back(a), tree.length(a))]
}

fn is_inner_branch(tree: &Topology, dart: Dart) -> bool {
    !tree.is_leaf(dart) && !tree.is_leaf(tree.back(dart))
}

/// Makes a random interchange across each inner branch with this chance.
pub(super) fn shuffle(tree: &mut Topology, chance: f64, random: &mut Random) {
    for dart in tree.branches() {
        if is_inner_branch(tree, dart) && random.random_bool(chance) {
            let links = exchange(tree, beside(dart)[0], beside(tree.back(dart))[random.random_range(0..2)]);
            links.into_iter().for_each(|(a, b, length)| tree.link(a, b, length));
        }
    }
}

impl Climber<'_> {
    /// Makes interchanges, in preorder, until none gains.
    pub(super) fn climb_by_nni(&mut self) -> Result<()> {
        for _ in 0..MOST_PASSES {
            let due = std::mem::replace(&mut self.unswapped, vec![false; self.untried.len()]);
            for dart in self.tree().branches() {
                if is_inner_branch(self.tree(), dart) && due[node_of(dart)] && due[node_of(self.tree().back(dart))] {
                    self.try_interchanges(dart)?;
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
    fn try_interchanges(&mut self, dart: Dart) -> Result<()> {
        self.loglik = self.engine.optimize(dart, FINE)?;
        let (far, is_collapsed) = (self.tree().back(dart), self.tree().length(dart) <= 2.0 * SHORTEST);
        let [moved, stays] = beside(dart);
        let mut choices = beside(far).map(|partner| (0.0, partner, 0.0));
        for (loglik, partner, length) in &mut choices {
            self.interchange(moved, *partner);
            *loglik = self.engine.optimize(dart, ROUGH)?;
            *length = self.tree().length(dart);
            self.engine.undo();
        }
        choices.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (rough, partner, length) in choices {
            if rough < self.loglik - CLOSE || is_collapsed && length <= 2.0 * SHORTEST {
                continue;
            }
            self.interchange(moved, partner);
            self.engine.link(dart, far, length);
            let around = [moved, stays, beside(far)[0], beside(far)[1], dart];
            let mut loglik = self.engine.optimize_each(around, FINE)?;
            if loglik < self.loglik + self.least_gain && loglik + (loglik - rough) / 2.0 > self.loglik + self.least_gain
            {
                loglik = self.engine.optimize_each(around, FINE)?;
            }
            if self.decide_interchange(dart, partner, loglik) {
                break;
            }
        }
        Ok(())
    }

    /// Scores every interchange with five lengths estimated anew. In scant data the old ones can be stuck
    /// at a bound, where they hide a gain.
    pub(super) fn pass_by_nni_afresh(&mut self) -> Result<()> {
        const CYCLES: usize = 5;
        for dart in self.tree().branches() {
            if !is_inner_branch(self.tree(), dart) {
                continue;
            }
            let (far, [moved, stays]) = (self.tree().back(dart), beside(dart));
            let around = [dart, moved, stays, beside(far)[0], beside(far)[1]];
            for partner in beside(far) {
                self.interchange(moved, partner);
                around.into_iter().for_each(|end| self.engine.link(end, self.tree().back(end), TYPICAL_LENGTH));
                let loglik = self.engine.optimize_each(around.repeat(CYCLES), FINE)?;
                if self.decide_interchange(dart, partner, loglik) {
                    break;
                }
            }
        }
        Ok(())
    }

    fn decide_interchange(&mut self, dart: Dart, partner: Dart, loglik: f64) -> bool {
        let Some(gain) = self.decide(loglik) else { return false };
        [dart, partner].into_iter().for_each(|end| self.disturb(end, 2));
        self.log.interchange(self.engine.tree(), [beside(dart)[0], partner], loglik, gain);
        true
    }

    fn interchange(&mut self, a: Dart, b: Dart) {
        self.engine.begin();
        exchange(self.tree(), a, b).into_iter().for_each(|(a, b, length)| self.engine.link(a, b, length));
    }
}
