//! The line through the leaves' dates and distances from the root, and the root that makes it fit best.

use crate::data::{NodeId, Tree};

/// A date for each taxon of a tree that has one.
pub(super) type Dates = [Option<f64>];

/// The sums of squares of dates and distances, about their means.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scatter {
    pub(super) mean_date: f64,
    pub(super) mean_distance: f64,
    pub(super) of_dates: f64,
    pub(super) of_distances: f64,
    pub(super) of_both: f64,
}

impl Scatter {
    pub(super) fn of(tree: &Tree, dates: &Dates) -> Self {
        let depths = tree.depths();
        let points = || dates.iter().enumerate().filter_map(|(taxon, date)| Some(((*date)?, depths[tree.leaf(taxon)])));
        let sum = |term: &dyn Fn(f64, f64) -> f64| points().map(|(date, distance)| term(date, distance)).sum::<f64>();
        let count = points().count().max(1) as f64;
        // Counting from one of the dates leaves equal dates with no spread at all.
        let first = points().next().map_or(0.0, |(date, _)| date);
        let (mean_date, mean_distance) =
            (first + sum(&|date, _| date - first) / count, sum(&|_, distance| distance) / count);
        Self {
            mean_date,
            mean_distance,
            of_dates: sum(&|date, _| (date - mean_date).powi(2)),
            of_distances: sum(&|_, distance| (distance - mean_distance).powi(2)),
            of_both: sum(&|date, distance| (date - mean_date) * (distance - mean_distance)),
        }
    }

    /// 0 where all dates are equal.
    pub(super) fn slope(self) -> f64 {
        if self.of_dates > 0.0 { self.of_both / self.of_dates } else { 0.0 }
    }

    pub(super) fn correlation(self) -> f64 {
        let spread = self.of_dates.sqrt() * self.of_distances.sqrt();
        if spread > 0.0 { (self.of_both / spread).clamp(-1.0, 1.0) } else { 0.0 }
    }

    /// Whether later leaves lie farther from the root, by more than rounding.
    pub(super) fn rises(self) -> bool {
        self.correlation() > 1e-9
    }

    /// The sum of squares about the best line, or about the best one with a given slope.
    pub(super) fn misfit(self, slope: Option<f64>) -> f64 {
        let slope = slope.unwrap_or(self.slope());
        (self.of_distances - 2.0 * slope * self.of_both + slope * slope * self.of_dates).max(0.0)
    }

    pub(super) fn distance_at(self, date: f64) -> f64 {
        self.mean_distance + self.slope() * (date - self.mean_date)
    }
}

/// A point on the branch above a node, as a root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub(super) node: NodeId,
    /// How far up the branch it is, from 0 to 1.
    pub(super) share: f64,
    pub(super) scatter: Scatter,
}

/// The best point of each branch that has dated leaves on both sides, in linear time.
///
/// Moving the root down a branch brings the leaves below it nearer and the others further, all by the same amount.
/// The sums of the regression are therefore quadratic in that amount, and follow from those at the branch's top.
pub(super) fn candidates(tree: &Tree, dates: &Dates, slope: Option<f64>) -> Vec<Candidate> {
    #[derive(Clone, Copy, Default)]
    struct Below {
        leaves: f64,
        dates: f64,
        /// Measured from the top of the node's branch.
        distances: f64,
    }
    let at_root = Scatter::of(tree, dates);
    let length = |node| tree.length(node).unwrap_or(0.0);
    let mut below = vec![Below::default(); tree.nodes().len()];
    for node in tree.nodes().skip(1).rev() {
        if let Some(date) = tree.taxon(node).and_then(|taxon| dates[taxon]) {
            below[node] = Below { leaves: 1.0, dates: date - at_root.mean_date, distances: 0.0 };
        }
        below[node].distances += below[node].leaves * length(node);
        let (own, parent) = (below[node], &mut below[tree.parent(node).unwrap_or(Tree::ROOT)]);
        parent.leaves += own.leaves;
        parent.dates += own.dates;
        parent.distances += own.distances;
    }
    let count = below[Tree::ROOT].leaves;
    let mut scatters = vec![at_root; below.len()];
    let mut found = Vec::new();
    for node in tree.nodes().skip(1) {
        let (top, own) = (scatters[tree.parent(node).unwrap_or(Tree::ROOT)], below[node]);
        let linear = 2.0 * (own.leaves * top.mean_distance - own.distances);
        let square = 4.0 * own.leaves * (count - own.leaves) / count;
        let moved = |down: f64| Scatter {
            mean_distance: top.mean_distance + down * (count - 2.0 * own.leaves) / count,
            of_distances: (top.of_distances + down * (2.0 * linear + square * down)).max(0.0),
            of_both: top.of_both - 2.0 * down * own.dates,
            ..top
        };
        scatters[node] = moved(length(node));
        if own.leaves == 0.0 || own.leaves == count {
            continue;
        }
        let explained =
            if slope.is_none() && top.of_dates > 0.0 { 4.0 * own.dates * own.dates / top.of_dates } else { 0.0 };
        let (tilt, curvature) = (linear + 2.0 * slope.unwrap_or(top.slope()) * own.dates, square - explained);
        let least =
            if curvature > 1e-9 * square { (-tilt / curvature).clamp(0.0, length(node)) } else { length(node) / 2.0 };
        let share = |down: f64| if length(node) > 0.0 { 1.0 - down / length(node) } else { 0.5 };
        let points =
            [least, 0.0, length(node)].map(|down| Candidate { node, share: share(down), scatter: moved(down) });
        found.extend(best(points, slope));
    }
    found
}

/// The one with the least misfit, among those on which distance grows with time if there are any. Ties go to the first.
pub(super) fn best(candidates: impl IntoIterator<Item = Candidate>, slope: Option<f64>) -> Option<Candidate> {
    let rises = |candidate: &Candidate| slope.is_some() || candidate.scatter.rises();
    candidates.into_iter().reduce(|best, other| {
        let fits_better = other.scatter.misfit(slope) < best.scatter.misfit(slope) - 1e-12 * best.scatter.of_distances;
        if if rises(&other) == rises(&best) { fits_better } else { rises(&other) } { other } else { best }
    })
}
