//! An alignment under its models, as a search sees it through the dense engine.

use super::dense::{DenseEngine, REGRAFT_VECTORS, ShardPlan};
use super::engine::Objective;
use super::fitter::Fitter;
use super::topology::Topology;
use super::trace::model_step;
use crate::algo::substitution::Model;
use crate::context::Context;
use crate::error::Result;
use crate::kernels::likelihood::Precision;

pub(super) struct DenseObjective {
    exact: Fitter,
    /// In the precision of the search.
    quick: Fitter,
    models: Vec<Model>,
    plans: Vec<ShardPlan>,
}

impl DenseObjective {
    /// For a search on these rows.
    pub(super) fn new(whole: &Fitter, rows: &[usize], precision: Precision, cx: &Context) -> Result<Self> {
        let exact = whole.repacked(rows, Precision::Double, cx)?;
        let quick = exact.repacked(&Vec::from_iter(0..rows.len()), precision, cx)?;
        let models = whole.start();
        Ok(Self { plans: quick.plans(&models), exact, quick, models })
    }
}

impl Objective for DenseObjective {
    type Engine = DenseEngine;
    type Model = Vec<Model>;

    fn sites(&self) -> usize {
        self.exact.sites()
    }

    fn model(&self) -> &Vec<Model> {
        &self.models
    }

    fn engine_bytes(&self) -> u128 {
        DenseEngine::bytes(&self.plans, REGRAFT_VECTORS)
    }

    fn engine(&self, tree: Topology, cx: &Context) -> Result<DenseEngine> {
        DenseEngine::new(tree, &self.plans, REGRAFT_VECTORS, cx)
    }

    fn update(&self, engine: &mut DenseEngine) {
        engine.set_plans(&self.plans);
    }

    fn with_start_lengths(&self, tree: Topology, cx: &Context) -> Result<Topology> {
        Ok(self.exact.best_start(tree, &self.models, cx)?.0)
    }

    fn improved_model(
        &self,
        tree: &Topology,
        enough: f64,
        cx: &Context,
    ) -> Result<Option<(Vec<Model>, Topology, f64)>> {
        const STEPS: usize = 6;
        let mut estimator = self.exact.estimator(&self.models, true);
        if estimator.is_empty() {
            return Ok(None);
        }
        let better = estimator.improve(tree, &self.models, STEPS, enough, cx)?;
        cx.record(|| model_step(&self.exact.subsets, &better.models, better.loglik));
        Ok(Some((better.models, better.tree, better.loglik)))
    }

    fn set_model(&mut self, models: Vec<Model>) {
        self.plans = self.quick.plans(&models);
        self.models = models;
    }
}
