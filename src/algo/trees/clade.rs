//! Cutting out a clade.

use super::reshape::{common_ancestor, copy_below, find_members, first_fork};
use super::root::{Side, reroot, smallest_side};
use crate::context::Context;
use crate::data::Tree;
use crate::error::Result;

/// The rooted tree below the last common ancestor of some taxa.
///
/// An unrooted tree is taken as it is drawn, unless the taxa are exactly one side of a branch.
pub fn clade(tree: &Tree, names: &[impl AsRef<str>], cx: &Context) -> Result<Tree> {
    let members = find_members(tree, names, cx)?;
    let ancestor = common_ancestor(tree, &members);
    if !tree.is_rooted() && ancestor == first_fork(tree) && members.len() < tree.taxa().len() {
        if let Some(side @ Side::Above(_)) = smallest_side(tree, &members).filter(|s| s.len(tree) == members.len()) {
            return Ok(copy_below(&reroot(tree, side, 0.5), Tree::ROOT + 1, true));
        }
        cx.note("in this unrooted tree the names meet only at the top, so all of it is kept; `root` it first");
    }
    Ok(copy_below(tree, ancestor, true))
}
