//! Sankoff's vectors: a block of sites has one line for each state of the node *above* the subtree.
//!
//! A block has 32 sites where scores fit into 16 bits, and else 16. Each site has costs of its own.
//!
//! Where costs are asymmetric, one leaf stands for the root. The last line of a view says whether it
//! holds that leaf; if so, its branch is walked from parent to child, and the costs are transposed.

use std::sync::Arc;

use super::Line;
use super::costs::{Block, CostBlocks};
use super::lanes::{Lanes, with_lanes};
use super::vectors::{join_block, least_sum, weighed};
use crate::data::Coding;
use crate::kernels::{Isa, dispatched};

/// Its prices are the whole score of its sites.
#[derive(Clone, Debug)]
pub(super) struct SankoffKernel {
    isa: Isa,
    pub(super) sites: Arc<CostBlocks>,
    /// Its lines are those of a view from `start` on.
    start: usize,
    width: usize,
    weights: Vec<[Line; 2]>,
}

impl SankoffKernel {
    pub(super) fn new(isa: Isa, sites: Arc<CostBlocks>, start: usize, weights: &[u32]) -> Self {
        Self { isa, start, width: start + sites.lines() + 1, weights: sites.by_halves(weights), sites }
    }

    pub(super) fn reweighted(&self, weights: &[u32]) -> Self {
        Self::new(self.isa, self.sites.clone(), self.start, weights)
    }

    #[inline(always)]
    pub(super) fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn first_line(&self, view: usize) -> usize {
        view * self.width + self.start
    }

    pub(super) fn join(&self, views: &mut [Line], numbers: [usize; 3]) {
        match self.sites.is_narrow {
            true => join::<true>(self.isa, self, views, numbers),
            false => join::<false>(self.isa, self, views, numbers),
        }
    }

    /// The score of the tree in which three views meet.
    pub(super) fn graft(&self, views: &[Line], numbers: [usize; 3]) -> u64 {
        match self.sites.is_narrow {
            true => graft::<true>(self.isa, self, views, numbers),
            false => graft::<false>(self.isa, self, views, numbers),
        }
    }

    pub(super) fn attach(&self, views: &[Line], numbers: [usize; 2], limit: u64) -> u64 {
        match self.sites.is_narrow {
            true => attach::<true>(self.isa, self, views, numbers, limit),
            false => attach::<false>(self.isa, self, views, numbers, limit),
        }
    }

    /// Makes the third view the sum of the other two.
    pub(super) fn add(&self, views: &mut [Line], numbers: [usize; 3]) {
        combine::<true>(self.isa, self, views, numbers);
    }

    /// Makes the third view the minimum of the other two.
    pub(super) fn either(&self, views: &mut [Line], numbers: [usize; 3]) {
        combine::<false>(self.isa, self, views, numbers);
    }
}

/// Runs the body with a block's number of states. The usual ones become constants, so that loops unroll.
macro_rules! with_states {
    ($block:ident, |$states:ident| $body:expr) => {
        match $block.states {
            2 => {
                let $states = 2;
                $body
            }
            3 => {
                let $states = 3;
                $body
            }
            4 => {
                let $states = 4;
                $body
            }
            $states => $body,
        }
    };
}

#[inline(always)]
fn join_in<V: Lanes, const NARROW: bool>(
    cpu: V::Proof,
    kernel: &SankoffKernel,
    views: &mut [Line],
    numbers: [usize; 3],
) {
    let sites = &*kernel.sites;
    let starts = [kernel.first_line(numbers[0]), kernel.first_line(numbers[1]), kernel.first_line(numbers[2])];
    let last = kernel.width - kernel.start - 1;
    let holds_root = views[starts[0] + last].0[0] | views[starts[1] + last].0[0];
    views[starts[2] + last].0[0] = holds_root;
    let most = V::of(cpu, sites.forbidden);
    for block in &sites.blocks {
        let block = (block, &*block.costs[usize::from(holds_root != 0)], most);
        match block.0.states {
            2 => join_block::<V, NARROW>(block, views, starts, &mut [most; 2]),
            3 => join_block::<V, NARROW>(block, views, starts, &mut [most; 3]),
            4 => join_block::<V, NARROW>(block, views, starts, &mut [most; 4]),
            states @ ..=10 => join_block::<V, NARROW>(block, views, starts, &mut [most; 10][..states]),
            states => join_block::<V, NARROW>(block, views, starts, &mut [most; Coding::MOST_STATES][..states]),
        }
    }
}

