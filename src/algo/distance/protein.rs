//! The time that makes two protein sequences most likely, under a published rate matrix.

use rayon::prelude::*;

use crate::algo::substitution::Eigen;
use crate::context::{Context, memory};
use crate::data::{Alignment, Distances};
use crate::error::Result;

const STATES: usize = 20;
/// A pair whose likelihood still rises here, in substitutions per site, is saturated.
const SATURATED: f64 = 50.0;

/// How often each two states meet at a site. Index `STATES` stands for a gap or an ambiguity.
type Meetings = [[u32; 32]; 32];

pub(super) struct ProteinModel {
    /// For each pair of states b <= a, the chance of the change as a sum over the eigenvalues.
    terms: Vec<[f64; STATES]>,
    eigenvalues: [f64; STATES],
    gamma: Option<f64>,
}

impl ProteinModel {
    pub(super) fn new(eigen: &Eigen, gamma: Option<f64>) -> Self {
        let terms = state_pairs().map(|(a, b)| std::array::from_fn(|k| eigen.right(a, k) * eigen.left(k, b))).collect();
        Self { terms, eigenvalues: std::array::from_fn(|k| eigen.values[k]), gamma }
    }

    /// The lower triangle of distances, NaN where one is undefined.
    pub(super) fn triangle(&self, alignment: &Alignment, cx: &Context) -> Result<Vec<f64>> {
        let state = |&cell: &u8| alignment.coding().state(cell).unwrap_or(STATES) as u8;
        let rows: Vec<Vec<u8>> = alignment.rows().par_iter().map(|row| row.iter().map(state).collect()).collect();
        let mut triangle = memory::triangle(rows.len())?;
        let progress = cx.progress("distances", triangle.len() as u64);
        Distances::split_rows(&mut triangle, rows.len()).into_par_iter().zip(&rows).try_for_each(|(cells, own)| {
            for (cell, other) in cells.iter_mut().zip(&rows) {
                cx.check()?;
                let mut meetings = [[0; 32]; 32];
                own.iter().zip(other).for_each(|(&a, &b)| meetings[usize::from(a) % 32][usize::from(b) % 32] += 1);
                *cell = self.distance(&meetings);
            }
            progress.advance(cells.len() as u64)
        })?;
        Ok(triangle)
    }

    /// Newton's method on the slope of the log-likelihood, kept inside a bracket.
    fn distance(&self, meetings: &Meetings) -> f64 {
        let count = |(a, b): (usize, usize)| f64::from(meetings[a][b] + if a == b { 0 } else { meetings[b][a] });
        let seen: Vec<(f64, &[f64; STATES])> =
            state_pairs().map(count).zip(&self.terms).filter(|&(count, _)| count > 0.0).collect();
        let compared: f64 = seen.iter().map(|(count, _)| count).sum();
        let differing = 1.0 - (0..STATES).map(|a| count((a, a))).sum::<f64>() / compared;
        if differing == 0.0 || compared == 0.0 {
            return differing;
        }
        let mut time = -(1.0 - differing.min(0.9)).ln();
        let mut low = 0.0;
        let mut high = f64::INFINITY;
        for _ in 0..100 {
            let (slope, curvature) = self.derivatives(&seen, time);
            *(if slope > 0.0 { &mut low } else { &mut high }) = time;
            let newton = time - slope / curvature;
            if curvature < 0.0 && (newton - time).abs() < 1e-6 * time {
                return newton;
            }
            if low >= SATURATED {
                return f64::NAN;
            }
            let fallback = if high.is_finite() { 0.5 * (low + high) } else { 2.0 * time };
            time = if curvature < 0.0 && newton > low && newton < high { newton } else { fallback }.min(SATURATED);
        }
        time
    }

    fn derivatives(&self, seen: &[(f64, &[f64; STATES])], time: f64) -> (f64, f64) {
        let mut decays = [[0.0; STATES]; 3];
        for (k, &rate) in self.eigenvalues.iter().enumerate() {
            // With gamma rates, exp(λt) becomes its mean over them, (1 - λt/α)^-α.
            let (value, rate, spread) = match self.gamma {
                None => ((rate * time).exp(), rate, 1.0),
                Some(shape) => (
                    (-shape * (-rate * time / shape).ln_1p()).exp(),
                    rate / (1.0 - rate * time / shape),
                    1.0 + 1.0 / shape,
                ),
            };
            (decays[0][k], decays[1][k], decays[2][k]) = (value, value * rate, value * rate * rate * spread);
        }
        seen.iter().fold((0.0, 0.0), |(slope, curvature), (count, terms)| {
            let inverse = 1.0 / dot(terms, &decays[0]).max(1e-100);
            let first = dot(terms, &decays[1]) * inverse;
            let second = dot(terms, &decays[2]) * inverse;
            (slope + count * first, curvature + count * (second - first * first))
        })
    }
}

fn state_pairs() -> impl Iterator<Item = (usize, usize)> {
    (0..STATES).flat_map(|a| (0..=a).map(move |b| (a, b)))
}

/// In four partial sums, which the compiler can keep in vectors.
fn dot(a: &[f64; STATES], b: &[f64; STATES]) -> f64 {
    let mut sums = [0.0; 4];
    (0..STATES).for_each(|k| sums[k % 4] += a[k] * b[k]);
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng as _;

    use super::*;
    use crate::algo::substitution::RateMatrix;
    use crate::testing::{any_random, cases};

    proptest! {
        #![proptest_config(cases(40))]

        #[test]
        fn no_nearby_time_is_likelier(
            sites in 1..300,
            changed in 0.0..0.8,
            exponential_rates: bool,
            mut random in any_random(),
        ) {
            let eigen = RateMatrix::Lg.protein_eigen();
            let mut meetings = [[0; 32]; 32];
            for _ in 0..sites {
                let state = random.random_range(0..STATES);
                meetings[state][if random.random_bool(changed) { random.random_range(0..STATES) } else { state }] += 1;
            }
            // The quantiles of a gamma distribution of shape 1.
            let rates: Vec<f64> = if exponential_rates {
                (0..200).map(|nth| -((f64::from(nth) + 0.5) / 200.0).ln()).collect()
            } else {
                vec![1.0]
            };
            let loglik = |time: f64| {
                let chances: Vec<Vec<f64>> = rates.iter().map(|rate| eigen.transitions(time * rate)).collect();
                let chance = |cell: usize| chances.iter().map(|chances| chances[cell]).sum::<f64>().max(1e-300);
                (0..STATES * STATES)
                    .map(|cell| f64::from(meetings[cell / STATES][cell % STATES]) * chance(cell).ln())
                    .sum::<f64>()
            };
            match ProteinModel::new(&eigen, exponential_rates.then_some(1.0)).distance(&meetings) {
                time if time.is_nan() => prop_assert!(loglik(SATURATED) >= loglik(0.5 * SATURATED)),
                time => prop_assert!(loglik(time) >= loglik(time * 1.03 + 1e-9).max(loglik(time * 0.97)), "{time}"),
            }
        }
    }
}
