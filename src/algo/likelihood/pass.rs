//! One pass of pruning from the leaves to the root that keeps no partial vectors.
//!
//! A few patterns at a time go through the whole tree. Taking the larger subtree first leaves at most
//! log₂ n vectors waiting, so the work stays in the cache and the memory is small.

use std::ops::Range;

use rayon::prelude::*;

use super::induced::{InducedTree, Source};
use super::packed::Packed;
use super::process::{Behind, Process};
use super::topology::Topology;
use crate::context::Context;
use crate::context::memory;
use crate::error::Result;
use crate::kernels::likelihood::{Line, Side};

const BLOCKS_AT_ONCE: usize = 16;
/// Multiplications, counted in lines, that are worth waking another thread for.
const WORTH_SHARING: usize = 200_000;

pub(super) struct Pass<'a> {
    process: &'a Process,
    data: &'a Packed,
    leaves: usize,
    induced: InducedTree,
    /// The joins, each after those that it is made of.
    order: Vec<usize>,
    /// The anchor, and what it sees.
    root: [Option<Source>; 2],
    /// For each node, where its vector is held, and where in `tables` the transitions above it are.
    places: Vec<(usize, Range<usize>)>,
    tables: Vec<Line>,
    buffers: usize,
}

impl<'a> Pass<'a> {
    pub(super) fn new(tree: &Topology, process: &'a Process, data: &'a Packed, cx: &Context) -> Result<Self> {
        Self::on(tree, InducedTree::new(tree, |leaf| data.present.contains(leaf)), process, data, cx)
    }

    /// One that computes a vector at every inner node, for a trace to see.
    pub(super) fn of_all_nodes(tree: &Topology, process: &'a Process, data: &'a Packed, cx: &Context) -> Result<Self> {
        Self::on(tree, InducedTree::new(tree, |_| true), process, data, cx)
    }

    fn on(
        tree: &Topology,
        mut induced: InducedTree,
        process: &'a Process,
        data: &'a Packed,
        cx: &Context,
    ) -> Result<Self> {
        let branches = tree.branches();
        for &half_edge in branches.iter().rev().filter(|&&half_edge| !tree.is_leaf(half_edge)) {
            induced.orient(tree, half_edge);
        }
        let root = [induced.top(3 * tree.anchor), induced.along(tree, branches[0])];
        let behind = |source: &Source| if source.node < tree.leaves { Behind::Leaf } else { Behind::Subtree };
        let mut sources = Vec::with_capacity(tree.nodes());
        let mut pending = Vec::from_iter(root.into_iter().flatten());
        while let Some(source) = pending.pop() {
            sources.push(source);
            pending.extend(induced.nodes[source.node].sources.into_iter().flatten());
        }
        let order: Vec<usize> = sources.iter().rev().map(|it| it.node).filter(|&node| node >= tree.leaves).collect();

        let lines: usize = sources.iter().map(|source| process.table_lines(behind(source))).sum();
        memory::require((lines * size_of::<Line>()) as u128, "the tables of transitions")?;
        let mut places = vec![(0, 0..0); tree.nodes()];
        let mut tables = vec![Line::default(); lines];
        let mut factors = process.scratch();
        let mut filled = 0;
        for (count, source) in sources.iter().enumerate() {
            if count % 256 == 0 {
                cx.check()?;
            }
            let table = filled..filled + process.table_lines(behind(source));
            process.transitions(source.length, behind(source), &mut tables[table.clone()], &mut factors);
            filled = table.end;
            places[source.node].1 = table;
        }
        let mut free = Vec::new();
        let mut buffers = 0;
        for &node in &order {
            places[node].0 = free.pop().unwrap_or(buffers);
            buffers = buffers.max(places[node].0 + 1);
            let joins = induced.nodes[node].sources.into_iter().flatten().filter(|it| it.node >= tree.leaves);
            free.extend(joins.map(|join| places[join.node].0));
        }
        Ok(Self { process, data, leaves: tree.leaves, induced, order, root, places, tables, buffers })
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
        Ok(self.data.unpacked(&lines).collect())
    }

    /// Prunes the blocks from `first` on, one for each line of `each`, and shows `observe` every node's vector.
    pub(super) fn run(
        &self,
        first: usize,
        each: &mut [Line],
        cx: &Context,
        observe: &mut dyn FnMut(usize, &[Line]),
    ) -> Result<()> {
        let layout = self.process.layout;
        let blocks = first..first + each.len();
        let mut buffers = vec![vec![Line::default(); each.len() * layout.block_lines()]; self.buffers];
        for (count, &node) in self.order.iter().enumerate() {
            if count % 16 == 0 {
                cx.check()?;
            }
            let held = self.places[node].0;
            let mut partial = std::mem::take(&mut buffers[held]);
            let join = &self.induced.nodes[node];
            let sides = join.sources.map(|source| self.side(source, &buffers, &blocks));
            layout.combine_in(join.form, &mut partial, sides, self.induced.forms(join.sources));
            observe(node, &partial);
            buffers[held] = partial;
        }
        let sides = self.root.map(|source| self.side(source, &buffers, &blocks));
        layout.score(sides, None, self.process.root(&self.data.weights).within(blocks), each);
        Ok(())
    }

    #[inline]
    fn side<'s>(&'s self, source: Option<Source>, buffers: &'s [Vec<Line>], blocks: &Range<usize>) -> Side<'s> {
        let codes = |leaf: usize| &self.data.codes(leaf)[blocks.clone()];
        let Some(Source { node, .. }) = source else {
            return Side::Tip { codes: codes(usize::MAX), table: &self.process.leaf_vectors };
        };
        let (held, table) = &self.places[node];
        let table = &self.tables[table.clone()];
        if node < self.leaves {
            Side::Tip { codes: codes(node), table }
        } else {
            Side::Inner { partial: &buffers[*held], matrices: table }
        }
    }
}
