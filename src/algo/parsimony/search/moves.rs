//! NNI, SPR and TBR: one pass over a tree that takes the best move of each subtree, if it gains.

use super::scored::{Prepared, Reach, Scored};
use super::topology::{Branch, Node, Topology};
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// A rearrangement: `node`, with all behind `clipped`, goes to the branch `to`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub(super) node: Node,
    pub(super) clipped: Node,
    pub(super) to: Branch,
    /// For TBR, the branch of the clipped part that it then hangs by.
    pub(super) by: Option<Branch>,
    /// Whether it is an NNI.
    pub(super) is_adjacent: bool,
}

impl Move {
    pub(super) fn apply(self, topology: &mut Topology) {
        topology.regraft(self.node, self.clipped, self.to);
        if let Some(by) = self.by {
            topology.regraft(self.clipped, self.node, by);
        }
    }
}

/// Follows a search's moves, and says when it must stop.
pub(super) trait MoveObserver {
    /// Fails when the work must stop.
    fn check(&self) -> Result<()>;

    /// `topology` and `score` are those after the move.
    fn moved(&self, _step: Move, _topology: &Topology, _score: u64) {}
}

impl MoveObserver for crate::context::Context {
    fn check(&self) -> Result<()> {
        Self::check(self)
    }
}

/// The branches that one test of their union may rule out together.
const GROUP: usize = 8;
/// The most branches that a part offers to TBR within a slack.
const MOST_NEAR: usize = 128;

impl<K: Kernel> Scored<'_, K> {
    /// Makes the move that [`Self::scan`] priced.
    #[inline]
    pub(super) fn take(&mut self, clipped: Node, far: Node, change: i64, observer: &impl MoveObserver) {
        let node = self.focus();
        let to = self.branch_above(far);
        let step = Move { node, clipped, to, by: None, is_adjacent: self.topology.first(to[0]) == node };
        self.regraft(clipped, far, change);
        observer.moved(step, &self.topology, self.score);
    }

    /// One pass of SPR, or of NNI for the shortest reach. Says whether it gained.
    pub(super) fn regraft_pass(&mut self, reach: Reach, observer: &impl MoveObserver) -> Result<bool> {
        let before = self.score;
        for node in self.tour(0) {
            observer.check()?;
            self.refocus(node);
            for clipped in self.topology.around(node) {
                let mut best = (0, node);
                self.scan(clipped, reach, |far, change| best = if change < best.0 { (change, far) } else { best });
                if best.0 < 0 {
                    self.take(clipped, best.1, best.0, observer);
                    break;
                }
            }
        }
        Ok(self.score < before)
    }

    /// Each interchange with the score that it would give. Several give the same tree.
    pub(super) fn interchanges(&mut self) -> Vec<(Move, u64)> {
        let mut moves = Vec::new();
        for node in self.tour(0) {
            self.refocus(node);
            for clipped in self.topology.around(node) {
                let mut priced = Vec::new();
                self.scan(clipped, Reach::Adjacent, |far, change| priced.push((far, change)));
                moves.extend(priced.into_iter().map(|(far, change)| {
                    let step = Move { node, clipped, to: self.branch_above(far), by: None, is_adjacent: true };
                    (step, self.score.wrapping_add_signed(change))
                }));
            }
        }
        moves
    }

    /// Repeats [`Self::regraft_pass`] while it gains.
    pub(super) fn climb(&mut self, reach: Reach, observer: &impl MoveObserver) -> Result<()> {
        while self.regraft_pass(reach, observer)? {}
        Ok(())
    }

    /// One pass of TBR over the inner branches. With a `slack`, each part offers only the branches that it
    /// reaches by SPR without raising the score by more. Says whether it gained.
    pub(super) fn reconnect_pass(&mut self, slack: Option<u64>, observer: &impl MoveObserver) -> Result<bool> {
        let before = self.score;
        for node in self.tour(0) {
            self.refocus(node);
            for clipped in self.topology.around(node) {
                // Each inner branch is cut once, from its higher end.
                if clipped < node && !self.topology.is_leaf(clipped) && self.reconnect(clipped, slack, observer)? {
                    break;
                }
            }
        }
        Ok(self.score < before)
    }

    /// Cuts the branch from the focus to an inner node, and joins the parts in the best way.
    fn reconnect(&mut self, clipped: Node, slack: Option<u64>, observer: &impl MoveObserver) -> Result<bool> {
        let kernel = &self.matrix.kernel;
        let node = self.focus();
        let [a, b] = self.topology.beyond(node, clipped);
        let home = self.first_spare();
        kernel.branch(&mut self.views, a, b, home);
        let present = kernel.attach(&self.views, home, clipped, u64::MAX);
        let limit = slack.map(|slack| present.saturating_add(slack));
        let mut targets = vec![Prepared { far: node, view: home }];
        let mut handles = vec![Prepared { far: clipped, view: clipped }];
        let mut free = home + 1;
        let mut offered = [0; 2];
        let mut has_room = |part: usize| {
            offered[part] += 1;
            offered[part] <= MOST_NEAR
        };
        self.prepare(self.tops_beside([a, b]), &mut free, &mut targets, |views, up, far, out| {
            kernel.branch(views, up, far, out);
            limit.is_none_or(|limit| kernel.attach(views, out, clipped, limit) <= limit && has_room(0))
        });
        let tops = self.tops_beside(self.topology.beyond(clipped, node));
        self.prepare(tops, &mut free, &mut handles, |views, up, far, out| {
            kernel.join(views, up, far, out);
            limit.is_none_or(|limit| kernel.attach(views, home, out, limit) <= limit && has_room(1))
        });
        self.reserve(free + 1);
        let union = free;
        let mut best = (present, node, clipped);
        for group in targets.chunks(GROUP) {
            observer.check()?;
            let screens = handles.len() > GROUP;
            if screens {
                group.iter().fold(group[0].view, |all, target| {
                    kernel.either(&mut self.views, all, target.view, union);
                    union
                });
            }
            for handle in &handles {
                if screens && kernel.attach(&self.views, union, handle.view, best.0) >= best.0 {
                    continue;
                }
                for target in group {
                    let price = kernel.attach(&self.views, target.view, handle.view, best.0);
                    if price < best.0 {
                        best = (price, target.far, handle.far);
                    }
                }
            }
        }
        let (price, target, handle) = best;
        let change = price.wrapping_sub(present) as i64;
        if handle == clipped && target != node {
            self.take(clipped, target, change, observer);
        } else if handle != clipped && target == node {
            self.refocus(clipped);
            self.take(node, handle, change, observer);
        } else if handle != clipped {
            let step = Move {
                node,
                clipped,
                to: self.branch_above(target),
                by: Some(self.branch_above(handle)),
                is_adjacent: false,
            };
            self.regraft(clipped, target, change);
            self.refocus(clipped);
            self.regraft(node, handle, 0);
            observer.moved(step, &self.topology, self.score);
        }
        Ok(change < 0)
    }
}
