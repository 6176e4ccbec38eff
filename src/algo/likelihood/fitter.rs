//! An alignment and its models as written, ready for any tree.

use rayon::prelude::*;

use super::axes;
use super::branch::Tuning;
use super::dense::{DenseEngine, ShardPlan};
use super::embedding::{Chains, Embedding};
use super::engine::Engine as _;
use super::estimator::Estimator;
use super::scheme::{self, BranchLinkage, ModelScheme};
use super::subset::Subset;
use super::topology::{SHORTEST, TYPICAL_LENGTH, Topology};
use super::trace::{self, Sweeps};
use crate::algo::substitution::Model;
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::error::{Error, Result};
use crate::kernels::likelihood::Precision;
use crate::words::{counted, exact};

const MOST_SWEEPS: usize = 300;
/// Steps on the model's values between two sweeps.
const MODEL_STEPS: usize = 3;
/// With more sites than this, rounding in single precision would hide real gains.
const MOST_SITES_IN_SINGLE: usize = 200_000;

pub(super) struct Fitter {
    pub(super) subsets: Vec<Subset>,
    pub(super) linkage: BranchLinkage,
}

impl Fitter {
    pub(super) fn new(alignment: &Alignment, model: Option<&str>, scheme: &ModelScheme, cx: &Context) -> Result<Self> {
        scheme::screen(alignment, cx)?;
        Ok(Self { subsets: scheme::subsets(alignment, model, scheme, cx)?, linkage: scheme.linkage })
    }

    /// The same for some of the taxa, in their order, or for all.
    pub(super) fn repacked(&self, rows: &[usize], precision: Precision, cx: &Context) -> Result<Self> {
        let subsets = self.subsets.iter().map(|subset| subset.repacked(rows, precision, cx)).collect::<Result<_>>()?;
        Ok(Self { subsets, linkage: self.linkage })
    }

    /// That which is enough to compare trees.
    pub(super) fn search_precision(&self) -> Precision {
        let is_delicate = self.sites() > MOST_SITES_IN_SINGLE || self.subsets.iter().any(|it| it.spec.is_ascertained);
        if is_delicate { Precision::Double } else { Precision::Single }
    }

    pub(super) fn sites(&self) -> usize {
        self.subsets.iter().map(|subset| subset.sites.patterns.sites()).sum()
    }

    /// With typical values for the open ones.
    pub(super) fn start(&self) -> Vec<Model> {
        self.subsets.iter().map(|subset| subset.start.clone()).collect()
    }

    pub(super) fn plans(&self, models: &[Model]) -> Vec<ShardPlan> {
        let plans = |(subset, model): (&Subset, &Model)| subset.plans(model).collect::<Vec<_>>();
        self.subsets.par_iter().zip(models).flat_map_iter(plans).collect()
    }

