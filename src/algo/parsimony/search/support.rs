//! Bremer support, and the strict consensus of all best trees, which has the branches whose support is above 0.

use std::sync::Arc;

use indexmap::IndexSet;

use super::best_trees::score_text;
use super::options::SearchOptions;
use super::packing::{Packed, Packer, with_matrix};
use super::rivals::find_rivals;
use super::state::SearchContext;
use super::topology::Topology;
use super::trace::drawing;
use super::{Stream, search};
use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::observed::{Changes, ObservedTree};
use crate::algo::parsimony::{Scoring, with_changes};
use crate::algo::split_key::SplitKey;
use crate::algo::tracing::clade_name;
use crate::algo::trees::{collapse_short, collapse_short_clades};
use crate::context::{Context, Step};
use crate::data::{Alignment, NodeId, Tree};
use crate::error::Result;

/// Scores that differ by a smaller share than this are equal but for rounding.
const ROUNDING: f64 = 1e-11;

#[derive(Clone, Debug)]
pub(crate) struct SupportOptions {
    pub(crate) scoring: Scoring,
    /// The searches in a row without a gain after which a branch is done.
    pub(crate) patience: usize,
}

/// How much longer than the best tree the shortest ones are that lack each branch of a tree.
struct Decay {
    best: Arc<Topology>,
    score: f64,
    /// The node below each inner branch, the excess, and the tree that has it.
    branches: Vec<(NodeId, f64, Arc<Topology>)>,
}

struct Study<'a> {
    characters: &'a Characters<'a>,
    packed: Packed,
    leaves: usize,
    patience: usize,
    cx: &'a Context,
}

impl<'a> Study<'a> {
    fn new(characters: &'a Characters<'a>, options: &SupportOptions, cx: &'a Context) -> Result<Self> {
        let leaves = characters.taxa() + usize::from(characters.is_directed());
        Ok(Self { characters, packed: Packer::new(characters, cx)?.pack()?, leaves, patience: options.patience, cx })
    }

    fn rows_of(&self, tree: &Tree) -> Result<Vec<usize>> {
        self.cx.muted().pair_taxa((tree.taxa(), "the tree"), (self.characters.alignment.taxa(), "the alignment"))
    }

    fn topologies(&self, binary: &[Tree]) -> Result<Vec<Topology>> {
        let root = self.characters.is_directed().then_some(self.characters.taxa());
        let mut random = Stream::Start.random(self.cx, 0);
        binary
            .iter()
            .map(|tree| Ok(Topology::from_tree(tree, self.leaves, &self.rows_of(tree)?, root, &mut random)))
            .collect()
    }

    fn decay(&self, tree: &Tree, starts: &[Topology]) -> Result<Decay> {
        let rows = self.rows_of(tree)?;
        let all: SplitKey = (0..self.leaves).map(SplitKey::of_taxon).sum();
        let mut splits = IndexSet::new();
        let mut places = Vec::new();
        for node in tree.nodes().filter(|&node| (2..self.leaves - 1).contains(&tree.taxa_below(node).len())) {
            let below = &rows[tree.taxa_below(node)];
            let side: SplitKey = below.iter().copied().map(SplitKey::of_taxon).sum();
            places.push((node, splits.insert_full(if below.contains(&0) { all - side } else { side }).0));
        }
        let splits: Vec<SplitKey> = splits.into_iter().collect();
        let rivals = with_matrix!(&self.packed, |matrix| find_rivals(matrix, starts, &splits, self.patience, self.cx))?;
        let context = SearchContext { cx: self.cx, characters: self.characters };
        let mut best = (context.exact_score(&rivals.best.1)?, rivals.best.1);
        let mut branches = Vec::new();
        for (node, place) in places {
            let Some((_, rival)) = &rivals.lacking[place] else { continue };
            let score = context.exact_score(rival)?;
            if score < best.0 * (1.0 - ROUNDING) {
                best = (score, rival.clone());
            }
            branches.push((node, score, rival.clone()));
        }
        for (_, score, _) in &mut branches {
            *score = if *score > best.0 * (1.0 + ROUNDING) { without_noise(*score - best.0) } else { 0.0 };
        }
        Ok(Decay { best: best.1, score: best.0, branches })
    }

    /// `outcome` ends the sentence on a branch, given its support.
    fn record(&self, tree: &Tree, decay: &Decay, outcome: impl Fn(f64) -> String) {
        let taxa = self.characters.alignment.taxa();
        let shown = |title: &'static str, topology: &Arc<Topology>| {
            let topology = topology.clone();
            let taxa = taxa.clone();
            move || vec![drawing(title, &topology, None, &taxa)]
        };
        self.cx.record(|| {
            let step = Step::new(format!("The best tree found scores {}.", score_text(decay.score)));
            step.number("score", decay.score).showing(shown("A best tree", &decay.best))
        });
        for (node, excess, rival) in &decay.branches {
            self.cx.record(|| {
                let clade = clade_name(tree, *node);
                let score = score_text(decay.score + excess);
                Step::new(format!(
                    "The best tree found without the group {clade} scores {score}, {}.",
                    outcome(*excess)
                ))
                .number("support", *excess)
                .showing(shown("The tree without it", rival))
            });
        }
    }
}

/// A support is written in full, so the last digits of a difference are rounded away.
fn without_noise(difference: f64) -> f64 {
    format!("{difference:.10e}").parse().unwrap_or(difference)
}

