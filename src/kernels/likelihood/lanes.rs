//! Arithmetic on all lanes of a line at once.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use super::{Codes, Line};

/// The number in one lane.
pub(super) trait Real: bytemuck::Pod + Into<f64> {
    const MANTISSA_BITS: u32;
    const BIAS: f64;
    /// The least chance of a change. Products of such chances stay clear of underflow.
    const LEAST_CHANCE: f64;
    /// Terms of the series that give a logarithm its full precision.
    const LOG_TERMS: usize;
    /// The same for an exponential.
    const EXP_TERMS: usize;

    fn narrowed(value: f64) -> Self;
}

impl Real for f32 {
    const MANTISSA_BITS: u32 = 23;
    const BIAS: f64 = 127.0;
    const LEAST_CHANCE: f64 = 1e-12;
    const LOG_TERMS: usize = 5;
    const EXP_TERMS: usize = 7;

    #[inline(always)]
    fn narrowed(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    const MANTISSA_BITS: u32 = 52;
    const BIAS: f64 = 1023.0;
    const LEAST_CHANCE: f64 = 1e-140;
    const LOG_TERMS: usize = 10;
    const EXP_TERMS: usize = 13;

    #[inline(always)]
    fn narrowed(value: f64) -> Self {
        value
    }
}

/// A line in registers. Making a value takes proof of its instructions, so each value is such a proof too.
pub(super) trait Lanes: Copy {
    type Real: Real;
    type Proof: Copy;

    /// Adding this to a small whole number leaves that number in the lowest bits.
    const ROUNDER: f64 = (1u64 << Self::Real::MANTISSA_BITS) as f64;

    /// Whether [`Self::pick`] is one instruction. If not, a large table is better read lane by lane.
    const PICKS_QUICKLY: bool = false;

    fn proof(self) -> Self::Proof;
    fn load(cpu: Self::Proof, line: &Line) -> Self;
    fn line(self) -> Line;
    fn splat(cpu: Self::Proof, value: Self::Real) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// `self * factor + term`
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The bits of the exponent moved to the lowest place, in the bits of `onto`.
    fn exponent_bits(self, onto: Self) -> Self;
    /// The lowest bits moved to the place of the exponent.
    fn bits_as_exponent(self) -> Self;
    /// Lanes whose code points into `line`, the `nth` of its table, take that entry. For the first
    /// line the others may take anything.
    fn pick(self, line: &Line, codes: &Codes, nth: usize) -> Self;

    /// The entries for a block's codes, from a table with several lines for each state.
    #[inline(always)]
    fn look_up<const WIDTH: usize>(cpu: Self::Proof, table: &[[Line; WIDTH]], codes: &Codes) -> [Self; WIDTH] {
        let mut entries = [Self::constant(cpu, 0.0); WIDTH];
        if WIDTH > 8 && !Self::PICKS_QUICKLY {
            let words = bytemuck::cast_slice::<_, Self::Real>(table.as_flattened());
            let mut lines = [Line::default(); WIDTH];
            let lanes = size_of::<Line>() / size_of::<Self::Real>();
            let picked = bytemuck::cast_slice_mut(&mut lines);
            for lane in 0..lanes {
                let code = usize::from(codes.0[lane * 16 / lanes]) * lanes / 16;
                let column = &words[code / lanes * WIDTH * lanes + code % lanes..][..(WIDTH - 1) * lanes + 1];
                for state in 0..WIDTH {
                    picked[state * lanes + lane] = column[state * lanes];
                }
            }
            for state in 0..WIDTH {
                entries[state] = Self::load(cpu, &lines[state]);
            }
            return entries;
        }
        for state in 0..WIDTH {
            entries[state] = entries[state].pick(&table[0][state], codes, 0);
        }
        for nth in 1..table.len() {
            for state in 0..WIDTH {
                entries[state] = entries[state].pick(&table[nth][state], codes, nth);
            }
        }
        entries
    }

    #[inline(always)]
    fn constant(cpu: Self::Proof, value: f64) -> Self {
        Self::splat(cpu, Self::Real::narrowed(value))
    }

    /// The binary logarithm of a positive number, rounded down.
    #[inline(always)]
    fn exponent(self) -> Self {
        let cpu = self.proof();
        self.exponent_bits(Self::constant(cpu, Self::ROUNDER))
            .sub(Self::constant(cpu, Self::ROUNDER + Self::Real::BIAS))
    }

    /// 2 to the minus `self`, for a whole number up to the bias, which gives 0.
    #[inline(always)]
    fn halvings(self) -> Self {
        let cpu = self.proof();
        Self::constant(cpu, Self::ROUNDER + Self::Real::BIAS).sub(self).bits_as_exponent()
    }

    /// 2 to a whole power of at most 0. It drops to 0 well before products with it would be subnormal,
    /// which some processors are very slow at.
    #[inline(always)]
    fn weight_of_scale(self) -> Self {
        const HEADROOM: u32 = 40;
        let cpu = self.proof();
        let power = self.sub(Self::constant(cpu, HEADROOM.into())).max(Self::constant(cpu, -Self::Real::BIAS));
        let small = power.add(Self::constant(cpu, Self::ROUNDER + Self::Real::BIAS)).bits_as_exponent();
        small.mul(Self::constant(cpu, (1u64 << HEADROOM) as f64))
    }

