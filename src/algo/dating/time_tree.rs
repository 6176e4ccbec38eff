//! A time tree by least squares (To et al. 2016).

use super::clock::{ClockOptions, DatedLeaves};
use super::intervals::intervals;
use super::newton::{Span, Timing};
use super::problem::{Problem, Square};
use super::trace;
use crate::algo::tracing::clade_name;
use crate::algo::trees::ancestor_of;
use crate::context::Context;
use crate::data::{NodeId, Notes, Period, Tree, calendar_date};
use crate::error::{Error, Result, bail};
use crate::words::{exact, rounded, significant};

/// A date for the common ancestor of some taxa, or for the inner node of one name.
pub(crate) struct Calibration {
    pub(crate) names: Vec<String>,
    pub(crate) period: Period,
}

pub(crate) struct DateOptions {
    pub(crate) clock: ClockOptions,
    pub(crate) rate: Option<f64>,
    pub(crate) sites: Option<usize>,
    pub(crate) calibrations: Vec<Calibration>,
}

pub(crate) struct TimeTree {
    /// Its lengths are times, and its nodes are annotated with their dates.
    pub(crate) tree: Tree,
    pub(crate) rate: f64,
    pub(crate) origin: f64,
    pub(crate) rate_interval: Option<[f64; 2]>,
    pub(crate) origin_interval: Option<[f64; 2]>,
    pub(crate) outliers: Vec<String>,
}

/// A branch of length b has a variance of `scale x (b + floor)`: that of a count of changes, which is never quite 0.
#[derive(Clone, Copy)]
struct Noise {
    scale: f64,
    floor: f64,
}

/// The rate is kept high enough for the root to be at most about this many times as old as the dates are spread.
const MOST_EXTRAPOLATION: f64 = 1e5;

/// The changes that are added to each branch for its weight in the first fit, as To et al. add them.
const FIRST_FLOOR: f64 = 10.0;

