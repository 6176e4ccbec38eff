//! Preparing a table for clustering.

use crate::context::Context;
use crate::data::{Table, Taxa};
use crate::error::{Error, Result, bail};
use crate::named::named_enum;
use crate::words::{counted, listed};

named_enum! {
    /// The rows or the columns of a table.
    #[derive(Default)]
    pub enum Axis {
        /// Each row on its own.
        #[default]
        Rows = "rows",
        /// Each column on its own.
        Columns = "columns",
    }
}

/// The mean and sample standard deviation of the cells that are not missing.
struct Spread {
    mean: f64,
    deviation: f64,
}

impl Spread {
    fn of(cells: impl Iterator<Item = f64> + Clone) -> Self {
        let known = cells.filter(|cell| !cell.is_nan());
        let count = known.clone().count() as f64;
        let origin = known.clone().next().unwrap_or_default();
        // Measured from its own first cell, a constant row has exactly that mean.
        let mean = origin + known.clone().map(|cell| cell - origin).sum::<f64>() / count;
        let largest = known.clone().fold(0.0, |largest, cell| (cell - mean).abs().max(largest));
        let squares: f64 = known.map(|cell| ((cell - mean) / largest).powi(2)).sum();
        Self { mean, deviation: if largest > 0.0 { largest * (squares / (count - 1.0)).sqrt() } else { 0.0 } }
    }
}

/// Swaps rows and columns. Fails unless the columns' names can name rows: none empty, no two alike.
pub fn transpose(table: &Table) -> Result<Table> {
    let taxa = Taxa::new(table.columns().iter().map(String::as_str))
        .map_err(|error| error.at("the columns cannot become rows").with_hint("give each column a name of its own"))?;
    let cells = (0..taxa.len()).flat_map(|at| column(table, at)).collect();
    Ok(Table::from_cells(taxa, table.taxa().iter().map(str::to_owned).collect(), cells))
}

fn column(table: &Table, at: usize) -> impl Iterator<Item = f64> + Clone {
    table.cells()[at..].iter().copied().step_by(table.columns().len())
}

/// Gives each row, or each column, mean 0 and sample standard deviation 1. A constant one becomes
/// zeros, with a warning, and missing cells stay missing.
pub fn standardize(table: &Table, axis: Axis, cx: &Context) -> Table {
    let width = table.columns().len();
    let (spreads, names, [one, many]): (Vec<Spread>, Vec<&str>, _) = match axis {
        Axis::Rows => (row_spreads(table), table.taxa().iter().collect(), ["row", "rows"]),
        Axis::Columns => (
            (0..width).map(|at| Spread::of(column(table, at))).collect(),
            table.columns().iter().map(String::as_str).collect(),
            ["column", "columns"],
        ),
    };
    let is_constant = |(_, spread): &(&&str, &Spread)| spread.deviation == 0.0 && !spread.mean.is_nan();
    let constant: Vec<String> =
        names.iter().zip(&spreads).filter(is_constant).map(|(name, _)| format!("`{name}`")).collect();
    if !constant.is_empty() {
        cx.warn(format!("{} did not vary and became zeros: {}", counted(constant.len(), one, many), listed(&constant)));
    }
    let scaled = |(at, cell): (usize, &f64)| {
        let Spread { mean, deviation } = spreads[if axis == Axis::Rows { at / width } else { at % width }];
        if deviation > 0.0 { (cell - mean) / deviation } else { cell - mean }
    };
    let cells = table.cells().iter().enumerate().map(scaled).collect();
    Table::from_cells(table.taxa().clone(), table.columns().to_vec(), cells)
}

fn row_spreads(table: &Table) -> Vec<Spread> {
    (0..table.taxa().len()).map(|row| Spread::of(table.row(row).iter().copied())).collect()
}

/// The `count` rows of greatest variance, or all if there are fewer, in the table's order. Of rows
/// that vary equally, the first are kept.
pub fn most_variable(table: &Table, count: usize) -> Result<Table> {
    if count == 0 {
        bail!("at least one row must be kept");
    }
    let spreads = row_spreads(table);
    let mut rows = (0..table.taxa().len()).collect::<Vec<_>>();
    rows.sort_by(|&a, &b| spreads[b].deviation.total_cmp(&spreads[a].deviation));
    rows.truncate(count);
    rows.sort_unstable();
    Ok(table.select_taxa(&rows))
}

/// The rows without a missing cell. Fails if there is none.
pub fn complete_rows(table: &Table) -> Result<Table> {
    let rows: Vec<usize> =
        (0..table.taxa().len()).filter(|&row| !table.row(row).iter().any(|cell| cell.is_nan())).collect();
    if rows.is_empty() {
        return Err(Error::invalid("every row has a missing cell")
            .with_hint("`dist` leaves missing cells out pair by pair, so `hclust` and `kmedian` can take this table"));
    }
    Ok(table.select_taxa(&rows))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algo::clustering::testing::table;
    use crate::testing::context;

    const NA: f64 = f64::NAN;

    #[test]
    fn standardizing_skips_missing_cells_and_names_constant_rows() {
        let rows = table(&[[1.0, NA, 3.0, 5.0], [0.1, 0.1, 0.1, NA], [NA; 4]]);
        let cx = context();
        let expected = table(&[[-1.0, NA, 0.0, 1.0], [0.0, 0.0, 0.0, NA], [NA; 4]]);
        assert_eq!(standardize(&rows, Axis::Rows, &cx), expected);
        assert_eq!(cx.monitor().take_messages()[0].text, "1 row did not vary and became zeros: `r2`");
        assert_eq!(standardize(&transpose(&rows).unwrap(), Axis::Columns, &cx), transpose(&expected).unwrap());
    }

    #[test]
    fn filters_keep_the_order_of_the_rows() {
        let rows = table(&[[0.0, 2.0, NA], [7.0, 7.0, 7.0], [0.0, 9.0, 0.0], [NA, 2.0, 4.0]]);
        assert_eq!(most_variable(&rows, 2).unwrap(), rows.select_taxa(&[0, 2]));
        assert_eq!(most_variable(&rows, 9).unwrap(), rows);
        assert_eq!(complete_rows(&rows).unwrap(), rows.select_taxa(&[1, 2]));
    }
}
