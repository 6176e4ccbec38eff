//! The best length of one branch, with all else held fixed.

use super::topology::{LONGEST, SHORTEST};
use crate::error::Result;
use crate::kernels::likelihood::Precision;
use crate::named::named_enum;

named_enum! {
    /// How the length of a branch is found.
    #[derive(Default)]
    pub enum Optimizer {
        /// Newton-Raphson.
        #[default]
        Newton = "newton",
        /// Expectation-maximization, which is slower but never overshoots.
        Em = "em",
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub(super) optimizer: Optimizer,
    /// The gain in log-likelihood that is not worth another step.
    pub(super) tolerance: f64,
}

impl Tuning {
    pub(super) const fn newton(tolerance: f64) -> Self {
        Self { optimizer: Optimizer::Newton, tolerance }
    }
}

/// What the optimizers must know of the data and their models.
#[derive(Clone, Copy, Debug)]
pub(super) struct Landscape {
    pub(super) precision: Precision,
    pub(super) sites: f64,
    /// The sum over all sites of the fastest rate of each one's model.
    pub(super) events: f64,
    /// The number of states, if all sites have one rate, and all changes too.
    pub(super) symmetric_states: Option<usize>,
}

/// The log-likelihood and its derivatives at one length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Iterate {
    pub(super) length: f64,
    pub(super) loglik: f64,
    pub(super) slope: f64,
    pub(super) bend: f64,
}

/// The best length of a branch, and the log-likelihood there. `slopes` gives the log-likelihood and its
/// first two derivatives at a length. `log` gets the iterates, if present.
pub(super) fn optimize(
    mut slopes: impl FnMut(f64) -> Result<[f64; 3]>,
    start: f64,
    tuning: Tuning,
    landscape: Landscape,
    log: &mut Option<Vec<Iterate>>,
) -> Result<(f64, f64)> {
    let at = |length: f64| {
        let [loglik, slope, bend] = slopes(length)?;
        log.iter_mut().for_each(|log| log.push(Iterate { length, loglik, slope, bend }));
        Ok(Iterate { length, loglik, slope, bend })
    };
    let (length, loglik) = match tuning.optimizer {
        Optimizer::Newton => newton(at, start, tuning.tolerance)?,
        Optimizer::Em => expectation_maximization(at, start, tuning.tolerance, landscape)?,
    };
    // Both only approach the lower bound, and neither moves where the data say nothing.
    if length > SHORTEST && (length < 1e-4 || landscape.precision == Precision::Double) {
        const NOISE: f64 = 1e-7;
        let [least, slope, _] = slopes(SHORTEST)?;
        if slope <= NOISE && least >= loglik - NOISE.max(tuning.tolerance) {
            return Ok((SHORTEST, least));
        }
    }
    Ok((length, loglik))
}

/// A log-likelihood is close to a ln t − b t, whose slope is linear in 1/t. So Newton-Raphson runs on 1/t,
/// where it needs few steps and cannot reach a negative length. A step that loses is halved.
fn newton(mut at: impl FnMut(f64) -> Result<Iterate>, start: f64, tolerance: f64) -> Result<(f64, f64)> {
    const MOST_STEPS: usize = 40;
    const MOST_HALVINGS: usize = 8;
    let mut here = at(start)?;
    for _ in 0..MOST_STEPS {
        let Iterate { length, loglik, slope, bend } = here;
        let stretch = slope / (-bend * length);
        let aim = match (bend < 0.0, slope > 0.0) {
            (true, _) if stretch < 0.9 => length / (1.0 - stretch),
            (true, _) => length * (1.0 + stretch).max(10.0),
            (false, true) => 4.0 * length,
            (false, false) => length / 8.0,
        };
        let mut next = if aim.is_nan() { length } else { aim.clamp(SHORTEST, LONGEST) };
        let hope = slope * (next - length);
        if next == length || bend < 0.0 && stretch.abs() < 0.5 && hope < tolerance {
            return Ok((next, loglik + hope / 2.0));
        }
        let mut there = at(next)?;
        for _ in 0..MOST_HALVINGS {
            if there.loglik >= loglik || hope < tolerance {
                break;
            }
            next = (next * length).sqrt();
            there = at(next)?;
        }
        if there.loglik < loglik {
            break;
        }
        here = there;
        // A long branch can be saturated, and flat far from its best length.
        if hope.max(there.loglik - loglik) < tolerance && next < 1.0 {
            break;
        }
    }
    Ok((here.length, here.loglik))
}

fn expectation_maximization(
    mut at: impl FnMut(f64) -> Result<Iterate>,
    start: f64,
    tolerance: f64,
    Landscape { sites, events, symmetric_states, .. }: Landscape,
) -> Result<(f64, f64)> {
    const MOST_STEPS: usize = 2000;
    let mut here = at(start)?;
    for _ in 0..MOST_STEPS {
        let Iterate { length, slope, bend, .. } = here;
        let next = if let Some(states) = symmetric_states {
            // p becomes the mean over sites of the posterior chance of a change, p B / (p B + (1 − p) A),
            // where A sums the ends' partials over equal states and B over different ones. Written with
            // the slope, that mean is p + p (1 − p) (d ln L / dp) / sites.
            let change = change_chance(length, states);
            let saturated = 1.0 - 1.0 / states as f64;
            let mean = change + change * (1.0 - change) * slope / (1.0 - change / saturated) / sites;
            -saturated * (-(mean / saturated).min(1.0)).ln_1p()
        } else {
            // Events strike every site at the fastest rate, and some change nothing. The length becomes
            // the posterior mean of their number, over that rate.
            length * (1.0 + slope / events)
        };
        let next = if next.is_nan() { length } else { next.clamp(SHORTEST, LONGEST) };
        if next == length || bend < 0.0 && slope * slope < -bend * tolerance {
            break;
        }
        here = at(next)?;
    }
    Ok((here.length, here.loglik))
}

/// The chance that the ends of a branch differ, where all changes are equally likely.
pub(super) fn change_chance(length: f64, states: usize) -> f64 {
    let saturated = 1.0 - 1.0 / states as f64;
    -saturated * (-length / saturated).exp_m1()
}
