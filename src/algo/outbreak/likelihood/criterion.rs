//! Likelihood as the criterion of a search. Two subtrees that agree on a state make it sure.

use super::process::{Partial, Process, likeliest, times};
use super::star::Star;
use crate::algo::outbreak::criterion::{Attachment, Criterion};
use crate::algo::outbreak::genomes::States;
use crate::algo::outbreak::runs::Run;

impl Criterion for Process {
    type Cell = Partial;
    type Scratch = Star;

    const LEAST_GAIN: f64 = 0.02;
    const LEAST_CHANGE: f64 = 0.02;

    #[inline]
    fn leaf(states: States) -> Partial {
        match states.0.count_ones() {
            1 => Partial::Sure { state: states.first(), distance: 0.0 },
            2 | 3 => Partial::Mixed([0, 1, 2, 3].map(|state| f32::from(states.has(state)))),
            _ => Partial::Unknown,
        }
    }

    #[inline]
    fn may_span(partial: &Partial) -> bool {
        matches!(partial, Partial::Unknown | Partial::Sure { state: 0, .. })
    }

    #[inline]
    fn likely(partial: Partial) -> States {
        const LEAST_ODDS: f32 = 0.004;
        match partial {
            Partial::Sure { state, .. } => States::only(state),
            Partial::Unknown => States::UNKNOWN,
            Partial::Mixed(values) => States((0..4).map(|state| u32::from(values[state] > LEAST_ODDS) << state).sum()),
        }
    }

    #[inline(always)]
    fn is_mutated(partials: [&Partial; 2]) -> bool {
        matches!(partials, [Partial::Sure { state: state @ 1.., distance: 0.0 }, Partial::Sure { state: other, .. }] if state == other)
    }

    #[inline(always)]
    fn join_cells(&self, column: u32, partials: [&Partial; 2], lengths: [f64; 2]) -> Partial {
        match (partials, lengths) {
            ([&Partial::Sure { state, .. }, &Partial::Sure { state: other, .. }], _) if state == other => {
                Partial::Sure { state, distance: 0.0 }
            }
            ([&Partial::Sure { state, distance }, Partial::Unknown], [length, _])
            | ([Partial::Unknown, &Partial::Sure { state, distance }], [_, length]) => {
                Partial::Sure { state, distance: distance + length as f32 }
            }
            ([Partial::Unknown, Partial::Unknown], _) => Partial::Unknown,
            _ => self.join_conflict(column, partials, lengths),
        }
    }

    #[inline]
    fn is_alike(&self, partials: [&Partial; 2]) -> bool {
        let is_near = |first: f32, second: f32| (first - second).abs() <= 0.005 * first.min(second) + 1e-18;
        match partials {
            [Partial::Sure { state, distance }, Partial::Sure { state: other, distance: other_distance }] => {
                state == other && is_near(*distance, *other_distance)
            }
            [Partial::Mixed(first), Partial::Mixed(second)] => (0..4).all(|state| is_near(first[state], second[state])),
            [first, second] => first == second,
        }
    }

    #[inline]
    fn state(&self, column: u32, partial: Partial, parent: u8, length: f64) -> u8 {
        if length == 0.0
            || partial == Partial::Unknown
            || matches!(partial, Partial::Sure { state, .. } if state == parent)
        {
            return parent;
        }
        let (rates, rate) = self.column(column);
        let mut chances = rates.changes[usize::from(parent)].map(|change| change * rate * length);
        chances[usize::from(parent)] = 1.0;
        likeliest(times(chances, rates.line(partial, rate)[0])) as u8
    }

    fn best_length(&self, [first, second]: [&[Run<Partial>]; 2], length: f64, star: &mut Star) -> f64 {
        if length == 0.0 { 0.0 } else { star.gather_pair(self, [first, second]).best_pair_length() }
    }

    fn attach(
        &self,
        subtrees: [&[Run<Partial>]; 3],
        length: f64,
        known: Option<[f64; 3]>,
        star: &mut Star,
    ) -> Attachment {
        star.gather(self, subtrees).attach(length, known)
    }
}
