//! A tree that keeps its partial vectors, and recomputes only those that a change has spoilt.
//!
//! Each inner node has one vector, for the subtree behind the dart that it last faced. A node faces a
//! dart only while both its children face it in turn, so a change spoils just the path from there to
//! the branch last worked on. Work that moves through the tree branch by branch costs a vector a step.

use std::sync::Arc;

use super::branch::{self, Iterate, Tuning};
use super::patterns::Packed;
use super::process::Process;
use super::topology::{Dart, Link, NO_DART, Topology, node_of};
use super::vectors::{Source, Vectors};
use super::watch::Watch;
use crate::error::Result;
use crate::kernels::likelihood::Line;

/// Tables for branches that the tree does not have.
const SPARE_TABLES: usize = 4;

/// One branch's turn in a sweep.
pub(super) struct Visit {
    pub(super) dart: Dart,
    pub(super) iterates: Vec<Iterate>,
    pub(super) length: f64,
    pub(super) loglik: f64,
}

pub(super) struct Engine<'a> {
    pub(super) vectors: Vectors<'a>,
    pub(super) watch: Watch<'a>,
    /// Filled for a trace, if present.
    pub(super) visits: Option<Vec<Visit>>,
    tree: Topology,
    facing: Vec<Dart>,
    /// The earlier links of the darts changed since [`Self::begin`].
    journal: Option<Vec<(Dart, Link)>>,
    pending: Vec<Dart>,
}

impl<'a> Engine<'a> {
    /// `spare` further vectors follow those of the nodes.
    pub(super) fn new(
        tree: Topology,
        process: Arc<Process>,
        data: &'a Packed,
        spare: usize,
        watch: Watch<'a>,
    ) -> Result<Self> {
        let (inner, tables) = (tree.nodes() - tree.leaves + spare, 2 * tree.links.len() + SPARE_TABLES);
        Ok(Self {
            vectors: Vectors::new(data, process, tree.leaves, inner, tables)?,
            watch,
            visits: None,
            facing: vec![NO_DART; tree.nodes()],
            tree,
            journal: None,
            pending: Vec::new(),
        })
    }

    pub(super) fn tree(&self) -> &Topology {
        &self.tree
    }

    pub(super) fn set_process(&mut self, process: Arc<Process>) {
        self.vectors.set_process(process);
        self.facing.fill(NO_DART);
    }

    pub(super) fn set_weights(&mut self, weights: Vec<Line>) {
        self.vectors.weights = weights;
    }

    /// Takes over a tree on the same nodes, keeping the vectors that still hold.
    pub(super) fn set_tree(&mut self, tree: &Topology) {
        tree.links.iter().enumerate().for_each(|(dart, &link)| self.write(dart, link));
    }

    pub(super) fn link(&mut self, a: Dart, b: Dart, length: f64) {
        self.write(a, Link { back: b, length });
        self.write(b, Link { back: a, length });
    }

    fn write(&mut self, dart: Dart, link: Link) {
        if self.tree.links[dart] == link {
            return;
        }
        if self.facing[node_of(dart)] != dart {
            self.spoil(node_of(dart));
        }
        let earlier = std::mem::replace(&mut self.tree.links[dart], link);
        if let Some(journal) = &mut self.journal {
            journal.push((dart, earlier));
        }
    }

    /// Gives up a node's vector, and those computed from it.
    fn spoil(&mut self, mut node: usize) {
        while self.facing[node] != NO_DART {
            let next = self.tree.back(std::mem::replace(&mut self.facing[node], NO_DART));
            if next == NO_DART || self.facing[node_of(next)] == next {
                break;
            }
            node = node_of(next);
        }
    }

    /// Starts a change that [`Self::keep`] or [`Self::undo`] ends.
    pub(super) fn begin(&mut self) {
        self.journal = Some(Vec::new());
    }

    pub(super) fn keep(&mut self) {
        self.journal = None;
    }

