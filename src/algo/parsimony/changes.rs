//! The changes on each branch of a tree, and which of them all best histories share.

use super::characters::Characters;
use super::observed::{Changes, ObservedTree};
use super::sankoff::Vectors;
use super::scoring::Scoring;
use super::sets::members;
use crate::algo::tracing::{clade_name, marked_in};
use crate::context::{Context, Step, memory};
use crate::data::{Alignment, NodeId, StateSet, Tree};
use crate::error::Result;
use crate::words::counted;

/// A change of state on the branch above a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Change {
    pub(crate) node: NodeId,
    pub(crate) site: usize,
    /// The symbols of the two states.
    pub(crate) from: u8,
    pub(crate) to: u8,
    /// Without the site's weight.
    pub(crate) cost: f64,
    /// Whether every most parsimonious history changes the site on this branch.
    pub(crate) is_unambiguous: bool,
}

/// The changes of the history that [`reconstruct`](super::reconstruct) gives, by branch and site, and the tree with
/// their weighted costs as lengths. Sites without weight are left out.
pub(crate) fn list_changes(
    tree: &Tree,
    alignment: &Alignment,
    scoring: &Scoring,
    cx: &Context,
) -> Result<(Tree, Vec<Change>)> {
    let characters = Characters::new(alignment, scoring, cx)?;
    let observed = ObservedTree::new(tree, &characters, cx)?;
    observed.note_assumed_root(cx);
    let history = observed.history(Changes::Early, false, cx)?;
    let changing =
        (0..characters.sites()).filter(|&site| characters.weights[site] > 0.0 && history.site_scores[site] > 0.0);
    let batches = observed.batches(changing);
    let progress = cx.progress("listing changes", batches.len() as u64);
    let mut changes = Vec::new();
    for sites in batches {
        progress.advance(1)?;
        let vectors = Vectors::new(&observed, &sites);
        for (at, &site) in sites.iter().enumerate() {
            let states = observed.labelling(site..site + 1, Changes::Early).states;
            let may_stay = may_stay(tree, &vectors, at);
            for node in tree.nodes().skip(1) {
                let ends = [tree.parent(node).unwrap_or(Tree::ROOT), node].map(|end| usize::from(states[end]));
                if ends[0] != ends[1] {
                    let [from, to] = ends.map(|state| characters.symbols[state]);
                    let cost = characters.costs_at(site).cost(ends[0], ends[1]);
                    changes.push(Change { node, site, from, to, cost, is_unambiguous: !may_stay[node] });
                }
            }
        }
    }
    /// About what a row of the list takes, once it is a value.
    const BYTES_PER_CHANGE: u128 = 1000;
    memory::require(changes.len() as u128 * BYTES_PER_CHANGE, format_args!("a list of {} changes", changes.len()))?;
    changes.sort_by_key(|change| (change.node, change.site));
    record(tree, &changes, cx);
    Ok((history.with_lengths(tree), changes))
}

/// For each node, whether some best history gives it the state of its parent.
fn may_stay(tree: &Tree, vectors: &Vectors, site: usize) -> Vec<bool> {
    let mut possible: Vec<StateSet> = vec![0; tree.nodes().len()];
    let mut may_stay = vec![false; tree.nodes().len()];
    possible[Tree::ROOT] = vectors.best_states(Tree::ROOT, None, site);
    for node in tree.nodes().skip(1) {
        for above in members(possible[tree.parent(node).unwrap_or(Tree::ROOT)]) {
            let best = vectors.best_states(node, Some(above), site);
            possible[node] |= best;
            may_stay[node] |= best >> above & 1 == 1;
        }
    }
    may_stay
}

fn record(tree: &Tree, changes: &[Change], cx: &Context) {
    if !cx.is_recording() {
        return;
    }
    let shared = std::sync::Arc::new(tree.clone());
    for branch in changes.chunk_by(|a, b| a.node == b.node) {
        cx.record(|| {
            let node = branch[0].node;
            let unambiguous = branch.iter().filter(|change| change.is_unambiguous).count();
            let text = format!(
                "The branch to {} has {}, of which every best history has {unambiguous}.",
                clade_name(tree, node),
                counted(branch.len(), "change", "changes")
            );
            Step::new(text).number("changes", branch.len() as f64).showing(marked_in(
                "Tree",
                shared.clone(),
                vec![node],
            ))
        });
    }
}
