//! The storage of partial vectors, and the kernels run on them by as many threads as pay.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::algo::likelihood::packed::Packed;
use crate::algo::likelihood::process::{Behind, Process};
use crate::kernels::likelihood::{Form, Layout, Line, Side};
use crate::os::memory::zeroed;

/// Multiplications, counted in lines, in a piece of work and in a call that is worth sharing out.
const PIECE: usize = 4096;
pub(super) const WORTH_SHARING: usize = 40_000;

#[derive(Clone, Copy, Debug)]
pub(super) enum Vector {
    /// One past the last taxon has missing data throughout.
    Leaf(usize),
    Slot(usize),
}

/// A vector seen along a branch of some length, or as it is.
pub(super) type Message = (Vector, Option<f64>);

pub(super) const ONES: Message = (Vector::Leaf(usize::MAX), None);

pub(super) struct Vectors {
    pub(super) data: Arc<Packed>,
    pub(super) process: Arc<Process>,
    /// Off where the threads are busy with whole searches. It changes no result.
    pub(super) uses_threads: bool,
    /// Words, not lines, since only plainly aligned memory comes zeroed without being touched.
    arena: Vec<u64>,
    /// The transitions of the two messages at hand. Making them anew costs less than a few blocks of a vector.
    tables: [Vec<Line>; 2],
    factors: Vec<Line>,
    /// Of the branch last prepared.
    spectrum: Vec<Line>,
}

impl Vectors {
    pub(super) fn slot_bytes(data: &Packed, process: &Process) -> usize {
        data.blocks() * process.layout.block_lines() * size_of::<Line>()
    }

    pub(super) fn new(data: Arc<Packed>, process: Arc<Process>, slots: usize) -> Self {
        let table = vec![Line::default(); process.table_lines(Behind::Leaf).max(process.table_lines(Behind::Subtree))];
        Self {
            uses_threads: true,
            arena: zeroed((slots * Self::slot_bytes(&data, &process) + size_of::<Line>()) / size_of::<u64>()),
            tables: [table.clone(), table],
            factors: process.scratch(),
            spectrum: vec![Line::default(); data.blocks() * process.layout.spectrum_lines()],
            data,
            process,
        }
    }

    /// The multiplications, counted in lines, that one vector takes.
    pub(super) fn work(&self) -> usize {
        let layout = self.process.layout;
        self.data.blocks() * layout.categories * layout.width * layout.width
    }

    fn fill_tables(&mut self, messages: [Message; 2]) {
        for (table, (vector, length)) in self.tables.iter_mut().zip(messages) {
            if let Some(length) = length {
                let table = &mut table[..self.process.table_lines(behind(vector))];
                self.process.transitions(length, behind(vector), table, &mut self.factors);
            }
        }
    }

    fn span(&self, slot: usize) -> Range<usize> {
        let lines = self.data.blocks() * self.process.layout.block_lines();
        slot * lines..(slot + 1) * lines
    }

    pub(super) fn partial(&self, slot: usize) -> &[Line] {
        &bytemuck::pod_align_to(&self.arena).1[self.span(slot)]
    }

