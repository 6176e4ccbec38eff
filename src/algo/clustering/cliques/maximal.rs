//! All maximal cliques, by Bron and Kerbosch's search with a pivot.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use crate::algo::tracing::set_name;
use crate::context::{Context, Step};
use crate::data::Graph;
use crate::error::{Error, Result};

/// The most vertices in all cliques together.
const MOST_LISTED: usize = 10_000_000;

/// The ways to extend a clique.
struct Extensions {
    /// The vertices that are joined to all of it: those not yet tried, and those tried.
    candidates: FixedBitSet,
    tried: FixedBitSet,
    /// The candidates that are no neighbours of the pivot. Every maximal extension has one of them.
    branches: Vec<usize>,
}

impl Extensions {
    fn new(graph: &Graph, candidates: FixedBitSet, tried: FixedBitSet) -> Self {
        let most = candidates.count_ones(..).saturating_sub(1);
        let mut pivot = None;
        for vertex in tried.ones().chain(candidates.ones()) {
            let joined = graph.neighbors(vertex).intersection_count(&candidates);
            pivot = pivot.max(Some((joined, Reverse(vertex))));
            // Without this, each vertex of a large clique would look at all the others.
            if joined >= most {
                break;
            }
        }
        let mut branches: Vec<usize> =
            pivot.iter().flat_map(|&(_, Reverse(pivot))| candidates.difference(graph.neighbors(pivot))).collect();
        branches.reverse();
        Self { candidates, tried, branches }
    }
}

/// The cliques that no vertex can join, each in ascending order, the largest first.
pub(crate) fn maximal_cliques(graph: &Graph, only_largest: bool, cx: &Context) -> Result<Vec<Vec<usize>>> {
    let count = graph.taxa().len();
    let names = |vertices: &[usize]| set_name(vertices.iter().map(|&vertex| graph.taxa().name(vertex)));
    let mut all = FixedBitSet::with_capacity(count);
    all.insert_range(..);
    let mut pending = vec![Extensions::new(graph, all, FixedBitSet::with_capacity(count))];
    let first_branches = pending[0].branches.len();
    let progress = cx.progress("listing cliques", first_branches as u64);
    let mut clique = Vec::new();
    let mut found: Vec<Vec<usize>> = Vec::new();
    let mut listed = 0;
    while let Some(level) = pending.last_mut() {
        let least_wanted = found.last().filter(|_| only_largest).map_or(0, Vec::len);
        let may_suffice = clique.len() + level.candidates.count_ones(..) >= least_wanted;
        let Some(vertex) = level.branches.pop().filter(|_| may_suffice) else {
            pending.pop();
            clique.pop();
            continue;
        };
        progress.advance(u64::from(clique.is_empty()))?;
        let neighbors = graph.neighbors(vertex);
        let next = Extensions::new(graph, &level.candidates & neighbors, &level.tried & neighbors);
        level.candidates.remove(vertex);
        level.tried.insert(vertex);
        clique.push(vertex);
        let is_maximal = next.candidates.is_clear() && next.tried.is_clear();
        cx.record(|| {
            let outcome = match (next.candidates.is_clear(), next.tried.minimum()) {
                (true, None) => "No vertex is joined to all of it, so it is maximal".to_owned(),
                (true, Some(tried)) => format!(
                    "Only tried vertices such as {} could join, so nothing new lies here",
                    graph.taxa().name(tried)
                ),
                (false, _) => format!("It can still take {}", names(&next.candidates.ones().collect::<Vec<_>>())),
            };
            Step::new(format!("The clique is {}. {outcome}.", names(&clique)))
                .number("size", clique.len() as f64)
                .number("maximal", f64::from(is_maximal))
        });
        if is_maximal && clique.len() >= least_wanted {
            if only_largest && clique.len() > least_wanted {
                found.clear();
                listed = 0;
            }
            listed += clique.len();
            found.push(clique.clone());
        }
        if listed > MOST_LISTED {
            return Err(Error::limit(format!("the cliques have more than {MOST_LISTED} members in all"))
                .with_hint("largest=true keeps only the largest, and `corrupted_cliques` divides the graph"));
        }
        pending.push(next);
    }
    found.iter_mut().for_each(|clique| clique.sort_unstable());
    found.sort_unstable_by(|a, b| b.len().cmp(&a.len()).then_with(|| a.cmp(b)));
    Ok(found)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng as _;

    use super::*;
    use crate::data::Taxa;
    use crate::testing::{any_random, cases, context};

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn the_cliques_are_those_among_all_subsets(count in 1..10_usize, tenths in 0..=10_u32, mut random in any_random()) {
            let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
            let graph = Graph::new(Taxa::numbered("v", count), pairs.filter(|_| random.random_ratio(tenths, 10))).unwrap();
            let members = |set: usize| (0..count).filter(move |vertex| set >> vertex & 1 == 1);
            let is_clique = |set: usize| members(set).all(|a| members(set).all(|b| a == b || graph.has_edge(a, b)));
            let is_maximal = |&set: &usize| is_clique(set) && members(!set).all(|other| !is_clique(set | 1 << other));
            let mut wanted: Vec<Vec<usize>> = (1..1 << count).filter(is_maximal).map(|set| members(set).collect()).collect();
            wanted.sort_by_key(|clique| (Reverse(clique.len()), clique.clone()));
            prop_assert_eq!(&maximal_cliques(&graph, false, &context()).unwrap(), &wanted);
            let largest = wanted[0].len();
            wanted.retain(|clique| clique.len() == largest);
            prop_assert_eq!(maximal_cliques(&graph, true, &context()).unwrap(), wanted);
        }
    }
}
