//! Fitch's sets for the sites that they suit, and after them in each view Sankoff's vectors for the others.

use std::sync::Arc;

use super::costs::CostBlocks;
use super::fitch::FitchKernel;
use super::sankoff::SankoffKernel;
use super::{Kernel, Line};
use crate::kernels::Isa;

#[derive(Clone, Debug)]
pub(crate) struct MixedKernel {
    sets: FitchKernel,
    vectors: SankoffKernel,
    sliced_sites: usize,
}

impl MixedKernel {
    /// Takes the sets as [`FitchKernel::new`] does, and the vectors' sites with their weights.
    pub(crate) fn new(isa: Isa, sliced: (&[usize], &[u32]), (sites, weights): (CostBlocks, &[u32])) -> Self {
        let sets = FitchKernel::new(isa, sliced.0, sliced.1);
        let vectors = SankoffKernel::new(isa, Arc::new(sites), sets.width(), weights);
        Self { sets: sets.in_views_of(vectors.width()), vectors, sliced_sites: sliced.1.len() }
    }

    /// The lines of a view that hold the sets.
    pub(crate) fn sliced_lines(&self) -> usize {
        self.width() - self.vectors.sites.lines() - 1
    }

    /// Writes a leaf's vectors, given the states that it may have at each of their sites.
    pub(crate) fn set_leaf(&self, view: &mut [Line], set_at: impl Fn(usize) -> u32) {
        self.vectors.sites.write_leaf(&mut view[self.sliced_lines()..], set_at);
        view[self.width() - 1] = Line::ZEROS;
    }

    /// Writes the vectors of the root's leaf.
    pub(crate) fn set_root(&self, view: &mut [Line]) {
        view[self.sliced_lines()..].fill(Line::ZEROS);
        view[self.width() - 1] = Line::ONES;
    }
}

impl Kernel for MixedKernel {
    const HAS_VECTORS: bool = true;

    #[inline]
    fn width(&self) -> usize {
        self.vectors.width()
    }

    fn reweighted(&self, weights: &[u32]) -> Self {
        let (sliced, others) = weights.split_at(self.sliced_sites);
        Self { sets: self.sets.reweighted(sliced), vectors: self.vectors.reweighted(others), ..*self }
    }

    fn join(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        self.sets.join(views, a, b, out);
        self.vectors.join(views, [a, b, out]);
    }

    fn join_counting(&self, views: &mut [Line], a: usize, b: usize, out: usize) -> u64 {
        self.vectors.join(views, [a, b, out]);
        self.sets.join_counting(views, a, b, out)
    }

    fn graft(&self, views: &[Line], a: usize, b: usize, clipped: usize) -> u64 {
        self.sets.graft(views, a, b, clipped) + self.vectors.graft(views, [a, b, clipped])
    }

    fn fork(&self, views: &mut [Line], around: [usize; 3], clipped: usize, out: usize, limit: u64) -> [u64; 2] {
        let [up, left, right] = around;
        let [on_left, on_right] = self.sets.fork(views, around, clipped, out, limit);
        self.vectors.join(views, [up, left, out + 1]);
        self.vectors.join(views, [up, right, out]);
        [
            on_left + self.vectors.graft(views, [out, left, clipped]),
            on_right + self.vectors.graft(views, [out + 1, right, clipped]),
        ]
    }

    fn branch(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        self.sets.branch(views, a, b, out);
        self.vectors.add(views, [a, b, out]);
    }

    fn attach(&self, views: &[Line], branch: usize, clipped: usize, limit: u64) -> u64 {
        let price = self.sets.attach(views, branch, clipped, limit);
        price + self.vectors.attach(views, [branch, clipped], limit.saturating_sub(price))
    }

    fn either(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        self.sets.either(views, a, b, out);
        self.vectors.either(views, [a, b, out]);
    }

    fn meet(&self, views: &[Line], around: [usize; 3]) -> u64 {
        self.sets.meet(views, around) + self.priced_whole(views, around)
    }

    fn priced_whole(&self, views: &[Line], around: [usize; 3]) -> u64 {
        self.vectors.graft(views, around)
    }
}
