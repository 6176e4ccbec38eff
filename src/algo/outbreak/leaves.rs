//! Which rows each leaf of a search stands for, and the way between its shapes and the user's trees.

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::criterion::Criterion;
use super::genomes::{Genomes, States};
use super::runs::{Run, align};
use super::shape::{HalfEdge, Shape};
use super::summaries::Summary;
use crate::algo::tracing::subtree_name;
use crate::context::Context;
use crate::data::{Edge, Taxa, Tree, TreeBuilder};
use crate::error::{Error, Result};

pub(super) struct Leaves<'a> {
    genomes: &'a Genomes,
    groups: Vec<Vec<usize>>,
}

impl<'a> Leaves<'a> {
    /// Identical rows share a leaf, as far as three remain. The most complete genomes come first, and among those the
    /// closest to the reference, which is the order to add them in.
    pub(super) fn new(genomes: &'a Genomes) -> Self {
        let mut by_row = IndexMap::<&[Run<States>], Vec<usize>, FxBuildHasher>::default();
        genomes.rows.iter().enumerate().for_each(|(taxon, row)| by_row.entry(row).or_default().push(taxon));
        let mut groups: Vec<Vec<usize>> = by_row.into_values().collect();
        while groups.len() < 3 {
            let Some(twin) = groups.iter_mut().find(|group| group.len() > 1).and_then(Vec::pop) else { break };
            groups.push(vec![twin]);
        }
        let columns = genomes.columns.len();
        let mean_runs =
            genomes.rows.iter().flatten().filter(|run| !run.cell.is_unknown()).count() / genomes.rows.len().max(1);
        groups.sort_by_cached_key(|group| {
            // An unknown column may hide a difference.
            let weight = |run: &Run<States>| {
                if run.cell.is_unknown() { 4 * (mean_runs + 1) * run.columns().len() } else { columns }
            };
            genomes.rows[group[0]].iter().map(weight).sum::<usize>()
        });
        Self { genomes, groups }
    }

    /// The taxa of a tree, in its order.
    pub(super) fn one_for_each(genomes: &'a Genomes, tree: &Tree, taxa: &Taxa, cx: &Context) -> Result<Self> {
        let rows = cx.pair_taxa((tree.taxa(), "the tree"), (taxa, "the alignment"))?;
        Ok(Self::of_rows(genomes, rows))
    }

    pub(super) fn of_rows(genomes: &'a Genomes, rows: impl IntoIterator<Item = usize>) -> Self {
        Self { genomes, groups: rows.into_iter().map(|row| vec![row]).collect() }
    }

    pub(super) fn row(&self, leaf: HalfEdge) -> &'a [Run<States>] {
        &self.genomes.rows[self.groups[leaf][0]]
    }

    pub(super) fn summaries<C: Criterion>(&self) -> Vec<Summary<C>> {
        let converted = |run: &Run<States>| Run { start: run.start, end: run.end, cell: C::leaf(run.cell) };
        (0..self.groups.len()).into_par_iter().map(|leaf| self.row(leaf).iter().map(converted).collect()).collect()
    }

    /// A start tree, with one length on all of its branches.
    pub(super) fn shape_of(&self, tree: &Tree, taxa: &Taxa, length: f64, cx: &Context) -> Result<Shape> {
        let lacks_rows = tree.taxa().len() < taxa.len();
        let hinted = |error: Error| {
            if lacks_rows { error.with_hint("`place(t, aln)` adds the rows that a tree lacks") } else { error }
        };
        let rows = cx.pair_taxa((tree.taxa(), "the start tree"), (taxa, "the alignment")).map_err(hinted)?;
        let mut leaf_of_row = vec![None; taxa.len()];
        self.groups.iter().enumerate().for_each(|(leaf, group)| leaf_of_row[group[0]] = Some(leaf));
        let (kept, leaf_of): (Vec<usize>, Vec<usize>) =
            rows.iter().enumerate().filter_map(|(taxon, &row)| Some((taxon, leaf_of_row[row]?))).unzip();
        Ok(Shape::resolving(&tree.select_taxa(&kept), self.groups.len(), |taxon| leaf_of[taxon], length).shape)
    }

    /// The unrooted tree of all rows, without the inner branches whose length is 0. `length` is given the lower end of each.
    pub(super) fn tree(&self, shape: &Shape, taxa: &Taxa, length: impl Fn(HalfEdge) -> f64) -> Tree {
        let mut builder = TreeBuilder::with_leaves(taxa);
        let root = builder.add_inner();
        let [leaf, top] = shape.anchor();
        let subtrees: Vec<HalfEdge> = [leaf].into_iter().chain(shape.children(top).into_iter().flatten()).collect();
        self.copy_subtrees(shape, subtrees, &length, &mut builder, root);
        builder.finish(root, false)
    }

    /// Hangs subtrees from a node, in a builder that began with the alignment's taxa. The genomes that were sampled at a
    /// node come first among its children.
    pub(super) fn copy_subtrees(
        &self,
        shape: &Shape,
        subtrees: Vec<HalfEdge>,
        length: impl Fn(HalfEdge) -> f64,
        builder: &mut TreeBuilder,
        parent: usize,
    ) {
        let mut nodes = vec![(parent, subtrees)];
        while let Some((node, mut waiting)) = nodes.pop() {
            let mut sampled = Vec::new();
            let mut others = Vec::new();
            while let Some(below) = waiting.pop() {
                match (length(below) > 0.0, shape.children(below)) {
                    (true, _) => others.push(below),
                    (false, None) => sampled.push(below),
                    (false, Some(children)) => waiting.extend(children),
                }
            }
            self.sort_fullest_first(&mut sampled);
            sampled
                .iter()
                .flat_map(|&leaf| &self.groups[leaf])
                .for_each(|&row| builder.attach(node, row, Edge::of_length(0.0)));
            others.sort_unstable();
            for below in others {
                let child = match self.groups.get(below).map(Vec::as_slice) {
                    Some(&[row]) => row,
                    _ => builder.add_inner(),
                };
                builder.attach(node, child, Edge::of_length(length(below)));
                match shape.children(below) {
                    Some(children) => nodes.push((child, children.to_vec())),
                    None if self.groups[below].len() > 1 => {
                        self.groups[below].iter().for_each(|&row| builder.attach(child, row, Edge::of_length(0.0)))
                    }
                    None => {}
                }
            }
        }
    }

    /// The most complete genome, then those that are only less complete copies of it, and then the rest.
    fn sort_fullest_first(&self, leaves: &mut [HalfEdge]) {
        let vague = |&leaf: &HalfEdge| {
            self.row(leaf)
                .iter()
                .filter(|run| !run.cell.0.is_power_of_two())
                .map(|run| run.columns().len())
                .sum::<usize>()
        };
        leaves.sort_by_cached_key(|leaf| (vague(leaf), *leaf));
        let Some(&fullest) = leaves.first() else { return };
        leaves.sort_by_cached_key(|&leaf| {
            let mut knows_more = false;
            align([self.row(fullest), self.row(leaf)], |Run { cell: [full, own], .. }| {
                knows_more |= full.0 & !own.0 != 0
            });
            knows_more
        });
    }

    /// A subtree in a sentence.
    pub(super) fn name(&self, shape: &Shape, subtree: HalfEdge, taxa: &Taxa) -> String {
        let rows: Vec<usize> =
            shape.preorder(&[subtree]).filter_map(|below| self.groups.get(below)).flatten().copied().collect();
        subtree_name(rows.into_iter().map(|row| taxa.name(row)))
    }
}
