//! A [`Line`] in the registers of each instruction set.

use super::Line;

/// Eight 64-bit lanes. Making a value takes proof of its instructions, so each value is such a proof too.
pub(super) trait Lanes: Copy {
    type Proof: Copy;

    fn proof(self) -> Self::Proof;
    fn of(cpu: Self::Proof, line: Line) -> Self;
    fn line(self) -> Line;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    /// The bits of `self` that `other` lacks.
    fn without(self, other: Self) -> Self;
    fn plus(self, other: Self) -> Self;
    /// The number of bits in each lane.
    fn counts(self) -> Self;
    /// For lanes below 2³².
    fn times(self, factor: u32) -> Self;
    fn sum(self) -> u64;

    // For the rest, each lane is two numbers of 32 bits. `plus` adds those too, unless one overflows.

    fn halves_of(cpu: Self::Proof, number: u32) -> Self;
    fn least_halves(self, other: Self) -> Self;
    /// In each lane, the sum of the two products.
    fn dot_halves(self, other: Self) -> Self;

    // And here it is four numbers of 16 bits.

    fn least_quarters(self, other: Self) -> Self;
    /// The second and the fourth, as numbers of 32 bits.
    fn odd_quarters(self) -> Self;
}

/// Calls a function that is generic over [`Lanes`] with the widest type that `$isa` proves, and that proof first.
macro_rules! with_lanes {
    ($isa:ident, $function:ident $(::<$constant:ident>)? ($($argument:expr),+)) => {
        match const { ($isa.avx512_popcount(), $isa.avx2()) } {
            #[cfg(target_arch = "x86_64")]
            (Some(cpu), _) => $function::<super::lanes::Avx512 $(, $constant)?>(cpu, $($argument),+),
            #[cfg(target_arch = "x86_64")]
            (_, Some(cpu)) => $function::<super::lanes::Avx2 $(, $constant)?>(cpu, $($argument),+),
            _ => $function::<Line $(, $constant)?>((), $($argument),+),
        }
    };
}
pub(super) use with_lanes;

impl Line {
    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        for lane in 0..self.0.len() {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }
}

impl Lanes for Line {
    type Proof = ();

