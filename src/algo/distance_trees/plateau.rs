//! When a search of near-identical taxa has gained enough.
//!
//! Most branches of such a tree are empty, and rearranging them keeps gaining next to nothing for thousands of rounds.

use serde::{Deserialize, Serialize};

use super::start::SearchOptions;
use crate::algo::trees::PreorderTree;
use crate::context::Context;

/// Up to here a search ends soon enough by its own rule.
const MOST_TAXA_SEARCHED_TO_THE_END: usize = 300;
/// So many rounds must gain this share of the score.
const WINDOW: usize = 10;
const LEAST_GAIN: f64 = 1e-3;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Plateau {
    applies: bool,
    best: f64,
    /// The best score at the end of the last window.
    earlier: f64,
    pub(super) is_reached: bool,
}

impl Plateau {
    /// For a start tree with its fitted lengths. A search that is given a limit runs to that.
    pub(super) fn new(start: &PreorderTree, score: f64, options: &SearchOptions) -> Self {
        let inner: Vec<f64> =
            (1..start.len()).filter(|&node| !start.is_leaf(node)).map(|node| start.lengths[node]).collect();
        let mean = start.lengths.iter().sum::<f64>() / start.len() as f64;
        let empty = inner.iter().filter(|&&length| length.abs() < mean / 50.0).count();
        let is_tied = inner.len() > MOST_TAXA_SEARCHED_TO_THE_END && 5 * empty > inner.len();
        let applies = is_tied && options.rounds.is_none() && options.seconds.is_none();
        Self { applies, best: score, earlier: score, is_reached: false }
    }

    /// Takes the score after so many rounds; less is better.
    pub(super) fn observe(&mut self, rounds: usize, score: f64, cx: &Context) {
        self.best = self.best.min(score);
        if !self.applies || !rounds.is_multiple_of(WINDOW) {
            return;
        }
        self.is_reached = self.earlier - self.best <= LEAST_GAIN * self.best;
        self.earlier = self.best;
        if self.is_reached {
            cx.note(format!(
                "many taxa are nearly identical, so the search ended when {WINDOW} rounds gained less than {}%; with \
                 rounds= or seconds= it goes on",
                100.0 * LEAST_GAIN
            ));
        }
    }
}
