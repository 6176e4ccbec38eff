//! A tree as it would be without one subtree, seen without changing it.

use std::ops::Range;

use super::criterion::{Attachment, Criterion};
use super::runs::Run;
use super::shape::HalfEdge;
use super::summaries::Summarised;

/// The changed summaries that are passed on for every subtree.
const FOLLOWED: usize = 3;

/// What the methods below keep from one subtree to the next.
pub(super) struct Room<C: Criterion> {
    pub(super) scratch: C::Scratch,
    /// The summaries that the pruning changes, one after the other.
    runs: Vec<Run<C::Cell>>,
    changed: Vec<(HalfEdge, Range<usize>)>,
    joined: Vec<Run<C::Cell>>,
    nearby: Vec<HalfEdge>,
}

impl<C: Criterion> Default for Room<C> {
    fn default() -> Self {
        Self {
            scratch: C::Scratch::default(),
            runs: Vec::new(),
            changed: Vec::new(),
            joined: Vec::new(),
            nearby: Vec::new(),
        }
    }
}

pub(super) struct Pruned<'a, C: Criterion> {
    tree: &'a Summarised<'a, C>,
    /// The half-edge that leads to the subtree.
    joint: HalfEdge,
    /// The branch that closes over the gap.
    ends: [HalfEdge; 2],
    pub(super) length: f64,
    /// How many of the changed summaries have been passed on.
    followed: usize,
    pub(super) room: &'a mut Room<C>,
}

impl<'a, C: Criterion> Pruned<'a, C> {
    pub(super) fn new(tree: &'a Summarised<'a, C>, joint: HalfEdge, room: &'a mut Room<C>) -> Self {
        let Summarised { criterion, shape, .. } = tree;
        let ends = shape.beside(joint).map(|half_edge| shape.back(half_edge));
        let sum = shape.length(ends[0]) + shape.length(ends[1]);
        let length = criterion.best_length(ends.map(|end| tree.summary(end)), sum, &mut room.scratch);
        room.runs.clear();
        room.changed.clear();
        room.nearby.clear();
        Self { tree, joint, ends, length, followed: 0, room }
    }

    /// Works out what the pruning changes around the gap. Before this, only [`Self::at_home`] is right.
    pub(super) fn follow(&mut self) {
        let Summarised { criterion, shape, .. } = self.tree;
        let toward = shape.beside(self.joint);
        for (from, to) in [(0, 1), (1, 0)] {
            let before = self.tree.summary(toward[to]);
            let is_unfelt = (self.length - shape.length(toward[to])).abs() <= 0.005 * self.length
                && criterion.are_alike(self.tree.summary(self.ends[from]), before);
            if !is_unfelt {
                self.pass_on(self.ends[from], self.ends[to], self.length);
            }
        }
        while let Some(&(source, _)) = self.room.changed.get(self.followed).filter(|_| self.followed < FOLLOWED) {
            self.pass_on(source, shape.back(source), shape.length(source));
            self.followed += 1;
        }
    }

    /// Goes on along one path, through the half-edges that `leads_on`. Says whether anything more has changed.
    pub(super) fn follow_path(&mut self, leads_on: impl Fn(HalfEdge) -> bool) -> bool {
        let shape = &self.tree.shape;
        let known = self.room.changed.len();
        let mut next = self.followed;
        while let Some(&(source, _)) = self.room.changed.get(next) {
            if leads_on(source) {
                self.pass_on(source, shape.back(source), shape.length(source));
            }
            next += 1;
        }
        self.room.changed.len() > known
    }

    /// Works out the two summaries that `source` leads into, at the node of `entry`.
    fn pass_on(&mut self, source: HalfEdge, entry: HalfEdge, length: f64) {
        let Summarised { criterion, shape, .. } = self.tree;
        if shape.is_leaf(entry) {
            return;
        }
        let [first, second] = shape.beside(entry);
        for (onward, other) in [(first, second), (second, first)] {
            let Room { runs, changed, joined, nearby, .. } = &mut *self.room;
            let subtrees = [summary(self.tree, runs, changed, source), self.tree.summary(shape.back(other))];
            criterion.join(subtrees, [length, shape.length(other)], joined);
            let is_changed = !criterion.are_alike(joined, self.tree.summary(onward));
            // A branch whose two ends have one summary is a point, and the branches around it reach that too.
            if is_changed && !criterion.are_alike(joined, self.tree.summary(shape.back(onward))) {
                nearby.push(onward);
            }
            if is_changed {
                changed.push((onward, runs.len()..runs.len() + joined.len()));
                runs.extend_from_slice(joined);
            }
        }
    }

    /// The branches around the gap, as far as it makes itself felt.
    pub(super) fn nearby(&self) -> &[HalfEdge] {
        &self.room.nearby
    }

    /// Whether a branch is one of the three at the pruned node.
    pub(super) fn is_home(&self, branch: HalfEdge) -> bool {
        let shape = &self.tree.shape;
        [self.ends[0], self.ends[1], shape.back(self.joint)]
            .iter()
            .any(|&end| end == branch || shape.back(end) == branch)
    }

    /// The subtree where it was.
    pub(super) fn at_home(&mut self) -> Attachment {
        let subtrees = [self.ends[0], self.ends[1], self.tree.shape.back(self.joint)];
        let known = subtrees.map(|subtree| self.tree.shape.length(subtree));
        let summaries = subtrees.map(|subtree| self.tree.summary(subtree));
        self.tree.criterion.attach(summaries, self.length, Some(known), &mut self.room.scratch)
    }

    /// The subtree on a branch of the rest.
    pub(super) fn at(&mut self, branch: HalfEdge) -> Attachment {
        let Summarised { criterion, shape, .. } = self.tree;
        let Room { runs, changed, scratch, .. } = &mut *self.room;
        let [first, second] = [branch, shape.back(branch)].map(|end| summary(self.tree, runs, changed, end));
        criterion.attach(
            [first, second, self.tree.summary(shape.back(self.joint))],
            shape.length(branch),
            None,
            scratch,
        )
    }
}

#[inline]
fn summary<'a, C: Criterion>(
    tree: &'a Summarised<C>,
    runs: &'a [Run<C::Cell>],
    changed: &[(HalfEdge, Range<usize>)],
    half_edge: HalfEdge,
) -> &'a [Run<C::Cell>] {
    match changed.iter().find(|(known, _)| *known == half_edge) {
        Some((_, range)) => &runs[range.clone()],
        None => tree.summary(half_edge),
    }
}
