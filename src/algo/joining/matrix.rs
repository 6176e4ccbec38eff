//! The shrinking matrix. A joined cluster leaves an empty slot until the next compaction, so that
//! the clusters stay in order.

use rayon::prelude::*;

use crate::algo::agglomeration::Merge;
use crate::context::{Context, memory};
use crate::data::Distances;
use crate::error::Result;
use crate::kernels::cache::prefetch;

/// A column of the triangle has each cell in another cache line, so its cells are asked for this far ahead.
const PREFETCHED_ROWS: usize = 32;
/// More rows of a column are shared between threads, each of which has its own cache misses in flight.
const ROWS_PER_TASK: usize = if cfg!(test) { 40 } else { 2000 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reduction {
    /// NJ: both joined clusters weigh the same.
    Even,
    /// BIONJ.
    LeastVariance,
}

/// A join, with the numbers behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Join {
    pub(super) merge: Merge,
    pub(super) distance: f64,
    pub(super) averages: [f64; 2],
    /// The weight of the first cluster in the new distances.
    pub(super) weight: f64,
    /// What the weighted mean of two distances is lessened by.
    pub(super) shortening: f64,
}

impl Join {
    /// The distance from the new cluster to one at these distances from the joined two.
    #[inline]
    pub(super) fn reduce(&self, [to_first, to_second]: [f64; 2]) -> f64 {
        self.weight * to_first + (1.0 - self.weight) * to_second - self.shortening
    }
}

pub(super) struct JoiningMatrix {
    triangle: Vec<f64>,
    variances: Option<Vec<f64>>,
    /// The slots that hold a cluster, ascending.
    live: Vec<usize>,
    /// The first taxon of each slot's cluster.
    taxa: Vec<usize>,
    sums: Vec<f64>,
    /// u for each slot; minus infinity for an empty one, which makes its Q infinite.
    pub(super) averages: Vec<f64>,
    /// The distance from the newest cluster to each slot.
    pub(super) newest: Vec<f64>,
    /// The most that any u has risen in the latest change, the newest cluster's aside.
    pub(super) rise: f64,
    /// No distance so far has been larger, whatever its sign.
    pub(super) magnitude: f64,
}

fn copied(distances: &Distances, cx: &Context) -> Result<Vec<f64>> {
    const CHUNK: usize = 1 << 18;
    let mut copy = memory::triangle(distances.len())?;
    let chunks = copy.par_chunks_mut(CHUNK).zip(distances.triangle().par_chunks(CHUNK));
    chunks.try_for_each(|(to, from)| cx.check().map(|()| to.copy_from_slice(from)))?;
    Ok(copy)
}

/// `f64::max` must mind NaN, which makes it several instructions.
#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if b > a { b } else { a }
}

/// Adds a row to the sums of its columns, and gives its own sum and its largest magnitude.
fn add_row(row: &[f64], sums: &mut [f64]) -> (f64, f64) {
    sums.iter_mut().zip(row).for_each(|(sum, distance)| *sum += distance);
    let (mut totals, mut largest) = ([0.0; 8], [0.0; 8]);
    let (chunks, rest) = row.as_chunks::<8>();
    for chunk in chunks {
        for lane in 0..8 {
            totals[lane] += chunk[lane];
            largest[lane] = greater(largest[lane], chunk[lane].abs());
        }
    }
    (totals.iter().chain(rest).sum(), largest.iter().chain(rest).map(|distance| distance.abs()).fold(0.0, greater))
}

impl JoiningMatrix {
    pub(super) fn new(distances: &Distances, reduction: Reduction, cx: &Context) -> Result<Self> {
        let count = distances.len();
        let mut matrix = Self {
            triangle: copied(distances, cx)?,
            variances: (reduction == Reduction::LeastVariance).then(|| copied(distances, cx)).transpose()?,
            live: (0..count).collect(),
            taxa: (0..count).collect(),
            sums: vec![0.0; count],
            averages: vec![0.0; count],
            newest: vec![0.0; count],
            rise: 0.0,
            magnitude: 0.0,
        };
        (0..count).try_for_each(|slot| cx.check().map(|()| matrix.sum_row(slot)))?;
        matrix.update_averages();
        Ok(matrix)
    }

