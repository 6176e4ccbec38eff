mod described;
mod mixed;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::{Alphabet, Coding, Sequences, SiteFacts, StateSet, Taxa};
use crate::error::Result;

/// Named rows of characters, all equally long.
///
/// ```
/// use physh::data::{Alignment, Alphabet, Taxa};
/// let alignment = Alignment::new(Taxa::new(["a", "b"])?, &["ACGT", "AC-T"], None)?;
/// assert_eq!((alignment.sites(), alignment.alphabet()), (4, Alphabet::Dna));
/// # Ok::<(), physh::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Alignment {
    sequences: Sequences,
    facts: Arc<SiteFacts>,
    informative: OnceLock<usize>,
}

impl Sequences {
    /// The same rows as an alignment; fails unless they are equally long.
    pub fn into_alignment(self) -> Result<Alignment> {
        if let Some(error) = self.unaligned_error() {
            return Err(error);
        }
        if self.alphabet() != Alphabet::Mixed {
            return Ok(Alignment::from_even(self));
        }
        let alphabets = mixed::widest_alphabets(&self);
        Ok(Alignment::from_even(self).with_facts(SiteFacts { alphabets, ..SiteFacts::default() }))
    }
}

impl Alignment {
    /// Reads rows as [`Sequences::new`] does, and fails unless they are equally long.
    pub fn new<R: AsRef<[u8]>>(taxa: Taxa, rows: &[R], alphabet: Option<Alphabet>) -> Result<Self> {
        Sequences::new(taxa, rows, alphabet)?.into_alignment()
    }

    fn from_even(sequences: Sequences) -> Self {
        debug_assert!(sequences.first_uneven_row().is_none());
        Self { sequences, facts: Arc::default(), informative: OnceLock::new() }
    }

    /// For equally long rows of cells that are known to be valid in `coding`.
    pub(crate) fn from_cells(taxa: Taxa, coding: Arc<Coding>, rows: Vec<Vec<u8>>) -> Self {
        Self::from_even(Sequences::from_cells(taxa, coding, rows))
    }

    /// The names of the rows.
    pub fn taxa(&self) -> &Taxa {
        self.sequences.taxa()
    }

    /// The number of columns.
    pub fn sites(&self) -> usize {
        self.rows().first().map_or(0, Vec::len)
    }

    /// The kind of characters.
    pub fn alphabet(&self) -> Alphabet {
        self.sequences.alphabet()
    }

    /// The rows, gaps included.
    pub fn sequences(&self) -> &Sequences {
        &self.sequences
    }

    pub(crate) fn coding(&self) -> &Arc<Coding> {
        self.sequences.coding()
    }

    pub(crate) fn row(&self, taxon: usize) -> &[u8] {
        self.sequences.row(taxon)
    }

    pub(crate) fn rows(&self) -> &[Vec<u8>] {
        self.sequences.rows()
    }

    /// Some cells of a row.
    pub(crate) fn cells(&self, taxon: usize, sites: Range<usize>) -> Cow<'_, [u8]> {
        Cow::Borrowed(&self.row(taxon)[sites])
    }

    pub(crate) fn row_text(&self, taxon: usize) -> String {
        self.coding().text(&self.cells(taxon, 0..self.sites()))
    }

    /// How often each cell byte occurs.
    pub(crate) fn cell_counts(&self) -> [u64; 256] {
        self.sequences.cell_counts()
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        Self { facts: self.facts.clone(), ..Self::from_even(self.sequences.select_taxa(positions)) }
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        Self { facts: self.facts.clone(), ..Self::from_even(self.sequences.with_taxa(taxa)) }
    }

    /// The columns at `sites`, which may repeat.
    pub(crate) fn select_sites(&self, sites: &[usize]) -> Self {
        self.columns(sites, self.facts.select(sites))
    }

    fn columns(&self, sites: &[usize], facts: SiteFacts) -> Self {
        let rows = self.rows().iter().map(|row| sites.iter().map(|&site| row[site]).collect()).collect();
        Self::from_cells(self.taxa().clone(), self.coding().clone(), rows).with_facts(facts).narrowed()
    }

    /// For each site, the number of rows that say nothing of its state.
    pub(crate) fn unknown_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.sites()];
        for part in self.alphabet_parts().iter().filter(|_| self.is_mixed()) {
            let piece = self.part(part);
            part.sites.iter().zip(piece.count_unknown()).for_each(|(&site, count)| counts[site] = count);
        }
        if self.is_mixed() { counts } else { self.count_unknown() }
    }

    fn count_unknown(&self) -> Vec<u32> {
        let mut counts = vec![0; self.sites()];
        let is_unknown: [bool; 256] = std::array::from_fn(|cell| self.coding().is_unknown(cell as u8));
        for row in self.rows() {
            counts.iter_mut().zip(row).for_each(|(count, &cell)| *count += u32::from(is_unknown[usize::from(cell)]));
        }
        counts
    }

    /// The share of each state among the cells that are neither missing nor ambiguous.
    pub(crate) fn state_frequencies(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.coding().states().len()];
        for (cell, count) in (0..=u8::MAX).zip(self.sequences.cell_counts()) {
            if let Some(state) = self.coding().state(cell) {
                counts[state] += count as f64;
            }
        }
        let total: f64 = counts.iter().sum();
        counts.iter().map(|count| if total > 0.0 { count / total } else { 1.0 / counts.len() as f64 }).collect()
    }

    /// The number of sites at which at least two states each occur at least twice.
    pub(crate) fn informative_sites(&self) -> usize {
        *self.informative.get_or_init(|| {
            if self.is_mixed() {
                let pieces = self.alphabet_parts().into_iter().map(|part| self.part(&part));
                return pieces.filter(|piece| !piece.is_mixed()).map(|piece| piece.informative_sites()).sum();
            }
            let bit_of: [StateSet; 256] =
                std::array::from_fn(|cell| self.coding().state(cell as u8).map_or(0, |state| 1 << state));
            let mut once = vec![0; self.sites()];
            let mut twice = vec![0 as StateSet; self.sites()];
            for row in self.rows() {
                for ((once, twice), &cell) in once.iter_mut().zip(&mut twice).zip(row) {
                    *twice |= *once & bit_of[usize::from(cell)];
                    *once |= bit_of[usize::from(cell)];
                }
            }
            twice.iter().filter(|states| states.count_ones() >= 2).count()
        })
    }
}

impl PartialEq for Alignment {
    fn eq(&self, other: &Self) -> bool {
        self.sequences == other.sequences
    }
}
