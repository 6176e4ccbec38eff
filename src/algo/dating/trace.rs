//! The steps of `clock` and `date`.

use std::sync::Arc;

use super::intervals::Intervals;
use super::newton::{Span, Timing};
use super::problem::Problem;
use super::regression::{Candidate, Dates, Scatter};
use crate::algo::tracing::{clade_name, marked};
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::data::{NodeId, Tree};
use crate::words::{counted, listed, rounded, significant};

fn year(date: f64) -> String {
    significant(date, 7)
}

fn headings<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(String::from).into()
}

pub(super) fn roots(tree: &Tree, all: &[Candidate], best: Candidate, rate: Option<f64>, cx: &Context) {
    const MOST_SHOWN: usize = 40;
    cx.record(|| {
        let mut ranked = all.to_vec();
        ranked.sort_by(|a, b| a.scatter.misfit(rate).total_cmp(&b.scatter.misfit(rate)));
        ranked.truncate(MOST_SHOWN);
        let names = ranked.iter().map(|root| clade_name(tree, root.node)).collect();
        let mark = ranked.iter().position(|root| root.node == best.node).map(|row| (row, 0));
        let cell = move |row: usize, column: usize| {
            let scatter = ranked[row].scatter;
            Cell::Number([scatter.misfit(rate), scatter.slope(), scatter.correlation().powi(2)][column])
        };
        let grid = Grid::new("The best root above each clade", names, headings(["squares", "slope", "r2"]), cell)
            .marking(mark);
        Step::new(format!(
            "Each of {} is tried as the root, at the point where the leaves' distances from it lie closest to a line \
             in their dates.",
            counted(all.len(), "branch", "branches")
        ))
        .showing(move || vec![Part::Table(grid.clone())])
    });
    cx.record(|| {
        let misfit = best.scatter.misfit(rate);
        Step::new(format!(
            "The root goes {}% of the way up the branch above {}, where the squared residuals sum to {}. A rising \
             line beats any falling one.",
            significant(100.0 * best.share, 3),
            clade_name(tree, best.node),
            rounded(misfit)
        ))
        .number("squares", misfit)
        .showing(marked("The branch with the root", tree, vec![best.node]))
    });
}

pub(super) fn line(tree: &Tree, dates: &Dates, outliers: &[String], cx: &Context) {
    let scatter = Scatter::of(tree, dates);
    if !cx.is_recording() || scatter.of_dates == 0.0 {
        return;
    }
    let (depths, dates) = (tree.depths(), dates.to_vec());
    let distances: Vec<f64> = (0..dates.len()).map(|taxon| depths[tree.leaf(taxon)]).collect();
    let cell = move |taxon: usize, column: usize| {
        let expected = dates[taxon].map(|date| scatter.distance_at(date));
        let cells =
            [dates[taxon], Some(distances[taxon]), expected, expected.map(|expected| distances[taxon] - expected)];
        cells[column].map_or(Cell::Empty, Cell::Number)
    };
    let names = tree.taxa().iter().map(String::from).collect();
    let grid = Grid::new("The leaves", names, headings(["date", "distance", "on the line", "residual"]), cell);
    let far = grid.clone().marking(outliers.iter().filter_map(|name| Some((tree.taxa().position(name)?, 3))));
    cx.record(|| {
        let (slope, r2) = (scatter.slope(), scatter.correlation().powi(2));
        let mut lines = vec![
            format!("mean date {}, mean distance {}", year(scatter.mean_date), rounded(scatter.mean_distance)),
            format!(
                "slope = sum of products / sum of squared dates = {} / {} = {}",
                rounded(scatter.of_both),
                rounded(scatter.of_dates),
                rounded(slope)
            ),
        ];
        lines.extend((slope > 0.0).then(|| {
            let origin = year(scatter.mean_date - scatter.mean_distance / slope);
            format!(
                "origin = {} - {} / {} = {origin}",
                year(scatter.mean_date),
                rounded(scatter.mean_distance),
                rounded(slope)
            )
        }));
        Step::new(format!(
            "The line through the leaves has a slope of {}, and explains {}% of the variance in their distances.",
            rounded(slope),
            significant(100.0 * r2, 3)
        ))
        .number("rate", slope)
        .number("r2", r2)
        .showing(move || {
            vec![Part::Text { title: "About the means".into(), lines: lines.clone() }, Part::Table(grid.clone())]
        })
    });
    cx.record(|| {
        let found =
            if outliers.is_empty() { "There are none.".to_owned() } else { format!("They are {}.", listed(outliers)) };
        Step::new(format!("Outliers lie more than three interquartile ranges from a line through the medians. {found}"))
            .number("outliers", outliers.len() as f64)
            .showing(move || vec![Part::Table(far.clone())])
    });
}