    pub(super) fn estimator(&self, models: &[Model], has_free_lengths: bool) -> Estimator<'_> {
        Estimator::new(&self.subsets, self.linkage, models, has_free_lengths)
    }

    pub(super) fn rounded(&self, models: Vec<Model>) -> Vec<Model> {
        models
            .into_iter()
            .zip(&self.subsets)
            .map(|(model, subset)| axes::rounded(model, &subset.spec, subset.is_speed_given))
            .collect()
    }

    /// For each subset, the log-likelihood of each pattern.
    pub(super) fn logliks(&self, tree: &Topology, models: &[Model], cx: &Context) -> Result<Vec<Vec<f64>>> {
        self.subsets.par_iter().zip(models).map(|(subset, model)| subset.logliks(tree, model, cx)).collect()
    }

    pub(super) fn loglik(&self, tree: &Topology, models: &[Model], cx: &Context) -> Result<f64> {
        let each = self.logliks(tree, models, cx)?;
        Ok(self.subsets.iter().zip(&each).map(|(subset, each)| subset.sites.patterns.total(each)).sum())
    }

    /// Estimates the models for a tree's own lengths.
    pub(super) fn fit_models(&self, tree: &Tree, rows: &[usize], cx: &Context) -> Result<Vec<Model>> {
        const MOST_STEPS: usize = 200;
        let lengths = || tree.nodes().skip(1).map(|node| tree.length(node));
        let absent = lengths().filter(Option::is_none).count();
        let negative = lengths().flatten().filter(|&it| it < 0.0).count();
        if absent > 0 {
            let cause =
                format!("the lengths are fixed, but the tree has none on {}", counted(absent, "branch", "branches"));
            return Err(Error::invalid(cause).with_hint("lengths=optimize estimates them"));
        }
        if negative > 0 {
            cx.warn(format!(
                "took {} as {}",
                counted(negative, "negative length", "negative lengths"),
                exact(SHORTEST)
            ));
        }
        let start = self.start();
        let estimator = || self.estimator(&start, false);
        if estimator().is_empty() {
            return Ok(self.rounded(start));
        }
        let _stage = cx.progress("fitting the model", 0);
        let topology = Embedding::fixed(tree, rows).topology;
        let mut best = estimator().improve(&topology, &start, MOST_STEPS, 1e-4, cx)?;
        // The learnt curvature can be misleading along a ridge, and a fresh start shows it.
        best = estimator().improve(&topology, &best.models, MOST_STEPS, 1e-5, cx)?;
        cx.record(|| trace::model_step(&self.subsets, &best.models, best.loglik));
        Ok(self.rounded(best.models))
    }

    /// Sweeps over the branches and improves the models in turn, until that gains next to nothing, or less than
    /// the tolerance of `tuning`.
    pub(super) fn fit_all(
        &self,
        tree: &Tree,
        rows: &[usize],
        models: &[Model],
        tuning: Tuning,
        cx: &Context,
    ) -> Result<(Tree, Vec<Model>)> {
        let optimizer = tuning.optimizer;
        let chains = Chains::new(tree);
        let progress = cx.progress("fitting lengths and model", 0);
        let Embedding { topology, half_edges } = Embedding::free(tree, rows, &chains);
        let mut estimator = self.estimator(models, true);
        let mut models = models.to_vec();
        let (topology, mut loglik) = self.best_start(topology, &models, cx)?;
        let mut engine = DenseEngine::new(topology, &self.plans(&models), 0, cx)?;
        let mut sweeps =
            cx.is_recording().then(|| Sweeps::new(tree, &half_edges, optimizer, &models, loglik, &engine, cx));
        let loosest = (chains.len() as f64 * 1e-5).max(5e-3);
        let mut first_gain = None;
        for _ in 0..MOST_SWEEPS {
            let before = loglik;
            let tolerance = (loglik.abs() * 1e-7).clamp(1e-6, loosest).max(tuning.tolerance);
            engine.visits = sweeps.is_some().then(Vec::new);
            loglik = engine.sweep(Tuning { optimizer, tolerance: tolerance / (10 + chains.len()) as f64 })?;
            sweeps.iter_mut().for_each(|sweeps| sweeps.record_sweep(&mut engine, loglik, cx));
            if !estimator.is_empty() {
                // There is no use in perfecting the model for lengths that are still moving.
                let enough = tolerance.max((loglik - before) / 20.0);
                let better = estimator.improve(engine.tree(), &models, MODEL_STEPS, enough, cx)?;
                engine.set_tree(&better.tree);
                engine.set_plans(&self.plans(&better.models));
                (models, loglik) = (better.models, better.loglik);
                sweeps.iter_mut().for_each(|sweeps| sweeps.record_models(&self.subsets, &models, loglik, cx));
            }
            let gain = loglik - before;
            if gain < tolerance {
                break;
            }
            // Gains shrink about geometrically, so their logarithm measures the way gone.
            let first = *first_gain.get_or_insert(gain);
            progress.set((100.0 * (first / gain).ln()) as u64, 1 + (100.0 * (first / tolerance).ln()) as u64);
            progress.set_detail(format!("ln L {loglik:.3}"));
        }
        let fitted = chains.divided(tree, |node| engine.tree().length(half_edges[node]));
        Ok((fitted, self.rounded(models)))
    }

    /// The likeliest of the given lengths, the same at a typical scale, and equal ones. Lengths in years
    /// or in counts of changes would start the search where the likelihood is flat.
    pub(super) fn best_start(&self, given: Topology, models: &[Model], cx: &Context) -> Result<(Topology, f64)> {
        let lengths: Vec<f64> = given.links.iter().map(|link| link.length).filter(|&length| length > 0.0).collect();
        let scale = TYPICAL_LENGTH * lengths.len() as f64 / lengths.iter().sum::<f64>();
        let others = [given.with_lengths(|length| length * scale), given.with_lengths(|_| TYPICAL_LENGTH)];
        let first = self.loglik(&given, models, cx)?;
        others.into_iter().try_fold((given, first), |best, other| {
            let loglik = self.loglik(&other, models, cx)?;
            Ok(if loglik > best.1 { (other, loglik) } else { best })
        })
    }
}
