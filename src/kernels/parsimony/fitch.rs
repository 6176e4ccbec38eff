//! Fitch's sets, bit-sliced: a block of 512 sites has one line for each state.

use super::lanes::{Lanes, with_lanes};
use super::{Kernel, Line};
use crate::kernels::{Isa, dispatched};

/// Adding up the lanes to compare with a limit is worth it only once in this many blocks.
const BLOCKS_BETWEEN_CHECKS: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) states: usize,
    /// A change costs the sum of the weights whose masks hold its site.
    pub(super) terms: Vec<(Line, u32)>,
}

#[derive(Clone, Debug)]
pub(crate) struct FitchKernel {
    pub(super) isa: Isa,
    pub(super) blocks: Vec<Block>,
    /// The lines of a view, the first of which are those of the blocks.
    pub(super) width: usize,
    pub(super) is_weighted: bool,
}

impl FitchKernel {
    /// Takes the number of states in each block, and the weight of each site in order.
    pub(crate) fn new(isa: Isa, states: &[usize], weights: &[u32]) -> Self {
        let mut chunks = weights.chunks(Line::BITS);
        let blocks = states.iter().map(|&states| Block { states, terms: terms(chunks.next().unwrap_or_default()) });
        let is_weighted = weights.iter().any(|&weight| weight != 1);
        Self { isa, blocks: blocks.collect(), width: states.iter().sum(), is_weighted }
    }

    /// For views that have further lines after the sets.
    pub(super) fn in_views_of(self, width: usize) -> Self {
        Self { width: width.max(self.width), ..self }
    }

    /// Where each of these views starts. Panics unless all lie within `length` lines.
    #[inline(always)]
    fn starts<const N: usize>(&self, length: usize, mut views: [usize; N]) -> [usize; N] {
        let last = views.iter().fold(0, |last, &view| last.max(view));
        assert!((last as u128 + 1) * self.width as u128 <= length as u128, "a view lies outside the buffer");
        // `map` is not always inlined, which here would cost as much as the kernel.
        for view in &mut views {
            *view *= self.width;
        }
        views
    }
}

/// One term for each distinct weight or for each binary digit, whichever are fewer.
fn terms(weights: &[u32]) -> Vec<(Line, u32)> {
    let term = |weight: u32, holds: &dyn Fn(u32) -> bool| {
        let mut mask = Line::ZEROS;
        (0..weights.len()).filter(|&site| holds(weights[site])).for_each(|site| mask.flip(site));
        (mask, weight)
    };
    let mut distinct = weights.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let digits = distinct.iter().fold(0, |digits, weight| digits | weight);
    if distinct.len() <= digits.count_ones() as usize {
        return distinct.into_iter().map(|weight| term(weight, &|other| other == weight)).collect();
    }
    let powers = (0..u32::BITS).map(|digit| 1 << digit).filter(|power| digits & power != 0);
    powers.map(|power| term(power, &|weight| weight & power != 0)).collect()
}

/// Runs the body for each block, with `$at` its first line. The usual numbers of states become
/// constants, so that the loops over them unroll.
macro_rules! each_block {
    ($kernel:ident, |$block:ident, $at:ident, $states:ident| $body:block $(, until $enough:expr)?) => {
        let mut $at = 0;
        for (_index, $block) in $kernel.blocks.iter().enumerate() {
            $(if _index > 0 && _index % BLOCKS_BETWEEN_CHECKS == 0 && $enough {
                break;
            })?
            match $block.states {
                2 => { let $states = 2; $body }
                3 => { let $states = 3; $body }
                4 => { let $states = 4; $body }
                $states => $body,
            }
            $at += $block.states;
        }
    };
}

/// For a line of a view that [`FitchKernel::starts`] has checked.
#[inline(always)]
fn load<V: Lanes>(cpu: V::Proof, views: &[Line], line: usize) -> V {
    debug_assert!(line < views.len());
    // SAFETY: the blocks' states add up to at most the width of a view, and the whole view is in the buffer.
    V::of(cpu, unsafe { *views.get_unchecked(line) })
}

#[inline(always)]
fn store<V: Lanes>(views: &mut [Line], line: usize, lanes: V) {
    debug_assert!(line < views.len());
    // SAFETY: as in `load`.
    unsafe { *views.get_unchecked_mut(line) = lanes.line() }
}