/// `periods` has the date of each of the tree's taxa.
pub(crate) fn date(tree: &Tree, periods: &[Option<Period>], options: &DateOptions, cx: &Context) -> Result<TimeTree> {
    let leaves = DatedLeaves::new(tree, periods, options.clock, options.rate, cx)?;
    let tree = &leaves.tree;
    let given = given_periods(&leaves, &options.calibrations, cx)?;
    let possible = possible_periods(tree, &given)?;
    let middles = || given.iter().filter_map(|period| period.middle());
    let Some(last) = middles().reduce(f64::max) else { bail!("no node has a date with both a start and an end") };
    let spread = last - middles().fold(last, f64::min);
    if options.rate.is_none() && spread == 0.0 {
        return Err(Error::invalid("all dates are the same, so they cannot tell the rate")
            .with_hint("give `rate=`, or `calibrations=` with the date of an ancestor"));
    }
    if options.rate.is_none() && options.calibrations.is_empty() {
        leaves.warn_without_signal(options.clock.root, cx)?;
    }

    // Counting from the last date keeps the digits that years in the thousands would take.
    let shifted = |period: &Period| Period { earliest: period.earliest - last, latest: period.latest - last };
    let (given, within): (Vec<Period>, Vec<Period>) =
        (given.iter().map(shifted).collect(), possible.iter().map(shifted).collect());
    let unit = tree.total_length() / (tree.nodes().len() - 1) as f64;
    let least_rate = options.rate.is_none().then(|| tree.height() / spread / MOST_EXTRAPOLATION);
    let slope = Some(leaves.scatter().slope()).filter(|&slope| least_rate.is_some_and(|least| slope > 10.0 * least));
    let start = first_timing(tree, &within, &given, options.rate.or(slope).unwrap_or(tree.height() / spread));
    let noise = match options.sites {
        Some(sites) => Noise { scale: 1.0 / sites as f64, floor: 1.0 / sites as f64 },
        None => Noise { scale: unit, floor: unit },
    };
    let problem = |lengths: &dyn Fn(NodeId) -> f64, noise: Noise, rate: f64| Problem {
        tree,
        periods: &given,
        squares: squares(tree, &given, |node| noise.scale * (lengths(node) + noise.floor), rate),
        least_rate,
    };

    // Weights from the lengths themselves favour the branches that are short by chance, and so a low rate. The second
    // fit takes them from the lengths that the first one expects.
    let first = problem(
        &|node| tree.length(node).unwrap_or(0.0),
        Noise { floor: FIRST_FLOOR * noise.floor, ..noise },
        start.rate,
    );
    trace::without_order(&first, &start, last, cx);
    let rough = first.solve(&start, unit, cx)?;
    trace::fit("With each branch weighted by its own length", &first, &rough, last, cx);
    let expected = |timing: &Timing, node| timing.change(tree, Span::Branch(node)).max(0.0);
    let second = problem(&|node| expected(&rough, node), noise, rough.rate);
    let mut timing = second.solve(&start, unit, cx)?;
    put_in_order(tree, &within, &mut timing.dates);
    trace::fit("With each branch weighted by the length that this fit expects", &second, &timing, last, cx);

    // Branches that vary more than counts of changes do, as under a relaxed clock, widen the intervals.
    let counting = problem(&|node| expected(&timing, node), noise, timing.rate);
    let freedom = middles().count().saturating_sub(1 + usize::from(least_rate.is_some()));
    let dispersion = counting.misfit(&timing) / freedom.max(1) as f64;
    let dispersion = if options.sites.is_some() { dispersion.max(1.0) } else { dispersion.max(1e-12) };
    let widened =
        problem(&|node| expected(&timing, node), Noise { scale: noise.scale * dispersion, ..noise }, timing.rate);
    let can_tell = options.sites.is_some() || freedom > 0;
    let found = can_tell.then(|| intervals(&widened, &timing, &within)).flatten();
    match &found {
        Some(found) => trace::intervals(found, dispersion, last, cx),
        None if can_tell => cx.warn(
            "the data fit a rate of 0 about as well, so they hold no temporal signal to give the dates intervals",
        ),
        None => {
            cx.note("there are too few dates to tell how much the branches vary; `sites=` gives the dates intervals")
        }
    }

    let restored = |node: NodeId, date: f64| possible[node].nearest(date + last);
    let dates: Vec<f64> = tree.nodes().map(|node| restored(node, timing.dates[node])).collect();
    let ends = |node: NodeId| {
        found
            .as_ref()
            .map(|found| [found.dates[node].earliest, found.dates[node].latest].map(|end| restored(node, end)))
    };
    Ok(TimeTree {
        tree: annotated(tree, &dates, ends, cx)?,
        rate: timing.rate,
        origin: dates[Tree::ROOT],
        rate_interval: found.as_ref().map(|found| found.rate),
        origin_interval: ends(Tree::ROOT),
        outliers: leaves.outliers.clone(),
    })
}

/// What the leaves' dates and the calibrations say of each node.
fn given_periods(leaves: &DatedLeaves, calibrations: &[Calibration], cx: &Context) -> Result<Vec<Period>> {
    let tree = &leaves.tree;
    let of_leaf = |node| tree.taxon(node).and_then(|taxon| leaves.periods[taxon]).unwrap_or(Period::ALWAYS);
    let mut given: Vec<Period> = tree.nodes().map(of_leaf).collect();
    for Calibration { names, period } in calibrations {
        let labelled = tree.nodes().find(|&node| names.len() == 1 && tree.name(node) == Some(&names[0]));
        let node = labelled.map_or_else(|| ancestor_of(tree, names, cx), Ok)?;
        let own = &mut given[node];
        *own = Period { earliest: own.earliest.max(period.earliest), latest: own.latest.min(period.latest) };
        if own.earliest > own.latest {
            bail!("{} is given dates that exclude each other", node_name(tree, node));
        }
    }
    Ok(given)
}

fn node_name(tree: &Tree, node: NodeId) -> String {
    let clade = clade_name(tree, node);
    if tree.is_leaf(node) { format!("`{clade}`") } else { format!("the ancestor of {clade}") }
}

