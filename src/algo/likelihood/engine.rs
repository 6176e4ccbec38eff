//! All that a search knows of how likelihoods are computed.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::branch::Tuning;
use super::topology::{HalfEdge, Topology};
use crate::context::{Context, Random};
use crate::error::Result;

/// The widest `radius` of [`Engine::score_regrafts`].
pub(super) const WIDEST_RADIUS: usize = 16;

/// The lazy scores of a subtree's places: log-likelihoods with no length estimated, of the sites that it has.
pub(super) struct RegraftScores {
    pub(super) at_home: f64,
    /// For the middle of each branch that was reached and is more than an interchange away.
    pub(super) elsewhere: Vec<(f64, HalfEdge)>,
}

/// One tree under one model, whose likelihood is kept at hand while its links change.
///
/// A call costs least near the last change, so a search works its way through the tree.
pub(super) trait Engine: Send {
    /// Off where the threads are busy with other engines. It changes no result.
    fn set_uses_threads(&mut self, uses_threads: bool);

    fn set_context(&mut self, cx: &Context);

    fn tree(&self) -> &Topology;

    /// Takes over a tree on the same nodes.
    fn set_tree(&mut self, tree: &Topology);

    fn link(&mut self, a: HalfEdge, b: HalfEdge, length: f64);

    /// Starts a change that [`Self::keep`] or [`Self::undo`] ends.
    fn begin(&mut self);

    fn keep(&mut self);

    fn undo(&mut self);

    /// The log-likelihood, computed at a branch.
    fn loglik(&mut self, half_edge: HalfEdge) -> Result<f64>;

    /// That of each site pattern, part after part, computed at a branch.
    fn pattern_logliks(&mut self, half_edge: HalfEdge) -> Result<Vec<f64>>;

    /// Gives a branch its best length, and returns the log-likelihood.
    fn optimize(&mut self, half_edge: HalfEdge, tuning: Tuning) -> Result<f64>;

    /// Scores the subtree that `stem` leads to on the branches within `radius`. The walk outwards turns
    /// back where the score is more than `drop` below that at home. The tree stays as it is.
    fn score_regrafts(&mut self, stem: HalfEdge, radius: usize, drop: f64) -> Result<RegraftScores>;

    /// Counts the sites as a sample drawn with replacement has them, until [`Self::restore_sites`].
    fn resample_sites(&mut self, random: &mut Random);

    fn restore_sites(&mut self);

    /// Optimizes the branches one after another, and returns the last log-likelihood.
    fn optimize_each(&mut self, half_edges: impl IntoIterator<Item = HalfEdge>, tuning: Tuning) -> Result<f64> {
        half_edges.into_iter().try_fold(f64::NEG_INFINITY, |_, half_edge| self.optimize(half_edge, tuning))
    }

    /// Optimizes every branch once, in preorder.
    fn sweep(&mut self, tuning: Tuning) -> Result<f64> {
        let mut branches = self.tree().branches();
        branches.retain(|&half_edge| self.tree().length(half_edge) > 0.0);
        if branches.is_empty() { self.loglik(3 * self.tree().anchor) } else { self.optimize_each(branches, tuning) }
    }
}

/// The data and the present model of a search, which gives each of its tasks an [`Engine`].
pub(super) trait Objective: Sync {
    type Engine: Engine;
    type Model: Clone + Sync + Serialize + DeserializeOwned;

    fn sites(&self) -> usize;

    fn model(&self) -> &Self::Model;

    /// The memory that one engine takes.
    fn engine_bytes(&self) -> u128;

    fn engine(&self, tree: Topology, cx: &Context) -> Result<Self::Engine>;

    /// Gives an earlier engine the present model.
    fn update(&self, engine: &mut Self::Engine);

    /// The tree with lengths from which estimates can start.
    fn with_start_lengths(&self, tree: Topology, cx: &Context) -> Result<Topology>;

    /// A better model for a tree, with the tree as it scales its lengths and the new log-likelihood;
    /// nothing if the model has no open value. It stops once a step gains less than `enough`.
    fn improved_model(
        &self,
        tree: &Topology,
        enough: f64,
        cx: &Context,
    ) -> Result<Option<(Self::Model, Topology, f64)>>;

    fn set_model(&mut self, model: Self::Model);
}
