//! The splits of a tree, named by keys that agree between trees on the same taxa.

use std::borrow::Borrow;
use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::reshape::first_fork;
use crate::algo::split_key::SplitKey;
use crate::algo::tracing::set_name;
use crate::context::Context;
use crate::data::{NodeId, Taxa, Tree};
use crate::error::{Error, Result, bail};

/// One branch, or several that divide the taxa alike: those around a node of degree two.
#[derive(Clone, Debug)]
pub(super) struct Split {
    /// That of the taxa in `side`.
    pub(super) key: SplitKey,
    /// A run of [`Splits::order`].
    pub(super) side: Range<usize>,
    /// The node below the first of its branches.
    pub(super) node: NodeId,
    pub(super) length: Option<f64>,
    /// Whether it sets one taxon apart, as every tree does.
    pub(super) is_trivial: bool,
}

/// The distinct splits of one tree.
pub(super) struct Splits {
    /// The taxa's numbers in the order of the leaves, turned so that no side wraps around.
    pub(super) order: Vec<u32>,
    pub(super) list: Vec<Split>,
    /// Each node's place in `list`; none for a node above all taxa.
    pub(super) of_node: Vec<Option<u32>>,
}

/// Finds the splits of trees on one set of taxa.
pub(super) struct Splitter {
    taxa: Taxa,
    keys: Vec<SplitKey>,
    /// Whether a side is the clade below its branch. Otherwise it is the side without taxon 0.
    by_clades: bool,
}

impl Splitter {
    pub(super) fn new(taxa: &Taxa, by_clades: bool) -> Self {
        let keys = (0..taxa.len()).map(SplitKey::of_taxon).collect();
        Self { taxa: taxa.clone(), keys, by_clades }
    }

    /// For a tree whose taxa are in the splitter's own order.
    pub(super) fn own_splits(&self, tree: &Tree) -> Splits {
        self.splits(tree, &(0..self.taxa.len()).collect::<Vec<_>>())
    }

    /// `numbers` has the splitter's number for each taxon of the tree.
    pub(super) fn splits(&self, tree: &Tree, numbers: &[usize]) -> Splits {
        let count = numbers.len();
        let turn = if self.by_clades { 0 } else { numbers.iter().position(|&number| number == 0).unwrap_or(0) };
        let order: Vec<u32> = numbers[turn..].iter().chain(&numbers[..turn]).map(|&number| number as u32).collect();
        let mut sums = vec![SplitKey::default(); count + 1];
        for (position, &number) in order.iter().enumerate() {
            sums[position + 1] = sums[position] + self.keys[number as usize];
        }
        let fork = first_fork(tree);
        let mut list = Vec::<Split>::with_capacity(tree.nodes().len());
        let mut of_node = vec![None; tree.nodes().len()];
        for node in tree.subtree(fork).skip(1) {
            let below = tree.taxa_below(node);
            let twin = if tree.parent(node) == Some(node - 1) && tree.taxa_below(node - 1) == below {
                Some(node - 1)
            } else {
                (!self.by_clades && below == (tree.taxa_below(fork + 1).end..count)).then_some(fork + 1)
            };
            if let Some(place) = twin.and_then(|twin| of_node[twin]) {
                let length = &mut list[place as usize].length;
                *length = length.zip(tree.length(node)).map(|(a, b)| a + b).or(*length).or(tree.length(node));
                of_node[node] = Some(place);
                continue;
            }
            let is_turned = !self.by_clades && below.contains(&turn);
            let (first, size) = if is_turned { (below.end, count - below.len()) } else { (below.start, below.len()) };
            let start = if first >= turn { first - turn } else { first + count - turn };
            of_node[node] = Some(list.len() as u32);
            list.push(Split {
                key: sums[start + size] - sums[start],
                side: start..start + size,
                node,
                length: tree.length(node),
                is_trivial: size == 1 || !self.by_clades && size == count - 1,
            });
        }
        Splits { order, list, of_node }
    }

