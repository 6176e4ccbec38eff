//! Cutting out a clade, and testing for one.

use super::reshape::{common_ancestor, copy_below, find_members, first_fork};
use super::root::{Side, reroot, smallest_side};
use crate::algo::tracing::{marked, set_name};
use crate::context::{Context, Step};
use crate::data::{Tree, Verdict, Witness};
use crate::error::Result;
use crate::words::{counted, listed};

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

/// Whether the taxa are all descendants of one ancestor, or in an unrooted tree all of one side of a branch.
/// The witness is the other taxa of the smallest such group.
pub(crate) fn is_monophyletic(tree: &Tree, names: &[impl AsRef<str>], cx: &Context) -> Result<Verdict> {
    let members = find_members(tree, names, cx)?;
    let clade = Side::Below(common_ancestor(tree, &members));
    let side = if tree.is_rooted() { clade } else { smallest_side(tree, &members).unwrap_or(clade) };
    let group = if tree.is_rooted() { "clade" } else { "side of a branch" };
    let set = set_name(members.iter().map(|&taxon| tree.taxa().name(taxon)));
    cx.record(|| {
        let size = side.len(tree);
        Step::new(format!("The smallest {group} with {set} has {}.", counted(size, "taxon", "taxa")))
            .number("taxa", size as f64)
            .showing(marked("The tree", tree, vec![side.node()]))
    });
    let intruders = side.intruders(tree, &members);
    let verdict = if intruders.is_empty() {
        Verdict::yes(format!("one {group} has {set} and no other taxon"))
    } else {
        let reason = format!("the smallest {group} with {set} also has {}", listed(&intruders));
        Verdict::no(Witness::Taxa(intruders.into_iter().map(str::to_owned).collect()), reason)
    };
    cx.record(|| Step::new(format!("{}: {}.", if verdict.holds { "It holds" } else { "It fails" }, verdict.reason)));
    Ok(verdict)
}
