//! One pass of pruning from the leaves to the root that keeps no partial vectors.
//!
//! A few patterns at a time go through the whole tree. Taking the larger subtree first leaves at most
//! log₂ n vectors waiting, so the work stays in the cache and the memory is small.

use std::ops::Range;

use rayon::prelude::*;

use super::patterns::Packed;
use super::process::{Behind, Process};
use super::topology::{HalfEdge, Topology, node_of};
use crate::context::Context;
use crate::context::memory;
use crate::error::Result;
use crate::kernels::likelihood::{Line, Side};

const BLOCKS_AT_ONCE: usize = 16;
/// Multiplications, counted in lines, that are worth waking another thread for.
const WORTH_SHARING: usize = 200_000;

pub(super) struct Pass<'a> {
    tree: &'a Topology,
    process: &'a Process,
    data: &'a Packed<'a>,
    /// The inner half-edges, each after its children.
    order: Vec<HalfEdge>,
    /// For each node, where its vector is held, and where in `tables` the transitions of its branch are.
    places: Vec<(usize, Range<usize>)>,
    tables: Vec<Line>,
    buffers: usize,
}

impl<'a> Pass<'a> {
    pub(super) fn new(tree: &'a Topology, process: &'a Process, data: &'a Packed, cx: &Context) -> Result<Self> {
        let mut sizes = vec![1; tree.nodes()];
        let top = tree.back(3 * tree.anchor);
        for half_edge in tree.branches().into_iter().rev().filter(|&half_edge| !tree.is_leaf(half_edge)) {
            sizes[node_of(half_edge)] = tree.children(half_edge).iter().map(|&child| sizes[node_of(child)]).sum();
        }
        let mut order = Vec::new();
        let mut pending = vec![top];
        while let Some(half_edge) = pending.pop() {
            if !tree.is_leaf(half_edge) {
                let mut children = tree.children(half_edge);
                children.sort_by_key(|&child| std::cmp::Reverse(sizes[node_of(child)]));
                order.push(half_edge);
                pending.extend(children);
            }
        }
        order.reverse();

        let behind = |half_edge: HalfEdge| if tree.is_leaf(half_edge) { Behind::Leaf } else { Behind::Subtree };
        let lines: usize = (0..tree.nodes()).map(|node| process.table_lines(behind(3 * node))).sum();
        memory::require((lines * size_of::<Line>()) as u128, "the tables of transitions")?;
        let mut places = vec![(0, 0..0); tree.nodes()];
        let mut tables = Vec::with_capacity(lines);
        let mut factors = Vec::new();
        for (count, half_edge) in tree.branches().into_iter().enumerate() {
            if count % 256 == 0 {
                cx.check()?;
            }
            let start = tables.len();
            tables.resize(start + process.table_lines(behind(half_edge)), Line::default());
            process.transitions(tree.length(half_edge), behind(half_edge), &mut tables[start..], &mut factors);
            places[node_of(half_edge)].1 = start..tables.len();
        }
        let mut free = Vec::new();
        let mut buffers = 0;
        for &half_edge in &order {
            places[node_of(half_edge)].0 = free.pop().unwrap_or(buffers);
            buffers = buffers.max(places[node_of(half_edge)].0 + 1);
            let inner = tree.children(half_edge).into_iter().filter(|&child| !tree.is_leaf(child));
            free.extend(inner.map(|child| places[node_of(child)].0));
        }
        Ok(Self { tree, process, data, order, places, tables, buffers })
    }

    /// The log-likelihood of each pattern.
    pub(super) fn logliks(&self, cx: &Context) -> Result<Vec<f64>> {
        let layout = self.process.layout;
        let mut lines = vec![Line::default(); self.data.blocks()];
        let run = |(piece, each): (usize, &mut [Line])| self.run(piece * BLOCKS_AT_ONCE, each, cx, &mut |_, _| {});
        if self.order.len() * lines.len() * layout.categories * layout.width * layout.width < WORTH_SHARING {
            lines.chunks_mut(BLOCKS_AT_ONCE).enumerate().try_for_each(run)?;
        } else {
            lines.par_chunks_mut(BLOCKS_AT_ONCE).enumerate().try_for_each(run)?;
        }
        Ok((0..self.data.patterns.len()).map(|pattern| layout.precision.get(&lines, pattern)).collect())
    }

    /// Prunes the blocks from `first` on, one for each line of `each`, and shows `observe` every vector.
    pub(super) fn run(
        &self,
        first: usize,
        each: &mut [Line],
        cx: &Context,
        observe: &mut dyn FnMut(HalfEdge, &[Line]),
    ) -> Result<()> {
        let layout = self.process.layout;
        let blocks = first..first + each.len();
        let mut buffers = vec![vec![Line::default(); each.len() * layout.block_lines()]; self.buffers];
        for (count, &half_edge) in self.order.iter().enumerate() {
            if count % 16 == 0 {
                cx.check()?;
            }
            let held = self.places[node_of(half_edge)].0;
            let mut partial = std::mem::take(&mut buffers[held]);
            let children = self.tree.children(half_edge);
            let sides = children.map(|child| self.side(child, &buffers, &blocks));
            layout.combine_in(
                self.tree.form(half_edge),
                &mut partial,
                sides,
                children.map(|child| self.tree.form(child)),
            );
            observe(half_edge, &partial);
            buffers[held] = partial;
        }
        let anchor =
            Side::Tip { codes: &self.data.codes(self.tree.anchor)[blocks.clone()], table: &self.process.leaf_vectors };
        let sides = [anchor, self.side(self.tree.back(3 * self.tree.anchor), &buffers, &blocks)];
        layout.score(sides, None, self.process.root(&self.data.weights).within(blocks), each);
        Ok(())
    }

    fn side<'s>(&'s self, half_edge: HalfEdge, buffers: &'s [Vec<Line>], blocks: &Range<usize>) -> Side<'s> {
        let (held, table) = &self.places[node_of(half_edge)];
        let table = &self.tables[table.clone()];
        if self.tree.is_leaf(half_edge) {
            Side::Tip { codes: &self.data.codes(node_of(half_edge))[blocks.clone()], table }
        } else {
            Side::Inner { partial: &buffers[*held], matrices: table }
        }
    }
}

/// The sum over all sites of a number given for each pattern.
pub(super) fn total(each: &[f64], data: &Packed) -> f64 {
    each.iter().zip(&data.patterns.weights).map(|(value, &weight)| value * f64::from(weight)).sum()
}
