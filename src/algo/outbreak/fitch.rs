//! Parsimony as a criterion: a summary holds Fitch's sets.

use super::criterion::{Attachment, Criterion};
use super::genomes::States;
use super::runs::{Run, align};

pub(super) struct Fitch;

#[inline]
fn fitch_set(first: States, second: States) -> States {
    let shared = first.0 & second.0;
    States(if shared == 0 { first.0 | second.0 } else { shared })
}

impl Criterion for Fitch {
    type Cell = States;
    type Scratch = ();

    const LEAST_GAIN: f64 = 0.5;
    const LEAST_CHANGE: f64 = 0.0;

    #[inline]
    fn leaf(states: States) -> States {
        states
    }

    #[inline]
    fn may_span(cell: &States) -> bool {
        cell.is_unknown()
    }

    #[inline]
    fn likely(cell: States) -> States {
        cell
    }

    #[inline]
    fn is_mutated([first, second]: [&States; 2]) -> bool {
        first == second && first.0 > 1 && first.0.is_power_of_two()
    }

    #[inline]
    fn join_cells(&self, _: u32, [&first, &second]: [&States; 2], _: [f64; 2]) -> States {
        fitch_set(first, second)
    }

    #[inline]
    fn is_alike(&self, [first, second]: [&States; 2]) -> bool {
        first == second
    }

    #[inline]
    fn state(&self, _: u32, cell: States, parent: u8, _: f64) -> u8 {
        cell.keeping(parent)
    }

    fn best_length(&self, _: [&[Run<States>]; 2], _: f64, (): &mut ()) -> f64 {
        0.0
    }

    fn attach(&self, subtrees: [&[Run<States>]; 3], _: f64, _: Option<[f64; 3]>, (): &mut ()) -> Attachment {
        let mut steps = 0_u32;
        align(subtrees, |Run { cell: [&first, &second, third], .. }| {
            steps += u32::from(fitch_set(first, second).0 & third.0 == 0);
        });
        Attachment { score: -f64::from(steps), lengths: [0.0; 3] }
    }
}
