//! How well sites fit a tree, measured against the best and the worst tree for each.

use super::characters::Characters;
use super::observed::{Changes, ObservedTree};
use super::scoring::Scoring;
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::error::Result;
use crate::named::named_enum;

/// With s the score, m the least score that each site could have, and g the score on a star.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Indices {
    /// m / s, unless s is 0.
    pub consistency: Option<f64>,
    /// (g − s) / (g − m), unless no site is informative.
    pub retention: Option<f64>,
}

impl Indices {
    pub(in crate::algo) fn new(least: f64, score: f64, most: f64) -> Self {
        const ROUNDING: f64 = 1e-12;
        let retention = (most - least > ROUNDING * most).then(|| ((most - score) / (most - least)).clamp(0.0, 1.0));
        Self { consistency: (score > 0.0).then(|| least / score), retention }
    }
}

named_enum! {
    /// A measure of how well a site fits a tree.
    #[derive(Default)]
    pub enum FitIndex {
        /// The consistency index.
        #[default]
        Consistency = "ci",
        /// The retention index.
        Retention = "ri",
        /// Their product, the rescaled consistency index.
        Rescaled = "rc",
    }
}

/// Each site's score on its best tree and on a star.
pub(super) struct Extremes {
    least: Vec<f64>,
    most: Vec<f64>,
}

impl Extremes {
    pub(super) fn new(characters: &Characters, cx: &Context) -> Result<Self> {
        let (least, most) = characters.extremes(cx)?;
        Ok(Self { least, most })
    }

    /// The indices of all sites together.
    pub(super) fn indices(&self, characters: &Characters, scores: &[f64]) -> Indices {
        let least = self.least.iter().zip(scores).map(|(least, &score)| least.min(score));
        let score = scores.iter().copied();
        let most = self.most.iter().copied();
        Indices::new(characters.weighted_sum(least), characters.weighted_sum(score), characters.weighted_sum(most))
    }
}

/// The indices of each site on a tree.
pub(crate) fn site_indices(
    tree: &Tree,
    alignment: &Alignment,
    scoring: &Scoring,
    cx: &Context,
) -> Result<Vec<Indices>> {
    let characters = Characters::new(alignment, scoring, cx)?;
    let scores = ObservedTree::new(tree, &characters, cx)?.history(Changes::Early, false, cx)?.site_scores;
    let Extremes { least, most } = Extremes::new(&characters, cx)?;
    Ok((0..scores.len()).map(|site| Indices::new(least[site].min(scores[site]), scores[site], most[site])).collect())
}

/// A weight from 0 to 1 for each site, for successive weighting: its index on the tree, or 1 where that
/// is undefined. The weights in `scoring` play no part.
pub fn reweight(
    tree: &Tree,
    alignment: &Alignment,
    index: FitIndex,
    scoring: &Scoring,
    cx: &Context,
) -> Result<Vec<f64>> {
    let weight = |indices: Indices| {
        let consistency = indices.consistency.unwrap_or(1.0);
        let retention = indices.retention.unwrap_or(1.0);
        match index {
            FitIndex::Consistency => consistency,
            FitIndex::Retention => retention,
            FitIndex::Rescaled => consistency * retention,
        }
    };
    Ok(site_indices(tree, alignment, scoring, cx)?.into_iter().map(weight).collect())
}