    /// `partial` finds the vector in a slot.
    fn side<'s>(
        &'s self,
        vector: Vector,
        table: Option<&'s [Line]>,
        partial: impl Fn(usize) -> &'s [Line],
    ) -> Side<'s> {
        match (vector, table) {
            (Vector::Leaf(leaf), _) => {
                Side::Tip { codes: self.data.codes(leaf), table: table.unwrap_or(&self.process.leaf_vectors) }
            }
            (Vector::Slot(slot), Some(matrices)) => Side::Inner { partial: partial(slot), matrices },
            (Vector::Slot(slot), None) => Side::Ready { partial: partial(slot) },
        }
    }

    /// For messages whose tables are filled.
    fn sides<'s>(&'s self, messages: [Message; 2], partial: impl Fn(usize) -> &'s [Line]) -> [Side<'s>; 2] {
        [0, 1].map(|nth| {
            let (vector, length) = messages[nth];
            self.side(vector, length.map(|_| &self.tables[nth][..self.process.table_lines(behind(vector))]), &partial)
        })
    }

    fn pieces(&self, work_per_line: usize) -> Pieces {
        Pieces::new(self.process.layout, self.data.blocks(), work_per_line, self.uses_threads)
    }

    /// Writes the product of two messages into a slot. `forms` has that of the product, and then theirs.
    pub(super) fn combine(&mut self, target: usize, messages: [Message; 2], (form, forms): (Form, [Form; 2])) {
        self.fill_tables(messages);
        let layout = self.process.layout;
        let span = self.span(target);
        let mut arena = std::mem::take(&mut self.arena);
        let (before, rest) = bytemuck::pod_align_to_mut::<_, Line>(&mut arena).1.split_at_mut(span.start);
        let (partial, after) = rest.split_at_mut(span.len());
        let sides = self.sides(messages, |slot| match slot < target {
            true => &before[self.span(slot)],
            false => &after[self.span(slot - target - 1)],
        });
        self.pieces(layout.width).sum(partial, |blocks, partial| {
            layout.combine_in(form, partial, sides.map(|side| layout.within(side, blocks.clone())), forms);
            []
        });
        self.arena = arena;
    }

    /// The log-likelihood where two messages meet, and perhaps a third that is `ready` in a slot.
    /// Each pattern's own goes into `each`, unless that is empty.
    pub(super) fn score(
        &mut self,
        messages: [Message; 2],
        ready: Option<usize>,
        weights: &[Line],
        each: &mut [Line],
    ) -> f64 {
        self.fill_tables(messages);
        let layout = self.process.layout;
        let root = self.process.root(weights);
        let sides = self.sides(messages, |slot| self.partial(slot));
        let ready = ready.map(|slot| self.partial(slot));
        self.pieces(layout.width).sum(each, |blocks, each| {
            let ready =
                ready.map(|ready| &ready[blocks.start * layout.block_lines()..blocks.end * layout.block_lines()]);
            let sides = sides.map(|side| layout.within(side, blocks.clone()));
            [layout.score(sides, ready, root.within(blocks), each)]
        })[0]
    }

    /// Readies [`Self::slopes`] for the branch between two vectors, and gives the log-likelihood that it leaves out.
    pub(super) fn prepare(&mut self, ends: [Vector; 2], weights: &[Line]) -> f64 {
        let mut spectrum = std::mem::take(&mut self.spectrum);
        let layout = self.process.layout;
        let root = self.process.root(weights);
        let partial = |slot| self.partial(slot);
        let projections = ends.map(|end| self.side(end, Some(self.process.projection(behind(end))), partial));
        let ends = ends.map(|end| self.side(end, None, partial));
        let [scaled_away] = self.pieces(layout.width).sum(&mut spectrum, |blocks, spectrum| {
            let within = |side| layout.within(side, blocks.clone());
            [layout.spectrum(spectrum, ends.map(within), projections.map(within), root.within(blocks.clone()))]
        });
        self.spectrum = spectrum;
        scaled_away
    }

    /// The log-likelihood and its first two derivatives, were the prepared branch this long.
    pub(super) fn slopes(&mut self, length: f64, weights: &[Line]) -> [f64; 3] {
        let layout = self.process.layout;
        layout.slope_factors(&self.process.decays, &self.process.decay_chances, length, &mut self.factors);
        self.pieces(2).sum(&mut [], |blocks, _| {
            layout.slopes(&self.spectrum[blocks.start * layout.spectrum_lines()..], &self.factors, &weights[blocks])
        })
    }
}

fn behind(vector: Vector) -> Behind {
    if matches!(vector, Vector::Leaf(_)) { Behind::Leaf } else { Behind::Subtree }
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
        if self.blocks <= self.size {
            return work(0..self.blocks, output);
        }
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
