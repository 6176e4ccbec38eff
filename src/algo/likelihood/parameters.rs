//! Estimating a model's open values on a given tree.

use super::quasi_newton::Problem;
use super::subset::Subset;
use super::topology::{SHORTEST, Topology};
use crate::algo::linear::Square;
use crate::algo::substitution::{Category, Frequencies, Model, SiteRates, Spec, Variation};
use crate::context::Context;
use crate::error::Result;

const RATES: (f64, f64) = (1e-4, 1e3);
const SHAPES: (f64, f64) = (0.02, 1e3);
const SPEEDS: (f64, f64) = (1e-4, 1e3);
/// Of a free category's weight or rate, before they are scaled to a sum or a mean of 1.
const CATEGORY_VALUES: (f64, f64) = (1e-4, 1e3);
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
    CategoryChance(usize),
    CategoryRate(usize),
    /// A factor on all lengths. It moves with the shape and the invariable share, and sweeps over
    /// single branches would follow those only slowly.
    Scale,
    /// The same for one part of several.
    Speed,
}

/// What may become of the lengths while a model is estimated.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scaling {
    None,
    Tree,
    Speed,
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
    subset: &'a Subset,
    curvature: Option<Square>,
}

fn position_of_largest(values: impl Iterator<Item = f64>) -> Option<usize> {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position)
}

impl<'a> Parameters<'a> {
    pub(super) fn new(subset: &'a Subset, model: &Model, scaling: Scaling) -> Self {
        let spec = &subset.spec;
        let mut axes: Vec<Axis> = (0..model.rates.len()).filter(|_| spec.rates.is_none()).map(Axis::Rate).collect();
        if spec.frequencies == Frequencies::Optimized {
            let shares = &model.frequencies;
            let held = position_of_largest(shares.iter().copied());
            axes.extend(
                (0..shares.len()).filter(|&state| Some(state) != held && shares[state] > 0.0).map(Axis::Frequency),
            );
        }
        axes.extend((spec.invariant == Some(None)).then_some(Axis::Invariant));
        match (&spec.variation, &model.site_rates) {
            (Some(Variation::Gamma(2.., None)), _) => axes.push(Axis::Shape),
            (Some(Variation::Free(_, None)), SiteRates::Free(categories)) => {
                let held = position_of_largest(categories.iter().map(|it| it.chance * it.rate));
                let free = (0..categories.len()).filter(|&nth| Some(nth) != held);
                axes.extend(free.flat_map(|nth| [Axis::CategoryChance(nth), Axis::CategoryRate(nth)]));
            }
            _ => {}
        }
        axes.extend((scaling == Scaling::Tree && !axes.is_empty()).then_some(Axis::Scale));
        axes.extend((scaling == Scaling::Speed && !subset.is_speed_given).then_some(Axis::Speed));
        Self { axes, subset, curvature: None }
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
        if self.is_empty() {
            return Ok(Estimate {
                tree: tree.clone(),
                model: model.clone(),
                loglik: self.subset.loglik(tree, model, cx)?,
            });
        }
        let patterns = &self.subset.sites.patterns;
        let mut curvature = self.curvature.take();
        let logliks = |place: &[f64]| {
            let (scaled, model) = self.decode(place, tree, model);
            self.subset.logliks(scaled.as_ref().unwrap_or(tree), &model, cx)
        };
        let logarithms = |value: f64, (low, high): (f64, f64)| (value.ln(), (low.ln(), high.ln()));
        let coordinate = |&axis: &Axis| match (axis, &model.site_rates) {
            (Axis::Rate(nth), _) => logarithms(model.rates[nth], RATES),
            (Axis::Frequency(state), _) => logarithms(model.frequencies[state], ODDS),
            (Axis::Shape, &SiteRates::Gamma { shape, .. }) => logarithms(shape, SHAPES),
            (Axis::CategoryChance(nth), SiteRates::Free(all)) => logarithms(all[nth].chance, CATEGORY_VALUES),
            (Axis::CategoryRate(nth), SiteRates::Free(all)) => logarithms(all[nth].rate, CATEGORY_VALUES),
            (Axis::Speed, _) => logarithms(model.speed, SPEEDS),
            (Axis::Invariant, _) => {
                let most = patterns.constant_share().min(0.99);
                (model.invariant_share() * INVARIANT_STRETCH, (0.0, most * INVARIANT_STRETCH))
            }
            _ => logarithms(1.0, (1e-3, 1e3)),
        };
        let (start, bounds): (Vec<f64>, Vec<(f64, f64)>) = self.axes.iter().map(coordinate).unzip();
        let problem = Problem { logliks: &logliks, weights: &patterns.weights, bounds: &bounds };
        let (best, loglik) = problem.maximize(&start, &mut curvature, steps, tolerance)?;
        self.curvature = curvature;
        let (scaled, model) = self.decode(&best, tree, model);
        Ok(Estimate { tree: scaled.unwrap_or_else(|| tree.clone()), model, loglik })
    }

    /// The tree, if it is scaled, and the model at a place.
    fn decode(&self, place: &[f64], tree: &Topology, model: &Model) -> (Option<Topology>, Model) {
        let mut scaled = None;
        let mut model = model.clone();
        for (&axis, &coordinate) in self.axes.iter().zip(place) {
            let value = coordinate.exp();
            match (axis, &mut model.site_rates) {
                (Axis::Rate(nth), _) => model.rates[nth] = value,
                (Axis::Frequency(state), _) => model.frequencies[state] = value,
                (Axis::Invariant, _) => model.invariant = Some(coordinate / INVARIANT_STRETCH),
                (Axis::Shape, SiteRates::Gamma { shape, .. }) => *shape = value,
                (Axis::CategoryChance(nth), SiteRates::Free(all)) => all[nth].chance = value,
                (Axis::CategoryRate(nth), SiteRates::Free(all)) => all[nth].rate = value,
                (Axis::Speed, _) => model.speed = value,
                _ => scaled = Some(scaled_by(tree, value)),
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
        (scaled, model)
    }
}

/// A branch without signal stays at the least length.
pub(super) fn scaled_by(tree: &Topology, factor: f64) -> Topology {
    tree.with_lengths(|length| if length > SHORTEST { length * factor } else { length })
}

/// The model with six significant digits in each value that the user did not give, so that it prints well.
pub(super) fn rounded(mut model: Model, subset: &Subset) -> Model {
    let spec: &Spec = &subset.spec;
    let round = |value: &mut f64| *value = format!("{value:.5e}").parse().unwrap_or(*value);
    model.rates.iter_mut().filter(|_| spec.rates.is_none()).for_each(round);
    model.frequencies.iter_mut().filter(|_| spec.takes_frequencies_from_data()).for_each(round);
    model.invariant.iter_mut().filter(|_| spec.invariant == Some(None)).for_each(round);
    if !subset.is_speed_given {
        round(&mut model.speed);
    }
    match (&spec.variation, &mut model.site_rates) {
        (Some(Variation::Gamma(_, None)), SiteRates::Gamma { shape, .. }) => round(shape),
        (Some(Variation::Free(_, None)), site_rates) => {
            let mut categories = site_rates.categories();
            categories.sort_by(|a, b| a.rate.total_cmp(&b.rate));
            categories.iter_mut().flat_map(|Category { chance, rate }| [chance, rate]).for_each(round);
            *site_rates = SiteRates::Free(categories);
        }
        _ => {}
    }
    model
}
