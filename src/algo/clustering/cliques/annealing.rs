//! A good partition of any graph: local search, shaken by noise that dies away.

use rand::Rng as _;
use rand::seq::SliceRandom as _;

use super::count_edits;
use crate::context::{Context, Random};
use crate::data::Graph;
use crate::error::Result;

/// The neighbours that the noisy sweeps of one graph may visit in all.
const WORK: usize = 200_000_000;
const MOST_RUNS: usize = 8;
const MOST_SWEEPS: usize = 1000;
const SWEEPS_PER_VERTEX: usize = 8;
/// The most that noise adds to a gain at first, in edits.
const FIRST_NOISE: f64 = 4.0;

/// There are as many labels as vertices, so a vertex that is not alone always finds an unused one.
struct Search<'a> {
    graph: &'a Graph,
    labels: Vec<usize>,
    sizes: Vec<i64>,
    unused: Vec<usize>,
    /// The edges from the vertex or cluster in hand to each cluster in `touched`; otherwise 0.
    edges_to: Vec<i64>,
    touched: Vec<usize>,
}

/// A partition that no move of a vertex and no merge of two clusters improves.
pub(super) fn descend(graph: &Graph, random: &mut Random, cx: &Context) -> Result<Vec<usize>> {
    Search::from_pivots(graph, random).settle(cx)
}

/// The best of `start` and some annealed runs, whose number and length depend on the graph's size alone.
pub(super) fn anneal(graph: &Graph, start: Vec<usize>, random: &mut Random, cx: &Context) -> Result<Vec<usize>> {
    let count = graph.taxa().len();
    let edges = graph.edge_count();
    let affordable = WORK / (2 * edges + count * (count / 64 + 16));
    let runs = (affordable / 100).clamp(1, MOST_RUNS);
    let sweeps = (affordable / runs).min(SWEEPS_PER_VERTEX * count).min(MOST_SWEEPS);
    let mut best = (count_edits(graph, edges, &start), start);
    for _ in 0..runs {
        let mut search = Search::from_pivots(graph, random);
        for left in (1..=sweeps).rev() {
            let noise = FIRST_NOISE * left as f64 / sweeps as f64;
            search.sweep(|| noise * f64::from(random.random::<f32>()), cx)?;
        }
        let labels = search.settle(cx)?;
        let edits = count_edits(graph, edges, &labels);
        if edits < best.0 {
            best = (edits, labels);
        }
    }
    Ok(best.1)
}

impl<'a> Search<'a> {
    /// In random order, each vertex that is still free forms a cluster with its free neighbours.
    fn from_pivots(graph: &'a Graph, random: &mut Random) -> Self {
        let count = graph.taxa().len();
        let mut order = (0..count).collect::<Vec<_>>();
        let mut labels = vec![usize::MAX; count];
        let mut sizes = vec![0; count];
        order.shuffle(random);
        for pivot in order {
            if labels[pivot] != usize::MAX {
                continue;
            }
            for vertex in graph.neighbors(pivot).ones().chain([pivot]) {
                if labels[vertex] == usize::MAX {
                    labels[vertex] = pivot;
                    sizes[pivot] += 1;
                }
            }
        }
        let unused = (0..count).filter(|&label| sizes[label] == 0).collect();
        Self { graph, labels, sizes, unused, edges_to: vec![0; count], touched: Vec::new() }
    }

    fn settle(mut self, cx: &Context) -> Result<Vec<usize>> {
        while self.sweep(|| 0.0, cx)? || self.merge_clusters(cx)? {}
        Ok(self.labels)
    }

    fn forget_edges(&mut self) {
        self.touched.drain(..).for_each(|label| self.edges_to[label] = 0);
    }

    fn count_edges_of(&mut self, vertex: usize) {
        for neighbor in self.graph.neighbors(vertex).ones() {
            let label = self.labels[neighbor];
            if self.edges_to[label] == 0 {
                self.touched.push(label);
            }
            self.edges_to[label] += 1;
        }
    }

    fn relabel(&mut self, vertex: usize, to: usize) {
        let from = std::mem::replace(&mut self.labels[vertex], to);
        self.sizes[from] -= 1;
        self.sizes[to] += 1;
        if self.sizes[from] == 0 {
            self.unused.push(from);
        }
    }

    /// Moves each vertex to where it needs the fewest edits, less noise. Tells whether any moved.
    fn sweep(&mut self, mut noise: impl FnMut() -> f64, cx: &Context) -> Result<bool> {
        let mut has_moved = false;
        for vertex in 0..self.labels.len() {
            self.count_edges_of(vertex);
            let own = self.labels[vertex];
            // The edits that being in a cluster saves over being alone.
            let saving = |label: usize| (2 * self.edges_to[label] - self.sizes[label] + i64::from(label == own)) as f64;
            let mut best = (own, saving(own) + noise());
            let alone = self.unused.last().filter(|_| self.sizes[own] > 1);
            for &label in self.touched.iter().chain(alone).filter(|&&label| label != own) {
                if saving(label) + FIRST_NOISE > best.1 {
                    let saving = saving(label) + noise();
                    best = if saving > best.1 { (label, saving) } else { best };
                }
            }
            if best.0 != own {
                self.unused.pop_if(|label| *label == best.0);
                self.relabel(vertex, best.0);
                has_moved = true;
            }
            self.forget_edges();
            cx.check()?;
        }
        Ok(has_moved)
    }

    /// Merges each cluster into the one that saves most edits, if any does. Tells whether any did.
    fn merge_clusters(&mut self, cx: &Context) -> Result<bool> {
        let mut members = vec![Vec::new(); self.labels.len()];
        let mut has_merged = false;
        self.labels.iter().enumerate().for_each(|(vertex, &label)| members[label].push(vertex));
        for own in 0..members.len() {
            for &vertex in &members[own] {
                self.count_edges_of(vertex);
                cx.check()?;
            }
            let saving = |label: &usize| 2 * self.edges_to[*label] - self.sizes[*label] * self.sizes[own];
            let best = self.touched.iter().copied().filter(|&label| label != own).max_by_key(saving);
            if let Some(label) = best.filter(|label| saving(label) > 0) {
                let moved = std::mem::take(&mut members[own]);
                moved.iter().for_each(|&vertex| self.relabel(vertex, label));
                members[label].extend(moved);
                has_merged = true;
            }
            self.forget_edges();
        }
        Ok(has_merged)
    }
}
