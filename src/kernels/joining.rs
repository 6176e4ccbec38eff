//! The row scans of neighbor joining.

use super::dispatched;

const LANES: usize = 16;

/// `f64::min` must mind NaN, which keeps it from being one vector instruction.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

dispatched! {
    /// The least `values[j] - offsets[j]`, or infinity for no values.
    pub(crate) fn least_difference(values: &[f64], offsets: &[f64]) -> f64 {
        let (chunks, rest) = values.as_chunks::<LANES>();
        let (offset_chunks, offset_rest) = offsets[..values.len()].as_chunks::<LANES>();
        let mut least = [f64::INFINITY; LANES];
        for (values, offsets) in chunks.iter().zip(offset_chunks) {
            for lane in 0..LANES {
                least[lane] = lesser(least[lane], values[lane] - offsets[lane]);
            }
        }
        rest.iter().zip(offset_rest).map(|(value, offset)| value - offset).chain(least).fold(f64::INFINITY, lesser)
    }
}

dispatched! {
    /// The first `j` with `values[j] - offsets[j] <= limit`.
    pub(crate) fn first_difference_within(values: &[f64], offsets: &[f64], limit: f64) -> Option<usize> {
        let (chunks, offset_chunks) = (values.as_chunks::<LANES>().0, offsets.as_chunks::<LANES>().0);
        let mut start = 0;
        for (values, offsets) in chunks.iter().zip(offset_chunks) {
            let mut found = false;
            for lane in 0..LANES {
                found |= values[lane] - offsets[lane] <= limit;
            }
            if found {
                break;
            }
            start += LANES;
        }
        (start..values.len()).find(|&j| values[j] - offsets[j] <= limit)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::kernels::Isa;

    proptest! {
        #![proptest_config(crate::testing::cases(200))]

        #[test]
        fn the_scans_agree_with_plain_loops(
            cells in prop::collection::vec((0..40i32, -1..9i32), 0..70),
            limit in -9..9i32,
        ) {
            let values: Vec<f64> = cells.iter().map(|&(value, _)| value.into()).collect();
            let offsets: Vec<f64> =
                cells.iter().map(|&(_, offset)| if offset < 0 { f64::NEG_INFINITY } else { offset.into() }).collect();
            let differences = || values.iter().zip(&offsets).map(|(value, offset)| value - offset);
            for isa in Isa::available() {
                prop_assert_eq!(least_difference(isa, &values, &offsets), differences().fold(f64::INFINITY, f64::min));
                let first = differences().position(|difference| difference <= limit.into());
                prop_assert_eq!(first_difference_within(isa, &values, &offsets, limit.into()), first);
            }
        }
    }
}
