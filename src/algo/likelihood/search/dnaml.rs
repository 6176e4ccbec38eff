//! Felsenstein's stepwise addition.

use super::climber::{Climber, FINE, MOST_PASSES, ROUGH};
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::topology::{TYPICAL_LENGTH, Topology, beside, half_edges_of};
use crate::error::Result;

/// The most taxa for which every interchange is worked out in full, as in an exercise.
pub(super) const SMALL: usize = 16;

/// The first three taxa around one node, and the others not yet joined.
pub(super) fn first_three(leaves: usize) -> Topology {
    let mut tree = Topology::unlinked(leaves);
    (0..3).for_each(|leaf| tree.link(3 * leaf, half_edges_of(leaves)[leaf], TYPICAL_LENGTH));
    tree
}

impl<E: Engine> Climber<'_, E> {
    /// Adds the next taxon on the branch where it is likeliest, the first in preorder of equal ones, and
    /// then makes interchanges while any gains.
    pub(super) fn add_taxon(&mut self, leaf: usize) -> Result<()> {
        let stem = 3 * (self.tree().leaves + leaf - 2);
        let around = [stem, beside(stem)[0], beside(stem)[1]];
        let place = |climber: &mut Self, target| {
            climber.engine.begin();
            climber.engine.link(stem, 3 * leaf, TYPICAL_LENGTH);
            climber.insert(stem, target);
            climber.engine.optimize_each(around, ROUGH)
        };
        let mut scores = Vec::new();
        let mut best = (3 * self.tree().anchor, f64::NEG_INFINITY);
        for target in self.tree().branches() {
            let mut loglik = place(self, target)?;
            // The three lengths depend on each other, which matters only for a place that may win.
            for _ in 0..4 {
                if loglik < best.1 - 10.0 {
                    break;
                }
                let before = std::mem::replace(&mut loglik, self.engine.optimize_each(around, FINE)?);
                if loglik - before < self.least_gain {
                    break;
                }
            }
            self.engine.undo();
            scores.push((target, loglik));
            if loglik > best.1 + self.least_gain / 50.0 {
                best = (target, loglik);
            }
        }
        let choices = self.log.choices(self.engine.tree(), &scores, best.0);
        self.loglik = place(self, best.0)?;
        self.engine.keep();
        self.settle(0.01)?;
        self.log.insertion(self.engine.tree(), leaf, choices, self.loglik);
        self.climb_fully_by_nni()
    }

    /// Climbs until a pass over all branches finds no interchange that gains.
    pub(super) fn climb_fully_by_nni(&mut self) -> Result<()> {
        for _ in 0..MOST_PASSES {
            self.unswapped.fill(true);
            self.untried.fill(false);
            self.climb_by_nni()?;
            if self.tree().branches().len() < 2 * SMALL - 2 {
                self.pass_by_nni_afresh()?;
            }
            if !self.untried.contains(&true) {
                break;
            }
            self.settle(0.01)?;
        }
        Ok(())
    }
}
