//! Estimating a model's open values on a given tree.

use super::pass::Pass;
use super::patterns::Packed;
use super::process::Process;
use super::quasi_newton::Problem;
use super::topology::{SHORTEST, Topology};
use crate::algo::linear::Square;
use crate::algo::substitution::{Frequencies, Model, Spec};
use crate::context::Context;
use crate::error::Result;

const RATES: (f64, f64) = (1e-4, 1e3);
const SHAPES: (f64, f64) = (0.02, 1e3);
/// Of a frequency relative to the one that is held fixed.
const ODDS: (f64, f64) = (1e-6, 1e6);
/// The share of invariable sites is its own coordinate, stretched to move as far as the logarithms do.
const INVARIANT_STRETCH: f64 = 5.0;

/// One coordinate of the search.
#[derive(Clone, Copy)]
enum Axis {
    Rate(usize),
    Frequency(usize),
    Invariant,
    Shape,
    /// A factor on all lengths. It moves with the shape and the invariable share, and sweeps over
    /// single branches would follow those only slowly.
    Scale,
}

/// A model and a tree, with their log-likelihood.
#[derive(Clone)]
pub(super) struct Estimate {
    pub(super) tree: Topology,
    pub(super) model: Model,
    pub(super) loglik: f64,
}

/// The values of a model that are to be estimated.
pub(super) struct Parameters<'a> {
    axes: Vec<Axis>,
    /// In double precision, as finite differences need.
    data: &'a Packed<'a>,
    curvature: Option<Square>,
}

impl<'a> Parameters<'a> {
    pub(super) fn new(spec: &Spec, model: &Model, scales_lengths: bool, data: &'a Packed) -> Self {
        let mut axes: Vec<Axis> = (0..model.rates.len()).filter(|_| spec.rates.is_none()).map(Axis::Rate).collect();
        if spec.frequencies == Frequencies::Optimized {
            let shares = &model.frequencies;
            let held = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
            axes.extend(
                (0..shares.len()).filter(|&state| Some(state) != held && shares[state] > 0.0).map(Axis::Frequency),
            );
        }
        axes.extend((spec.invariant == Some(None)).then_some(Axis::Invariant));
        axes.extend(matches!(spec.gamma, Some((2.., None))).then_some(Axis::Shape));
        axes.extend((scales_lengths && !axes.is_empty()).then_some(Axis::Scale));
        Self { axes, data, curvature: None }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.axes.is_empty()
    }

    /// Takes up to `steps` steps from a tree and model, and stops once one gains less than `tolerance`.
    pub(super) fn improve(
        &mut self,
        tree: &Topology,
        model: &Model,
        steps: usize,
        tolerance: f64,
        cx: &Context,
    ) -> Result<Estimate> {
        let mut curvature = self.curvature.take();
        let logliks = |place: &[f64]| {
            let (tree, model) = self.decode(place, tree, model);
            Pass::new(&tree, &Process::new(&model, self.data), self.data, cx)?.logliks(cx)
        };
        let logarithms = |value: f64, (low, high): (f64, f64)| (value.ln(), (low.ln(), high.ln()));
        let coordinate = |&axis: &Axis| match axis {
            Axis::Rate(nth) => logarithms(model.rates[nth], RATES),
            Axis::Frequency(state) => logarithms(model.frequencies[state], ODDS),
            Axis::Shape => logarithms(model.gamma.map_or(1.0, |(_, shape)| shape), SHAPES),
            Axis::Scale => logarithms(1.0, (1e-3, 1e3)),
            Axis::Invariant => {
                let most = self.data.patterns.constant_share().min(0.99);
                (model.invariant_share() * INVARIANT_STRETCH, (0.0, most * INVARIANT_STRETCH))
            }
        };
        let (start, bounds): (Vec<f64>, Vec<(f64, f64)>) = self.axes.iter().map(coordinate).unzip();
        let problem = Problem { logliks: &logliks, weights: &self.data.patterns.weights, bounds: &bounds };
        let (best, loglik) = problem.maximize(&start, &mut curvature, steps, tolerance)?;
        self.curvature = curvature;
        let (tree, model) = self.decode(&best, tree, model);
        Ok(Estimate { tree, model, loglik })
    }

    fn decode(&self, place: &[f64], tree: &Topology, model: &Model) -> (Topology, Model) {
        let (mut tree, mut model) = (tree.clone(), model.clone());
        for (&axis, &value) in self.axes.iter().zip(place) {
            match axis {
                Axis::Rate(nth) => model.rates[nth] = value.exp(),
                Axis::Frequency(state) => model.frequencies[state] = value.exp(),
                Axis::Invariant => model.invariant = Some(value / INVARIANT_STRETCH),
                Axis::Shape => model.gamma = model.gamma.map(|(categories, _)| (categories, value.exp())),
                Axis::Scale => {
                    tree = tree.with_lengths(|length| if length > SHORTEST { length * value.exp() } else { length })
                }
            }
        }
        if self.axes.iter().any(|axis| matches!(axis, Axis::Frequency(_))) {
            let total: f64 = model.frequencies.iter().sum();
            model
                .frequencies
                .iter_mut()
                .filter(|share| **share > 0.0)
                .for_each(|share| *share = (*share / total).max(1e-8));
        }
        (tree, model)
    }
}

/// The model with six significant digits in each value that the user did not give, so that it prints well.
pub(super) fn rounded(mut model: Model, spec: &Spec) -> Model {
    let round = |value: &mut f64| *value = format!("{value:.5e}").parse().unwrap_or(*value);
    model.rates.iter_mut().filter(|_| spec.rates.is_none()).for_each(round);
    model.frequencies.iter_mut().filter(|_| spec.takes_frequencies_from_data()).for_each(round);
    model.invariant.iter_mut().filter(|_| spec.invariant == Some(None)).for_each(round);
    model.gamma.iter_mut().filter(|_| matches!(spec.gamma, Some((_, None)))).for_each(|(_, shape)| round(shape));
    model
}
