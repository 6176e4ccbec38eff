//! Strict, majority-rule (Margush and McMorris 1981) and greedy consensus.

use std::borrow::Borrow;
use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::splits::{Splits, Splitter, percentage, require_root};
use crate::algo::tracing::marked;
use crate::context::{Context, Step};
use crate::data::{Edge, Taxa, Tree, TreeBuilder};
use crate::error::{Result, bail};
use crate::named::named_enum;
use crate::words::{counted, rounded};

named_enum! {
    /// Which splits a [`consensus`] keeps.
    pub enum ConsensusRule {
        /// Those in more than half of the trees.
        Majority = "majority",
        /// Those in all trees.
        Strict = "strict",
        /// The most frequent first, each one that fits those before it. Ties go to the earlier tree.
        Greedy = "greedy",
    }
}

/// The unrooted consensus of trees on the same taxa.
///
/// A split's support is the percentage of the trees that have it, and its length the mean in those.
pub fn consensus<T: Borrow<Tree> + Sync>(trees: &[T], rule: ConsensusRule, cx: &Context) -> Result<Tree> {
    summarise(trees, rule, false, cx)
}

/// As [`consensus`], but of the clades of rooted trees.
pub(crate) fn rooted_consensus<T: Borrow<Tree> + Sync>(trees: &[T], rule: ConsensusRule, cx: &Context) -> Result<Tree> {
    for (tree, number) in trees.iter().zip(1..) {
        require_root(tree.borrow(), format_args!("tree {number}"))
            .map_err(|error| error.with_hint("leave out `rooted=true`, and `root` the consensus"))?;
    }
    summarise(trees, rule, true, cx)
}

/// What the trees say about one split.
struct Tally {
    /// The first tree that has it, and its side there.
    source: usize,
    side: Range<usize>,
    is_trivial: bool,
    trees: usize,
    lengths: usize,
    length_sum: f64,
}

impl Tally {
    fn edge(&self, total: usize) -> Edge {
        let supports = if self.is_trivial { Vec::new() } else { vec![percentage(self.trees, total)] };
        Edge { length: (self.lengths > 0).then(|| self.length_sum / self.lengths as f64), supports }
    }
}

fn summarise<T: Borrow<Tree> + Sync>(trees: &[T], rule: ConsensusRule, rooted: bool, cx: &Context) -> Result<Tree> {
    let Some(first) = trees.first() else { bail!("the list of trees is empty") };
    let taxa = first.borrow().taxa();
    let total = trees.len();
    let splitter = Splitter::new(taxa, rooted);
    let (tallies, orders) = count_splits(trees, &splitter, cx)?;
    let least = match rule {
        ConsensusRule::Majority => total / 2 + 1,
        ConsensusRule::Strict => total,
        ConsensusRule::Greedy => 1,
    };
    let mut hierarchy = Hierarchy::new(taxa.len(), total);
    for tally in tallies.iter().filter(|tally| tally.is_trivial) {
        let position = if tally.side.len() == 1 { tally.side.start } else { 0 };
        hierarchy.edges[orders[tally.source][position] as usize] = tally.edge(total);
    }
    let inner = || tallies.iter().filter(|tally| !tally.is_trivial);
    let mut ranked: Vec<&Tally> = inner().filter(|tally| tally.trees >= least).collect();
    ranked.sort_unstable_by_key(|tally| (Reverse(tally.trees), tally.source, tally.side.len(), tally.side.start));
    let noun = if rooted { "clades" } else { "splits" };
    cx.record(|| {
        let distinct = inner().count();
        let enough = ranked.len();
        let trees = counted(total, "tree", "trees");
        Step::new(format!("Distinct {noun} in the {trees}: {distinct}, with {enough} in at least {least} of them."))
            .number("distinct", distinct as f64)
            .number("candidates", enough as f64)
    });
    let most = taxa.len().saturating_sub(if rooted { 2 } else { 3 });
    let progress = cx.progress("building the consensus", ranked.len() as u64);
    let mut kept = 0;
    for tally in ranked {
        if kept == most {
            break;
        }
        progress.advance(1)?;
        let fits = hierarchy.insert(tally, &orders[tally.source], total);
        kept += usize::from(fits);
        cx.record(|| {
            let split = splitter.describe(&orders[tally.source], &tally.side);
            let share = percentage(tally.trees, total);
            let fate = if fits { "and is kept" } else { "but conflicts with one that is kept" };
            Step::new(format!("{split} is in {} of {total} trees ({}%), {fate}.", tally.trees, rounded(share)))
                .number("trees", tally.trees as f64)
                .number("support", share)
        });
    }
    let tree = hierarchy.finish(taxa, rooted);
    cx.record(|| {
        Step::new(format!("The consensus has {kept} of the {most} {noun} of a fully resolved tree."))
            .number("kept", kept as f64)
            .showing(marked("Consensus", &tree, Vec::new()))
    });
    Ok(tree)
}

