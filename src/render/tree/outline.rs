//! Which parts of a tree are drawn, and with what text.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::context::Sketch;
use crate::data::{NodeId, Tree};
use crate::render::text::columns;
use crate::words::significant;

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
    pub(crate) labels: HashMap<NodeId, String>,
    pub(crate) marks: FixedBitSet,
    /// Measured once: reading every name would take half of the time of each new layout.
    pub(crate) name_widths: Arc<[u16]>,
}

/// The supports of a branch as Newick has them: `95/100`.
pub(crate) fn supports(tree: &Tree, node: NodeId) -> String {
    tree.supports(node).iter().map(|&support| significant(support, 3)).collect::<Vec<_>>().join("/")
}

impl Outline {
    pub(crate) fn can_be_to_scale(tree: &Tree) -> bool {
        tree.nodes().skip(1).any(|node| tree.length(node).is_some_and(|length| length > 0.0))
    }

    pub(crate) fn of(tree: &Tree) -> Self {
        let none = FixedBitSet::with_capacity(tree.nodes().len());
        Self {
            top: Tree::ROOT,
            folded: none.clone(),
            is_to_scale: Self::can_be_to_scale(tree),
            is_airy: false,
            shows_names: true,
            shows_supports: true,
            shows_lengths: false,
            spares_inner_lengths: false,
            labels: HashMap::new(),
            marks: none,
            name_widths: tree.taxa().iter().map(|name| columns(name).try_into().unwrap_or(u16::MAX)).collect(),
        }
    }

    /// A step's tree is read for its topology and its numbers, so it is a cladogram with lengths written out.
    pub(crate) fn of_sketch(sketch: &Sketch) -> Self {
        let mut outline = Self::of(&sketch.tree);
        outline.marks.extend(sketch.marks.iter().copied());
        let labels = sketch.labels.iter().cloned().collect();
        Self { is_to_scale: false, shows_lengths: true, labels, ..outline }
    }

    /// Whether the node is drawn without anything below it.
    #[inline]
    pub(crate) fn is_tip(&self, tree: &Tree, node: NodeId) -> bool {
        tree.is_leaf(node) || self.folded.contains(node)
    }

    /// The nodes that are drawn, in preorder.
    pub(super) fn nodes<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = NodeId> + 'a {
        let end = tree.subtree(self.top).end;
        std::iter::successors(Some(self.top), move |&node| {
            Some(if self.folded.contains(node) { tree.subtree(node).end } else { node + 1 }).filter(|&next| next < end)
        })
    }

    /// Each node's distance from the top, with a negative length as 0; in a cladogram, its level.
    pub(crate) fn depths(&self, tree: &Tree) -> Vec<f64> {
        let mut depths = vec![0.0; tree.nodes().len()];
        let parent = |node| tree.parent(node).unwrap_or(self.top);
        if self.is_to_scale {
            for node in tree.subtree(self.top).skip(1) {
                depths[node] = depths[parent(node)] + tree.length(node).unwrap_or(0.0).max(0.0);
            }
            return depths;
        }
        for node in tree.subtree(self.top).skip(1).rev().filter(|&node| !self.folded.contains(parent(node))) {
            depths[parent(node)] = f64::max(depths[parent(node)], depths[node] + 1.0);
        }
        let levels = depths[self.top];
        depths.iter_mut().for_each(|depth| *depth = levels - *depth);
        depths
    }

    pub(super) fn inner_name<'a>(&self, tree: &'a Tree, node: NodeId) -> Option<&'a str> {
        tree.name(node).filter(|_| self.shows_supports && !tree.is_leaf(node))
    }

    pub(super) fn written_length(&self, tree: &Tree, node: NodeId) -> Option<f64> {
        let is_spared = || self.spares_inner_lengths && !self.is_tip(tree, node) && !self.marks.contains(node);
        tree.length(node).filter(|_| self.shows_lengths && node != Tree::ROOT && !is_spared())
    }

    /// About how wide a node's text is, with a space before each word. Writing it all out would take too long.
    #[inline]
    pub(super) fn text_width(&self, tree: &Tree, node: NodeId) -> usize {
        const SUPPORT: usize = 5;
        const LENGTH: usize = 9;
        const FOLD: usize = 28;
        let name = match tree.taxon(node) {
            Some(taxon) => self.shows_names.then(|| usize::from(self.name_widths[taxon])),
            None => self.inner_name(tree, node).map(columns),
        };
        let label = if self.labels.is_empty() { None } else { self.labels.get(&node).map(|label| columns(label)) };
        [name, label].into_iter().flatten().map(|word| word + 1).sum::<usize>()
            + if self.shows_supports { SUPPORT * tree.supports(node).len() } else { 0 }
            + self.written_length(tree, node).map_or(0, |_| LENGTH)
            + if self.folded.contains(node) { FOLD } else { 0 }
            + 2 * usize::from(self.marks.contains(node))
    }

    /// Whether an inner node that is not folded has a row of its own.
    #[inline]
    pub(super) fn has_own_row(&self, tree: &Tree, node: NodeId) -> bool {
        self.written_length(tree, node).is_some()
            || self.text_width(tree, node) > 0
            || self.is_airy && tree.children(node).count().is_multiple_of(2)
    }

    pub(crate) fn rows_needed(&self, tree: &Tree) -> usize {
        self.nodes(tree).filter(|&node| self.is_tip(tree, node) || self.has_own_row(tree, node)).count()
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
            let more = (tree.children(node).count() + usize::from(self.has_own_row(tree, node))).saturating_sub(1);
            if used + more > rows && node != clade {
                self.folded.insert(node);
            } else {
                used += more;
                undecided.extend(tree.children(node).filter(|&child| !tree.is_leaf(child)).map(priority));
            }
        }
    }
}
