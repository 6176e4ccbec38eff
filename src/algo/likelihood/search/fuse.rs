//! Tree fusing: taking over what another tree does better.
//!
//! The splits that two trees share cut both into regions with the same borders. Where they resolve a
//! region differently, the other tree's resolution can be tried by itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::climber::{Climber, FINE};
use crate::algo::likelihood::engine::Engine;
use crate::algo::likelihood::topology::{HalfEdge, NO_HALF_EDGE, Topology, beside, half_edges_of, node_of};
use crate::algo::split_key::SplitKey;
use crate::error::Result;

/// How far a region may fall short and still have the lengths around it estimated.
const CLOSE: f64 = 3.0;

/// The inner nodes that can be reached from `first` without leaving by a half-edge that `is_border`.
fn region(tree: &Topology, first: usize, is_border: impl Fn(HalfEdge) -> bool) -> Vec<usize> {
    let mut nodes = vec![first];
    let mut exits = half_edges_of(first).to_vec();
    while let Some(exit) = exits.pop() {
        if !is_border(exit) && !tree.is_leaf(tree.back(exit)) {
            nodes.push(node_of(tree.back(exit)));
            exits.extend(beside(tree.back(exit)));
        }
    }
    nodes
}

impl<E: Engine> Climber<'_, E> {
    /// Calls for another look only where the tree differs from one that has been searched through.
    pub(super) fn focus_on_differences(&mut self, searched: &Topology) {
        let known: FxHashSet<SplitKey> = searched.keys().into_iter().collect();
        let own = self.tree().keys();
        self.untried.fill(false);
        self.unswapped.fill(false);
        (0..own.len())
            .filter(|&half_edge| !known.contains(&own[half_edge]))
            .for_each(|half_edge| self.disturb(half_edge, 1));
    }

    /// Takes each region from the donor that is no worse there. Taking equal ones too lets a search
    /// drift across a plateau.
    pub(super) fn fuse(&mut self, donor: &Topology) -> Result<()> {
        let by_key = |tree: &Topology| tree.keys().into_iter().zip(0..).collect::<FxHashMap<SplitKey, HalfEdge>>();
        let donor_keys = donor.keys();
        let mut own = by_key(self.tree());
        let mut is_done = vec![false; donor.nodes()];
        for first in donor.branches().into_iter().filter(|&half_edge| !donor.is_leaf(half_edge)).map(node_of) {
            if is_done[first] {
                continue;
            }
            let outside = |exit: HalfEdge| own.get(&donor_keys[donor.back(exit)]).copied();
            let theirs = region(donor, first, |exit| outside(exit).is_some());
            theirs.iter().for_each(|&node| is_done[node] = true);
            if theirs.len() > 1 && self.try_region(donor, &theirs, outside)? {
                own = by_key(self.tree());
            }
        }
        Ok(())
    }

    /// `outside` has, for a half-edge that leaves the donor's region, the same subtree in this tree.
    fn try_region(
        &mut self,
        donor: &Topology,
        theirs: &[usize],
        outside: impl Fn(HalfEdge) -> Option<HalfEdge>,
    ) -> Result<bool> {
        let their_half_edges = || theirs.iter().flat_map(|&node| half_edges_of(node));
        let borders: Vec<HalfEdge> = their_half_edges().filter_map(&outside).collect();
        let tree = self.tree();
        let is_outside = borders.iter().copied().collect::<FxHashSet<HalfEdge>>();
        let ours = region(tree, node_of(tree.back(borders[0])), |exit| is_outside.contains(&tree.back(exit)));
        debug_assert_eq!(ours.len(), theirs.len());
        let twins: FxHashMap<usize, usize> = theirs.iter().copied().zip(ours).collect();
        let twin =
            |half_edge: HalfEdge| twins.get(&node_of(half_edge)).map_or(NO_HALF_EDGE, |node| 3 * node + half_edge % 3);
        self.engine.begin();
        let mut branches = Vec::new();
        for half_edge in their_half_edges() {
            let back = outside(half_edge).unwrap_or_else(|| twin(donor.back(half_edge)));
            self.engine.link(twin(half_edge), back, donor.length(half_edge));
            branches
                .extend((outside(half_edge).is_some() || half_edge < donor.back(half_edge)).then(|| twin(half_edge)));
        }
        if !self.is_allowed() {
            self.engine.undo();
            return Ok(false);
        }
        let mut loglik = self.engine.optimize_each(branches.iter().copied(), FINE)?;
        if (self.loglik - CLOSE..self.loglik - self.least_gain / 10.0).contains(&loglik) {
            // The branches just outside still suit the old resolution.
            let inner_borders = borders.iter().filter(|&&border| !self.tree().is_leaf(border));
            let outer: Vec<HalfEdge> = inner_borders.flat_map(|&border| beside(border)).collect();
            loglik = self.engine.optimize_each(outer.into_iter().chain(branches.iter().copied()), FINE)?;
        }
        let gain = loglik - self.loglik;
        if gain < -self.least_gain / 10.0 {
            self.engine.undo();
            return Ok(false);
        }
        self.engine.keep();
        self.loglik = loglik;
        if gain > self.least_gain {
            branches.iter().for_each(|&half_edge| self.disturb(half_edge, 1));
            self.log.fusion(self.engine.tree(), &branches, loglik, gain);
        }
        Ok(true)
    }
}
