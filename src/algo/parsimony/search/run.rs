//! A search as a series of rounds, and the best trees so far.
//!
//! A round that time or Ctrl-C cuts short leaves no mark, so the count of finished rounds replays a search.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::matrix::Matrix;
use super::moves::Watcher;
use super::topology::Topology;
use super::{Ending, SearchOptions};
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::reconstruct::{Changes, Placed};
use crate::context::{Context, Progress};
use crate::error::{Error, Result};
use crate::kernels::parsimony::Kernel;
use crate::words::significant;

/// Scores that differ by a smaller share than this are equal but for rounding.
const ROUNDING: f64 = 1e-12;

pub(super) fn score_text(score: f64) -> String {
    significant(score, 8)
}

/// The distinct trees with the best score so far, in the order found.
#[derive(Clone, Debug)]
pub(super) struct Elite {
    pub(super) score: f64,
    trees: Vec<(u64, Arc<Topology>)>,
    room: usize,
    /// Whether a further tree with the score found no room.
    pub(super) is_capped: bool,
}

impl Elite {
    fn new(room: usize) -> Self {
        Self { score: f64::INFINITY, trees: Vec::new(), room, is_capped: false }
    }

    pub(super) fn trees(&self) -> impl ExactSizeIterator<Item = &Arc<Topology>> {
        self.trees.iter().map(|(_, tree)| tree)
    }

    pub(super) fn admits(&self, score: f64) -> bool {
        score <= self.score * (1.0 + ROUNDING)
    }

    pub(super) fn is_beaten_by(&self, score: f64) -> bool {
        score < self.score * (1.0 - ROUNDING)
    }

    /// A tree that scores more would change nothing here, nor would any if the best score is 0 and there is no room.
    pub(super) fn highest_wanted(&self) -> Option<f64> {
        if self.is_capped {
            (self.score > 0.0).then_some(self.score * (1.0 - ROUNDING))
        } else {
            Some(self.score * (1.0 + ROUNDING))
        }
    }

    pub(super) fn offer(&mut self, topology: &Topology, score: f64) {
        if self.is_beaten_by(score) || self.admits(score) && !self.is_capped {
            self.add(score, topology.fingerprint(), || Arc::new(topology.clone()));
        }
    }

    fn add(&mut self, score: f64, fingerprint: u64, tree: impl FnOnce() -> Arc<Topology>) {
        if self.is_beaten_by(score) {
            *self = Self { score, ..Self::new(self.room) };
        }
        if self.trees.iter().all(|&(known, _)| known != fingerprint) {
            self.is_capped = self.trees.len() == self.room;
            self.trees.extend((!self.is_capped).then(|| (fingerprint, tree())));
        }
    }

    /// The same score and room, without the trees.
    pub(super) fn offshoot(&self) -> Self {
        Self { trees: Vec::new(), ..*self }
    }

    pub(super) fn merge(&mut self, other: Self) {
        if self.admits(other.score) {
            other.trees.into_iter().for_each(|(fingerprint, tree)| self.add(other.score, fingerprint, || tree));
            self.is_capped |= other.is_capped;
        }
    }
}

/// What all threads of a search share: when to stop, and how to score a tree exactly.
#[derive(Clone, Copy)]
pub(super) struct Referee<'a> {
    pub(super) cx: &'a Context,
    pub(super) characters: &'a Characters<'a>,
    deadline: Option<Instant>,
}

impl Watcher for Referee<'_> {
    #[inline]
    fn check(&self) -> Result<()> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::interrupted())
        } else {
            self.cx.check()
        }
    }
}

impl Referee<'_> {
    /// Offers a tree with its score in a matrix. Where that is only a lower bound, it is scored anew.
    pub(super) fn offer<K: Kernel>(
        &self,
        elite: &mut Elite,
        matrix: &Matrix<K>,
        topology: &Topology,
        score: u64,
    ) -> Result<()> {
        let mut score = matrix.score(score);
        if !matrix.is_exact && elite.admits(score) {
            let (tree, cx) = (topology.to_tree(self.characters.alignment.taxa()).0, self.cx.quiet());
            score = Placed::new(&tree, self.characters, &cx)?.history(Changes::Early, false, &cx)?.score;
        }
        elite.offer(topology, score);
        Ok(())
    }
}

pub(super) struct Run<'a> {
    pub(super) referee: Referee<'a>,
    pub(super) options: &'a SearchOptions,
    pub(super) elite: Elite,
    pub(super) progress: Progress,
    pub(super) rounds: usize,
    pub(super) ending: Ending,
    pub(super) is_proved: bool,
    /// The complete trees that an exact search has scored.
    pub(super) examined: u64,
}

impl<'a> Run<'a> {
    pub(super) fn new(characters: &'a Characters<'a>, options: &'a SearchOptions, cx: &'a Context) -> Self {
        let allowed = options.seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self {
            referee: Referee {
                cx,
                characters,
                deadline: allowed.and_then(|allowed| Instant::now().checked_add(allowed)),
            },
            options,
            elite: Elite::new(options.max_trees),
            progress: cx.progress("searching", 0),
            rounds: 0,
            ending: Ending::Finished,
            is_proved: false,
            examined: 0,
        }
    }

    /// Does one round of work, which may offer trees, unless the search must end before or during it.
    pub(super) fn round<T>(&mut self, work: impl FnOnce(&Referee<'a>, &mut Elite) -> Result<T>) -> Option<T> {
        if self.options.target.is_some_and(|target| self.elite.score <= target * (1.0 + ROUNDING)) {
            self.ending = Ending::Target;
            return None;
        }
        if self.options.rounds.is_some_and(|rounds| self.rounds >= rounds) {
            self.ending = Ending::Rounds;
            return None;
        }
        self.progress.set_detail(format!("best score {}", score_text(self.elite.score)));
        let mut elite = self.elite.clone();
        let Ok(result) = self.referee.check().and_then(|()| work(&self.referee, &mut elite)) else {
            self.ending = if self.referee.cx.is_cancelled() { Ending::Interrupted } else { Ending::Time };
            return None;
        };
        (self.elite, self.rounds) = (elite, self.rounds + 1);
        Some(result)
    }
}
