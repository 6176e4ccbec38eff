//! Scans of matrix rows, and sums over the columns of pairs of table rows.
//!
//! Nothing here fuses or reorders arithmetic, so every instruction set gives the same bits.

use std::ops::Range;

use super::dispatched;

/// How many rows are worked on side by side.
pub(crate) const LANES: usize = 8;

dispatched! {
    /// The first least value, and its position, among those whose rank is below `limit`.
    pub(crate) fn least_ranked_below(values: &[f64], ranks: &[u32], limit: u32) -> Option<(usize, f64)> {
        const STRETCH: usize = 256;
        const WIDTH: usize = 32;
        let counted = |value: f64, rank: u32| if rank < limit { value } else { f64::INFINITY };
        let lesser = |a: f64, b: f64| if b < a { b } else { a };
        let (mut least, mut start) = (f64::INFINITY, None);
        for (nth, (values, ranks)) in values.chunks(STRETCH).zip(ranks[..values.len()].chunks(STRETCH)).enumerate() {
            let ((groups, rest), (group_ranks, rest_ranks)) = (values.as_chunks::<WIDTH>(), ranks.as_chunks::<WIDTH>());
            let mut lanes = [f64::INFINITY; WIDTH];
            for (group, ranks) in groups.iter().zip(group_ranks) {
                for lane in 0..WIDTH {
                    lanes[lane] = lesser(lanes[lane], counted(group[lane], ranks[lane]));
                }
            }
            for (lane, (&value, &rank)) in rest.iter().zip(rest_ranks).enumerate() {
                lanes[lane] = lesser(lanes[lane], counted(value, rank));
            }
            if lanes.iter().fold(false, |any, &lane| any | (lane < least)) {
                (least, start) = (lanes.into_iter().fold(least, lesser), Some(nth * STRETCH));
            }
        }
        (start?..values.len()).find(|&at| values[at] == least && ranks[at] < limit).map(|at| (at, least))
    }
}

/// One column of [`LANES`] rows.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Column([f64; LANES]);

/// Rows of equal length, regrouped into panels of [`LANES`] rows that are stored column by column.
#[derive(Debug)]
pub(crate) struct Panels {
    width: usize,
    columns: Vec<Column>,
}

/// What is summed over the columns of two rows.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Term {
    Product,
    SquaredDifference,
    /// Skips a column in which either row has NaN.
    KnownSquaredDifference,
    /// Likewise.
    KnownAbsoluteDifference,
}

impl Panels {
    /// Takes the cells row by row. The last panel is filled up with zeros.
    pub(crate) fn new(cells: &[f64], width: usize) -> Self {
        let mut columns = vec![Column([0.0; LANES]); (cells.len() / width).div_ceil(LANES) * width];
        for (row, cells) in cells.chunks_exact(width).enumerate() {
            for (column, &cell) in columns[row / LANES * width..].iter_mut().zip(cells) {
                column.0[row % LANES] = cell;
            }
        }
        Self { width, columns }
    }

    /// Sums `term` for each of `rows` with each row of some panels. `sums` becomes [`LANES`] equal
    /// stretches, one for each of `rows`.
    pub(crate) fn sum(
        &self,
        isa: super::Isa,
        term: Term,
        rows: [&[f64]; LANES],
        panels: Range<usize>,
        sums: &mut Vec<f64>,
    ) {
        sums.resize(panels.len() * LANES * LANES, 0.0);
        let columns = &self.columns[panels.start * self.width..panels.end * self.width];
        sum_panels(isa, term, rows, columns, sums.as_chunks_mut().0);
    }
}

