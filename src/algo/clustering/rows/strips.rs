//! The distances of a few rows to a stretch of others, from sums over their columns.

use std::ops::Range;

use rayon::prelude::*;

use super::Metric;
use super::pair::{Pair, ascending_columns, centred_ranks, normalize};
use crate::context::{Context, Progress, memory};
use crate::data::{LARGEST_NUMBER, Table};
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::clustering::{LANES, Panels, Rows, Term};

/// Below this, one less a correlation has lost too many digits, and the pair is done on its own.
const CANCELLED: f64 = 1e-6;
/// About as many cells of other rows as stay in the cache while a task's rows pass over them.
const CELLS_PER_STRETCH: usize = 1 << 15;

/// A number for each cell, both row by row and in panels.
struct Layer {
    cells: Vec<f64>,
    panels: Panels,
}

impl Layer {
    fn new(cells: Vec<f64>, width: usize) -> Self {
        Self { panels: Panels::new(&cells, width), cells }
    }
}

/// The pairs that have no usable distance.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) undefined: usize,
    pub(super) too_large: usize,
}

pub(super) struct Prepared<'a> {
    table: &'a Table,
    metric: Metric,
    isa: Isa,
    width: usize,
    is_complete: Vec<bool>,
    /// For the angular metrics, the cells normalised or ranked, with 0 where they are missing.
    values: Layer,
    /// One over the length of each row of `values`.
    scales: Vec<f64>,
    /// With missing cells: 1 for each cell that is there.
    present: Option<Layer>,
    /// With missing cells, for Pearson and the cosine: the squares of `values`.
    squares: Option<Layer>,
    /// For Spearman, the columns of each row in ascending order of their cells.
    orders: Vec<Vec<u32>>,
}

/// The sums of one strip: [`LANES`] rows by some panels. Only `main` is used where no cell is missing.
#[derive(Default)]
struct Sums {
    main: Vec<f64>,
    shared: Vec<f64>,
    cells: [Vec<f64>; 2],
    squares: [Vec<f64>; 2],
}

impl<'a> Prepared<'a> {
    pub(super) fn new(table: &'a Table, metric: Metric, cx: &Context) -> Result<Self> {
        let (width, count) = (table.columns().len(), table.taxa().len());
        let is_complete: Vec<bool> = (0..count).map(|row| !table.row(row).iter().any(|cell| cell.is_nan())).collect();
        let has_missing = is_complete.contains(&false);
        let copies = if has_missing { 6 } else { 2 };
        memory::require(copies * 8 * (count + LANES) as u128 * width as u128, "comparing the rows")?;
        let mut orders = Vec::new();
        if metric == Metric::Spearman {
            let sort = |row| cx.check().map(|()| ascending_columns(table.row(row)));
            orders = (0..count).into_par_iter().map(sort).collect::<Result<_>>()?;
        }
        let mut values = table.cells().to_vec();
        let mut scales = Vec::new();
        if metric.is_angular() {
            let prepare = |(row, cells): (usize, &mut [f64])| {
                match orders.get(row) {
                    Some(order) => centred_ranks(table.row(row), order, cells),
                    None => normalize(cells, metric),
                }
                cells.iter_mut().filter(|cell| cell.is_nan()).for_each(|cell| *cell = 0.0);
                1.0 / cells.iter().map(|cell| cell * cell).sum::<f64>().sqrt()
            };
            scales = values.par_chunks_mut(width).with_min_len(64).enumerate().map(prepare).collect();
        }
        let layer = |cells: &[f64], change: fn(&f64) -> f64| Layer::new(cells.iter().map(change).collect(), width);
        let needs_sums = has_missing && metric != Metric::Spearman;
        let present = needs_sums.then(|| layer(table.cells(), |cell| f64::from(!cell.is_nan())));
        let squares = (needs_sums && metric.is_angular()).then(|| layer(&values, |value| value * value));
        let values = Layer::new(values, width);
        let isa = Isa::chosen();
        Ok(Self { table, metric, isa, width, is_complete, values, scales, present, squares, orders })
    }

