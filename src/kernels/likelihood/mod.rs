//! Felsenstein's pruning with one site pattern in each lane of a vector.
//!
//! Patterns come in blocks of one [`Line`]'s lanes. For each block and rate category, a partial vector
//! has a line for each state and then a line of powers of two that scale them. Categories are scaled
//! apart, since in a large tree one that is negligible in a subtree can prevail in the whole.

mod lanes;
mod logarithms;
mod pruning;
mod resampled;
mod slopes;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::Range;

use lanes::{Lanes, Portable};
pub(crate) use logarithms::Form;
pub(crate) use resampled::resampled_sums;

use super::Isa;

/// 16 single or 8 double numbers, as the [`Precision`] says.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Line([u32; 16]);

// SAFETY: a line is 64 bytes of integers with no padding, so every bit pattern is valid.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Line {}

/// A leaf's characters in one block: for each 32-bit word of a line, the word of a table to take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Codes([u16; 16]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Single,
    Double,
}

impl Precision {
    pub(crate) fn lanes(self) -> usize {
        match self {
            Self::Single => 16,
            Self::Double => 8,
        }
    }

    #[inline]
    pub(crate) fn get(self, lines: &[Line], position: usize) -> f64 {
        match self {
            Self::Single => bytemuck::cast_slice::<_, f32>(lines)[position].into(),
            Self::Double => bytemuck::cast_slice(lines)[position],
        }
    }

    #[inline]
    pub(crate) fn set(self, lines: &mut [Line], position: usize, value: f64) {
        match self {
            Self::Single => bytemuck::cast_slice_mut(lines)[position] = value as f32,
            Self::Double => bytemuck::cast_slice_mut(lines)[position] = value,
        }
    }

    /// `value(0)` to `value(count - 1)`, followed by zeros to the end of the line.
    pub(crate) fn pack(self, count: usize, value: impl Fn(usize) -> f64) -> Vec<Line> {
        let mut lines = vec![Line::default(); count.div_ceil(self.lanes())];
        (0..count).for_each(|position| self.set(&mut lines, position, value(position)));
        lines
    }

    /// Up to a block of codes, followed by code 0.
    pub(crate) fn codes(self, codes: &[u8]) -> Codes {
        let code = |lane: usize| codes.get(lane).map_or(0, |&code| u16::from(code));
        Codes(std::array::from_fn(|word| match self {
            Self::Single => code(word),
            Self::Double => 2 * code(word / 2) + word as u16 % 2,
        }))
    }
}

/// What a node receives from one neighbour.
#[derive(Clone, Copy)]
pub(crate) enum Side<'a> {
    /// A leaf, whose few possible messages are looked up. For each category, `table` has a line for
    /// each state with one lane for each code, and as many further such sets as the codes need.
    Tip { codes: &'a [Codes], table: &'a [Line] },
    /// A partial vector times a matrix for each category. Each starts a line, and is stored by columns.
    Inner { partial: &'a [Line], matrices: &'a [Line] },
    /// A partial vector as it is.
    Ready { partial: &'a [Line] },
}

/// What turns the messages that meet at a node into a log-likelihood.
#[derive(Clone, Copy)]
pub(crate) struct Root<'a> {
    /// For each category, its chance times each state's frequency.
    pub(crate) shares: &'a [Line],
    /// How often each pattern occurs.
    pub(crate) weights: &'a [Line],
    /// Empty, or for each block the chance of an invariable site with each pattern, and the least
    /// scale of the sum: 0 where that chance is positive, else [`Root::NO_LEAST_SCALE`].
    pub(crate) invariant: &'a [[Line; 2]],
}

impl Root<'_> {
    pub(crate) const NO_LEAST_SCALE: f64 = -1e30;

    pub(crate) fn within(self, blocks: Range<usize>) -> Self {
        let invariant = self.invariant.get(blocks.clone()).unwrap_or_default();
        Self { weights: &self.weights[blocks], invariant, ..self }
    }
}

/// The layout of vectors and tables. Its methods are the kernels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    isa: Isa,
    pub(crate) precision: Precision,
    /// The number of states, rounded up to one that has kernels.
    pub(crate) width: usize,
    pub(crate) categories: usize,
}

impl Layout {
    pub(crate) fn new(isa: Isa, precision: Precision, states: usize, categories: usize) -> Self {
        let width = [2, 4, 8, 20].into_iter().find(|&width| width >= states).unwrap_or(32);
        Self { isa, precision, width, categories }
    }

    /// The lines of one block of a partial vector.
    pub(crate) fn block_lines(self) -> usize {
        self.categories * (self.width + 1)
    }

    /// The lines of one block of what [`Self::spectrum`] writes.
    pub(crate) fn spectrum_lines(self) -> usize {
        1 + self.categories * (self.width - 1)
    }

    /// An entry of a partial vector, and the power of two that scales it.
    pub(crate) fn entry(self, partial: &[Line], pattern: usize, category: usize, state: usize) -> (f64, f64) {
        let lanes = self.precision.lanes();
        let cell = &partial[pattern / lanes * self.block_lines() + category * (self.width + 1)..];
        let read = |line: usize| self.precision.get(cell, line * lanes + pattern % lanes);
        (read(state), read(self.width))
    }

    /// The part of a side that covers some blocks.
    pub(crate) fn within<'a>(self, side: Side<'a>, blocks: Range<usize>) -> Side<'a> {
        let lines = blocks.start * self.block_lines()..blocks.end * self.block_lines();
        match side {
            Side::Tip { codes, table } => Side::Tip { codes: &codes[blocks], table },
            Side::Inner { partial, matrices } => Side::Inner { partial: &partial[lines], matrices },
            Side::Ready { partial } => Side::Ready { partial: &partial[lines] },
        }
    }

    fn launch<K: Kernel>(self, kernel: K) -> K::Output {
        match self.width {
            2 => self.launch_for::<K, 2>(kernel),
            4 => self.launch_for::<K, 4>(kernel),
            8 => self.launch_for::<K, 8>(kernel),
            20 => self.launch_for::<K, 20>(kernel),
            _ => self.launch_for::<K, 32>(kernel),
        }
    }

    fn launch_for<K: Kernel, const WIDTH: usize>(self, kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = self.isa.avx512() {
            return x86::with_avx512::<K, WIDTH>(cpu, self, kernel);
        } else if let Some(cpu) = self.isa.avx2() {
            return x86::with_avx2::<K, WIDTH>(cpu, self, kernel);
        }
        match self.precision {
            Precision::Single => kernel.run::<Portable<f32, 16>, WIDTH>((), self.categories),
            Precision::Double => kernel.run::<Portable<f64, 8>, WIDTH>((), self.categories),
        }
    }
}

/// A loop that is compiled for each instruction set, precision and width. `run` and all that it calls
/// must be `#[inline(always)]`, and so use no closures.
trait Kernel {
    type Output;

    fn run<V: Lanes, const WIDTH: usize>(self, cpu: V::Proof, categories: usize) -> Self::Output;
}
