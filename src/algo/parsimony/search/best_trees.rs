//! The best trees that a search has found.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::topology::Topology;
use crate::words::significant;

/// Scores that differ by a smaller share than this are equal but for rounding.
const ROUNDING: f64 = 1e-12;

pub(super) fn score_text(score: f64) -> String {
    significant(score, 8)
}

/// The distinct trees with the best score so far, in the order found.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct BestTrees {
    pub(super) score: f64,
    trees: Vec<(u128, Arc<Topology>)>,
    room: usize,
    /// Whether a further tree with the score found no room.
    pub(super) is_capped: bool,
}

impl BestTrees {
    pub(super) fn new(room: usize) -> Self {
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

    pub(super) fn reaches(&self, target: f64) -> bool {
        self.score <= target * (1.0 + ROUNDING)
    }

    /// A tree that scores more would change nothing here, nor would any if the best score is 0 and there is no room.
    pub(super) fn highest_wanted(&self) -> Option<f64> {
        if self.is_capped {
            (self.score > 0.0).then_some(self.score * (1.0 - ROUNDING))
        } else {
            Some(self.score * (1.0 + ROUNDING))
        }
    }

    pub(super) fn holds(&self, topology: &Topology) -> bool {
        let fingerprint = topology.fingerprint();
        self.trees.iter().any(|&(known, _)| known == fingerprint)
    }

    pub(super) fn offer(&mut self, topology: &Topology, score: f64) {
        if self.is_beaten_by(score) || self.admits(score) && !self.is_capped {
            self.add(score, topology.fingerprint(), || Arc::new(topology.clone()));
        }
    }

    fn add(&mut self, score: f64, fingerprint: u128, tree: impl FnOnce() -> Arc<Topology>) {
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
