//! Partial vectors and tables of transitions, and the kernels run on them by as many threads as pay.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::algo::likelihood::patterns::Packed;
use crate::algo::likelihood::process::{Behind, Process};
use crate::context::memory;
use crate::error::Result;
use crate::kernels::likelihood::{Form, Layout, Line, Side};
use crate::os::memory::zeroed;

/// Multiplications, counted in lines, in a piece of work and in a call that is worth sharing out.
const PIECE: usize = 4096;
const WORTH_SHARING: usize = 40_000;

/// A leaf or a partial vector, seen through a table of transitions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    vector: usize,
    table: usize,
}

#[derive(Clone, Default)]
struct Table {
    holds: Option<(f64, Behind)>,
    lines: Vec<Line>,
}

/// Vectors are numbered like nodes: first the leaves, which need no storage, and then all others.
pub(super) struct Vectors<'a> {
    pub(super) data: &'a Packed<'a>,
    pub(super) process: Arc<Process>,
    /// How often each pattern counts.
    pub(super) weights: Vec<Line>,
    /// Off where the threads are busy with whole searches. It changes no result.
    pub(super) uses_threads: bool,
    leaves: usize,
    /// Words, not lines, since only plainly aligned memory comes zeroed without being touched.
    arena: Vec<u64>,
    tables: Vec<Table>,
    factors: Vec<f64>,
    /// The branch last prepared, and the part of its log-likelihood that was scaled away.
    spectrum: (Vec<Line>, f64),
    slope_factors: Vec<Line>,
}

impl<'a> Vectors<'a> {
    /// The bytes that the inner vectors of a tree take, with their tables.
    pub(super) fn bytes(data: &Packed, process: &Process, count: usize) -> u128 {
        let tables = 2 * process.table_lines(Behind::Leaf) + 6 * process.table_lines(Behind::Subtree);
        count as u128 * (data.blocks() * process.layout.block_lines() + tables) as u128 * size_of::<Line>() as u128
    }

    pub(super) fn new(
        data: &'a Packed,
        process: Arc<Process>,
        leaves: usize,
        inner: usize,
        tables: usize,
    ) -> Result<Self> {
        let layout = process.layout;
        let patterns = data.patterns;
        let job = format_args!("the likelihood of {} taxa and {} site patterns", patterns.taxa, patterns.len());
        memory::require(Self::bytes(data, &process, inner), job)?;
        let lines = inner * data.blocks() * layout.block_lines() + 1;
        Ok(Self {
            data,
            weights: data.weights.clone(),
            uses_threads: true,
            leaves,
            arena: zeroed(lines * size_of::<Line>() / size_of::<u64>()),
            tables: vec![Table::default(); tables],
            factors: Vec::new(),
            spectrum: (vec![Line::default(); data.blocks() * layout.spectrum_lines()], 0.0),
            slope_factors: layout.precision.pack(3 * process.decays.len(), |_| 0.0),
            process,
        })
    }

    pub(super) fn set_process(&mut self, process: Arc<Process>) {
        self.process = process;
        self.tables.iter_mut().for_each(|table| table.holds = None);
    }

    /// A vector seen along a branch. The numbered table is filled unless it already holds that length.
    pub(super) fn source(&mut self, vector: usize, table: usize, length: f64) -> Source {
        let behind = self.behind(vector);
        let kept = &mut self.tables[table];
        if kept.holds != Some((length, behind)) {
            kept.lines.resize(self.process.table_lines(behind), Line::default());
            self.process.transitions(length, behind, &mut kept.lines, &mut self.factors);
            kept.holds = Some((length, behind));
        }
        Source { vector, table }
    }

    fn behind(&self, vector: usize) -> Behind {
        if vector < self.leaves { Behind::Leaf } else { Behind::Subtree }
    }

    fn span(&self, vector: usize) -> Range<usize> {
        let lines = self.data.blocks() * self.process.layout.block_lines();
        (vector - self.leaves) * lines..(vector - self.leaves + 1) * lines
    }

    pub(super) fn partial(&self, vector: usize) -> &[Line] {
        &bytemuck::pod_align_to(&self.arena).1[self.span(vector)]
    }

    fn side<'s>(&'s self, vector: usize, table: &'s [Line]) -> Side<'s> {
        match self.behind(vector) {
            Behind::Leaf => Side::Tip { codes: self.data.codes(vector), table },
            Behind::Subtree => Side::Inner { partial: self.partial(vector), matrices: table },
        }
    }

    fn pieces(&self, work_per_line: usize) -> Pieces {
        Pieces::new(self.process.layout, self.data.blocks(), work_per_line, self.uses_threads)
    }

    /// Makes `target` the product of two messages, or a copy of one.
    pub(super) fn combine(&mut self, target: usize, first: Source, second: Option<Source>) {
        self.combine_in(Form::Scaled, target, first, second, [Form::Scaled; 2]);
    }

