//! A tree with the views that price its rearrangements.
//!
//! One inner node is the *focus*. Every other node has its first neighbor toward the focus, and keeps
//! the view of all that lies behind it. Moving the focus or a subtree thus costs one join for each
//! node on the way, however large the tree.

use super::matrix::CharacterMatrix;
use super::topology::{Branch, Node, Topology};
use crate::kernels::parsimony::{Kernel, Line};

/// How far from its place a subtree is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// One branch: NNI.
    Adjacent,
    /// Onward from each branch where the score would rise by at most `slack`, through at most so many nodes
    /// on each side.
    Within {
        slack: u64,
        nodes: usize,
    },
    Everywhere,
}

/// A branch, named by its end away from the focus, and a view that stands for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Prepared {
    pub(super) far: Node,
    pub(super) view: usize,
}

pub(super) type Stance = (Topology, Node);

pub(super) struct Scored<'a, K> {
    pub(super) matrix: &'a CharacterMatrix<K>,
    pub(super) topology: Topology,
    /// One for each node, then spare ones.
    pub(super) views: Vec<Line>,
    pub(super) score: u64,
    focus: Node,
    room: usize,
    path: Vec<Node>,
    pending: Vec<[usize; 3]>,
}

impl<'a, K: Kernel> Scored<'a, K> {
    pub(super) fn new(matrix: &'a CharacterMatrix<K>, topology: Topology) -> Self {
        let views = matrix.tips.to_vec();
        let path = Vec::new();
        let pending = Vec::new();
        let mut scored = Self { matrix, topology, views, score: 0, focus: 0, room: 0, path, pending };
        scored.reserve(scored.first_spare() + 16);
        scored.rescore();
        scored
    }

    /// Goes on with another tree.
    pub(super) fn load(&mut self, topology: &Topology) {
        self.topology.clone_from(topology);
        self.rescore();
    }

    /// Computes all views and the score anew.
    pub(super) fn rescore(&mut self) {
        self.rescore_from(self.topology.leaves());
    }

    /// The tree as it stands, since the focus and the order of each node's neighbors decide ties.
    pub(super) fn stance(&self) -> Stance {
        (self.topology.clone(), self.focus)
    }

    pub(super) fn take_stance(&mut self, (topology, focus): Stance) {
        self.topology = topology;
        self.rescore_from(focus);
    }

    fn rescore_from(&mut self, focus: Node) {
        self.focus = focus;
        let around = self.topology.around(self.focus);
        let order: Vec<_> = around.iter().flat_map(|&top| self.topology.preorder(top, focus)).collect();
        self.score = 0;
        for &(node, parent) in order.iter().rev() {
            if !self.topology.is_leaf(node) {
                self.topology.turn(node, parent);
                let [_, a, b] = self.topology.around(node);
                self.score += self.matrix.kernel.join_counting(&mut self.views, a, b, node);
            }
        }
        self.score += self.matrix.kernel.meet(&self.views, around);
    }

    /// The first view that belongs to no node.
    #[inline]
    pub(super) fn first_spare(&self) -> usize {
        2 * self.matrix.leaves
    }

    /// Makes room for this many views.
    #[inline]
    pub(super) fn reserve(&mut self, views: usize) {
        if views > self.room {
            self.room = views + 16;
            self.views.resize(self.room * self.matrix.kernel.width(), Line::ZEROS);
        }
    }

    #[inline]
    pub(super) fn focus(&self) -> Node {
        self.focus
    }

    /// Moves the focus to an inner node.
    #[inline]
    pub(super) fn refocus(&mut self, target: Node) {
        self.path.clear();
        self.climb_path(target);
        self.path.push(self.focus);
        self.turn_path();
    }

    /// Adds to the path the nodes from one up to the focus, without that.
    #[inline]
    fn climb_path(&mut self, mut node: Node) {
        while node != self.focus {
            self.path.push(node);
            node = self.topology.first(node);
        }
    }

    /// Turns the nodes of the path toward its start, which becomes the focus.
    #[inline]
    fn turn_path(&mut self) {
        for pair in self.path.windows(2).rev() {
            self.topology.turn(pair[1], pair[0]);
            let [_, a, b] = self.topology.around(pair[1]);
            self.matrix.kernel.join(&mut self.views, a, b, pair[1]);
        }
        self.focus = self.path[0];
    }

    /// The branch from a node toward the focus.
    pub(super) fn branch_above(&self, far: Node) -> Branch {
        [self.topology.first(far), far]
    }

    /// Moves the focus, with all behind its neighbor `clipped`, to the branch above `far`, which must not
    /// touch the focus. The score changes by `change`.
    pub(super) fn regraft(&mut self, clipped: Node, far: Node, change: i64) {
        let branch = self.branch_above(far);
        self.path.clear();
        self.path.push(self.focus);
        self.climb_path(branch[0]);
        self.topology.regraft(self.focus, clipped, branch);
        self.turn_path();
        self.score = self.score.wrapping_add_signed(change);
    }

