//! The distances between the clusters that are left.
//!
//! The distance of a pair lies in the row of its younger cluster, and a row never changes. So the
//! input is read where it is, only merged clusters need rows, and no column is ever written.

use rayon::prelude::*;

use super::linkage::{Linkage, Parents};
use crate::context::memory;
use crate::data::Distances;
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::clustering::{gather, least_ranked_below};
use crate::os::memory::zeroed;

/// The age of a slot whose cluster was merged into an earlier one.
const GONE: u32 = u32::MAX;

/// The cells of a column that are worth a task of their own.
const CELLS_PER_TASK: usize = if cfg!(test) { 8 } else { 1500 };

/// A cluster's slot is the position of its first member.
pub(super) struct LinkageMatrix<'a> {
    input: &'a Distances,
    linkage: Linkage,
    isa: Isa,
    /// For each slot, when its cluster arose: the items in order, then the merges.
    births: Vec<u32>,
    sizes: Vec<f64>,
    /// The items that are still alone, in order.
    items: Vec<u32>,
    /// The slot and the start of the row of each merged cluster, the oldest first.
    merged: Vec<(u32, usize)>,
    /// For each slot with a merged cluster, the start of its row.
    starts: Vec<usize>,
    rows: Vec<f64>,
    /// The starts of the unused rows; those that were used before come last, and so are reused first.
    spare: Vec<usize>,
    /// The cells of `rows` before this have their memory.
    touched: usize,
    /// The part of a column that is being read.
    column: Vec<f64>,
    next_birth: u32,
}

impl<'a> LinkageMatrix<'a> {
    pub(super) fn new(input: &'a Distances, linkage: Linkage) -> Result<Self> {
        let count = input.len();
        // At most half as many merged clusters as items exist at once, and a merge borrows two rows.
        let rows = count / 2 + 2;
        memory::require(rows as u128 * count as u128 * 8, format_args!("clustering {count} items"))?;
        Ok(Self {
            input,
            linkage,
            isa: Isa::chosen(),
            births: (0..count as u32).collect(),
            sizes: vec![1.0; count],
            items: (0..count as u32).collect(),
            merged: Vec::new(),
            starts: vec![0; count],
            rows: zeroed(rows * count),
            spare: (0..rows).rev().map(|row| row * count).collect(),
            touched: 0,
            column: vec![0.0; count],
            next_birth: count as u32,
        })
    }

    pub(super) fn slots(&self) -> usize {
        self.births.len()
    }

    pub(super) fn clusters(&self) -> usize {
        self.items.len() + self.merged.len()
    }

    /// Tells a cluster from all others that were or will be in its slot.
    pub(super) fn birth(&self, slot: usize) -> u32 {
        self.births[slot]
    }

    fn is_item(&self, slot: usize) -> bool {
        self.births[slot] as usize == slot
    }

    fn row(&self, slot: usize) -> &[f64] {
        if self.is_item(slot) { self.input.row(slot) } else { &self.rows[self.starts[slot]..][..self.slots()] }
    }

    pub(super) fn get(&self, a: usize, b: usize) -> f64 {
        if self.births[a] > self.births[b] { self.row(a)[b] } else { self.row(b)[a] }
    }

    /// The first nearest of the clusters that are older than the one in `slot`.
    pub(super) fn nearest_older(&self, slot: usize) -> Option<(usize, f64)> {
        least_ranked_below(self.isa, self.row(slot), &self.births, self.births[slot])
    }

    /// The first nearest of all other clusters.
    pub(super) fn nearest(&mut self, slot: usize) -> Option<(usize, f64)> {
        let start = self.complete_row(slot);
        self.rows[start + slot] = f64::INFINITY;
        if self.is_item(slot) {
            self.spare.push(start);
        }
        least_ranked_below(self.isa, &self.rows[start..][..self.slots()], &self.births, GONE)
    }

