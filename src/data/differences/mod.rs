//! Rows of DNA as their differences from a reference.

mod builder;
mod tallies;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;

pub(crate) use builder::DifferencesBuilder;

use super::Coding;

pub(super) static DNA: LazyLock<Arc<Coding>> = LazyLock::new(|| Arc::new(Coding::dna()));

/// Neighbouring sites at which a row has one cell in place of the reference's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Difference {
    pub(crate) start: u32,
    pub(crate) end: u32,
    /// A symbol of [`Coding::dna`].
    pub(crate) cell: u8,
}

impl Difference {
    pub(crate) fn new(sites: Range<usize>, cell: u8) -> Self {
        Self { start: sites.start as u32, end: sites.end as u32, cell }
    }

    pub(crate) fn sites(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The base as 0 to 3 for A, C, G and T; none for a gap, N or an ambiguity code.
    #[inline]
    pub(crate) fn base(&self) -> Option<usize> {
        base(self.cell)
    }
}

/// [`Coding::state`] for DNA.
#[inline]
fn base(cell: u8) -> Option<usize> {
    match cell {
        b'A' => Some(0),
        b'C' => Some(1),
        b'G' => Some(2),
        b'T' | b'U' => Some(3),
        _ => None,
    }
}

/// Every cell of the reference is a base. A row's differences ascend and do not overlap. One with a base is a
/// single site, and any other is as long as it can be, so equal rows have equal differences.
/// A U differs from a T as a cell, though not as a base.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Differences {
    reference: Arc<[u8]>,
    rows: Vec<Arc<[Difference]>>,
}

impl Differences {
    /// Positions are held in 32 bits.
    pub(crate) const MOST_SITES: usize = u32::MAX as usize;

    pub(crate) fn reference(&self) -> &[u8] {
        &self.reference
    }

    /// The reference's base at a site, as 0 to 3.
    #[inline]
    pub(crate) fn reference_base(&self, site: usize) -> usize {
        base(self.reference[site]).unwrap_or(0)
    }

    pub(crate) fn sites(&self) -> usize {
        self.reference.len()
    }

    pub(crate) fn row(&self, taxon: usize) -> &[Difference] {
        &self.rows[taxon]
    }

    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = &[Difference]> + Clone {
        self.rows.iter().map(|row| &**row)
    }

    /// Some cells of a row.
    pub(crate) fn cells(&self, taxon: usize, sites: Range<usize>) -> Vec<u8> {
        let mut cells = self.reference[sites.clone()].to_vec();
        let row = self.row(taxon);
        let first = row.partition_point(|difference| difference.sites().end <= sites.start);
        for difference in row[first..].iter().take_while(|difference| difference.sites().start < sites.end) {
            let own = difference.sites();
            cells[own.start.max(sites.start) - sites.start..own.end.min(sites.end) - sites.start].fill(difference.cell);
        }
        cells
    }

    pub(super) fn select_taxa(&self, positions: &[usize]) -> Self {
        Self { reference: self.reference.clone(), rows: positions.iter().map(|&row| self.rows[row].clone()).collect() }
    }

    /// The sites may repeat.
    pub(super) fn select_sites(&self, sites: &[usize]) -> Self {
        let picked = |cells: &[u8]| sites.iter().map(|&site| cells[site]).collect::<Vec<u8>>();
        let builder = DifferencesBuilder::new(&picked(&self.reference));
        let is_ascending = sites.is_sorted();
        let moved = |difference: &Difference| {
            let [start, end] =
                [difference.start, difference.end].map(|old| sites.partition_point(|&site| site < old as usize));
            Difference::new(start..end, difference.cell)
        };
        let row = |taxon: usize| match is_ascending {
            true => builder.encode_runs(self.row(taxon).iter().map(moved)),
            false => builder.encode(&picked(&self.cells(taxon, 0..self.sites()))),
        };
        let rows = (0..self.rows.len()).into_par_iter().map(row).collect();
        builder.with_rows(rows)
    }

    /// The same rows against their commonest base at each site, from which they have the fewest differences.
    pub(crate) fn centred(&self) -> Self {
        let mut reference = self.reference.to_vec();
        let has_uracil = reference.contains(&b'U');
        let mut former = Vec::new();
        for (site, counts) in self.base_counts() {
            let commonest = (0..4).max_by_key(|&base| (counts[base], base == self.reference_base(site))).unwrap_or(0);
            if commonest != self.reference_base(site) {
                former.push(Difference::new(site..site + 1, reference[site]));
                reference[site] = if has_uracil { b"ACGU" } else { b"ACGT" }[commonest];
            }
        }
        let builder = DifferencesBuilder::over(reference, former);
        let rows = self.rows.par_iter().map(|row| builder.encode_runs(row.iter().copied())).collect();
        builder.with_rows(rows)
    }
}
