//! Sankoff's vectors: a block of 16 sites has one line for each state of the node *above* the subtree.
//!
//! Where costs are asymmetric, one leaf stands for the root. The last line of a view says whether it
//! holds that leaf; if so, its branch is walked from parent to child, and the costs are transposed.

use super::lanes::{Lanes, with_lanes};
use super::{Kernel, Line};
use crate::data::Coding;
use crate::kernels::{Isa, dispatched};

const SITES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct SankoffKernel {
    isa: Isa,
    states: usize,
    /// With the parent's state in rows, and transposed.
    costs: [Vec<u32>; 2],
    weights: Vec<Line>,
}

impl SankoffKernel {
    /// Takes the square of costs, parent in rows. No site may cost 2³² or more on any tree.
    pub(crate) fn new(isa: Isa, costs: &[u32], weights: &[u32]) -> Self {
        let states = costs.len().isqrt();
        let transposed = (0..costs.len()).map(|at| costs[at % states * states + at / states]).collect();
        let mut lines = vec![Line::ZEROS; weights.len().div_ceil(SITES)];
        bytemuck::cast_slice_mut(&mut lines)[..weights.len()].copy_from_slice(weights);
        Self { isa, states, costs: [costs.to_vec(), transposed], weights: lines }
    }

    /// Writes into a zeroed view the set of states that a leaf has at a site.
    pub(crate) fn set_leaf(&self, view: &mut [Line], site: usize, set: u32) {
        let lines: &mut [[u32; SITES]] = bytemuck::cast_slice_mut(view);
        for (above, row) in self.costs[0].chunks(self.states).enumerate() {
            let allowed = (0..self.states).filter(|state| set >> state & 1 == 1);
            lines[site / SITES * self.states + above][site % SITES] = allowed.map(|to| row[to]).min().unwrap_or(0);
        }
    }

    /// Makes a zeroed view that of the root's leaf.
    pub(crate) fn set_root(&self, view: &mut [Line]) {
        view[self.width() - 1] = Line::ONES;
    }
}

/// Runs the body with the number of states, which is a constant for nucleotides so that loops unroll.
macro_rules! with_states {
    ($kernel:ident, |$states:ident| $body:block) => {
        match $kernel.states {
            4 => {
                let $states = 4;
                $body
            }
            $states => $body,
        }
    };
}

#[inline(always)]
fn join_in<V: Lanes>(cpu: V::Proof, kernel: &SankoffKernel, views: &mut [Line], numbers: [usize; 3]) {
    let [a, b, out] = numbers.map(|view| view * kernel.width());
    let last = kernel.width() - 1;
    let holds_root = views[a + last].0[0] | views[b + last].0[0];
    views[out + last].0[0] = holds_root;
    with_states!(kernel, |states| {
        let costs = &kernel.costs[usize::from(holds_root != 0)][..states * states];
        let mut sums = [V::of(cpu, Line::ZEROS); Coding::MOST_STATES];
        for block in 0..kernel.weights.len() {
            let a = &views[a + block * states..][..states];
            let b = &views[b + block * states..][..states];
            for state in 0..states {
                sums[state] = V::of(cpu, a[state]).plus(V::of(cpu, b[state]));
            }
            let out = &mut views[out + block * states..][..states];
            for above in 0..states {
                let mut least = V::of(cpu, Line::ONES);
                for state in 0..states {
                    least = least.least_halves(sums[state].plus(V::halves_of(cpu, costs[above * states + state])));
                }
                out[above] = least.line();
            }
        }
    });
}

/// The weighted sum over the sites of the least sum of some views.
#[inline(always)]
fn price_in<V: Lanes, const N: usize>(
    cpu: V::Proof,
    kernel: &SankoffKernel,
    views: &[Line],
    numbers: [usize; N],
    limit: u64,
) -> u64 {
    const BLOCKS_BETWEEN_CHECKS: usize = 16;
    let mut total = V::of(cpu, Line::ZEROS);
    with_states!(kernel, |states| {
        for (block, &weights) in kernel.weights.iter().enumerate() {
            if (block + 1) % BLOCKS_BETWEEN_CHECKS == 0 && total.sum() > limit {
                break;
            }
            let mut lines = [&views[..0]; N];
            for view in 0..N {
                lines[view] = &views[numbers[view] * kernel.width() + block * states..][..states];
            }
            let mut least = V::of(cpu, Line::ONES);
            for state in 0..states {
                let mut sum = V::of(cpu, Line::ZEROS);
                for view in 0..N {
                    sum = sum.plus(V::of(cpu, lines[view][state]));
                }
                least = least.least_halves(sum);
            }
            total = total.plus(least.dot_halves(V::of(cpu, weights)));
        }
    });
    total.sum()
}

/// Makes the third view the sum of the other two, or else their minimum.
#[inline(always)]
fn combine_in<V: Lanes, const ADDS: bool>(
    cpu: V::Proof,
    kernel: &SankoffKernel,
    views: &mut [Line],
    numbers: [usize; 3],
) {
    let [a, b, out] = numbers.map(|view| view * kernel.width());
    for line in 0..kernel.width() - 1 {
        let (a, b) = (V::of(cpu, views[a + line]), V::of(cpu, views[b + line]));
        views[out + line] = if ADDS { a.plus(b) } else { a.least_halves(b) }.line();
    }
}

dispatched! {
    counting bits;
    fn join(kernel: &SankoffKernel, views: &mut [Line], numbers: [usize; 3]) {
        with_lanes!(ISA, join_in(kernel, views, numbers));
    }
}

dispatched! {
    counting bits;
    fn price<const N: usize>(kernel: &SankoffKernel, views: &[Line], numbers: [usize; N], limit: u64) -> u64 {
        with_lanes!(ISA, price_in::<N>(kernel, views, numbers, limit))
    }
}

dispatched! {
    counting bits;
    fn combine<const ADDS: bool>(kernel: &SankoffKernel, views: &mut [Line], numbers: [usize; 3]) {
        with_lanes!(ISA, combine_in::<ADDS>(kernel, views, numbers));
    }
}

impl Kernel for SankoffKernel {
    const PRICES_WHOLE_TREE: bool = true;

    #[inline(always)]
    fn width(&self) -> usize {
        self.weights.len() * self.states + 1
    }

    fn join(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        join(self.isa, self, views, [a, b, out]);
    }

    fn join_counting(&self, views: &mut [Line], a: usize, b: usize, out: usize) -> u64 {
        self.join(views, a, b, out);
        0
    }

    fn graft(&self, views: &[Line], a: usize, b: usize, clipped: usize) -> u64 {
        price::<3>(self.isa, self, views, [a, b, clipped], u64::MAX)
    }

    fn fork(&self, views: &mut [Line], around: [usize; 3], clipped: usize, out: usize, _: u64) -> [u64; 2] {
        let [up, left, right] = around;
        self.join(views, up, left, out + 1);
        self.join(views, up, right, out);
        [self.graft(views, out, left, clipped), self.graft(views, out + 1, right, clipped)]
    }

    fn branch(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        combine::<true>(self.isa, self, views, [a, b, out]);
    }

    fn attach(&self, views: &[Line], branch: usize, clipped: usize, limit: u64) -> u64 {
        price::<2>(self.isa, self, views, [branch, clipped], limit)
    }

    fn either(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        combine::<false>(self.isa, self, views, [a, b, out]);
    }
}
