//! Distances between the rows of a table.

mod overlap;
mod pair;
mod strips;
#[cfg(test)]
mod tests;
mod trace;

use rayon::prelude::*;

use crate::algo::distance::{Undefined, settle_undefined};
use crate::context::{Context, memory};
use crate::data::{Distances, LARGEST_NUMBER, Table};
use crate::error::{Error, Result};
use crate::named::named_enum;

named_enum! {
    /// A distance between two rows of numbers.
    #[derive(Default)]
    pub enum Metric {
        /// The root of the summed squared differences.
        #[default]
        Euclidean = "euclidean",
        /// The sum of the absolute differences.
        Manhattan = "manhattan",
        /// One less the correlation.
        Pearson = "pearson",
        /// One less the correlation of the ranks; equal cells share their mean rank.
        Spearman = "spearman",
        /// One less the cosine of the angle between the rows.
        Cosine = "cosine",
        /// Of the columns in which either row is above 0, the share in which only one is.
        Jaccard = "jaccard",
        /// The sum of the absolute differences over the sum of both rows, for counts.
        BrayCurtis = "braycurtis",
    }
}

impl Metric {
    fn is_angular(self) -> bool {
        matches!(self, Self::Pearson | Self::Spearman | Self::Cosine)
    }
}

/// The distances between all rows. A pair can have none, such as one with a constant row under `Pearson`.
///
/// A column counts for a pair only if both rows have it. `Euclidean` and `Manhattan` sums are then
/// scaled up to the full number of columns, so that rows with missing cells do not seem closer.
pub fn row_distances(table: &Table, metric: Metric, undefined: Undefined, cx: &Context) -> Result<Distances> {
    let distances = match row_triangle(table, metric, cx)? {
        (triangle, 0) => Distances::from_triangle(table.taxa().clone(), triangle),
        (triangle, _) => {
            let cause = |first, second| why_undefined(table, metric, first, second);
            settle_undefined(table.taxa().clone(), triangle, undefined, cause, |_| Ok(0.0), cx)?
        }
    };
    trace::record(table, metric, &distances, cx);
    Ok(distances)
}

/// The lower triangle with NaN for each pair that has no distance, and how many such pairs there are.
fn row_triangle(table: &Table, metric: Metric, cx: &Context) -> Result<(Vec<f64>, usize)> {
    const ROWS_PER_TASK: usize = 64;
    if matches!(metric, Metric::Jaccard | Metric::BrayCurtis) {
        let amounts = overlap::amounts(table, metric, cx)?;
        let (mut triangle, undefined) = row_triangle(&amounts, Metric::Manhattan, cx)?;
        return overlap::from_manhattan(&mut triangle, &amounts, metric, cx).map(|()| (triangle, undefined));
    }
    let count = table.taxa().len();
    let mut triangle = memory::triangle(count).map_err(|error| {
        error.with_hint("`most_variable(x, 5000)` keeps the rows that vary most, and `kmeans` needs no matrix")
    })?;
    let progress = cx.progress("comparing rows", triangle.len() as u64);
    let prepared = strips::Prepared::new(table, metric, cx)?;
    let mut rows = Distances::split_rows(&mut triangle, count);
    let fill = |rows: &mut [&mut [f64]]| prepared.fill(rows, &progress);
    let tallies: Vec<strips::Tally> =
        rows.par_chunks_mut(ROWS_PER_TASK).with_max_len(1).map(fill).collect::<Result<_>>()?;
    if tallies.iter().any(|tally| tally.too_large > 0) {
        return Err(Error::invalid(format!("some rows are more than {LARGEST_NUMBER:e} apart"))
            .with_hint("`standardize` puts the rows on one scale"));
    }
    Ok((triangle, tallies.iter().map(|tally| tally.undefined).sum()))
}

/// Why two rows have no distance, as a clause such as "`flat` is constant".
fn why_undefined(table: &Table, metric: Metric, first: usize, second: usize) -> String {
    let is_flat = |row: usize, with: usize| {
        let shared = table.row(row).iter().zip(table.row(with)).filter(|(x, y)| !x.is_nan() && !y.is_nan());
        let mut cells = shared.map(|(&cell, _)| cell).peekable();
        let level = if metric == Metric::Cosine { 0.0 } else { cells.peek().copied().unwrap_or_default() };
        metric.is_angular() && cells.all(|cell| cell == level)
    };
    let both = [first, second];
    let name = |row| table.taxa().name(row);
    let flat = if metric == Metric::Cosine { "all zero" } else { "constant" };
    let shared = |a, b| table.row(a).iter().zip(table.row(b)).filter(|(x, y)| !x.is_nan() && !y.is_nan()).count();
    if let Some(&row) = both.iter().find(|&&row| shared(row, row) == 0) {
        format!("`{}` has only missing cells", name(row))
    } else if let Some(&row) = both.iter().find(|&&row| is_flat(row, row)) {
        format!("`{}` is {flat}", name(row))
    } else if shared(first, second) == 0 {
        "they share no column".to_owned()
    } else if shared(first, second) == 1 && metric != Metric::Cosine {
        "they share only one column".to_owned()
    } else {
        let row = if is_flat(first, second) { first } else { second };
        format!("`{}` is {flat} in the columns that they share", name(row))
    }
}
