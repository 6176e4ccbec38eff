//! Dynamic programming over two sequences or profiles. The scores of best paths are integers, so ties are exact.

pub(crate) mod edit;
mod lanes;
pub(crate) mod posterior;
pub(crate) mod profiles;
pub(crate) mod scores;
pub(crate) mod subsequence;

use super::dispatched;

/// A score that no path can have, and from which penalties can still be taken.
pub(crate) const IMPOSSIBLE: i32 = i32::MIN / 2;

dispatched! {
    counting bits;
    /// The bits that are set in both.
    pub(crate) fn common_bits(a: &[u64], b: &[u64]) -> u64 {
        let mut common = 0;
        for (a, b) in a.iter().zip(b) {
            common += u64::from((a & b).count_ones());
        }
        common
    }
}

dispatched! {
    /// The sites at which neither row has `gap`, and those of them at which the rows agree.
    pub(crate) fn shared_and_equal(a: &[u8], b: &[u8], gap: u8) -> (usize, usize) {
        let (mut shared, mut equal) = (0, 0);
        for (a, b) in a.chunks(192).zip(b.chunks(192)) {
            let mut more_shared = 0u8;
            let mut more_equal = 0u8;
            for (&a, &b) in a.iter().zip(b) {
                more_shared = more_shared.wrapping_add(u8::from((a != gap) & (b != gap)));
                more_equal = more_equal.wrapping_add(u8::from((a != gap) & (a == b)));
            }
            shared += usize::from(more_shared);
            equal += usize::from(more_equal);
        }
        (shared, equal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::Isa;

    #[test]
    fn counts_are_right_past_the_range_of_a_byte() {
        let a = b"AAC-T-".repeat(200);
        let b = b"AAGT--".repeat(200);
        for isa in Isa::available() {
            assert_eq!(shared_and_equal(isa, &a, &b, b'-'), (600, 400));
            assert_eq!(common_bits(isa, &[0b1101; 37], &[u64::MAX - 1; 37]), 74);
        }
    }
}
