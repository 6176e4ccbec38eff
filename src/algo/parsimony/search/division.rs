//! Which patterns Fitch's sets can score, and which need Sankoff's vectors.

use std::cmp::Reverse;
use std::sync::Arc;

use super::patterns::{Pattern, Patterns};
use crate::algo::parsimony::sets::{all_of, members};
use crate::algo::parsimony::steps::StepCosts;
use crate::context::Context;
use crate::data::StateSet;
use crate::error::Result;
use crate::kernels::parsimony::CostShape;

/// A pattern with the costs among its own states.
#[derive(Clone, Debug)]
pub(super) struct Costed {
    pub(super) pattern: Pattern,
    pub(super) weight: f64,
    pub(super) shape: CostShape,
    /// A square with the parent's state in rows.
    pub(super) costs: Arc<[f64]>,
    /// The least that it costs on any tree; known only under implied weights.
    pub(super) fewest: f64,
}

impl Costed {
    pub(super) fn cost(&self, from: usize, to: usize) -> f64 {
        self.costs[from * self.pattern.states + to]
    }

    /// For states on a line: one two-state pattern for each step along it, with the cost of that step.
    pub(super) fn additive_factors(&self) -> impl Iterator<Item = (Pattern, f64)> {
        (1..self.pattern.states).map(|step| {
            let sides = [all_of(step), !all_of(step)];
            (self.pattern.regrouped(&sides), self.cost(step - 1, step))
        })
    }

    /// Whether the factors add up to its score. They take a cell such as {0 2} to allow 1 as well.
    fn has_exact_factors(&self) -> bool {
        let is_unbroken = |set: &StateSet| (set >> set.trailing_zeros()).trailing_ones() == set.count_ones();
        self.shape == CostShape::Linear && self.pattern.sets.iter().all(is_unbroken)
    }
}

/// How patterns may be changed for a search.
#[derive(Clone, Copy, Debug)]
pub(super) struct Liberties {
    /// Whether Fitch's sets take those that they can score.
    pub(super) slices: bool,
    /// Whether what every tree needs is counted once and left out.
    pub(super) simplifies: bool,
    /// Goloboff's k. The weight of a change then depends on the others at its site, so nothing is sliced.
    pub(super) implied: Option<f64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Division {
    /// Their weights include the cost of a change.
    pub(super) sliced: Patterns,
    /// Those of one shape together, with the most states first.
    pub(super) costed: Vec<Costed>,
}

impl Division {
    /// Takes the patterns of each type of character.
    pub(super) fn new(patterns: &[Patterns], types: &[StepCosts], liberties: Liberties, cx: &Context) -> Result<Self> {
        let slices = liberties.slices && liberties.implied.is_none();
        let mut division = Self::default();
        for (patterns, costs) in patterns.iter().zip(types) {
            let uniform = costs.uniform_cost();
            let named: Vec<usize> = members(costs.named).collect();
            let table = square(costs, &named);
            for (pattern, &weight) in &patterns.weights {
                cx.check()?;
                if let Some(cost) = uniform.filter(|_| slices) {
                    division.sliced.add_unordered(pattern, weight * cost, liberties.simplifies);
                    continue;
                }
                let known = pattern.sets.iter().filter(|&&set| set != costs.named).fold(0, |all, set| all | set);
                let (shape, states, among) = match (uniform, costs.line_through(known)) {
                    (Some(_), _) => (CostShape::Equal, members(known).collect(), None),
                    (None, Some(line)) => (CostShape::Linear, line, None),
                    (None, None) => (CostShape::Table, named.clone(), Some(table.clone())),
                };
                let groups: Vec<StateSet> = states.iter().map(|state| 1 << state).collect();
                let costed = Costed {
                    pattern: pattern.regrouped(&groups),
                    weight,
                    shape,
                    costs: among.unwrap_or_else(|| square(costs, &states)),
                    fewest: liberties.implied.map_or(0.0, |_| costs.fewest(&pattern.sets)),
                };
                if slices && costed.has_exact_factors() {
                    for (factor, cost) in costed.additive_factors() {
                        division.sliced.add_unordered(&factor, weight * cost, liberties.simplifies);
                    }
                } else {
                    division.costed.push(costed);
                }
            }
        }
        division.costed.sort_by_key(|costed| (costed.shape, Reverse(costed.pattern.states)));
        Ok(division)
    }
}

fn square(costs: &StepCosts, states: &[usize]) -> Arc<[f64]> {
    states.iter().flat_map(|&from| states.iter().map(move |&to| costs.cost(from, to))).collect()
}
