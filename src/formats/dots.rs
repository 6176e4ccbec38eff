//! What the dots in rows of characters stand for, where the format does not say.

use super::Dots;
use super::symbols::cells;

/// Nothing if the rows speak for both meanings. All rows are equally long, and the first has no dot.
///
/// Where a dot repeats the first row, a row spells out only what differs from it. Where it is a gap, the
/// rest of the row agrees with the first about as often as any other row does.
pub(super) fn meaning(rows: &[Vec<u8>]) -> Option<Dots> {
    let (mut dots, mut spelt, mut agreeing) = (0, 0, 0);
    let mut are_at_ends = true;
    let mut are_insertions = true;
    for row in rows.iter().filter(|row| row.contains(&b'.')) {
        for (cell, above) in cells(row).zip(cells(&rows[0])) {
            let is_dot = cell == b".";
            dots += usize::from(is_dot);
            spelt += usize::from(!is_dot && cell != b"-");
            agreeing += usize::from(cell.eq_ignore_ascii_case(above) && !b"-?NnXx".contains(&cell[0]));
            are_insertions &= !is_dot || above[0].is_ascii_lowercase();
        }
        let runs = row.chunk_by(|a, b| (*a == b'.') == (*b == b'.'));
        are_at_ends &= runs.filter(|run| run[0] != b'.').count() <= 1;
    }
    // A2M has its insertions in lower case, and dots where a row has none.
    let is_a2m = are_insertions && rows[0].iter().any(u8::is_ascii_uppercase);
    match agreeing {
        _ if is_a2m => Some(Dots::Gap),
        0 => Some(Dots::Match),
        _ if are_at_ends && 2 * agreeing > spelt || agreeing > dots => Some(Dots::Gap),
        _ if 20 * agreeing <= dots => Some(Dots::Match),
        _ => None,
    }
}