/// The splits in the order of their first appearance, and each tree's order of the taxa.
fn count_splits<T: Borrow<Tree> + Sync>(
    trees: &[T],
    splitter: &Splitter,
    cx: &Context,
) -> Result<(Vec<Tally>, Vec<Vec<u32>>)> {
    let mut places = FxHashMap::default();
    let mut tallies = Vec::new();
    let mut orders = Vec::new();
    let gather = |source, splits: Splits| {
        for split in splits.list {
            let place = *places.entry(split.key).or_insert_with(|| {
                let (side, is_trivial) = (split.side, split.is_trivial);
                tallies.push(Tally { source, side, is_trivial, trees: 0, lengths: 0, length_sum: 0.0 });
                tallies.len() - 1
            });
            tallies[place].trees += 1;
            tallies[place].lengths += usize::from(split.length.is_some());
            tallies[place].length_sum += split.length.unwrap_or(0.0);
        }
        orders.push(splits.order);
    };
    splitter.survey((trees, "tree 1"), |tree, numbers| Ok(splitter.splits(tree, numbers)), gather, cx)?;
    Ok((tallies, orders))
}

/// Nested sets of taxa: first the taxa themselves, then the set of all, then those inserted.
struct Hierarchy {
    top: usize,
    parents: Vec<usize>,
    sizes: Vec<usize>,
    edges: Vec<Edge>,
    /// For each source tree and position, the last inserted set that starts there. It lets a large
    /// side be read as a few sets instead of leaf by leaf.
    shortcuts: Vec<Vec<u32>>,
    /// During an insertion: how many taxa of each set are in children that the side covers.
    covered: Vec<usize>,
    whole: Vec<usize>,
}

impl Hierarchy {
    fn new(taxa: usize, trees: usize) -> Self {
        Self {
            top: taxa,
            parents: vec![taxa; taxa + 1],
            sizes: std::iter::repeat_n(1, taxa).chain([taxa]).collect(),
            edges: vec![Edge::default(); taxa + 1],
            shortcuts: vec![Vec::new(); trees],
            covered: vec![0; 2 * taxa + 1],
            whole: Vec::new(),
        }
    }

    /// Adds a side if it is a union of children of one set, which is to say that it conflicts with none.
    fn insert(&mut self, tally: &Tally, order: &[u32], total: usize) -> bool {
        let shortcuts = &mut self.shortcuts[tally.source];
        let mut position = tally.side.start;
        let mut partly_covered = 0;
        self.whole.clear();
        while position < tally.side.end {
            let shortcut =
                shortcuts.get(position).filter(|&&set| position + self.sizes[set as usize] <= tally.side.end);
            let mut set = *shortcut.unwrap_or(&order[position]) as usize;
            position += self.sizes[set];
            loop {
                self.whole.push(set);
                let parent = self.parents[set];
                partly_covered += usize::from(self.covered[parent] == 0);
                self.covered[parent] += self.sizes[set];
                if self.covered[parent] < self.sizes[parent] {
                    break;
                }
                partly_covered -= 1;
                set = parent;
            }
        }
        let fits = partly_covered == 1;
        let new = self.parents.len();
        let outermost = |&set: &usize| fits && self.covered[self.parents[set]] < self.sizes[self.parents[set]];
        let children: Vec<usize> = self.whole.iter().copied().filter(outermost).collect();
        self.whole.iter().for_each(|&set| self.covered[self.parents[set]] = 0);
        if fits {
            self.parents.push(self.parents[children[0]]);
            self.sizes.push(tally.side.len());
            self.edges.push(tally.edge(total));
            children.into_iter().for_each(|child| self.parents[child] = new);
            if shortcuts.is_empty() {
                shortcuts.extend(order);
            }
            shortcuts[tally.side.start] = new as u32;
        }
        fits
    }

    /// Children come in the order of their first taxa.
    fn finish(mut self, taxa: &Taxa, rooted: bool) -> Tree {
        let mut builder = TreeBuilder::with_leaves(taxa);
        (self.top..self.parents.len()).for_each(|_| _ = builder.add_inner());
        let mut is_placed = vec![false; self.parents.len()];
        is_placed[self.top] = true;
        for mut set in 0..taxa.len() {
            while !std::mem::replace(&mut is_placed[set], true) {
                builder.attach(self.parents[set], set, std::mem::take(&mut self.edges[set]));
                set = self.parents[set];
            }
        }
        builder.finish(if taxa.len() == 1 { 0 } else { self.top }, rooted)
    }
}
