//! Changes of a tree's form that keep its splits: `unroot`, `ladderize` and `resolve`.

use crate::context::Context;
use crate::data::{Edge, NodeId, Tree, TreeBuilder};
use crate::error::{Result, bail};
use crate::named::named_enum;

named_enum! {
    /// Which of a node's clades [`ladderize`] puts first.
    pub enum LadderOrder {
        /// Those with fewer leaves.
        Ascending = "ascending",
        /// Those with more leaves.
        Descending = "descending",
    }
}

/// The tree without its root, and without any other node of degree two. Path lengths stay.
pub fn unroot(tree: &Tree) -> Tree {
    suppress_unary_nodes(&copy_below(tree, Tree::ROOT, false))
}

/// The same tree with each node's children sorted by their number of leaves. Ties keep their order.
pub fn ladderize(tree: &Tree, order: LadderOrder) -> Tree {
    let mut builder = loose_nodes(tree);
    for node in tree.nodes() {
        let mut children: Vec<NodeId> = tree.children(node).collect();
        let sign = if order == LadderOrder::Ascending { 1 } else { -1 };
        children.sort_by_key(|&child| sign * tree.taxa_below(child).len() as isize);
        children.into_iter().for_each(|child| builder.attach(node, child, tree.edge(child)));
    }
    *builder.edge_mut(Tree::ROOT) = tree.edge(Tree::ROOT);
    builder.finish(Tree::ROOT, tree.is_rooted())
}

/// A binary tree with the same path lengths. The children of a polytomy are joined in neighbouring pairs, and these
/// in turn, by branches of length 0 that have no support.
pub(crate) fn resolve(tree: &Tree) -> Tree {
    let has_unary_node = tree.nodes().any(|node| tree.children(node).take(2).count() == 1);
    let tree = &if has_unary_node { suppress_unary_nodes(tree) } else { tree.clone() };
    let added = Edge { length: tree.has_lengths().then_some(0.0), supports: Vec::new() };
    let mut builder = loose_nodes(tree);
    for node in tree.nodes() {
        let most = if node == Tree::ROOT && !tree.is_rooted() { 3 } else { 2 };
        let mut children: Vec<(usize, Edge)> = tree.children(node).map(|child| (child, tree.edge(child))).collect();
        while children.len() > most {
            let pairs = (children.len() / 2).min(children.len() - most);
            let unpaired = children.split_off(2 * pairs);
            let mut join = |pair: &[(usize, Edge)]| {
                let parent = builder.add_inner();
                pair.iter().for_each(|(child, edge)| builder.attach(parent, *child, edge.clone()));
                (parent, added.clone())
            };
            children = children.chunks(2).map(&mut join).chain(unpaired).collect();
        }
        children.into_iter().for_each(|(child, edge)| builder.attach(node, child, edge));
    }
    *builder.edge_mut(Tree::ROOT) = tree.edge(Tree::ROOT);
    builder.finish(Tree::ROOT, tree.is_rooted())
}

/// The distinct positions of at least one name, in ascending order.
pub(super) fn find_members(tree: &Tree, names: &[impl AsRef<str>], cx: &Context) -> Result<Vec<usize>> {
    if names.is_empty() {
        bail!("the list of names is empty");
    }
    let mut members = cx.find_taxa(names.iter().map(AsRef::as_ref), tree.taxa(), "the tree")?;
    members.sort_unstable();
    members.dedup();
    Ok(members)
}

/// For taxa in ascending order.
pub(super) fn common_ancestor(tree: &Tree, members: &[usize]) -> NodeId {
    let last = members[members.len() - 1];
    ancestry(tree, tree.leaf(members[0])).find(|&node| tree.taxa_below(node).contains(&last)).unwrap_or(Tree::ROOT)
}

/// The last common ancestor of the named taxa.
pub(crate) fn ancestor_of(tree: &Tree, names: &[String], cx: &Context) -> Result<NodeId> {
    Ok(common_ancestor(tree, &find_members(tree, names, cx)?))
}

/// A node and all above it.
pub(crate) fn ancestry(tree: &Tree, node: NodeId) -> impl Iterator<Item = NodeId> {
    std::iter::successors(Some(node), |&node| tree.parent(node))
}

/// The lowest node that has all taxa below it: the root, unless that has only one child.
pub(super) fn first_fork(tree: &Tree) -> NodeId {
    tree.nodes().find(|&node| tree.children(node).take(2).count() != 1).unwrap_or(Tree::ROOT)
}

/// The tree without nodes that have one child.
pub(crate) fn suppress_unary_nodes(tree: &Tree) -> Tree {
    tree.select_taxa(&(0..tree.taxa().len()).collect::<Vec<_>>())
}

/// A builder with a copy of each node under its own number, and no edges yet.
pub(super) fn loose_nodes(tree: &Tree) -> TreeBuilder {
    let mut builder = TreeBuilder::new();
    tree.nodes().for_each(|node| _ = builder.add_copy(tree, node));
    builder
}

pub(super) fn copy_below(tree: &Tree, top: NodeId, rooted: bool) -> Tree {
    let mut builder = loose_nodes(tree);
    for node in tree.subtree(top) {
        tree.children(node).for_each(|child| builder.attach(node, child, tree.edge(child)));
    }
    builder.finish(top, rooted)
}
