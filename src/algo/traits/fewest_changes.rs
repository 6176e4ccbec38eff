//! The most parsimonious states of an unordered trait (Hartigan 1973), for any number of states.

use crate::context::Context;
use crate::data::Tree;
use crate::error::Result;

pub(super) struct Reconstruction {
    pub(super) score: usize,
    /// One best history: a node keeps its parent's state where that is as good as any.
    pub(super) chosen: Vec<usize>,
    /// For each node and state, whether some best history has it.
    pub(super) is_possible: Vec<bool>,
}

pub(super) fn reconstruct(
    tree: &Tree,
    observed: &[Option<usize>],
    states: usize,
    cx: &Context,
) -> Result<Reconstruction> {
    // What each state costs below a node, beyond the cheapest.
    let mut extra = vec![0_usize; observed.len() * states];
    let mut score = 0;
    for node in tree.nodes().rev() {
        cx.check()?;
        let (above, rest) = extra.split_at_mut(node * states);
        let own = &mut rest[..states];
        if let Some(seen) = observed[node] {
            own.iter_mut().enumerate().for_each(|(state, cost)| *cost = if state == seen { 0 } else { 2 });
        }
        let least = own.iter().copied().min().unwrap_or(0);
        own.iter_mut().for_each(|cost| *cost -= least);
        score += least;
        if let Some(parent) = tree.parent(node) {
            above[parent * states..].iter_mut().zip(own).for_each(|(sum, cost)| *sum += (*cost).min(1));
        }
    }
    let mut chosen = vec![0; observed.len()];
    let mut is_possible = vec![false; extra.len()];
    for (node, own) in extra.chunks(states).enumerate() {
        let cheapest = own.iter().position(|&cost| cost == 0).unwrap_or(0);
        let parent = tree.parent(node);
        chosen[node] = parent.map(|parent| chosen[parent]).filter(|&kept| own[kept] <= 1).unwrap_or(cheapest);
        let parent_may = |state: usize| parent.is_some_and(|parent| is_possible[parent * states + state]);
        let may_change = parent.is_none() || (0..states).any(|state| parent_may(state) && own[state] > 0);
        let possible: Vec<bool> =
            (0..states).map(|state| own[state] <= 1 && parent_may(state) || own[state] == 0 && may_change).collect();
        is_possible[node * states..][..states].copy_from_slice(&possible);
    }
    Ok(Reconstruction { score, chosen, is_possible })
}
