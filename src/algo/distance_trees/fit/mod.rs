//! The branch lengths that fit a matrix best, for a given tree.

mod clock;
mod equations;
mod local;
mod nonnegative;
mod normal;
mod weights;

use std::sync::Arc;

pub(super) use clock::fit_clock;
pub(super) use nonnegative::{Accuracy, fit_lengths};
pub(super) use normal::Normal;
use weights::Weighting;
pub(super) use weights::{Weights, add};

use super::start::require_root;
use super::trace;
use crate::algo::distance::path_lengths;
use crate::algo::tracing::{clade_name, marked, marked_in};
use crate::algo::trees::{PreorderTree, unroot, with_lengths_of};
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::data::{Distances, Tree};
use crate::error::Result;
use crate::words::{counted, rounded};

/// What is minimised: the sum over all pairs of (d - path)² / d^power.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FitOptions {
    /// From 0 (Cavalli-Sforza and Edwards 1967), the default, to 4. Fitch and Margoliash (1967) use 2.
    /// A distance of zero weighs as much as the least one above it.
    pub power: f64,
    /// Whether all leaves must be equally far from the root.
    pub clock: bool,
    /// The weight of each pair, in place of the power.
    pub(crate) weights: Option<Distances>,
}

/// A tree, and how well its path lengths match a matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The tree, with no negative length.
    pub tree: Tree,
    /// The weighted sum of squared errors over ordered pairs, so each pair counts twice.
    pub ssq: f64,
    /// The largest error.
    pub linf: f64,
    /// Whether the tree is binary and every error is below half its shortest branch. Neighbor joining
    /// is then sure to find it (Atteson 1999).
    pub atteson: bool,
}

/// The tree with the lengths of at least zero that have the least weighted sum of squares.
///
/// Without a clock, a root stays at the same share of its branch. A clock needs a rooted tree.
pub fn fit(tree: &Tree, distances: &Distances, options: &FitOptions, cx: &Context) -> Result<Fit> {
    let numbers = cx.pair_taxa((tree.taxa(), "the tree"), (distances.taxa(), "the matrix"))?;
    if options.clock {
        require_root(tree)?;
    }
    let progress = cx.progress("fitting lengths", 0);
    let weights = Weights::new(distances, options, cx)?;
    cx.record(|| weights_step(distances, &weights.weighting, options));
    let fitted = if options.clock || numbers.len() <= 2 {
        with_clock(tree, &numbers, &weights, cx)?
    } else {
        let plain = unroot(tree);
        let numbers: Vec<usize> =
            plain.taxa().iter().filter_map(|name| Some(numbers[tree.taxa().position(name)?])).collect();
        if cx.is_recording() {
            equations::record(&plain, &numbers, distances, &weights, cx)?;
        }
        with_lengths_of(tree, &without_clock(&plain, &numbers, &weights, cx)?)
    };
    drop((weights, progress));
    let fit = Fit::measure(fitted, distances, options, cx)?;
    fit.record(distances, cx);
    Ok(fit)
}

fn with_lengths(tree: &Tree, lengths: &[f64], scale: f64) -> Tree {
    let mut changed = tree.clone();
    tree.nodes().skip(1).for_each(|node| changed.set_length(node, Some(lengths[node] * scale)));
    changed
}

fn with_clock(tree: &Tree, numbers: &[usize], weights: &Weights, cx: &Context) -> Result<Tree> {
    let mut preorder = PreorderTree::of_tree(tree, numbers);
    let scale = weights.weighting.scale;
    let mut shown = None;
    let observe = |node_fit: clock::NodeFit| {
        cx.record(|| {
            let clade = clade_name(tree, node_fit.node);
            let mean = node_fit.mean * scale;
            let height = node_fit.pooled * scale / 2.0;
            let pooling =
                if node_fit.pooled > node_fit.mean { "; pooled with higher nodes below, it is" } else { ", so it is" };
            let shown: &Arc<Tree> = shown.get_or_insert_with(|| Arc::new(tree.clone()));
            Step::new(format!(
                "The pairs that meet at {clade} average {}{pooling} at height {}.",
                rounded(mean),
                rounded(height)
            ))
            .number("mean", mean)
            .number("height", height)
            .showing(marked_in("Before the fit", shown.clone(), vec![node_fit.node]))
        });
    };
    fit_clock(&mut preorder, weights, observe, cx)?;
    Ok(with_lengths(tree, &preorder.lengths, scale))
}

