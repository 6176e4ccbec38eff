//! The engine with partial vectors over all site patterns.
//!
//! Each inner node stands for the subtree behind the half-edge that it is oriented to. A node is oriented only while
//! both its children are oriented to it, so a change invalidates just the path from there to the branch last worked
//! on. Work that moves through the tree branch by branch costs a vector a step. The sites are divided among shards.

mod regrafts;
mod shard;
mod slots;
mod vectors;

use rayon::prelude::*;
use shard::Shard;
pub(super) use shard::ShardPlan;
use vectors::{Vectors, WORTH_SHARING};

use super::branch::{self, Iterate, Landscape, Tuning};
use super::engine::{Engine, RegraftScores, WIDEST_RADIUS};
use super::topology::{HalfEdge, Link, NO_HALF_EDGE, Topology, node_of};
use crate::context::{Context, Random, memory};
use crate::error::Result;
use crate::kernels::likelihood::Line;

/// The spare vectors that scoring regrafts needs: the pruned subtree's message, and one for each distance.
pub(super) const REGRAFT_VECTORS: usize = 1 + WIDEST_RADIUS;
/// An engine keeps all its vectors up to this many bytes, and beyond that this share of them.
const ALWAYS_KEPT: (f64, f64) = (12e6, 0.2);

/// One branch's turn in a sweep.
pub(super) struct Visit {
    pub(super) half_edge: HalfEdge,
    pub(super) iterates: Vec<Iterate>,
    pub(super) length: f64,
    pub(super) loglik: f64,
}

pub(super) struct DenseEngine {
    shards: Vec<Shard>,
    /// Whether the shards work side by side.
    shares_out: bool,
    pub(super) landscape: Landscape,
    cx: Context,
    /// Filled for a trace, if present.
    pub(super) visits: Option<Vec<Visit>>,
    tree: Topology,
    orientation: Vec<HalfEdge>,
    /// The earlier links of the half-edges changed since [`Self::begin`].
    undo_log: Option<Vec<(HalfEdge, Link)>>,
    pending: Vec<HalfEdge>,
    /// What the shards are yet to follow.
    oriented: Vec<HalfEdge>,
}

fn bytes_with(plans: &[ShardPlan], share: f64, spare: usize) -> u128 {
    let bytes = |plan: &ShardPlan| (plan.slots(share) + spare + 1) * Vectors::slot_bytes(&plan.data, &plan.process);
    plans.iter().map(|plan| bytes(plan) as u128).sum()
}

fn usual_share(plans: &[ShardPlan]) -> f64 {
    let (bytes, share) = ALWAYS_KEPT;
    (bytes / bytes_with(plans, 1.0, 0) as f64).clamp(share, 1.0)
}

fn landscape(plans: &[ShardPlan]) -> Landscape {
    let first = &plans[0];
    let sites = |plan: &ShardPlan| plan.data.unpacked(&plan.data.weights).sum::<f64>();
    let is_alike =
        |plan: &ShardPlan| plan.process.is_symmetric && plan.process.eigen.states() == first.process.eigen.states();
    Landscape {
        precision: first.data.precision,
        sites: plans.iter().map(sites).sum(),
        events: plans.iter().map(|plan| sites(plan) * plan.process.fastest()).sum(),
        symmetric_states: plans.iter().all(is_alike).then(|| first.process.eigen.states()),
    }
}

impl DenseEngine {
    /// The memory that an engine takes where there is room.
    pub(super) fn bytes(plans: &[ShardPlan], spare: usize) -> u128 {
        bytes_with(plans, usual_share(plans), spare)
    }

    /// Where the memory is short, it keeps fewer vectors and computes them more often. That changes no result.
    pub(super) fn new(tree: Topology, plans: &[ShardPlan], spare: usize, cx: &Context) -> Result<Self> {
        // Half the room is left for all else.
        let fits = |&share: &f64| memory::require(2 * bytes_with(plans, share, spare), "").is_ok();
        let share = (0..12).map(|halvings| usual_share(plans) / f64::from(1 << halvings)).find(fits).unwrap_or(0.0);
        let patterns: usize = plans.iter().map(|plan| plan.data.range.len()).sum();
        let job = format_args!("the likelihood of {} taxa and {patterns} site patterns", plans[0].data.patterns.taxa);
        memory::require(bytes_with(plans, share, spare), job)?;
        Ok(Self::keeping(share, tree, plans, spare, cx))
    }

