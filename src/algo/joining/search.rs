//! Finding the pair with the least Q without looking at most of the matrix.
//!
//! Each row keeps a lower bound on its least d(i, j) - u(j), as in Clausen's dynamic NJ. A join
//! changes every u, so the bounds are held relative to `drift`: the sum over all joins of the most
//! that any u rose. They thus hold for any input, metric or not, and only the rows whose bound could
//! beat the best pair so far are scanned.

use super::matrix::JoiningMatrix;
use crate::context::Context;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::joining::{first_difference_within, least_difference};

/// Q is compared as a whole number of ticks. Ties are then exact, and a tied row needs no scan.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    tick: f64,
}

impl Scale {
    const BITS: i32 = 44;

    pub(super) fn new(largest_distance: f64) -> Self {
        let power_of_two = f64::from_bits(largest_distance.max(1e-280).to_bits() & f64::INFINITY.to_bits());
        Self { tick: power_of_two * 2f64.powi(1 - Self::BITS) }
    }

    pub(super) fn ticks(self, q: f64) -> f64 {
        (q / self.tick + 0.5).floor()
    }

    /// Every Q of at most `ticks` lies below this.
    fn ceiling(self, ticks: f64) -> f64 {
        (ticks + 0.5) * self.tick
    }
}

pub(super) struct PairSearch {
    isa: Isa,
    scale: Scale,
    drift: f64,
    /// For each slot i, `bounds[i] - drift` is at most any d(i, j) - u(j) with j < i.
    bounds: Vec<f64>,
}

impl PairSearch {
    pub(super) fn new(matrix: &JoiningMatrix) -> Self {
        // No row is scanned yet.
        let bounds = vec![f64::MIN; matrix.clusters()];
        Self { isa: Isa::chosen(), scale: Scale::new(matrix.magnitude), drift: 0.0, bounds }
    }

    /// Scans a row, and gives its least Q in ticks.
    fn scan(&mut self, matrix: &JoiningMatrix, slot: usize) -> f64 {
        let least = least_difference(self.isa, matrix.row(slot), &matrix.averages);
        self.bounds[slot] = least + self.drift;
        self.scale.ticks(least - matrix.averages[slot])
    }

    /// The slots of the pair to join, the earlier first.
    pub(super) fn best_pair(&mut self, matrix: &JoiningMatrix, cx: &Context) -> Result<(usize, usize)> {
        let averages = &matrix.averages;
        // What rounding can have added to a bound, with |u| at most 1.5 times the largest distance.
        let slack = 8.0 * f64::EPSILON * (matrix.magnitude + self.drift.abs());
        let least_bound = least_difference(self.isa, &self.bounds, averages);
        let mut best_row = first_difference_within(self.isa, &self.bounds, averages, least_bound).unwrap_or(0);
        let first_scanned = best_row;
        let mut best = self.scan(matrix, best_row);
        let mut next = 0;
        while next < self.bounds.len() {
            // An earlier row wins a tie, and a later one has to do better.
            let (end, needed) = if next < best_row { (best_row, best) } else { (self.bounds.len(), best - 1.0) };
            let limit = (self.scale.ceiling(needed) + self.drift + slack).min(f64::MAX);
            let Some(offset) = first_difference_within(self.isa, &self.bounds[next..end], &averages[next..end], limit)
            else {
                next = end;
                continue;
            };
            let row = next + offset;
            cx.check()?;
            let ticks = if row == first_scanned { f64::INFINITY } else { self.scan(matrix, row) };
            if ticks <= needed && ticks < f64::INFINITY {
                (best, best_row) = (ticks, row);
            }
            next = row + 1;
        }
        Ok((self.partner(matrix, best_row, best, slack), best_row))
    }

    /// The first slot whose Q with `row` is `ticks`.
    fn partner(&self, matrix: &JoiningMatrix, row: usize, ticks: f64, slack: f64) -> usize {
        let distances = matrix.row(row);
        let averages = &matrix.averages;
        let limit = self.scale.ceiling(ticks) + averages[row] + slack;
        let near =
            |from: usize| Some(from + first_difference_within(self.isa, &distances[from..], &averages[from..], limit)?);
        let is_best = |&slot: &usize| self.scale.ticks(distances[slot] - averages[slot] - averages[row]) == ticks;
        std::iter::successors(near(0), |&slot| near(slot + 1))
            .find(is_best)
            .expect("the row was scanned with these very numbers")
    }

    fn add_rise(&mut self, matrix: &JoiningMatrix) {
        self.drift = (self.drift + matrix.rise.next_up()).next_up();
    }

    pub(super) fn follow_join(&mut self, matrix: &JoiningMatrix, earlier: usize, later: usize) {
        self.add_rise(matrix);
        let live = matrix.live();
        for &slot in &live[live.partition_point(|&slot| slot <= earlier)..] {
            let bound = matrix.newest[slot] - matrix.averages[earlier] + self.drift;
            self.bounds[slot] = if bound < self.bounds[slot] { bound } else { self.bounds[slot] };
        }
        self.bounds[later] = f64::INFINITY;
        self.scan(matrix, earlier);
    }

    pub(super) fn follow_compaction(&mut self, old_slots: &[usize], matrix: &JoiningMatrix) {
        self.bounds = old_slots.iter().map(|&slot| self.bounds[slot]).collect();
        self.add_rise(matrix);
    }
}
