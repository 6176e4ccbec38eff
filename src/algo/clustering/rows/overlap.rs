//! The Jaccard and Bray-Curtis distances, which both follow from the Manhattan distance and the rows' sums.

use std::borrow::Cow;

use rayon::prelude::*;

use super::Metric;
use crate::context::Context;
use crate::data::{Distances, Table};
use crate::error::{Result, bail};
use crate::words::rounded;

/// The table, with 1 for present and 0 for absent if the metric is Jaccard's.
pub(super) fn amounts<'a>(table: &'a Table, metric: Metric, cx: &Context) -> Result<Cow<'a, Table>> {
    let (cells, columns) = (table.cells(), table.columns());
    if let Some(at) = cells.iter().position(|&cell| cell < 0.0) {
        let (row, column) = (table.taxa().name(at / columns.len()), &columns[at % columns.len()]);
        bail!("{metric} takes no negative number, but row `{row}`, column `{column}` is {}", rounded(cells[at]));
    }
    if metric != Metric::Jaccard || !cells.iter().any(|&cell| cell > 0.0 && cell != 1.0) {
        return Ok(Cow::Borrowed(table));
    }
    cx.note("jaccard takes every number above 0 as present; braycurtis compares the amounts");
    let presences = cells.iter().map(|&cell| amount(cell, metric)).collect();
    Ok(Cow::Owned(Table::from_cells(table.taxa().clone(), columns.to_vec(), presences)))
}

fn amount(cell: f64, metric: Metric) -> f64 {
    if metric == Metric::Jaccard && cell > 0.0 { 1.0 } else { cell }
}

/// The numerator and the denominator of the distance, over the columns that both rows have.
pub(super) fn fraction(rows: [&[f64]; 2], metric: Metric) -> [f64; 2] {
    let shared = rows[0].iter().zip(rows[1]).filter(|(x, y)| !x.is_nan() && !y.is_nan());
    let amounts = shared.map(|(&x, &y)| (amount(x, metric), amount(y, metric)));
    let (apart, total) = amounts.fold((0.0, 0.0), |(apart, total), (x, y)| (apart + (x - y).abs(), total + x + y));
    [apart, denominator(apart, total, metric)]
}

fn denominator(apart: f64, total: f64, metric: Metric) -> f64 {
    if metric == Metric::Jaccard { (total + apart) / 2.0 } else { total }
}

/// Two rows that have nothing are alike.
pub(super) fn from_manhattan(triangle: &mut [f64], amounts: &Table, metric: Metric, cx: &Context) -> Result<()> {
    // NaN for a row with a missing cell.
    let sums: Vec<f64> = (0..amounts.taxa().len()).map(|row| amounts.row(row).iter().sum()).collect();
    Distances::split_rows(triangle, sums.len()).into_par_iter().try_for_each(|cells| {
        let i = cells.len();
        for (j, cell) in cells.iter_mut().enumerate().filter(|(_, cell)| **cell > 0.0) {
            let [apart, whole] = match sums[i] + sums[j] {
                total if total.is_nan() => fraction([amounts.row(i), amounts.row(j)], metric),
                total => [*cell, denominator(*cell, total, metric)],
            };
            *cell = (apart / whole).min(1.0);
        }
        cx.check()
    })
}
