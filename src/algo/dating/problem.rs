//! Least squares under the order constraints, by a primal-dual interior-point method.
//!
//! To et al. 2016 reach the same minimum by an active set, which may take a step for each constraint. This takes a
//! few dozen steps, however large the tree.

use super::newton::{Equations, Span, Timing};
use crate::context::Context;
use crate::data::{Period, Tree};
use crate::error::{Error, Result};

/// `weight x (change - target)^2`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Square {
    pub(super) span: Span,
    pub(super) weight: f64,
    pub(super) target: f64,
}

pub(super) struct Problem<'a> {
    pub(super) tree: &'a Tree,
    /// What is given of each node's date.
    pub(super) periods: &'a [Period],
    pub(super) squares: Vec<Square>,
    /// Absent where the rate is fixed.
    pub(super) least_rate: Option<f64>,
}

/// `change >= least`. The slack becomes their difference, and the force what the constraint holds against.
struct Constraint {
    span: Span,
    least: f64,
    slack: f64,
    force: f64,
}

impl Problem<'_> {
    pub(super) fn is_fixed(&self) -> Vec<bool> {
        self.periods.iter().map(|period| period.is_exact()).collect()
    }

    pub(super) fn misfit(&self, timing: &Timing) -> f64 {
        self.squares
            .iter()
            .map(|square| square.weight * (timing.change(self.tree, square.span) - square.target).powi(2))
            .sum()
    }

    pub(super) fn equations<'a>(&'a self, timing: &'a Timing, is_fixed: &'a [bool]) -> Equations<'a> {
        let mut equations = Equations::new(self.tree, timing, is_fixed);
        for &Square { span, weight, target } in &self.squares {
            equations.add(span, weight, weight * (target - timing.change(self.tree, span)));
        }
        equations
    }

    /// The minimum if children could come before their parents, provided that its rate is positive.
    pub(super) fn unconstrained(&self, start: &Timing) -> Option<Timing> {
        let shift = self.equations(start, &self.is_fixed()).solve(self.least_rate.is_some());
        let mut timing = start.clone();
        (start.rate + shift.rate > 0.0).then(|| timing.advance(&shift, 1.0)).map(|()| timing)
    }

    /// `unit` is a typical amount of change.
    fn constraints(&self, start: &Timing, unit: f64) -> Vec<Constraint> {
        let mut spans = Vec::new();
        for (node, period) in self.periods.iter().enumerate() {
            let can_move = |parent: usize| !period.is_exact() || !self.periods[parent].is_exact();
            spans.extend(self.tree.parent(node).filter(|&parent| can_move(parent)).map(|_| Span::Branch(node)));
            if !period.is_exact() {
                spans.extend(period.earliest.is_finite().then_some(Span::Since(node, period.earliest)));
                spans.extend(period.latest.is_finite().then_some(Span::Until(node, period.latest)));
            }
        }
        let constraint = |span, least, slack: f64| Constraint { span, least, slack, force: 1.0 / slack };
        // The rate starts with its true slack, and so keeps above its bound on the way.
        let time = unit / start.rate;
        let rate = self.least_rate.map(|least| constraint(Span::During(time), least * time, unit - least * time));
        spans
            .into_iter()
            .map(|span| constraint(span, 0.0, start.change(self.tree, span).max(unit)))
            .chain(rate)
            .collect()
    }

    /// `start` must have the fixed dates, and a rate above the least. It need not be in order.
    pub(super) fn solve(&self, start: &Timing, unit: f64, cx: &Context) -> Result<Timing> {
        const MOST_STEPS: usize = 200;
        let (is_fixed, mut timing) = (self.is_fixed(), start.clone());
        let mut constraints = self.constraints(start, unit);
        let progress = cx.progress("dating", 0);
        // The share of the first violations that is left, and the share of the last step that could be taken.
        let (mut violation, mut share) = (1.0, 0.5_f64);
        for _ in 0..MOST_STEPS {
            progress.advance(1)?;
            let gap =
                constraints.iter().map(|one| one.slack * one.force).sum::<f64>() / constraints.len().max(1) as f64;
            if gap < 1e-13 && violation < 1e-10 || !gap.is_finite() {
                break;
            }
            let goal = gap * (1.0 - share).powi(2).clamp(0.02, 0.5);
            let excess = |one: &Constraint| timing.change(self.tree, one.span) - one.least - one.slack;
            let mut equations = self.equations(&timing, &is_fixed);
            for one in &constraints {
                equations.add(one.span, one.force / one.slack, (goal - one.force * excess(one)) / one.slack);
            }
            let shift = equations.solve(self.least_rate.is_some());
            let step = |one: &Constraint| {
                let slack = timing.growth(self.tree, one.span, &shift) + excess(one);
                (slack, (goal - one.force * slack) / one.slack - one.force)
            };
            let steps: Vec<(f64, f64)> = constraints.iter().map(step).collect();
            let shrinking =
                constraints.iter().zip(&steps).map(|(one, step)| (-step.0 / one.slack).max(-step.1 / one.force));
            share = 0.99 / shrinking.fold(0.99, f64::max);
            for (one, (slack, force)) in constraints.iter_mut().zip(steps) {
                one.slack += share * slack;
                one.force += share * force;
            }
            timing.advance(&shift, share);
            violation *= 1.0 - share;
        }
        if violation > 1e-6 || !(timing.rate > 0.0 && timing.dates.iter().all(|date| date.is_finite())) {
            return Err(Error::limit("the dates and the branch lengths differ too much in size to be fitted"));
        }
        Ok(timing)
    }
}
