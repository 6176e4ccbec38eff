//! Ways from one local optimum to another.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::climber::{CandidateTree, Climber, FINE, MOST_PASSES, Reach};
use super::nni;
use super::starts::Starter;
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::topology::{HalfEdge, Topology, TreeKey, node_of};
use crate::algo::split_key::SplitKey;
use crate::context::Context;
use crate::error::Result;

/// Two climbs that end this close in log-likelihood have found one optimum.
const SAME_OPTIMUM: f64 = 0.2;
/// A climb that ends further below the best tree cannot pass it through better lengths on the branches that both have.
const WITHIN_REACH: f64 = 1.0;

/// Where a climb from a perturbed tree ended.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Summit {
    /// At a tree as good as the one that was perturbed, and no better.
    Home,
    Other(TreeKey),
}

/// The tree that was perturbed. It has been searched through, and has its best lengths.
struct Home {
    candidate: CandidateTree,
    lengths: FxHashMap<SplitKey, f64>,
}

impl Home {
    fn new(candidate: CandidateTree) -> Self {
        let tree = &candidate.tree;
        let lengths = tree.keys().into_iter().zip(tree.links.iter().map(|link| link.length)).collect();
        Self { candidate, lengths }
    }

    /// Gives its lengths to those branches of a tree that it has too, and that `is_wanted`.
    fn lend_lengths(&self, tree: &mut Topology, is_wanted: impl Fn([HalfEdge; 2]) -> bool) {
        let keys = tree.keys();
        for near in tree.branches() {
            let far = tree.back(near);
            if let Some(&length) = self.lengths.get(&keys[near]).filter(|_| is_wanted([near, far])) {
                tree.link(near, far, length);
            }
        }
    }
}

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
    pub(super) fn challenge(
        &mut self,
        perturbation: Perturbation,
        starter: Starter,
        task: u64,
        cx: &Context,
    ) -> Result<Summit> {
        let home = Home::new(self.candidate());
        let CandidateTree { tree: home_tree, loglik: home_loglik, .. } = &home.candidate;
        let taxa = self.log.taxa.take();
        self.perturb(perturbation, &home, starter, task, cx)?;
        self.climb_where_unlike(&home)?;
        self.log.taxa = taxa;
        let key = self.tree().key();
        if key != home_tree.key() && self.loglik > home_loglik - WITHIN_REACH {
            self.settle(0.1)?;
        }
        let gain = self.loglik - home_loglik;
        if gain > self.least_gain {
            self.log.record(self.engine.tree(), &[], self.loglik, Some(gain), |_| {
                "Climbing from a perturbed tree".to_owned()
            });
            self.focus_on_differences(home_tree);
            self.fuse(home_tree)?;
        } else {
            let challenger = self.tree().clone();
            self.engine.set_tree(home_tree);
            self.loglik = *home_loglik;
            self.focus_on_differences(home_tree);
            self.fuse(&challenger)?;
        }
        Ok(if gain.abs() < SAME_OPTIMUM { Summit::Home } else { Summit::Other(key) })
    }

    fn perturb(
        &mut self,
        perturbation: Perturbation,
        home: &Home,
        starter: Starter,
        task: u64,
        cx: &Context,
    ) -> Result<()> {
        let mut random = cx.random(task);
        match perturbation {
            Perturbation::Restart => {
                let mut tree = starter.by_parsimony(task, cx)?.tree;
                home.lend_lengths(&mut tree, |_| true);
                self.engine.set_tree(&tree);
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

    /// What has returned to the form of the home tree needs no second search, and no new lengths.
    fn climb_where_unlike(&mut self, home: &Home) -> Result<()> {
        self.focus_on_differences(&home.candidate.tree);
        self.swap_where_unlike(home)?;
        for _ in 0..MOST_PASSES {
            let due = self.untried.clone();
            self.fit_where_unlike(home)?;
            keep_only(&mut self.untried, &due);
            self.unswapped.fill(false);
            if !self.untried.contains(&true) {
                break;
            }
            self.pass_by_spr(Reach::USUAL)?;
            self.swap_where_unlike(home)?;
        }
        Ok(())
    }

    /// Climbs by NNI, but does not return to a place that has become as it is at home.
    fn swap_where_unlike(&mut self, home: &Home) -> Result<()> {
        for _ in 0..MOST_PASSES {
            self.pass_by_nni()?;
            let due = self.unswapped.clone();
            let untried = self.untried.clone();
            self.focus_on_differences(&home.candidate.tree);
            self.untried = untried;
            keep_only(&mut self.unswapped, &due);
            if !self.unswapped.contains(&true) {
                break;
            }
        }
        Ok(())
    }

    /// Marks the nodes near the differences from home, and estimates the lengths there. All others are as at home.
    fn fit_where_unlike(&mut self, home: &Home) -> Result<()> {
        self.focus_on_differences(&home.candidate.tree);
        let is_near = |ends: [HalfEdge; 2]| ends.into_iter().any(|end| self.untried[node_of(end)]);
        let mut tree = self.tree().clone();
        home.lend_lengths(&mut tree, |ends| !is_near(ends));
        let mut near = tree.branches();
        near.retain(|&half_edge| is_near([half_edge, tree.back(half_edge)]));
        self.engine.set_tree(&tree);
        self.loglik = if near.is_empty() { home.candidate.loglik } else { self.engine.optimize_each(near, FINE)? };
        Ok(())
    }
}

fn keep_only(marks: &mut [bool], due: &[bool]) {
    marks.iter_mut().zip(due).for_each(|(mark, due)| *mark &= due);
}
