//! Parsimony on many sites at once.
//!
//! A *view* sums up a subtree as seen from the node above it. Views are equally long runs of
//! [`Line`]s in one buffer, and the kernels take their numbers.

mod costs;
mod fitch;
mod lanes;
mod mixed;
mod sankoff;
mod sloped;
mod vectors;

pub(crate) use costs::{CostBlocks, CostShape, ImpliedFit, SiteCosts};
pub(crate) use fitch::FitchKernel;
pub(crate) use mixed::MixedKernel;
pub(crate) use sloped::SlopedKernel;

/// One cache line: a bit for each of 512 sites, or a cost for each of 16 or 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(64))]
pub(crate) struct Line(pub(crate) [u64; 8]);

// SAFETY: eight integers fill the 64 bytes, so there is no padding and any bits are valid.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Line {}

impl Line {
    pub(crate) const BITS: usize = 512;
    pub(crate) const ZEROS: Self = Self([0; 8]);
    pub(crate) const ONES: Self = Self([u64::MAX; 8]);

    #[inline]
    pub(crate) fn has(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn flip(&mut self, bit: usize) {
        self.0[bit / 64] ^= 1 << (bit % 64);
    }
}

/// The arithmetic of one kind of parsimony.
///
/// The *price* of hanging a subtree on a branch is the score of the resulting tree, less an amount
/// that is the same for all ways to connect the two parts. A kernel may stop counting at any
/// number above `limit`.
pub(crate) trait Kernel: Clone + Sync + 'static {
    /// Whether some sites have Sankoff's vectors. A price holds the whole score of those, and for the others
    /// what the connection adds to the two parts.
    const HAS_VECTORS: bool;

    /// The lines in one view.
    fn width(&self) -> usize;

    /// For the same sites with other weights.
    fn reweighted(&self, weights: &[u32]) -> Self;

    /// Makes `out` the view of a node with the children `a` and `b`.
    fn join(&self, views: &mut [Line], a: usize, b: usize, out: usize);

    /// As [`Self::join`], giving the part of the score that the new view no longer holds.
    fn join_counting(&self, views: &mut [Line], a: usize, b: usize, out: usize) -> u64;

    /// The price of `clipped` on the branch between `a` and `b`.
    fn graft(&self, views: &[Line], a: usize, b: usize, clipped: usize) -> u64;

    /// Steps down through a node whose neighbors are `[up, left, right]`. `out` and `out + 1` become
    /// the views from above of `left` and `right`; `out` may be `up`. Gives the prices of `clipped`
    /// on their branches. If both exceed `limit`, the views may be left unfinished.
    fn fork(&self, views: &mut [Line], around: [usize; 3], clipped: usize, out: usize, limit: u64) -> [u64; 2];

    /// Makes `out` stand for the branch between `a` and `b`, for [`Self::attach`].
    fn branch(&self, views: &mut [Line], a: usize, b: usize, out: usize);

    /// The price of `clipped` on a prepared branch.
    fn attach(&self, views: &[Line], branch: usize, clipped: usize, limit: u64) -> u64;

    /// Makes `out` a branch on which no price is higher than on `a` or on `b`.
    fn either(&self, views: &mut [Line], a: usize, b: usize, out: usize);

    /// The part of the score that three views meeting at a node still hold.
    fn meet(&self, views: &[Line], around: [usize; 3]) -> u64;

    /// The part of a tree's score that prices on its branches include, from the views that meet at a node.
    fn priced_whole(&self, views: &[Line], around: [usize; 3]) -> u64;
}
