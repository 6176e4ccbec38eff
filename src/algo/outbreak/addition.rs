//! Adding leaves to a tree, each on its best branch.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::criterion::{Attachment, Criterion};
use super::genomes::States;
use super::history::History;
use super::runs::{Run, align};
use super::scout::{Region, Scout};
use super::shape::HalfEdge;
use super::summaries::Summarised;
use crate::context::{Context, Progress};
use crate::error::Result;

/// The leaves that one task places.
const CHUNK: usize = 32;
const NODES_FOR_A_NEW_LEAF: usize = 12;

/// The first of the best among some branches.
pub(super) fn best_branch<C: Criterion>(
    tree: &Summarised<C>,
    leaf: HalfEdge,
    branches: impl IntoIterator<Item = HalfEdge>,
    scratch: &mut C::Scratch,
) -> Option<(HalfEdge, Attachment)> {
    let attached = |branch: HalfEdge| {
        let subtrees = [branch, tree.shape.back(branch), leaf].map(|half_edge| tree.summary(half_edge));
        (branch, tree.criterion.attach(subtrees, tree.shape.length(branch), None, scratch))
    };
    branches.into_iter().map(attached).reduce(|best, next| if next.1.score > best.1.score + 1e-6 { next } else { best })
}

/// Adds leaves in batches that are small beside the tree.
pub(super) fn add_leaves<C: Criterion>(
    tree: &mut Summarised<C>,
    leaves: Range<HalfEdge>,
    columns: usize,
    progress: &Progress,
    cx: &Context,
) -> Result<()> {
    let mut waiting = leaves;
    let mut batch = Vec::new();
    while !waiting.is_empty() || !batch.is_empty() {
        let inner_nodes = (tree.shape.half_edges() - tree.shape.leaves()) / 3;
        batch.extend(waiting.by_ref().take(1 + inner_nodes / NODES_FOR_A_NEW_LEAF));
        let size = batch.len();
        batch = add_together(tree, &batch, columns, cx)?;
        progress.advance((size - batch.len()) as u64)?;
    }
    Ok(())
}

/// Finds the branches of all the leaves at once, so they do not see one another. Gives back those that would bring the
/// same new mutation to a branch as an earlier one, since they belong beside that.
fn add_together<C: Criterion>(
    tree: &mut Summarised<C>,
    leaves: &[HalfEdge],
    columns: usize,
    cx: &Context,
) -> Result<Vec<HalfEdge>> {
    let history = History::new(tree, cx)?;
    let anchor = tree.shape.anchor()[1];
    let place = |(scout, scratch): &mut (Scout, C::Scratch), &leaf: &HalfEdge| {
        cx.check()?;
        let branches = scout.branches::<C>(tree.summary(leaf), Region::Everywhere);
        let branch = best_branch(tree, leaf, branches, scratch).map_or(anchor, |(branch, _)| branch);
        Ok((branch, new_mutations(tree, leaf, branch)))
    };
    let start = || (Scout::new(&history, columns), C::Scratch::default());
    let branches: Vec<_> = leaves.par_iter().with_min_len(CHUNK).map_init(start, place).collect::<Result<_>>()?;

    let mut scratch = C::Scratch::default();
    let mut brought = FxHashSet::default();
    let mut put_off = Vec::new();
    for (&leaf, (branch, mutations)) in leaves.iter().zip(branches) {
        cx.check()?;
        if mutations.iter().any(|&mutation| brought.contains(&(branch, mutation))) {
            put_off.push(leaf);
            continue;
        }
        brought.extend(mutations.into_iter().map(|mutation| (branch, mutation)));
        let upper = tree.shape.back(branch);
        let around = [branch].into_iter().chain(tree.shape.children(upper).into_iter().flatten());
        if let Some((branch, attachment)) = best_branch(tree, leaf, around, &mut scratch) {
            tree.add_leaf(leaf, branch, attachment.lengths);
        }
    }
    Ok(put_off)
}

/// The columns at which a leaf has states that neither end of a branch has, with those states.
fn new_mutations<C: Criterion>(tree: &Summarised<C>, leaf: HalfEdge, branch: HalfEdge) -> Vec<(u32, States)> {
    let mut mutations = Vec::new();
    align(
        [branch, tree.shape.back(branch), leaf].map(|half_edge| tree.summary(half_edge)),
        |Run { start, cell, .. }| {
            let states = C::likely(*cell[2]);
            let lacks = |&end: &C::Cell| C::likely(end).is_unknown() || C::likely(end).0 & states.0 == 0;
            if cell[2] != cell[1] && !states.is_unknown() && lacks(cell[0]) && lacks(cell[1]) {
                mutations.push((start, states));
            }
        },
    );
    mutations
}
