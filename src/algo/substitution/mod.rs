//! Models of substitution: their notation, their rate matrices, and data simulated under them.

mod eigen;
mod frequencies;
mod gamma;
mod matrix;
mod model;
mod notation;
mod simulate;
mod tables;
mod transition;

pub(crate) use eigen::Eigen;
pub(crate) use matrix::RateMatrix;
pub(crate) use model::Model;
pub(crate) use notation::{Frequencies, Spec};
pub(crate) use simulate::simulate;
pub(crate) use transition::transition_table;
