//! The arithmetic on Sankoff's vectors for one block of sites.

use super::Line;
use super::costs::{Block, CostShape, ImpliedFit};
use super::lanes::Lanes;

#[inline(always)]
fn lesser<V: Lanes, const NARROW: bool>(a: V, b: V) -> V {
    if NARROW { a.least_quarters(b) } else { a.least_halves(b) }
}

/// For each state above, the cheapest change to a state of the node plus the sum that this has.
#[inline(always)]
fn cheapest<V: Lanes, const NARROW: bool>(shape: CostShape, costs: &[Line], most: V, sums: &[V], out: &mut [Line]) {
    let cpu = most.proof();
    let states = sums.len();
    match shape {
        CostShape::Equal => {
            let mut least = most;
            for &sum in sums {
                least = lesser::<V, NARROW>(least, sum);
            }
            let changed = lesser::<V, NARROW>(most, least.plus(V::of(cpu, costs[0])));
            for state in 0..states {
                out[state] = lesser::<V, NARROW>(sums[state], changed).line();
            }
        }
        CostShape::Linear => {
            let gaps = &costs[..states - 1];
            let mut least = lesser::<V, NARROW>(most, sums[0]);
            for state in 1..states {
                out[state - 1] = least.line();
                let own = lesser::<V, NARROW>(most, sums[state]);
                least = lesser::<V, NARROW>(own, least.plus(V::of(cpu, gaps[state - 1])));
            }
            out[states - 1] = least.line();
            for state in (0..states - 1).rev() {
                least = lesser::<V, NARROW>(V::of(cpu, out[state]), least.plus(V::of(cpu, gaps[state])));
                out[state] = least.line();
            }
        }
        CostShape::Table => {
            for above in 0..states {
                let row = &costs[above * states..][..states];
                let mut least = most;
                for state in 0..states {
                    least = lesser::<V, NARROW>(least, sums[state].plus(V::of(cpu, row[state])));
                }
                out[above] = least.line();
            }
        }
    }
}

/// `sums` is room for a line of each state.
#[inline(always)]
pub(super) fn join_block<V: Lanes, const NARROW: bool>(
    (block, costs, most): (&Block, &[Line], V),
    views: &mut [Line],
    [a, b, out]: [usize; 3],
    sums: &mut [V],
) {
    let states = sums.len();
    let a = &views[a + block.first_line..][..states];
    let b = &views[b + block.first_line..][..states];
    for state in 0..states {
        sums[state] = V::of(most.proof(), a[state]).plus(V::of(most.proof(), b[state]));
    }
    cheapest::<V, NARROW>(block.shape, costs, most, sums, &mut views[out + block.first_line..][..states]);
}

/// For each site of a block, the least sum that a state has in some views.
#[inline(always)]
pub(super) fn least_sum<V: Lanes, const NARROW: bool, const N: usize>(
    cpu: V::Proof,
    views: &[Line],
    starts: [usize; N],
    first_line: usize,
    states: usize,
) -> V {
    let mut lines = [&views[..0]; N];
    for view in 0..N {
        lines[view] = &views[starts[view] + first_line..][..states];
    }
    let mut least = V::of(cpu, Line::ONES);
    for state in 0..states {
        let mut sum = V::of(cpu, Line::ZEROS);
        for view in lines {
            sum = sum.plus(V::of(cpu, view[state]));
        }
        least = lesser::<V, NARROW>(least, sum);
    }
    least
}

/// What 16 sites with these costs add to the score.
#[inline(always)]
pub(super) fn weighed<V: Lanes>(costs: V, weights: Line, fewest: &Line, implied: Option<ImpliedFit>) -> V {
    let cpu = costs.proof();
    match implied {
        Some(fit) => V::of(cpu, fit.of(costs.line(), *fewest)).dot_halves(V::of(cpu, weights)),
        None => costs.dot_halves(V::of(cpu, weights)),
    }
}
