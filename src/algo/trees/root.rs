//! Rooting on a branch. Lengths and supports belong to splits, and stay with them.

use super::reshape::{ancestry, common_ancestor, find_members, first_fork, loose_nodes};
use crate::algo::tracing::{clade_name, marked};
use crate::context::{Context, Step};
use crate::data::{Edge, NodeId, Notes, Tree, TreeBuilder};
use crate::error::{Error, Result, bail};
use crate::words::{counted, listed, rounded};

/// The taxa on one side of the branch above a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Below(NodeId),
    Above(NodeId),
}

impl Side {
    pub(super) fn node(self) -> NodeId {
        let (Self::Below(node) | Self::Above(node)) = self;
        node
    }

    pub(super) fn len(self, tree: &Tree) -> usize {
        match self {
            Self::Below(node) => tree.taxa_below(node).len(),
            Self::Above(node) => tree.taxa().len() - tree.taxa_below(node).len(),
        }
    }

    /// The names of its taxa that are not among `members`, which are in ascending order.
    pub(super) fn intruders<'a>(self, tree: &'a Tree, members: &[usize]) -> Vec<&'a str> {
        let contains = |taxon: &usize| tree.taxa_below(self.node()).contains(taxon) == matches!(self, Self::Below(_));
        let others = (0..tree.taxa().len()).filter(|taxon| contains(taxon) && members.binary_search(taxon).is_err());
        others.map(|taxon| tree.taxa().name(taxon)).collect()
    }
}

/// Roots a tree halfway along the branch that parts the outgroup from the other taxa.
///
/// A root that is already on that branch stays where it is. Fails, naming the intruders, if no
/// branch parts them.
pub fn root(tree: &Tree, outgroup: &[impl AsRef<str>], cx: &Context) -> Result<Tree> {
    let members = find_members(tree, outgroup, cx)?;
    let side = outgroup_side(tree, &members)?;
    if side.len(tree) > members.len() {
        let intruders = side.intruders(tree, &members).into_iter().map(|name| format!("`{name}`"));
        return Err(Error::invalid(format!(
            "the outgroup is no clade: the smallest group around it also has {}",
            listed(intruders)
        ))
        .with_hint("name one taxon, or write `clade=` for `outgroup=` to take those in too"));
    }
    Ok(root_beside(tree, side, cx))
}

/// Roots a tree above the common ancestor of some taxa as it is drawn. If that is its top, the
/// outgroup is the smallest side of a branch that has them all.
pub(crate) fn root_above_ancestor(tree: &Tree, names: &[impl AsRef<str>], cx: &Context) -> Result<Tree> {
    let members = find_members(tree, names, cx)?;
    let ancestor = common_ancestor(tree, &members);
    let side = if ancestor > first_fork(tree) { Side::Below(ancestor) } else { outgroup_side(tree, &members)? };
    Ok(root_beside(tree, side, cx))
}

/// Roots a tree `share` of the way up the branch above a node, which must not have all taxa below it.
pub(crate) fn root_on_branch(tree: &Tree, node: NodeId, share: f64) -> Tree {
    reroot(tree, Side::Below(node), share)
}

fn outgroup_side(tree: &Tree, members: &[usize]) -> Result<Side> {
    match smallest_side(tree, members) {
        Some(side) => Ok(side),
        None => bail!("the outgroup has all taxa of the tree, so nothing is left on the other side of the root"),
    }
}

/// The smallest side of any branch that has all `members`, which are in ascending order.
pub(super) fn smallest_side(tree: &Tree, members: &[usize]) -> Option<Side> {
    let before = |taxon: usize| members.partition_point(|&member| member < taxon);
    let side_of = |node: NodeId| match before(tree.taxa_below(node).end) - before(tree.taxa_below(node).start) {
        0 => Some(Side::Above(node)),
        inside => (inside == members.len()).then_some(Side::Below(node)),
    };
    tree.subtree(first_fork(tree)).skip(1).filter_map(side_of).min_by_key(|side| side.len(tree))
}

