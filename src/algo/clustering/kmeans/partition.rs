//! Rows in clusters, with each cluster's mean kept up to date.

use rayon::prelude::*;

use crate::data::Table;
use crate::kernels::Isa;
use crate::kernels::clustering::{LANES, Panels, Rows, Term, TwoLeast, prefetch_row, two_least};

/// Rows are shared out in pieces of this size, whatever the number of threads.
pub(super) const ROWS_PER_TASK: usize = 2048;

/// Bounds are loosened by this share, which outweighs their rounding.
pub(super) const MARGIN: f64 = 1e-9;

/// A row goes to another cluster.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Move {
    pub(super) row: u32,
    pub(super) to: u32,
}

/// Measures rows against a few points.
pub(super) struct Gauge<'a> {
    table: &'a Table,
    panels: Panels,
    points: usize,
    isa: Isa,
}

impl<'a> Gauge<'a> {
    /// Takes the points one after the other.
    pub(super) fn new(table: &'a Table, points: &[f64]) -> Self {
        let width = table.columns().len();
        Self { table, panels: Panels::new(points, width), points: points.len() / width, isa: Isa::chosen() }
    }

    /// The points are these rows of the table.
    pub(super) fn of_rows(table: &'a Table, rows: &[usize]) -> Self {
        Self::new(table, &rows.iter().flat_map(|&row| table.row(row)).copied().collect::<Vec<_>>())
    }

    /// Calls `visit` with each row and its squared distances to the points.
    pub(super) fn measure(&self, rows: &[usize], mut visit: impl FnMut(usize, &[f64])) {
        self.in_batches(rows, |batch, cells, sums| {
            self.sum(Term::SquaredDifference, cells, sums);
            for (&row, squared) in batch.iter().zip(sums.chunks_exact(sums.len() / LANES)) {
                visit(row, &squared[..self.points]);
            }
        });
    }

    /// Likewise, and with the row's first nearest point and its squared distances to that and the next nearest.
    pub(super) fn find_nearest(&self, rows: &[usize], mut visit: impl FnMut(usize, &[f64], usize, [f64; 2])) {
        self.in_batches(rows, |batch, cells, sums| {
            self.sum(Term::QuickSquaredDifference, cells, sums);
            let mut found = two_least(sums, self.points);
            // A close call is made on sums that are the same on every processor.
            if (0..LANES).any(|lane| found.next[lane] <= found.least[lane] * (1.0 + MARGIN)) {
                self.sum(Term::SquaredDifference, cells, sums);
                found = two_least(sums, self.points);
            }
            let TwoLeast { positions, least, next } = found;
            for (lane, &row) in batch.iter().enumerate() {
                visit(row, &sums[lane * (sums.len() / LANES)..], positions[lane], [least[lane], next[lane]]);
            }
        });
    }

    fn sum(&self, term: Term, cells: Rows, sums: &mut Vec<f64>) {
        self.panels.sum(self.isa, term, cells, 0..self.points.div_ceil(LANES), sums);
    }

    /// Calls `visit` with each few rows, their cells, and a buffer.
    fn in_batches(&self, rows: &[usize], mut visit: impl FnMut(&[usize], Rows, &mut Vec<f64>)) {
        let cells_of = |batch: &[usize]| {
            let mut cells = [self.table.row(batch[0]); LANES];
            cells.iter_mut().zip(batch).for_each(|(cells, &row)| *cells = self.table.row(row));
            cells
        };
        let mut batches = rows.chunks(LANES).map(|batch| (batch, cells_of(batch))).peekable();
        let mut sums = Vec::new();
        while let Some((batch, now)) = batches.next() {
            let cells = Rows { now, next: batches.peek().map(|&(_, next)| next) };
            visit(batch, cells, &mut sums);
        }
    }
}

pub(super) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_groups.iter().zip(b_groups) {
        (0..4).for_each(|lane| sums[lane] += (a[lane] - b[lane]).powi(2));
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
}

/// The position among all cells of the first missing one.
pub(super) fn first_missing(table: &Table) -> Option<usize> {
    let has_missing = |cells: &[f64]| cells.iter().fold(false, |any, cell| any | cell.is_nan());
    table.cells().par_chunks(1 << 16).any(has_missing).then(|| table.cells().iter().position(|cell| cell.is_nan()))?
}

