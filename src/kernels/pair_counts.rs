//! Counting the differences between bit-packed rows.
//!
//! A vector holds the same 64 sites of eight rows, so one row meets eight others at once and no
//! sum across a vector is needed, however short the rows are.

use super::dispatched;

/// The rows in a block.
pub(crate) const BLOCK: usize = 8;
/// The rows whose counts are kept in registers together.
const TILE: usize = BLOCK / 2;

/// 64 sites of one bit plane, for each row of a block.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(crate) [u64; BLOCK]);

/// The tallies, in the order in which a kernel with more `TALLIES` adds them.
pub(crate) mod tally {
    pub(crate) const DIFFERENCES: usize = 0;
    /// Sites at which both rows have a state.
    pub(crate) const COMPARED: usize = 1;
    /// Differences in plane 0.
    pub(crate) const TRANSVERSIONS: usize = 2;
    /// Differences at which both rows have 0 in plane 0.
    pub(crate) const PURINE_TRANSITIONS: usize = 3;
}

/// For each row of one block, each tally against each row of another.
pub(crate) type BlockCounts = [[Lanes; 4]; BLOCK];

dispatched! {
    counting bits;
    /// Compares two blocks. For each 64 sites, a block has `PLANES` planes: those of the state's
    /// bits, and last the plane of the sites that have a state. With one tally, that last plane is
    /// not read, so every site must have a state.
    pub(crate) fn count_block<const PLANES: usize, const TALLIES: usize>(
        rows: &[Lanes],
        columns: &[Lanes],
        counts: &mut BlockCounts,
    ) {
        let (rows, columns) = (rows.as_chunks::<PLANES>().0, columns.as_chunks::<PLANES>().0);
        // The call is safe in the AVX-512 copy of this body, and not in the others.
        #[cfg(target_arch = "x86_64")]
        #[allow(unused_unsafe)]
        if ISA.level() == Level::Avx512Popcount {
            // SAFETY: `ISA` proves the level.
            return unsafe { count_with_avx512::<PLANES, TALLIES>(rows, columns, counts) };
        }
        for first in (0..BLOCK).step_by(TILE) {
            let mut sums = [[Lanes::default(); TALLIES]; TILE];
            for (own, others) in rows.iter().zip(columns) {
                for row in 0..TILE {
                    add_word(own, first + row, others, &mut sums[row]);
                }
            }
            for row in 0..TILE {
                for tally in 0..TALLIES {
                    counts[first + row][tally] = sums[row][tally];
                }
            }
        }
    }
}

#[inline(always)]
fn add_word<const PLANES: usize, const TALLIES: usize>(
    own: &[Lanes; PLANES],
    row: usize,
    others: &[Lanes; PLANES],
    sums: &mut [Lanes; TALLIES],
) {
    for lane in 0..BLOCK {
        let known = if TALLIES > 1 { own[PLANES - 1].0[row] & others[PLANES - 1].0[lane] } else { u64::MAX };
        let mut differing = 0;
        for plane in 0..PLANES - 1 {
            differing |= own[plane].0[row] ^ others[plane].0[lane];
        }
        let class = own[0].0[row];
        let other_class = others[0].0[lane];
        let sites =
            [differing & known, known, (class ^ other_class) & known, differing & known & !(class | other_class)];
        for tally in 0..TALLIES {
            sums[tally].0[lane] += u64::from(sites[tally].count_ones());
        }
    }
}

/// [`add_word`] spelt out, since the compiler does not reliably keep the sums in registers.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512vpopcntdq")]
fn count_with_avx512<const PLANES: usize, const TALLIES: usize>(
    rows: &[[Lanes; PLANES]],
    columns: &[[Lanes; PLANES]],
    counts: &mut BlockCounts,
) {
    use std::arch::x86_64::*;
    // SAFETY: both types are 64 bytes, and any bits are valid in either.
    let vector = |lanes: Lanes| unsafe { std::mem::transmute::<Lanes, __m512i>(lanes) };
    for first in [0, TILE] {
        let mut sums = [[_mm512_setzero_si512(); TALLIES]; TILE];
        for (own, others) in rows.iter().zip(columns) {
            for row in 0..TILE {
                let spread = |plane: usize| _mm512_set1_epi64(own[plane].0[first + row] as i64);
                let known = if TALLIES > 1 {
                    _mm512_and_si512(spread(PLANES - 1), vector(others[PLANES - 1]))
                } else {
                    _mm512_set1_epi64(-1)
                };
                let crossing = _mm512_xor_si512(spread(0), vector(others[0]));
                let mut differing = crossing;
                for plane in 1..PLANES - 1 {
                    differing = _mm512_or_si512(differing, _mm512_xor_si512(spread(plane), vector(others[plane])));
                }
                let differing = _mm512_and_si512(differing, known);
                let pyrimidines = _mm512_or_si512(spread(0), vector(others[0]));
                let sites =
                    [differing, known, _mm512_and_si512(crossing, known), _mm512_andnot_si512(pyrimidines, differing)];
                for tally in 0..TALLIES {
                    sums[row][tally] = _mm512_add_epi64(sums[row][tally], _mm512_popcnt_epi64(sites[tally]));
                }
            }
        }
        for row in 0..TILE {
            for tally in 0..TALLIES {
                // SAFETY: as for `vector`.
                counts[first + row][tally] = unsafe { std::mem::transmute::<__m512i, Lanes>(sums[row][tally]) };
            }
        }
    }
}