    pub(super) fn clusters(&self) -> usize {
        self.live.len()
    }

    pub(super) fn live(&self) -> &[usize] {
        &self.live
    }

    /// The distances from a slot to those before it.
    pub(super) fn row(&self, slot: usize) -> &[f64] {
        &self.triangle[Distances::pairs(slot)..][..slot]
    }

    /// For rows in ascending order, with no slot empty.
    fn sum_row(&mut self, slot: usize) {
        let (sum, largest) = add_row(&self.triangle[Distances::pairs(slot)..][..slot], &mut self.sums);
        self.sums[slot] = sum;
        self.magnitude = greater(self.magnitude, largest);
    }

    fn update_averages(&mut self) {
        let divisor = self.clusters().saturating_sub(2).max(1) as f64;
        let mut rise = f64::NEG_INFINITY;
        for &slot in &self.live {
            let average = self.sums[slot] / divisor;
            rise = greater(rise, average - self.averages[slot]);
            self.averages[slot] = average;
        }
        self.rise = rise;
    }

    /// Joins two slots' clusters into the earlier slot.
    pub(super) fn join(&mut self, earlier: usize, later: usize) -> Join {
        let distance = self.triangle[Distances::index(earlier, later)];
        let averages = [self.averages[earlier], self.averages[later]];
        let length = 0.5 * (distance + (averages[0] - averages[1]));
        let merge = Merge { first: self.taxa[earlier], second: self.taxa[later], lengths: [length, distance - length] };
        let mut others = std::mem::take(&mut self.live);
        others.retain(|&slot| slot != earlier && slot != later);
        let (weight, shortening) = match &mut self.variances {
            None => (0.5, 0.5 * distance),
            Some(variances) => {
                let weight = reduce_variances(variances, &others, earlier, later);
                (weight, weight * merge.lengths[0] + (1.0 - weight) * merge.lengths[1])
            }
        };
        let join = Join { merge, distance, averages, weight, shortening };
        let (before, after) = others.split_at(others.partition_point(|&slot| slot < earlier));
        let later_row = self.row(later).to_vec();
        for &other in before {
            let cell = &mut self.triangle[Distances::pairs(earlier) + other];
            let old = [*cell, later_row[other]];
            (*cell, self.newest[other]) = (join.reduce(old), join.reduce(old));
            self.sums[other] += *cell - (old[0] + old[1]);
        }
        let rows = Rows { first: 0, cells: &mut self.triangle, sums: &mut self.sums, newest: &mut self.newest };
        rows.update(after, earlier, &later_row, &join);
        let new_distances = || others.iter().map(|&other| self.newest[other]);
        let sum = new_distances().sum();
        let magnitude = new_distances().map(f64::abs).fold(self.magnitude, greater);
        others.insert(others.partition_point(|&slot| slot < earlier), earlier);
        (self.live, self.sums[earlier], self.magnitude) = (others, sum, magnitude);
        (self.averages[earlier], self.averages[later]) = (f64::INFINITY, f64::NEG_INFINITY);
        self.update_averages();
        join
    }

    /// Whether enough slots are empty to repay a compaction.
    pub(super) fn is_sparse(&self) -> bool {
        self.clusters() * 4 <= self.taxa.len() * 3
    }

