//! What Fitch's and Sankoff's algorithms take and give.

use super::characters::Characters;
use super::steps::StepKind;
use crate::context::Context;
use crate::data::{NodeId, Tree};
use crate::error::Result;

/// Where a change goes that could be on either of two branches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Changes {
    /// Toward the root, as Fitch's second pass has it.
    Early,
    /// Toward the leaves, so that it seems to support no group.
    Late,
}

/// The state of each node at each of some sites, node by node, and the sites' scores.
pub(super) struct Labelling {
    pub(super) states: Vec<u8>,
    pub(super) scores: Vec<f64>,
}

/// A tree whose leaves have characters.
pub(super) struct ObservedTree<'a> {
    pub(super) tree: &'a Tree,
    pub(super) characters: &'a Characters<'a>,
    /// The alignment's row for each taxon of the tree.
    rows: Vec<usize>,
    /// The inner nodes that have a row too, in preorder.
    fixed: Vec<(NodeId, usize)>,
}

impl<'a> ObservedTree<'a> {
    pub(super) fn new(tree: &'a Tree, characters: &'a Characters<'a>, cx: &Context) -> Result<Self> {
        let (rows, fixed) = cx.pair_nodes(tree, characters.alignment.taxa())?;
        Ok(Self { tree, characters, rows, fixed })
    }

    /// For a tree on some of the taxa.
    pub(super) fn among(tree: &'a Tree, characters: &'a Characters<'a>, cx: &Context) -> Result<Self> {
        Ok(Self {
            tree,
            characters,
            rows: cx.find_taxa(tree.taxa().iter(), characters.alignment.taxa(), "the alignment")?,
            fixed: Vec::new(),
        })
    }

    pub(super) fn note_assumed_root(&self, cx: &Context) {
        if self.characters.is_directed() && !self.tree.is_rooted() {
            cx.note(
                "the costs are asymmetric and the tree is unrooted, so the node that it is drawn from counts as the root",
            );
        }
    }

    /// Whether Fitch's sets are enough for a site, or the nodes need a cost for each state.
    pub(super) fn suits_fitch(&self, site: usize) -> bool {
        self.characters.costs_at(site).kind == StepKind::Unordered && self.fixed.is_empty()
    }

    /// The cells of a node that has a row.
    pub(super) fn cells(&self, node: NodeId) -> Option<&[u8]> {
        if self.tree.is_leaf(node) {
            return Some(self.row(node));
        }
        let place = self.fixed.binary_search_by_key(&node, |&(node, _)| node).ok()?;
        Some(self.characters.alignment.row(self.fixed[place].1))
    }

    /// The cells of a leaf.
    pub(super) fn row(&self, leaf: NodeId) -> &[u8] {
        self.characters.alignment.row(self.rows[self.tree.taxa_below(leaf).start])
    }
}