    /// Fills consecutive rows of the lower triangle. A row's length is its position.
    pub(super) fn fill(&self, rows: &mut [&mut [f64]], progress: &Progress) -> Result<Tally> {
        let (mut sums, mut pair, mut tally) = (Sums::default(), Pair::default(), Tally::default());
        let stretch = (CELLS_PER_STRETCH / self.width).clamp(1, 512).next_multiple_of(LANES);
        for start in (0..rows[rows.len() - 1].len()).step_by(stretch) {
            for strip in rows.chunks_mut(LANES) {
                let own = strip[0].len()..strip[0].len() + strip.len();
                let others = start..(start + stretch).min(own.end - 1);
                if others.is_empty() {
                    continue;
                }
                let is_whole = !self.is_complete[own.clone()].contains(&false);
                let is_whole = is_whole && !self.is_complete[others.clone()].contains(&false);
                self.sum(&own, start / LANES..others.end.div_ceil(LANES), is_whole, &mut sums);
                let mut done = 0;
                for (nth, row) in strip.iter_mut().enumerate() {
                    let i = row.len();
                    let offset = nth * sums.main.len() / LANES;
                    let cells = &mut row[start.min(i)..others.end.min(i)];
                    self.finish_complete(i, start, &sums.main[offset..], cells);
                    let is_sound = |cell: &f64| (*cell >= self.least_sound()) & (*cell <= LARGEST_NUMBER);
                    done += cells.len() as u64;
                    if is_whole && cells.iter().fold(true, |all, cell| all & is_sound(cell)) {
                        continue;
                    }
                    for (at, cell) in cells.iter_mut().enumerate() {
                        let j = start + at;
                        if !(self.is_complete[i] && self.is_complete[j]) {
                            *cell = self.finish_incomplete(&sums, offset + at);
                        }
                        if self.metric.is_angular() && !is_sound(cell) {
                            *cell = self.alone(i, j, &mut pair);
                        }
                        tally.undefined += usize::from(cell.is_nan());
                        tally.too_large += usize::from(*cell > LARGEST_NUMBER);
                    }
                }
                progress.advance(done)?;
            }
        }
        Ok(tally)
    }

    fn least_sound(&self) -> f64 {
        if self.metric.is_angular() { CANCELLED } else { 0.0 }
    }

    fn sum(&self, own: &Range<usize>, panels: Range<usize>, is_whole: bool, sums: &mut Sums) {
        let sum = |term, left: &Layer, right: &Layer, sums: &mut Vec<f64>| {
            let rows =
                std::array::from_fn(|nth| &left.cells[(own.start + nth % own.len()) * self.width..][..self.width]);
            right.panels.sum(self.isa, term, Rows { now: rows, next: None }, panels.clone(), sums);
        };
        let term = match self.metric {
            Metric::Euclidean if is_whole => Term::SquaredDifference,
            Metric::Euclidean => Term::KnownSquaredDifference,
            Metric::Manhattan => Term::KnownAbsoluteDifference,
            _ => Term::Product,
        };
        sum(term, &self.values, &self.values, &mut sums.main);
        let Some(present) = self.present.as_ref().filter(|_| !is_whole) else { return };
        sum(Term::Product, present, present, &mut sums.shared);
        let both_ways = |layer, [own, other]: &mut [Vec<f64>; 2]| {
            sum(Term::Product, layer, present, own);
            sum(Term::Product, present, layer, other);
        };
        if let Some(squares) = &self.squares {
            both_ways(squares, &mut sums.squares);
        }
        if self.metric == Metric::Pearson {
            both_ways(&self.values, &mut sums.cells);
        }
    }

    /// Row `i`'s distances to the rows from `start` on, as if no cell were missing.
    fn finish_complete(&self, i: usize, start: usize, sums: &[f64], cells: &mut [f64]) {
        match self.metric {
            Metric::Euclidean => cells.iter_mut().zip(sums).for_each(|(cell, sum)| *cell = sum.sqrt()),
            Metric::Manhattan => cells.copy_from_slice(&sums[..cells.len()]),
            _ => {
                let own_scale = self.scales[i];
                for ((cell, sum), scale) in cells.iter_mut().zip(sums).zip(&self.scales[start..]) {
                    *cell = (1.0 - sum * (own_scale * scale)).clamp(0.0, 2.0);
                }
            }
        }
    }

    /// The distance over the shared columns; NaN if there is none, or if the sums cannot tell.
    fn finish_incomplete(&self, sums: &Sums, at: usize) -> f64 {
        if self.metric == Metric::Spearman {
            return f64::NAN;
        }
        let (mut main, shared) = (sums.main[at], sums.shared[at]);
        match self.metric {
            Metric::Euclidean => return (main * self.width as f64 / shared).sqrt(),
            Metric::Manhattan => return main * self.width as f64 / shared,
            _ => {}
        }
        let mut squares = [sums.squares[0][at], sums.squares[1][at]];
        if self.metric == Metric::Pearson {
            let cells = [sums.cells[0][at], sums.cells[1][at]];
            main -= cells[0] * cells[1] / shared;
            (0..2).for_each(|side| squares[side] -= cells[side] * cells[side] / shared);
        }
        // A row's largest value is 1, so a small sum of squares means that most digits have cancelled.
        let is_reliable = squares.iter().all(|&sum| sum > 1e-4 * shared);
        if is_reliable { (1.0 - main / (squares[0] * squares[1]).sqrt()).clamp(0.0, 2.0) } else { f64::NAN }
    }

    fn alone(&self, i: usize, j: usize, pair: &mut Pair) -> f64 {
        let rows = [self.table.row(i), self.table.row(j)];
        match self.metric {
            _ if self.scales[i].is_infinite() || self.scales[j].is_infinite() => f64::NAN,
            Metric::Spearman => pair.spearman(rows, [&self.orders[i], &self.orders[j]]),
            _ => pair.angle(rows, self.metric),
        }
    }
}