    /// Hangs a leaf on a branch. The score is left to the caller.
    pub(super) fn insert(&mut self, leaf: Node, [a, b]: Branch) {
        let near = if b != self.focus && self.topology.first(b) == a { a } else { b };
        self.refocus(near);
        let node = self.topology.insert(leaf, [a, b]);
        self.path.clear();
        self.path.extend([node, near]);
        self.turn_path();
    }

    /// Undoes the last [`Self::insert`].
    pub(super) fn remove(&mut self, leaf: Node) {
        self.refocus(self.topology.first(leaf));
        let [a, b] = self.topology.remove(leaf);
        self.focus = a.max(b);
    }

    /// Clips the subtree behind a neighbor of the focus, and tells `visit` each other branch within reach,
    /// by its far end, with the change of score. Changes above the slack are not told.
    #[inline]
    pub(super) fn scan(&mut self, clipped: Node, reach: Reach, visit: impl FnMut(Node, i64)) {
        self.scan_by(&self.matrix.kernel, clipped, reach, visit);
    }

    /// The same by a kernel that has the matrix's sites under other weights.
    #[inline]
    pub(super) fn scan_by(&mut self, kernel: &K, clipped: Node, reach: Reach, mut visit: impl FnMut(Node, i64)) {
        let [a, b] = self.topology.beyond(self.focus, clipped);
        let spare = self.first_spare();
        for (node, up) in [(a, b), (b, a)] {
            if !self.topology.is_leaf(node) {
                self.pending.push([node, up, spare]);
            }
        }
        if self.pending.is_empty() {
            return;
        }
        let present = kernel.graft(&self.views, a, b, clipped);
        let (limit, nodes) = match reach {
            Reach::Adjacent => (u64::MAX, 1),
            Reach::Within { slack, nodes } => (present.saturating_add(slack), nodes),
            Reach::Everywhere => (u64::MAX, usize::MAX),
        };
        let mut nodes_left = 0;
        while let Some([node, up, out]) = self.pending.pop() {
            let starts_a_side = up < spare;
            if !starts_a_side && nodes_left == 0 {
                continue;
            }
            nodes_left = if starts_a_side { nodes } else { nodes_left } - 1;
            self.reserve(out + 2);
            let [_, left, right] = self.topology.around(node);
            let prices = kernel.fork(&mut self.views, [up, left, right], clipped, out, limit);
            for (child, price, view) in [(left, prices[0], out), (right, prices[1], out + 1)] {
                if price <= limit {
                    visit(child, price.wrapping_sub(present) as i64);
                    if !self.topology.is_leaf(child) {
                        self.pending.push([child, view, view]);
                    }
                }
            }
        }
    }

    /// Prepares the branch above each node of `tops` and all behind it, in preorder. A top comes with the
    /// two views that meet above it. Each branch takes two views from `free` on; `prepare` fills the
    /// second from the views of the branch's two sides, and says whether to go on behind it.
    #[inline]
    pub(super) fn prepare(
        &mut self,
        tops: impl IntoIterator<Item = [usize; 3]>,
        free: &mut usize,
        prepared: &mut Vec<Prepared>,
        mut prepare: impl FnMut(&mut [Line], usize, usize, usize) -> bool,
    ) {
        self.pending.extend(tops);
        while let Some([far, a, b]) = self.pending.pop() {
            let up = *free;
            let view = *free + 1;
            self.reserve(view + 1);
            self.matrix.kernel.join(&mut self.views, a, b, up);
            if prepare(&mut self.views, up, far, view) {
                *free += 2;
                prepared.push(Prepared { far, view });
                if !self.topology.is_leaf(far) {
                    let [_, left, right] = self.topology.around(far);
                    self.pending.extend([[left, up, right], [right, up, left]]);
                }
            }
        }
    }

    /// Prepares all branches, with views from `free` on.
    pub(super) fn prepare_all(&mut self, mut free: usize, branches: &mut Vec<Prepared>) {
        let [a, b, c] = self.topology.around(self.focus());
        let kernel = &self.matrix.kernel;
        branches.clear();
        self.prepare([[c, a, b], [b, a, c], [a, b, c]], &mut free, branches, |views, up, far, out| {
            kernel.branch(views, up, far, out);
            true
        });
    }

    /// The tops for [`Self::prepare`] that cover the other branches of the tree in which two nodes are
    /// joined directly.
    pub(super) fn tops_beside(&self, [a, b]: Branch) -> impl Iterator<Item = [usize; 3]> + use<K> {
        let tops = |node: Node, up: Node| {
            let [_, left, right] = self.topology.around(node);
            (!self.topology.is_leaf(node)).then_some([[left, up, right], [right, up, left]])
        };
        [tops(a, b), tops(b, a)].into_iter().flatten().flatten()
    }

    /// The inner nodes in an order that keeps the focus's way short.
    pub(super) fn tour(&self, start: Node) -> Vec<Node> {
        let nodes = self.topology.preorder(self.topology.first(start), start).map(|(node, _)| node);
        nodes.filter(|&node| !self.topology.is_leaf(node)).collect()
    }
}
