//! The search for the tree with the least sum of squares (Fitch and Margoliash 1967).

mod placement;
mod search;

use super::budget::{Budget, SearchEnd, SearchOptions, starting_point};
use super::fit::{Accuracy, Fit, FitOptions, Normal, Weights, fit, fit_clock, fit_lengths};
use super::show::{History, scaled};
use crate::algo::clustering::{HclustOptions, Linkage, hclust};
use crate::algo::joining::{self, bionj, nj};
use crate::algo::trees::{Binary, midpoint};
use crate::context::{Context, Step};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::words::rounded;

/// The best tree that a search finds: unrooted, or rooted if it has a clock. It is not proved the best.
///
/// A round fits one rearranged tree. A search that is cancelled gives its best tree so far.
pub fn least_squares(
    distances: &Distances,
    criterion: &FitOptions,
    options: &SearchOptions,
    cx: &Context,
) -> Result<(Fit, SearchEnd)> {
    let mut budget = Budget::new(options, cx);
    let mut starts = start_trees(distances, criterion.clock, options, cx)?;
    if distances.len() < 3 {
        return Ok((fit(&starts.swap_remove(0).1, distances, criterion, cx)?, budget.end()));
    }
    let weights = Weights::new(distances, criterion.power, cx)?;
    let fitter = Fitter { weights: &weights, clock: criterion.clock, normal: Normal::default(), cx };
    let starts = starts.iter().map(|(name, tree)| Ok((*name, starting_point(tree, distances, criterion.clock, cx)?)));
    let best = search::run(fitter, starts.collect::<Result<_>>()?, &mut budget)?;
    let tree = scaled(best.to_tree(true), weights.weighting.scale);
    drop(weights);
    let found = match fit(&tree, distances, criterion, &cx.unrecorded()) {
        Err(_) if cx.is_cancelled() => Fit::measure(tree, distances, criterion.power, &Context::new(0))?,
        refitted => refitted?,
    };
    found.record(distances, cx);
    Ok((found, budget.end()))
}

fn start_trees(
    distances: &Distances,
    clock: bool,
    options: &SearchOptions,
    cx: &Context,
) -> Result<Vec<(&'static str, Tree)>> {
    if let Some(start) = &options.start {
        return Ok(vec![("the start tree", start.clone())]);
    }
    let (quiet, joining) = (cx.quiet(), joining::Options::default());
    let joined = nj(distances, &joining, &quiet)?;
    Ok(if clock && distances.len() > 1 {
        let clustered = hclust(distances, &HclustOptions { linkage: Linkage::Average }, &quiet)?;
        vec![("the UPGMA tree", clustered), ("the NJ tree rooted at its midpoint", midpoint(&joined, &quiet)?)]
    } else {
        vec![("the NJ tree", joined), ("the BIONJ tree", bionj(distances, &joining, &quiet)?)]
    })
}

struct Fitter<'a> {
    weights: &'a Weights,
    clock: bool,
    normal: Normal,
    cx: &'a Context,
}

impl Fitter<'_> {
    /// Gives a tree its best lengths, starting from those that it has.
    fn fit(&mut self, tree: &mut Binary, accuracy: Accuracy) -> Result<f64> {
        let mut shape = tree.shape();
        let squares = if self.clock {
            fit_clock(&mut shape, self.weights, |_| (), self.cx)?
        } else {
            fit_lengths(&mut shape, (self.weights, &mut self.normal), accuracy, &mut |_, _| (), self.cx)?
        };
        tree.set_lengths(&shape);
        Ok(squares)
    }

    /// A gain that may be no more than rounding.
    fn negligible(&self) -> f64 {
        1e-11 * self.weights.total
    }

    /// `action` is the subject of the step's sentence.
    fn step(&self, action: String, tree: &Binary, squares: f64, history: &History) -> Step {
        let ssq = self.weights.weighting.ssq(squares);
        Step::new(format!("{action} gives a sum of squares of {}.", rounded(ssq)))
            .number("ssq", ssq)
            .showing(history.add(("Sum of squares", ssq), tree, self.weights.weighting.scale))
    }
}