    #[inline(always)]
    fn logarithm(self) -> Logarithm<Self> {
        let cpu = self.proof();
        let one = Self::constant(cpu, 1.0);
        let twos = self.mul(Self::constant(cpu, SQRT_2)).exponent();
        let near_one = self.mul(twos.halvings());
        // ln x = 2 (s + s³/3 + s⁵/5 + ...) for s = (x - 1) / (x + 1)
        let s = near_one.sub(one).div(near_one.add(one));
        let square = s.mul(s);
        let mut series = Self::constant(cpu, 0.0);
        const COEFFICIENTS: [f64; 10] =
            [2.0, 2.0 / 3.0, 0.4, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0, 2.0 / 15.0, 2.0 / 17.0, 2.0 / 19.0];
        for term in (0..Self::Real::LOG_TERMS).rev() {
            series = series.mul_add(square, Self::constant(cpu, COEFFICIENTS[term]));
        }
        Logarithm { twos, rest: series.mul(s) }
    }

    /// exp(x) − 1 for x of at most 0, with its full precision near 0.
    #[inline(always)]
    fn exp_m1(self) -> Self {
        /// The leading bits of ln 2, whose small multiples are exact.
        const LN_2_HEAD: f64 = 0.693_359_375;
        const LN_2_TAIL: f64 = -2.121_944_400_546_905_8e-4;
        const COEFFICIENTS: [f64; 13] = {
            let mut inverse_factorials = [1.0; 13];
            let mut term = 1;
            while term < 13 {
                inverse_factorials[term] = inverse_factorials[term - 1] / (term + 1) as f64;
                term += 1;
            }
            inverse_factorials
        };
        let cpu = self.proof();
        let x = self.max(Self::constant(cpu, -50.0));
        let rounder = Self::constant(cpu, Self::ROUNDER);
        let halvings = x.mul_add(Self::constant(cpu, -LOG2_E), rounder).sub(rounder);
        let rest = halvings.mul_add(Self::constant(cpu, LN_2_HEAD), x);
        let rest = halvings.mul_add(Self::constant(cpu, LN_2_TAIL), rest);
        let mut series = Self::constant(cpu, 0.0);
        for term in (0..Self::Real::EXP_TERMS).rev() {
            series = series.mul_add(rest, Self::constant(cpu, COEFFICIENTS[term]));
        }
        let power = halvings.halvings();
        series.mul(rest).mul_add(power, power.sub(Self::constant(cpu, 1.0)))
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        let line = [self.line()];
        let mut sum = 0.0;
        for &lane in bytemuck::cast_slice::<_, Self::Real>(&line) {
            sum += lane.into();
        }
        sum
    }
}

/// `twos` · ln 2 + `rest`. Whole `twos` add up exactly, which keeps long sums accurate in single precision.
#[derive(Clone, Copy)]
pub(super) struct Logarithm<V> {
    pub(super) twos: V,
    pub(super) rest: V,
}

impl<V: Lanes> Logarithm<V> {
    #[inline(always)]
    pub(super) fn zero(cpu: V::Proof) -> Self {
        Self { twos: V::constant(cpu, 0.0), rest: V::constant(cpu, 0.0) }
    }

    #[inline(always)]
    pub(super) fn add_weighted(&mut self, other: Self, weight: V) {
        self.twos = other.twos.mul_add(weight, self.twos);
        self.rest = other.rest.mul_add(weight, self.rest);
    }

    #[inline(always)]
    pub(super) fn sum(self) -> f64 {
        self.twos.sum() * LN_2 + self.rest.sum()
    }
}

/// Plain arrays, which the compiler vectorizes as the target allows.
#[derive(Clone, Copy)]
pub(super) struct Portable<R, const LANES: usize>([R; LANES]);

macro_rules! portable {
    ($real:ty, $lanes:literal) => {
        impl Lanes for Portable<$real, $lanes> {
            type Real = $real;
            type Proof = ();

            portable!(@each add(a, b) = a + b);
            portable!(@each sub(a, b) = a - b);
            portable!(@each mul(a, b) = a * b);
            portable!(@each div(a, b) = a / b);
            portable!(@each max(a, b) = if a > b { a } else { b });
            // Without an instruction for it, the fused form is a slow library call.
            portable!(@each mul_add(a, b, c) = if cfg!(target_arch = "aarch64") { a.mul_add(b, c) } else { a * b + c });
            portable!(@each exponent_bits(a, b) = <$real>::from_bits(a.to_bits() >> <$real>::MANTISSA_BITS | b.to_bits()));
            portable!(@each bits_as_exponent(a) = <$real>::from_bits(a.to_bits() << <$real>::MANTISSA_BITS));

            #[inline(always)]
            fn proof(self) {}

            #[inline(always)]
            fn load((): (), line: &Line) -> Self {
                Self(bytemuck::cast(*line))
            }

            #[inline(always)]
            fn line(self) -> Line {
                bytemuck::cast(self.0)
            }

            #[inline(always)]
            fn splat((): (), value: $real) -> Self {
                Self([value; $lanes])
            }

            #[inline]
            fn pick(self, line: &Line, codes: &Codes, nth: usize) -> Self {
                let mut picked = self.line();
                for (word, &code) in picked.0.iter_mut().zip(&codes.0) {
                    if nth == 0 || usize::from(code / 16) == nth {
                        *word = line.0[usize::from(code % 16)];
                    }
                }
                Self::load((), &picked)
            }
        }
    };
    (@each $name:ident($first:ident $(, $other:ident)*) = $value:expr) => {
        #[inline]
        fn $name(mut self $(, $other: Self)*) -> Self {
            for lane in 0..self.0.len() {
                let $first = self.0[lane];
                $(let $other = $other.0[lane];)*
                self.0[lane] = $value;
            }
            self
        }
    };
}
portable!(f32, 16);
portable!(f64, 8);
