//! Molecular clocks for dated samples: root-to-tip regression, and time trees by least squares.

mod clock;
mod intervals;
mod newton;
mod outliers;
mod problem;
mod regression;
#[cfg(test)]
mod tests;
mod time_tree;
mod trace;

pub(crate) use clock::{ClockOptions, Outliers, Rooting, clock};
pub(crate) use time_tree::{Calibration, DateOptions, date};
