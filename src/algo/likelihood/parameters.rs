//! Estimating a model's open values on a given tree.

use super::axes::{Axes, Scaling};
use super::quasi_newton::Problem;
use super::subset::Subset;
use super::topology::{SHORTEST, Topology};
use crate::algo::linear::Square;
use crate::algo::substitution::Model;
use crate::context::Context;
use crate::error::Result;

/// A model and a tree, with their log-likelihood.
#[derive(Clone)]
pub(super) struct Estimate {
    pub(super) tree: Topology,
    pub(super) model: Model,
    pub(super) loglik: f64,
}

/// The values of a model that are to be estimated.
pub(super) struct Parameters<'a> {
    axes: Axes,
    /// In double precision, as finite differences need.
    subset: &'a Subset,
    curvature: Option<Square>,
}

impl<'a> Parameters<'a> {
    pub(super) fn new(subset: &'a Subset, model: &Model, scaling: Scaling) -> Self {
        let axes = Axes::new(&subset.spec, model, scaling, subset.is_speed_given);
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
        let (start, bounds) = self.axes.place_of(model, patterns.constant_share());
        let problem = Problem { logliks: &logliks, weights: &patterns.weights, bounds: &bounds };
        let (best, loglik) = problem.maximize(&start, &mut curvature, steps, tolerance)?;
        self.curvature = curvature;
        let (scaled, model) = self.decode(&best, tree, model);
        Ok(Estimate { tree: scaled.unwrap_or_else(|| tree.clone()), model, loglik })
    }

    /// The tree, if it is scaled, and the model at a place.
    fn decode(&self, place: &[f64], tree: &Topology, model: &Model) -> (Option<Topology>, Model) {
        let (scale, model) = self.axes.decode(place, model);
        (scale.map(|factor| scaled_by(tree, factor)), model)
    }
}

/// A branch without signal stays at the least length.
pub(super) fn scaled_by(tree: &Topology, factor: f64) -> Topology {
    tree.with_lengths(|length| if length > SHORTEST { length * factor } else { length })
}
