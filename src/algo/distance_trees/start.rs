//! What a search for the best tree is given.

use crate::algo::budget::Limits;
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
    /// The most time to take. A search always takes as long as building a first tree does.
    pub seconds: Option<f64>,
}

impl SearchOptions {
    pub(super) fn limits(&self) -> Limits {
        Limits::new(self.seconds, self.rounds)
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
