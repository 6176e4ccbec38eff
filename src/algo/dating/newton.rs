//! The linear equations of least-squares dating, solved along the tree in linear time.
//!
//! With u = rate x date at each node, every term and every constraint is linear in u and the rate, so the whole
//! problem is a convex one. A step changes the rate by `r`, and each u by `y + date x r`; where a date is fixed, y is 0.

use crate::data::{NodeId, Tree};

/// A rate, and a date for every node.
#[derive(Clone, Debug)]
pub(super) struct Timing {
    pub(super) rate: f64,
    pub(super) dates: Vec<f64>,
}

/// An amount of change that a timing implies.
#[derive(Clone, Copy, Debug)]
pub(super) enum Span {
    /// Along the branch above a node.
    Branch(NodeId),
    /// From a date to a node.
    Since(NodeId, f64),
    /// From a node to a date.
    Until(NodeId, f64),
    /// Within so much time.
    During(f64),
}

pub(super) struct Shift {
    pub(super) rate: f64,
    nodes: Vec<f64>,
}

fn above(tree: &Tree, node: NodeId) -> NodeId {
    tree.parent(node).unwrap_or(node)
}

impl Timing {
    pub(super) fn time(&self, tree: &Tree, span: Span) -> f64 {
        match span {
            Span::Branch(node) => self.dates[node] - self.dates[above(tree, node)],
            Span::Since(node, date) => self.dates[node] - date,
            Span::Until(node, date) => date - self.dates[node],
            Span::During(time) => time,
        }
    }

    pub(super) fn change(&self, tree: &Tree, span: Span) -> f64 {
        self.rate * self.time(tree, span)
    }

    /// What a whole shift adds to the change.
    pub(super) fn growth(&self, tree: &Tree, span: Span, shift: &Shift) -> f64 {
        let own = match span {
            Span::Branch(node) => shift.nodes[node] - shift.nodes[above(tree, node)],
            Span::Since(node, _) => shift.nodes[node],
            Span::Until(node, _) => -shift.nodes[node],
            Span::During(_) => 0.0,
        };
        own + shift.rate * self.time(tree, span)
    }

    pub(super) fn advance(&mut self, shift: &Shift, share: f64) {
        self.rate += share * shift.rate;
        self.dates.iter_mut().zip(&shift.nodes).for_each(|(date, own)| *date += share * own / self.rate);
    }
}

/// The coefficients of a sum of squares in one node's y, and in the branch above it.
#[derive(Clone, Copy, Default)]
struct Terms {
    weight: f64,
    /// Of y times r.
    coupling: f64,
    pull: f64,
    branch_weight: f64,
    branch_pull: f64,
}

pub(super) struct Equations<'a> {
    tree: &'a Tree,
    timing: &'a Timing,
    is_fixed: &'a [bool],
    nodes: Vec<Terms>,
    rate_weight: f64,
    rate_pull: f64,
}

/// How a node's y varies, were the weights the inverse variances of the terms.
#[derive(Clone, Copy, Default)]
pub(super) struct Spread {
    /// At a fixed rate.
    pub(super) variance: f64,
    /// The change for each unit of r.
    pub(super) with_rate: f64,
}

impl<'a> Equations<'a> {
    pub(super) fn new(tree: &'a Tree, timing: &'a Timing, is_fixed: &'a [bool]) -> Self {
        Self { tree, timing, is_fixed, nodes: vec![Terms::default(); is_fixed.len()], rate_weight: 0.0, rate_pull: 0.0 }
    }

    /// Adds `weight / 2 x growth^2 - pull x growth` to what the shift minimises.
    pub(super) fn add(&mut self, span: Span, weight: f64, pull: f64) {
        let time = self.timing.time(self.tree, span);
        match span {
            Span::Branch(node) => {
                self.nodes[node].branch_weight += weight;
                self.nodes[node].branch_pull += pull;
                return;
            }
            Span::Since(node, _) | Span::Until(node, _) => {
                let (own, sign) = (&mut self.nodes[node], if matches!(span, Span::Since(..)) { 1.0 } else { -1.0 });
                own.weight += weight;
                own.coupling += weight * sign * time;
                own.pull += pull * sign;
            }
            Span::During(_) => {}
        }
        self.rate_weight += weight * time * time;
        self.rate_pull += pull * time;
    }

    /// From the leaves up, replaces each y by its best value for the y above it and r. The root's branch has no weight.
    fn eliminate(&mut self) {
        for node in self.tree.nodes().rev() {
            let Terms { weight, coupling, pull, branch_weight, branch_pull } = self.nodes[node];
            let (mut passed_weight, mut passed_coupling, mut passed_pull) = (branch_weight, 0.0, branch_pull);
            if !self.is_fixed[node] {
                let total = weight + branch_weight;
                passed_weight = branch_weight * weight / total;
                passed_coupling = branch_weight * coupling / total;
                passed_pull = (branch_pull * weight - branch_weight * pull) / total;
                self.rate_weight -= coupling * coupling / total;
                self.rate_pull -= coupling * (branch_pull + pull) / total;
            }
            let Some(parent) = self.tree.parent(node) else { break };
            let time = self.timing.time(self.tree, Span::Branch(node));
            self.nodes[parent].weight += passed_weight;
            self.nodes[parent].coupling += passed_coupling - passed_weight * time;
            self.nodes[parent].pull -= passed_pull;
            self.rate_weight += time * (passed_weight * time - 2.0 * passed_coupling);
            self.rate_pull += passed_pull * time;
        }
    }

    fn free_nodes(&self) -> impl Iterator<Item = (NodeId, Terms, f64)> {
        let free = self.tree.nodes().filter(|&node| !self.is_fixed[node]);
        free.map(|node| (node, self.nodes[node], self.timing.time(self.tree, Span::Branch(node))))
    }

    pub(super) fn solve(mut self, fits_rate: bool) -> Shift {
        self.eliminate();
        let rate = if fits_rate && self.rate_weight > 0.0 { self.rate_pull / self.rate_weight } else { 0.0 };
        let mut nodes = vec![0.0; self.nodes.len()];
        for (node, own, time) in self.free_nodes() {
            let from_above = own.branch_weight * (nodes[above(self.tree, node)] - time * rate);
            nodes[node] =
                (from_above + own.branch_pull + own.pull - own.coupling * rate) / (own.weight + own.branch_weight);
        }
        Shift { rate, nodes }
    }

    /// The variance of the rate, and the spread at each node.
    pub(super) fn spreads(mut self) -> (f64, Vec<Spread>) {
        self.eliminate();
        let mut spreads = vec![Spread::default(); self.nodes.len()];
        for (node, own, time) in self.free_nodes() {
            let (parent, total) = (spreads[above(self.tree, node)], own.weight + own.branch_weight);
            spreads[node] = Spread {
                variance: 1.0 / total + (own.branch_weight / total).powi(2) * parent.variance,
                with_rate: (own.branch_weight * (parent.with_rate - time) - own.coupling) / total,
            };
        }
        (1.0 / self.rate_weight.max(0.0), spreads)
    }
}
