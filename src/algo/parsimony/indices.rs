//! How well sites fit a tree, measured against the best and the worst tree for each.

use std::collections::HashMap;

use super::characters::{Characters, Scoring, fewest_states, members};
use super::observed::{Changes, ObservedTree};
use crate::context::Context;
use crate::data::{Alignment, StateSet, Tree};
use crate::error::Result;
use crate::named::named_enum;

/// With s the score, m the least score that each site could have, and g the score on a star.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Indices {
    /// m / s, unless s is 0.
    pub consistency: Option<f64>,
    /// (g − s) / (g − m), unless no site is informative.
    pub retention: Option<f64>,
}

impl Indices {
    fn new(least: f64, score: f64, most: f64) -> Self {
        const ROUNDING: f64 = 1e-12;
        let retention = (most - least > ROUNDING * most).then(|| ((most - score) / (most - least)).clamp(0.0, 1.0));
        Self { consistency: (score > 0.0).then(|| least / score), retention }
    }
}

named_enum! {
    /// A measure of how well a site fits a tree.
    #[derive(Default)]
    pub enum FitIndex {
        /// The consistency index.
        #[default]
        Consistency = "ci",
        /// The retention index.
        Retention = "ri",
        /// Their product, the rescaled consistency index.
        Rescaled = "rc",
    }
}

/// Each site's score on its best tree and on a star.
pub(super) struct Extremes {
    least: Vec<f64>,
    most: Vec<f64>,
}

impl Extremes {
    pub(super) fn new(characters: &Characters, cx: &Context) -> Result<Self> {
        let chained = characters.chained_costs();
        let mut known: HashMap<Vec<StateSet>, f64> = HashMap::new();
        let mut least = Vec::new();
        let mut most = Vec::new();
        for site in 0..characters.sites() {
            cx.check()?;
            let tally = characters.tally(site);
            let star = |state| tally.iter().map(|&(set, count)| count as f64 * characters.cost_into(state, set)).sum();
            most.push((0..characters.states()).map(star).fold(f64::INFINITY, f64::min));
            let sets = tally.iter().map(|&(set, _)| set);
            if characters.costs.is_none() {
                least.push((fewest_states(sets) - 1) as f64);
                continue;
            }
            // Whatever reaches a set also reaches those that contain it.
            let is_needed = |&set: &StateSet| !sets.clone().any(|other| other != set && other & set == other);
            let mut needed: Vec<StateSet> = sets.clone().filter(is_needed).collect();
            needed.sort_unstable();
            least.push(*known.entry(needed).or_insert_with_key(|sets| cheapest_connection(sets, &chained)));
        }
        Ok(Self { least, most })
    }

    /// The indices of all sites together.
    pub(super) fn indices(&self, characters: &Characters, scores: &[f64]) -> Indices {
        let least = self.least.iter().zip(scores).map(|(least, &score)| least.min(score));
        let score = scores.iter().copied();
        let most = self.most.iter().copied();
        Indices::new(characters.weighted_sum(least), characters.weighted_sum(score), characters.weighted_sum(most))
    }
}

/// The cost of the cheapest tree of changes that reaches each of the sets: by Dreyfus and Wagner's
/// recurrence for a few sets, and for more by joining the nearest one each time, which may cost more.
fn cheapest_connection(sets: &[StateSet], costs: &[f64]) -> f64 {
    const MOST_SOLVED_EXACTLY: usize = 8;
    let states = costs.len().isqrt();
    let least = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::INFINITY, f64::min);
    if sets.len() > MOST_SOLVED_EXACTLY {
        let grown_from = |root: usize| {
            let mut reached: StateSet = 1 << root;
            let mut total: f64 = 0.0;
            loop {
                let wanted = sets.iter().filter(|&set| set & reached == 0).fold(0, |all, set| all | set);
                let ways =
                    members(reached).flat_map(|from| members(wanted).map(move |to| (costs[from * states + to], to)));
                let Some((cost, to)) = ways.min_by(|a, b| a.0.total_cmp(&b.0)) else { return total };
                (reached, total) = (reached | 1 << to, total + cost);
            }
        };
        return least(&mut (0..states).map(grown_from));
    }
    // For each subset of the sets, the cost of reaching them from each state.
    let mut from_state = vec![vec![0.0; states]];
    for subset in 1usize..1 << sets.len() {
        let branching = |state: usize| {
            if subset.is_power_of_two() {
                return if sets[subset.ilog2() as usize] >> state & 1 == 1 { 0.0 } else { f64::INFINITY };
            }
            let parts = std::iter::successors(Some(subset), |part| Some((part - 1) & subset).filter(|&part| part > 0));
            least(&mut parts.skip(1).map(|part| from_state[part][state] + from_state[subset ^ part][state]))
        };
        let branching: Vec<f64> = (0..states).map(branching).collect();
        let via_any = |row: &[f64]| least(&mut row.iter().zip(&branching).map(|(change, rest)| change + rest));
        from_state.push(costs.chunks(states).map(via_any).collect());
    }
    least(&mut from_state.pop().into_iter().flatten())
}

/// The indices of each site on a tree.
pub(crate) fn site_indices(
    tree: &Tree,
    alignment: &Alignment,
    scoring: &Scoring,
    cx: &Context,
) -> Result<Vec<Indices>> {
    let characters = Characters::new(alignment, scoring, cx)?;
    let scores = ObservedTree::new(tree, &characters, cx)?.history(Changes::Early, false, cx)?.site_scores;
    let Extremes { least, most } = Extremes::new(&characters, cx)?;
    Ok((0..scores.len()).map(|site| Indices::new(least[site].min(scores[site]), scores[site], most[site])).collect())
}

/// A weight from 0 to 1 for each site, for successive weighting: its index on the tree, or 1 where that
/// is undefined. The weights in `scoring` play no part.
pub fn reweight(
    tree: &Tree,
    alignment: &Alignment,
    index: FitIndex,
    scoring: &Scoring,
    cx: &Context,
) -> Result<Vec<f64>> {
    let weight = |indices: Indices| {
        let consistency = indices.consistency.unwrap_or(1.0);
        let retention = indices.retention.unwrap_or(1.0);
        match index {
            FitIndex::Consistency => consistency,
            FitIndex::Retention => retention,
            FitIndex::Rescaled => consistency * retention,
        }
    };
    Ok(site_indices(tree, alignment, scoring, cx)?.into_iter().map(weight).collect())
}
