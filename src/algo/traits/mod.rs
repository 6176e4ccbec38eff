//! The states of a discrete trait, such as a country, at the inner nodes of a tree.
//!
//! Every change is as likely as every other, so a branch costs time in proportion to the number of states, and there
//! may be hundreds of them.

mod equal_rates;
mod fewest_changes;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::tracing::{MOST_LEAVES_WITH_ALL_MOVES, clade_name};
use crate::context::{Context, Part, Sketch, Step, memory};
use crate::data::{NodeId, Tree};
use crate::error::{Result, bail};
use crate::named::named_enum;
use crate::words::{counted, listed, rounded, significant};

named_enum! {
    pub(crate) enum TraitMethod {
        Likelihood = "likelihood",
        Parsimony = "parsimony",
    }
}

pub(crate) enum Evidence {
    Likelihood { rate: f64, loglik: f64 },
    Parsimony { score: usize },
}

pub(crate) struct History {
    pub(crate) states: Vec<String>,
    /// The state of each node.
    pub(crate) chosen: Vec<usize>,
    /// For each node and state: its probability, or under parsimony 1 if some best history has it and else 0.
    pub(crate) weights: Vec<f64>,
    pub(crate) evidence: Evidence,
}

impl History {
    pub(crate) fn weights_at(&self, node: NodeId) -> &[f64] {
        &self.weights[node * self.states.len()..][..self.states.len()]
    }

    /// How many branches lead from each state to each other, the commonest first.
    pub(crate) fn changes(&self, tree: &Tree) -> Vec<([usize; 2], usize)> {
        let mut counts = IndexMap::<[usize; 2], usize>::new();
        let ends = tree.nodes().filter_map(|node| Some([self.chosen[tree.parent(node)?], self.chosen[node]]));
        ends.filter(|[from, to]| from != to).for_each(|change| *counts.entry(change).or_default() += 1);
        counts.sorted_by(|_, a, _, b| b.cmp(a)).collect()
    }

    /// The states that a node may well have.
    pub(crate) fn phrase(&self, node: NodeId) -> String {
        let mut likely: Vec<(&String, f64)> = self
            .states
            .iter()
            .zip(self.weights_at(node).iter().copied())
            .filter(|(_, weight)| *weight >= 0.005)
            .collect();
        likely.sort_by(|a, b| b.1.total_cmp(&a.1));
        match self.evidence {
            Evidence::Likelihood { .. } => {
                listed(likely.iter().map(|(state, chance)| format!("{state} {}", significant(*chance, 2))))
            }
            Evidence::Parsimony { .. } => {
                likely.iter().map(|(state, _)| state.as_str()).collect::<Vec<_>>().join(" or ")
            }
        }
    }
}

/// `cells` has the state of each of the tree's taxa, where it is known.
pub(crate) fn reconstruct(tree: &Tree, cells: &[Option<String>], method: TraitMethod, cx: &Context) -> Result<History> {
    let mut states: IndexSet<&String> = cells.iter().flatten().collect();
    states.sort_unstable();
    if states.is_empty() {
        bail!("no leaf has a state in this column");
    }
    let (count, nodes) = (states.len(), tree.nodes().len());
    memory::require(32 * nodes as u128 * count as u128, format_args!("a history of {count} states"))?;
    let observed: Vec<Option<usize>> =
        tree.nodes().map(|node| states.get_index_of(&cells[tree.taxon(node)?].as_ref()?)).collect();
    cx.record(|| {
        let unknown =
            counted(cells.iter().filter(|cell| cell.is_none()).count(), "leaf has none and", "leaves have none and");
        Step::new(format!(
            "The leaves have {}: {}. {unknown} may take any.",
            counted(count, "state", "states"),
            listed(&states)
        ))
    });
    let (chosen, weights, evidence) = match method {
        TraitMethod::Likelihood => {
            let fit = equal_rates::fit(tree, &observed, count, cx)?;
            let likeliest = |chances: &[f64]| {
                (0..count).fold(0, |best, state| if chances[state] > chances[best] + 1e-12 { state } else { best })
            };
            (
                fit.posteriors.chunks(count).map(likeliest).collect(),
                fit.posteriors,
                Evidence::Likelihood { rate: fit.rate, loglik: fit.loglik },
            )
        }
        TraitMethod::Parsimony => {
            let found = fewest_changes::reconstruct(tree, &observed, count, cx)?;
            (
                found.chosen,
                found.is_possible.into_iter().map(f64::from).collect(),
                Evidence::Parsimony { score: found.score },
            )
        }
    };
    let history = History { states: states.into_iter().cloned().collect(), chosen, weights, evidence };
    record(tree, &history, cx);
    Ok(history)
}

fn record(tree: &Tree, history: &History, cx: &Context) {
    if !cx.is_recording() {
        return;
    }
    let labels =
        Arc::new(tree.nodes().map(|node| (node, history.states[history.chosen[node]].clone())).collect::<Vec<_>>());
    let shared = Arc::new(tree.clone());
    let showing = |marks: Vec<NodeId>| {
        let (tree, labels) = (shared.clone(), labels.clone());
        move || {
            let sketch = Sketch { labels: labels.to_vec(), marks: marks.clone(), ..Sketch::new(tree.clone()) };
            vec![Part::Trees { title: "The states".into(), trees: vec![sketch] }]
        }
    };
    cx.record(|| match history.evidence {
        Evidence::Likelihood { rate, loglik } => Step::new(format!(
            "The leaves' states are likeliest at {} changes for each unit of length, where the log-likelihood is {}.",
            rounded(rate),
            rounded(loglik)
        ))
        .number("rate", rate)
        .number("loglik", loglik),
        Evidence::Parsimony { score } => Step::new(format!(
            "From the leaves up, each node takes the states that most of its children allow, which costs {}.",
            counted(score, "change", "changes")
        ))
        .number("score", score as f64),
    });
    let changed: Vec<NodeId> = tree
        .nodes()
        .filter(|&node| tree.parent(node).is_some_and(|parent| history.chosen[parent] != history.chosen[node]))
        .collect();
    let is_shown =
        |&node: &NodeId| !tree.is_leaf(node) && (node == Tree::ROOT || tree.taxa().len() <= MOST_LEAVES_WITH_ALL_MOVES);
    for node in tree.nodes().filter(is_shown) {
        cx.record(|| {
            Step::new(format!(
                "Given all leaves, the ancestor of {} has {}.",
                clade_name(tree, node),
                history.phrase(node)
            ))
            .showing(showing(vec![node]))
        });
    }
    cx.record(|| {
        Step::new(format!("The state changes along {}.", counted(changed.len(), "branch", "branches")))
            .number("changes", changed.len() as f64)
            .showing(showing(changed))
    });
}