#[inline(always)]
fn price_in<V: Lanes, const NARROW: bool>(
    cpu: V::Proof,
    kernel: &SankoffKernel,
    limit: u64,
    least_of: impl Fn(&Block) -> V,
) -> u64 {
    const BLOCKS_BETWEEN_CHECKS: usize = 16;
    let implied = kernel.sites.implied;
    let mut total = V::of(cpu, Line::ZEROS);
    for (index, (block, weights)) in kernel.sites.blocks.iter().zip(&kernel.weights).enumerate() {
        if (index + 1) % BLOCKS_BETWEEN_CHECKS == 0 && total.sum() > limit {
            break;
        }
        let least = least_of(block);
        if NARROW {
            let even = least.and(V::halves_of(cpu, u16::MAX.into()));
            total = total.plus(weighed(even, weights[0], &block.fewest[0], implied));
            total = total.plus(weighed(least.odd_quarters(), weights[1], &block.fewest[1], implied));
        } else {
            total = total.plus(weighed(least, weights[0], &block.fewest[0], implied));
        }
    }
    total.sum()
}

#[inline(always)]
fn graft_in<V: Lanes, const NARROW: bool>(
    cpu: V::Proof,
    kernel: &SankoffKernel,
    views: &[Line],
    at: [usize; 3],
) -> u64 {
    let starts = [kernel.first_line(at[0]), kernel.first_line(at[1]), kernel.first_line(at[2])];
    price_in::<V, NARROW>(
        cpu,
        kernel,
        u64::MAX,
        #[inline(always)]
        |block| with_states!(block, |states| least_sum::<V, NARROW, 3>(cpu, views, starts, block.first_line, states)),
    )
}

#[inline(always)]
fn attach_in<V: Lanes, const NARROW: bool>(
    cpu: V::Proof,
    kernel: &SankoffKernel,
    views: &[Line],
    at: [usize; 2],
    limit: u64,
) -> u64 {
    let starts = [kernel.first_line(at[0]), kernel.first_line(at[1])];
    price_in::<V, NARROW>(
        cpu,
        kernel,
        limit,
        #[inline(always)]
        |block| with_states!(block, |states| least_sum::<V, NARROW, 2>(cpu, views, starts, block.first_line, states)),
    )
}

#[inline(always)]
fn combine_in<V: Lanes, const ADDS: bool>(
    cpu: V::Proof,
    kernel: &SankoffKernel,
    views: &mut [Line],
    numbers: [usize; 3],
) {
    let [a, b, out] = numbers.map(|view| kernel.first_line(view));
    for line in 0..kernel.width - kernel.start - 1 {
        let a = V::of(cpu, views[a + line]);
        let b = V::of(cpu, views[b + line]);
        let combined = match kernel.sites.is_narrow {
            _ if ADDS => a.plus(b),
            true => a.least_quarters(b),
            false => a.least_halves(b),
        };
        views[out + line] = combined.line();
    }
}

dispatched! {
    counting bits;
    fn join<const NARROW: bool>(kernel: &SankoffKernel, views: &mut [Line], numbers: [usize; 3]) {
        with_lanes!(ISA, join_in::<NARROW>(kernel, views, numbers));
    }
}

dispatched! {
    counting bits;
    fn graft<const NARROW: bool>(kernel: &SankoffKernel, views: &[Line], numbers: [usize; 3]) -> u64 {
        with_lanes!(ISA, graft_in::<NARROW>(kernel, views, numbers))
    }
}

dispatched! {
    counting bits;
    fn attach<const NARROW: bool>(kernel: &SankoffKernel, views: &[Line], numbers: [usize; 2], limit: u64) -> u64 {
        with_lanes!(ISA, attach_in::<NARROW>(kernel, views, numbers, limit))
    }
}

dispatched! {
    counting bits;
    fn combine<const ADDS: bool>(kernel: &SankoffKernel, views: &mut [Line], numbers: [usize; 3]) {
        with_lanes!(ISA, combine_in::<ADDS>(kernel, views, numbers));
    }
}
