//! Where a search for the best tree starts, and when it ends.

use std::time::Instant;

use crate::algo::trees::Binary;
use crate::context::Context;
use crate::data::{Distances, Tree};
use crate::error::{Error, Result};

/// How long [`least_squares`](super::least_squares) and [`min_evolution`](super::min_evolution) search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The tree to start from, in place of those of quick methods.
    pub start: Option<Tree>,
    /// The most rounds of the search. Without a limit it ends when it has stopped gaining.
    pub rounds: Option<usize>,
    /// The most time to take.
    pub seconds: Option<f64>,
}

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchEnd {
    /// The rounds done. The same search limited to these gives the same tree.
    pub rounds: usize,
    /// Whether it was cancelled.
    pub interrupted: bool,
}

pub(super) struct Budget<'a> {
    options: &'a SearchOptions,
    started: Instant,
    rounds: usize,
    cx: &'a Context,
}

impl<'a> Budget<'a> {
    pub(super) fn new(options: &'a SearchOptions, cx: &'a Context) -> Self {
        Self { options, started: Instant::now(), rounds: 0, cx }
    }

    /// Does and counts one round. Gives nothing if the search must end, and then `round` must have
    /// changed nothing that decides the result.
    pub(super) fn spend<T>(&mut self, round: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let is_late = self.options.seconds.is_some_and(|seconds| self.started.elapsed().as_secs_f64() >= seconds);
        if is_late || self.cx.is_cancelled() || self.options.rounds.is_some_and(|rounds| self.rounds >= rounds) {
            return Ok(None);
        }
        match round() {
            Err(_) if self.cx.is_cancelled() => Ok(None),
            outcome => {
                self.rounds += 1;
                outcome.map(Some)
            }
        }
    }

    pub(super) fn end(&self) -> SearchEnd {
        SearchEnd { rounds: self.rounds, interrupted: self.cx.is_cancelled() }
    }
}

/// A tree as a search holds it, with its leaves numbered as in the matrix.
pub(super) fn starting_point(tree: &Tree, distances: &Distances, rooted: bool, cx: &Context) -> Result<Binary> {
    if rooted {
        require_root(tree)?;
    }
    let numbers = cx.pair_taxa((tree.taxa(), "the start tree"), (distances.taxa(), "the matrix"))?;
    Ok(Binary::new(tree, (distances.taxa(), &numbers), rooted))
}

pub(super) fn require_root(tree: &Tree) -> Result<()> {
    if tree.is_rooted() || tree.taxa().len() <= 2 {
        return Ok(());
    }
    Err(Error::invalid("a clock needs a rooted tree, and this one has no root")
        .with_hint("`root(t, outgroup=)` or `midpoint(t)` gives it one"))
}
