//! The search for the tree with the least sum of squares (Fitch and Margoliash 1967).

mod placement;
mod search;

use super::fit::{Accuracy, Fit, FitOptions, Normal, Weights, fit, fit_clock, fit_lengths};
use super::start::{SearchOptions, starting_point};
use super::tolerance::largest;
use super::trace::{scaled, tree_and_curve};
use crate::algo::budget::{Budget, SearchEnd};
use crate::algo::clustering::{HclustOptions, Linkage, hclust};
use crate::algo::joining::{self, bionj, nj};
use crate::algo::tracing::{ScoreCurve, marked};
use crate::algo::trees::{Binary, Regraft, midpoint};
use crate::context::{Context, Step};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::words::rounded;

/// Up to here, fitting the start trees and the last one takes too little time to be worth cutting short.
const MOST_TAXA_FITTED_QUICKLY: usize = 300;
/// The time that the exact fit of the last tree takes, as a share of that of the set-up.
const LAST_FIT_PER_SET_UP: f64 = 0.7;

/// The best tree that a search finds: unrooted, or rooted if it has a clock. It is not proved the best.
///
/// A round fits one rearranged tree. A search that is stopped gives its best tree so far.
pub fn least_squares(
    distances: &Distances,
    criterion: &FitOptions,
    options: &SearchOptions,
    cx: &Context,
) -> Result<(Fit, SearchEnd)> {
    let mut budget = Budget::new(options.limits(), cx);
    let first = first_start(distances, criterion.clock, options, cx)?;
    if distances.len() < 3 {
        return Ok((fit(&first.1, distances, criterion, cx)?, budget.end()));
    }
    let is_quick = distances.len() <= MOST_TAXA_FITTED_QUICKLY;
    let unfitted = starting_point(&first.1, distances, criterion.clock, cx)?;
    let measured = |tree| Fit::measure(tree, distances, criterion, &Context::new(0));
    let found = match search(distances, criterion, options, (first.0, unfitted.clone()), is_quick, &mut budget)? {
        Some(best) => {
            // The search's lengths are good to about seven digits, and this gives them the rest.
            let refitting = if is_quick && cx.is_cancelled() { Context::new(0) } else { cx.unrecorded() };
            budget.catch(fit(&best, distances, criterion, &refitting))?.map_or_else(|| measured(best), Ok)?
        }
        None => measured(roughly_fitted(unfitted, distances, criterion.clock))?,
    };
    found.record(distances, cx);
    Ok((found, budget.end()))
}

/// A tree to search from, with what a trace calls it.
type Start<T> = (&'static str, T);

/// The best tree with its lengths, unless the time ran out before the start trees had theirs.
fn search(
    distances: &Distances,
    criterion: &FitOptions,
    options: &SearchOptions,
    first: Start<Binary>,
    is_quick: bool,
    budget: &mut Budget,
) -> Result<Option<Tree>> {
    let cx = if is_quick { budget.context().until(None) } else { budget.context().clone() };
    let set_up = || {
        let mut starts = vec![first];
        if options.start.is_none() {
            let (name, tree) = second_start(distances, criterion.clock, &cx)?;
            starts.push((name, starting_point(&tree, distances, criterion.clock, &cx)?));
        }
        let weights = Weights::new(distances, criterion, &cx)?;
        let mut fitter = Fitter { weights, clock: criterion.clock, normal: Normal::default() };
        let climbers = search::climbers(&mut fitter, starts, &cx)?;
        Ok((fitter, climbers))
    };
    let mut prepared = set_up();
    if !is_quick && prepared.is_ok() {
        prepared = budget.reserve(budget.elapsed().mul_f64(LAST_FIT_PER_SET_UP)).and(prepared);
    }
    let Some((fitter, climbers)) = budget.catch_in_set_up(prepared)? else { return Ok(None) };
    let scale = fitter.weights.weighting.scale;
    Ok(Some(scaled(search::run(fitter, climbers, options, budget)?.to_tree(true), scale)))
}

/// A start tree with the lengths that it came with, as far as the criterion allows them.
fn roughly_fitted(mut tree: Binary, distances: &Distances, clock: bool) -> Tree {
    let mut preorder = tree.preorder();
    let most = largest(distances);
    preorder.lengths.iter_mut().for_each(|length| *length = length.clamp(0.0, most));
    if clock {
        let mut heights = vec![0.0_f64; preorder.len()];
        for node in (2..preorder.len()).rev() {
            heights[preorder.parents[node]] =
                heights[preorder.parents[node]].max(heights[node] + preorder.lengths[node]);
        }
        for node in 2..preorder.len() {
            preorder.lengths[node] = heights[preorder.parents[node]] - heights[node];
        }
    }
    tree.set_lengths(&preorder);
    tree.to_tree(true)
}

fn first_start(distances: &Distances, clock: bool, options: &SearchOptions, cx: &Context) -> Result<Start<Tree>> {
    Ok(match &options.start {
        Some(start) => ("the start tree", start.clone()),
        None if clock && distances.len() > 1 => {
            ("the UPGMA tree", hclust(distances, &HclustOptions { linkage: Linkage::Average }, &cx.quiet())?)
        }
        None => ("the NJ tree", nj(distances, &joining::Options::default(), &cx.quiet())?),
    })
}

fn second_start(distances: &Distances, clock: bool, cx: &Context) -> Result<Start<Tree>> {
    let quiet = cx.quiet();
    let options = joining::Options::default();
    Ok(if clock {
        ("the NJ tree rooted at its midpoint", midpoint(&nj(distances, &options, &quiet)?, &quiet)?)
    } else {
        ("the BIONJ tree", bionj(distances, &options, &quiet)?)
    })
}

struct Fitter {
    weights: Weights,
    clock: bool,
    normal: Normal,
}

impl Fitter {
    /// Gives a tree its best lengths, starting from those that it has.
    fn fit(&mut self, tree: &mut Binary, accuracy: Accuracy, cx: &Context) -> Result<f64> {
        let mut preorder = tree.preorder();
        let squares = if self.clock {
            fit_clock(&mut preorder, &self.weights, |_| (), cx)?
        } else {
            fit_lengths(&mut preorder, (&self.weights, &mut self.normal), accuracy, &mut |_, _| (), cx)?
        };
        tree.set_lengths(&preorder);
        Ok(squares)
    }

    /// A gain that may be no more than rounding.
    fn negligible(&self) -> f64 {
        1e-11 * self.weights.total
    }

    /// For a move that led to `tree`, given its sum of squares and that of the tree that stays.
    fn rejection(&self, tree: &Binary, regraft: Regraft, squares: [f64; 2]) -> Step {
        let weighting = &self.weights.weighting;
        let [tried, kept] = squares.map(|squares| weighting.ssq(squares));
        let text = format!(
            "Moving {} would give a sum of squares of {}, which is no less than {}.",
            tree.describe(regraft),
            rounded(tried),
            rounded(kept)
        );
        Step::new(text).number("tried", tried).showing(marked(
            "The tree tried",
            &scaled(tree.to_tree(true), weighting.scale),
            Vec::new(),
        ))
    }

    /// `action` is the subject of the step's sentence.
    fn step(&self, action: String, tree: &Binary, squares: f64, curve: &ScoreCurve) -> Step {
        let ssq = self.weights.weighting.ssq(squares);
        Step::new(format!("{action} gives a sum of squares of {}.", rounded(ssq)))
            .number("ssq", ssq)
            .showing(tree_and_curve(tree, self.weights.weighting.scale, curve, ssq))
    }
}
