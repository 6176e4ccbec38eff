//! Neighbor joining and BIONJ.
//!
//! With n clusters left, row sums R and u = R / (n - 2), both join the pair with the least
//! Q(i, j) = d(i, j) - u(i) - u(j), at lengths (d(i, j) ± (u(i) - u(j))) / 2. They differ in the
//! distances that they give the new cluster.
//!
//! ```
//! use physh::algo::joining::{Options, nj};
//! use physh::data::{Distances, Taxa};
//!
//! let distances = Distances::new(Taxa::new(["A", "B", "C", "D"])?, vec![17.0, 21.0, 12.0, 27.0, 18.0, 14.0])?;
//! let tree = nj(&distances, &Options::default(), &physh::Context::new(1))?;
//! assert_eq!(tree.total_length(), 35.0);
//! # Ok::<(), physh::Error>(())
//! ```

mod matrix;
mod search;
#[cfg(test)]
mod tests;
mod trace;

use std::sync::Arc;

use matrix::{Join, JoiningMatrix, Reduction};
use search::PairSearch;

use super::agglomeration::MergeLog;
use crate::context::Context;
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::named::named_enum;
use crate::words::{counted, rounded};

named_enum! {
    /// What becomes of a negative branch length.
    #[derive(Default)]
    pub enum Negative {
        /// It stays, with a note.
        #[default]
        Keep = "keep",
        /// It becomes 0 in the finished tree. No other branch changes.
        Zero = "zero",
    }
}

/// The options of [`nj`] and [`bionj`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What becomes of a negative branch length.
    pub negative: Negative,
}

/// The neighbor-joining tree (Saitou and Nei 1987), exactly as a full scan of Q would give it.
///
/// Q is compared in steps of 2⁻⁴⁴ of the largest distance, so that rounding seldom decides a tie.
/// Of tied pairs, the one that comes first in the lower triangle, read row by row, is joined; a
/// cluster stands where its first taxon does.
pub fn nj(distances: &Distances, options: &Options, cx: &Context) -> Result<Tree> {
    build(distances, Reduction::Even, options, cx)
}

/// The BIONJ tree (Gascuel 1997): as [`nj`], but each new distance has the least variance.
pub fn bionj(distances: &Distances, options: &Options, cx: &Context) -> Result<Tree> {
    build(distances, Reduction::LeastVariance, options, cx)
}

/// The joins down to three clusters, and the matrix of those.
fn join_all(distances: &Distances, reduction: Reduction, cx: &Context) -> Result<(Vec<Join>, JoiningMatrix)> {
    let progress = cx.progress("joining neighbors", Distances::pairs(distances.len() + 1) as u64);
    let mut matrix = JoiningMatrix::new(distances, reduction, cx)?;
    let mut search = PairSearch::new(&matrix);
    let mut joins = Vec::new();
    while matrix.clusters() > 3 {
        let (earlier, later) = search.best_pair(&matrix, cx)?;
        joins.push(matrix.join(earlier, later));
        search.follow_join(&matrix, earlier, later);
        if matrix.is_sparse() {
            search.follow_compaction(&matrix.compact(cx)?, &matrix);
        }
        progress.advance(matrix.clusters() as u64)?;
    }
    Ok((joins, matrix))
}

fn build(distances: &Distances, reduction: Reduction, options: &Options, cx: &Context) -> Result<Tree> {
    // Entering the thread pool once spares each join from handing its work over.
    let (joins, rest) = rayon::scope(|_| join_all(distances, reduction, cx))?;
    let log = Arc::new(MergeLog::new(distances.clone(), joins.iter().map(|join| join.merge).collect()));
    let arms = rest.last_arms();
    let (mut builder, tops) = log.subtrees(joins.len());
    let children: Vec<(usize, f64)> = tops.into_iter().flatten().zip(arms.iter().copied()).collect();
    let top = if let [(only, _)] = children[..] { only } else { builder.join(&children) };
    let mut tree = builder.finish(top, false);
    if cx.is_recording() {
        trace::record(&log, joins, arms, log.sketch(&builder, top, false, true), cx);
    }
    settle_negative(&mut tree, options.negative, cx);
    Ok(tree)
}

fn settle_negative(tree: &mut Tree, negative: Negative, cx: &Context) {
    // Where a branch is 0, rounding can leave it just below.
    let noise = 1e-12 * tree.nodes().filter_map(|node| tree.length(node)).fold(0.0, f64::max);
    let mut kept = Vec::new();
    for node in tree.nodes() {
        match tree.length(node) {
            Some(length) if length < -noise && negative == Negative::Keep => kept.push(length),
            Some(length) if length <= 0.0 => tree.set_length(node, Some(0.0)),
            _ => {}
        }
    }
    if let Some(least) = kept.iter().copied().reduce(f64::min) {
        let branches = counted(kept.len(), "negative branch", "negative branches");
        cx.note(format!("kept {branches}, down to {}; negative=zero makes them 0", rounded(least)));
    }
}
