//! Tree fusing: a tree takes over each part that another resolves better.
//!
//! The splits that two trees share cut both into the same *regions*, the polytomies of their strict
//! consensus. Each region can be taken from either tree, whatever is done with the others.

use rustc_hash::FxHashMap;

use super::scored::Scored;
use super::topology::{Node, Topology};
use crate::algo::split_key::SplitKey;
use crate::kernels::parsimony::Kernel;

/// An inner node with its children, as seen from leaf 0.
type Fork = [Node; 3];

impl<K: Kernel> Scored<'_, K> {
    /// Takes each region of `donor` that lowers the score.
    pub(super) fn fuse(&mut self, donor: &Topology) {
        let (own_clades, own_order) = self.topology.clades();
        let (donor_clades, donor_order) = donor.clades();
        let by_clade: FxHashMap<SplitKey, (Node, Node)> =
            donor_order.iter().map(|&(node, parent)| (donor_clades[node], (node, parent))).collect();
        let twins: Vec<Option<(Node, Node)>> = own_clades.iter().map(|clade| by_clade.get(clade).copied()).collect();
        let mut own_twins = vec![None; twins.len()];
        for &(node, _) in &own_order {
            if let Some((twin, _)) = twins[node] {
                own_twins[twin] = Some(node);
            }
        }
        let mut present = Vec::new();
        let mut offered = Vec::new();
        // From the leaves up, so that the parent of a region's top is still what it was.
        for &(top, above) in own_order.iter().rev() {
            let Some((twin, twin_above)) = twins[top].filter(|_| !self.topology.is_leaf(top)) else { continue };
            region(&self.topology, (top, above), |node| twins[node].is_some(), &mut present);
            if present.len() == 1 {
                continue;
            }
            region(donor, (twin, twin_above), |node| own_twins[node].is_some(), &mut offered);
            // The donor's nodes inside the region become this tree's.
            let mut free = present[1..].iter().map(|fork| fork[0]);
            let mut renamed = vec![top];
            for at in 0..offered.len() {
                let children = [1, 2].map(|side| {
                    own_twins[offered[at][side]].unwrap_or_else(|| {
                        renamed.extend(free.next());
                        renamed[renamed.len() - 1]
                    })
                });
                offered[at] = [renamed[at], children[0], children[1]];
            }
            self.refocus(top);
            let (before, after) = (self.settle(&present, above), self.settle(&offered, above));
            if after < before {
                self.score = self.score - before + after;
            } else {
                self.settle(&present, above);
            }
        }
    }

    /// Links the forks below the focus, parents first, and gives the part of the score that depends on how.
    fn settle(&mut self, forks: &[Fork], above: Node) -> u64 {
        let kernel = &self.matrix.kernel;
        let mut score = 0;
        for (at, &[node, left, right]) in forks.iter().enumerate().rev() {
            self.topology.set_around(node, [above, left, right]);
            self.topology.set_first(left, node);
            self.topology.set_first(right, node);
            score += match at {
                0 => kernel.meet(&self.views, [above, left, right]),
                _ => kernel.join_counting(&mut self.views, left, right, node),
            };
        }
        score
    }
}

/// The forks from a node and its parent down to the shared nodes, level by level.
fn region(topology: &Topology, top: (Node, Node), is_shared: impl Fn(Node) -> bool, forks: &mut Vec<Fork>) {
    let fork = |node, parent| {
        let [left, right] = topology.beyond(node, parent);
        [node, left, right]
    };
    forks.clear();
    forks.push(fork(top.0, top.1));
    let mut next = 0;
    while let Some(&[node, left, right]) = forks.get(next) {
        forks.extend([left, right].into_iter().filter(|&child| !is_shared(child)).map(|child| fork(child, node)));
        next += 1;
    }
}