    /// Closes the gaps, and gives the slot that each cluster had. The sums are taken afresh, which
    /// keeps rounding errors from building up.
    pub(super) fn compact(&mut self, cx: &Context) -> Result<Vec<usize>> {
        let count = self.clusters();
        let old = std::mem::replace(&mut self.live, (0..count).collect());
        for (slot, &from) in old.iter().enumerate() {
            cx.check()?;
            for cells in std::iter::once(&mut self.triangle).chain(&mut self.variances) {
                let (target, source) = (Distances::pairs(slot), Distances::pairs(from));
                old[..slot].iter().enumerate().for_each(|(column, &was)| cells[target + column] = cells[source + was]);
            }
            self.sum_row(slot);
        }
        self.taxa = old.iter().map(|&slot| self.taxa[slot]).collect();
        self.averages = old.iter().map(|&slot| self.averages[slot]).collect();
        self.update_averages();
        Ok(old)
    }

    /// The branches from the last node to each of the at most three clusters that are left.
    pub(super) fn last_arms(&self) -> Vec<f64> {
        let between = |i: usize, j: usize| {
            self.triangle[Distances::index(self.live[i % self.clusters()], self.live[j % self.clusters()])]
        };
        let arm = |i| match self.clusters() {
            1 => 0.0,
            2 => 0.5 * between(0, 1),
            _ => 0.5 * (between(i, i + 1) + between(i, i + 2) - between(i + 1, i + 2)),
        };
        (0..self.clusters()).map(arm).collect()
    }
}

/// The rows from `first` on, with their sums and their distances to the newest cluster.
struct Rows<'a> {
    first: usize,
    cells: &'a mut [f64],
    sums: &'a mut [f64],
    newest: &'a mut [f64],
}

impl Rows<'_> {
    /// Puts the new cluster in column `earlier` of some rows. `later_row` is that of its other parent.
    fn update(self, slots: &[usize], earlier: usize, later_row: &[f64], join: &Join) {
        let Self { first, cells, sums, newest } = self;
        let later = later_row.len();
        let start = |slot: usize| Distances::pairs(slot) - Distances::pairs(first);
        if slots.len() > ROWS_PER_TASK {
            let (low, high) = slots.split_at(slots.len() / 2);
            let cells = cells.split_at_mut(start(high[0]));
            let sums = sums.split_at_mut(high[0] - first);
            let newest = newest.split_at_mut(high[0] - first);
            rayon::join(
                || Rows { first, cells: cells.0, sums: sums.0, newest: newest.0 }.update(low, earlier, later_row, join),
                || {
                    Rows { first: high[0], cells: cells.1, sums: sums.1, newest: newest.1 }
                        .update(high, earlier, later_row, join)
                },
            );
            return;
        }
        for (position, &slot) in slots.iter().enumerate() {
            if let Some(&coming) = slots.get(position + PREFETCHED_ROWS) {
                prefetch(&cells[start(coming) + earlier]);
                prefetch(&cells[start(coming) + if coming > later { later } else { earlier }]);
            }
            let row = &mut cells[start(slot)..];
            let old = [row[earlier], if slot > later { row[later] } else { later_row[slot] }];
            let new = join.reduce(old);
            (row[earlier], newest[slot - first]) = (new, new);
            sums[slot - first] += new - (old[0] + old[1]);
        }
    }
}

/// Gives BIONJ's weight for the earlier cluster, and puts the new cluster's variances in its slot.
fn reduce_variances(variances: &mut [f64], others: &[usize], earlier: usize, later: usize) -> f64 {
    let between = variances[Distances::index(earlier, later)];
    let excess: f64 = others
        .iter()
        .map(|&other| variances[Distances::index(later, other)] - variances[Distances::index(earlier, other)])
        .sum();
    let weight =
        if between == 0.0 { 0.5 } else { (0.5 + excess / (2.0 * others.len() as f64 * between)).clamp(0.0, 1.0) };
    for &other in others {
        let to_earlier = Distances::index(earlier, other);
        let to_later = Distances::index(later, other);
        variances[to_earlier] =
            weight * variances[to_earlier] + (1.0 - weight) * (variances[to_later] - weight * between);
    }
    weight
}
