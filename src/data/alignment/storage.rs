//! The two ways in which an alignment holds its rows.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::Alignment;
use crate::data::differences::DNA;
use crate::data::{Alphabet, Differences, DifferencesBuilder, Sequences, Taxa};

#[derive(Clone, Debug)]
pub(super) enum Storage {
    Dense(Sequences),
    Sparse(Sparse),
}

#[derive(Debug)]
pub(super) struct Sparse {
    pub(super) taxa: Taxa,
    pub(super) differences: Arc<Differences>,
    expanded: OnceLock<Sequences>,
}

impl Sparse {
    pub(super) fn new(taxa: Taxa, differences: Arc<Differences>) -> Self {
        debug_assert_eq!(taxa.len(), differences.rows().len());
        Self { taxa, differences, expanded: OnceLock::new() }
    }

    pub(super) fn expanded(&self) -> &Sequences {
        self.expanded.get_or_init(|| {
            // Not in parallel, since a thread that waits here could be given work that waits here too.
            let rows = (0..self.taxa.len()).map(|taxon| self.differences.cells(taxon, 0..self.differences.sites()));
            Sequences::from_cells(self.taxa.clone(), DNA.clone(), rows.collect())
        })
    }
}

/// A copy is small, and what it expands is freed with it.
impl Clone for Sparse {
    fn clone(&self) -> Self {
        Self::new(self.taxa.clone(), self.differences.clone())
    }
}

impl Alignment {
    pub(crate) fn from_differences(taxa: Taxa, differences: Differences) -> Self {
        Self::stored(Storage::Sparse(Sparse::new(taxa, Arc::new(differences))))
    }

    /// The differences, if that is how the rows are held.
    pub(crate) fn stored_differences(&self) -> Option<&Arc<Differences>> {
        if let Storage::Sparse(sparse) = &self.storage { Some(&sparse.differences) } else { None }
    }

    /// The differences of any alignment of DNA: from the reference that it came with, or else from its commonest bases.
    pub(crate) fn differences(&self) -> Option<Arc<Differences>> {
        let of_cells = || {
            let builder = DifferencesBuilder::for_rows_like(self.rows());
            let rows = self.rows().par_iter().map(|row| builder.encode(row)).collect();
            Arc::new(builder.with_rows(rows))
        };
        let has_them = self.alphabet() == Alphabet::Dna && self.sites() <= Differences::MOST_SITES;
        self.stored_differences().cloned().or_else(|| has_them.then(of_cells))
    }

    /// The bytes that the rows take.
    pub(crate) fn size(&self) -> usize {
        match self.stored_differences() {
            Some(differences) => differences.sites() + differences.rows().map(size_of_val).sum::<usize>(),
            None => self.taxa().len() * self.sites(),
        }
    }
}
