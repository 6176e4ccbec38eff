//! Making differences row by row, so that the rows are never held together.

use std::sync::Arc;

use super::{Difference, Differences, base};

/// Rows are encoded one by one, from any thread, and then given to [`Self::with_rows`] in their order.
/// All cells are upper-case symbols of DNA.
pub(crate) struct DifferencesBuilder {
    reference: Arc<[u8]>,
    /// What a row has, other than the reference's cell, where it says nothing itself.
    background: Vec<Difference>,
}

impl DifferencesBuilder {
    /// Differences are worth keeping while there are this many cells for each. One takes the room of twelve cells.
    pub(crate) const CELLS_FOR_A_DIFFERENCE: usize = 50;

    /// The reference may have gaps and ambiguity codes, and at most [`Differences::MOST_SITES`] sites.
    pub(crate) fn new(reference: &[u8]) -> Self {
        let bases = reference.iter().map(|&cell| if base(cell).is_some() { cell } else { b'A' }).collect();
        let mut builder = Self::over(bases, Vec::new());
        builder.background = builder.encode(reference).to_vec();
        builder
    }

    pub(super) fn over(reference: Vec<u8>, background: Vec<Difference>) -> Self {
        Self { reference: reference.into(), background }
    }

    /// With the commonest base of some equally long rows at each site.
    pub(crate) fn for_rows_like<R: AsRef<[u8]>>(rows: &[R]) -> Self {
        let commonest = |site: usize| {
            let mut counts = [(0, b'A'); 4];
            for cell in rows.iter().map(|row| row.as_ref()[site]) {
                base(cell).into_iter().for_each(|base| counts[base] = (counts[base].0 + 1, cell));
            }
            counts.into_iter().max().map_or(b'A', |(_, cell)| cell)
        };
        Self::over((0..rows.first().map_or(0, |row| row.as_ref().len())).map(commonest).collect(), Vec::new())
    }

    pub(crate) fn sites(&self) -> usize {
        self.reference.len()
    }

    /// For a whole row, as long as the reference.
    pub(crate) fn encode(&self, cells: &[u8]) -> Arc<[Difference]> {
        const AT_ONCE: usize = 32;
        assert_eq!(cells.len(), self.sites());
        let mut row = Vec::new();
        let chunks = cells.chunks(AT_ONCE).zip(self.reference.chunks(AT_ONCE)).zip((0..).step_by(AT_ONCE));
        for ((own, _), start) in chunks.filter(|((own, reference), _)| own != reference) {
            if own.iter().fold(true, |is_even, &cell| is_even & (cell == own[0])) {
                self.push(&mut row, Difference::new(start..start + own.len(), own[0]));
                continue;
            }
            for (site, &cell) in (start..).zip(own).filter(|&(site, &cell)| cell != self.reference[site]) {
                self.push(&mut row, Difference::new(site..site + 1, cell));
            }
        }
        row.into()
    }

    /// For a row that is the reference but for some runs, which ascend, do not overlap, and end within it.
    pub(crate) fn encode_runs(&self, runs: impl IntoIterator<Item = Difference>) -> Arc<[Difference]> {
        let mut row = Vec::new();
        Difference::overlay(&self.background, runs, |run| self.push(&mut row, run));
        row.into()
    }

    fn push(&self, row: &mut Vec<Difference>, run: Difference) {
        match row.last_mut() {
            _ if run.start >= run.end => {}
            _ if run.base().is_some() => {
                let differing = run.sites().filter(|&site| self.reference[site] != run.cell);
                row.extend(differing.map(|site| Difference::new(site..site + 1, run.cell)));
            }
            Some(last) if last.end == run.start && last.cell == run.cell => last.end = run.end,
            _ => row.push(run),
        }
    }

    /// For rows that this builder has encoded.
    pub(crate) fn with_rows(self, rows: Vec<Arc<[Difference]>>) -> Differences {
        Differences { reference: self.reference, rows }
    }
}

impl Difference {
    /// Gives the runs of `over`, and what shows between them of those of `under`, in ascending order.
    pub(crate) fn overlay(mut under: &[Self], over: impl IntoIterator<Item = Self>, mut give: impl FnMut(Self)) {
        let last = Self { start: u32::MAX, end: u32::MAX, cell: 0 };
        let mut covered = 0;
        for top in over.into_iter().chain([last]) {
            while let Some(below) = under.first().filter(|below| below.start < top.start) {
                let showing = Self { start: below.start.max(covered), end: below.end.min(top.start), ..*below };
                if showing.start < showing.end {
                    give(showing);
                }
                if below.end > top.start {
                    break;
                }
                under = &under[1..];
            }
            covered = top.end;
            if top.start < top.end {
                give(top);
            }
        }
    }
}
