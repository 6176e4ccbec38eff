//! Sums over the columns of pairs of rows, for a tile of pairs at a time.

use std::ops::Range;

use super::lanes::{add, add_square_quickly, greater, multiply, subtract};
use super::{CELLS_PER_LINE, LANES};
use crate::kernels::cache::prefetch;
use crate::kernels::{Isa, dispatched};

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
    /// Up to twice as fast, but its last digits depend on the instruction set.
    QuickSquaredDifference,
    /// Skips a column in which either row has NaN.
    KnownSquaredDifference,
    /// Likewise.
    KnownAbsoluteDifference,
}

/// The rows of one call.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) now: [&'a [f64]; LANES],
    /// Those of the next call, if they are to be fetched from memory bit by bit during this one.
    pub(crate) next: Option<[&'a [f64]; LANES]>,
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
    pub(crate) fn sum(&self, isa: Isa, term: Term, rows: Rows, panels: Range<usize>, sums: &mut Vec<f64>) {
        sums.resize(panels.len() * LANES * LANES, 0.0);
        let columns = &self.columns[panels.start * self.width..panels.end * self.width];
        sum_panels(isa, term, rows, columns, sums.as_chunks_mut().0);
    }
}

dispatched! {
    fn sum_panels(term: Term, rows: Rows, columns: &[Column], sums: &mut [[f64; LANES]]) {
        // As many rows at once as keep their sums in registers.
        const HEIGHT: usize = match ISA.level() {
            Level::Avx512 | Level::Avx512Popcount => 8,
            Level::Avx2 => 4,
            Level::Portable => 2,
        };
        let square = |x| multiply(ISA, x, x);
        let magnitude = |x| greater(ISA, x, subtract(ISA, [0.0; LANES], x));
        let known = |term| greater(ISA, term, [0.0; LANES]);
        macro_rules! sweep {
            (|$sum:ident, $x:ident, $y:ident| $next:expr) => {
                sweep::<HEIGHT>(rows, columns, sums, |$sum, $x, $y| $next)
            };
        }
        match term {
            Term::Product => sweep!(|sum, x, y| add(ISA, sum, multiply(ISA, x, y))),
            Term::SquaredDifference => sweep!(|sum, x, y| add(ISA, sum, square(subtract(ISA, y, x)))),
            Term::QuickSquaredDifference => sweep!(|sum, x, y| add_square_quickly(ISA, sum, subtract(ISA, y, x))),
            Term::KnownSquaredDifference => sweep!(|sum, x, y| add(ISA, sum, known(square(subtract(ISA, y, x))))),
            Term::KnownAbsoluteDifference => sweep!(|sum, x, y| add(ISA, sum, known(magnitude(subtract(ISA, y, x))))),
        }
    }
}

#[inline(always)]
fn sweep<const HEIGHT: usize>(
    Rows { now: rows, next }: Rows,
    columns: &[Column],
    sums: &mut [[f64; LANES]],
    add_term: impl Fn([f64; LANES], [f64; LANES], [f64; LANES]) -> [f64; LANES],
) {
    let width = rows[0].len();
    let panels = sums.len() / LANES;
    assert!(rows.iter().chain(next.iter().flatten()).all(|row| row.len() == width));
    for (nth, panel) in columns.chunks_exact(width).enumerate() {
        for top in (0..LANES).step_by(HEIGHT) {
            let mut tile = [[0.0; LANES]; HEIGHT];
            for column in 0..width {
                if let Some(next) = &next {
                    // A cache line every other step: a burst of them would stall the arithmetic.
                    let step = nth * width + column;
                    let line = step / (2 * LANES) * CELLS_PER_LINE;
                    if step % 2 == 0 && line < width + CELLS_PER_LINE {
                        prefetch(&next[step / 2 % LANES][line.min(width - 1)]);
                    }
                }
                let cells = &panel[column].0;
                for row in 0..HEIGHT {
                    // SAFETY: each row has `width` cells, as asserted above.
                    let own = unsafe { *rows[top + row].get_unchecked(column) };
                    tile[row] = add_term(tile[row], [own; LANES], *cells);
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
    use crate::testing::{any_random, cases};

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn panel_sums_are_the_plain_sums(count in 1..30usize, width in 1..12usize, mut random in any_random()) {
            let mut cell = |_| if random.random_bool(0.05) { f64::NAN } else { random.random_range(-3.0..3.0) };
            let cells: Vec<f64> = (0..count * width).map(&mut cell).collect();
            let row = |row: usize| &cells[row % count * width..][..width];
            let panels = Panels::new(&cells, width);
            let padded = count.next_multiple_of(LANES);
            let mut sums = Vec::new();
            let plain = |term, x: f64, y: f64| match term {
                Term::Product => x * y,
                Term::SquaredDifference | Term::QuickSquaredDifference => (x - y) * (x - y),
                Term::KnownSquaredDifference => ((x - y) * (x - y)).max(0.0),
                Term::KnownAbsoluteDifference => (x - y).abs().max(0.0),
            };
            let exact =
                [Term::Product, Term::SquaredDifference, Term::KnownSquaredDifference, Term::KnownAbsoluteDifference];
            for (term, slack) in
                exact.map(|term| (term, 0.0)).into_iter().chain([(Term::QuickSquaredDifference, 1e-12)])
            {
                for isa in Isa::available() {
                    let rows = Rows { now: std::array::from_fn(row), next: Some([row(0); LANES]) };
                    panels.sum(isa, term, rows, 0..padded / LANES, &mut sums);
                    for (i, j) in (0..LANES).flat_map(|i| (0..count).map(move |j| (i, j))) {
                        let expected: f64 = row(i).iter().zip(row(j)).map(|(&x, &y)| plain(term, x, y)).sum();
                        let found = sums[i * padded + j];
                        prop_assert!((found - expected).abs() <= slack || found.is_nan() && expected.is_nan());
                    }
                }
            }
        }
    }
}
