//! k-median and k-center: clusters around centres that are items themselves.

mod centers;
#[cfg(test)]
mod tests;
mod trace;

use centers::{Centers, Cost};
use rand::Rng as _;

use super::common::{ROWS_AT_ONCE, best_restart, require_k, square_rows};
use crate::context::{Context, Random};
use crate::data::{Clustering, Distances};
use crate::error::Result;

/// The options of [`kmedian`] and [`kcenter`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MedoidOptions {
    /// The number of runs, each from its own first centres.
    pub restarts: usize,
}

impl Default for MedoidOptions {
    fn default() -> Self {
        Self { restarts: 10 }
    }
}

/// What [`kmedian`] and [`kcenter`] find.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Medoids {
    /// Each item with its nearest centre, the first of equally near ones.
    pub clustering: Clustering,
    /// The position of each cluster's centre.
    pub centers: Vec<usize>,
    /// The sum, or for `kcenter` the greatest, of the distances from the items to their centres.
    pub cost: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Objective {
    Sum,
    /// The sum decides between equal maxima.
    Maximum,
}

/// The centre in `slot` gives way to `item`.
#[derive(Clone, Copy, Debug)]
struct Swap {
    slot: usize,
    item: usize,
    cost: Cost,
}

#[derive(Clone, Debug)]
struct SwapSequence {
    start: Vec<usize>,
    start_cost: Cost,
    swaps: Vec<Swap>,
}

impl SwapSequence {
    fn centers_after(&self, swaps: usize) -> Vec<usize> {
        let mut centers = self.start.clone();
        self.swaps[..swaps].iter().for_each(|swap| centers[swap.slot] = swap.item);
        centers
    }

    fn cost(&self) -> Cost {
        self.swaps.last().map_or(self.start_cost, |swap| swap.cost)
    }
}

/// Seeks the `k` items to which the others' summed distance is least, by FasterPAM from random centres.
/// No swap of one centre improves the result.
pub fn kmedian(distances: &Distances, k: usize, options: &MedoidOptions, cx: &Context) -> Result<Medoids> {
    search(distances, k, Objective::Sum, options, cx)
}

/// Seeks the `k` items to which the others' greatest distance is least: farthest first, then swaps.
/// On a metric, the cost is at most twice the least possible.
pub fn kcenter(distances: &Distances, k: usize, options: &MedoidOptions, cx: &Context) -> Result<Medoids> {
    search(distances, k, Objective::Maximum, options, cx)
}

fn search(
    distances: &Distances,
    k: usize,
    objective: Objective,
    options: &MedoidOptions,
    cx: &Context,
) -> Result<Medoids> {
    require_k(k, distances.len())?;
    let run = |restart| {
        let mut random = cx.random(restart);
        let first =
            if restart == 0 && objective == Objective::Maximum { 0 } else { random.random_range(0..distances.len()) };
        let start = spread_out(distances, k, first, (objective == Objective::Sum).then_some(&mut random), cx)?;
        improve(distances, start, objective, cx)
    };
    let label = if objective == Objective::Sum { "k-median" } else { "k-center" };
    let best = best_restart(options.restarts, label, |run: &SwapSequence| run.cost().of(objective), run, cx)?;
    if cx.is_recording() {
        trace::record(distances, &best, objective, options.restarts, cx);
    }
    let mut centers = best.centers_after(best.swaps.len());
    let labels = nearest_centers(distances, &centers);
    let clustering = Clustering::from_labels(distances.taxa().clone(), &labels);
    centers.sort_by_key(|&center| clustering.labels()[center]);
    Ok(Medoids { clustering, centers, cost: best.cost().of(objective) })
}

/// The slot of each item's centre: a centre's own, else of the nearest ones the first in the matrix.
fn nearest_centers(distances: &Distances, centers: &[usize]) -> Vec<usize> {
    let of_item = |item: usize| {
        let key =
            |&slot: &usize| (distances.get(item, centers[slot]).abs().to_bits(), centers[slot] != item, centers[slot]);
        (0..centers.len()).min_by_key(key).unwrap_or_default()
    };
    (0..distances.len()).map(of_item).collect()
}

/// After `first`, each centre is the item farthest from those so far, or with `random` one that is
/// drawn with chances in proportion to that distance.
fn spread_out(
    distances: &Distances,
    k: usize,
    first: usize,
    mut random: Option<&mut Random>,
    cx: &Context,
) -> Result<Vec<usize>> {
    let mut others: Vec<(usize, f64)> = (0..distances.len()).map(|item| (item, f64::INFINITY)).collect();
    let mut centers = vec![others.remove(first).0];
    while centers.len() < k {
        let latest = centers[centers.len() - 1];
        others.iter_mut().for_each(|(item, away)| *away = distances.get(*item, latest).min(*away));
        let chosen = match &mut random {
            Some(random) => {
                let mut drawn = random.random::<f64>() * others.iter().map(|(_, away)| away).sum::<f64>();
                others.iter().position(|(_, away)| {
                    drawn -= away;
                    drawn < 0.0
                })
            }
            None => (0..others.len()).min_by(|&a, &b| others[b].1.total_cmp(&others[a].1)),
        };
        centers.push(others.remove(chosen.unwrap_or_default()).0);
        cx.check()?;
    }
    Ok(centers)
}

/// Goes round the items, and swaps each for the centre that it best replaces if that gains, until a
/// whole round has passed without a swap.
fn improve(distances: &Distances, start: Vec<usize>, objective: Objective, cx: &Context) -> Result<SwapSequence> {
    let count = distances.len();
    let mut centers = Centers::new(distances, start.clone(), cx)?;
    let mut run = SwapSequence { start, start_cost: centers.cost(), swaps: Vec::new() };
    let mut rows = Vec::new();
    let mut tried = 0;
    for first in (0..count).step_by(ROWS_AT_ONCE).cycle() {
        rows.resize(ROWS_AT_ONCE.min(count - first) * count, 0.0);
        square_rows(distances, first, &mut rows);
        for (item, row) in (first..).zip(rows.chunks_exact(count)) {
            tried += 1;
            if let Some(slot) = centers.gainful_swap(item, row, objective, run.cost()) {
                centers.swap(slot, item, row);
                run.swaps.push(Swap { slot, item, cost: centers.cost() });
                tried = 0;
            }
            cx.check()?;
        }
        if tried >= count {
            break;
        }
    }
    Ok(run)
}
