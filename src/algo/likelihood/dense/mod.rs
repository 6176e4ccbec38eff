//! The engine with a partial vector over all site patterns at each inner node.
//!
//! Each inner node has one vector, for the subtree behind the half-edge that it is oriented to. A node is
//! oriented only while both its children are oriented to it, so a change invalidates just the path from
//! there to the branch last worked on. Work that moves through the tree branch by branch costs a vector a step.

mod regrafts;
mod vectors;

use std::sync::Arc;

use rand::Rng as _;
use vectors::{Source, Vectors};

use super::branch::{self, Iterate, Tuning};
use super::engine::{Engine, RegraftScores, WIDEST_RADIUS};
use super::patterns::Packed;
use super::process::Process;
use super::topology::{HalfEdge, Link, NO_HALF_EDGE, Topology, node_of};
use crate::context::{Context, Random};
use crate::error::Result;
use crate::kernels::likelihood::Line;

/// The spare vectors that scoring regrafts needs: the pruned subtree's message, and one for each distance.
pub(super) const REGRAFT_VECTORS: usize = 1 + WIDEST_RADIUS;
/// Tables for branches that the tree does not have.
const SPARE_TABLES: usize = 4;

/// One branch's turn in a sweep.
pub(super) struct Visit {
    pub(super) half_edge: HalfEdge,
    pub(super) iterates: Vec<Iterate>,
    pub(super) length: f64,
    pub(super) loglik: f64,
}

pub(super) struct DenseEngine<'a> {
    vectors: Vectors<'a>,
    cx: Context,
    /// Filled for a trace, if present.
    pub(super) visits: Option<Vec<Visit>>,
    tree: Topology,
    orientation: Vec<HalfEdge>,
    /// The earlier links of the half-edges changed since [`Self::begin`].
    undo_log: Option<Vec<(HalfEdge, Link)>>,
    pending: Vec<HalfEdge>,
}

impl<'a> DenseEngine<'a> {
    /// The memory that an engine with so many vectors takes.
    pub(super) fn bytes(data: &Packed, process: &Process, vectors: usize) -> u128 {
        Vectors::bytes(data, process, vectors)
    }

    /// `spare` further vectors follow those of the nodes.
    pub(super) fn new(
        tree: Topology,
        process: Arc<Process>,
        data: &'a Packed,
        spare: usize,
        cx: &Context,
    ) -> Result<Self> {
        let inner = tree.nodes() - tree.leaves + spare;
        let tables = 2 * tree.links.len() + SPARE_TABLES;
        Ok(Self {
            vectors: Vectors::new(data, process, tree.leaves, inner, tables)?,
            cx: cx.clone(),
            visits: None,
            orientation: vec![NO_HALF_EDGE; tree.nodes()],
            tree,
            undo_log: None,
            pending: Vec::new(),
        })
    }

    pub(super) fn set_uses_threads(&mut self, uses_threads: bool) {
        self.vectors.uses_threads = uses_threads;
    }

    pub(super) fn process(&self) -> &Process {
        &self.vectors.process
    }

    /// The partial vector of the subtree behind an inner half-edge, and the message that the rest of the tree
    /// sends there. It takes one spare vector.
    pub(super) fn inside_and_outside(&mut self, half_edge: HalfEdge) -> Result<(&[Line], &[Line])> {
        let above = self.tree.back(half_edge);
        let spare = self.tree.nodes();
        self.orient(half_edge)?;
        self.orient(above)?;
        let rest = self.along(node_of(above), above);
        self.vectors.combine(spare, rest, None);
        Ok((self.vectors.partial(node_of(half_edge)), self.vectors.partial(spare)))
    }

    /// The log-likelihood and its first two derivatives, were a branch this long.
    #[cfg(test)]
    pub(super) fn slopes(&mut self, half_edge: HalfEdge, length: f64) -> Result<[f64; 3]> {
        self.prepare(half_edge).map(|()| self.vectors.slopes(length))
    }

    pub(super) fn set_process(&mut self, process: Arc<Process>) {
        self.vectors.set_process(process);
        self.orientation.fill(NO_HALF_EDGE);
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

    /// `vector` seen along the whole branch at `half_edge`.
    fn along(&mut self, vector: usize, half_edge: HalfEdge) -> Source {
        self.vectors.source(vector, 2 * half_edge, self.tree.length(half_edge))
    }

    /// `vector` seen from the middle of the branch at `half_edge`.
    fn halfway(&mut self, vector: usize, half_edge: HalfEdge) -> Source {
        self.vectors.source(vector, 2 * half_edge + 1, self.tree.length(half_edge) / 2.0)
    }

    /// `vector` seen along a branch that the tree does not have, using the `nth` spare table.
    fn along_spare(&mut self, vector: usize, nth: usize, length: f64) -> Source {
        self.vectors.source(vector, 2 * self.tree.links.len() + nth, length)
    }

    /// Makes the vector of the half-edge's node that of the subtree behind the half-edge.
    fn orient(&mut self, half_edge: HalfEdge) -> Result<()> {
        let is_stale = |engine: &Self, half_edge: HalfEdge| {
            !engine.tree.is_leaf(half_edge) && engine.orientation[node_of(half_edge)] != half_edge
        };
        self.pending.clear();
        self.pending.extend(is_stale(self, half_edge).then_some(half_edge));
        while let Some(&half_edge) = self.pending.last() {
            let children = self.tree.children(half_edge);
            if let Some(child) = children.into_iter().find(|&child| is_stale(self, child)) {
                self.pending.push(child);
                continue;
            }
            self.cx.check()?;
            self.invalidate(node_of(half_edge));
            let [first, second] = children.map(|child| self.along(node_of(child), child));
            let forms = children.map(|child| self.tree.form(child));
            self.vectors.combine_in(self.tree.form(half_edge), node_of(half_edge), first, Some(second), forms);
            self.orientation[node_of(half_edge)] = half_edge;
            self.pending.pop();
        }
        Ok(())
    }

    /// Readies `self.vectors.slopes` for a branch.
    fn prepare(&mut self, half_edge: HalfEdge) -> Result<()> {
        let ends = [half_edge.min(self.tree.back(half_edge)), half_edge.max(self.tree.back(half_edge))];
        self.cx.check()?;
        ends.into_iter().try_for_each(|end| self.orient(end))?;
        self.vectors.prepare(ends.map(node_of));
        Ok(())
    }
}

impl Engine for DenseEngine<'_> {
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
        self.prepare(half_edge)?;
        Ok(self.vectors.slopes(self.tree.length(half_edge))[0])
    }

    fn optimize(&mut self, half_edge: HalfEdge, tuning: Tuning) -> Result<f64> {
        self.prepare(half_edge)?;
        let mut iterates = self.visits.is_some().then(Vec::new);
        let process = self.vectors.process.clone();
        let sites = self.vectors.data.patterns.sites();
        let slopes = |length| self.cx.check().map(|()| self.vectors.slopes(length));
        let (length, loglik) =
            branch::optimize(slopes, self.tree.length(half_edge), tuning, &process, sites, &mut iterates)?;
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
        let data = self.vectors.data;
        let of_site = &data.patterns.of_site;
        let mut weights = vec![0.0; data.patterns.len()];
        for _ in of_site {
            weights[of_site[random.random_range(0..of_site.len())] as usize] += 1.0;
        }
        self.vectors.weights = data.precision.pack(weights.len(), |pattern| weights[pattern]);
    }

    fn restore_sites(&mut self) {
        self.vectors.weights.clone_from(&self.vectors.data.weights);
    }
}
