//! A tree with the summary of each of its subtrees, kept up to date as it changes.

use std::collections::VecDeque;
use std::sync::Arc;

use super::criterion::Criterion;
use super::runs::Run;
use super::shape::{HalfEdge, Shape};
use crate::context::Context;
use crate::error::Result;

/// Most changes die out within a few nodes. One that does not is about a site that few rows know, and matters little.
const MOST_UPDATES: usize = 5000;
/// The nearest of the nodes that a change reaches, whose subtrees are worth trying again.
const MOST_TOUCHED: usize = 16;

/// Neighbours often have the same, and then share it.
pub(super) type Summary<C> = Arc<[Run<<C as Criterion>::Cell>]>;

pub(super) struct Summarised<'a, C: Criterion> {
    pub(super) criterion: &'a C,
    pub(super) shape: Shape,
    summaries: Vec<Summary<C>>,
    joined: Vec<Run<C::Cell>>,
    /// The half-edges that a change has reached, with repeats.
    pub(super) touched: Vec<HalfEdge>,
}

impl<'a, C: Criterion> Summarised<'a, C> {
    pub(super) fn new(criterion: &'a C, shape: Shape, leaves: &[Summary<C>], cx: &Context) -> Result<Self> {
        let mut tree = Self { criterion, shape, summaries: leaves.to_vec(), joined: Vec::new(), touched: Vec::new() };
        tree.summaries.resize(tree.shape.half_edges(), Arc::default());
        let order: Vec<HalfEdge> = tree.shape.preorder(&tree.shape.anchor()).collect();
        let upward = order.iter().rev().copied();
        let downward: Vec<HalfEdge> = order[2..].iter().map(|&below| tree.shape.back(below)).collect();
        for (nth, half_edge) in upward.chain(downward).enumerate() {
            if nth % 1024 == 0 {
                cx.check()?;
            }
            tree.update(half_edge);
        }
        Ok(tree)
    }

    #[inline]
    pub(super) fn summary(&self, half_edge: HalfEdge) -> &[Run<C::Cell>] {
        &self.summaries[half_edge]
    }

    /// The half-edges of the nodes that changes have reached since this was last asked.
    pub(super) fn take_touched(&mut self) -> Vec<HalfEdge> {
        let mut touched = std::mem::take(&mut self.touched);
        touched.iter_mut().for_each(|half_edge| *half_edge -= (*half_edge - self.shape.leaves()) % 3);
        touched.sort_unstable();
        touched.dedup();
        touched.into_iter().flat_map(|first| first..first + 3).collect()
    }

    /// Joins the children of a half-edge again, and says whether that changed its summary.
    fn update(&mut self, half_edge: HalfEdge) -> bool {
        let Some(children) = self.shape.children(half_edge) else { return false };
        let lengths = children.map(|child| self.shape.length(child));
        let [first, second] = children.map(|child| &self.summaries[child]);
        self.criterion.join([first, second], lengths, &mut self.joined);
        if self.criterion.are_alike(&self.joined, &self.summaries[half_edge]) {
            return false;
        }
        let equal = [first, second, &self.summaries[self.shape.back(half_edge)]]
            .into_iter()
            .find(|known| ***known == *self.joined);
        self.summaries[half_edge] = equal.cloned().unwrap_or_else(|| self.joined.as_slice().into());
        true
    }

    /// Updates all that lies downstream of some half-edges whose branches have changed.
    fn spread(&mut self, sources: &[HalfEdge]) {
        let mut waiting: VecDeque<HalfEdge> = sources.iter().copied().collect();
        for nth in 0..MOST_UPDATES {
            let Some(source) = waiting.pop_front() else { return };
            let entry = self.shape.back(source);
            if !self.shape.is_leaf(entry) {
                self.touched.extend((nth < MOST_TOUCHED).then_some(entry));
                waiting.extend(self.shape.beside(entry).into_iter().filter(|&onward| self.update(onward)));
            }
        }
    }

    /// Takes an inner node out of the branch that it lies in, together with the subtree that `joint` leads to.
    /// Gives the branch that is left, as [`Self::insert`] needs it to put them back.
    pub(super) fn detach(&mut self, joint: HalfEdge, length: f64) -> HalfEdge {
        let ends = self.shape.beside(joint).map(|half_edge| self.shape.back(half_edge));
        self.shape.link(ends[0], ends[1], length);
        self.spread(&ends);
        ends[0]
    }

    /// Puts such a node into a branch. The lengths are to `branch`, to its other end, and to the subtree.
    pub(super) fn insert(&mut self, joint: HalfEdge, branch: HalfEdge, lengths: [f64; 3]) {
        let ends = [branch, self.shape.back(branch)];
        self.connect(joint, ends, lengths);
    }

    /// Gives the three branches of a node other lengths, in the order of its children and then `joint`.
    pub(super) fn set_lengths(&mut self, joint: HalfEdge, lengths: [f64; 3]) {
        self.connect(joint, self.shape.beside(joint).map(|half_edge| self.shape.back(half_edge)), lengths);
    }

    fn connect(&mut self, joint: HalfEdge, ends: [HalfEdge; 2], lengths: [f64; 3]) {
        let [first, second] = self.shape.beside(joint);
        let own = [first, second, joint];
        let others = [ends[0], ends[1], self.shape.back(joint)];
        (0..3).for_each(|nth| self.shape.link(own[nth], others[nth], lengths[nth]));
        for half_edge in own {
            self.update(half_edge);
        }
        self.touched.push(joint);
        self.spread(&own);
    }

    /// Adds a leaf that has no branch yet, and gives the half-edge that leads to it.
    pub(super) fn add_leaf(&mut self, leaf: HalfEdge, branch: HalfEdge, lengths: [f64; 3]) -> HalfEdge {
        let joint = self.shape.add_node();
        self.summaries.resize(self.shape.half_edges(), Arc::default());
        self.shape.link(joint, leaf, lengths[2]);
        self.insert(joint, branch, lengths);
        joint
    }

    /// Gives the branches of each node their best lengths, in turn.
    pub(super) fn fit_lengths(&mut self, cx: &Context) -> Result<()> {
        let mut scratch = C::Scratch::default();
        for joint in (self.shape.leaves()..self.shape.half_edges()).step_by(3) {
            cx.check()?;
            let [first, second] = self.shape.beside(joint);
            let known = [first, second, joint].map(|half_edge| self.shape.length(half_edge));
            let subtrees = [first, second, joint].map(|half_edge| self.summary(self.shape.back(half_edge)));
            let best = self.criterion.attach(subtrees, known[0] + known[1], Some(known), &mut scratch).lengths;
            if (0..3).any(|nth| (best[nth] - known[nth]).abs() > 1e-4 * known[nth]) {
                self.set_lengths(joint, best);
            }
        }
        Ok(())
    }
}
