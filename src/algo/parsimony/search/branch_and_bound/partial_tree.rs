//! The partial trees of an exact search.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::algo::parsimony::search::topology::{Branch, Node, Topology};

/// A tree on the first taxa of the order, as the place of the last on the tree of the others.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct PartialTree {
    pub(super) parent: Option<Arc<PartialTree>>,
    pub(super) taxa: usize,
    pub(super) place: Branch,
    pub(super) score: u64,
    /// No complete tree that grows from it scores less.
    pub(super) least: u64,
    /// The share of all complete trees that grow from it.
    pub(super) share: f64,
}

impl PartialTree {
    /// This tree and the ones it grew from, down to that of four taxa.
    pub(super) fn lineage(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |partial| partial.parent.as_ref()).take_while(|partial| partial.taxa > 3)
    }

    pub(super) fn topology(self: &Arc<Self>, order: &[Node]) -> Topology {
        let mut topology = Topology::star(order.len(), [order[0], order[1], order[2]]);
        for step in self.lineage().collect::<Vec<_>>().into_iter().rev() {
            topology.insert(order[step.taxa - 1], step.place);
        }
        topology
    }
}
