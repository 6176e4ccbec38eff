//! The trees that are one rearrangement away.

use std::sync::Arc;

use super::binary::{Binary, Regraft};
use super::enumerate::require_list;
use super::preorder::PreorderTree;
use super::reshape::{suppress_unary_nodes, unroot};
use crate::algo::tracing::clade_name;
use crate::algo::tracing::marked_in;
use crate::context::{Context, Step};
use crate::data::Tree;
use crate::error::{Error, Result};
use crate::named::named_enum;

named_enum! {
    /// A kind of rearrangement.
    pub enum Move {
        /// Nearest-neighbor interchange: two subtrees swap across an inner branch.
        Nni = "nni",
        /// Subtree pruning and regrafting: a subtree moves to any other branch.
        Spr = "spr",
    }
}

/// The distinct binary trees one move away, without lengths: 2(n-3) by NNI, and 2(n-3)(2n-7) by SPR.
///
/// With `rooted` the root counts as one more leaf. Fails on a polytomy.
pub fn neighbors(tree: &Tree, kind: Move, rooted: bool, cx: &Context) -> Result<Vec<Tree>> {
    if rooted && !tree.is_rooted() {
        return Err(
            Error::invalid("the tree has no root").with_hint("`root(t, outgroup=)` or `midpoint(t)` gives it one")
        );
    }
    let plain = if rooted { suppress_unary_nodes(tree) } else { unroot(tree) };
    let most_children = |node| if node == Tree::ROOT && !rooted { 3 } else { 2 };
    if let Some(node) = plain.nodes().rfind(|&node| plain.children(node).count() > most_children(node)) {
        let clade = clade_name(&plain, node);
        return Err(Error::invalid(format!("only a binary tree has neighbors, and {clade} meet in a polytomy"))
            .with_hint("`resolve(t)` makes it binary"));
    }
    let leaves = tree.taxa().len() + usize::from(rooted);
    if leaves < 4 {
        return Ok(Vec::new());
    }
    let count = 2 * (leaves as u128 - 3) * if kind == Move::Spr { 2 * leaves as u128 - 7 } else { 1 };
    require_list(count, leaves, &format!("listing {count} neighbors of {} leaves each", tree.taxa().len())).map_err(
        |error| error.with_hint("`parsimony`, `ml` and `min_evolution` try these moves without listing the trees"),
    )?;
    let binary = Binary::new(tree, (tree.taxa(), &(0..tree.taxa().len()).collect::<Vec<_>>()), rooted);
    let preorder = binary.preorder();
    let mut moves: Vec<Regraft> = interchanges(&preorder).collect();
    if kind == Move::Spr {
        moves.extend(distant_regrafts(&preorder));
    }
    let progress = cx.progress("listing neighbors", moves.len() as u64);
    let apply = |regraft: Regraft| {
        progress.advance(1)?;
        let mut changed = binary.clone();
        changed.regraft(regraft);
        let neighbor = changed.to_tree(false);
        cx.record(|| {
            Step::new(format!("Move {}.", changed.describe(regraft))).showing(marked_in(
                "Neighbor",
                Arc::new(neighbor.clone()),
                Vec::new(),
            ))
        });
        Ok(neighbor)
    };
    moves.into_iter().map(apply).collect()
}

/// Each interchange once: a clade moves next to its parent's sibling.
fn interchanges(preorder: &PreorderTree) -> impl Iterator<Item = Regraft> {
    let clades = (2..preorder.len()).filter(|&clade| preorder.parents[clade] > 1);
    clades.map(|clade| Regraft::of_clade(preorder, clade, preorder.sibling(preorder.parents[clade])))
}

/// The moves that are no interchange. No two of them give the same tree.
fn distant_regrafts(preorder: &PreorderTree) -> impl Iterator<Item = Regraft> {
    let are_adjacent = |a: usize, b: usize| a == b || preorder.parents[a] == b || preorder.parents[b] == a;
    let pairs = (1..preorder.len()).flat_map(|cut| (1..preorder.len()).map(move |target| (cut, target)));
    pairs.filter_map(move |(cut, target)| {
        let mut regraft = Regraft::of_clade(preorder, cut, target);
        let mut joint = preorder.parents[cut];
        if preorder.holds(cut, target) {
            (joint, regraft.joint, regraft.moved) = (cut, regraft.moved, regraft.joint);
        }
        (!are_adjacent(joint, target) && !are_adjacent(joint, preorder.parents[target])).then_some(regraft)
    })
}
