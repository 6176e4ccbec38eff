//! Which parts of a tree are drawn, and with what text.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::measures::{Depths, Measures};
use crate::context::Sketch;
use crate::data::{Column, NodeId, Tree};
use crate::render::coloring::{BranchColors, Class};
use crate::render::text::columns;
use crate::words::significant;

/// The columns of a length, of a support at most, and of what is said of a folded clade.
const LENGTH: usize = 9;
const SUPPORT: usize = 7;
const FOLD: usize = 28;

#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// The node that the drawing starts from.
    pub(crate) top: NodeId,
    pub(crate) folded: FixedBitSet,
    /// A phylogram, not a cladogram.
    pub(crate) is_to_scale: bool,
    /// Whether every inner node has a row of its own. Otherwise only those with text have.
    pub(crate) is_airy: bool,
    pub(crate) shows_names: bool,
    /// And the names of inner nodes.
    pub(crate) shows_supports: bool,
    /// As numbers.
    pub(crate) shows_lengths: bool,
    /// Whether an inner node must be marked to get a row for its length.
    pub(crate) spares_inner_lengths: bool,
    /// Whether the branches keep half of the width from long names. Otherwise they keep a third.
    pub(crate) favors_branches: bool,
    pub(crate) labels: HashMap<NodeId, String>,
    /// What the leaves of a folded clade have in common.
    pub(crate) fold_names: HashMap<NodeId, String>,
    pub(crate) marks: FixedBitSet,
    /// The branches that another tree lacks.
    pub(crate) differing: FixedBitSet,
    pub(crate) colors: Option<Arc<BranchColors>>,
    pub(crate) aliases: Option<Arc<Aliases>>,
    /// The positions in the order of the nodes whose supports are high enough to be shown.
    pub(crate) supported: Arc<FixedBitSet>,
    pub(crate) measures: Arc<Measures>,
}

/// A column whose cells stand in for the names of the leaves that have one.
#[derive(Debug)]
pub(crate) struct Aliases {
    pub(crate) column: Column,
    widest: usize,
}

impl Aliases {
    pub(crate) fn new(column: Column) -> Self {
        let widest = column.entries.iter().filter_map(|entry| entry.text()).map(|text| columns(&text)).max();
        Self { column, widest: widest.unwrap_or(0) }
    }
}

/// The supports of a branch as Newick has them: `95/100`.
pub(crate) fn supports(tree: &Tree, node: NodeId) -> String {
    tree.supports(node).iter().map(|&support| significant(support, 3)).collect::<Vec<_>>().join("/")
}

impl Outline {
    pub(crate) fn of(tree: &Tree) -> Self {
        let none = FixedBitSet::with_capacity(tree.nodes().len());
        let measures = Measures::of(tree);
        Self {
            top: Tree::ROOT,
            folded: none.clone(),
            is_to_scale: measures.can_be_to_scale(),
            is_airy: false,
            shows_names: true,
            shows_supports: true,
            shows_lengths: false,
            spares_inner_lengths: false,
            favors_branches: false,
            labels: HashMap::new(),
            fold_names: HashMap::new(),
            marks: none,
            differing: FixedBitSet::new(),
            colors: None,
            aliases: None,
            supported: measures.order.positions_where(|node| !tree.supports(node).is_empty()).into(),
            measures: measures.into(),
        }
    }

    /// Branches alone, with one row for each leaf.
    pub(crate) fn bare(tree: &Tree) -> Self {
        Self { shows_names: false, shows_supports: false, ..Self::of(tree) }
    }

    /// A step's tree is read for its topology and its numbers, so it is a cladogram with lengths written out.
    pub(crate) fn of_sketch(sketch: &Sketch) -> Self {
        let mut outline = Self::of(&sketch.tree);
        outline.marks.extend(sketch.marks.iter().copied());
        let labels = sketch.labels.iter().cloned().collect();
        Self { is_to_scale: false, shows_lengths: true, labels, ..outline }
    }

    /// Leaves out the supports of each branch whose last ones are below these.
    pub(crate) fn require_supports(&mut self, tree: &Tree, least: &[f64]) {
        let suffice = |node| tree.supports(node).iter().rev().zip(least.iter().rev()).all(|(own, least)| own >= least);
        self.supported =
            self.measures.order.positions_where(|node| !tree.supports(node).is_empty() && suffice(node)).into();
    }

    /// Whether the node is drawn without anything below it.
    #[inline]
    pub(crate) fn is_tip(&self, tree: &Tree, node: NodeId) -> bool {
        tree.is_leaf(node) || self.folded.contains(node)
    }

