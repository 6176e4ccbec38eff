//! The contest of the ultrafast bootstrap: each replicate keeps the best of all the trees that a search visits.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::rell::{BATCH, Batch, Contrast, Resampler};
use crate::algo::likelihood::topology::{HalfEdge, Topology, TreeKey};
use crate::error::Result;

/// Scores this close count as tied, and each replicate picks among them at random (Hoang et al. 2018).
const TIED: f32 = 0.5;
/// A tree that is so many standard deviations below the given one wins in no replicate.
const HOPELESS: f64 = 3.5;
/// Trees that are scored in one go, so that the replicates are read once for all of them.
const MOST_WAITING: usize = 48;

/// What does not change in the course of the contest.
pub(super) struct Contest {
    pub(super) resampler: Resampler,
    pub(super) batches: Vec<Batch>,
    /// The log-likelihood of the given tree, and that of each of its patterns. Scores count from there.
    pub(super) loglik: f64,
    pub(super) reference: Vec<f64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Standings {
    /// By replicate: the best score, and whose it is.
    pub(super) leaders: Vec<(f32, TreeKey)>,
    pub(super) trees: FxHashMap<TreeKey, Topology>,
    /// The best log-likelihood that each tree was seen with.
    pub(super) seen: FxHashMap<TreeKey, f64>,
}

impl Standings {
    pub(super) fn new(replicates: usize) -> Self {
        Self { leaders: vec![(f32::MIN, 0); replicates], ..Self::default() }
    }

    /// Takes in what a task found.
    pub(super) fn absorb(&mut self, found: Self) {
        for (leader, challenger) in self.leaders.iter_mut().zip(found.leaders) {
            if challenger.0 > leader.0 {
                *leader = challenger;
            }
        }
        self.trees.extend(found.trees);
        for (key, loglik) in found.seen {
            self.seen.entry(key).and_modify(|best| *best = best.max(loglik)).or_insert(loglik);
        }
        self.forget_losers();
    }

    fn forget_losers(&mut self) {
        let leading: FxHashSet<TreeKey> = self.leaders.iter().map(|&(_, key)| key).collect();
        self.trees.retain(|key, _| leading.contains(key));
    }
}

/// One task's part in the contest.
pub(super) struct Visits {
    contest: Arc<Contest>,
    earlier: Arc<Standings>,
    /// Trees below this log-likelihood are not looked at.
    floor: f64,
    own: Standings,
    waiting: Vec<(TreeKey, Topology, Contrast)>,
}

impl Visits {
    pub(super) fn new(contest: Arc<Contest>, earlier: Arc<Standings>) -> Self {
        const LEAST_DEPTH: f64 = 30.0;
        let shortfalls = earlier.leaders.iter().filter_map(|(_, key)| Some(contest.loglik - earlier.seen.get(key)?));
        let floor = contest.loglik - LEAST_DEPTH - shortfalls.fold(0.0, f64::max);
        let own = Standings { leaders: earlier.leaders.clone(), ..Standings::default() };
        Self { contest, earlier, floor, own, waiting: Vec::new() }
    }

    /// Whether a neighbor with this rough log-likelihood is worth having its lengths estimated.
    pub(super) fn may_want(&self, rough: f64, present: f64) -> bool {
        const WIDEST_GAP: f64 = 15.0;
        rough > self.floor.max(present - WIDEST_GAP)
    }

    fn seen_with(&self, key: TreeKey) -> Option<f64> {
        self.own.seen.get(&key).or(self.earlier.seen.get(&key)).copied()
    }

    pub(super) fn has_seen(&self, tree: &Topology) -> bool {
        self.seen_with(tree.key()).is_some()
    }

    /// Enters the engine's tree, unless it has been seen with lengths about as good.
    pub(super) fn see(&mut self, engine: &mut impl Engine, half_edge: HalfEdge, loglik: f64) -> Result<()> {
        if loglik < self.floor {
            return Ok(());
        }
        let key = engine.tree().key();
        if self.seen_with(key).is_some_and(|before| loglik < before + f64::from(TIED) / 2.0) {
            return Ok(());
        }
        self.own.seen.insert(key, loglik);
        let contrast = self.contest.resampler.contrast(&engine.pattern_logliks(half_edge)?, &self.contest.reference);
        if contrast.mean + HOPELESS * contrast.spread > -f64::from(TIED) {
            self.waiting.push((key, engine.tree().clone(), contrast));
        }
        if self.waiting.len() == MOST_WAITING {
            self.score_waiting();
        }
        Ok(())
    }

    fn score_waiting(&mut self) {
        for (number, (batch, leaders)) in
            self.contest.batches.iter().zip(self.own.leaders.chunks_mut(BATCH)).enumerate()
        {
            let scores = batch.scores(self.waiting.iter().map(|(.., contrast)| contrast));
            for (&(key, ..), scores) in self.waiting.iter().zip(scores) {
                for (lane, leader) in leaders.iter_mut().enumerate() {
                    if scores[lane] + TIED > leader.0 {
                        let luck = xxh3_64_with_seed(&key.to_le_bytes(), (number * BATCH + lane) as u64) as u16;
                        let score = scores[lane] + TIED * f32::from(luck) / f32::from(u16::MAX);
                        *leader = if score > leader.0 { (score, key) } else { *leader };
                    }
                }
            }
        }
        self.own.trees.extend(self.waiting.drain(..).map(|(key, tree, _)| (key, tree)));
        self.own.forget_losers();
    }

    pub(super) fn finish(mut self) -> Standings {
        self.score_waiting();
        self.own
    }
}
