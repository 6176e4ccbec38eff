//! A line as one AVX-512 register or two AVX2 ones. Both round alike, and so give the same results.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::lanes::Lanes;
use super::{Codes, Kernel, Layout, Line, Precision};
use crate::kernels::isa::{Has, HasAvx2, HasAvx512};

/// Declares the function that runs a kernel with one instruction set's types.
macro_rules! launcher {
    ($name:ident, $proof:ty, $features:literal, $single:ty, $double:ty) => {
        pub(super) fn $name<K: Kernel, const WIDTH: usize>(cpu: $proof, layout: Layout, kernel: K) -> K::Output {
            #[target_feature(enable = $features)]
            fn run<K: Kernel, V: Lanes, const WIDTH: usize>(cpu: V::Proof, kernel: K, categories: usize) -> K::Output {
                kernel.run::<V, WIDTH>(cpu, categories)
            }

            // SAFETY: `cpu` proves the features.
            unsafe {
                match layout.precision {
                    Precision::Single => run::<K, $single, WIDTH>(cpu, kernel, layout.categories),
                    Precision::Double => run::<K, $double, WIDTH>(cpu, kernel, layout.categories),
                }
            }
        }
    };
}

launcher!(with_avx512, HasAvx512, "avx2,fma,avx512f,avx512bw,avx512dq,avx512vl", Single512, Double512);
launcher!(with_avx2, HasAvx2, "avx2,fma", Single256, Double256);

/// Implements [`Lanes`] for a tuple of registers, given each operation on one register.
macro_rules! lanes {
    ($name:ident($register:ty; $count:literal) of $real:ty, given $proof:ty, splat $splat:ident, pick $pick:ident,
        $($operation:ident $operands:tt = $value:expr;)+) => {
        #[derive(Clone, Copy)]
        struct $name([$register; $count]);

        impl Lanes for $name {
            type Real = $real;
            type Proof = $proof;

            const PICKS_QUICKLY: bool = $count == 1;

            $(lanes!(@each $count $operation $operands = $value);)+

            #[inline(always)]
            fn proof(self) -> $proof {
                // SAFETY: `self` was made from a proof.
                unsafe { Has::assumed() }
            }

            #[inline(always)]
            fn load(_: $proof, line: &Line) -> Self {
                // SAFETY: both are 64 bytes for which every bit pattern is valid.
                unsafe { transmute::<Line, Self>(*line) }
            }

            #[inline(always)]
            fn line(self) -> Line {
                // SAFETY: as above.
                unsafe { transmute::<Self, Line>(self) }
            }

            #[inline(always)]
            fn splat(_: $proof, value: $real) -> Self {
                // SAFETY: the proof is at hand.
                Self([unsafe { $splat(value) }; $count])
            }

            #[inline(always)]
            fn pick(self, line: &Line, codes: &Codes, nth: usize) -> Self {
                Self::load(self.proof(), &$pick(self.proof(), self.line(), line, codes, nth))
            }
        }
    };
    (@each $parts:literal $operation:ident($first:ident $(, $other:ident)*) = $value:expr) => {
        #[inline(always)]
        fn $operation(mut self $(, $other: Self)*) -> Self {
            {
                let $first = self.0[0];
                $(let $other = $other.0[0];)*
                // SAFETY: `self` was made from a proof.
                self.0[0] = unsafe { $value };
            }
            if $parts > 1 {
                let $first = self.0[$parts - 1];
                $(let $other = $other.0[$parts - 1];)*
                // SAFETY: as above.
                self.0[$parts - 1] = unsafe { $value };
            }
            self
        }
    };
}

lanes! {
    Single512(__m512; 1) of f32, given HasAvx512, splat _mm512_set1_ps, pick pick_512,
    add(a, b) = _mm512_add_ps(a, b);
    sub(a, b) = _mm512_sub_ps(a, b);
    mul(a, b) = _mm512_mul_ps(a, b);
    div(a, b) = _mm512_div_ps(a, b);
    max(a, b) = _mm512_max_ps(a, b);
    mul_add(a, b, c) = _mm512_fmadd_ps(a, b, c);
    exponent_bits(a, b) = _mm512_or_ps(_mm512_castsi512_ps(_mm512_srli_epi32::<23>(_mm512_castps_si512(a))), b);
    bits_as_exponent(a) = _mm512_castsi512_ps(_mm512_slli_epi32::<23>(_mm512_castps_si512(a)));
}

