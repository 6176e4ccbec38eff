//! 95% intervals of the rate and the dates, from the curvature of the sum of squares.

use super::newton::{Spread, Timing};
use super::problem::Problem;
use crate::data::Period;

const NORMAL_95: f64 = 1.959_964;

pub(super) struct Intervals {
    pub(super) rate: [f64; 2],
    pub(super) dates: Vec<Period>,
}

/// For a problem whose weights are inverse variances. `possible` is what the order of the nodes leaves to each.
/// There are none where the rate could be 0, since the root could then be of any age.
pub(super) fn intervals(problem: &Problem, timing: &Timing, possible: &[Period]) -> Option<Intervals> {
    let (rate_variance, spreads) = problem.equations(timing, &problem.is_fixed()).spreads();
    let z2 = NORMAL_95 * NORMAL_95;
    let rate_margin2 = if problem.least_rate.is_some() { z2 * rate_variance } else { 0.0 };
    let square = timing.rate * timing.rate - rate_margin2;
    // A date is a ratio with the rate below it, so its ends are the roots of Fieller's quadratic.
    let interval = |((date, spread), possible): ((&f64, Spread), &Period)| {
        let half_linear = rate_margin2 * spread.with_rate;
        let root = (half_linear.powi(2) + square * (z2 * spread.variance + half_linear * spread.with_rate)).sqrt();
        let [earliest, latest] = [-root, root].map(|root| possible.nearest(date + (root - half_linear) / square));
        Period { earliest, latest }
    };
    (square > 0.0).then(|| Intervals {
        rate: [timing.rate - rate_margin2.sqrt(), timing.rate + rate_margin2.sqrt()],
        dates: timing.dates.iter().zip(spreads).zip(possible).map(interval).collect(),
    })
}
