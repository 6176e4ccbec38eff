//! Sankoff's vectors: a block of 16 sites has one line for each state of the node *above* the subtree.
//!
//! Where costs are asymmetric, one leaf stands for the root. The last line of a view says whether it
//! holds that leaf; if so, its branch is walked from parent to child, and the costs are transposed.

use super::{Kernel, Line};
use crate::data::Coding;
use crate::kernels::{Isa, dispatched};

const SITES: usize = 16;
type Costs = [u32; SITES];

#[derive(Clone, Debug)]
pub(crate) struct SankoffKernel {
    isa: Isa,
    states: usize,
    /// With the parent's state in rows, and transposed.
    costs: [Vec<u32>; 2],
    weights: Vec<Costs>,
}

impl SankoffKernel {
    /// Takes the square of costs, parent in rows. No site may cost 2³² or more on any tree.
    pub(crate) fn new(isa: Isa, costs: &[u32], weights: &[u32]) -> Self {
        let states = costs.len().isqrt();
        let transposed = (0..costs.len()).map(|at| costs[at % states * states + at / states]).collect();
        let padded = |chunk: &[u32]| std::array::from_fn(|site| chunk.get(site).copied().unwrap_or(0));
        Self { isa, states, costs: [costs.to_vec(), transposed], weights: weights.chunks(SITES).map(padded).collect() }
    }

    /// Writes into a zeroed view the set of states that a leaf has at a site.
    pub(crate) fn set_leaf(&self, view: &mut [Line], site: usize, set: u32) {
        let lines: &mut [Costs] = bytemuck::cast_slice_mut(view);
        for (above, row) in self.costs[0].chunks(self.states).enumerate() {
            let allowed = (0..self.states).filter(|state| set >> state & 1 == 1);
            lines[site / SITES * self.states + above][site % SITES] = allowed.map(|to| row[to]).min().unwrap_or(0);
        }
    }

    /// Makes a zeroed view that of the root's leaf.
    pub(crate) fn set_root(&self, view: &mut [Line]) {
        view[self.width() - 1] = Line::ONES;
    }

    fn combine(&self, views: &mut [Line], numbers: [usize; 3], combine: impl Fn(u32, u32) -> u32) {
        let [a, b, out] = numbers.map(|view| view * self.width());
        let lines: &mut [Costs] = bytemuck::cast_slice_mut(views);
        for line in 0..self.width() - 1 {
            lines[out + line] = zip(lines[a + line], lines[b + line], &combine);
        }
    }
}

#[inline(always)]
fn zip(mut a: Costs, b: Costs, combine: impl Fn(u32, u32) -> u32) -> Costs {
    for site in 0..SITES {
        a[site] = combine(a[site], b[site]);
    }
    a
}

dispatched! {
    fn join(kernel: &SankoffKernel, lines: &mut [Costs], a: usize, b: usize, out: usize) {
        let (states, last) = (kernel.states, kernel.width() - 1);
        let holds_root = lines[a + last][0] | lines[b + last][0];
        lines[out + last][0] = holds_root;
        let costs = &kernel.costs[usize::from(holds_root != 0)];
        let mut sums = [[0; SITES]; Coding::MOST_STATES];
        for at in (0..last).step_by(states) {
            for state in 0..states {
                sums[state] = zip(lines[a + at + state], lines[b + at + state], u32::wrapping_add);
            }
            for (above, row) in costs.chunks_exact(states).enumerate() {
                let mut least = [u32::MAX; SITES];
                for (&sum, &cost) in sums.iter().zip(row) {
                    least = zip(least, sum, |least, sum| least.min(sum.wrapping_add(cost)));
                }
                lines[out + at + above] = least;
            }
        }
    }
}

dispatched! {
    /// The weighted sum over the sites of the least sum of some views.
    fn price<const N: usize>(kernel: &SankoffKernel, lines: &[Costs], starts: [usize; N], limit: u64) -> u64 {
        const BLOCKS_BETWEEN_CHECKS: usize = 16;
        let mut totals = [0u64; SITES];
        for (block, weights) in kernel.weights.iter().enumerate() {
            if block % BLOCKS_BETWEEN_CHECKS == BLOCKS_BETWEEN_CHECKS - 1 && totals.iter().sum::<u64>() > limit {
                break;
            }
            let mut least = [u32::MAX; SITES];
            for line in block * kernel.states..(block + 1) * kernel.states {
                let mut sum = [0; SITES];
                for start in starts {
                    sum = zip(sum, lines[start + line], u32::wrapping_add);
                }
                least = zip(least, sum, u32::min);
            }
            for site in 0..SITES {
                totals[site] = totals[site].wrapping_add(u64::from(least[site]) * u64::from(weights[site]));
            }
        }
        totals.iter().sum()
    }
}

impl Kernel for SankoffKernel {
    const PRICES_WHOLE_TREE: bool = true;

    #[inline(always)]
    fn width(&self) -> usize {
        self.weights.len() * self.states + 1
    }

    fn join(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        let width = self.width();
        join(self.isa, self, bytemuck::cast_slice_mut(views), a * width, b * width, out * width);
    }

    fn join_counting(&self, views: &mut [Line], a: usize, b: usize, out: usize) -> u64 {
        self.join(views, a, b, out);
        0
    }

    fn graft(&self, views: &[Line], a: usize, b: usize, clipped: usize) -> u64 {
        price::<3>(self.isa, self, bytemuck::cast_slice(views), [a, b, clipped].map(|view| view * self.width()), !0)
    }

    fn fork(&self, views: &mut [Line], around: [usize; 3], clipped: usize, out: usize, _: u64) -> [u64; 2] {
        let [up, left, right] = around;
        self.join(views, up, left, out + 1);
        self.join(views, up, right, out);
        [self.graft(views, out, left, clipped), self.graft(views, out + 1, right, clipped)]
    }

    fn branch(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        self.combine(views, [a, b, out], u32::wrapping_add);
    }

    fn attach(&self, views: &[Line], branch: usize, clipped: usize, limit: u64) -> u64 {
        let starts = [branch, clipped].map(|view| view * self.width());
        price::<2>(self.isa, self, bytemuck::cast_slice(views), starts, limit)
    }

    fn either(&self, views: &mut [Line], a: usize, b: usize, out: usize) {
        self.combine(views, [a, b, out], u32::min);
    }
}