    /// As [`Self::combine`], with the form of the product and those of the two sources.
    pub(super) fn combine_in(
        &mut self,
        form: Form,
        target: usize,
        first: Source,
        second: Option<Source>,
        forms: [Form; 2],
    ) {
        let layout = self.process.layout;
        let span = self.span(target);
        let pieces = self.pieces(layout.width);
        let spans =
            [Some(first), second].map(|source| Some(self.span(source.filter(|it| it.vector >= self.leaves)?.vector)));
        let (before, rest) = bytemuck::pod_align_to_mut::<_, Line>(&mut self.arena).1.split_at_mut(span.start);
        let (partial, after) = rest.split_at_mut(span.len());
        let side = |source: Option<Source>, held: &Option<Range<usize>>| {
            let Some(Source { vector, table }) = source else {
                return Side::Tip { codes: self.data.codes(usize::MAX), table: &self.process.leaf_vectors };
            };
            let table = &self.tables[table].lines;
            match held.clone() {
                None => Side::Tip { codes: self.data.codes(vector), table },
                Some(held) if held.start < span.start => Side::Inner { partial: &before[held], matrices: table },
                Some(held) => {
                    Side::Inner { partial: &after[held.start - span.end..held.end - span.end], matrices: table }
                }
            }
        };
        let sides = [side(Some(first), &spans[0]), side(second, &spans[1])];
        pieces.sum(partial, |blocks, partial| {
            layout.combine_in(form, partial, sides.map(|side| layout.within(side, blocks.clone())), forms);
            []
        });
    }

    /// The log-likelihood where two messages meet a third that `ready` holds.
    pub(super) fn score(&self, sources: [Source; 2], ready: usize) -> f64 {
        let layout = self.process.layout;
        let root = self.process.root(&self.weights);
        let sides = sources.map(|source| self.side(source.vector, &self.tables[source.table].lines));
        let ready = self.partial(ready);
        self.pieces(layout.width).sum(&mut [], |blocks, _| {
            let ready = &ready[blocks.start * layout.block_lines()..blocks.end * layout.block_lines()];
            let sides = sides.map(|side| layout.within(side, blocks.clone()));
            [layout.score(sides, Some(ready), root.within(blocks), &mut [])]
        })[0]
    }

    /// Readies [`Self::slopes`] for the branch between two vectors.
    pub(super) fn prepare(&mut self, ends: [usize; 2]) {
        let mut spectrum = std::mem::take(&mut self.spectrum.0);
        let layout = self.process.layout;
        let root = self.process.root(&self.weights);
        let projections = ends.map(|end| self.side(end, self.process.projection(self.behind(end))));
        let ends = ends.map(|end| match self.side(end, &self.process.leaf_vectors) {
            Side::Inner { partial, .. } => Side::Ready { partial },
            leaf => leaf,
        });
        let [scaled_away] = self.pieces(layout.width).sum(&mut spectrum, |blocks, spectrum| {
            let within = |side| layout.within(side, blocks.clone());
            [layout.spectrum(spectrum, ends.map(within), projections.map(within), root.within(blocks.clone()))]
        });
        self.spectrum = (spectrum, scaled_away);
    }

    /// The log-likelihood and its first two derivatives, were the prepared branch this long.
    pub(super) fn slopes(&mut self, length: f64) -> [f64; 3] {
        let (layout, chance) = (self.process.layout, self.process.category_chance);
        for (term, &decay) in self.process.decays.iter().enumerate() {
            let change = (decay * length).exp_m1();
            let first = decay * (change + 1.0);
            for (order, factor) in [change, first, first * decay].into_iter().enumerate() {
                layout.precision.set(&mut self.slope_factors, 3 * term + order, factor * chance);
            }
        }
        let [loglik, slope, bend] = self.pieces(2).sum(&mut [], |blocks, _| {
            let spectrum = &self.spectrum.0[blocks.start * layout.spectrum_lines()..];
            layout.slopes(spectrum, &self.slope_factors, &self.weights[blocks])
        });
        [loglik + self.spectrum.1, slope, bend]
    }
}

/// A division of the blocks that depends on the data alone, so that sums do not depend on the threads.
struct Pieces {
    blocks: usize,
    size: usize,
    in_parallel: bool,
}

impl Pieces {
    fn new(layout: Layout, blocks: usize, work_per_line: usize, uses_threads: bool) -> Self {
        let work = layout.categories * layout.width * work_per_line;
        Self { blocks, size: (PIECE / work).clamp(4, 64), in_parallel: uses_threads && blocks * work >= WORTH_SHARING }
    }

    /// Runs `work` on each piece with its share of `output`, and adds up the results in order.
    fn sum<const N: usize>(
        &self,
        output: &mut [Line],
        work: impl Fn(Range<usize>, &mut [Line]) -> [f64; N] + Sync,
    ) -> [f64; N] {
        let lines = output.len() / self.blocks;
        let mut rest = output;
        let pieces = (0..self.blocks).step_by(self.size).map(|first| {
            let blocks = first..self.blocks.min(first + self.size);
            let share = rest.split_off_mut(..blocks.len() * lines).unwrap_or_default();
            (blocks, share)
        });
        let add = |sum: [f64; N], part: [f64; N]| std::array::from_fn(|position| sum[position] + part[position]);
        if !self.in_parallel {
            return pieces.map(|(blocks, share)| work(blocks, share)).fold([0.0; N], add);
        }
        let parts: Vec<_> =
            pieces.collect::<Vec<_>>().into_par_iter().map(|(blocks, share)| work(blocks, share)).collect();
        parts.into_iter().fold([0.0; N], add)
    }
}
