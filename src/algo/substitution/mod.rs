//! Models of substitution: their notation, their rate matrices, and data simulated under them.

mod eigen;
mod frequencies;
mod gamma;
mod matrix;
mod model;
mod notation;
mod shorthand;
mod simulate;
mod site_rates;
mod tables;
mod transition;

pub(crate) use eigen::Eigen;
pub(crate) use frequencies::counted_frequencies;
pub(crate) use matrix::RateMatrix;
pub(crate) use model::{Model, in_braces};
pub(crate) use notation::{Frequencies, Spec, Variation};
pub(crate) use simulate::{Stretch, simulate};
pub(crate) use site_rates::{Category, SiteRates};
pub(crate) use transition::transition_table;
