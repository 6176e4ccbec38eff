//! How hot and how far a search goes, from the lengths of the branches.
//!
//! Rival resolutions of a branch with L changes differ by chance by some √L changes, so both scale with that.

use super::matrix::Matrix;
use super::scored::Reach;
use crate::kernels::parsimony::Kernel;

#[derive(Clone, Copy, Debug)]
pub(super) struct Climate {
    /// The root of the mean number of changes on a branch, in the matrix's units.
    spread: f64,
    grain: f64,
}

impl Climate {
    /// `score` is that of any decent tree.
    pub(super) fn new<K: Kernel>(matrix: &Matrix<K>, score: u64) -> Self {
        let changes = score as f64 / matrix.grain / (2 * matrix.leaves) as f64;
        Self { spread: changes.max(1.0).sqrt() * matrix.grain, grain: matrix.grain }
    }

    /// How much worse than its own a place may be for a subtree to be tried beyond it.
    pub(super) fn slack(self) -> u64 {
        (3.0 * self.spread) as u64
    }

    /// For climbs, which are few and so can look further.
    pub(super) fn wide(self) -> Reach {
        Reach::Within { slack: 2 * self.slack(), nodes: 512 }
    }

    /// For a heated pass: mostly near, and now and then far. The count of nodes matters only where many
    /// places are alike, as among identical sequences.
    pub(super) fn reach_of_pass(self, pass: usize) -> Reach {
        match pass % 8 {
            0 => Reach::Within { slack: 2 * self.slack(), nodes: 128 },
            _ => Reach::Within { slack: self.slack(), nodes: 24 },
        }
    }

    /// The temperature once a share of the cooling is done.
    pub(super) fn temperature(self, share: f64) -> f64 {
        let (hot, cold) = (0.25 * self.spread, (0.04 * self.spread).max(0.12 * self.grain));
        // Even steps of the inverse linger where it is cool, which is where the details settle.
        1.0 / ((1.0 - share) / hot + share / cold)
    }
}