    #[inline(always)]
    fn proof(self) {}
    #[inline(always)]
    fn of(_: Self::Proof, line: Line) -> Self {
        line
    }
    #[inline(always)]
    fn line(self) -> Line {
        self
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }
    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
    #[inline(always)]
    fn without(self, other: Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_add)
    }
    #[inline(always)]
    fn counts(self) -> Self {
        self.zip(self, |a, _| a.count_ones().into())
    }
    #[inline(always)]
    fn times(self, factor: u32) -> Self {
        self.zip(self, |a, _| a.wrapping_mul(factor.into()))
    }
    #[inline(always)]
    fn sum(self) -> u64 {
        self.0.iter().sum()
    }
    #[inline(always)]
    fn halves_of(_: Self::Proof, number: u32) -> Self {
        bytemuck::cast([number; 16])
    }
    #[inline(always)]
    fn least_halves(self, other: Self) -> Self {
        let [mut own, other]: [[u32; 16]; 2] = bytemuck::cast([self, other]);
        for half in 0..own.len() {
            own[half] = own[half].min(other[half]);
        }
        bytemuck::cast(own)
    }
    #[inline(always)]
    fn dot_halves(self, other: Self) -> Self {
        self.zip(other, |a, b| (a >> 32) * (b >> 32) + u64::from(a as u32) * u64::from(b as u32))
    }
    #[inline(always)]
    fn least_quarters(self, other: Self) -> Self {
        let [mut own, other]: [[u16; 32]; 2] = bytemuck::cast([self, other]);
        for quarter in 0..own.len() {
            own[quarter] = own[quarter].min(other[quarter]);
        }
        bytemuck::cast(own)
    }
    #[inline(always)]
    fn odd_quarters(self) -> Self {
        self.zip(self, |a, _| a >> 16 & 0x0000_ffff_0000_ffff)
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Avx2, Avx512};

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Lanes, Line};
    use crate::kernels::isa::{Has, HasAvx2, HasAvx512Popcount};

    /// Declares methods whose bodies are intrinsics.
    macro_rules! intrinsic {
        ($(fn $name:ident($($parameters:tt)*) -> $result:ty $body:block)+) => {$(
            #[inline(always)]
            fn $name($($parameters)*) -> $result {
                // SAFETY: each method takes a proof or a value made from one, and any
                // 64 bytes are valid both as a line and as registers.
                unsafe { $body }
            }
        )+};
    }

    #[derive(Clone, Copy)]
    pub(in super::super) struct Avx512(__m512i);

    impl Lanes for Avx512 {
        type Proof = HasAvx512Popcount;

        intrinsic! {
            fn proof(self) -> HasAvx512Popcount { Has::assumed() }
            fn of(_: Self::Proof, line: Line) -> Self { Self(transmute::<Line, __m512i>(line)) }
            fn line(self) -> Line { transmute::<__m512i, Line>(self.0) }
            fn and(self, other: Self) -> Self { Self(_mm512_and_si512(self.0, other.0)) }
            fn or(self, other: Self) -> Self { Self(_mm512_or_si512(self.0, other.0)) }
            fn without(self, other: Self) -> Self { Self(_mm512_andnot_si512(other.0, self.0)) }
            fn plus(self, other: Self) -> Self { Self(_mm512_add_epi64(self.0, other.0)) }
            fn counts(self) -> Self { Self(_mm512_popcnt_epi64(self.0)) }
            fn times(self, factor: u32) -> Self { Self(_mm512_mul_epu32(self.0, _mm512_set1_epi64(factor.into()))) }
            fn sum(self) -> u64 { _mm512_reduce_add_epi64(self.0) as u64 }
            fn halves_of(_: Self::Proof, number: u32) -> Self { Self(_mm512_set1_epi32(number as i32)) }
            fn least_halves(self, other: Self) -> Self { Self(_mm512_min_epu32(self.0, other.0)) }
            fn dot_halves(self, other: Self) -> Self {
                let high = _mm512_mul_epu32(_mm512_srli_epi64::<32>(self.0), _mm512_srli_epi64::<32>(other.0));
                Self(_mm512_add_epi64(high, _mm512_mul_epu32(self.0, other.0)))
            }
            fn least_quarters(self, other: Self) -> Self { Self(_mm512_min_epu16(self.0, other.0)) }
            fn odd_quarters(self) -> Self { Self(_mm512_srli_epi32::<16>(self.0)) }
        }
    }

    #[derive(Clone, Copy)]
    #[repr(C)]
    pub(in super::super) struct Avx2(__m256i, __m256i);

    /// AVX2 has no instruction for this, so each half of a byte is looked up in a table.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn count_bits(bits: __m256i) -> __m256i {
        let table = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
        let half = _mm256_set1_epi8(15);
        let low = _mm256_shuffle_epi8(table, _mm256_and_si256(bits, half));
        let high = _mm256_shuffle_epi8(table, _mm256_and_si256(_mm256_srli_epi16::<4>(bits), half));
        _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256())
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn dot_halves(a: __m256i, b: __m256i) -> __m256i {
        let high = _mm256_mul_epu32(_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b));
        _mm256_add_epi64(high, _mm256_mul_epu32(a, b))
    }

    impl Lanes for Avx2 {
        type Proof = HasAvx2;

        intrinsic! {
            fn proof(self) -> HasAvx2 { Has::assumed() }
            fn of(_: Self::Proof, line: Line) -> Self { transmute::<Line, Self>(line) }
            fn line(self) -> Line { transmute::<Self, Line>(self) }
            fn and(self, other: Self) -> Self {
                Self(_mm256_and_si256(self.0, other.0), _mm256_and_si256(self.1, other.1))
            }
            fn or(self, other: Self) -> Self { Self(_mm256_or_si256(self.0, other.0), _mm256_or_si256(self.1, other.1)) }
            fn without(self, other: Self) -> Self {
                Self(_mm256_andnot_si256(other.0, self.0), _mm256_andnot_si256(other.1, self.1))
            }
            fn plus(self, other: Self) -> Self {
                Self(_mm256_add_epi64(self.0, other.0), _mm256_add_epi64(self.1, other.1))
            }
            fn counts(self) -> Self { Self(count_bits(self.0), count_bits(self.1)) }
            fn times(self, factor: u32) -> Self {
                let factor = _mm256_set1_epi64x(factor.into());
                Self(_mm256_mul_epu32(self.0, factor), _mm256_mul_epu32(self.1, factor))
            }
            fn sum(self) -> u64 { transmute::<__m256i, [u64; 4]>(_mm256_add_epi64(self.0, self.1)).iter().sum() }
            fn halves_of(_: Self::Proof, number: u32) -> Self { Self(_mm256_set1_epi32(number as i32), _mm256_set1_epi32(number as i32)) }
            fn least_halves(self, other: Self) -> Self {
                Self(_mm256_min_epu32(self.0, other.0), _mm256_min_epu32(self.1, other.1))
            }
            fn dot_halves(self, other: Self) -> Self { Self(dot_halves(self.0, other.0), dot_halves(self.1, other.1)) }
            fn least_quarters(self, other: Self) -> Self {
                Self(_mm256_min_epu16(self.0, other.0), _mm256_min_epu16(self.1, other.1))
            }
            fn odd_quarters(self) -> Self { Self(_mm256_srli_epi32::<16>(self.0), _mm256_srli_epi32::<16>(self.1)) }
        }
    }
}
