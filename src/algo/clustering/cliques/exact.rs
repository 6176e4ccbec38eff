//! Two proofs that a partition needs the fewest edits.

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;

use super::edited_pairs;
use crate::context::Context;
use crate::data::Graph;
use crate::error::Result;

/// The most vertices that are searched: the bits of a word.
const MOST_VERTICES: usize = u64::BITS as usize;
/// How often a search may price a vertex in a cluster. Twelve vertices take less without any pruning.
const WORK: usize = 300_000_000;

/// Whether each edit is found a conflict of its own: three vertices with two edges, which any
/// partition must edit. No two of the conflicts share a pair, so none can do with fewer edits.
pub(super) fn has_a_conflict_for_each_edit(graph: &Graph, labels: &[usize], cx: &Context) -> Result<bool> {
    let mut used = vec![FixedBitSet::with_capacity(labels.len()); labels.len()];
    let take = |used: &mut [FixedBitSet], a: usize, b: usize| {
        used[a].insert(b);
        used[b].insert(a);
    };
    for (a, b) in edited_pairs(graph, labels) {
        take(&mut used, a, b);
        cx.check()?;
    }
    for (a, b) in edited_pairs(graph, labels) {
        let (of_a, of_b) = (graph.neighbors(a), graph.neighbors(b));
        let mut thirds = if graph.has_edge(a, b) { of_a ^ of_b } else { of_a & of_b };
        thirds.difference_with(&used[a]);
        thirds.difference_with(&used[b]);
        let Some(third) = thirds.minimum() else { return Ok(false) };
        take(&mut used, a, third);
        take(&mut used, b, third);
        cx.check()?;
    }
    Ok(true)
}

/// Branch and bound over ever longer tails of the vertices; the optimum of each tail bounds the
/// searches after it. A set of vertices is the bits of their places in the order.
struct Search<'a> {
    neighbors: Vec<u64>,
    /// The fewest edits among the vertices from each place on.
    tail_optima: Vec<u32>,
    clusters: Vec<u64>,
    best: (u32, Vec<u64>),
    work_left: usize,
    cx: &'a Context,
}

/// A partition with the fewest edits, unless the search is too long. It is `known` if none is better.
pub(super) fn branch_and_bound(graph: &Graph, known: &[usize], cx: &Context) -> Result<Option<Vec<usize>>> {
    let count = known.len();
    if count > MOST_VERTICES {
        return Ok(None);
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&vertex| Reverse(graph.neighbors(vertex).count_ones(..)));
    let set_of = |is_in: &dyn Fn(usize) -> bool| {
        (0..count).filter(|&place| is_in(order[place])).map(|place| 1 << place).sum::<u64>()
    };
    let neighbors: Vec<u64> = order.iter().map(|&vertex| set_of(&|other| graph.has_edge(vertex, other))).collect();
    let mates: Vec<u64> = order.iter().map(|&vertex| set_of(&|other| known[other] == known[vertex])).collect();
    let mut search = Search {
        neighbors,
        tail_optima: vec![0; count + 1],
        clusters: Vec::new(),
        best: (0, Vec::new()),
        work_left: WORK,
        cx,
    };
    let mut known_edits = 0;
    for first in (0..count).rev() {
        known_edits += ((search.neighbors[first] ^ mates[first]) >> first >> 1).count_ones();
        (search.best, search.clusters) = ((known_edits, mates.clone()), vec![1 << first]);
        search.place(first + 1, 1 << first, 0)?;
        if search.work_left == 0 {
            return Ok(None);
        }
        search.tail_optima[first] = search.best.0;
    }
    let mut labels = vec![0; count];
    for (place, &vertex) in order.iter().enumerate() {
        labels[vertex] = search.best.1.iter().position(|cluster| cluster >> place & 1 == 1).unwrap_or_default();
    }
    Ok(Some(labels))
}

impl Search<'_> {
    /// Tries each cluster, and a new one, for the vertex at `next`. The depth is at most [`MOST_VERTICES`].
    fn place(&mut self, next: usize, placed: u64, edits: u32) -> Result<()> {
        let price = |neighbors: u64, cluster: u64| ((neighbors & placed) ^ cluster).count_ones();
        let mut bound = edits + self.tail_optima[next];
        for &neighbors in &self.neighbors[next..] {
            if bound >= self.best.0 {
                break;
            }
            bound +=
                self.clusters.iter().fold(price(neighbors, 0), |least, &cluster| least.min(price(neighbors, cluster)));
            self.work_left = self.work_left.saturating_sub(self.clusters.len() + 1);
        }
        if bound >= self.best.0 || self.work_left == 0 {
            return Ok(());
        }
        let Some(&neighbors) = self.neighbors.get(next) else {
            self.best = (edits, self.clusters.clone());
            return Ok(());
        };
        self.cx.check()?;
        let cheapest =
            self.clusters.iter().fold(price(neighbors, 0), |least, &cluster| least.min(price(neighbors, cluster)));
        let bit = 1 << next;
        let open = self.clusters.len();
        for choice in 0..=open {
            if choice == open {
                self.clusters.push(0);
            }
            let added = price(neighbors, self.clusters[choice]);
            if bound - cheapest + added + self.tail_optima[next + 1] < self.best.0 + self.tail_optima[next] {
                self.clusters[choice] |= bit;
                self.place(next + 1, placed | bit, edits + added)?;
                self.clusters[choice] &= !bit;
            }
        }
        self.clusters.pop();
        Ok(())
    }
}
