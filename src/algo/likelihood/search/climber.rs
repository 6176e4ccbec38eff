//! A tree under improvement, and which parts of it are still worth a look.

use serde::{Deserialize, Serialize};

use super::constraint::Constraint;
use super::trace::EventLog;
use super::visits::Visits;
use crate::algo::likelihood::branch::Tuning;
use crate::algo::likelihood::engine::{Engine, WIDEST_RADIUS};
use crate::algo::likelihood::topology::{HalfEdge, NO_HALF_EDGE, Topology, half_edges_of, node_of};
use crate::error::Result;

/// For lengths that only decide whether a move gets a closer look.
pub(super) const ROUGH: Tuning = Tuning::newton(0.1);
pub(super) const FINE: Tuning = Tuning::newton(0.004);

/// Every pass gains, so this bound only guards against rounding.
pub(super) const MOST_PASSES: usize = 200;

/// How hard a subtree's other places are looked into. Shortfalls are in log-likelihood.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The most branches between the old place and the new.
    pub(super) radius: usize,
    /// The shortfall from the old place at which the walk turns back.
    pub(super) drop: f64,
    /// How many places have lengths estimated.
    pub(super) places: usize,
    /// The shortfalls that end the work on a place once one length is estimated, and once three are.
    pub(super) shortfalls: [f64; 2],
}

impl Reach {
    pub(super) const NEAR: Self = Self { radius: 6, drop: 8.0, places: 1, shortfalls: [8.0, 2.0] };
    pub(super) const USUAL: Self = Self { radius: 10, drop: 25.0, places: 2, shortfalls: [12.0, 3.0] };
    pub(super) const WIDE: Self = Self { radius: WIDEST_RADIUS, drop: 60.0, places: 5, shortfalls: [40.0, 10.0] };
}

/// A tree between two rounds.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct CandidateTree {
    pub(super) tree: Topology,
    pub(super) loglik: f64,
    /// For each node, whether the subtrees around it are yet to be regrafted.
    pub(super) untried: Vec<bool>,
}

impl CandidateTree {
    pub(super) fn new(tree: Topology) -> Self {
        let untried = (0..tree.nodes()).map(|node| node >= tree.leaves).collect();
        Self { tree, loglik: f64::NEG_INFINITY, untried }
    }

    pub(super) fn is_settled(&self) -> bool {
        !self.untried.contains(&true)
    }
}

pub(super) struct Climber<'a, E> {
    pub(super) engine: E,
    pub(super) loglik: f64,
    /// The least gain that cannot be rounding.
    pub(super) least_gain: f64,
    /// By node: whether a change nearby calls for another try of NNI, and of SPR.
    pub(super) unswapped: Vec<bool>,
    pub(super) untried: Vec<bool>,
    pub(super) log: EventLog<'a>,
    pub(super) constraint: Option<&'a Constraint>,
    /// Who is shown the trees that it scores, for the ultrafast bootstrap.
    pub(super) visits: Option<Visits>,
    /// Those that look ahead for it on spare threads.
    pub(super) scouts: Vec<Self>,
}

impl<'a, E: Engine> Climber<'a, E> {
    /// For data of so many sites. Its log-likelihood is not known yet, and no node is due.
    pub(super) fn new(engine: E, sites: usize, constraint: Option<&'a Constraint>) -> Self {
        let marks = vec![false; engine.tree().nodes()];
        Self {
            engine,
            loglik: f64::NEG_INFINITY,
            least_gain: (sites as f64 * 1e-6).clamp(0.01, 0.2),
            unswapped: marks.clone(),
            untried: marks,
            log: EventLog { taxa: None, events: Vec::new() },
            constraint,
            visits: None,
            scouts: Vec::new(),
        }
    }

    /// Whether the tree, with any change under way, has the splits of the constraint.
    pub(super) fn is_allowed(&self) -> bool {
        self.constraint.is_none_or(|constraint| constraint.holds_in(self.tree()))
    }

    /// Shows the tree, which was last worked on at this branch, to whoever wants to see it.
    pub(super) fn visit(&mut self, half_edge: HalfEdge, loglik: f64) -> Result<()> {
        self.visits.as_mut().map_or(Ok(()), |visits| visits.see(&mut self.engine, half_edge, loglik))
    }

    pub(super) fn tree(&self) -> &Topology {
        self.engine.tree()
    }

    pub(super) fn candidate(&self) -> CandidateTree {
        CandidateTree { tree: self.tree().clone(), loglik: self.loglik, untried: self.untried.clone() }
    }

    pub(super) fn sweep(&mut self) -> Result<()> {
        self.loglik = self.engine.sweep(FINE)?;
        Ok(())
    }

    /// Makes moves of both kinds until no node is left untried.
    pub(super) fn climb(&mut self, reach: Reach) -> Result<()> {
        for _ in 0..MOST_PASSES {
            self.climb_by_nni()?;
            if !self.untried.contains(&true) {
                break;
            }
            self.pass_by_spr(reach)?;
        }
        Ok(())
    }

    /// Sweeps over the branches until one sweep gains less than `enough`.
    pub(super) fn settle(&mut self, enough: f64) -> Result<()> {
        const MOST_SWEEPS: usize = 8;
        for _ in 0..MOST_SWEEPS {
            let before = std::mem::replace(&mut self.loglik, self.engine.sweep(FINE)?);
            if self.loglik - before < enough {
                break;
            }
        }
        Ok(())
    }

    /// Keeps the change under way if it gains, and else takes it back.
    pub(super) fn decide(&mut self, loglik: f64) -> Option<f64> {
        let gain = loglik - self.loglik;
        if gain > self.least_gain {
            self.engine.keep();
            self.loglik = loglik;
            return Some(gain);
        }
        self.engine.undo();
        None
    }

    /// Calls for another look at the inner nodes within `radius` branches of one.
    pub(super) fn disturb(&mut self, half_edge: HalfEdge, radius: usize) {
        let tree = self.engine.tree();
        let mut pending = vec![(node_of(half_edge), NO_HALF_EDGE, radius)];
        while let Some((node, entrance, radius)) = pending.pop() {
            if node < tree.leaves {
                continue;
            }
            (self.unswapped[node], self.untried[node]) = (true, true);
            let exits = half_edges_of(node).into_iter().filter(|&exit| exit != entrance && radius > 0);
            pending.extend(exits.map(|exit| (node_of(tree.back(exit)), tree.back(exit), radius - 1)));
        }
    }
}
