//! Lewis's correction for data from which the constant sites were left out.
//!
//! Each site's likelihood is divided by the chance that a site varies: 1 minus those of the constant patterns.

/// Rounding decides a chance of varying that is any less.
const LEAST_CHANCE: f64 = 1e-13;

/// The sites that a correction is for.
#[derive(Clone, Copy)]
pub(super) struct Correction {
    pub(super) sites: usize,
    pub(super) patterns: usize,
}

impl Correction {
    /// Corrects the last of `logliks`, given those of the constant patterns.
    pub(super) fn apply(self, constant: impl Iterator<Item = f64>, logliks: &mut [f64]) {
        let varying = (1.0 - constant.map(f64::exp).sum::<f64>()).max(LEAST_CHANCE).ln();
        logliks.iter_mut().rev().take(self.patterns).for_each(|loglik| *loglik -= varying);
    }
}

/// What some log-likelihoods, each with its first two derivatives, add to the whole: their sum, or, where they are
/// those of the constant patterns, the correction.
pub(super) fn total(correction: Option<Correction>, each: impl Iterator<Item = [f64; 3]>) -> [f64; 3] {
    let add = |sum: [f64; 3], term: [f64; 3]| std::array::from_fn(|order| sum[order] + term[order]);
    let Some(Correction { sites, .. }) = correction else { return each.fold([0.0; 3], add) };
    let plain = |[loglik, slope, bend]: [f64; 3]| [1.0, slope, bend + slope * slope].map(|it| it * loglik.exp());
    let [constant, slope, bend] = each.map(plain).fold([0.0; 3], add);
    let varying = (1.0 - constant).max(LEAST_CHANCE);
    [-varying.ln(), slope / varying, bend / varying + (slope / varying).powi(2)].map(|it| it * sites as f64)
}
