//! One alignment under one model, as a search sees it through the dense engine.

use std::sync::Arc;

use super::dense::{DenseEngine, REGRAFT_VECTORS};
use super::engine::Objective;
use super::fit::Fitter;
use super::parameters::Parameters;
use super::patterns::Packed;
use super::process::Process;
use super::topology::Topology;
use super::trace::model_step;
use crate::algo::substitution::Model;
use crate::context::Context;
use crate::error::Result;

pub(super) struct DenseObjective<'a> {
    fitter: &'a Fitter<'a>,
    /// In the precision of the search.
    data: &'a Packed<'a>,
    model: Model,
    process: Arc<Process>,
}

impl<'a> DenseObjective<'a> {
    pub(super) fn new(fitter: &'a Fitter, data: &'a Packed) -> Self {
        Self { fitter, data, model: fitter.start.clone(), process: Arc::new(Process::new(&fitter.start, data)) }
    }
}

impl<'a> Objective for DenseObjective<'a> {
    type Engine = DenseEngine<'a>;
    type Model = Model;

    fn sites(&self) -> usize {
        self.data.patterns.sites()
    }

    fn model(&self) -> &Model {
        &self.model
    }

    fn engine_bytes(&self) -> u128 {
        DenseEngine::bytes(self.data, &self.process, self.data.patterns.taxa + REGRAFT_VECTORS)
    }

    fn engine(&self, tree: Topology, uses_threads: bool, cx: &Context) -> Result<DenseEngine<'a>> {
        let mut engine = DenseEngine::new(tree, self.process.clone(), self.data, REGRAFT_VECTORS, cx)?;
        engine.set_uses_threads(uses_threads);
        Ok(engine)
    }

    fn with_start_lengths(&self, tree: Topology, cx: &Context) -> Result<Topology> {
        Ok(self.fitter.best_start(tree, &Process::new(&self.model, self.fitter.data), cx)?.0)
    }

    fn improved_model(&self, tree: &Topology, cx: &Context) -> Result<Option<(Model, Topology, f64)>> {
        const STEPS: usize = 6;
        const ENOUGH: f64 = 0.5;
        let mut parameters = Parameters::new(&self.fitter.spec, &self.model, true, self.fitter.data);
        if parameters.is_empty() {
            return Ok(None);
        }
        let better = parameters.improve(tree, &self.model, STEPS, ENOUGH, cx)?;
        cx.record(|| model_step(&better.model, better.loglik));
        Ok(Some((better.model, better.tree, better.loglik)))
    }

    fn set_model(&mut self, model: Model) {
        self.process = Arc::new(Process::new(&model, self.data));
        self.model = model;
    }
}
