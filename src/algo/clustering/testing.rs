//! What this family's tests share.

use crate::data::{Table, Taxa};

/// A table with rows r1, r2, ...; NaN is a missing cell.
pub(super) fn table<R: AsRef<[f64]>>(rows: &[R]) -> Table {
    let columns = Taxa::numbered("c", rows[0].as_ref().len()).iter().map(str::to_owned).collect();
    let cells = rows.iter().flat_map(|row| row.as_ref()).copied().collect();
    Table::from_cells(Taxa::numbered("r", rows.len()), columns, cells)
}