    /// One that keeps this share of its vectors.
    pub(super) fn keeping(share: f64, tree: Topology, plans: &[ShardPlan], spare: usize, cx: &Context) -> Self {
        let mut engine = Self {
            shards: plans.iter().map(|plan| Shard::new(plan, &tree, plan.slots(share), spare)).collect(),
            shares_out: false,
            landscape: landscape(plans),
            cx: cx.clone(),
            visits: None,
            orientation: vec![NO_HALF_EDGE; tree.nodes()],
            tree,
            undo_log: None,
            pending: Vec::new(),
            oriented: Vec::new(),
        };
        engine.set_uses_threads(true);
        engine
    }

    /// The partial vector of the subtree behind an inner half-edge, and the message that the rest of the tree
    /// sends there. It is for an engine with one shard and two spare vectors.
    pub(super) fn inside_and_outside(&mut self, half_edge: HalfEdge) -> Result<[&[Line]; 2]> {
        let above = self.tree.back(half_edge);
        self.orient([half_edge, above]);
        let shard = &mut self.shards[0];
        shard.combine(0, [shard.induced.top(half_edge), None], &self.cx)?;
        shard.combine(1, [shard.induced.along(&self.tree, above), None], &self.cx)?;
        Ok([0, 1].map(|nth| shard.vectors.partial(shard.spare_slot(nth))))
    }

    /// The log-likelihood and its first two derivatives, were a branch this long. It readies the shards for other lengths.
    pub(super) fn slopes(&mut self, half_edge: HalfEdge, length: f64) -> Result<[f64; 3]> {
        let ends = self.ends(half_edge);
        self.sum(|shard, _, cx| shard.prepare(ends, cx).map(|()| shard.slopes(length)))
    }

    /// Takes over new models for the same data.
    pub(super) fn set_plans(&mut self, plans: &[ShardPlan]) {
        self.shards.iter_mut().zip(plans).for_each(|(shard, plan)| shard.set_process(plan));
        self.landscape = landscape(plans);
        self.orientation.fill(NO_HALF_EDGE);
    }

    /// The sum of what each shard gives, in an order that does not depend on the threads.
    fn sum<const N: usize>(
        &mut self,
        work: impl Fn(&mut Shard, &Topology, &Context) -> Result<[f64; N]> + Sync,
    ) -> Result<[f64; N]> {
        self.cx.check()?;
        let work = |shard: &mut Shard| work(shard, &self.tree, &self.cx);
        let add = |sum: [f64; N], part: Result<[f64; N]>| part.map(|part| std::array::from_fn(|at| sum[at] + part[at]));
        if self.shares_out {
            self.shards.par_iter_mut().map(work).collect::<Vec<_>>().into_iter().try_fold([0.0; N], add)
        } else {
            self.shards.iter_mut().map(work).try_fold([0.0; N], add)
        }
    }

    fn write(&mut self, half_edge: HalfEdge, link: Link) {
        if self.tree.links[half_edge] == link {
            return;
        }
        if self.orientation[node_of(half_edge)] != half_edge {
            self.invalidate(node_of(half_edge));
        }
        let earlier = std::mem::replace(&mut self.tree.links[half_edge], link);
        if let Some(undo_log) = &mut self.undo_log {
            undo_log.push((half_edge, earlier));
        }
    }

    /// Gives up a node's vector, and those computed from it.
    fn invalidate(&mut self, mut node: usize) {
        while self.orientation[node] != NO_HALF_EDGE {
            let next = self.tree.back(std::mem::replace(&mut self.orientation[node], NO_HALF_EDGE));
            if next == NO_HALF_EDGE || self.orientation[node_of(next)] == next {
                break;
            }
            node = node_of(next);
        }
    }