    pub(super) fn undo(&mut self) {
        for (dart, link) in self.journal.take().unwrap_or_default().into_iter().rev() {
            self.write(dart, link);
        }
    }

    /// `vector` seen along the whole branch at `dart`.
    pub(super) fn along(&mut self, vector: usize, dart: Dart) -> Source {
        self.vectors.source(vector, 2 * dart, self.tree.length(dart))
    }

    /// `vector` seen from the middle of the branch at `dart`.
    pub(super) fn halfway(&mut self, vector: usize, dart: Dart) -> Source {
        self.vectors.source(vector, 2 * dart + 1, self.tree.length(dart) / 2.0)
    }

    /// `vector` seen along a branch that the tree does not have, using the `nth` spare table.
    pub(super) fn along_spare(&mut self, vector: usize, nth: usize, length: f64) -> Source {
        self.vectors.source(vector, 2 * self.tree.links.len() + nth, length)
    }

    /// Makes the vector of the dart's node that of the subtree behind the dart.
    pub(super) fn face(&mut self, dart: Dart) -> Result<()> {
        let is_stale = |engine: &Self, dart: Dart| !engine.tree.is_leaf(dart) && engine.facing[node_of(dart)] != dart;
        self.pending.clear();
        self.pending.extend(is_stale(self, dart).then_some(dart));
        while let Some(&dart) = self.pending.last() {
            let children = self.tree.children(dart);
            if let Some(child) = children.into_iter().find(|&child| is_stale(self, child)) {
                self.pending.push(child);
                continue;
            }
            self.watch.check()?;
            self.spoil(node_of(dart));
            let [first, second] = children.map(|child| self.along(node_of(child), child));
            self.vectors.combine(node_of(dart), first, Some(second));
            self.facing[node_of(dart)] = dart;
            self.pending.pop();
        }
        Ok(())
    }

    /// Readies `self.vectors.slopes` for a branch.
    pub(super) fn prepare(&mut self, dart: Dart) -> Result<()> {
        let ends = [dart.min(self.tree.back(dart)), dart.max(self.tree.back(dart))];
        self.watch.check()?;
        ends.into_iter().try_for_each(|end| self.face(end))?;
        self.vectors.prepare(ends.map(node_of));
        Ok(())
    }

    /// The log-likelihood, computed at a branch. One near the last change costs least.
    pub(super) fn loglik(&mut self, dart: Dart) -> Result<f64> {
        self.prepare(dart)?;
        Ok(self.vectors.slopes(self.tree.length(dart))[0])
    }

    /// Gives a branch its best length, and returns the log-likelihood.
    pub(super) fn optimize(&mut self, dart: Dart, tuning: Tuning) -> Result<f64> {
        self.prepare(dart)?;
        let mut iterates = self.visits.is_some().then(Vec::new);
        let (length, loglik) =
            branch::optimize(&mut self.vectors, self.tree.length(dart), tuning, &mut iterates, self.watch)?;
        self.link(dart, self.tree.back(dart), length);
        if let (Some(visits), Some(iterates)) = (&mut self.visits, iterates) {
            visits.push(Visit { dart, iterates, length, loglik });
        }
        Ok(loglik)
    }

    /// Optimizes the branches one after another, and returns the last log-likelihood.
    pub(super) fn optimize_each(&mut self, darts: impl IntoIterator<Item = Dart>, tuning: Tuning) -> Result<f64> {
        darts.into_iter().try_fold(f64::NEG_INFINITY, |_, dart| self.optimize(dart, tuning))
    }

    /// Optimizes every branch once, in preorder.
    pub(super) fn sweep(&mut self, tuning: Tuning) -> Result<f64> {
        let mut branches = self.tree.branches();
        branches.retain(|&dart| self.tree.length(dart) > 0.0);
        if branches.is_empty() { self.loglik(3 * self.tree.anchor) } else { self.optimize_each(branches, tuning) }
    }
}
