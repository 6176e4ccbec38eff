//! Ways from one local optimum to another.

use super::climber::{Climber, MOST_PASSES, Reach};
use super::nni;
use super::starts::Starter;
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::topology::Topology;
use crate::context::Context;
use crate::error::Result;

/// Two climbs that end this close in log-likelihood have found one optimum.
const SAME_OPTIMUM: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) enum Perturbation {
    /// A new parsimony tree.
    Restart,
    /// Random interchanges across half the branches, so many times over.
    Shuffle(usize),
    /// A climb on a resample of the sites (Nixon's ratchet), which moves what the data leave in doubt.
    Reweight,
}

impl Perturbation {
    /// Those of one round, the slowest first. Their number is fixed, so that results do not depend on the threads.
    pub(super) const ROUND: [Self; 4] = [Self::Restart, Self::Shuffle(2), Self::Reweight, Self::Shuffle(1)];
}

impl<E: Engine> Climber<'_, E> {
    /// Perturbs the tree, climbs again, and fuses the outcome with the tree that it came from.
    /// It says whether the climb came back to a tree as good as that one, and no better.
    pub(super) fn challenge(
        &mut self,
        perturbation: Perturbation,
        starter: Starter,
        task: u64,
        cx: &Context,
    ) -> Result<bool> {
        let home = self.candidate();
        let taxa = self.log.taxa.take();
        self.perturb(perturbation, starter, task, cx)?;
        self.climb_where_unlike(&home.tree)?;
        self.settle(0.1)?;
        self.log.taxa = taxa;
        let gain = self.loglik - home.loglik;
        if gain > self.least_gain {
            self.log.record(self.engine.tree(), &[], self.loglik, Some(gain), |_| {
                "Climbing from a perturbed tree".to_owned()
            });
            self.focus_on_differences(&home.tree);
            self.fuse(&home.tree)?;
        } else {
            let challenger = self.tree().clone();
            self.engine.set_tree(&home.tree);
            self.loglik = home.loglik;
            self.focus_on_differences(&home.tree);
            self.fuse(&challenger)?;
        }
        Ok(gain.abs() < SAME_OPTIMUM)
    }

    fn perturb(&mut self, perturbation: Perturbation, starter: Starter, task: u64, cx: &Context) -> Result<()> {
        let mut random = cx.random(task);
        match perturbation {
            Perturbation::Restart => {
                self.engine.set_tree(&starter.by_parsimony(task, cx)?.tree);
                self.sweep()?;
            }
            Perturbation::Shuffle(times) => {
                let mut shuffled = self.tree().clone();
                (0..times).for_each(|_| nni::shuffle(&mut shuffled, 0.5, self.constraint, &mut random));
                self.engine.set_tree(&shuffled);
            }
            Perturbation::Reweight => {
                self.engine.resample_sites(&mut random);
                self.sweep()?;
                self.unswapped.fill(true);
                self.climb_by_nni()?;
                self.pass_by_spr(Reach::NEAR)?;
                self.engine.restore_sites();
            }
        }
        self.sweep()
    }

    /// What has returned to the form of a tree that has been searched through needs no second search.
    fn climb_where_unlike(&mut self, searched: &Topology) -> Result<()> {
        self.focus_on_differences(searched);
        self.climb_by_nni()?;
        for _ in 0..MOST_PASSES {
            let due = self.untried.clone();
            self.focus_on_differences(searched);
            self.untried.iter_mut().zip(due).for_each(|(untried, due)| *untried &= due);
            self.unswapped.fill(false);
            if !self.untried.contains(&true) {
                break;
            }
            self.sweep()?;
            self.pass_by_spr(Reach::USUAL)?;
            self.climb_by_nni()?;
        }
        Ok(())
    }
}