    /// Makes the node of each half-edge stand for the subtree behind that half-edge.
    fn orient<const N: usize>(&mut self, half_edges: [HalfEdge; N]) {
        let is_stale = |engine: &Self, half_edge: HalfEdge| {
            !engine.tree.is_leaf(half_edge) && engine.orientation[node_of(half_edge)] != half_edge
        };
        for half_edge in half_edges {
            self.pending.extend(is_stale(self, half_edge).then_some(half_edge));
            while let Some(&half_edge) = self.pending.last() {
                if let Some(child) = self.tree.children(half_edge).into_iter().find(|&child| is_stale(self, child)) {
                    self.pending.push(child);
                    continue;
                }
                self.invalidate(node_of(half_edge));
                self.orientation[node_of(half_edge)] = half_edge;
                self.oriented.push(half_edge);
                self.pending.pop();
            }
        }
        self.shards.iter_mut().for_each(|shard| shard.follow(&self.tree, &self.oriented));
        self.oriented.clear();
    }

    /// Both ends of a branch, oriented to each other.
    fn ends(&mut self, half_edge: HalfEdge) -> [HalfEdge; 2] {
        let ends = [half_edge.min(self.tree.back(half_edge)), half_edge.max(self.tree.back(half_edge))];
        self.orient(ends);
        ends
    }
}

impl Engine for DenseEngine {
    fn set_uses_threads(&mut self, uses_threads: bool) {
        let work: usize = self.shards.iter().map(|shard| shard.vectors.work()).sum();
        self.shares_out = uses_threads && self.shards.len() > 1 && work >= WORTH_SHARING;
        self.shards.iter_mut().for_each(|shard| shard.vectors.uses_threads = uses_threads);
    }

    fn set_context(&mut self, cx: &Context) {
        self.cx = cx.clone();
    }

    fn tree(&self) -> &Topology {
        &self.tree
    }

    fn set_tree(&mut self, tree: &Topology) {
        tree.links.iter().enumerate().for_each(|(half_edge, &link)| self.write(half_edge, link));
    }

    fn link(&mut self, a: HalfEdge, b: HalfEdge, length: f64) {
        self.write(a, Link { back: b, length });
        self.write(b, Link { back: a, length });
    }

    fn begin(&mut self) {
        self.undo_log = Some(Vec::new());
    }

    fn keep(&mut self) {
        self.undo_log = None;
    }

    fn undo(&mut self) {
        for (half_edge, link) in self.undo_log.take().unwrap_or_default().into_iter().rev() {
            self.write(half_edge, link);
        }
    }

    fn loglik(&mut self, half_edge: HalfEdge) -> Result<f64> {
        Ok(self.slopes(half_edge, self.tree.length(half_edge))?[0])
    }

    fn pattern_logliks(&mut self, half_edge: HalfEdge) -> Result<Vec<f64>> {
        let ends = self.ends(half_edge);
        let mut logliks = Vec::new();
        for shard in &mut self.shards {
            shard.list_logliks(ends, self.tree.length(half_edge), &mut logliks, &self.cx)?;
        }
        Ok(logliks)
    }

    fn optimize(&mut self, half_edge: HalfEdge, tuning: Tuning) -> Result<f64> {
        let mut iterates = self.visits.is_some().then(Vec::new);
        let start = self.tree.length(half_edge);
        let landscape = self.landscape;
        let mut is_prepared = false;
        let slopes = |length| match std::mem::replace(&mut is_prepared, true) {
            false => self.slopes(half_edge, length),
            true => self.sum(|shard, _, _| Ok(shard.slopes(length))),
        };
        let (length, loglik) = branch::optimize(slopes, start, tuning, landscape, &mut iterates)?;
        self.link(half_edge, self.tree.back(half_edge), length);
        if let (Some(visits), Some(iterates)) = (&mut self.visits, iterates) {
            visits.push(Visit { half_edge, iterates, length, loglik });
        }
        Ok(loglik)
    }

    fn score_regrafts(&mut self, stem: HalfEdge, radius: usize, drop: f64) -> Result<RegraftScores> {
        regrafts::score(self, stem, radius, drop)
    }

    fn resample_sites(&mut self, random: &mut Random) {
        self.shards.iter_mut().for_each(|shard| shard.weigh_sites(Some(random)));
    }

    fn restore_sites(&mut self) {
        self.shards.iter_mut().for_each(|shard| shard.weigh_sites(None));
    }
}