dispatched! {
    fn sum_panels(term: Term, rows: [&[f64]; LANES], columns: &[Column], sums: &mut [[f64; LANES]]) {
        // As many rows at once as keep their sums in registers.
        const HEIGHT: usize = match LEVEL {
            Level::Avx512 => 8,
            Level::Avx2 => 4,
            Level::Portable => 2,
        };
        let known = |term: f64| if term > 0.0 { term } else { 0.0 };
        match term {
            Term::Product => sweep::<HEIGHT>(rows, columns, sums, |x, y| x * y),
            Term::SquaredDifference => sweep::<HEIGHT>(rows, columns, sums, |x, y| (y - x) * (y - x)),
            Term::KnownSquaredDifference => sweep::<HEIGHT>(rows, columns, sums, |x, y| known((y - x) * (y - x))),
            Term::KnownAbsoluteDifference => sweep::<HEIGHT>(rows, columns, sums, |x, y| known((y - x).abs())),
        }
    }
}

#[inline(always)]
fn sweep<const HEIGHT: usize>(
    rows: [&[f64]; LANES],
    columns: &[Column],
    sums: &mut [[f64; LANES]],
    term: impl Fn(f64, f64) -> f64,
) {
    let (width, panels) = (rows[0].len(), sums.len() / LANES);
    for (nth, panel) in columns.chunks_exact(width).enumerate() {
        for top in (0..LANES).step_by(HEIGHT) {
            let rows: [&[f64]; HEIGHT] = std::array::from_fn(|row| &rows[top + row][..width]);
            let mut tile = [[0.0; LANES]; HEIGHT];
            for column in 0..width {
                let cells = &panel[column].0;
                for row in 0..HEIGHT {
                    for lane in 0..LANES {
                        tile[row][lane] += term(rows[row][column], cells[lane]);
                    }
                }
            }
            for row in 0..HEIGHT {
                sums[(top + row) * panels + nth] = tile[row];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng as _;

    use super::*;
    use crate::kernels::Isa;
    use crate::testing::{any_random, cases};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn the_scan_finds_the_first_least(length in 0..900usize, limit in 0..5u32, mut random in any_random()) {
            let values: Vec<f64> = (0..length).map(|_| f64::from(random.random_range(0..300))).collect();
            let ranks: Vec<u32> = (0..length).map(|_| random.random_range(0..4)).collect();
            let counted = values.iter().copied().enumerate().filter(|&(at, _)| ranks[at] < limit);
            let expected = counted.min_by(|a, b| a.1.total_cmp(&b.1));
            for isa in Isa::available() {
                prop_assert_eq!(least_ranked_below(isa, &values, &ranks, limit), expected);
            }
        }

        #[test]
        fn panel_sums_are_the_plain_sums(count in 1..30usize, width in 1..12usize, mut random in any_random()) {
            let mut cell = |_| if random.random_bool(0.05) { f64::NAN } else { random.random_range(-3.0..3.0) };
            let cells: Vec<f64> = (0..count * width).map(&mut cell).collect();
            let row = |row: usize| &cells[row % count * width..][..width];
            let (panels, padded, mut sums) = (Panels::new(&cells, width), count.next_multiple_of(LANES), Vec::new());
            let plain = |term, x: f64, y: f64| match term {
                Term::Product => x * y,
                Term::SquaredDifference => (x - y) * (x - y),
                Term::KnownSquaredDifference => ((x - y) * (x - y)).max(0.0),
                Term::KnownAbsoluteDifference => (x - y).abs().max(0.0),
            };
            for term in [Term::Product, Term::SquaredDifference, Term::KnownSquaredDifference, Term::KnownAbsoluteDifference] {
                for isa in Isa::available() {
                    panels.sum(isa, term, std::array::from_fn(row), 0..padded / LANES, &mut sums);
                    for (i, j) in (0..LANES).flat_map(|i| (0..count).map(move |j| (i, j))) {
                        let expected: f64 = row(i).iter().zip(row(j)).map(|(&x, &y)| plain(term, x, y)).sum();
                        let found = sums[i * padded + j];
                        prop_assert!(found == expected || found.is_nan() && expected.is_nan());
                    }
                }
            }
        }
    }
}