/// No node is earlier than one above it may be, or later than one below it.
fn possible_periods(tree: &Tree, given: &[Period]) -> Result<Vec<Period>> {
    let mut possible = given.to_vec();
    let branches = || tree.nodes().filter_map(|node| Some((node, tree.parent(node)?)));
    branches()
        .rev()
        .for_each(|(node, parent)| possible[parent].latest = possible[parent].latest.min(possible[node].latest));
    if let Some(node) = tree.nodes().rfind(|&node| possible[node].earliest > possible[node].latest) {
        let below = tree.subtree(node).find(|&below| given[below].latest == possible[node].latest).unwrap_or(node);
        let [from, until] = [possible[node].earliest, possible[node].latest].map(rounded);
        let (upper, lower) = (node_name(tree, node), node_name(tree, below));
        return Err(Error::invalid(format!(
            "{upper} is dated {from} or later, but {lower} descends from it and is dated {until} or earlier"
        ))
        .with_hint("dates run forwards, so where the leaves are at 0, an age of 6 is the date -6"));
    }
    branches()
        .for_each(|(node, parent)| possible[node].earliest = possible[node].earliest.max(possible[parent].earliest));
    Ok(possible)
}

/// Each node as far before its children as their branches say, and an undated one below after its parent.
fn first_timing(tree: &Tree, possible: &[Period], given: &[Period], rate: f64) -> Timing {
    let time = |node| tree.length(node).unwrap_or(0.0) / rate;
    let mut dates = vec![f64::INFINITY; possible.len()];
    for node in tree.nodes().rev() {
        dates[node] = given[node].middle().unwrap_or(possible[node].nearest(dates[node]));
        tree.parent(node).into_iter().for_each(|parent| dates[parent] = dates[parent].min(dates[node] - time(node)));
    }
    for (node, parent) in tree.nodes().filter_map(|node| Some((node, tree.parent(node)?))) {
        if dates[node].is_infinite() {
            dates[node] = dates[parent] + time(node);
        }
    }
    Timing { rate, dates }
}

/// A square for each branch, and one for each uncertain date: its distance from the middle of its period. Without
/// the latter, such dates would all go to the ends of their periods and take the rate with them.
fn squares(tree: &Tree, given: &[Period], variance: impl Fn(NodeId) -> f64, rate: f64) -> Vec<Square> {
    let of_branch = |node| Square {
        span: Span::Branch(node),
        weight: 1.0 / variance(node),
        target: tree.length(node).unwrap_or(0.0),
    };
    let of_period = |(node, period): (NodeId, &Period)| {
        let span = Span::Since(node, period.middle().filter(|_| !period.is_exact())?);
        Some(Square { span, weight: 12.0 / (rate * (period.latest - period.earliest)).powi(2), target: 0.0 })
    };
    tree.nodes().skip(1).map(of_branch).chain(given.iter().enumerate().filter_map(of_period)).collect()
}

/// Removes what rounding leaves of violations.
fn put_in_order(tree: &Tree, possible: &[Period], dates: &mut [f64]) {
    for node in tree.nodes() {
        dates[node] =
            possible[node].nearest(tree.parent(node).map_or(dates[node], |parent| dates[node].max(dates[parent])));
    }
}

fn annotated(tree: &Tree, dates: &[f64], ends: impl Fn(NodeId) -> Option<[f64; 2]>, cx: &Context) -> Result<Tree> {
    let mut timed = tree.clone();
    let last = dates.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    for (node, divergence) in tree.depths().into_iter().enumerate() {
        cx.check()?;
        timed.set_length(node, tree.parent(node).map(|parent| (dates[node] - dates[parent]).max(0.0)));
        let ends = ends(node).filter(|[earliest, latest]| earliest < latest);
        timed.annotate(node, Notes::DATE, Some(exact(dates[node])));
        timed.annotate(node, Notes::CALENDAR_DATE, calendar_date(dates[node]));
        timed.annotate(node, Notes::EARLIEST, ends.map(|ends| exact(ends[0])));
        timed.annotate(node, Notes::LATEST, ends.map(|ends| exact(ends[1])));
        let heights = ends.map(|ends| ends.map(|end| significant(last - end, 8)));
        timed.annotate(node, Notes::HEIGHT_INTERVAL, heights.map(|[high, low]| format!("{{{low},{high}}}")));
        timed.annotate(node, Notes::DIVERGENCE, Some(exact(divergence)));
    }
    Ok(timed)
}
