//! Ways from one local optimum to another.

use rand::Rng as _;

use super::climber::{Climber, MOST_PASSES, Reach};
use super::{nni, starts};
use crate::algo::likelihood::patterns::Packed;
use crate::algo::likelihood::topology::Topology;
use crate::context::Random;
use crate::data::Alignment;
use crate::error::Result;
use crate::kernels::likelihood::Line;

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

impl Climber<'_> {
    /// Perturbs the tree, climbs again, and fuses the outcome with the tree that it came from.
    pub(super) fn challenge(&mut self, perturbation: Perturbation, alignment: &Alignment, task: u64) -> Result<()> {
        let (home, taxa) = (self.lineage(), self.log.taxa.take());
        self.perturb(perturbation, alignment, task)?;
        self.climb_where_unlike(&home.tree)?;
        self.settle(0.1)?;
        self.log.taxa = taxa;
        let gain = self.loglik - home.loglik;
        if gain > self.least_gain {
            self.log.tell(self.engine.tree(), &[], self.loglik, Some(gain), |_| {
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
        Ok(())
    }

    fn perturb(&mut self, perturbation: Perturbation, alignment: &Alignment, task: u64) -> Result<()> {
        let (cx, data) = (self.engine.watch.cx, self.engine.vectors.data);
        let mut random = cx.random(task);
        match perturbation {
            Perturbation::Restart => {
                self.engine.set_tree(&starts::by_parsimony(alignment, task, cx)?.tree);
                self.sweep()?;
            }
            Perturbation::Shuffle(times) => {
                let mut shuffled = self.tree().clone();
                (0..times).for_each(|_| nni::shuffle(&mut shuffled, 0.5, &mut random));
                self.engine.set_tree(&shuffled);
            }
            Perturbation::Reweight => {
                self.engine.set_weights(resampled_weights(data, &mut random));
                self.sweep()?;
                self.unswapped.fill(true);
                self.climb_by_nni()?;
                self.pass_by_spr(Reach::NEAR)?;
                self.engine.set_weights(data.weights.clone());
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

/// The weights of a sample of the sites, drawn with replacement.
fn resampled_weights(data: &Packed, random: &mut Random) -> Vec<Line> {
    let (of_site, mut weights) = (&data.patterns.of_site, vec![0.0; data.patterns.len()]);
    for _ in of_site {
        weights[of_site[random.random_range(0..of_site.len())] as usize] += 1.0;
    }
    data.precision.pack(weights.len(), |pattern| weights[pattern])
}
