//! The likelihood of three subtrees around one node, as a function of their three lengths.
//!
//! The columns on which they agree only charge each length at a constant rate. So one pass over the summaries leaves a
//! few conflicts, and the lengths are fitted to those alone.

use super::process::{NEGLIGIBLE, Partial, Process, dot, times};
use crate::algo::outbreak::criterion::Attachment;
use crate::algo::outbreak::runs::{Run, align};

const MOST_SWEEPS: usize = 8;
/// Far beyond what the approximation is good for.
const LONGEST: f64 = 1.0;

/// The likelihood of a column, as a polynomial in the three lengths.
struct Conflict {
    column: u32,
    constant: f64,
    linear: [f64; 3],
    /// Of the product of the other two lengths. That of all three is negligible.
    quadratic: [f64; 3],
    /// For the first two subtrees alone: the constant, and the factor of the length between them.
    pair: [f64; 2],
}

impl Conflict {
    fn new(process: &Process, column: u32, partials: [&Partial; 3]) -> Self {
        let (rates, rate) = process.column(column);
        let [first, first_slope] = rates.line(*partials[0], rate);
        let [second, second_slope] = rates.line(*partials[1], rate);
        let [third, third_slope] = rates.line(*partials[2], rate);
        let [first, first_slope] = [times(first, rates.frequencies), times(first_slope, rates.frequencies)];
        let neither = times(first, second);
        let along_first = times(first_slope, second);
        let along_second = times(first, second_slope);
        Self {
            column,
            constant: dot(neither, third),
            linear: [dot(along_first, third), dot(along_second, third), dot(neither, third_slope)],
            quadratic: [
                dot(along_second, third_slope),
                dot(along_first, third_slope),
                dot(times(first_slope, second_slope), third),
            ],
            pair: [dot(first, second), dot(first_slope, second)],
        }
    }

    /// The likelihood where one length is 0, and its slope in that length.
    #[inline(always)]
    fn line(&self, arm: usize, lengths: [f64; 3]) -> [f64; 2] {
        let [next, last] = [[1, 2], [2, 0], [0, 1]][arm];
        let Self { constant, linear, quadratic, .. } = self;
        [
            constant + linear[next] * lengths[next] + (linear[last] + quadratic[arm] * lengths[next]) * lengths[last],
            linear[arm] + quadratic[last] * lengths[next] + quadratic[next] * lengths[last],
        ]
    }

    #[inline]
    fn likelihood(&self, lengths: [f64; 3]) -> f64 {
        let [value, slope] = self.line(0, lengths);
        value + slope * lengths[0]
    }

    #[inline]
    fn pair_likelihood(&self, length: f64) -> f64 {
        self.pair[0] + self.pair[1] * length
    }
}

#[derive(Default)]
pub(super) struct Star {
    conflicts: Vec<Conflict>,
    /// The rate of mutation in the columns that each subtree and at least one other know.
    exposures: [f64; 3],
    /// The same for the first two alone.
    pair_exposure: f64,
    /// What the third subtree makes the others pay for distances within them, at columns that only one of them knows.
    charge: f64,
    /// Whether some mutation could lie on either of two branches.
    has_choice: bool,
    unit: f64,
    offsets: Vec<f64>,
}

impl Star {
    fn reset(&mut self, process: &Process) {
        self.conflicts.clear();
        self.unit = process.unit;
        self.pair_exposure = 1.0 / process.unit;
        self.exposures = [self.pair_exposure; 3];
        self.charge = 0.0;
        self.has_choice = false;
    }

    pub(super) fn gather_pair(&mut self, process: &Process, subtrees: [&[Run<Partial>]; 2]) -> &mut Self {
        self.reset(process);
        align(subtrees, |Run { start, end, cell }| match cell {
            [Partial::Sure { state, .. }, Partial::Sure { state: other, .. }] if state == other => {}
            [Partial::Unknown, _] | [_, Partial::Unknown] => self.pair_exposure -= process.exposure(start, end),
            [first, second] => self.conflicts.push(Conflict::new(process, start, [first, second, &Partial::Unknown])),
        });
        self
    }

    pub(super) fn gather(&mut self, process: &Process, subtrees: [&[Run<Partial>]; 3]) -> &mut Self {
        const MIXED: u32 = 0b1111;
        self.reset(process);
        align(subtrees, |Run { start, end, cell: partials }| {
            let possible = |nth: usize| match partials[nth] {
                Partial::Sure { state, .. } => 1 << state,
                Partial::Unknown => 0,
                Partial::Mixed(_) => MIXED,
            };
            let states = [possible(0), possible(1), possible(2)];
            if states[0] == states[1] && states[1] == states[2] && states[0].is_power_of_two() {
                return;
            }
            let known = states.iter().filter(|&&states| states != 0).count();
            if known < 3 {
                let exposure = process.exposure(start, end);
                (0..3).filter(|&arm| known < 2 || states[arm] == 0).for_each(|arm| self.exposures[arm] -= exposure);
                if states[0] == 0 || states[1] == 0 {
                    self.pair_exposure -= exposure;
                    if let (2, [Partial::Sure { distance, .. }, _, _] | [_, Partial::Sure { distance, .. }, _]) =
                        (known, partials)
                    {
                        self.charge += exposure * f64::from(*distance);
                    }
                }
            }
            let all = states[0] | states[1] | states[2];
            if known >= 2 && !all.is_power_of_two() {
                self.has_choice |= known == 2 || all.count_ones() > 2;
                self.conflicts.push(Conflict::new(process, start, partials));
            }
        });
        self
    }