fn best_trees(start: &Tree, alignment: &Alignment, options: &SupportOptions, cx: &Context) -> Result<(Vec<Tree>, f64)> {
    cx.pair_taxa((start.taxa(), "the tree"), (alignment.taxa(), "the alignment"))?;
    let options = SearchOptions { scoring: options.scoring.clone(), start: Some(start.clone()), ..Default::default() };
    let found = search(alignment, &options, &cx.muted())?;
    cx.check().map(|()| (found.trees, found.score))
}

/// The tree with each inner branch's Bremer support after the supports that it has, and the best score found.
pub(crate) fn bremer(
    tree: &Tree,
    alignment: &Alignment,
    options: &SupportOptions,
    cx: &Context,
) -> Result<(Tree, f64)> {
    let characters = Characters::new(alignment, &options.scoring, cx)?;
    let (best, score) = best_trees(tree, alignment, options, cx)?;
    let study = Study::new(&characters, options, cx)?;
    if study.leaves <= 3 {
        return Ok((tree.clone(), score));
    }
    let observed = ObservedTree::new(tree, &characters, cx)?;
    observed.note_assumed_root(cx);
    let decay = study.decay(tree, &study.topologies(&best)?)?;
    study.record(tree, &decay, |support| format!("so its support is {}", score_text(support)));
    // A consensus is longer than the trees that it sums up.
    let is_binary = tree.nodes().skip(1).all(|node| tree.children(node).count() <= 2)
        && tree.children(Tree::ROOT).count() <= 3 - usize::from(characters.is_directed());
    let own = observed.history(Changes::Early, false, cx)?.score;
    if is_binary && own > decay.score * (1.0 + ROUNDING) {
        cx.warn(format!(
            "the tree scores {}, but the best one found {}; a branch that a best tree lacks has support 0",
            score_text(own),
            score_text(decay.score)
        ));
    }
    let mut supported = tree.clone();
    for &(node, excess, _) in &decay.branches {
        supported.set_supports(node, &[tree.supports(node), &[excess]].concat());
    }
    Ok((supported, decay.score))
}

/// The branches that all best trees have, with the lengths that they have in one of them, and those trees' score.
/// The search for them begins at `start`.
pub(crate) fn strict_consensus(
    start: &Tree,
    alignment: &Alignment,
    options: &SupportOptions,
    cx: &Context,
) -> Result<(Tree, f64)> {
    let characters = Characters::new(alignment, &options.scoring, cx)?;
    let (best, mut score) = best_trees(start, alignment, options, cx)?;
    let study = Study::new(&characters, options, cx)?;
    let mut tree = best[0].clone();
    if study.leaves <= 3 {
        return Ok((tree, score));
    }
    let mut decay = study.decay(&tree, &study.topologies(&best)?)?;
    while decay.score < score * (1.0 - ROUNDING) {
        score = decay.score;
        tree = with_changes(&decay.best.to_tree(alignment.taxa()).0, &characters, cx)?;
        decay = study.decay(&tree, &[Topology::clone(&decay.best)])?;
    }
    study.record(&tree, &decay, |excess| if excess > 0.0 { "so it is kept" } else { "so it is collapsed" }.to_owned());
    // A branch without a change is among these, since an interchange across it costs nothing.
    Ok((without_unsupported(tree, &decay), score))
}

fn without_unsupported(mut tree: Tree, decay: &Decay) -> Tree {
    for &(node, excess, _) in &decay.branches {
        // A supported branch whose changes are free has length 0 too, and stays only without a length.
        let length = if excess == 0.0 { Some(0.0) } else { tree.length(node).filter(|&length| length > 0.0) };
        tree.set_length(node, length);
    }
    let mut tree = if tree.is_rooted() { collapse_short_clades(&tree, 0.0) } else { collapse_short(&tree, 0.0) };
    for node in tree.nodes().skip(1) {
        tree.set_length(node, tree.length(node).or(Some(0.0)));
    }
    tree
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::algo::parsimony::testing::{any_problem, close, every_tree, naive_score, shape, side};
    use crate::testing::{cases, context};

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn supports_and_the_consensus_agree_with_all_trees((alignment, scoring) in any_problem(4..7, 0..14), pick in 0..1000_usize) {
            let cx = context();
            let is_rooted = Characters::new(&alignment, &scoring, &cx).unwrap().is_directed();
            let trees = every_tree(alignment.taxa(), is_rooted);
            let scored: Vec<_> = trees.iter().map(|tree| (shape(tree), naive_score(tree, &alignment, &scoring))).collect();
            let least = scored.iter().map(|(_, score)| *score).fold(f64::INFINITY, f64::min);
            let best = || scored.iter().filter(|(_, score)| close(*score, least)).map(|(splits, _)| splits.clone());
            let options = SupportOptions { scoring, patience: 4 };

            let (consensus, score) = strict_consensus(&trees[pick % trees.len()], &alignment, &options, &cx).unwrap();
            let shared: BTreeSet<_> = best().reduce(|shared, splits| &shared & &splits).unwrap();
            prop_assert!(close(score, least));
            prop_assert_eq!(shape(&consensus), shared);

            let first = scored.iter().position(|(_, score)| close(*score, least)).unwrap();
            for tree in [&trees[first], &trees[pick % trees.len()]] {
                let (supported, _) = bremer(tree, &alignment, &options, &cx).unwrap();
                for node in tree.nodes().skip(1).filter(|&node| !tree.is_leaf(node)) {
                    let split = side(tree, node);
                    let lacking = scored.iter().filter(|(splits, _)| !splits.contains(&split));
                    let shortest = lacking.map(|(_, score)| *score).fold(f64::INFINITY, f64::min);
                    prop_assert!(close(supported.supports(node)[0], shortest - least));
                }
            }
        }
    }
}
