//! Root-to-tip regression, with the checks that dating needs first.

use super::outliers::{SHUFFLES, far_from_line, shuffles_as_good};
use super::regression::{Scatter, best, candidates};
use super::trace;
use crate::algo::trees::root_on_branch;
use crate::context::Context;
use crate::data::{Period, Table, Tree};
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::words::{counted, listed};

named_enum! {
    pub(crate) enum Rooting {
        Best = "best",
        Keep = "keep",
    }
}

named_enum! {
    /// What becomes of the dates of the leaves that lie far from the clock.
    pub(crate) enum Outliers {
        Keep = "keep",
        Ignore = "ignore",
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ClockOptions {
    pub(crate) root: Rooting,
    pub(crate) outliers: Outliers,
}

pub(crate) struct Clock {
    pub(crate) tree: Tree,
    pub(crate) rate: f64,
    /// The date at distance 0, if the line rises.
    pub(crate) origin: Option<f64>,
    pub(crate) r2: f64,
    pub(crate) outliers: Vec<String>,
    /// The date, distance and residual of each leaf.
    pub(crate) leaves: Table,
}

/// A rooted tree without negative lengths, and the dates that count for its taxa.
pub(super) struct DatedLeaves {
    pub(super) tree: Tree,
    pub(super) periods: Vec<Option<Period>>,
    pub(super) outliers: Vec<String>,
}

fn middles(periods: &[Option<Period>]) -> Vec<Option<f64>> {
    periods.iter().map(|period| (*period)?.middle()).collect()
}

impl DatedLeaves {
    /// `rate` is the slope of the line, where that is given.
    pub(super) fn new(
        tree: &Tree,
        periods: &[Option<Period>],
        options: ClockOptions,
        rate: Option<f64>,
        cx: &Context,
    ) -> Result<Self> {
        let given = Self { tree: with_usable_lengths(tree, cx)?, periods: periods.to_vec(), outliers: Vec::new() };
        if options.root == Rooting::Keep && !tree.is_rooted() {
            return Err(Error::invalid("the tree is unrooted, so it has no root to keep")
                .with_hint("`root=best` finds one from the dates, and `root(t, outgroup=)` sets one"));
        }
        let undated = tree.taxa().iter().zip(periods).filter(|(_, period)| period.is_none());
        let undated: Vec<String> = undated.map(|(name, _)| format!("`{name}`")).collect();
        if !undated.is_empty() {
            cx.note(format!("{} no date: {}", counted(undated.len(), "leaf has", "leaves have"), listed(&undated)));
        }
        let rooted = |leaves: &Self, cx: &Context| leaves.rooted(options.root, rate, cx);
        let quiet = cx.unrecorded();
        // A wrong date draws the root towards its leaf, so the outliers are sought again from a root found without them.
        let mut outliers = rooted(&given, &quiet).far_names();
        if !outliers.is_empty() {
            let tree = rooted(&given.without(&outliers), &quiet).tree;
            outliers = given.on(tree).far_names();
        }
        cx.check()?;
        if !outliers.is_empty() {
            let count = counted(outliers.len(), "leaf lies", "leaves lie");
            let names = listed(outliers.iter().map(|name| format!("`{name}`")));
            match options.outliers {
                Outliers::Keep => cx.warn(format!(
                    "{count} far from the clock, which often means a wrong date: {names}; `outliers=ignore` leaves \
                     such dates out"
                )),
                Outliers::Ignore => cx.note(format!("{count} far from the clock, and counted as undated: {names}")),
            }
        }
        let ignored = if options.outliers == Outliers::Ignore { &outliers[..] } else { &[] };
        let leaves = Self { outliers: outliers.clone(), ..rooted(&given.without(ignored), cx) };
        trace::line(&leaves.tree, &leaves.dates(), &leaves.outliers, cx);
        Ok(leaves)
    }

    pub(super) fn dates(&self) -> Vec<Option<f64>> {
        middles(&self.periods)
    }

    pub(super) fn scatter(&self) -> Scatter {
        Scatter::of(&self.tree, &self.dates())
    }

    fn far_names(&self) -> Vec<String> {
        far_from_line(&self.tree, &self.periods)
            .into_iter()
            .map(|taxon| self.tree.taxa().name(taxon).to_owned())
            .collect()
    }

    /// The same dates on another tree of these taxa.
    fn on(&self, tree: Tree) -> Self {
        let periods = tree.taxa().iter().map(|name| self.periods[self.tree.taxa().position(name)?]).collect();
        Self { tree, periods, outliers: Vec::new() }
    }

    fn without(&self, names: &[String]) -> Self {
        let mut periods = self.periods.clone();
        names.iter().filter_map(|name| self.tree.taxa().position(name)).for_each(|taxon| periods[taxon] = None);
        Self { tree: self.tree.clone(), periods, outliers: Vec::new() }
    }

    fn rooted(&self, rooting: Rooting, rate: Option<f64>, cx: &Context) -> Self {
        let all = if rooting == Rooting::Best { candidates(&self.tree, &self.dates(), rate) } else { Vec::new() };
        let Some(root) = best(all.iter().copied(), rate) else { return self.without(&[]) };
        trace::roots(&self.tree, &all, root, rate, cx);
        self.on(root_on_branch(&self.tree, root.node, root.share))
    }

    pub(super) fn warn_without_signal(&self, rooting: Rooting, cx: &Context) -> Result<()> {
        const ADVICE: &str = "so the rate and the dates cannot be trusted; `date(rate=)` takes a rate from other work";
        if !self.scatter().rises() {
            cx.warn(format!("there is no temporal signal: later samples are no further from the root, {ADVICE}"));
            return Ok(());
        }
        let as_good = shuffles_as_good(&self.tree, &self.dates(), rooting == Rooting::Best, cx)?;
        if 20 * (as_good + 1) > SHUFFLES + 1 {
            let cause = if self.dates().iter().flatten().count() < 8 {
                "the dates are too few to show a"
            } else {
                "there is no clear"
            };
            cx.warn(format!(
                "{cause} temporal signal: {as_good} of {SHUFFLES} shuffles of the dates fit as well as the real ones, \
                 {ADVICE}"
            ));
        }
        Ok(())
    }
}

fn with_usable_lengths(tree: &Tree, cx: &Context) -> Result<Tree> {
    let branches = || tree.nodes().skip(1);
    let absent = branches().filter(|&node| tree.length(node).is_none()).count();
    if absent > 0 {
        return Err(Error::invalid(format!(
            "{} no length, and a clock needs them all",
            counted(absent, "branch has", "branches have")
        ))
        .with_hint("`likelihood(t, aln)` gives a tree lengths"));
    }
    if branches().all(|node| tree.length(node) <= Some(0.0)) {
        bail!("no branch has any length, so there is no change to measure time by");
    }
    let negative: Vec<usize> = branches().filter(|&node| tree.length(node) < Some(0.0)).collect();
    let mut usable = tree.clone();
    negative.iter().for_each(|&node| usable.set_length(node, Some(0.0)));
    if !negative.is_empty() {
        cx.note(format!(
            "{} a negative length, which counts as 0",
            counted(negative.len(), "branch has", "branches have")
        ));
    }
    Ok(usable)
}

/// `periods` has the date of each of the tree's taxa.
pub(crate) fn clock(tree: &Tree, periods: &[Option<Period>], options: ClockOptions, cx: &Context) -> Result<Clock> {
    let dated = middles(periods).into_iter().flatten().count();
    if dated < 3 {
        bail!("a regression needs at least three dated leaves, and the tree has {dated}");
    }
    let leaves = DatedLeaves::new(tree, periods, options, None, cx)?;
    let scatter = leaves.scatter();
    if scatter.of_dates == 0.0 {
        bail!("all leaves have the same date, so there is no line to fit");
    }
    leaves.warn_without_signal(options.root, cx)?;
    let depths = leaves.tree.depths();
    let cells = leaves.tree.taxa().iter().enumerate().flat_map(|(taxon, name)| {
        let date = tree.taxa().position(name).and_then(|given| periods[given]?.middle());
        let distance = depths[leaves.tree.leaf(taxon)];
        [date, Some(distance), date.map(|date| distance - scatter.distance_at(date))]
    });
    let table =
        Table::new(leaves.tree.taxa().clone(), ["date", "distance", "residual"].map(String::from).into(), cells)?;
    Ok(Clock {
        rate: scatter.slope(),
        origin: scatter.rises().then(|| scatter.mean_date - scatter.mean_distance / scatter.slope()),
        r2: scatter.correlation().powi(2),
        leaves: table,
        tree: leaves.tree,
        outliers: leaves.outliers,
    })
}
