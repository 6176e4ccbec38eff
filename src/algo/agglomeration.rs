//! The record of a method that merges two clusters at a time, from which its tree is built and the
//! view of any of its steps is derived.

use std::sync::Arc;

use crate::context::{Cell, Grid, Part, Sketch};
use crate::data::{Distances, Tree, TreeBuilder};

/// The most trees of a forest that a step shows: the latest ones.
const MOST_TREES_SHOWN: usize = 40;

/// Two clusters become one. A cluster goes by the position of its first taxon, so `first < second`,
/// and the new cluster goes by `first`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Merge {
    pub(crate) first: usize,
    pub(crate) second: usize,
    /// The branches from the new node to the two.
    pub(crate) lengths: [f64; 2],
}

/// A matrix and the merges that were made on it.
#[derive(Debug)]
pub(crate) struct MergeLog {
    pub(crate) distances: Distances,
    pub(crate) merges: Vec<Merge>,
    /// What the names of new nodes start with, so that none is a taxon's.
    prefix: String,
}

/// The clusters that are left at some step, and their distances.
pub(crate) struct Stage {
    /// The position that each cluster goes by, ascending.
    pub(crate) clusters: Vec<usize>,
    pub(crate) names: Vec<String>,
    triangle: Vec<f64>,
}

impl MergeLog {
    pub(crate) fn new(distances: Distances, merges: Vec<Merge>) -> Self {
        let is_taken = |prefix: &str| {
            distances
                .taxa()
                .iter()
                .any(|name| name.strip_prefix(prefix).is_some_and(|rest| rest.parse::<usize>().is_ok()))
        };
        let prefix =
            (0..).map(|primes| format!("N{}", "'".repeat(primes))).find(|prefix| !is_taken(prefix)).unwrap_or_default();
        Self { distances, merges, prefix }
    }

    /// The name of the node that a merge makes: N1 for merge 0.
    pub(crate) fn node_name(&self, merge: usize) -> String {
        format!("{}{}", self.prefix, merge + 1)
    }

    /// The names of the two clusters of each merge.
    pub(crate) fn merged_names(&self) -> Vec<[String; 2]> {
        let mut names = self.cluster_names(0);
        let merged = |(step, merge): (usize, &Merge)| {
            [std::mem::replace(&mut names[merge.first], self.node_name(step)), names[merge.second].clone()]
        };
        self.merges.iter().enumerate().map(merged).collect()
    }

    /// The name of the cluster at each position after `done` merges.
    fn cluster_names(&self, done: usize) -> Vec<String> {
        let mut names: Vec<String> = self.distances.taxa().iter().map(str::to_owned).collect();
        self.merges[..done].iter().enumerate().for_each(|(step, merge)| names[merge.first] = self.node_name(step));
        names
    }

    /// The subtrees after `done` merges, and the builder's node for the cluster at each position.
    /// The node of merge `m` is the builder's `taxa + m`.
    pub(crate) fn subtrees(&self, done: usize) -> (TreeBuilder, Vec<Option<usize>>) {
        let mut builder = TreeBuilder::with_leaves(self.distances.taxa());
        let mut tops: Vec<Option<usize>> = (0..self.distances.len()).map(Some).collect();
        for merge in &self.merges[..done] {
            let children = [tops[merge.first], tops[merge.second].take()].into_iter().flatten().zip(merge.lengths);
            tops[merge.first] = Some(builder.join(&children.collect::<Vec<_>>()));
        }
        (builder, tops)
    }

    /// A subtree with its inner nodes named, and its top marked if `marked`.
    pub(crate) fn sketch(&self, builder: &TreeBuilder, top: usize, rooted: bool, marked: bool) -> Sketch {
        let (tree, origins) = builder.finish_with_origins(top, rooted);
        let label = |node: usize| Some((node, self.node_name(origins[node].checked_sub(self.distances.len())?)));
        let labels = tree.nodes().filter_map(label).collect();
        Sketch { tree: Arc::new(tree), labels, marks: if marked { vec![Tree::ROOT] } else { Vec::new() } }
    }

    /// The trees that the first `done` merges have made, the newest first and marked.
    pub(crate) fn forest(&self, done: usize) -> Part {
        let (builder, tops) = self.subtrees(done);
        let mut tops: Vec<usize> = tops.into_iter().flatten().filter(|&top| top >= self.distances.len()).collect();
        tops.sort_unstable_by(|a, b| b.cmp(a));
        let title = match tops.len() {
            0..=MOST_TREES_SHOWN => "Forest so far".to_owned(),
            all => format!("Forest so far: the newest {MOST_TREES_SHOWN} of {all} trees"),
        };
        let trees =
            tops.iter().take(MOST_TREES_SHOWN).map(|&top| self.sketch(&builder, top, true, top == tops[0])).collect();
        Part::Trees { title, trees }
    }

    /// The matrix after `done` merges. `update(merge, other, [to_first, to_second], between)` is the
    /// method's own rule for the distance from the new cluster to the one at position `other`.
    pub(crate) fn stage(&self, done: usize, update: impl Fn(usize, usize, [f64; 2], f64) -> f64) -> Stage {
        let mut triangle = self.distances.triangle().to_vec();
        let mut clusters: Vec<usize> = (0..self.distances.len()).collect();
        for (step, &Merge { first, second, .. }) in self.merges[..done].iter().enumerate() {
            clusters.retain(|&cluster| cluster != second);
            let between = triangle[Distances::index(first, second)];
            for &other in clusters.iter().filter(|&&other| other != first) {
                let cell = Distances::index(first, other);
                triangle[cell] =
                    update(step, other, [triangle[cell], triangle[Distances::index(second, other)]], between);
            }
        }
        let names = self.cluster_names(done);
        Stage { names: clusters.iter().map(|&cluster| names[cluster].clone()).collect(), clusters, triangle }
    }
}

impl Stage {
    /// The distance between two rows of this stage.
    pub(crate) fn get(&self, i: usize, j: usize) -> f64 {
        if i == j { 0.0 } else { self.triangle[Distances::index(self.clusters[i], self.clusters[j])] }
    }

    /// The rows of a merge's two clusters.
    pub(crate) fn rows_of(&self, merge: &Merge) -> (usize, usize) {
        let row = |position| self.clusters.partition_point(|&cluster| cluster < position);
        (row(merge.first), row(merge.second))
    }

    /// A table of `value(i, j)` for each pair of distinct rows, with one pair marked.
    pub(crate) fn table(
        &self,
        title: &str,
        marked: Option<(usize, usize)>,
        value: impl Fn(usize, usize) -> f64 + Send + Sync + 'static,
    ) -> Part {
        let cell = move |i, j| if i == j { Cell::Empty } else { Cell::Number(value(i, j)) };
        let marks = marked.into_iter().flat_map(|(i, j)| [(i, j), (j, i)]);
        Part::Table(Grid::new(title, self.names.clone(), self.names.clone(), cell).marking(marks))
    }

    /// The table of the distances.
    pub(crate) fn matrix(self: &Arc<Self>, marked: Option<(usize, usize)>) -> Part {
        let stage = self.clone();
        self.table("Distances d", marked, move |i, j| stage.get(i, j))
    }
}
