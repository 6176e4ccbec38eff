//! Trees for tests, and their splits and paths straight from the definitions.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::reshape::{ancestry, loose_nodes};
use crate::data::{Edge, Tree};
use crate::testing::any_tree;

pub(crate) type Names = BTreeSet<String>;

/// As [`any_tree`], and some have nodes with one child, the root among them.
pub(crate) fn awkward_tree(leaves: std::ops::Range<usize>) -> impl Strategy<Value = Tree> {
    (any_tree(leaves), 0..12_usize).prop_map(|(tree, period)| {
        let mut builder = loose_nodes(&tree);
        let mut top = Tree::ROOT;
        for node in tree.nodes() {
            let mut below = node;
            if (1..5).contains(&period) && node % period == 0 {
                below = builder.join(&[(node, 0.25)]);
            }
            match tree.parent(node) {
                Some(parent) => builder.attach(parent, below, tree.edge(node)),
                None => top = below,
            }
        }
        builder.finish(top, tree.is_rooted())
    })
}

/// Several awkward trees on the same taxa.
pub(crate) fn awkward_trees(
    leaves: std::ops::Range<usize>,
    trees: std::ops::Range<usize>,
) -> impl Strategy<Value = Vec<Tree>> {
    leaves.prop_flat_map(move |count| prop::collection::vec(awkward_tree(count..count + 1), trees.clone()))
}

pub(crate) fn names_below(tree: &Tree, node: usize) -> Names {
    tree.taxa_below(node).map(|taxon| tree.taxa().name(taxon).to_owned()).collect()
}

/// Each split by its side without the least name, with its whole length and all its supports.
pub(crate) fn all_splits(tree: &Tree) -> BTreeMap<Names, Edge> {
    let all = names_below(tree, Tree::ROOT);
    let mut splits: BTreeMap<Names, Edge> = BTreeMap::new();
    for node in tree.nodes().filter(|&node| tree.taxa_below(node).len() < all.len()) {
        let below = names_below(tree, node);
        let edge = splits.entry(if below.first() == all.first() { &all - &below } else { below }).or_default();
        edge.length = Some(edge.length.unwrap_or(0.0) + tree.length(node).unwrap_or(0.0));
        edge.supports.extend(tree.supports(node));
    }
    splits
}

pub(crate) fn inner_splits(tree: &Tree) -> BTreeSet<Names> {
    all_splits(tree).into_keys().filter(|side| side.len() > 1 && side.len() + 1 < tree.taxa().len()).collect()
}

pub(crate) fn path_length(tree: &Tree, a: &str, b: &str) -> f64 {
    let above = |name| ancestry(tree, tree.leaf(tree.taxa().position(name).unwrap())).collect::<BTreeSet<_>>();
    (&above(a) ^ &above(b)).into_iter().filter_map(|node| tree.length(node)).sum()
}
