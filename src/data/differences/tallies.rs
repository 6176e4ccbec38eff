//! Counts over all rows, at a cost that follows the differences and not the cells.

use std::collections::BTreeMap;

use super::{DNA, Difference, Differences};
use crate::data::StateSet;

impl Differences {
    fn all(&self) -> impl Iterator<Item = &Difference> {
        self.rows().flatten()
    }

    /// For each site, the number of rows that have a difference there with a cell that passes the test.
    pub(crate) fn depths(&self, test: impl Fn(u8) -> bool) -> Vec<u32> {
        let mut depths = vec![0_u32; self.sites() + 1];
        for sites in self.all().filter(|difference| test(difference.cell)).map(Difference::sites) {
            depths[sites.start] = depths[sites.start].wrapping_add(1);
            depths[sites.end] = depths[sites.end].wrapping_sub(1);
        }
        depths.pop();
        for site in 1..depths.len() {
            depths[site] = depths[site].wrapping_add(depths[site - 1]);
        }
        depths
    }

    /// The number of rows with A, C, G and T, for each site at which some difference is a base.
    pub(crate) fn base_counts(&self) -> BTreeMap<usize, [u32; 4]> {
        let mut counts = rustc_hash::FxHashMap::<usize, [u32; 4]>::default();
        for (site, base) in self.all().filter_map(|difference| Some((difference.start as usize, difference.base()?))) {
            counts.entry(site).or_default()[base] += 1;
        }
        let depths = self.depths(|_| true);
        for (&site, counts) in &mut counts {
            counts[self.reference_base(site)] += self.rows.len() as u32 - depths[site];
        }
        counts.into_iter().collect()
    }

    pub(in crate::data) fn cell_counts(&self) -> [u64; 256] {
        let mut counts = [0; 256];
        for (&cell, depth) in self.reference.iter().zip(self.depths(|_| true)) {
            counts[usize::from(cell)] += self.rows.len() as u64 - u64::from(depth);
        }
        self.all().for_each(|difference| counts[usize::from(difference.cell)] += difference.sites().len() as u64);
        counts
    }

    pub(in crate::data) fn shared_states(&self) -> Vec<StateSet> {
        let of_reference = |(&cell, depth): (&u8, u32)| match depth as usize == self.rows.len() {
            true => DNA.any_state(),
            false => DNA.set(cell),
        };
        let mut shared: Vec<StateSet> = self.reference.iter().zip(self.depths(|_| true)).map(of_reference).collect();
        for difference in self.all().filter(|difference| !DNA.is_unknown(difference.cell)) {
            shared[difference.sites()].iter_mut().for_each(|states| *states &= DNA.set(difference.cell));
        }
        shared
    }
}
