//! Estimating the models of all subsets on one tree.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::axes::Scaling;
use super::parameters::{Estimate, Parameters, scaled_by};
use super::scheme::BranchLinkage;
use super::subset::Subset;
use super::topology::Topology;
use crate::algo::substitution::Model;
use crate::context::Context;
use crate::error::Result;

/// A model for each subset and a tree, with their log-likelihood.
#[derive(Serialize, Deserialize)]
pub(super) struct Estimates {
    pub(super) tree: Topology,
    pub(super) models: Vec<Model>,
    pub(super) loglik: f64,
}

pub(super) struct Estimator<'a> {
    subsets: &'a [Subset],
    parameters: Vec<Parameters<'a>>,
    /// Whether the speeds are held to a mean of 1, so that the lengths are those of an average site.
    normalizes: bool,
}

impl<'a> Estimator<'a> {
    pub(super) fn new(subsets: &'a [Subset], linkage: BranchLinkage, models: &[Model], has_free_lengths: bool) -> Self {
        let scaling = match (subsets.len(), linkage) {
            (1, _) if has_free_lengths => Scaling::Tree,
            (2.., BranchLinkage::Proportional) => Scaling::Speed,
            _ => Scaling::None,
        };
        let parameters =
            subsets.iter().zip(models).map(|(subset, model)| Parameters::new(subset, model, scaling)).collect();
        let normalizes = scaling == Scaling::Speed && has_free_lengths && subsets.iter().all(|it| !it.is_speed_given);
        Self { subsets, parameters, normalizes }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.parameters.iter().all(Parameters::is_empty)
    }

    /// Takes up to `steps` steps on each model, and stops once they gain less than `tolerance` in all.
    pub(super) fn improve(
        &mut self,
        tree: &Topology,
        models: &[Model],
        steps: usize,
        tolerance: f64,
        cx: &Context,
    ) -> Result<Estimates> {
        let tolerance = tolerance / (self.subsets.len() as f64).sqrt();
        let improve =
            |(parameters, model): (&mut Parameters, &Model)| parameters.improve(tree, model, steps, tolerance, cx);
        let mut each: Vec<Estimate> =
            self.parameters.par_iter_mut().zip(models).with_max_len(1).map(improve).collect::<Result<_>>()?;
        let loglik = each.iter().map(|estimate| estimate.loglik).sum();
        let mut models: Vec<Model> = each.iter().map(|estimate| estimate.model.clone()).collect();
        let mut tree = each.swap_remove(0).tree;
        if self.normalizes {
            let sites = || self.subsets.iter().map(|subset| subset.sites.positions.len() as f64);
            let mean =
                sites().zip(&models).map(|(sites, model)| sites * model.speed).sum::<f64>() / sites().sum::<f64>();
            models.iter_mut().for_each(|model| model.speed /= mean);
            tree = scaled_by(&tree, mean);
        }
        Ok(Estimates { tree, models, loglik })
    }
}
