use proptest::prelude::*;
use rand::Rng;

use super::newton::{Span, Timing};
use super::problem::{Problem, Square};
use super::regression::{Scatter, best, candidates};
use super::{Calibration, ClockOptions, DateOptions, Outliers, Rooting, clock, date};
use crate::algo::trees::testing::awkward_tree;
use crate::algo::trees::{RandomTreeOptions, random_tree, root_on_branch, unroot};
use crate::context::{Context, Random};
use crate::data::{Notes, Period, Tree};
use crate::testing::{any_random, cases, context};

const BEST: ClockOptions = ClockOptions { root: Rooting::Best, outliers: Outliers::Keep };

/// Hildreth's method: the dual of the problem, one constraint at a time, with each node's rate x date in a dense matrix.
fn naive_misfit(problem: &Problem, rate: f64) -> f64 {
    let (tree, size) = (problem.tree, problem.periods.len());
    // The last two unknowns are the rate, and 1.
    let at = |node: usize| {
        let mut row = vec![0.0; size + 2];
        match problem.periods[node] {
            period if period.is_exact() => row[size] = period.earliest,
            _ => row[node] = 1.0,
        }
        row
    };
    let row = |span: Span, least: f64| {
        let dated = |date: f64| (0..size + 2).map(|at| if at == size { date } else { 0.0 }).collect::<Vec<_>>();
        let (to, from) = match span {
            Span::Branch(node) => (at(node), at(tree.parent(node).unwrap())),
            Span::Since(node, date) => (at(node), dated(date)),
            Span::Until(node, date) => (dated(date), at(node)),
            Span::During(time) => (dated(time), dated(0.0)),
        };
        let mut row: Vec<f64> = to.iter().zip(from).map(|(to, from)| to - from).collect();
        row[size + 1] = if problem.least_rate.is_none() { std::mem::take(&mut row[size]) * rate } else { 0.0 } - least;
        row
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let squares: Vec<(f64, Vec<f64>)> =
        problem.squares.iter().map(|one| (one.weight, row(one.span, one.target))).collect();
    let mut bounds: Vec<Vec<f64>> = tree.nodes().skip(1).map(|node| row(Span::Branch(node), 0.0)).collect();
    bounds.extend(problem.least_rate.map(|least| row(Span::During(1.0), least)));
    for (node, period) in problem.periods.iter().enumerate().filter(|(_, period)| period.middle().is_some()) {
        bounds.extend([row(Span::Since(node, period.earliest), 0.0), row(Span::Until(node, period.latest), 0.0)]);
    }
    let free = size + 1;
    let curvature = |i: usize, j: usize| squares.iter().map(|(weight, row)| weight * row[i] * row[j]).sum::<f64>();
    let solve = |right: &[f64]| {
        let entry =
            |i: usize, j: usize| if j == free { right[i] } else { curvature(i, j) + if i == j { 1e-10 } else { 0.0 } };
        let mut rows: Vec<Vec<f64>> = (0..free).map(|i| (0..=free).map(|j| entry(i, j)).collect()).collect();
        for pivot in 0..free {
            let own: Vec<f64> = rows[pivot].iter().map(|cell| cell / rows[pivot][pivot]).collect();
            rows.iter_mut()
                .for_each(|row| *row = row.iter().zip(&own).map(|(cell, own)| cell - row[pivot] * own).collect());
            rows[pivot] = own;
        }
        rows.iter().map(|row| row[free]).collect::<Vec<f64>>()
    };
    let mut point = solve(&(0..free).map(|i| -curvature(i, free)).collect::<Vec<_>>());
    point.push(1.0);
    let directions: Vec<Vec<f64>> = bounds.iter().map(|bound| solve(bound)).collect();
    let mut forces = vec![0.0; bounds.len()];
    for _ in 0..20_000 {
        for ((bound, direction), force) in bounds.iter().zip(&directions).zip(&mut forces) {
            let change = (-dot(bound, &point) / dot(bound, direction).max(1e-30)).max(-*force);
            *force += change;
            point.iter_mut().zip(direction).for_each(|(own, along)| *own += change * along);
        }
    }
    squares.iter().map(|(weight, row)| weight * dot(row, &point).powi(2)).sum()
}

fn some_dates(tree: &Tree, random: &mut Random) -> Vec<Option<f64>> {
    let date = |taxon: usize| {
        if taxon < 2 {
            Some(5.0 * taxon as f64)
        } else {
            Some(f64::from(random.random_range(0..7))).filter(|&date| date < 6.0)
        }
    };
    (0..tree.taxa().len()).map(date).collect()
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn no_root_fits_better_than_the_one_found(tree in awkward_tree(3..12), mut random in any_random(), is_fixed: bool) {
        let (dates, slope) = (some_dates(&tree, &mut random), is_fixed.then_some(0.1));
        let scatter_at = |node, share| {
            let rooted = root_on_branch(&tree, node, share);
            let dates: Vec<_> = rooted.taxa().iter().map(|name| dates[tree.taxa().position(name).unwrap()]).collect();
            Scatter::of(&rooted, &dates)
        };
        let all = candidates(&tree, &dates, slope);
        let found = best(all.iter().copied(), slope).unwrap();
        for candidate in &all {
            let naive = scatter_at(candidate.node, candidate.share);
            prop_assert!((naive.misfit(slope) - candidate.scatter.misfit(slope)).abs() < 1e-9);
            prop_assert!((naive.slope() - candidate.scatter.slope()).abs() < 1e-9);
            let tried: Vec<Scatter> = (0..=8).map(|eighths| scatter_at(candidate.node, f64::from(eighths) / 8.0)).collect();
            if is_fixed || tried.iter().all(|scatter| scatter.correlation() > 1e-6) {
                prop_assert!(tried.iter().all(|scatter| found.scatter.misfit(slope) <= scatter.misfit(slope) + 1e-9));
            }
        }
    }

    #[test]
    fn the_fit_is_that_of_a_dense_solver(tree in awkward_tree(3..8), mut random in any_random(), fits_rate: bool) {
        let dates = some_dates(&tree, &mut random);
        let mut squares = Vec::new();
        let mut periods = vec![Period::ALWAYS; tree.nodes().len()];
        for node in tree.nodes() {
            squares.extend(tree.parent(node).map(|_| Square { span: Span::Branch(node), weight: random.random_range(1.0..9.0), target: tree.length(node).unwrap() }));
            let Some(date) = tree.taxon(node).and_then(|taxon| dates[taxon]) else { continue };
            let margin = f64::from(random.random_range(0..4) / 3);
            periods[node] = Period { earliest: date - margin, latest: date + margin };
            squares.extend((margin > 0.0).then_some(Square { span: Span::Since(node, date), weight: 2.0, target: 0.0 }));
        }
        let problem = Problem { tree: &tree, periods: &periods, squares, least_rate: fits_rate.then_some(0.01) };
        let start = Timing { rate: 0.2, dates: periods.iter().map(|period| period.middle().unwrap_or(3.0)).collect() };
        let timing = problem.solve(&start, 0.5, &context()).unwrap();
        prop_assert!(tree.nodes().all(|node| timing.time(&tree, Span::Branch(node)) > -1e-7));
        let (found, naive) = (problem.misfit(&timing), naive_misfit(&problem, 0.2));
        prop_assert!((found - naive).abs() < 1e-5 * (1.0 + naive), "{found} and {naive}");
    }
}

/// A tree under a perfect clock of rate 0.01 whose root is at 1990, and its leaves' dates.
fn clockwork(leaves: usize) -> (Tree, Vec<Option<Period>>) {
    let mut tree = random_tree(leaves, &RandomTreeOptions::default(), &context()).unwrap();
    tree = root_on_branch(&tree, 1, 0.5);
    let mut random = context().random(0);
    tree.nodes().skip(1).for_each(|node| tree.set_length(node, Some(random.random_range(0.005..0.03))));
    let depths = tree.depths();
    let periods = (0..leaves).map(|taxon| Some(Period::at(1990.0 + 100.0 * depths[tree.leaf(taxon)]))).collect();
    (tree, periods)
}

fn options(rate: Option<f64>, calibrations: Vec<Calibration>) -> DateOptions {
    DateOptions { clock: BEST, rate, sites: Some(1000), calibrations }
}

fn warnings(cx: &Context) -> String {
    cx.monitor().take_messages().into_iter().map(|message| message.text).collect()
}

#[test]
fn a_perfect_clock_is_found_again_without_its_root_or_a_date() {
    let (tree, mut periods) = clockwork(40);
    let hidden = periods[7].take().unwrap().earliest;
    let unrooted = unroot(&tree);
    let periods: Vec<_> = unrooted.taxa().iter().map(|name| periods[tree.taxa().position(name).unwrap()]).collect();
    let line = clock(&unrooted, &periods, BEST, &context()).unwrap();
    assert!(
        (line.rate - 0.01).abs() < 1e-9 && (line.origin.unwrap() - 1990.0).abs() < 1e-6 && line.outliers.is_empty()
    );
    for rate in [None, Some(0.01)] {
        let timed = date(&unrooted, &periods, &options(rate, Vec::new()), &context()).unwrap();
        assert!((timed.rate - 0.01).abs() < 1e-8 && (timed.origin - 1990.0).abs() < 1e-5);
        let leaf = timed.tree.leaf(timed.tree.taxa().position(tree.taxa().name(7)).unwrap());
        assert!((timed.tree.annotation(leaf, Notes::DATE).unwrap().parse::<f64>().unwrap() - hidden).abs() < 1e-5);
        assert!(timed.origin_interval.is_some_and(|[earliest, latest]| earliest < 1990.0 && latest > 1990.0));
    }
}

#[test]
fn a_wrong_date_is_named_however_far_off_it_is() {
    for wrong in [1900.0, 2030.0] {
        let (tree, mut periods) = clockwork(30);
        periods[4] = Some(Period::at(wrong));
        let line = clock(&tree, &periods, ClockOptions { outliers: Outliers::Ignore, ..BEST }, &context()).unwrap();
        assert_eq!(line.outliers, [tree.taxa().name(4)]);
        assert!((line.rate - 0.01).abs() < 1e-9);
    }
}

#[test]
fn only_shuffled_dates_are_said_to_lack_a_signal() {
    let ((tree, mut periods), cx) = (clockwork(40), context());
    date(&tree, &periods, &options(None, Vec::new()), &cx).unwrap();
    assert_eq!(warnings(&cx), "");
    rand::seq::SliceRandom::shuffle(&mut periods[..], &mut cx.random(1));
    date(&tree, &periods, &options(None, Vec::new()), &cx).unwrap();
    assert!(warnings(&cx).contains("temporal signal"));
}

#[test]
fn a_calibration_binds_its_node_or_names_what_contradicts_it() {
    let (tree, periods) = clockwork(20);
    let run = |earliest, latest| {
        let all =
            Calibration { names: tree.taxa().iter().map(String::from).collect(), period: Period { earliest, latest } };
        date(&tree, &periods, &options(None, vec![all]), &context())
    };
    assert_eq!(run(1985.0, 1985.0).unwrap().origin, 1985.0);
    assert!((run(f64::NEG_INFINITY, 1988.0).unwrap().origin - 1988.0).abs() < 1e-6);
    assert!(run(2100.0, 2101.0).err().unwrap().to_string().contains("descends from it"));
}
