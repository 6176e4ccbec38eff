//! Maximizes a sum of log-likelihoods within bounds.
//!
//! The curvature starts as the sum of the outer products of each pattern's gradient, which estimates
//! the Fisher information (Berndt, Hall, Hall and Hausman 1974). BFGS updates correct it.

use crate::algo::linear::{Square, difference, dot, largest_magnitude};
use crate::error::Result;

/// The step of the finite differences.
const NUDGE: f64 = 1e-6;
/// Curvature that is assumed in any direction, which keeps steps finite where the data say nothing.
const RIDGE: f64 = 0.05;
const LONGEST_STEP: f64 = 2.0;
const MOST_HALVINGS: usize = 12;

pub(in crate::algo) struct Problem<'a> {
    /// The log-likelihood of each pattern at a point, which may lie just above the bounds.
    pub(in crate::algo) logliks: &'a dyn Fn(&[f64]) -> Result<Vec<f64>>,
    pub(in crate::algo) weights: &'a [u32],
    pub(in crate::algo) bounds: &'a [(f64, f64)],
}

struct Point {
    place: Vec<f64>,
    each: Vec<f64>,
    total: f64,
}

impl Problem<'_> {
    /// The best point and its log-likelihood, after `steps` or once a step gains less than `tolerance`.
    /// `learnt` carries minus the Hessian from one call to the next.
    pub(in crate::algo) fn maximize(
        &self,
        start: &[f64],
        learnt: &mut Option<Square>,
        steps: usize,
        tolerance: f64,
    ) -> Result<(Vec<f64>, f64)> {
        let mut here = self.point(start.to_vec())?;
        let (mut gradient, mut information) = self.gradient(&here)?;
        for step in 1..=steps {
            let mut curvature = learnt.take().map_or_else(|| self.calibrated(&information, &here, &gradient), Ok)?;
            let found =
                self.search_along(&here, &gradient, &self.direction(&here, &gradient, &curvature), tolerance)?;
            let Some(there) = found else {
                *learnt = Some(curvature);
                break;
            };
            let moved = difference(&there.place, &here.place);
            let gain = there.total - here.total;
            let is_last = gain < tolerance || step == steps;
            here = there;
            if !is_last {
                let earlier = gradient;
                (gradient, information) = self.gradient(&here)?;
                let turned = difference(&earlier, &gradient);
                let expected = curvature.times(&moved);
                if dot(&turned, &moved) > 1e-12 {
                    curvature.add_outer_product(&turned, dot(&turned, &moved));
                    curvature.add_outer_product(&expected, -dot(&expected, &moved));
                }
            }
            // After a long step, the curvature behind says little about that ahead.
            *learnt = (largest_magnitude(&moved) < LONGEST_STEP / 3.0).then_some(curvature);
            if is_last {
                break;
            }
        }
        Ok((here.place, here.total))
    }

    /// The information, scaled to the curvature measured along each axis. The two differ where the model is wrong.
    fn calibrated(&self, information: &Square, at: &Point, gradient: &[f64]) -> Result<Square> {
        const PROBE: f64 = 0.02;
        let mut scales = vec![1.0; gradient.len()];
        for axis in 0..gradient.len() {
            let mut place = at.place.clone();
            place[axis] += PROBE;
            let bend = 2.0 * (at.total + PROBE * gradient[axis] - self.unbounded_point(place)?.total) / (PROBE * PROBE);
            scales[axis] = ((bend + RIDGE) / information[(axis, axis)]).clamp(0.1, 10.0).sqrt();
        }
        Ok(Square::from_fn(scales.len(), |a, b| information[(a, b)] * (scales[a] * scales[b])))
    }

    fn point(&self, mut place: Vec<f64>) -> Result<Point> {
        place.iter_mut().zip(self.bounds).for_each(|(value, &(low, high))| *value = value.clamp(low, high));
        self.unbounded_point(place)
    }

    fn unbounded_point(&self, place: Vec<f64>) -> Result<Point> {
        let each = (self.logliks)(place.as_slice())?;
        let total = each.iter().zip(self.weights).map(|(loglik, &weight)| loglik * f64::from(weight)).sum();
        Ok(Point { place, each, total })
    }

    /// The gradient, and an estimate of minus the Hessian.
    fn gradient(&self, at: &Point) -> Result<(Vec<f64>, Square)> {
        let size = at.place.len();
        let sites = self.weights.iter().map(|&weight| f64::from(weight)).sum::<f64>();
        let mut gradient = vec![0.0; size];
        let mut spreads = Vec::<Vec<f64>>::new();
        for axis in 0..size {
            let mut nudged = at.place.clone();
            nudged[axis] += NUDGE;
            let slopes: Vec<f64> = (self.logliks)(nudged.as_slice())?
                .iter()
                .zip(&at.each)
                .map(|(there, here)| (there - here) / NUDGE)
                .collect();
            let weighted = || slopes.iter().zip(self.weights).map(|(&slope, &weight)| (slope, f64::from(weight)));
            gradient[axis] = weighted().map(|(slope, weight)| slope * weight).sum::<f64>();
            spreads.push(weighted().map(|(slope, weight)| (slope - gradient[axis] / sites) * weight.sqrt()).collect());
        }
        let product = |a: usize, b: usize| spreads[a].iter().zip(&spreads[b]).map(|(a, b)| a * b).sum::<f64>();
        Ok((gradient, Square::from_fn(size, |a, b| product(a, b) + if a == b { RIDGE } else { 0.0 })))
    }

    /// Newton's step among the coordinates that no bound holds back.
    fn direction(&self, at: &Point, gradient: &[f64], curvature: &Square) -> Vec<f64> {
        let is_blocked = |axis: usize, push: f64| {
            let (low, high) = self.bounds[axis];
            if push < 0.0 { at.place[axis] <= low } else { at.place[axis] >= high }
        };
        let mut free: Vec<usize> = (0..gradient.len()).filter(|&axis| !is_blocked(axis, gradient[axis])).collect();
        loop {
            let slopes: Vec<f64> = free.iter().map(|&axis| gradient[axis]).collect();
            let among_free = Square::from_fn(free.len(), |a, b| curvature[(free[a], free[b])]);
            let step = among_free.solve_positive_definite(&slopes).unwrap_or(slopes);
            let mut direction = vec![0.0; gradient.len()];
            free.iter().zip(&step).for_each(|(&axis, &step)| direction[axis] = step);
            let count = free.len();
            free.retain(|&axis| !is_blocked(axis, direction[axis]));
            if free.len() == count {
                let excess = (largest_magnitude(&direction) / LONGEST_STEP).max(1.0);
                return direction.into_iter().map(|step| step / excess).collect();
            }
        }
    }

    fn search_along(&self, from: &Point, gradient: &[f64], direction: &[f64], tolerance: f64) -> Result<Option<Point>> {
        let slope = dot(gradient, direction);
        let mut reach = 1.0;
        let along =
            |reach: f64| self.point(from.place.iter().zip(direction).map(|(at, step)| at + step * reach).collect());
        for _ in 0..MOST_HALVINGS {
            if slope * reach < tolerance / 10.0 {
                break;
            }
            let there = along(reach)?;
            let gain = there.total - from.total;
            // Where a parabola through both points has its top.
            let top = slope * reach * reach / (2.0 * (slope * reach - gain));
            if gain > 0.0 {
                let is_misjudged = top > 0.0 && !(0.6 * reach..1.7 * reach).contains(&top) && gain > tolerance;
                let other = is_misjudged.then(|| along(top.min(3.0 * reach))).transpose()?;
                return Ok(Some(other.filter(|other| other.total > there.total).unwrap_or(there)));
            }
            reach = top.max(reach / 10.0).min(reach / 2.0);
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_mean_and_spread_of_a_sample_and_respects_a_bound() {
        let sample = [1.0, 2.0, 4.0, 9.0];
        let logliks = |place: &[f64]| {
            Ok(sample.iter().map(|x| -place[1] - 0.5 * ((x - place[0]) / place[1].exp()).powi(2)).collect())
        };
        for (highest, mean, variance) in [(10.0, 4.0, 9.5), (3.0, 3.0, 10.5)] {
            let problem = Problem { logliks: &logliks, weights: &[50; 4], bounds: &[(-10.0, highest), (-5.0, 5.0)] };
            let (best, _) = problem.maximize(&[0.0, 0.0], &mut None, 100, 1e-9).unwrap();
            assert!((best[0] - mean).abs() < 1e-3 && ((2.0 * best[1]).exp() - variance).abs() < 1e-2, "{best:?}");
        }
    }
}