fn root_beside(tree: &Tree, side: Side, cx: &Context) -> Tree {
    let fork = first_fork(tree);
    let is_there = tree.parent(side.node()) == Some(fork) && tree.children(fork).count() == 2;
    let rooted = reroot(tree, side, if is_there { 1.0 } else { 0.5 });
    cx.record(|| {
        let outgroup = clade_name(&rooted, Tree::ROOT + 1);
        let others = counted(tree.taxa().len() - side.len(tree), "other taxon", "other taxa");
        Step::new(format!("One branch parts {outgroup} from the {others}.")).showing(marked(
            "Before",
            tree,
            vec![side.node()],
        ))
    });
    record_new_root(&rooted, cx);
    rooted
}

pub(super) fn record_new_root(rooted: &Tree, cx: &Context) {
    cx.record(|| {
        let lengths: Vec<String> = rooted.children(Tree::ROOT).filter_map(|n| rooted.length(n).map(rounded)).collect();
        let parts = if lengths.len() == 2 { format!(" into {}", lengths.join(" and ")) } else { String::new() };
        Step::new(format!("The root divides that branch{parts}; every split keeps its length and support."))
            .showing(marked("Rooted", rooted, vec![Tree::ROOT]))
    });
}

/// Puts the root on a side's branch, `share` of the way up it. That side comes first, and the leaves
/// keep their order around the tree.
pub(super) fn reroot(tree: &Tree, side: Side, share: f64) -> Tree {
    let node = side.node();
    let fork = first_fork(tree);
    let mut builder = loose_nodes(tree);
    let path: Vec<NodeId> = ancestry(tree, node).take_while(|&above| above >= fork).collect();
    for parent in tree.subtree(fork).filter(|&parent| parent == node || !tree.subtree(parent).contains(&node)) {
        tree.children(parent).for_each(|child| builder.attach(parent, child, tree.edge(child)));
    }
    let root = builder.add_inner();
    let lower = Edge { length: tree.length(node).map(|length| length * share), ..tree.edge(node) };
    let mut edge = Edge { length: tree.length(node).zip(lower.length).map(|(a, b)| a - b), supports: Vec::new() };
    if side == Side::Below(node) {
        builder.attach(root, node, lower.clone());
    }
    // Each former ancestor hangs from the one that was below it, between its later and earlier children.
    let mut holder = root;
    let mut earlier = Vec::new();
    for pair in path.windows(2) {
        let (from, turned) = (pair[0], pair[1]);
        if turned == fork && tree.children(fork).count() == 2 {
            let sibling = if from == fork + 1 { tree.subtree(from).end } else { fork + 1 };
            if tree.taxa_below(sibling).len() == 1 {
                edge.supports.clear();
            }
            builder.attach(holder, sibling, tree.edge(sibling).merged(edge));
            break;
        }
        take_over_branch_annotations(tree, from, turned, &mut builder);
        builder.attach(holder, turned, std::mem::replace(&mut edge, tree.edge(turned)));
        for child in tree.children(turned) {
            if child < from {
                earlier.push((turned, child));
            } else if child > from {
                builder.attach(turned, child, tree.edge(child));
            }
        }
        holder = turned;
    }
    earlier.into_iter().for_each(|(parent, child)| builder.attach(parent, child, tree.edge(child)));
    if side == Side::Above(node) {
        builder.attach(root, node, lower);
    }
    let mut rooted = builder.finish(root, true);
    share_root_support(&mut rooted);
    rooted
}

/// The branch that was above `from` is now above `turned`.
fn take_over_branch_annotations(tree: &Tree, from: NodeId, turned: NodeId, builder: &mut TreeBuilder) {
    let arriving = tree.notes(from).into_iter().flat_map(|notes| &notes.annotations);
    let annotations = &mut builder.notes_mut(turned).annotations;
    annotations.retain(|(key, _)| !Notes::is_about_branch(key));
    annotations.extend(arriving.filter(|(key, _)| Notes::is_about_branch(key)).cloned());
}

/// Where the root has two inner branches and one lacks a support, it gets the other's.
pub(super) fn share_root_support(tree: &mut Tree) {
    let [first, second] = tree.children(Tree::ROOT).collect::<Vec<_>>()[..] else { return };
    if tree.taxa_below(first).len() > 1 && tree.taxa_below(second).len() > 1 {
        for (bare, other) in [(first, second), (second, first)] {
            if tree.supports(bare).is_empty() {
                tree.set_supports(bare, &tree.edge(other).supports);
            }
        }
    }
}
