//! Rows go into the triangle in batches. A cell above the diagonal is stored in the place of its
//! mirror image, and compared with that when its row arrives, so no square is ever held.

use rayon::prelude::*;

use super::{Fault, MatrixLayout, Measure};
use crate::context::{Context, memory};
use crate::data::{Distances, Name};
use crate::error::Result;
use crate::formats::text::taxa_on_lines;
use crate::words::counted;

/// A batch fits the last-level cache.
const BATCH_CELLS: usize = 1 << 19;
/// So that mirrored cells fill whole cache lines.
const LEAST_BATCH_ROWS: usize = 16;

/// A row's name, and the line on which it starts.
type Head = (Name, usize);

pub(in crate::formats) struct Assembly<'a> {
    taxa: usize,
    shape: MatrixLayout,
    measure: Measure,
    /// The largest cell of the diagonal so far.
    diagonal: f64,
    triangle: Vec<f64>,
    heads: Vec<Head>,
    /// The rows of a batch, each at full width.
    batch: Vec<f64>,
    /// How many pairs were given as two slightly different numbers.
    rounded: usize,
    cx: &'a Context,
}

impl<'a> Assembly<'a> {
    /// For at least one taxon.
    pub(in crate::formats) fn new(taxa: usize, shape: MatrixLayout, measure: Measure, cx: &'a Context) -> Result<Self> {
        let triangle = memory::triangle(taxa)?;
        let batch = vec![0.0; taxa * (BATCH_CELLS / taxa).max(LEAST_BATCH_ROWS).min(taxa)];
        Ok(Self { taxa, shape, measure, diagonal: 0.0, triangle, heads: Vec::new(), batch, rounded: 0, cx })
    }

    pub(in crate::formats) fn rows_done(&self) -> usize {
        self.heads.len()
    }

    /// Adds the next `count` rows in parallel. `read` fills the cells of the row with the given
    /// number, with NaN for a missing one.
    pub(in crate::formats) fn add_rows(
        &mut self,
        count: usize,
        read: impl Fn(usize, &mut [f64]) -> Result<Head> + Sync,
    ) -> Result<()> {
        self.add_batches(count, |rows| rows.into_par_iter().map(|(row, cells)| read(row, cells)).collect())
    }

    /// Adds all rows, one after the other.
    pub(in crate::formats) fn add_in_turn(
        &mut self,
        mut read: impl FnMut(usize, &mut [f64]) -> Result<Head>,
    ) -> Result<()> {
        self.add_batches(self.taxa, |rows| {
            let heads: Result<Vec<Head>> = rows.into_iter().map(|(row, cells)| read(row, cells)).collect();
            heads.map_or_else(|error| vec![Err(error)], |heads| heads.into_iter().map(Ok).collect())
        })
    }

    fn add_batches(
        &mut self,
        count: usize,
        mut read: impl FnMut(Vec<(usize, &mut [f64])>) -> Vec<Result<Head>>,
    ) -> Result<()> {
        let end = self.rows_done() + count;
        while self.rows_done() < end {
            self.cx.check()?;
            let first = self.rows_done();
            let rows = (first..end).zip(self.batch.chunks_mut(self.taxa));
            for head in read(rows.map(|(row, cells)| (row, &mut cells[self.shape.columns(row, self.taxa)])).collect()) {
                self.heads.push(head?);
            }
            self.store(first)?;
        }
        Ok(())
    }

    fn store(&mut self, first: usize) -> Result<()> {
        let taxa = self.taxa;
        let shape = self.shape;
        let end = self.rows_done();
        let batch = &self.batch[..(end - first) * taxa];
        self.diagonal = batch
            .chunks(taxa)
            .zip(first..)
            .filter(|_| shape.has_diagonal())
            .map(|(cells, row)| cells[row])
            .fold(self.diagonal, f64::max);
        let mut stored = Distances::split_rows(&mut self.triangle, if shape.has_upper() { taxa } else { end });
        if shape.has_upper() {
            stored.par_iter_mut().enumerate().skip(first).with_min_len(256).try_for_each(|(column, mirrored)| {
                mirrored[first..].iter_mut().zip(batch.chunks_exact(taxa)).for_each(|(cell, row)| *cell = row[column]);
                self.cx.check()
            })?;
        }
        let rows = stored[first..end].par_iter_mut().zip(batch.par_chunks(taxa)).with_min_len(1 + (1 << 14) / taxa);
        let outcomes: Vec<_> = rows.map(|(stored, given)| settle_row(stored, given, shape, self.measure)).collect();
        for (row, outcome) in (first..).zip(outcomes) {
            self.rounded += outcome.map_err(|(column, fault)| {
                let (earlier, later) = (&self.heads[column], &self.heads[row]);
                let earlier_line = if shape.has_upper() { earlier.1 } else { later.1 };
                fault.error([&earlier.0, &later.0], [earlier_line, later.1])
            })?;
        }
        Ok(())
    }

    /// The matrix, once all rows are added.
    pub(in crate::formats) fn finish(self) -> Result<Distances> {
        let (names, lines): (Vec<Name>, Vec<usize>) = self.heads.into_iter().unzip();
        let taxa = taxa_on_lines(names, |row| lines[row])?;
        if self.rounded > 0 {
            let pairs = counted(self.rounded, "pair", "pairs");
            let cause = if self.measure == Measure::Distance { " by rounding" } else { "" };
            self.cx.note(format!("the two halves differ{cause} for {pairs}; their mean was taken"));
        }
        self.measure.distances(taxa, self.triangle, self.diagonal, self.cx)
    }
}

/// Completes and checks one row of the triangle. Gives the number of rounded pairs, or the first
/// faulty column.
fn settle_row(
    stored: &mut [f64],
    given: &[f64],
    shape: MatrixLayout,
    measure: Measure,
) -> Result<usize, (usize, Fault)> {
    let row = stored.len();
    if shape.has_diagonal() && !measure.fits_diagonal(given[row]) {
        return Err((row, Fault::Diagonal(given[row])));
    }
    if !shape.has_upper() {
        stored.copy_from_slice(&given[..row]);
    }
    let later = if shape.has_lower() { &given[..row] } else { &*stored };
    // A fold, since it has no early exit and so becomes vector code.
    if stored.iter().zip(later).fold(true, |fine, (earlier, later)| fine & (earlier == later) & (*later >= 0.0)) {
        return Ok(0);
    }
    let mut rounded = 0;
    for (column, cell) in stored.iter_mut().enumerate() {
        let later = if shape.has_lower() { given[column] } else { *cell };
        rounded += usize::from(*cell != later);
        *cell = measure.reconcile(*cell, later).map_err(|fault| (column, fault))?;
    }
    Ok(rounded)
}
