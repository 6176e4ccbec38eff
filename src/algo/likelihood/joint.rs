//! The most probable states of all inner nodes together (Pupko, Pe'er, Shamir and Graur 2000).
//!
//! The dynamic program is exact for one rate. With several, it runs for each, and of those
//! reconstructions the one that is most probable over all rates is taken.

use rayon::prelude::*;

use super::embedding::Embedding;
use super::patterns::Patterns;
use super::process::Process;
use crate::context::{Context, memory};
use crate::data::{NodeId, Tree};
use crate::error::Result;

/// One rate: the logarithm of its chance, and for each node those of the changes on the branch above it.
/// A leaf's columns are the codes of the patterns, and an inner node's the states.
struct Rate {
    chance: f64,
    changes: Vec<Vec<f64>>,
}

struct Problem<'a> {
    tree: &'a Tree,
    rows: &'a [usize],
    patterns: &'a Patterns,
    /// Their logarithms.
    frequencies: Vec<f64>,
    rates: Vec<Rate>,
}

/// For each inner node in preorder, the state at each pattern.
pub(super) fn states(
    tree: &Tree,
    rows: &[usize],
    embedding: &Embedding,
    process: &Process,
    patterns: &Patterns,
    cx: &Context,
) -> Result<Vec<Vec<u8>>> {
    let states = process.eigen.states();
    let mut rates: Vec<(f64, f64)> =
        process.categories.iter().map(|category| (category.rate, category.chance)).collect();
    rates.extend((process.invariant_share > 0.0).then_some((0.0, process.invariant_share)));
    let cells = rates.len() * tree.nodes().len() * states * states.max(patterns.sets.len());
    memory::require(cells as u128 * 8, "the tables of transitions")?;
    let changes = |node: NodeId, rate: f64| {
        cx.check()?;
        let chances = process.eigen.transitions(rate * embedding.topology.length(embedding.half_edges[node]));
        if !tree.is_leaf(node) {
            return Ok(chances.iter().map(|chance| chance.ln()).collect());
        }
        let into = |row: &[f64], set: u32| {
            (0..states).filter(|state| set >> state & 1 == 1).map(|state| row[state]).sum::<f64>()
        };
        Ok(chances.chunks(states).flat_map(|row| patterns.sets.iter().map(move |&set| into(row, set).ln())).collect())
    };
    let rate = |(rate, chance): (f64, f64)| {
        Ok(Rate { chance: chance.ln(), changes: tree.nodes().map(|node| changes(node, rate)).collect::<Result<_>>()? })
    };
    let frequencies = process.eigen.frequencies.iter().map(|share| share.ln()).collect();
    let problem =
        Problem { tree, rows, patterns, frequencies, rates: rates.into_iter().map(rate).collect::<Result<_>>()? };
    let progress = cx.progress("reconstructing ancestors jointly", patterns.len() as u64);
    let columns: Vec<Vec<u8>> = (0..patterns.len())
        .into_par_iter()
        .map(|pattern| progress.advance(1).map(|()| problem.best(pattern)))
        .collect::<Result<_>>()?;
    let inner = tree.nodes().filter(|&node| !tree.is_leaf(node));
    Ok(inner.map(|node| columns.iter().map(|column| column[node]).collect()).collect())
}

impl Problem<'_> {
    /// A state for each inner node, and the code of each leaf.
    fn best(&self, pattern: usize) -> Vec<u8> {
        let mut candidates: Vec<Vec<u8>> = self.rates.iter().map(|rate| self.best_at(rate, pattern)).collect();
        let chances: Vec<f64> = candidates.iter().map(|columns| self.chance_of(columns)).collect();
        candidates.swap_remove(likeliest(&chances).into())
    }

    fn best_at(&self, rate: &Rate, pattern: usize) -> Vec<u8> {
        let tree = self.tree;
        let states = self.frequencies.len();
        // For each node and state: the best logarithm of all below it, and its best state under a parent in that one.
        let mut below = vec![0.0; tree.nodes().len() * states];
        let mut choices = vec![0; tree.nodes().len() * states];
        let mut options = vec![0.0; states];
        below[..states].copy_from_slice(&self.frequencies);
        for (node, parent) in tree.nodes().rev().filter_map(|node| Some((node, tree.parent(node)?))) {
            let columns = rate.changes[node].len() / states;
            for (above, row) in rate.changes[node].chunks(columns).enumerate() {
                let (choice, best) = if let Some(taxon) = tree.taxon(node) {
                    let code = self.patterns.code(self.rows[taxon], pattern);
                    (code, row[usize::from(code)])
                } else {
                    (0..states).for_each(|state| options[state] = row[state] + below[node * states + state]);
                    let state = likeliest(&options);
                    (state, options[usize::from(state)])
                };
                choices[node * states + above] = choice;
                below[parent * states + above] += best;
            }
        }
        let mut chosen = vec![likeliest(&below[..states])];
        for (node, parent) in tree.nodes().filter_map(|node| Some((node, tree.parent(node)?))) {
            chosen.push(choices[node * states + usize::from(chosen[parent])]);
        }
        chosen
    }

    /// The logarithm of a reconstruction's chance, over all rates.
    fn chance_of(&self, chosen: &[u8]) -> f64 {
        let at_rate = |rate: &Rate| {
            let on_branch = |node: NodeId| {
                let above = chosen[self.tree.parent(node)?];
                let columns = rate.changes[node].len() / self.frequencies.len();
                Some(rate.changes[node][usize::from(above) * columns + usize::from(chosen[node])])
            };
            rate.chance + self.tree.nodes().filter_map(on_branch).sum::<f64>()
        };
        let each: Vec<f64> = self.rates.iter().map(at_rate).collect();
        let top = each.iter().copied().fold(f64::MIN, f64::max);
        self.frequencies[usize::from(chosen[Tree::ROOT])]
            + top
            + each.iter().map(|chance| (chance - top).exp()).sum::<f64>().ln()
    }
}

/// The first position of a value that no other exceeds by more than rounding.
pub(super) fn likeliest(values: &[f64]) -> u8 {
    let best = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    values.iter().position(|&value| value >= best - 1e-11).unwrap_or(0) as u8
}
