//! Arithmetic on [`LANES`] numbers at once. Left to itself, the compiler vectorises the wrong loop of a tile.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
#[cfg(target_arch = "x86_64")]
use std::mem::transmute;

use super::LANES;
use crate::kernels::Isa;
#[cfg(target_arch = "x86_64")]
use crate::kernels::Level;

type Numbers = [f64; LANES];

/// Declares an operation on each lane. It is fast with the `ISA` of the dispatched function that it is inlined into.
macro_rules! lanewise {
    ($(#[$meta:meta])* $name:ident, $avx512:ident, $avx2:ident, $plain:expr) => {
        $(#[$meta])*
        #[inline(always)]
        pub(super) fn $name(isa: Isa, mut a: Numbers, b: Numbers) -> Numbers {
            match isa.level() {
                #[cfg(target_arch = "x86_64")]
                // SAFETY: `isa` proves the level, and any bits make numbers or a vector.
                Level::Avx512 | Level::Avx512Popcount => unsafe {
                    transmute::<__m512d, Numbers>($avx512(transmute::<Numbers, __m512d>(a), transmute::<Numbers, __m512d>(b)))
                },
                #[cfg(target_arch = "x86_64")]
                // SAFETY: as above.
                Level::Avx2 => unsafe {
                    let a = transmute::<Numbers, [__m256d; 2]>(a);
                    let b = transmute::<Numbers, [__m256d; 2]>(b);
                    transmute::<[__m256d; 2], Numbers>([$avx2(a[0], b[0]), $avx2(a[1], b[1])])
                },
                _ => {
                    let plain: fn(f64, f64) -> f64 = $plain;
                    for lane in 0..LANES {
                        a[lane] = plain(a[lane], b[lane]);
                    }
                    a
                }
            }
        }
    };
}

lanewise!(add, _mm512_add_pd, _mm256_add_pd, |a, b| a + b);
lanewise!(subtract, _mm512_sub_pd, _mm256_sub_pd, |a, b| a - b);
lanewise!(multiply, _mm512_mul_pd, _mm256_mul_pd, |a, b| a * b);
lanewise!(
    /// The second where either is NaN.
    greater, _mm512_max_pd, _mm256_max_pd, |a, b| if a > b { a } else { b }
);

/// `sum + x * x`, rounded once where the level can do that.
#[inline(always)]
pub(super) fn add_square_quickly(isa: Isa, sum: Numbers, x: Numbers) -> Numbers {
    match isa.level() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `isa` proves the level, and any bits make numbers or a vector.
        Level::Avx512 | Level::Avx512Popcount => unsafe {
            let x = transmute::<Numbers, __m512d>(x);
            transmute::<__m512d, Numbers>(_mm512_fmadd_pd(x, x, transmute::<Numbers, __m512d>(sum)))
        },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: as above.
        Level::Avx2 => unsafe {
            let x = transmute::<Numbers, [__m256d; 2]>(x);
            let sum = transmute::<Numbers, [__m256d; 2]>(sum);
            transmute::<[__m256d; 2], Numbers>([
                _mm256_fmadd_pd(x[0], x[0], sum[0]),
                _mm256_fmadd_pd(x[1], x[1], sum[1]),
            ])
        },
        _ => add(isa, sum, multiply(isa, x, x)),
    }
}
