use super::{LARGEST_NUMBER, Taxa};
use crate::error::{Result, bail};

/// Numbers in named rows and columns, such as expression levels. Cells may be missing.
#[derive(Clone, Debug)]
pub struct Table {
    taxa: Taxa,
    columns: Vec<String>,
    /// Row by row. NaN marks a missing cell.
    cells: Vec<f64>,
}

impl Table {
    /// Takes the cells row by row, with `None` for a missing one.
    pub fn new(taxa: Taxa, columns: Vec<String>, cells: impl IntoIterator<Item = Option<f64>>) -> Result<Self> {
        let cells = cells.into_iter().map(|cell| match cell {
            Some(number) if number.is_nan() => f64::INFINITY,
            _ => cell.unwrap_or(f64::NAN),
        });
        let cells: Vec<f64> = cells.collect();
        if taxa.is_empty() || columns.is_empty() {
            bail!("a table needs at least one row and one column");
        }
        if cells.len() != taxa.len() * columns.len() {
            bail!("{} rows of {} columns cannot hold {} cells", taxa.len(), columns.len(), cells.len());
        }
        if let Some(at) = cells.iter().position(|cell| cell.abs() > LARGEST_NUMBER) {
            let row = taxa.name(at / columns.len());
            let column = &columns[at % columns.len()];
            bail!("row `{row}`, column `{column}` is no number between -1e100 and 1e100");
        }
        Ok(Self::from_cells(taxa, columns, cells))
    }

    /// For cells that are known to be finite, or NaN where missing.
    pub(crate) fn from_cells(taxa: Taxa, columns: Vec<String>, cells: Vec<f64>) -> Self {
        debug_assert_eq!(cells.len(), taxa.len() * columns.len());
        Self { taxa, columns, cells }
    }

    /// The names of the rows.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// A cell counted from 0, unless it is missing. Panics past the end.
    pub fn get(&self, row: usize, column: usize) -> Option<f64> {
        Some(self.row(row)[column]).filter(|cell| !cell.is_nan())
    }

    /// A row's cells, NaN where missing.
    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.columns.len()..][..self.columns.len()]
    }

    /// All cells row by row, NaN where missing.
    pub(crate) fn cells(&self) -> &[f64] {
        &self.cells
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let cells = positions.iter().flat_map(|&row| self.row(row)).copied().collect();
        Self::from_cells(self.taxa.select(positions), self.columns.clone(), cells)
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        Self::from_cells(taxa, self.columns.clone(), self.cells.clone())
    }

    /// The columns at `positions`, which may repeat.
    pub(crate) fn select_columns(&self, positions: &[usize]) -> Self {
        let columns = positions.iter().map(|&column| self.columns[column].clone()).collect();
        let cells = (0..self.taxa.len()).flat_map(|row| positions.iter().map(move |&column| self.row(row)[column]));
        Self::from_cells(self.taxa.clone(), columns, cells.collect())
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        let same = |(a, b): (&f64, &f64)| a == b || a.is_nan() && b.is_nan();
        self.taxa == other.taxa && self.columns == other.columns && self.cells.iter().zip(&other.cells).all(same)
    }
}
