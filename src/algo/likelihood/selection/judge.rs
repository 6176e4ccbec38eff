//! Trying models on some sites, on one topology.

use std::sync::Arc;

use crate::algo::likelihood::axes::Scaling;
use crate::algo::likelihood::branch::Tuning;
use crate::algo::likelihood::embedding::Embedding;
use crate::algo::likelihood::fitter::Fitter;
use crate::algo::likelihood::parameters::Parameters;
use crate::algo::likelihood::scheme::BranchLinkage;
use crate::algo::likelihood::subset::{Sites, Subset};
use crate::algo::substitution::Model;
use crate::context::{Context, Progress};
use crate::data::Tree;
use crate::error::Result;

/// The gain in log-likelihood that is not worth another step, where models are only ranked.
pub(super) const ROUGH: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Trial {
    pub(super) name: String,
    pub(super) subset: Subset,
    pub(super) model: Model,
    pub(super) tree: Arc<Tree>,
    /// Without the lengths, which all models have alike.
    pub(super) bic: f64,
}

pub(super) struct Judge<'a> {
    pub(super) sites: &'a Sites,
    pub(super) tree: Arc<Tree>,
    pub(super) rows: &'a [usize],
    /// How the sites follow the tree's lengths, if they are one part of many. Otherwise each model gets its own.
    pub(super) linkage: Option<BranchLinkage>,
    /// Those of the whole alignment.
    pub(super) all_sites: usize,
    pub(super) progress: &'a Progress,
    pub(super) cx: &'a Context,
}

impl<'a> Judge<'a> {
    pub(super) fn with_own_lengths(
        sites: &'a Sites,
        tree: Arc<Tree>,
        rows: &'a [usize],
        progress: &'a Progress,
        cx: &'a Context,
    ) -> Self {
        Self { sites, tree, rows, linkage: None, all_sites: sites.patterns.sites(), progress, cx }
    }

    /// A model with nothing estimated: its values and lengths are those of a fitted one, or typical.
    pub(super) fn glance(&self, name: &str, donor: Option<(&Model, &Arc<Tree>)>) -> Result<Trial> {
        let subset = Subset::new(self.sites.clone(), name, None, self.cx)?;
        let model =
            donor.map_or_else(|| subset.start.clone(), |(fitted, _)| subset.spec.started_from(&subset.start, fitted));
        self.scored(name.to_owned(), subset, model, donor.map_or(&self.tree, |(_, tree)| tree).clone())
    }

    /// A rough fit, which starts as [`Self::glance`] does.
    pub(super) fn fit_from(&self, name: &str, donor: Option<(&Model, &Arc<Tree>)>) -> Result<Trial> {
        self.fit(self.glance(name, donor)?, ROUGH)
    }

    /// Estimates until a step gains less than `tolerance`.
    pub(super) fn fit(&self, Trial { name, subset, model, tree, .. }: Trial, tolerance: f64) -> Result<Trial> {
        const MOST_STEPS: usize = 60;
        self.progress.set_detail(name.clone());
        let (tree, model) = if let Some(linkage) = self.linkage {
            let scaling = if linkage == BranchLinkage::Proportional { Scaling::Speed } else { Scaling::None };
            let topology = Embedding::fixed(&tree, self.rows).topology;
            let mut parameters = Parameters::new(&subset, &model, scaling);
            (tree, parameters.improve(&topology, &model, MOST_STEPS, tolerance / 4.0, self.cx)?.model)
        } else {
            let fitter = Fitter { subsets: vec![subset.clone()], linkage: BranchLinkage::Equal };
            let (tree, mut models) = fitter.fit_all(&tree, self.rows, &[model], Tuning::newton(tolerance), self.cx)?;
            self.progress.advance(1)?;
            (tree.into(), models.remove(0))
        };
        self.scored(name, subset, model, tree)
    }

    fn scored(&self, name: String, subset: Subset, model: Model, tree: Arc<Tree>) -> Result<Trial> {
        let loglik = subset.loglik(&Embedding::fixed(&tree, self.rows).topology, &model, self.cx)?;
        let values = subset.free_values() + usize::from(self.linkage == Some(BranchLinkage::Proportional));
        let bic = values as f64 * (self.all_sites as f64).ln() - 2.0 * loglik;
        Ok(Trial { name, subset, model, tree, bic })
    }
}

impl Trial {
    pub(super) fn as_donor(&self) -> Option<(&Model, &Arc<Tree>)> {
        Some((&self.model, &self.tree))
    }
}

/// The first of those with the least BIC. There must be one.
pub(super) fn best(trials: &[Trial]) -> &Trial {
    trials.iter().fold(&trials[0], |best, other| if other.bic < best.bic { other } else { best })
}
