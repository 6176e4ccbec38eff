//! The open values of a model, as the coordinates of a search.

use crate::algo::substitution::{Category, Frequencies, Model, SiteRates, Spec, Variation};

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
pub(in crate::algo) enum Scaling {
    None,
    Tree,
    Speed,
}

fn position_of_largest(values: impl Iterator<Item = f64>) -> Option<usize> {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position)
}

pub(in crate::algo) struct Axes(Vec<Axis>);

impl Axes {
    pub(in crate::algo) fn new(spec: &Spec, model: &Model, scaling: Scaling, is_speed_given: bool) -> Self {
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
        axes.extend((scaling == Scaling::Speed && !is_speed_given).then_some(Axis::Speed));
        Self(axes)
    }

    pub(in crate::algo) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Where a model lies, and the bounds of each axis, for data with this share of constant sites.
    pub(in crate::algo) fn place_of(&self, model: &Model, constant_share: f64) -> (Vec<f64>, Vec<(f64, f64)>) {
        let logarithms = |value: f64, (low, high): (f64, f64)| (value.ln(), (low.ln(), high.ln()));
        let coordinate = |&axis: &Axis| match (axis, &model.site_rates) {
            (Axis::Rate(nth), _) => logarithms(model.rates[nth], RATES),
            (Axis::Frequency(state), _) => logarithms(model.frequencies[state], ODDS),
            (Axis::Shape, &SiteRates::Gamma { shape, .. }) => logarithms(shape, SHAPES),
            (Axis::CategoryChance(nth), SiteRates::Free(all)) => logarithms(all[nth].chance, CATEGORY_VALUES),
            (Axis::CategoryRate(nth), SiteRates::Free(all)) => logarithms(all[nth].rate, CATEGORY_VALUES),
            (Axis::Speed, _) => logarithms(model.speed, SPEEDS),
            (Axis::Invariant, _) => {
                let most = constant_share.min(0.99);
                (model.invariant_share() * INVARIANT_STRETCH, (0.0, most * INVARIANT_STRETCH))
            }
            _ => logarithms(1.0, (1e-3, 1e3)),
        };
        self.0.iter().map(coordinate).unzip()
    }

    /// Any factor on the lengths, and the model, at a place.
    pub(in crate::algo) fn decode(&self, place: &[f64], model: &Model) -> (Option<f64>, Model) {
        let mut scale = None;
        let mut model = model.clone();
        for (&axis, &coordinate) in self.0.iter().zip(place) {
            let value = coordinate.exp();
            match (axis, &mut model.site_rates) {
                (Axis::Rate(nth), _) => model.rates[nth] = value,
                (Axis::Frequency(state), _) => model.frequencies[state] = value,
                (Axis::Invariant, _) => model.invariant = Some(coordinate / INVARIANT_STRETCH),
                (Axis::Shape, SiteRates::Gamma { shape, .. }) => *shape = value,
                (Axis::CategoryChance(nth), SiteRates::Free(all)) => all[nth].chance = value,
                (Axis::CategoryRate(nth), SiteRates::Free(all)) => all[nth].rate = value,
                (Axis::Speed, _) => model.speed = value,
                _ => scale = Some(value),
            }
        }
        if self.0.iter().any(|axis| matches!(axis, Axis::Frequency(_))) {
            let total: f64 = model.frequencies.iter().sum();
            model
                .frequencies
                .iter_mut()
                .filter(|share| **share > 0.0)
                .for_each(|share| *share = (*share / total).max(1e-8));
        }
        (scale, model)
    }
}

/// The model with six significant digits in each value that the user did not give, so that it prints well.
pub(in crate::algo) fn rounded(mut model: Model, spec: &Spec, is_speed_given: bool) -> Model {
    let round = |value: &mut f64| *value = format!("{value:.5e}").parse().unwrap_or(*value);
    model.rates.iter_mut().filter(|_| spec.rates.is_none()).for_each(round);
    model.frequencies.iter_mut().filter(|_| spec.takes_frequencies_from_data()).for_each(round);
    model.invariant.iter_mut().filter(|_| spec.invariant == Some(None)).for_each(round);
    if !is_speed_given {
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