    /// The start of a row with the distances to the younger clusters too. An item borrows a spare one.
    fn complete_row(&mut self, slot: usize) -> usize {
        let (start, items, merged) = if self.is_item(slot) {
            let start = self.borrow_row();
            (start, &self.items[self.items.partition_point(|&item| item as usize <= slot)..], &self.merged[..])
        } else {
            (self.starts[slot], &[][..], &self.merged[self.position_among_merged(slot) + 1..])
        };
        let (to_items, to_merged) = self.column[..items.len() + merged.len()].split_at_mut(items.len());
        let triangle = self.input.triangle();
        let rows = &self.rows;
        let is_large = to_items.len() + to_merged.len() > 2 * CELLS_PER_TASK;
        let of_items = |(items, found): (&[u32], &mut [f64])| {
            gather(triangle, items, |&item| Distances::pairs(item as usize), slot, found)
        };
        let of_merged =
            |(merged, found): (&[(u32, usize)], &mut [f64])| gather(rows, merged, |&(_, start)| start, slot, found);
        if is_large {
            rayon::join(
                || items.par_chunks(CELLS_PER_TASK).zip(to_items.par_chunks_mut(CELLS_PER_TASK)).for_each(of_items),
                || merged.par_chunks(CELLS_PER_TASK).zip(to_merged.par_chunks_mut(CELLS_PER_TASK)).for_each(of_merged),
            );
        } else {
            of_items((items, to_items));
            of_merged((merged, to_merged));
        }
        let row = &mut self.rows[start..];
        if self.births[slot] as usize == slot {
            row[..slot].copy_from_slice(self.input.row(slot));
        }
        for (&item, &distance) in items.iter().zip(&*to_items) {
            row[item as usize] = distance;
        }
        for (&(other, _), &distance) in merged.iter().zip(&*to_merged) {
            row[other as usize] = distance;
        }
        start
    }

    /// The kernel clears a page when it is first written. Doing that ahead, on all threads, keeps it
    /// out of the merges, which run one after another.
    fn borrow_row(&mut self) -> usize {
        const PAGE: usize = 512;
        const HUGE_PAGE: usize = 512 * PAGE;
        let start = self.spare.pop().expect("there are two rows more than merged clusters");
        if start + self.slots() > self.touched {
            let end = (start + self.slots() + 16 * HUGE_PAGE).min(self.rows.len());
            let touch = |cells: &mut [f64]| cells.iter_mut().step_by(PAGE).for_each(|cell| *cell = 0.0);
            self.rows[self.touched..end].par_chunks_mut(HUGE_PAGE).for_each(touch);
            self.touched = end;
        }
        start
    }

    fn position_among_merged(&self, slot: usize) -> usize {
        self.merged.partition_point(|&(other, _)| self.births[other as usize] < self.births[slot])
    }

    /// Merges the cluster in slot `second` into the one in the earlier slot `first`.
    pub(super) fn merge(&mut self, first: usize, second: usize) {
        let parents = Parents { sizes: [self.sizes[first], self.sizes[second]], distance: self.get(first, second) };
        let kept = self.complete_row(first);
        let freed = self.complete_row(second);
        let count = self.slots();
        let [kept_row, freed_row] =
            self.rows.get_disjoint_mut([kept..kept + count, freed..freed + count]).expect("no two share a row");
        self.linkage.update_row(parents, kept_row, freed_row, &self.sizes);
        for slot in [first, second] {
            if self.is_item(slot) {
                self.items.remove(self.items.partition_point(|&item| (item as usize) < slot));
            } else {
                self.merged.remove(self.position_among_merged(slot));
            }
        }
        self.spare.push(freed);
        self.merged.push((first as u32, kept));
        self.starts[first] = kept;
        self.sizes[first] += self.sizes[second];
        (self.births[first], self.births[second]) = (self.next_birth, GONE);
        self.next_birth += 1;
    }
}
