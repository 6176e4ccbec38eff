//! The steps that move values between the lanes of a block, which the compiler does not vectorise.
//!
//! Each is fast with the `ISA` of the dispatched function that it is inlined into.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
#[cfg(target_arch = "x86_64")]
use std::mem::transmute;

use crate::kernels::Isa;
#[cfg(target_arch = "x86_64")]
use crate::kernels::Level;

/// The columns of a block.
pub(crate) const BLOCK: usize = 16;

type Block = [i32; BLOCK];

/// Each value one lane on, with `first` in the first.
#[inline(always)]
pub(super) fn shifted(isa: Isa, values: Block, first: i32) -> Block {
    match isa.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `isa` proves the level, and any bits make a block or a vector.
        Level::Avx512 | Level::Avx512Popcount => unsafe {
            transmute::<__m512i, Block>(_mm512_alignr_epi32::<15>(
                transmute::<Block, __m512i>(values),
                _mm512_set1_epi32(first),
            ))
        },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Level::Avx2 => unsafe {
            let [low, high] = transmute::<Block, [__m256i; 2]>(values);
            let rotation = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
            let low = _mm256_permutevar8x32_epi32(low, rotation);
            let high = _mm256_permutevar8x32_epi32(high, rotation);
            transmute::<[__m256i; 2], Block>([
                _mm256_blend_epi32::<1>(low, _mm256_set1_epi32(first)),
                _mm256_blend_epi32::<1>(high, low),
            ])
        },
        _ => {
            let mut moved = [first; BLOCK];
            moved[1..].copy_from_slice(&values[..BLOCK - 1]);
            moved
        }
    }
}

/// For each lane, the greatest of `before` and the values up to it.
#[inline(always)]
pub(super) fn running_maximum(isa: Isa, mut values: Block, mut before: i32) -> Block {
    match isa.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `isa` proves the level, and any bits make a block or a vector.
        Level::Avx512 | Level::Avx512Popcount => unsafe {
            let mut most = transmute::<Block, __m512i>(values);
            let least = _mm512_set1_epi32(i32::MIN);
            most = _mm512_max_epi32(most, _mm512_alignr_epi32::<15>(most, least));
            most = _mm512_max_epi32(most, _mm512_alignr_epi32::<14>(most, least));
            most = _mm512_max_epi32(most, _mm512_alignr_epi32::<12>(most, least));
            most = _mm512_max_epi32(most, _mm512_alignr_epi32::<8>(most, least));
            transmute::<__m512i, Block>(_mm512_max_epi32(most, _mm512_set1_epi32(before)))
        },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Level::Avx2 => unsafe {
            let mut halves = transmute::<Block, [__m256i; 2]>(values);
            let mut before = _mm256_set1_epi32(before);
            for most in &mut halves {
                *most = _mm256_max_epi32(*most, _mm256_shuffle_epi32::<0b10_01_00_00>(*most));
                *most = _mm256_max_epi32(*most, _mm256_shuffle_epi32::<0b01_00_00_00>(*most));
                *most = _mm256_max_epi32(
                    *most,
                    _mm256_permutevar8x32_epi32(*most, _mm256_setr_epi32(0, 1, 2, 3, 3, 3, 3, 3)),
                );
                *most = _mm256_max_epi32(*most, before);
                before = _mm256_permutevar8x32_epi32(*most, _mm256_set1_epi32(7));
            }
            transmute::<[__m256i; 2], Block>(halves)
        },
        _ => {
            for value in &mut values {
                before = before.max(*value);
                *value = before;
            }
            values
        }
    }
}

/// Values below 128, as bytes.
#[inline(always)]
pub(super) fn narrowed(isa: Isa, values: Block) -> [u8; BLOCK] {
    match isa.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `isa` proves the level, and any bits make a block or a vector.
        Level::Avx512 | Level::Avx512Popcount => unsafe {
            transmute::<__m128i, [u8; BLOCK]>(_mm512_cvtepi32_epi8(transmute::<Block, __m512i>(values)))
        },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Level::Avx2 => unsafe {
            let [a, b, c, d] = transmute::<Block, [__m128i; 4]>(values);
            transmute::<__m128i, [u8; BLOCK]>(_mm_packs_epi16(_mm_packs_epi32(a, b), _mm_packs_epi32(c, d)))
        },
        _ => values.map(|value| value as u8),
    }
}

/// A bit for each value that is above the limit.
#[inline(always)]
pub(super) fn above(isa: Isa, values: [f64; 8], limit: f64) -> u8 {
    match isa.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `isa` proves the level, and any bits make a vector.
        Level::Avx512 | Level::Avx512Popcount => unsafe {
            _mm512_cmp_pd_mask::<_CMP_GT_OQ>(transmute::<[f64; 8], __m512d>(values), _mm512_set1_pd(limit))
        },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Level::Avx2 => unsafe {
            let [low, high] = transmute::<[f64; 8], [__m256d; 2]>(values);
            let low = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_GT_OQ>(low, _mm256_set1_pd(limit)));
            let high = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_GT_OQ>(high, _mm256_set1_pd(limit)));
            (low | high << 4) as u8
        },
        _ => values.iter().rev().fold(0, |bits, &value| bits << 1 | u8::from(value > limit)),
    }
}
