//! From counts of differences to substitutions per site, in closed form.

use super::Model;
use super::packed::{Counts, Detail};
use crate::data::Alignment;
use crate::words::rounded;

/// An argument of the logarithm below this is 0 but for rounding.
const SATURATED: f64 = 1e-12;

/// A distance of the form Σ weight · -ln(1 - x), where each x is linear in the shares of sites with
/// a purine transition, a pyrimidine transition and a transversion.
pub(super) struct Correction {
    terms: Vec<(f64, [f64; 3])>,
    model: Model,
    gamma: Option<f64>,
}

/// The share of a base that does not occur divides only counts that are 0.
fn ratio(numerator: f64, denominator: f64) -> f64 {
    if denominator > 0.0 { numerator / denominator } else { 0.0 }
}

impl Correction {
    /// `None` for a model that is not of this form.
    pub(super) fn new(model: Model, gamma: Option<f64>, alignment: &Alignment) -> Option<Self> {
        // `ceiling` is the share of sites at which unrelated rows differ.
        let uniform = |ceiling: f64| vec![(ceiling, [ratio(1.0, ceiling); 3])];
        let mut terms = match model {
            Model::Poisson => uniform(1.0),
            Model::Cf => uniform(0.5),
            Model::Jc69 => uniform(0.75),
            Model::F81 => uniform(1.0 - alignment.state_frequencies().iter().map(|share| share * share).sum::<f64>()),
            Model::K80 => vec![(0.5, [2.0, 2.0, 1.0]), (0.25, [0.0, 0.0, 2.0])],
            Model::F84 | Model::Tn93 => {
                let [a, c, g, t] = alignment.state_frequencies()[..] else { return None };
                let purines = a + g;
                let pyrimidines = c + t;
                let within_purines = 2.0 * ratio(a * g, purines);
                let within_pyrimidines = 2.0 * ratio(c * t, pyrimidines);
                let between = 2.0 * purines * pyrimidines;
                let crossed = within_purines * pyrimidines + within_pyrimidines * purines;
                let transversions = (between - crossed, [0.0, 0.0, ratio(1.0, between)]);
                if model == Model::F84 {
                    let within = within_purines + within_pyrimidines;
                    vec![
                        (within, [ratio(1.0, within), ratio(1.0, within), ratio(crossed, within * between)]),
                        transversions,
                    ]
                } else {
                    vec![
                        (within_purines, [ratio(1.0, within_purines), 0.0, ratio(0.5, purines)]),
                        (within_pyrimidines, [0.0, ratio(1.0, within_pyrimidines), ratio(0.5, pyrimidines)]),
                        transversions,
                    ]
                }
            }
            _ => return None,
        };
        terms.retain(|&(weight, _)| weight != 0.0);
        Some(Self { terms, model, gamma })
    }

    /// What has to be counted.
    pub(super) fn detail(&self) -> Detail {
        match self.model {
            Model::Tn93 => Detail::BothTransitions,
            Model::K80 | Model::F84 => Detail::Transversions,
            _ => Detail::Differences,
        }
    }

    /// The formula with a pair's counts put in.
    pub(super) fn arithmetic(&self, counts: Counts) -> String {
        let transitions = counts.differences - counts.transversions;
        let term = |&(weight, [purine, pyrimidine, transversion]): &(f64, [f64; 3])| {
            let parts = match self.detail() {
                Detail::Differences => vec![(purine, counts.differences)],
                Detail::Transversions => vec![(purine, transitions), (transversion, counts.transversions)],
                Detail::BothTransitions => vec![
                    (purine, counts.purine_transitions),
                    (pyrimidine, transitions - counts.purine_transitions),
                    (transversion, counts.transversions),
                ],
            };
            let part = |&(factor, count): &(f64, f64)| {
                let factor = match rounded(factor).as_str() {
                    "1" => String::new(),
                    _ if self.model == Model::Jc69 => "4/3 * ".to_owned(),
                    digits => format!("{digits} * "),
                };
                format!(" - {factor}{count}/{}", counts.compared)
            };
            let left: String = parts.iter().filter(|(factor, _)| *factor != 0.0).map(part).collect();
            match self.gamma.map(rounded) {
                None => format!("{} ln(1{left})", rounded(-weight)),
                Some(shape) => format!("{} * {shape} * ((1{left})^(-1/{shape}) - 1)", rounded(weight)),
            }
        };
        self.terms.iter().map(term).collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
    }

    /// NaN for a pair that is saturated or shares no site.
    #[inline]
    pub(super) fn distance(&self, counts: Counts) -> f64 {
        let pyrimidine_transitions = counts.differences - counts.transversions - counts.purine_transitions;
        let per_site = 1.0 / counts.compared;
        if self.model == Model::K80 && self.gamma.is_none() {
            // Its two logarithms fold into one, and they are much of the time.
            let first = 1.0 - (2.0 * counts.differences - counts.transversions) * per_site;
            let second = 1.0 - 2.0 * counts.transversions * per_site;
            return if first.min(second) < SATURATED { f64::NAN } else { 0.0 - 0.25 * (first * first * second).ln() };
        }
        let mut distance = 0.0 * per_site;
        for (weight, [purine, pyrimidine, transversion]) in &self.terms {
            let changed = purine * counts.purine_transitions
                + pyrimidine * pyrimidine_transitions
                + transversion * counts.transversions;
            let left = 1.0 - changed * per_site;
            distance += match self.gamma {
                _ if left < SATURATED => f64::NAN,
                None => -weight * left.ln(),
                Some(shape) => weight * shape * (-left.ln() / shape).exp_m1(),
            };
        }
        distance
    }
}
