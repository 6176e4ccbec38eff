//! Rooting halfway along the longest path (Farris 1972).

use super::reshape::{ancestry, first_fork};
use super::root::{Side, record_new_root, reroot};
use crate::algo::tracing::clade_name;
use crate::algo::tracing::marked;
use crate::context::{Context, Step};
use crate::data::{NodeId, Tree};
use crate::error::{Error, Result, bail};
use crate::words::{counted, rounded};

/// Roots a tree halfway between its two most distant leaves, in linear time.
///
/// A midpoint that falls on a node gives the root a branch of length zero, so it always has two children.
pub fn midpoint(tree: &Tree, cx: &Context) -> Result<Tree> {
    let Some(longest) = longest_path(tree) else { bail!("a tree of one leaf has no midpoint") };
    if !tree.has_lengths() {
        return Err(Error::invalid("the tree has no branch lengths, so it has no midpoint")
            .with_hint("`fit(t, d)` gives it lengths, and `root(t, outgroup=)` needs none"));
    }
    let absent = tree.subtree(first_fork(tree)).skip(1).filter(|&node| tree.length(node).is_none()).count();
    if absent > 0 {
        cx.warn(format!("{} no length, which counts as 0", counted(absent, "branch has", "branches have")));
    }
    let [start, end] = longest.ends;
    let climb = |leaf| ancestry(tree, leaf).take_while(|&node| node != longest.apex).collect::<Vec<_>>();
    let path: Vec<Side> =
        climb(start).into_iter().map(Side::Below).chain(climb(end).into_iter().rev().map(Side::Above)).collect();
    let node_of = |&(Side::Below(node) | Side::Above(node)): &Side| node;
    let length_of = |side: &Side| tree.length(node_of(side)).unwrap_or(0.0);
    let half = longest.length / 2.0;
    let mut walked = 0.0;
    let mut middle = 0;
    while middle + 1 < path.len() && walked + length_of(&path[middle]) < half {
        walked += length_of(&path[middle]);
        middle += 1;
    }
    let side = path[middle];
    let along = if length_of(&side) > 0.0 { ((half - walked) / length_of(&side)).clamp(0.0, 1.0) } else { 0.5 };
    cx.record(|| {
        let [start, end] = longest.ends.map(|leaf| clade_name(tree, leaf));
        Step::new(format!("The longest path runs from {start} to {end} and measures {}.", rounded(longest.length)))
            .number("length", longest.length)
            .showing(marked("The longest path", tree, path.iter().map(node_of).collect()))
    });
    cx.record(|| {
        let clade = clade_name(tree, node_of(&side));
        Step::new(format!("Its middle, {} from either end, is on the branch above {clade}.", rounded(half)))
            .number("half", half)
            .showing(marked("The branch with the midpoint", tree, vec![node_of(&side)]))
    });
    let rooted = reroot(tree, side, if matches!(side, Side::Below(_)) { along } else { 1.0 - along });
    record_new_root(&rooted, cx);
    Ok(rooted)
}

struct Path {
    length: f64,
    ends: [NodeId; 2],
    apex: NodeId,
}

fn longest_path(tree: &Tree) -> Option<Path> {
    // The farthest leaf below each node, and the distance to it.
    let mut farthest: Vec<Option<(NodeId, f64)>> = tree.nodes().map(|n| tree.is_leaf(n).then_some((n, 0.0))).collect();
    let mut longest: Option<Path> = None;
    for node in tree.nodes().skip(1).rev() {
        let parent = tree.parent(node)?;
        let (leaf, below) = farthest[node]?;
        let reach = below + tree.length(node).unwrap_or(0.0);
        if let Some((other, other_reach)) = farthest[parent]
            && longest.as_ref().is_none_or(|path| reach + other_reach >= path.length)
        {
            longest = Some(Path { length: reach + other_reach, ends: [leaf, other], apex: parent });
        }
        if farthest[parent].is_none_or(|(_, other_reach)| reach >= other_reach) {
            farthest[parent] = Some((leaf, reach));
        }
    }
    longest
}
