//! Clusters as the cliques of a graph that errors have corrupted.

mod annealing;
mod cast;
mod editing;
mod exact;
mod graphs;
mod maximal;
mod pcc;
#[cfg(test)]
mod tests;

pub use cast::cast;
pub use editing::corrupted_cliques;
use fixedbitset::FixedBitSet;
pub use graphs::{distance_graph, is_clique_graph};
pub(crate) use maximal::maximal_cliques;
pub(crate) use pcc::default_core;
pub use pcc::{PccOptions, pcc};

use crate::context::{Cell, Grid, Part};
use crate::data::{Clustering, Distances, Graph};

/// A partition of a graph's vertices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cliques {
    /// The cliques that the graph is edited into.
    pub clustering: Clustering,
    /// The edges that must be added within clusters, and removed between them.
    pub edits: usize,
    /// Whether it is proved that no partition needs fewer.
    pub is_optimal: bool,
}

impl Cliques {
    fn unproved(graph: &Graph, labels: &[usize]) -> Self {
        let edits = count_edits(graph, graph.edge_count(), labels);
        Self { clustering: Clustering::from_labels(graph.taxa().clone(), labels), edits, is_optimal: edits == 0 }
    }
}

/// The members of each label.
fn member_sets(labels: &[usize]) -> Vec<FixedBitSet> {
    let mut sets = vec![FixedBitSet::with_capacity(labels.len()); labels.iter().max().map_or(0, |last| last + 1)];
    labels.iter().enumerate().for_each(|(vertex, &label)| sets[label].insert(vertex));
    sets
}

/// The edits that turn a graph with so many edges into the cliques of `labels`.
fn count_edits(graph: &Graph, edges: usize, labels: &[usize]) -> usize {
    let sets = member_sets(labels);
    let twice_kept: usize =
        (0..labels.len()).map(|vertex| graph.neighbors(vertex).intersection_count(&sets[labels[vertex]])).sum();
    edges + sets.iter().map(|set| Distances::pairs(set.count_ones(..))).sum::<usize>() - twice_kept
}

/// Each pair that must be edited, the earlier vertex first.
fn edited_pairs<'a>(graph: &'a Graph, labels: &'a [usize]) -> impl Iterator<Item = (usize, usize)> + 'a {
    let sets = member_sets(labels);
    (0..labels.len()).flat_map(move |a| {
        let differing = graph.neighbors(a) ^ &sets[labels[a]];
        differing.into_ones().filter(move |&b| b > a).map(move |b| (a, b))
    })
}

/// The adjacency matrix in the clusters' order, with `+` for an edge to add and `-` for one to remove.
fn edits_part(graph: Graph, labels: Vec<usize>) -> Part {
    const MOST_MARKS: usize = 10_000;
    let mut order: Vec<usize> = (0..labels.len()).collect();
    order.sort_by_key(|&vertex| labels[vertex]);
    let mut places = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &vertex)| places[vertex] = place);
    let both_ways = |(a, b): (usize, usize)| [(places[a], places[b]), (places[b], places[a])];
    let marks: Vec<_> = edited_pairs(&graph, &labels).flat_map(both_ways).take(MOST_MARKS).collect();
    let names: Vec<String> = order.iter().map(|&vertex| graph.taxa().name(vertex).to_owned()).collect();
    let cell = move |row: usize, column: usize| {
        let (a, b) = (order[row], order[column]);
        match (graph.has_edge(a, b), a != b && labels[a] == labels[b]) {
            (false, false) => Cell::Empty,
            (true, true) => Cell::Text("o".to_owned()),
            (false, true) => Cell::Text("+".to_owned()),
            (true, false) => Cell::Text("-".to_owned()),
        }
    };
    Part::Table(Grid::new("Edges kept (o), added (+) and removed (-)", names.clone(), names, cell).marking(marks))
}
