//! The corrupted cliques problem, one connected component at a time: no best partition joins two.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::graphs::components;
use super::{Cliques, annealing, count_edits, edits_part, exact};
use crate::algo::clustering::common::members_part;
use crate::context::{Context, Random, Step, memory};
use crate::data::{Clustering, Distances, Graph};
use crate::error::Result;
use crate::words::{counted, listed};

/// Why a component's partition is a best one.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    Complete,
    Conflicts,
    Search,
}

struct Solved {
    graph: Graph,
    labels: Vec<usize>,
    edits: usize,
    proof: Option<Proof>,
}

/// Seeks the fewest added and removed edges that leave separate cliques.
///
/// A component of up to 12 vertices is always solved exactly, and one of up to 64 if a fixed amount
/// of search is enough. Otherwise the partition is the best that annealing finds, and a note says so
/// unless a lower bound proves it.
pub fn corrupted_cliques(graph: &Graph, cx: &Context) -> Result<Cliques> {
    let count = graph.taxa().len();
    let components = components(graph);
    memory::require((count as u128).pow(2) / 2, format_args!("editing a graph of {count} vertices"))?;
    let mut places = vec![0; count];
    components
        .iter()
        .flat_map(|members| members.iter().enumerate())
        .for_each(|(place, &vertex)| places[vertex] = place);
    let progress = cx.progress("editing components", if components.len() > 1 { count as u64 } else { 0 });
    let solve_component = |(nth, members): (usize, &Vec<usize>)| {
        let solved = solve(subgraph(graph, members, &places, cx)?, &mut cx.random(nth as u64), cx)?;
        progress.advance(members.len() as u64).map(|()| solved)
    };
    let solved: Vec<Solved> = components.par_iter().enumerate().map(solve_component).collect::<Result<_>>()?;
    let mut labels = vec![0; count];
    for (members, solved) in components.iter().zip(&solved) {
        members.iter().zip(&solved.labels).for_each(|(&vertex, &label)| labels[vertex] = members[label]);
    }
    let edits = solved.iter().map(|solved| solved.edits).sum();
    let unproved: Vec<usize> =
        solved.iter().filter(|solved| solved.proof.is_none()).map(|solved| solved.labels.len()).collect();
    if !unproved.is_empty() {
        let which = format!("{} of {} vertices", counted(unproved.len(), "component", "components"), listed(&unproved));
        cx.note(format!(
            "{edits} edits are the fewest found, but not proved least: {which} had to be left to annealing"
        ));
    }
    solved.into_iter().for_each(|solved| cx.record(|| step(solved)));
    Ok(Cliques {
        clustering: Clustering::from_labels(graph.taxa().clone(), &labels),
        edits,
        is_optimal: unproved.is_empty(),
    })
}

/// A component on its own. `places` has each vertex's position in its component.
fn subgraph(graph: &Graph, members: &[usize], places: &[usize], cx: &Context) -> Result<Graph> {
    let row = |&vertex: &usize| {
        let mut row = FixedBitSet::with_capacity(members.len());
        graph.neighbors(vertex).ones().for_each(|neighbor| row.insert(places[neighbor]));
        cx.check().map(|()| row)
    };
    Ok(Graph::from_neighbors(graph.taxa().select(members), members.iter().map(row).collect::<Result<_>>()?))
}

fn solve(graph: Graph, random: &mut Random, cx: &Context) -> Result<Solved> {
    let count = graph.taxa().len();
    let edges = graph.edge_count();
    let (labels, proof) = if edges == Distances::pairs(count) {
        (vec![0; count], Some(Proof::Complete))
    } else {
        partition(&graph, random, cx)?
    };
    let labels = Clustering::from_labels(graph.taxa().clone(), &labels).labels().to_vec();
    Ok(Solved { edits: count_edits(&graph, edges, &labels), graph, labels, proof })
}

fn partition(graph: &Graph, random: &mut Random, cx: &Context) -> Result<(Vec<usize>, Option<Proof>)> {
    let quick = annealing::descend(graph, random, cx)?;
    if exact::has_a_conflict_for_each_edit(graph, &quick, cx)? {
        return Ok((quick, Some(Proof::Conflicts)));
    }
    let good = annealing::anneal(graph, quick, random, cx)?;
    if exact::has_a_conflict_for_each_edit(graph, &good, cx)? {
        return Ok((good, Some(Proof::Conflicts)));
    }
    Ok(exact::branch_and_bound(graph, &good, cx)?.map_or((good, None), |best| (best, Some(Proof::Search))))
}

fn step(solved: Solved) -> Step {
    let count = solved.labels.len();
    let edits = counted(solved.edits, "edit", "edits");
    let cliques = solved.labels.iter().max().map_or(0, |last| last + 1);
    let made = format!("becomes {} with {edits}", counted(cliques, "clique", "cliques"));
    let outcome = match solved.proof {
        Some(Proof::Complete) => "is a clique already".to_owned(),
        Some(Proof::Conflicts) => format!("{made}; no fewer will do, as each mends a separate open triangle"),
        Some(Proof::Search) => format!("{made}; branch and bound shows that none needs fewer"),
        None => format!("{made}, the fewest that annealing found"),
    };
    let text = format!(
        "The component of {} ({}) {outcome}.",
        solved.graph.taxa().name(0),
        counted(count, "vertex", "vertices")
    );
    let solved = Arc::new(solved);
    Step::new(text).number("vertices", count as f64).number("edits", solved.edits as f64).showing(move || {
        let members = members_part("Cliques", solved.graph.taxa(), &solved.labels);
        vec![edits_part(solved.graph.clone(), solved.labels.clone()), members]
    })
}
