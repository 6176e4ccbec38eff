//! Splits that a search must keep, on all taxa or on some.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::algo::likelihood::topology::{TYPICAL_LENGTH, Topology, clade_keys};
use crate::algo::split_key::SplitKey;
use crate::context::Context;
use crate::data::{NodeId, Taxa, Tree, TreeBuilder};
use crate::error::Result;

pub(super) struct Constraint {
    tree: Tree,
    /// The leaf of each of its taxa.
    leaves: Vec<usize>,
    /// By leaf. That of a taxon that is free to go anywhere is the key of no taxa.
    keys: Vec<SplitKey>,
    /// Both sides of each split that has two taxa or more on either.
    sides: FxHashSet<SplitKey>,
}

impl Constraint {
    /// For a search whose leaves are `taxa`.
    pub(super) fn new(tree: &Tree, taxa: &Taxa, cx: &Context) -> Result<Self> {
        let leaves =
            cx.find_taxa(tree.taxa().iter(), taxa, "the alignment").map_err(|error| error.at("the constraint"))?;
        Ok(Self::with_leaves(tree.clone(), leaves, taxa.len()))
    }

    /// The same for a search in which each leaf stands for a group of taxa. A named taxon must be alone in its group.
    pub(super) fn on_leaves(self, groups: &[Vec<usize>]) -> Self {
        let mut leaf_of = vec![0; self.keys.len()];
        for (leaf, group) in groups.iter().enumerate() {
            leaf_of[group[0]] = leaf;
        }
        Self::with_leaves(self.tree, self.leaves.iter().map(|&taxon| leaf_of[taxon]).collect(), groups.len())
    }

    fn with_leaves(tree: Tree, leaves: Vec<usize>, count: usize) -> Self {
        let mut keys = vec![SplitKey::default(); count];
        leaves.iter().for_each(|&leaf| keys[leaf] = SplitKey::of_taxon(leaf));
        let clades = clade_keys(&tree, &leaves);
        let splits =
            tree.nodes().filter(|&node| (2..leaves.len().saturating_sub(1)).contains(&tree.taxa_below(node).len()));
        let sides = splits.flat_map(|node| [clades[node], clades[Tree::ROOT] - clades[node]]).collect();
        Self { tree, leaves, keys, sides }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.sides.is_empty()
    }

    pub(super) fn names(&self, leaf: usize) -> bool {
        self.keys[leaf] != SplitKey::default()
    }

    pub(super) fn holds_in(&self, tree: &Topology) -> bool {
        let keys = tree.keys_from(|leaf| self.keys[leaf]);
        let found: FxHashSet<SplitKey> = keys.into_iter().filter(|key| self.sides.contains(key)).collect();
        found.len() == self.sides.len()
    }

    /// A tree with all the splits, which follows `guide` where they leave a choice. Each free taxon goes with the
    /// named one that is nearest to it there. `rows` has the leaf of each of the guide's taxa.
    pub(super) fn imposed_on(&self, guide: &Tree, rows: &[usize]) -> Tree {
        let mut nodes = vec![Tree::ROOT; rows.len()];
        rows.iter().enumerate().for_each(|(taxon, &leaf)| nodes[leaf] = guide.leaf(taxon));
        let named: Vec<NodeId> = self.leaves.iter().map(|&leaf| nodes[leaf]).collect();
        let nearest = nearest_of(guide, &named);
        let mut companions = vec![Vec::new(); named.len()];
        for taxon in 0..rows.len() {
            companions[nearest[guide.leaf(taxon)]].push(Piece { top: taxon, place: guide.leaf(taxon) });
        }
        let mut builder = TreeBuilder::with_leaves(guide.taxa());
        let mut pieces = vec![Piece { top: 0, place: Tree::ROOT }; self.tree.nodes().len()];
        for node in self.tree.nodes().rev() {
            let below = match self.tree.taxon(node) {
                Some(taxon) => std::mem::take(&mut companions[taxon]),
                None => self.tree.children(node).map(|child| pieces[child]).collect(),
            };
            pieces[node] = joined_as_in(guide, below, &mut builder);
        }
        builder.finish(pieces[Tree::ROOT].top, true)
    }
}

/// A subtree that has been built, and the leaf of the guide that stands for it.
#[derive(Clone, Copy)]
struct Piece {
    top: NodeId,
    place: NodeId,
}

/// For each node, the position in `sources` of the one that is fewest branches away.
fn nearest_of(tree: &Tree, sources: &[NodeId]) -> Vec<usize> {
    let mut nearest = vec![usize::MAX; tree.nodes().len()];
    let mut queue: VecDeque<(NodeId, usize)> = sources.iter().copied().zip(0..).collect();
    while let Some((node, source)) = queue.pop_front() {
        if nearest[node] == usize::MAX {
            nearest[node] = source;
            queue.extend(tree.children(node).chain(tree.parent(node)).map(|next| (next, source)));
        }
    }
    nearest
}

/// Joins one piece or more in the order in which their places meet in the guide.
fn joined_as_in(guide: &Tree, mut pieces: Vec<Piece>, builder: &mut TreeBuilder) -> Piece {
    pieces.sort_by_key(|piece| piece.place);
    // Each waits with the node at which it meets the next. Of two on one path, the lower has the larger number.
    let mut waiting: Vec<(NodeId, NodeId)> = Vec::new();
    let mut top = pieces[0].top;
    for (nth, piece) in pieces.iter().enumerate() {
        let mut ancestors = std::iter::successors(Some(piece.place), |&node| guide.parent(node));
        let meeting =
            pieces.get(nth + 1).and_then(|next| ancestors.find(|&node| guide.subtree(node).contains(&next.place)));
        top = piece.top;
        while let Some((earlier, _)) = waiting.pop_if(|(_, met)| Some(*met) >= meeting) {
            top = builder.join(&[(earlier, TYPICAL_LENGTH), (top, TYPICAL_LENGTH)]);
        }
        waiting.extend(meeting.map(|meeting| (top, meeting)));
    }
    Piece { top, place: pieces[pieces.len() / 2].place }
}
