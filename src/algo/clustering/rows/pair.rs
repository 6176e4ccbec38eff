//! One pair of rows at a time, for the pairs that sums over whole rows cannot settle.

use super::Metric;

/// The columns in which a row has a cell, from its least cell to its greatest.
pub(super) fn ascending_columns(row: &[f64]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..row.len() as u32).filter(|&column| !row[column as usize].is_nan()).collect();
    order.sort_unstable_by(|&a, &b| row[a as usize].total_cmp(&row[b as usize]));
    order
}

/// Writes each cell's rank less the mean rank, over the columns in `order`.
pub(super) fn centred_ranks(row: &[f64], order: &[u32], ranks: &mut [f64]) {
    let mut below = 0;
    for equal in order.chunk_by(|&a, &b| row[a as usize] == row[b as usize]) {
        let rank = (2 * below + equal.len()) as f64 / 2.0 - order.len() as f64 / 2.0;
        equal.iter().for_each(|&column| ranks[column as usize] = rank);
        below += equal.len();
    }
}

/// Centres a row unless the metric is the cosine, and scales it so that squares neither overflow nor vanish.
pub(super) fn normalize(row: &mut [f64], metric: Metric) {
    let known = |row: &[f64]| row.iter().filter(|cell| !cell.is_nan()).count();
    if metric != Metric::Cosine {
        // Measured from its own first cell, a constant row becomes exactly zero.
        let origin = row.iter().copied().find(|cell| !cell.is_nan()).unwrap_or_default();
        let mean = row.iter().filter(|cell| !cell.is_nan()).map(|cell| cell - origin).sum::<f64>() / known(row) as f64;
        row.iter_mut().for_each(|cell| *cell = *cell - origin - mean);
    }
    let largest = row.iter().fold(0.0, |largest, cell| cell.abs().max(largest));
    if largest > 0.0 {
        row.iter_mut().for_each(|cell| *cell /= largest);
    }
}

/// Buffers that are reused from pair to pair.
#[derive(Default)]
pub(super) struct Pair {
    cells: [Vec<f64>; 2],
    order: Vec<u32>,
}

impl Pair {
    /// The Pearson or cosine distance over the shared columns, accurate also when it is tiny.
    pub(super) fn angle(&mut self, rows: [&[f64]; 2], metric: Metric) -> f64 {
        for (side, cells) in self.cells.iter_mut().enumerate() {
            let shared = rows[side].iter().zip(rows[1 - side]).filter(|(x, y)| !x.is_nan() && !y.is_nan());
            cells.clear();
            cells.extend(shared.map(|(&cell, _)| cell));
            normalize(cells, metric);
        }
        let [x, y] = &self.cells;
        let [x_norm, y_norm] = [x, y].map(|cells| cells.iter().map(|cell| cell * cell).sum::<f64>().sqrt());
        if x_norm == 0.0 || y_norm == 0.0 {
            return f64::NAN;
        }
        let distance = x.iter().zip(y).map(|(x, y)| (x / x_norm - y / y_norm).powi(2)).sum::<f64>() / 2.0;
        // What is left of proportional rows after rounding.
        if distance < 1e-28 { 0.0 } else { distance.min(2.0) }
    }

    /// The Spearman distance, with the ranks taken anew among the shared columns.
    pub(super) fn spearman(&mut self, rows: [&[f64]; 2], orders: [&[u32]; 2]) -> f64 {
        for (side, ranks) in self.cells.iter_mut().enumerate() {
            self.order.clear();
            self.order.extend(orders[side].iter().filter(|&&column| !rows[1 - side][column as usize].is_nan()));
            ranks.clear();
            ranks.resize(rows[side].len(), 0.0);
            centred_ranks(rows[side], &self.order, ranks);
        }
        let [x, y] = &self.cells;
        let add = |(xy, xx, yy): (f64, f64, f64), (x, y): (&f64, &f64)| (xy + x * y, xx + x * x, yy + y * y);
        let (xy, xx, yy) = x.iter().zip(y).fold((0.0, 0.0, 0.0), add);
        (1.0 - xy / (xx * yy).sqrt()).clamp(0.0, 2.0)
    }
}