    /// The nodes that are drawn, in preorder.
    pub(crate) fn nodes<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = NodeId> + 'a {
        let end = tree.subtree(self.top).end;
        std::iter::successors(Some(self.top), move |&node| {
            Some(if self.folded.contains(node) { tree.subtree(node).end } else { node + 1 }).filter(|&next| next < end)
        })
    }

    /// The folded clades that are drawn, in preorder.
    pub(crate) fn folds<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = NodeId> + 'a {
        let mut drawn = tree.subtree(self.top);
        self.folded.ones().filter(move |&node| {
            let is_drawn = drawn.contains(&node);
            if is_drawn {
                drawn.start = tree.subtree(node).end;
            }
            is_drawn
        })
    }

    /// With every node where it is when nothing is folded. This takes no time.
    pub(super) fn unfolded_depths(&self) -> Depths {
        let measures = self.measures.clone();
        Depths { measures, top: self.top, is_to_scale: self.is_to_scale, folded_levels: FxHashMap::default() }
    }

    /// In a cladogram, a folded clade takes one level.
    pub(crate) fn depths(&self, tree: &Tree) -> Depths {
        let mut depths = self.unfolded_depths();
        if !self.is_to_scale && !self.folded.is_clear() {
            for node in self.nodes(tree).collect::<Vec<_>>().into_iter().rev() {
                let level = *depths.folded_levels.entry(node).or_insert(u32::from(!tree.is_leaf(node)));
                let above = tree.parent(node).map(|parent| depths.folded_levels.entry(parent).or_default());
                above.into_iter().for_each(|above| *above = (level + 1).max(*above));
            }
        }
        depths
    }

    pub(crate) fn class(&self, node: NodeId) -> Class {
        self.colors.as_ref().map_or(Class::Missing, |colors| colors.at(node))
    }

    pub(crate) fn leaf_name<'a>(&'a self, tree: &'a Tree, taxon: usize) -> Cow<'a, str> {
        let alias = self.aliases.as_ref().and_then(|aliases| aliases.column.entries[taxon].text());
        alias.unwrap_or_else(|| tree.taxa().name(taxon).into())
    }

    /// A reconstruction names every node, which would bury the colours that show it.
    pub(super) fn shows_inner_names(&self) -> bool {
        self.shows_supports && self.colors.as_ref().is_none_or(|colors| !colors.is_reconstructed)
    }

    pub(crate) fn inner_name<'a>(&self, tree: &'a Tree, node: NodeId) -> Option<&'a str> {
        tree.name(node).filter(|_| self.shows_inner_names() && !tree.is_leaf(node))
    }

    pub(crate) fn fold_name<'a>(&'a self, tree: &'a Tree, node: NodeId) -> Option<&'a str> {
        self.fold_names.get(&node).map(String::as_str).or_else(|| self.inner_name(tree, node))
    }

    pub(crate) fn written_supports(&self, tree: &Tree, node: NodeId) -> Option<String> {
        (self.shows_supports && self.supported.contains(self.measures.order.position(node)))
            .then(|| supports(tree, node))
    }

    pub(super) fn written_length(&self, tree: &Tree, node: NodeId) -> Option<f64> {
        let is_spared = || self.spares_inner_lengths && !self.is_tip(tree, node) && !self.marks.contains(node);
        tree.length(node).filter(|_| self.shows_lengths && node != Tree::ROOT && !is_spared())
    }

    /// How wide a node's text is, with a space before each word.
    pub(super) fn text_width(&self, tree: &Tree, node: NodeId) -> usize {
        let name = match tree.taxon(node) {
            Some(taxon) => self.shows_names.then(|| columns(&self.leaf_name(tree, taxon))),
            None => self.inner_name(tree, node).map(columns),
        };
        let label = self.labels.get(&node).map(|label| columns(label));
        let supports = self.written_supports(tree, node).map(|supports| supports.len());
        [name, label, supports].into_iter().flatten().map(|word| word + 1).sum::<usize>()
            + self.written_length(tree, node).map_or(0, |_| LENGTH)
            + if self.folded.contains(node) { FOLD } else { 0 }
            + 2 * usize::from(self.marks.contains(node))
            + 2 * usize::from(self.colors.is_some() && self.is_tip(tree, node))
    }

    /// About the most that [`Self::text_width`] gives, without a look at the nodes.
    pub(super) fn widest_text(&self) -> usize {
        let name = self.measures.widest_name.max(self.aliases.as_ref().map_or(0, |aliases| aliases.widest)) + 1;
        let supports = SUPPORT * self.measures.most_supports;
        usize::max(usize::from(self.shows_names) * name, usize::from(self.shows_supports) * supports)
            + usize::from(self.shows_lengths) * LENGTH
            + 2 * usize::from(self.colors.is_some())
    }

    /// Whether an inner node that is not folded has a row of its own.
    pub(super) fn has_own_row(&self, tree: &Tree, node: NodeId) -> bool {
        self.text_width(tree, node) > 0
            || self.is_airy && self.measures.with_even_children.contains(self.measures.order.position(node))
    }

    /// Folds a clade to about `rows` rows. The path to the first mark stays open, and then the largest clades.
    pub(crate) fn fold_to(&mut self, tree: &Tree, clade: NodeId, rows: usize) {
        self.folded.remove_range(tree.subtree(clade));
        let first_mark = self.marks.minimum();
        let priority = |node: NodeId| {
            let leads_to_mark = first_mark.is_some_and(|mark| tree.subtree(node).contains(&mark));
            (leads_to_mark, tree.taxa_below(node).len(), Reverse(node))
        };
        let mut used = 1;
        let mut undecided = BinaryHeap::from([priority(clade)]);
        while let Some((.., Reverse(node))) = undecided.pop() {
            let children = tree.children(node).take(rows.saturating_add(2)).count();
            let more = (children + usize::from(self.has_own_row(tree, node))).saturating_sub(1);
            if used + more > rows && node != clade {
                self.folded.insert(node);
            } else {
                used += more;
                undecided.extend(tree.children(node).filter(|&child| !tree.is_leaf(child)).map(priority));
            }
        }
    }
}
