//! Scans of matrix rows, and sums over the columns of pairs of table rows.
//!
//! Every instruction set gives the same bits, except for [`Term::QuickSquaredDifference`].

mod lanes;
mod panels;

pub(crate) use panels::{Panels, Rows, Term};

use super::cache::prefetch;
use super::dispatched;

/// How many rows are worked on side by side.
pub(crate) const LANES: usize = 8;
/// How many numbers a cache line holds.
const CELLS_PER_LINE: usize = 8;

dispatched! {
    /// The first least value, and its position, among those whose rank is below `limit`.
    pub(crate) fn least_ranked_below(values: &[f64], ranks: &[u32], limit: u32) -> Option<(usize, f64)> {
        const STRETCH: usize = 256;
        const WIDTH: usize = 32;
        let counted = |value: f64, rank: u32| if rank < limit { value } else { f64::INFINITY };
        let lesser = |a: f64, b: f64| if b < a { b } else { a };
        let mut least = f64::INFINITY;
        let mut start = None;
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

/// Asks for the start of a row; the processor itself fetches ahead in a longer one.
#[inline]
pub(crate) fn prefetch_row(row: &[f64]) {
    const MOST_LINES: usize = 16;
    let start = &row[..row.len().min(MOST_LINES * CELLS_PER_LINE)];
    start.chunks(CELLS_PER_LINE).for_each(|line| prefetch(&line[0]));
    start.last().into_iter().for_each(prefetch);
}

/// Copies one column of some rows, each of which is a cache miss. `start` tells where a row starts.
#[inline]
pub(crate) fn gather<R>(cells: &[f64], rows: &[R], start: impl Fn(&R) -> usize, column: usize, found: &mut [f64]) {
    const AHEAD: usize = 24;
    for (nth, (found, row)) in found.iter_mut().zip(rows).enumerate() {
        if let Some(later) = rows.get(nth + AHEAD) {
            prefetch(&cells[start(later) + column]);
        }
        *found = cells[start(row) + column];
    }
}

/// For each of [`LANES`] rows: the position of its first least value, that value, and the least of the others.
#[derive(Debug, PartialEq)]
pub(crate) struct TwoLeast {
    pub(crate) positions: [usize; LANES],
    pub(crate) least: [f64; LANES],
    pub(crate) next: [f64; LANES],
}

/// Looks at the first `count` values in each of [`LANES`] equal stretches of `rows`.
pub(crate) fn two_least(rows: &[f64], count: usize) -> TwoLeast {
    let mut positions = [0; LANES];
    let mut least = [f64::INFINITY; LANES];
    let mut next = [f64::INFINITY; LANES];
    let stride = rows.len() / LANES;
    assert!(count <= stride);
    for at in 0..count {
        let mut values = [0.0; LANES];
        for lane in 0..LANES {
            // SAFETY: `at` is below `stride`, and `rows` holds `LANES` stretches of that length.
            values[lane] = unsafe { *rows.get_unchecked(lane * stride + at) };
        }
        for lane in 0..LANES {
            let is_least = values[lane] < least[lane];
            let greater = if is_least { least[lane] } else { values[lane] };
            positions[lane] = if is_least { at } else { positions[lane] };
            next[lane] = if greater < next[lane] { greater } else { next[lane] };
            least[lane] = if is_least { values[lane] } else { least[lane] };
        }
    }
    TwoLeast { positions, least, next }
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
        fn the_two_least_are_those_of_a_stable_sort(count in 1..20usize, mut random in any_random()) {
            let rows: Vec<f64> = (0..20 * LANES).map(|_| f64::from(random.random_range(0..9))).collect();
            let found = two_least(&rows, count);
            for (lane, row) in rows.chunks(20).enumerate() {
                let mut sorted: Vec<(usize, f64)> =
                    row[..count].iter().copied().chain([f64::INFINITY]).enumerate().collect();
                sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
                prop_assert_eq!(
                    ((found.positions[lane], found.least[lane]), found.next[lane]),
                    (sorted[0], sorted[1].1)
                );
            }
        }
    }
}