lanes! {
    Double512(__m512d; 1) of f64, given HasAvx512, splat _mm512_set1_pd, pick pick_512,
    add(a, b) = _mm512_add_pd(a, b);
    sub(a, b) = _mm512_sub_pd(a, b);
    mul(a, b) = _mm512_mul_pd(a, b);
    div(a, b) = _mm512_div_pd(a, b);
    max(a, b) = _mm512_max_pd(a, b);
    mul_add(a, b, c) = _mm512_fmadd_pd(a, b, c);
    exponent_bits(a, b) = _mm512_or_pd(_mm512_castsi512_pd(_mm512_srli_epi64::<52>(_mm512_castpd_si512(a))), b);
    bits_as_exponent(a) = _mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(a)));
}

lanes! {
    Single256(__m256; 2) of f32, given HasAvx2, splat _mm256_set1_ps, pick pick_256,
    add(a, b) = _mm256_add_ps(a, b);
    sub(a, b) = _mm256_sub_ps(a, b);
    mul(a, b) = _mm256_mul_ps(a, b);
    div(a, b) = _mm256_div_ps(a, b);
    max(a, b) = _mm256_max_ps(a, b);
    mul_add(a, b, c) = _mm256_fmadd_ps(a, b, c);
    exponent_bits(a, b) = _mm256_or_ps(_mm256_castsi256_ps(_mm256_srli_epi32::<23>(_mm256_castps_si256(a))), b);
    bits_as_exponent(a) = _mm256_castsi256_ps(_mm256_slli_epi32::<23>(_mm256_castps_si256(a)));
}

lanes! {
    Double256(__m256d; 2) of f64, given HasAvx2, splat _mm256_set1_pd, pick pick_256,
    add(a, b) = _mm256_add_pd(a, b);
    sub(a, b) = _mm256_sub_pd(a, b);
    mul(a, b) = _mm256_mul_pd(a, b);
    div(a, b) = _mm256_div_pd(a, b);
    max(a, b) = _mm256_max_pd(a, b);
    mul_add(a, b, c) = _mm256_fmadd_pd(a, b, c);
    exponent_bits(a, b) = _mm256_or_pd(_mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(a))), b);
    bits_as_exponent(a) = _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(a)));
}

#[inline(always)]
fn pick_512(_: HasAvx512, kept: Line, line: &Line, codes: &Codes, nth: usize) -> Line {
    // SAFETY: the proof is at hand, and each transmutation is between plain bits of one size.
    unsafe {
        let words = _mm512_cvtepu16_epi32(transmute::<[u16; 16], __m256i>(codes.0));
        let kept = transmute::<Line, __m512>(kept);
        let line = transmute::<Line, __m512>(*line);
        // Later lines overwrite the lanes that lie beyond this one.
        let reached = if nth == 0 { !0 } else { _mm512_cmpge_epi32_mask(words, _mm512_set1_epi32(16 * nth as i32)) };
        transmute::<__m512, Line>(_mm512_mask_permutexvar_ps(kept, reached, words, line))
    }
}

#[inline(always)]
fn pick_256(_: HasAvx2, kept: Line, line: &Line, codes: &Codes, nth: usize) -> Line {
    // SAFETY: the proof is at hand, and each transmutation is between plain bits of one size.
    unsafe {
        let mut kept = transmute::<Line, [__m256; 2]>(kept);
        let [low, high] = transmute::<Line, [__m256; 2]>(*line);
        let codes = transmute::<[u16; 16], [__m128i; 2]>(codes.0);
        for half in 0..2 {
            let words = _mm256_cvtepu16_epi32(codes[half]);
            let is_high = _mm256_castsi256_ps(_mm256_slli_epi32::<28>(words));
            let entry =
                _mm256_blendv_ps(_mm256_permutevar8x32_ps(low, words), _mm256_permutevar8x32_ps(high, words), is_high);
            let reached = _mm256_castsi256_ps(_mm256_cmpgt_epi32(words, _mm256_set1_epi32(16 * nth as i32 - 1)));
            kept[half] = if nth == 0 { entry } else { _mm256_blendv_ps(kept[half], entry, reached) };
        }
        transmute::<[__m256; 2], Line>(kept)
    }
}