/// The sites at which two sets share a state.
#[inline(always)]
fn overlap<V: Lanes>(cpu: V::Proof, views: &[Line], a: usize, b: usize, states: usize) -> V {
    let mut shared = V::of(cpu, Line::ZEROS);
    for state in 0..states {
        shared = shared.or(load::<V>(cpu, views, a + state).and(load(cpu, views, b + state)));
    }
    shared
}

/// The intersection at the sites of `shared`, and the union elsewhere.
#[inline(always)]
fn merged<V: Lanes>(a: V, b: V, shared: V) -> V {
    a.and(b).or(a.or(b).without(shared))
}

/// `total` plus the weights of the sites outside `free`.
#[inline(always)]
fn charged<V: Lanes>(total: V, free: V, block: &Block, is_weighted: bool) -> V {
    let cpu = total.proof();
    if !is_weighted {
        return total.plus(V::of(cpu, Line::ONES).without(free).counts());
    }
    let mut total = total;
    for &(mask, weight) in &block.terms {
        total = total.plus(V::of(cpu, mask).without(free).counts().times(weight));
    }
    total
}

/// Finds, state by state, the sites at which a set meets the merger of two others.
#[derive(Clone, Copy)]
pub(super) struct Meeting<V> {
    in_both: V,
    in_all: V,
    in_two: V,
}

impl<V: Lanes> Meeting<V> {
    #[inline(always)]
    pub(super) fn new(cpu: V::Proof) -> Self {
        let none = V::of(cpu, Line::ZEROS);
        Self { in_both: none, in_all: none, in_two: none }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, a: V, b: V, clipped: V) {
        self.in_both = self.in_both.or(a.and(b));
        self.in_all = self.in_all.or(a.and(b).and(clipped));
        self.in_two = self.in_two.or(a.or(b).and(clipped));
    }

    #[inline(always)]
    pub(super) fn sites(self) -> V {
        self.in_all.or(self.in_two.without(self.in_both))
    }
}

#[inline(always)]
fn join_in<V: Lanes, const COUNTS: bool>(
    cpu: V::Proof,
    kernel: &FitchKernel,
    views: &mut [Line],
    numbers: [usize; 3],
) -> u64 {
    let [a, b, out] = kernel.starts(views.len(), numbers);
    let mut total = V::of(cpu, Line::ZEROS);
    each_block!(kernel, |block, at, states| {
        let shared: V = overlap(cpu, views, a + at, b + at, states);
        for state in 0..states {
            let line = at + state;
            store(views, out + line, merged(load(cpu, views, a + line), load(cpu, views, b + line), shared));
        }
        if COUNTS {
            total = charged(total, shared, block, kernel.is_weighted);
        }
    });
    if COUNTS { total.sum() } else { 0 }
}

#[inline(always)]
fn graft_in<V: Lanes>(cpu: V::Proof, kernel: &FitchKernel, views: &[Line], numbers: [usize; 3]) -> u64 {
    let [a, b, clipped] = kernel.starts(views.len(), numbers);
    let mut total = V::of(cpu, Line::ZEROS);
    each_block!(kernel, |block, at, states| {
        let mut meeting = Meeting::<V>::new(cpu);
        for state in 0..states {
            let line = at + state;
            meeting.add(load(cpu, views, a + line), load(cpu, views, b + line), load(cpu, views, clipped + line));
        }
        total = charged(total, meeting.sites(), block, kernel.is_weighted);
    });
    total.sum()
}

#[inline(always)]
fn fork_in<V: Lanes>(
    cpu: V::Proof,
    kernel: &FitchKernel,
    views: &mut [Line],
    numbers: [usize; 6],
    limit: u64,
) -> [u64; 2] {
    let [up, left, right, clipped, above_left, above_right] = kernel.starts(views.len(), numbers);
    let mut totals = [V::of(cpu, Line::ZEROS); 2];
    each_block!(kernel, |block, at, states| {
        let with_right: V = overlap(cpu, views, up + at, right + at, states);
        let with_left: V = overlap(cpu, views, up + at, left + at, states);
        let mut meetings = [Meeting::<V>::new(cpu); 2];
        for state in 0..states {
            let line = at + state;
            let up = load::<V>(cpu, views, up + line);
            let clipped = load::<V>(cpu, views, clipped + line);
            let left = load::<V>(cpu, views, left + line);
            let right = load::<V>(cpu, views, right + line);
            let above = [merged(up, right, with_right), merged(up, left, with_left)];
            store(views, above_left + line, above[0]);
            store(views, above_right + line, above[1]);
            meetings[0].add(above[0], left, clipped);
            meetings[1].add(above[1], right, clipped);
        }
        totals[0] = charged(totals[0], meetings[0].sites(), block, kernel.is_weighted);
        totals[1] = charged(totals[1], meetings[1].sites(), block, kernel.is_weighted);
    }, until totals[0].sum().min(totals[1].sum()) > limit);
    [totals[0].sum(), totals[1].sum()]
}

