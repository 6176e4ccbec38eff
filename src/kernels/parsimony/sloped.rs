//! Fitch's sets where a site has two weights: what one more change adds to the score, and what one less takes off.
//!
//! Moving a subtree can only lose a change at the sites where it needs one now, and only gain one at the others. So
//! each clipped subtree gets weights of its own, blended from the two.

use super::fitch::{FitchKernel, Meeting};
use super::lanes::{Lanes, with_lanes};
use super::{Kernel, Line};
use crate::kernels::dispatched;

pub(crate) struct SlopedKernel {
    /// With a term for each binary digit.
    kernel: FitchKernel,
    digits: usize,
    /// Each site's weight for a gain, and for a loss.
    weights: Vec<[u32; 2]>,
    /// For each block and digit, the sites that have it in these two weights.
    masks: Vec<[Line; 2]>,
    /// For each block, the sites at which the last subtree that was clipped needs a change.
    changing: Vec<Line>,
}

impl SlopedKernel {
    /// For the sites of `sets`, with weights that are 0 at first and never above `heaviest`.
    pub(crate) fn new(sets: &FitchKernel, heaviest: u32) -> Self {
        let digits = heaviest.max(1).ilog2() as usize + 1;
        let mut kernel = FitchKernel { is_weighted: true, ..sets.clone() };
        for block in &mut kernel.blocks {
            block.terms = (0..digits).map(|digit| (Line::ZEROS, 1 << digit)).collect();
        }
        let blocks = kernel.blocks.len();
        Self {
            kernel,
            digits,
            weights: vec![[0; 2]; blocks * Line::BITS],
            masks: vec![[Line::ZEROS; 2]; blocks * digits],
            changing: vec![Line::ZEROS; blocks],
        }
    }

    pub(crate) fn set_weights(&mut self, site: usize, weights: [u32; 2]) {
        let masks = &mut self.masks[site / Line::BITS * self.digits..][..self.digits];
        let before = std::mem::replace(&mut self.weights[site], weights);
        for side in 0..2 {
            let mut differing = before[side] ^ weights[side];
            while differing != 0 {
                masks[differing.trailing_zeros() as usize][side].flip(site % Line::BITS);
                differing &= differing - 1;
            }
        }
    }

    /// The kernel that prices the moves of `clipped` away from the branch between `a` and `b`.
    #[inline]
    pub(crate) fn clipping(&mut self, views: &[Line], [a, b, clipped]: [usize; 3]) -> &FitchKernel {
        clip(self.kernel.isa, self, views, [a, b, clipped]);
        &self.kernel
    }

    /// For each block, the sites at which the subtree of the last [`Self::clipping`] needs a change.
    pub(crate) fn changing(&self) -> &[Line] {
        &self.changing
    }
}

#[inline(always)]
fn clip_in<V: Lanes>(cpu: V::Proof, sloped: &mut SlopedKernel, views: &[Line], [a, b, clipped]: [usize; 3]) {
    let width = sloped.kernel.width();
    let masks = sloped.masks.chunks_exact(sloped.digits);
    let mut first = 0;
    for ((block, masks), changing) in sloped.kernel.blocks.iter_mut().zip(masks).zip(&mut sloped.changing) {
        let mut meeting = Meeting::<V>::new(cpu);
        for line in first..first + block.states {
            let of = |view: usize| views[view * width + line];
            meeting.add(V::of(cpu, of(a)), V::of(cpu, of(b)), V::of(cpu, of(clipped)));
        }
        let free = meeting.sites();
        *changing = V::of(cpu, Line::ONES).without(free).line();
        for ((mask, _), &[gain, loss]) in block.terms.iter_mut().zip(masks) {
            *mask = V::of(cpu, gain).and(free).or(V::of(cpu, loss).without(free)).line();
        }
        first += block.states;
    }
}

dispatched! {
    counting bits;
    fn clip(sloped: &mut SlopedKernel, views: &[Line], numbers: [usize; 3]) {
        with_lanes!(ISA, clip_in(sloped, views, numbers));
    }
}
