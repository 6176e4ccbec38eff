//! Adding rows to a tree that otherwise stays as it is, each where it needs the fewest changes.

mod grafting;

use rustc_hash::FxHashSet;

use super::addition::{add_leaves, best_branch};
use super::fitch::Fitch;
use super::genomes::Genomes;
use super::history::History;
use super::leaves::Leaves;
use super::pruned::{Pruned, Room};
use super::scout::{Region, Scout};
use super::shape::{HalfEdge, Resolved, Shape};
use super::summaries::Summarised;
use crate::algo::screening;
use crate::algo::tracing::{clade_name, marked_in};
use crate::context::{Context, Step};
use crate::data::{Alignment, NodeId, Tree};
use crate::error::{Error, Result};
use crate::words::counted;

/// Up to this many cells to compare, every branch is scored for every row.
const MOST_WORK_FOR_ALL_BRANCHES: usize = 30_000_000;

pub(crate) struct Placement {
    /// In the new tree.
    pub(crate) leaf: NodeId,
    /// What the row adds to the tree's parsimony score.
    pub(crate) changes: usize,
    /// How many places are as good, with its own.
    pub(crate) ties: usize,
    /// The closest other leaf along the tree.
    pub(crate) nearest: NodeId,
}

/// The tree with all rows of the alignment, and a placement for each one that it lacked.
pub(crate) fn place(given: &Tree, alignment: &Alignment, cx: &Context) -> Result<(Tree, Vec<Placement>)> {
    let mut rows = cx.find_taxa(given.taxa().iter(), alignment.taxa(), "the alignment").map_err(|error| {
        error
            .with_hint("the alignment needs the rows of the tree's own taxa too; `align(new, to=old)` adds rows to one")
    })?;
    let old = rows.len();
    let mut is_new = vec![true; alignment.taxa().len()];
    rows.iter().for_each(|&row| is_new[row] = false);
    rows.extend((0..is_new.len()).filter(|&row| is_new[row]));
    if rows.len() == old {
        cx.warn("the tree has every row of the alignment already, so nothing was placed");
        return Ok((given.clone(), Vec::new()));
    }
    if old < 2 {
        return Err(Error::invalid("a tree of one taxon has no branch to place a row on")
            .with_hint("`parsimony` and `ml` build a tree"));
    }
    screening::warn_of_empty_rows(alignment, cx);

    let genomes = Genomes::new(alignment)?;
    let columns = genomes.columns.len();
    let leaves = Leaves::of_rows(&genomes, rows.iter().copied());
    let summaries = leaves.summaries::<Fitch>();
    let Resolved { shape, tops, origins } = Shape::resolving(given, rows.len(), |taxon| taxon, 0.0);
    let mut tree = Summarised::new(&Fitch, shape, &summaries, cx)?;
    let new: Vec<HalfEdge> = (old..rows.len()).collect();
    let runs: usize = summaries.iter().map(|summary| summary.len() + 1).sum();
    if 6 * runs * new.len() <= MOST_WORK_FOR_ALL_BRANCHES {
        add_one_by_one(&mut tree, &new, cx)?;
    } else {
        add_leaves(&mut tree, old..rows.len(), columns, &cx.progress("placing the rows", new.len() as u64), cx)?;
    }

    let history = History::new(&tree, cx)?;
    let grafting = grafting::Grafting {
        given,
        tops: &tops,
        origins: &origins,
        shape: &tree.shape,
        history: &history,
        leaves: &leaves,
    };
    let (grown, leaf_of_row) = grafting.tree(alignment);
    let blank: FxHashSet<&str> = alignment.blank_rows().into_iter().map(|row| alignment.taxa().name(row)).collect();
    let nearest = nearest_outside(&grown, |leaf| grown.name(leaf).is_some_and(|name| !blank.contains(name)));
    let mut scout = Scout::new(&history, columns);
    let mut room = Room::default();
    let mut placements = Vec::new();
    for leaf in new {
        cx.check()?;
        let changes = -Pruned::new(&tree, tree.shape.back(leaf), &mut room).at_home().score as usize;
        let home = history.haplotype_of(tree.shape.back(leaf));
        let _ = scout.branches::<Fitch>(tree.summary(leaf), Region::Outside { clade: leaf, home });
        let leaf = leaf_of_row[rows[leaf]];
        placements.push(Placement { leaf, changes, ties: scout.ties().max(1), nearest: nearest[leaf] });
    }
    record(&grown, &placements, cx);
    Ok((grown, placements))
}

fn add_one_by_one(tree: &mut Summarised<Fitch>, new: &[HalfEdge], cx: &Context) -> Result<()> {
    let progress = cx.progress("placing the rows", new.len() as u64);
    for &leaf in new {
        if let Some((branch, attachment)) = best_branch(tree, leaf, tree.shape.preorder(&tree.shape.anchor()), &mut ())
        {
            tree.add_leaf(leaf, branch, attachment.lengths);
        }
        progress.advance(1)?;
    }
    Ok(())
}

/// For each node, the closest leaf that is not below it, if possible one that `counts`. Without lengths, each branch counts as 1.
fn nearest_outside(tree: &Tree, counts: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
    type Reached = (f64, NodeId);
    const NONE: Reached = (f64::INFINITY, Tree::ROOT);
    let across = |node: NodeId, (distance, leaf): Reached| (distance + tree.length(node).unwrap_or(1.0), leaf);
    // The closest leaf below each node through one child, and the closest through another.
    let mut below = vec![[NONE; 2]; tree.nodes().len()];
    for node in tree.nodes().rev() {
        if tree.is_leaf(node) {
            below[node][0] = (if counts(node) { 0.0 } else { f64::MAX / 2.0 }, node);
        }
        if let Some(parent) = tree.parent(node) {
            let mut three = [across(node, below[node][0]), below[parent][0], below[parent][1]];
            three.sort_by(|a, b| a.0.total_cmp(&b.0));
            below[parent] = [three[0], three[1]];
        }
    }
    let mut outside = vec![NONE; below.len()];
    for (node, parent) in tree.nodes().filter_map(|node| Some((node, tree.parent(node)?))) {
        let beside = below[parent][usize::from(below[parent][0].1 == below[node][0].1)];
        outside[node] = across(node, if outside[parent].0 < beside.0 { outside[parent] } else { beside });
    }
    outside.into_iter().map(|(_, leaf)| leaf).collect()
}

fn record(tree: &Tree, placements: &[Placement], cx: &Context) {
    let Some(shown) = cx.is_recording().then(|| std::sync::Arc::new(tree.clone())) else { return };
    for &Placement { leaf, changes, ties, nearest } in placements {
        cx.record(|| {
            let nearest = clade_name(tree, nearest);
            let others = if ties > 1 {
                format!(" {} as good.", counted(ties - 1, "other place is", "other places are"))
            } else {
                String::new()
            };
            let text = format!(
                "{} goes near {nearest}, where it adds {}.{others}",
                clade_name(tree, leaf),
                counted(changes, "change", "changes")
            );
            Step::new(text).number("changes", changes as f64).showing(marked_in(
                "The new leaf",
                shown.clone(),
                vec![leaf],
            ))
        });
    }
}