#[inline(always)]
fn attach_in<V: Lanes>(cpu: V::Proof, kernel: &FitchKernel, views: &[Line], numbers: [usize; 2], limit: u64) -> u64 {
    let [branch, clipped] = kernel.starts(views.len(), numbers);
    let mut total = V::of(cpu, Line::ZEROS);
    each_block!(kernel, |block, at, states| {
        total = charged(total, overlap(cpu, views, branch + at, clipped + at, states), block, kernel.is_weighted);
    }, until total.sum() > limit);
    total.sum()
}

dispatched! {
    counting bits;
    fn join<const COUNTS: bool>(kernel: &FitchKernel, views: &mut [Line], a: usize, b: usize, out: usize) -> u64 {
        with_lanes!(ISA, join_in::<COUNTS>(kernel, views, [a, b, out]))
    }
}

dispatched! {
    counting bits;
    fn graft(kernel: &FitchKernel, views: &[Line], a: usize, b: usize, clipped: usize) -> u64 {
        with_lanes!(ISA, graft_in(kernel, views, [a, b, clipped]))
    }
}

dispatched! {
    counting bits;
    fn fork(kernel: &FitchKernel, views: &mut [Line], numbers: [usize; 6], limit: u64) -> (u64, u64) {
        with_lanes!(ISA, fork_in(kernel, views, numbers, limit)).into()
    }
}

dispatched! {
    counting bits;
    fn attach(kernel: &FitchKernel, views: &[Line], branch: usize, clipped: usize, limit: u64) -> u64 {
        with_lanes!(ISA, attach_in(kernel, views, [branch, clipped], limit))
    }
}

impl Kernel for FitchKernel {
    const HAS_VECTORS: bool = false;

    #[inline]
    fn width(&self) -> usize {
        self.width
    }

    fn reweighted(&self, weights: &[u32]) -> Self {
        let states: Vec<usize> = self.blocks.iter().map(|block| block.states).collect();
        Self::new(self.isa, &states, weights).in_views_of(self.width)
    }

    #[inline]
    fn join(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        join::<false>(self.isa, self, views, a, b, out);
    }

    #[inline]
    fn join_counting(&self, views: &mut [Line], a: usize, b: usize, out: usize) -> u64 {
        join::<true>(self.isa, self, views, a, b, out)
    }

    #[inline]
    fn graft(&self, views: &[Line], a: usize, b: usize, clipped: usize) -> u64 {
        graft(self.isa, self, views, a, b, clipped)
    }

    #[inline]
    fn fork(&self, views: &mut [Line], around: [usize; 3], clipped: usize, out: usize, limit: u64) -> [u64; 2] {
        let [up, left, right] = around;
        fork(self.isa, self, views, [up, left, right, clipped, out, out + 1], limit).into()
    }

    #[inline]
    fn branch(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        self.join(views, a, b, out);
    }

    #[inline]
    fn attach(&self, views: &[Line], branch: usize, clipped: usize, limit: u64) -> u64 {
        attach(self.isa, self, views, branch, clipped, limit)
    }

    fn either(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        let [a, b, out] = self.starts(views.len(), [a, b, out]);
        for line in 0..self.blocks.iter().map(|block| block.states).sum() {
            views[out + line] = views[a + line].or(views[b + line]);
        }
    }

    fn meet(&self, views: &[Line], [a, b, c]: [usize; 3]) -> u64 {
        self.graft(views, a, b, c) + self.attach(views, a, b, u64::MAX)
    }

    fn priced_whole(&self, _: &[Line], _: [usize; 3]) -> u64 {
        0
    }
}