    pub(super) fn best_pair_length(&mut self) -> f64 {
        self.offsets.clear();
        self.offsets.extend(self.conflicts.iter().map(|conflict| conflict.pair[0] / conflict.pair[1]));
        best_length(&self.offsets, self.pair_exposure, self.unit)
    }

    /// The third subtree on the branch of the other two, which has `length` without it.
    pub(super) fn attach(&mut self, length: f64, known: Option<[f64; 3]>) -> Attachment {
        let mut best = self.ascend(known.unwrap_or_default());
        if self.has_choice {
            // Along a ridge, where two branches share a mutation, one length at a time hardly moves.
            for (from, to) in [(0, 2), (1, 2), (0, 1), (1, 0), (2, 0), (2, 1)] {
                let mut lengths = best.lengths;
                if lengths[from] > 0.0 {
                    lengths[to] += std::mem::take(&mut lengths[from]);
                    let margin = if best.lengths[to] > 0.0 { -1e-6 } else { 1e-4 };
                    if self.loglik(lengths) > best.score + margin {
                        best = self.ascend(lengths);
                    }
                }
            }
        }
        // A conflict across a length of 0 is explained by two mutations elsewhere, which the summaries have dropped.
        let open = length.max(NEGLIGIBLE * self.unit);
        let without = log_product(self.conflicts.iter().map(|conflict| conflict.pair_likelihood(open)))
            - self.pair_exposure * length;
        Attachment { score: best.score - without - self.charge, ..best }
    }

    /// What the third subtree adds to the log-likelihood of each column in conflict.
    pub(super) fn column_scores(&self, length: f64, lengths: [f64; 3]) -> impl Iterator<Item = (u32, f64)> {
        self.conflicts.iter().map(move |it| (it.column, (it.likelihood(lengths) / it.pair_likelihood(length)).ln()))
    }

    fn loglik(&self, lengths: [f64; 3]) -> f64 {
        let charged: f64 = (0..3).map(|arm| self.exposures[arm] * lengths[arm]).sum();
        log_product(self.conflicts.iter().map(|conflict| conflict.likelihood(lengths))) - charged
    }

    /// Gives each length its best value in turn.
    fn ascend(&mut self, mut lengths: [f64; 3]) -> Attachment {
        let mut unchanged = 0;
        for (step, arm) in [2, 0, 1].into_iter().cycle().take(3 * MOST_SWEEPS).enumerate() {
            self.offsets.clear();
            let lines = self.conflicts.iter().map(|conflict| conflict.line(arm, lengths));
            // Most conflicts are another branch's business.
            self.offsets.extend(
                lines.filter(|[value, slope]| *value < 1e4 * self.unit * slope).map(|[value, slope]| value / slope),
            );
            let best = best_length(&self.offsets, self.exposures[arm], self.unit);
            let is_still = (best - std::mem::replace(&mut lengths[arm], best)).abs() < 0.005 * self.unit;
            unchanged = if is_still { unchanged + 1 } else { 0 };
            if step >= 2 && unchanged >= 2 {
                break;
            }
        }
        Attachment { score: self.loglik(lengths), lengths }
    }
}

/// The t that maximises Σ ln(t + offset) − exposure · t. Newton's method finds it from below, on the reciprocal of the
/// sum's slope, which is nearly straight.
#[inline]
fn best_length(offsets: &[f64], exposure: f64, unit: f64) -> f64 {
    let mut length = 0.0;
    for _ in 0..20 {
        let inverses = offsets.iter().map(|offset| 1.0 / (length + offset));
        let (slope, bend) =
            inverses.fold((0.0, 0.0), |(slope, bend), inverse| (slope + inverse, bend + inverse * inverse));
        if slope <= exposure.max(1e-9 / unit) * 1.001 {
            break;
        }
        length += (slope / exposure.max(1e-9 / unit) - 1.0) * slope / bend;
    }
    if length < NEGLIGIBLE * unit { 0.0 } else { length.min(LONGEST) }
}

/// With few logarithms, and no underflow for factors down to 1e-200.
#[inline]
fn log_product(factors: impl Iterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    let mut product = 1.0;
    for factor in factors {
        product *= factor;
        if product < 1e-100 {
            sum += std::mem::replace(&mut product, 1.0).ln();
        }
    }
    sum + product.ln()
}