/// No cluster is ever empty.
pub(super) struct Partition<'a> {
    pub(super) table: &'a Table,
    labels: Vec<u32>,
    sizes: Vec<usize>,
    /// For each cluster, the row that its sums are measured from. So equal rows have exactly their own
    /// mean, and an offset common to all rows costs no digits.
    origins: Vec<usize>,
    sums: Vec<f64>,
    centers: Vec<f64>,
}

impl<'a> Partition<'a> {
    pub(super) fn new(table: &'a Table, k: usize, labels: Vec<u32>) -> Self {
        let width = table.columns().len();
        let (mut sizes, mut origins) = (vec![0; k], vec![0; k]);
        for (row, &label) in labels.iter().enumerate().rev() {
            sizes[label as usize] += 1;
            origins[label as usize] = row;
        }
        let piece = ROWS_PER_TASK.max(16 * k);
        let sum_piece = |(nth, labels): (usize, &[u32])| {
            let mut sums = vec![0.0; k * width];
            for (row, &label) in (nth * piece..).zip(labels) {
                let cluster = label as usize;
                add_offset(&mut sums[cluster * width..], 1.0, table.row(row), table.row(origins[cluster]));
            }
            sums
        };
        let mut sums = vec![0.0; k * width];
        for part in labels.par_chunks(piece).enumerate().map(sum_piece).collect::<Vec<_>>() {
            sums.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        let mut partition = Self { table, labels, sizes, origins, sums, centers: vec![0.0; k * width] };
        (0..k).for_each(|cluster| partition.settle(cluster));
        partition
    }

    fn settle(&mut self, cluster: usize) {
        let origin = self.table.row(self.origins[cluster]);
        let size = self.sizes[cluster] as f64;
        for (at, origin) in (cluster * origin.len()..).zip(origin) {
            self.centers[at] = origin + self.sums[at] / size;
        }
    }

    /// Makes moves that leave no cluster empty, at a cost that depends on their number alone.
    pub(super) fn apply(&mut self, moves: &[Move]) {
        let table = self.table;
        let mut is_changed = vec![false; self.sizes.len()];
        for (nth, &Move { row, to }) in moves.iter().enumerate() {
            if let Some(later) = moves.get(nth + 4) {
                prefetch_row(table.row(later.row as usize));
            }
            let from = std::mem::replace(&mut self.labels[row as usize], to) as usize;
            let to = to as usize;
            for (cluster, sign) in [(from, -1.0), (to, 1.0)] {
                let sums = &mut self.sums[cluster * table.columns().len()..];
                add_offset(sums, sign, table.row(row as usize), table.row(self.origins[cluster]));
                is_changed[cluster] = true;
            }
            self.sizes[from] -= 1;
            self.sizes[to] += 1;
        }
        (0..is_changed.len()).filter(|&cluster| is_changed[cluster]).for_each(|cluster| self.settle(cluster));
    }

    /// Sums the rows anew, which clears the rounding that moves have left behind.
    pub(super) fn refresh(&mut self) {
        *self = Self::new(self.table, self.sizes.len(), std::mem::take(&mut self.labels));
    }

    pub(super) fn labels(&self) -> &[u32] {
        &self.labels
    }

    pub(super) fn into_labels(self) -> Vec<u32> {
        self.labels
    }

    pub(super) fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    pub(super) fn centers(&self) -> &[f64] {
        &self.centers
    }

    pub(super) fn center(&self, cluster: usize) -> &[f64] {
        let width = self.table.columns().len();
        &self.centers[cluster * width..][..width]
    }

    pub(super) fn distortion(&self) -> f64 {
        let of_piece = |(nth, labels): (usize, &[u32])| {
            let squared = |(row, &label)| squared_distance(self.table.row(row), self.center(label as usize));
            (nth * ROWS_PER_TASK..).zip(labels).map(squared).sum::<f64>()
        };
        let pieces: Vec<f64> = self.labels.par_chunks(ROWS_PER_TASK).enumerate().map(of_piece).collect();
        pieces.iter().sum::<f64>() / self.labels.len() as f64
    }
}

#[inline]
fn add_offset(sums: &mut [f64], sign: f64, row: &[f64], origin: &[f64]) {
    let sums = &mut sums[..row.len()];
    let origin = &origin[..row.len()];
    for column in 0..row.len() {
        sums[column] += sign * (row[column] - origin[column]);
    }
}
