mod described;
mod mixed;
mod storage;
mod tallies;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use storage::{Sparse, Storage};
use tallies::Variation;

use super::differences::DNA;
use super::{Alphabet, Coding, Sequences, SiteFacts, Taxa};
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
    storage: Storage,
    facts: Arc<SiteFacts>,
    variation: OnceLock<Variation>,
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

    fn stored(storage: Storage) -> Self {
        Self { storage, facts: Arc::default(), variation: OnceLock::new() }
    }

    fn from_even(sequences: Sequences) -> Self {
        debug_assert!(sequences.first_uneven_row().is_none());
        Self::stored(Storage::Dense(sequences))
    }

    /// For equally long rows of cells that are known to be valid in `coding`.
    pub(crate) fn from_cells(taxa: Taxa, coding: Arc<Coding>, rows: Vec<Vec<u8>>) -> Self {
        Self::from_even(Sequences::from_cells(taxa, coding, rows))
    }

    /// The names of the rows.
    pub fn taxa(&self) -> &Taxa {
        match &self.storage {
            Storage::Dense(sequences) => sequences.taxa(),
            Storage::Sparse(sparse) => &sparse.taxa,
        }
    }

    /// The number of columns.
    pub fn sites(&self) -> usize {
        match &self.storage {
            Storage::Dense(sequences) => sequences.rows().first().map_or(0, Vec::len),
            Storage::Sparse(sparse) => sparse.differences.sites(),
        }
    }

    /// The kind of characters.
    pub fn alphabet(&self) -> Alphabet {
        self.coding().alphabet()
    }

    /// The rows, gaps included. Near-identical genomes are held as their differences, and this spells them all out.
    pub fn sequences(&self) -> &Sequences {
        match &self.storage {
            Storage::Dense(sequences) => sequences,
            Storage::Sparse(sparse) => sparse.expanded(),
        }
    }

    pub(crate) fn coding(&self) -> &Arc<Coding> {
        match &self.storage {
            Storage::Dense(sequences) => sequences.coding(),
            Storage::Sparse(_) => &DNA,
        }
    }

    /// Expands all rows, as [`Self::sequences`] does; [`Self::cells`] does not.
    pub(crate) fn row(&self, taxon: usize) -> &[u8] {
        self.sequences().row(taxon)
    }

    /// Expands all rows, as [`Self::sequences`] does.
    pub(crate) fn rows(&self) -> &[Vec<u8>] {
        self.sequences().rows()
    }

    /// Some cells of a row.
    pub(crate) fn cells(&self, taxon: usize, sites: Range<usize>) -> Cow<'_, [u8]> {
        match &self.storage {
            Storage::Dense(sequences) => Cow::Borrowed(&sequences.row(taxon)[sites]),
            Storage::Sparse(sparse) => Cow::Owned(sparse.differences.cells(taxon, sites)),
        }
    }

    pub(crate) fn row_text(&self, taxon: usize) -> String {
        self.coding().text(&self.cells(taxon, 0..self.sites()))
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let storage = match &self.storage {
            Storage::Dense(sequences) => Storage::Dense(sequences.select_taxa(positions)),
            Storage::Sparse(Sparse { taxa, differences, .. }) => {
                Storage::Sparse(Sparse::new(taxa.select(positions), differences.select_taxa(positions).into()))
            }
        };
        Self { facts: self.facts.clone(), ..Self::stored(storage) }
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        let storage = match &self.storage {
            Storage::Dense(sequences) => Storage::Dense(sequences.with_taxa(taxa)),
            Storage::Sparse(sparse) => Storage::Sparse(Sparse::new(taxa, sparse.differences.clone())),
        };
        Self { facts: self.facts.clone(), ..Self::stored(storage) }
    }

    /// The columns at `sites`, which may repeat.
    pub(crate) fn select_sites(&self, sites: &[usize]) -> Self {
        self.columns(sites, self.facts.select(sites))
    }

    fn columns(&self, sites: &[usize], facts: SiteFacts) -> Self {
        let taxa = self.taxa().clone();
        if let Some(differences) = self.stored_differences() {
            return Self::from_differences(taxa, differences.select_sites(sites)).with_facts(facts);
        }
        let rows = self.rows().iter().map(|row| sites.iter().map(|&site| row[site]).collect()).collect();
        Self::from_cells(taxa, self.coding().clone(), rows).with_facts(facts).narrowed()
    }
}

/// The names and the cells are compared, however they are held.
impl PartialEq for Alignment {
    fn eq(&self, other: &Self) -> bool {
        let is_same_row = |taxon| self.cells(taxon, 0..self.sites()) == other.cells(taxon, 0..other.sites());
        self.taxa() == other.taxa() && self.coding() == other.coding() && (0..self.taxa().len()).all(is_same_row)
    }
}