fn without_clock(tree: &Tree, numbers: &[usize], weights: &Weights, cx: &Context) -> Result<Tree> {
    let mut preorder = PreorderTree::of_tree(tree, numbers);
    let scale = weights.weighting.scale;
    // All branches start free, and the result owes nothing to the lengths that they had.
    preorder.lengths.fill(f64::EPSILON);
    let mut observe = |lengths: &[f64], wrong: &[usize]| {
        cx.record(|| {
            let held = wrong.iter().filter(|&&branch| lengths[branch] < 0.0).count();
            let branches = |count| counted(count, "branch", "branches");
            let outcome = match (held, wrong.len() - held) {
                (0, 0) => "no branch is negative, and none that is held at 0 would gain by growing".to_owned(),
                (_, 0) => format!("hold {} at 0 for being negative", branches(held)),
                (0, freed) => format!("free {} that would gain by growing", branches(freed)),
                (_, freed) => format!("hold {} at 0 for being negative, and free {freed}", branches(held)),
            };
            Step::new(format!("Solve the normal equations: {outcome}."))
                .number("negative", held as f64)
                .showing(marked("Solution", &with_lengths(tree, lengths, scale), wrong.to_vec()))
        });
    };
    fit_lengths(&mut preorder, (weights, &mut Normal::default()), Accuracy::FULL, &mut observe, cx)?;
    Ok(with_lengths(tree, &preorder.lengths, scale))
}

fn weights_step(distances: &Distances, weighting: &Weighting, options: &FitOptions) -> Step {
    if let Some(weights) = options.weights.clone() {
        return Step::new("Each pair has its given weight.").showing(move || vec![trace::weights(&weights)]);
    }
    let power = options.power;
    if power == 0.0 {
        return Step::new("All pairs weigh the same.");
    }
    let floored = distances.triangle().iter().filter(|&&distance| distance < weighting.floor).count();
    let floor = format!("; {} as if at {}", counted(floored, "weighs", "weigh"), rounded(weighting.floor));
    Step::new(format!("Each pair weighs 1/d^{}{}.", rounded(power), if floored > 0 { &floor } else { "" }))
}

/// A tree's path lengths, and the position among them of each taxon of the matrix.
fn paths(tree: &Tree, distances: &Distances, cx: &Context) -> Result<(Distances, Vec<usize>)> {
    let cx = cx.quiet();
    Ok((path_lengths(tree, &cx)?, cx.pair_taxa((distances.taxa(), "the matrix"), (tree.taxa(), "the tree"))?))
}

/// Zero for a tree with a polytomy.
fn shortest_branch(tree: &Tree) -> f64 {
    let plain = unroot(tree);
    match plain.taxa().len() {
        ..=2 => plain.total_length(),
        leaves if plain.nodes().len() < 2 * leaves - 2 => 0.0,
        _ => plain.nodes().skip(1).filter_map(|node| plain.length(node)).fold(f64::INFINITY, f64::min),
    }
}

impl Fit {
    pub(super) fn measure(tree: Tree, distances: &Distances, criterion: &FitOptions, cx: &Context) -> Result<Self> {
        let weighting = Weighting::new(distances, criterion, &cx.quiet())?;
        let (paths, places) = paths(&tree, distances, cx)?;
        let (mut squares, mut linf) = (0.0, 0.0_f64);
        for i in 0..distances.len() {
            cx.check()?;
            for (j, &distance) in distances.row(i).iter().enumerate() {
                let error = distance - paths.get(places[i], places[j]);
                squares += weighting.of([i, j], distance) * (error / weighting.scale).powi(2);
                linf = linf.max(error.abs());
            }
        }
        Ok(Self { ssq: weighting.ssq(squares), linf, atteson: linf < shortest_branch(&tree) / 2.0, tree })
    }

    pub(super) fn record(&self, distances: &Distances, cx: &Context) {
        cx.record(|| {
            let tree = Arc::new(self.tree.clone());
            let distances = distances.clone();
            let (ssq, linf) = (rounded(self.ssq), rounded(self.linf));
            Step::new(format!("Over all ordered pairs the sum of squares is {ssq}, and the largest error {linf}."))
                .number("ssq", self.ssq)
                .number("linf", self.linf)
                .showing(move || {
                    let drawing = Part::Trees { title: "Fitted".into(), trees: vec![Sketch::new(tree.clone())] };
                    side_by_side(&tree, &distances).into_iter().chain([drawing]).collect()
                })
        });
        cx.record(|| {
            let half = shortest_branch(&self.tree) / 2.0;
            let (is, sure) = if self.atteson { ("is", "is sure to find") } else { ("is not", "may miss") };
            Step::new(format!("That {is} below {}, half the shortest branch, so NJ {sure} this tree.", rounded(half)))
                .number("radius", half)
        });
    }
}

fn side_by_side(tree: &Tree, distances: &Distances) -> Option<Part> {
    let (paths, places) = paths(tree, distances, &Context::new(0)).ok()?;
    let distances = distances.clone();
    let names: Vec<String> = distances.taxa().iter().map(str::to_owned).collect();
    let cell = move |row: usize, column: usize| match row.cmp(&column) {
        std::cmp::Ordering::Greater => Cell::Number(distances.get(row, column)),
        std::cmp::Ordering::Equal => Cell::Empty,
        std::cmp::Ordering::Less => Cell::Number(paths.get(places[row], places[column])),
    };
    Some(Part::Table(Grid::new("Distances below, path lengths above", names.clone(), names, cell)))
}
