//! The changes that a tree needs at all sites.

use std::ops::Range;

use rayon::prelude::*;

use super::observed::{Changes, Labelling, ObservedTree};
use super::{fitch, sankoff};
use crate::context::{Context, memory};
use crate::data::{NodeId, Tree};
use crate::error::{Result, bail};

/// What labelling all sites gives.
pub(super) struct ChangeHistory {
    pub(super) site_scores: Vec<f64>,
    pub(super) score: f64,
    /// The weighted cost of all changes, which is the score unless the weights are implied.
    pub(super) steps: f64,
    lengths: Vec<f64>,
    /// The symbols of each inner node, if they were asked for.
    pub(super) ancestors: Vec<Vec<u8>>,
}

impl ChangeHistory {
    pub(super) fn with_lengths(&self, tree: &Tree) -> Tree {
        let mut tree = tree.clone();
        tree.nodes().for_each(|node| tree.set_length(node, (node != Tree::ROOT).then_some(self.lengths[node])));
        tree
    }
}

impl ObservedTree<'_> {
    pub(super) fn labelling(&self, range: Range<usize>, changes: Changes) -> Labelling {
        let width = range.len();
        let mut all = match range.clone().any(|site| self.suits_fitch(site)) {
            true => fitch::Sets::new(self, range.clone()).labelling(self.tree, changes),
            false => Labelling { states: vec![0; self.tree.nodes().len() * width], scores: vec![0.0; width] },
        };
        for sites in self.batches(range.clone().filter(|&site| !self.suits_fitch(site))) {
            let some = sankoff::Vectors::new(self, &sites).labelling(self.tree, changes);
            for (at, site) in sites.iter().map(|site| site - range.start).enumerate() {
                all.scores[site] = some.scores[at];
                for node in self.tree.nodes() {
                    all.states[node * width + site] = some.states[node * sites.len() + at];
                }
            }
        }
        all
    }

    /// The sites in small groups of one type, for Sankoff's vectors.
    pub(super) fn batches(&self, sites: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        const SITES: usize = 16;
        let type_at = |&site: &usize| self.characters.type_at(site);
        let mut sites: Vec<usize> = sites.collect();
        sites.sort_by_key(type_at);
        sites.chunk_by(|a, b| type_at(a) == type_at(b)).flat_map(|alike| alike.chunks(SITES)).map(Vec::from).collect()
    }

    pub(super) fn history(&self, changes: Changes, keeps_ancestors: bool, cx: &Context) -> Result<ChangeHistory> {
        const CHUNKS_AT_ONCE: usize = 32;
        let tree = self.tree;
        let characters = self.characters;
        let sites = self.characters.sites();
        let chunk = if (0..sites).any(|site| self.suits_fitch(site)) { 128 } else { 16 };
        let inner: Vec<NodeId> = tree.nodes().filter(|&node| keeps_ancestors && !tree.is_leaf(node)).collect();
        memory::require(inner.len() as u128 * sites as u128, format_args!("the states of {} ancestors", inner.len()))?;
        let mut ancestors: Vec<Vec<u8>> = inner.iter().map(|_| Vec::with_capacity(sites)).collect();
        let mut site_scores = Vec::with_capacity(sites);
        let mut lengths = vec![0.0; tree.nodes().len()];
        let progress = cx.progress("counting changes", sites as u64);
        let label = |&first: &usize| {
            let range = first..sites.min(first + chunk);
            progress.advance(range.len() as u64)?;
            let labelling = self.labelling(range.clone(), changes);
            let lengths = self.lengths(&labelling.states, range);
            Ok((labelling, lengths))
        };
        for firsts in (0..sites).step_by(chunk).collect::<Vec<_>>().chunks(CHUNKS_AT_ONCE) {
            for (Labelling { states, scores }, added) in firsts.par_iter().map(label).collect::<Result<Vec<_>>>()? {
                lengths.iter_mut().zip(added).for_each(|(length, added)| *length += added);
                for (row, node) in ancestors.iter_mut().zip(&inner) {
                    let states = &states[node * scores.len()..][..scores.len()];
                    row.extend(states.iter().map(|&state| characters.symbols[usize::from(state)]));
                }
                site_scores.extend(scores);
            }
        }
        if let Some(site) = site_scores.iter().position(|score| score.is_infinite()) {
            bail!("at site {}, the states of the inner nodes need a change that is forbidden", site + 1);
        }
        Ok(ChangeHistory {
            score: characters.score(&site_scores),
            steps: characters.weighted_sum(site_scores.iter().copied()),
            site_scores,
            lengths,
            ancestors,
        })
    }

    /// The weighted cost of the changes above each node, at some sites.
    fn lengths(&self, states: &[u8], sites: Range<usize>) -> Vec<f64> {
        let characters = self.characters;
        let of = |node: NodeId| &states[node * sites.len()..][..sites.len()];
        let length = |node: NodeId| {
            let pairs = of(self.tree.parent(node).unwrap_or(node)).iter().zip(of(node)).zip(sites.clone());
            let changes = pairs.filter(|((from, to), _)| from != to);
            changes.fold(0.0, |sum, ((&from, &to), site)| {
                sum + characters.weights[site] * characters.costs_at(site).cost(from.into(), to.into())
            })
        };
        self.tree.nodes().map(length).collect()
    }
}
