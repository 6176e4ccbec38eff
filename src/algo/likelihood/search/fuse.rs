//! Tree fusing: taking over what another tree does better.
//!
//! The splits that two trees share cut both into regions with the same borders. Where they resolve a
//! region differently, the other tree's resolution can be tried by itself.

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::climber::{Climber, FINE};
use crate::algo::likelihood::topology::{Dart, NO_DART, Topology, beside, darts_of, node_of};
use crate::error::Result;

/// How far a region may fall short and still have the lengths around it estimated.
const CLOSE: f64 = 3.0;

/// For each dart, a hash of the taxa behind it.
fn keys(tree: &Topology) -> Vec<u64> {
    let of_leaf = |leaf: usize| xxh3_64(&(leaf as u64).to_le_bytes());
    let (mut keys, all) = (vec![0; tree.links.len()], (0..tree.leaves).map(of_leaf).fold(0, u64::wrapping_add));
    for dart in tree.branches().into_iter().rev() {
        keys[dart] = match tree.is_leaf(dart) {
            true => of_leaf(node_of(dart)),
            false => tree.children(dart).iter().fold(0, |sum: u64, &child| sum.wrapping_add(keys[child])),
        };
        keys[tree.back(dart)] = all.wrapping_sub(keys[dart]);
    }
    keys
}

/// The inner nodes that can be reached from `first` without leaving by a dart that `is_border`.
fn region(tree: &Topology, first: usize, is_border: impl Fn(Dart) -> bool) -> Vec<usize> {
    let (mut nodes, mut exits) = (vec![first], darts_of(first).to_vec());
    while let Some(exit) = exits.pop() {
        if !is_border(exit) && !tree.is_leaf(tree.back(exit)) {
            nodes.push(node_of(tree.back(exit)));
            exits.extend(beside(tree.back(exit)));
        }
    }
    nodes
}

impl Climber<'_> {
    /// Calls for another look only where the tree differs from one that has been searched through.
    pub(super) fn focus_on_differences(&mut self, searched: &Topology) {
        let (known, own): (FxHashSet<u64>, _) = (keys(searched).into_iter().collect(), keys(self.tree()));
        self.untried.fill(false);
        self.unswapped.fill(false);
        (0..own.len()).filter(|&dart| !known.contains(&own[dart])).for_each(|dart| self.disturb(dart, 1));
    }

    /// Takes each region from the donor that is no worse there. Taking equal ones too lets a search
    /// drift across a plateau.
    pub(super) fn fuse(&mut self, donor: &Topology) -> Result<()> {
        let by_key = |tree: &Topology| keys(tree).into_iter().zip(0..).collect::<FxHashMap<u64, Dart>>();
        let (donor_keys, mut own) = (keys(donor), by_key(self.tree()));
        let mut is_done = vec![false; donor.nodes()];
        for first in donor.branches().into_iter().filter(|&dart| !donor.is_leaf(dart)).map(node_of) {
            if is_done[first] {
                continue;
            }
            let outside = |exit: Dart| own.get(&donor_keys[donor.back(exit)]).copied();
            let theirs = region(donor, first, |exit| outside(exit).is_some());
            theirs.iter().for_each(|&node| is_done[node] = true);
            if theirs.len() > 1 && self.try_region(donor, &theirs, outside)? {
                own = by_key(self.tree());
            }
        }
        Ok(())
    }

    /// `outside` has, for a dart that leaves the donor's region, the same subtree in this tree.
    fn try_region(
        &mut self,
        donor: &Topology,
        theirs: &[usize],
        outside: impl Fn(Dart) -> Option<Dart>,
    ) -> Result<bool> {
        let their_darts = || theirs.iter().flat_map(|&node| darts_of(node));
        let borders: Vec<Dart> = their_darts().filter_map(&outside).collect();
        let (tree, is_outside) = (self.tree(), borders.iter().copied().collect::<FxHashSet<Dart>>());
        let ours = region(tree, node_of(tree.back(borders[0])), |exit| is_outside.contains(&tree.back(exit)));
        if ours.len() != theirs.len() {
            // Two different sets of taxa have the same hash.
            return Ok(false);
        }
        let twins: FxHashMap<usize, usize> = theirs.iter().copied().zip(ours).collect();
        let twin = |dart: Dart| twins.get(&node_of(dart)).map_or(NO_DART, |node| 3 * node + dart % 3);
        self.engine.begin();
        let mut branches = Vec::new();
        for dart in their_darts() {
            let back = outside(dart).unwrap_or_else(|| twin(donor.back(dart)));
            self.engine.link(twin(dart), back, donor.length(dart));
            branches.extend((outside(dart).is_some() || dart < donor.back(dart)).then(|| twin(dart)));
        }
        let mut loglik = self.engine.optimize_each(branches.iter().copied(), FINE)?;
        if (self.loglik - CLOSE..self.loglik - self.least_gain / 10.0).contains(&loglik) {
            // The branches just outside still suit the old resolution.
            let inner_borders = borders.iter().filter(|&&border| !self.tree().is_leaf(border));
            let outer: Vec<Dart> = inner_borders.flat_map(|&border| beside(border)).collect();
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
            branches.iter().for_each(|&dart| self.disturb(dart, 1));
            self.log.fusion(self.engine.tree(), &branches, loglik, gain);
        }
        Ok(true)
    }
}
