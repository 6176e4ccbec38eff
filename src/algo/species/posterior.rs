//! What the genes' votes on a branch say under the multispecies coalescent (Sayyari and Mirarab 2016).
//!
//! The prior on a branch's length is that of a Yule tree with a rate of 1/2, under which the share of the genes that
//! agree with the branch is uniform from 1/3 to 1.

use statrs::function::beta::{beta_reg, ln_beta};

/// The probability that the first of the three ways to resolve the branch is the true one.
pub(super) fn local_posterior(votes: [f64; 3]) -> f64 {
    let all: f64 = votes.iter().sum();
    let logs = votes.map(|own| {
        let (agreeing, others) = (own + 1.0, (all - own).max(0.0) + 1.0);
        own * std::f64::consts::LN_2 + ln_beta(agreeing, others) + beta_reg(others, agreeing, 2.0 / 3.0).ln()
    });
    let top = logs.into_iter().fold(f64::NEG_INFINITY, f64::max);
    let weights = logs.map(|log| (log - top).exp());
    weights[0] / weights.iter().sum::<f64>()
}

/// The likeliest length, in coalescent units. One more vote against keeps it finite where all genes agree.
pub(super) fn coalescent_length(votes: [f64; 3]) -> f64 {
    let share = votes[0] / (votes.iter().sum::<f64>() + 1.0);
    (-(1.5 * (1.0 - share)).ln()).max(0.0)
}
