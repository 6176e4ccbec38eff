//! Turning weak or short inner branches into polytomies.

use std::sync::Arc;

use super::reshape::{loose_nodes, suppress_unary_nodes};
use super::root::share_root_support;
use crate::algo::tracing::clade_name;
use crate::algo::tracing::{marked, marked_in};
use crate::context::{Context, Step};
use crate::data::{Edge, NodeId, Tree};
use crate::error::{Error, Result, bail};
use crate::words::{counted, rounded};

/// Which inner branches [`collapse`] removes. A branch goes if either limit says so.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CollapseOptions {
    /// Those with less support. A limit above 1 is a percentage, also where supports run from 0 to 1.
    pub support: Option<f64>,
    /// Those that are no longer.
    pub length: Option<f64>,
    /// Which of several supports on a branch counts, from 0. The last one unless given.
    pub position: Option<usize>,
}

/// Removes inner branches that are weak or short, and nodes with one child.
///
/// In a rooted tree a removed length is added to the branches below, so each leaf keeps its depth.
pub fn collapse(tree: &Tree, options: &CollapseOptions, cx: &Context) -> Result<Tree> {
    if options.support.is_none() && options.length.is_none() {
        return Err(Error::invalid("collapse needs `support=` or `length=`")
            .with_hint("`collapse(t, support=70)` removes weak branches, and `collapse(t, length=0)` empty ones"));
    }
    if [options.support, options.length].into_iter().flatten().any(f64::is_nan) {
        bail!("a limit is no number");
    }
    let tree = Arc::new(prepared(tree));
    let inner = || tree.nodes().skip(1).filter(|&node| !tree.is_leaf(node));
    if options.length.is_some() && inner().next().is_some() && !tree.has_lengths() {
        bail!("the tree has no branch lengths to compare with `length`");
    }
    let support_of = |node: NodeId| match options.position {
        Some(position) => tree.supports(node).get(position).copied(),
        None => tree.supports(node).last().copied(),
    };
    let largest = inner().filter_map(support_of).reduce(f64::max);
    if options.support.is_some() && largest.is_none() && inner().count() > usize::from(tree.is_rooted()) {
        return Err(match options.position {
            Some(position) => Error::invalid(format!("no branch has {}", counted(position + 1, "support", "supports"))),
            None => Error::invalid("the tree has no supports")
                .with_hint("`bootstrap(t)` and `support(t, trees)` compute them"),
        });
    }
    let least = options.support.zip(largest).map(|(limit, largest)| on_scale(limit, largest, cx));
    let mut doomed = vec![false; tree.nodes().len()];
    for node in inner() {
        let weak = support_of(node).zip(least).filter(|(support, least)| support < least);
        let short = tree.length(node).zip(options.length).filter(|&(_, limit)| is_short(&tree, node, limit));
        let reason = weak.map(|pair| ("support", "below", pair)).or(short.map(|pair| ("length", "at most", pair)));
        let Some((measure, relation, (value, limit))) = reason else { continue };
        doomed[node] = true;
        cx.record(|| {
            let clade = clade_name(&tree, node);
            let shown = rounded(value);
            let limit = rounded(limit);
            Step::new(format!("The branch above {clade} goes: its {measure} is {shown}, {relation} {limit}."))
                .number(measure, value)
                .showing(marked_in("Before", tree.clone(), vec![node]))
        });
    }
    let collapsed = without_branches(&tree, &doomed);
    cx.record(|| {
        let removed = tree.nodes().len() - collapsed.nodes().len();
        Step::new(format!("Removed {removed} of {}.", counted(inner().count(), "inner branch", "inner branches")))
            .number("removed", removed as f64)
            .showing(marked("Collapsed", &collapsed, Vec::new()))
    });
    Ok(collapsed)
}

/// The tree without the inner branches that are no longer than `limit`. Those without a length stay.
pub(crate) fn collapse_short(tree: &Tree, limit: f64) -> Tree {
    let tree = prepared(tree);
    let is_doomed = |node| node != Tree::ROOT && !tree.is_leaf(node) && is_short(&tree, node, limit);
    without_branches(&tree, &tree.nodes().map(is_doomed).collect::<Vec<_>>())
}

/// As [`collapse_short`], where each branch at the root stands for a clade of its own.
pub(crate) fn collapse_short_clades(tree: &Tree, limit: f64) -> Tree {
    let is_doomed =
        |node| node != Tree::ROOT && !tree.is_leaf(node) && tree.length(node).is_some_and(|length| length <= limit);
    without_branches(tree, &tree.nodes().map(is_doomed).collect::<Vec<_>>())
}

fn prepared(tree: &Tree) -> Tree {
    let mut tree = suppress_unary_nodes(tree);
    share_root_support(&mut tree);
    tree
}

/// The limit in the unit of the tree's supports, the largest of which is given.
fn on_scale(limit: f64, largest: f64, cx: &Context) -> f64 {
    if limit > 1.0 && largest > 0.0 && largest <= 1.0 {
        cx.note(format!("the supports run from 0 to 1, so {} counts as {}", rounded(limit), rounded(limit / 100.0)));
        return limit / 100.0;
    }
    if limit > 0.0 && limit < 1.0 && largest > 1.0 {
        let given = rounded(limit);
        let meant = rounded(limit * 100.0);
        cx.warn(format!(
            "the supports are percentages, so the limit is {given}%; for {meant}% write `support={meant}`"
        ));
    }
    limit
}

/// Two inner branches at the root are one split, which goes only if their sum is short.
fn is_short(tree: &Tree, node: NodeId, limit: f64) -> bool {
    let is_within = |node| !tree.is_leaf(node) && tree.length(node).is_some_and(|length| length <= limit);
    let halves = || tree.children(Tree::ROOT);
    if tree.parent(node) == Some(Tree::ROOT) && halves().take(3).count() == 2 && halves().all(is_within) {
        return halves().filter_map(|half| tree.length(half)).sum::<f64>() <= limit;
    }
    is_within(node)
}

fn without_branches(tree: &Tree, doomed: &[bool]) -> Tree {
    let mut builder = loose_nodes(tree);
    // For each node, the nearest one that stays, and the length that is removed on the way there.
    let mut holders = vec![(Tree::ROOT, 0.0); doomed.len()];
    for node in tree.nodes() {
        let Some(parent) = tree.parent(node) else { continue };
        let (holder, removed) = holders[parent];
        let length = tree.length(node).map(|length| length + removed);
        if doomed[node] {
            holders[node] = (holder, if tree.is_rooted() { length.unwrap_or(removed) } else { 0.0 });
        } else {
            holders[node] = (node, 0.0);
            builder.attach(holder, node, Edge { length, ..tree.edge(node) });
        }
    }
    builder.finish(Tree::ROOT, tree.is_rooted())
}
