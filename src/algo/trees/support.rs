//! Branch supports from a sample of trees.

use std::borrow::Borrow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::splits::{Split, Splitter, percentage, require_root};
use super::transfer::TransferIndex;
use crate::algo::split_key::SplitKey;
use crate::algo::tracing::marked_in;
use crate::context::{Context, Step};
use crate::data::Tree;
use crate::error::Result;
use crate::named::named_enum;
use crate::words::rounded;

named_enum! {
    /// How [`support`] measures a branch.
    pub enum SupportKind {
        /// The share of the trees that have its split (Felsenstein 1985).
        Felsenstein = "felsenstein",
        /// One less the mean number of taxa to move for a tree to have its split, over the most
        /// that can be needed (Lemoine et al. 2018).
        Transfer = "transfer",
    }
}

/// The tree with a percentage on each inner branch in place of any earlier supports.
///
/// All trees are taken as unrooted, so two branches at a root have the same support.
pub fn support<T: Borrow<Tree> + Sync>(tree: &Tree, trees: &[T], kind: SupportKind, cx: &Context) -> Result<Tree> {
    measure(tree, trees, kind, false, cx)
}

/// As [`support`], but of the clades of rooted trees.
pub(crate) fn rooted_support<T: Borrow<Tree> + Sync>(
    tree: &Tree,
    trees: &[T],
    kind: SupportKind,
    cx: &Context,
) -> Result<Tree> {
    require_root(tree, "the tree")?;
    for (other, number) in trees.iter().zip(1..) {
        require_root(other.borrow(), format_args!("tree {number} of the sample"))?;
    }
    measure(tree, trees, kind, true, cx)
}

fn measure<T: Borrow<Tree> + Sync>(
    tree: &Tree,
    trees: &[T],
    kind: SupportKind,
    rooted: bool,
    cx: &Context,
) -> Result<Tree> {
    let splitter = Splitter::new(tree.taxa(), rooted);
    let splits = splitter.own_splits(tree);
    let inner: Vec<&Split> = splits.inner().collect();
    let places: FxHashMap<SplitKey, usize> = inner.iter().map(|split| split.key).zip(0..).collect();
    // How far a tree can be from having a split.
    let worst = |split: &Split| match kind {
        SupportKind::Felsenstein => 1,
        SupportKind::Transfer => split.side.len().min(tree.taxa().len() + usize::from(rooted) - split.side.len()) - 1,
    };
    let misses_of = |other: &Tree, numbers: &[usize]| {
        let mut misses = vec![1; inner.len()];
        let others = splitter.splits(other, numbers);
        others.inner().filter_map(|split| places.get(&split.key)).for_each(|&place| misses[place] = 0);
        let mut index = None;
        for (miss, split) in misses.iter_mut().zip(&inner).filter(|(miss, split)| **miss > 0 && worst(split) > 1) {
            cx.check()?;
            let new_index = if rooted { TransferIndex::of_clades } else { TransferIndex::new };
            *miss = index.get_or_insert_with(|| new_index(other, numbers)).moves(split.side.clone());
        }
        Ok(misses)
    };
    let mut missed = vec![0; inner.len()];
    let gather = |_, misses: Vec<usize>| missed.iter_mut().zip(misses).for_each(|(sum, miss)| *sum += miss);
    splitter.survey((trees, "the reference tree"), misses_of, gather, cx)?;

    let total = trees.len();
    let share = |place: usize| percentage(total * worst(inner[place]) - missed[place], total * worst(inner[place]));
    let mut supported = tree.clone();
    for node in tree.nodes() {
        let place = splits.of_node[node].and_then(|split| places.get(&splits.list[split as usize].key));
        supported.set_supports(node, place.map(|&place| share(place)).as_slice());
    }
    let supported = Arc::new(supported);
    for (place, split) in inner.iter().enumerate() {
        cx.record(|| {
            let name = splitter.describe(&splits.order, &split.side);
            let percent = rounded(share(place));
            let step = if kind == SupportKind::Felsenstein {
                let found = total - missed[place];
                Step::new(format!("{name} is in {found} of {total} trees: {percent}%.")).number("trees", found as f64)
            } else {
                let mean = missed[place] as f64 / total as f64;
                let moves = rounded(mean);
                let most = worst(split);
                Step::new(format!("{name} is {moves} moves from a tree on average: 1 - {moves}/{most} = {percent}%."))
                    .number("moves", mean)
            };
            step.number("support", share(place)).showing(marked_in("Supports", supported.clone(), vec![split.node]))
        });
    }
    Ok(Arc::unwrap_or_clone(supported))
}
