//! Inner nodes whose states are given. Each hangs its row from itself, as a leaf at a distance of exactly 0.

use crate::data::{Edge, NodeId, Taxa, Tree, TreeBuilder};

/// The annotation that marks such a leaf. No file can hold it.
const MARK: &str = "\0";

/// `fixed` has each such node with its position in `rows`.
pub(super) fn with_leaves_for(tree: &Tree, fixed: &[(NodeId, usize)], rows: &Taxa) -> Tree {
    let mut builder = TreeBuilder::new();
    for node in tree.nodes() {
        builder.add_copy(tree, node);
        tree.parent(node).into_iter().for_each(|parent| builder.attach(parent, node, tree.edge(node)));
    }
    for &(node, row) in fixed {
        let leaf = builder.add_leaf(rows.shared_name(row));
        builder.notes_mut(leaf).annotations.push((MARK.to_owned(), String::new()));
        builder.attach(node, leaf, Edge::of_length(0.0));
    }
    builder.finish(Tree::ROOT, tree.is_rooted())
}

pub(super) fn stands_for_its_parent(tree: &Tree, node: NodeId) -> bool {
    tree.notes(node).is_some_and(|notes| notes.annotations.first().is_some_and(|(key, _)| key == MARK))
}

/// `tree` with the lengths of `extended`, which [`with_leaves_for`] made of it.
pub(super) fn with_lengths_of(tree: &Tree, extended: &Tree) -> Tree {
    let mut fitted = tree.clone();
    let own = extended.nodes().filter(|&node| !stands_for_its_parent(extended, node));
    tree.nodes().zip(own).skip(1).for_each(|(node, twin)| fitted.set_length(node, extended.length(twin)));
    fitted
}