    /// Examines many trees in parallel, and hands the findings to `gather` in the trees' order.
    /// `owner` is where the splitter's taxa come from, such as "tree 1".
    pub(super) fn survey<T: Borrow<Tree> + Sync, F: Send>(
        &self,
        (trees, owner): (&[T], &str),
        examine: impl Fn(&Tree, &[usize]) -> Result<F> + Sync,
        mut gather: impl FnMut(usize, F),
        cx: &Context,
    ) -> Result<()> {
        const LEAVES_AT_ONCE: usize = 1 << 16;
        if trees.is_empty() {
            bail!("the list of trees is empty");
        }
        let progress = cx.progress("counting splits", trees.len() as u64);
        let quiet = cx.quiet();
        let batch = (LEAVES_AT_ONCE / self.taxa.len()).max(rayon::current_num_threads());
        for start in (0..trees.len()).step_by(batch) {
            let indices = start..trees.len().min(start + batch);
            let examine_one = |index: usize| {
                let tree: &Tree = trees[index].borrow();
                let numbers = quiet
                    .pair_taxa((tree.taxa(), &format!("tree {}", index + 1)), (&self.taxa, owner))
                    .map_err(|error| {
                        error.with_hint(
                            "for gene trees that lack taxa, `species_tree` summarises them and `concordance` gives \
                             supports; `keep` narrows trees to the same taxa",
                        )
                    })?;
                progress.advance(1)?;
                examine(tree, &numbers)
            };
            let findings: Vec<Result<F>> = indices.clone().into_par_iter().map(examine_one).collect();
            for (index, finding) in indices.zip(findings) {
                gather(index, finding?);
            }
        }
        if let Some(note) = quiet.monitor().take_messages().into_iter().map(|message| message.text).min() {
            cx.note(note);
        }
        Ok(())
    }

    /// A split as a trace names it: by its smaller side, or by its clade.
    pub(super) fn describe(&self, order: &[u32], side: &Range<usize>) -> String {
        let is_smaller = self.by_clades || 2 * side.len() <= order.len();
        let (start, size) = if is_smaller { (side.start, side.len()) } else { (side.end, order.len() - side.len()) };
        set_name((start..start + size).map(|position| self.taxa.name(order[position % order.len()] as usize)))
    }
}

impl Splits {
    pub(super) fn inner(&self) -> impl Iterator<Item = &Split> {
        self.list.iter().filter(|split| !split.is_trivial)
    }
}

/// For counting clades. `owner` reads like "tree 3".
pub(super) fn require_root(tree: &Tree, owner: impl std::fmt::Display) -> Result<()> {
    if tree.is_rooted() {
        return Ok(());
    }
    Err(Error::invalid(format!("{owner} has no root, so it has no clades"))
        .with_hint("leave out `rooted=true`, or give it a root with `root` or `midpoint`"))
}

/// A share as a support: a percentage with at most two decimals.
pub(super) fn percentage(part: usize, whole: usize) -> f64 {
    (1e4 * part as f64 / whole as f64).round() / 100.0
}

/// `tree` with the lengths of `measured`, which has the same taxa and splits. Branches that are one
/// split share its length as they did before, or equally.
pub(crate) fn with_lengths_of(tree: &Tree, measured: &Tree) -> Tree {
    let splitter = Splitter::new(tree.taxa(), false);
    let numbers: Vec<usize> = measured.taxa().iter().filter_map(|name| tree.taxa().position(name)).collect();
    let lengths: FxHashMap<SplitKey, Option<f64>> =
        splitter.splits(measured, &numbers).list.into_iter().map(|split| (split.key, split.length)).collect();
    let splits = splitter.own_splits(tree);
    let before = |node: NodeId| tree.length(node).unwrap_or(0.0).max(0.0);
    let mut parts = vec![(0.0, 0.0); splits.list.len()];
    for (node, place) in tree.nodes().filter_map(|node| Some((node, splits.of_node[node]? as usize))) {
        parts[place] = (parts[place].0 + 1.0, parts[place].1 + before(node));
    }
    let mut changed = tree.clone();
    for node in tree.nodes().skip(1) {
        let length = splits.of_node[node].and_then(|place| {
            let (count, sum) = parts[place as usize];
            Some(
                (*lengths.get(&splits.list[place as usize].key)?)?
                    * if sum > 0.0 { before(node) / sum } else { 1.0 / count },
            )
        });
        changed.set_length(node, length.or(Some(0.0)));
    }
    changed
}