/// The tree with its nodes' dates, and a table of its branches.
fn dated(
    problem: &Problem,
    timing: &Timing,
    last: f64,
    marks: Vec<NodeId>,
) -> impl Fn() -> Vec<Part> + Send + Sync + use<> {
    let (tree, timing, squares) =
        (Arc::new(problem.tree.clone()), Arc::new(timing.clone()), Arc::new(problem.squares.clone()));
    move || {
        let labels = tree.nodes().map(|node| (node, year(timing.dates[node] + last))).collect();
        let sketch = Sketch { labels, marks: marks.clone(), ..Sketch::new(tree.clone()) };
        let names = tree.nodes().skip(1).map(|node| clade_name(&tree, node)).collect();
        let (tree, timing, squares) = (tree.clone(), timing.clone(), squares.clone());
        let cell = move |row: usize, column: usize| {
            let square = squares[row];
            let time = (timing.time(&tree, square.span) * 1e6).round() / 1e6;
            Cell::Number([square.target, time, timing.rate * time, square.weight][column])
        };
        let grid = Grid::new(
            "The branch above each clade",
            names,
            headings(["length", "time", "rate x time", "weight"]),
            cell,
        );
        vec![Part::Trees { title: "The dates".into(), trees: vec![sketch] }, Part::Table(grid)]
    }
}

pub(super) fn without_order(problem: &Problem, start: &Timing, last: f64, cx: &Context) {
    let Some(timing) = cx.is_recording().then(|| problem.unconstrained(start)).flatten() else { return };
    let tree = problem.tree;
    let reversed: Vec<NodeId> = tree.nodes().filter(|&node| timing.time(tree, Span::Branch(node)) < -1e-9).collect();
    cx.record(|| {
        Step::new(format!(
            "The dates and the rate minimise the sum of weight x (length - rate x time)^2 over the branches. With no \
             constraints the rate is {}, and {} backwards in time.",
            rounded(timing.rate),
            if reversed.is_empty() {
                "no branch runs".to_owned()
            } else {
                counted(reversed.len(), "branch runs", "branches run")
            }
        ))
        .number("rate", timing.rate)
        .showing(dated(problem, &timing, last, reversed))
    });
}

/// `weighting` starts the sentence.
pub(super) fn fit(weighting: &str, problem: &Problem, timing: &Timing, last: f64, cx: &Context) {
    cx.record(|| {
        let (tree, origin, misfit) = (problem.tree, timing.dates[Tree::ROOT] + last, problem.misfit(timing));
        let negligible = 1e-6 * tree.height();
        let is_held = |&node: &NodeId| timing.change(tree, Span::Branch(node)) < negligible;
        let held: Vec<NodeId> = tree.nodes().skip(1).filter(is_held).collect();
        Step::new(format!(
            "{weighting}, and no child before its parent, the rate is {} and the root's date {}. {} time, and the \
             squares sum to {}.",
            rounded(timing.rate),
            year(origin),
            if held.is_empty() {
                "Every branch takes some".to_owned()
            } else {
                counted(held.len(), "branch takes no", "branches take no")
            },
            rounded(misfit)
        ))
        .number("rate", timing.rate)
        .number("origin", origin)
        .number("squares", misfit)
        .showing(dated(problem, timing, last, held))
    });
}

pub(super) fn intervals(found: &Intervals, dispersion: f64, last: f64, cx: &Context) {
    cx.record(|| {
        let root = found.dates[Tree::ROOT];
        Step::new(format!(
            "With the variance of each branch multiplied by {} for the misfit, the 95% interval of the rate is {} to \
             {}, and that of the root {} to {}.",
            significant(dispersion, 3),
            significant(found.rate[0], 4),
            significant(found.rate[1], 4),
            year(root.earliest + last),
            year(root.latest + last)
        ))
        .number("dispersion", dispersion)
    });
}
