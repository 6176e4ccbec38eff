use std::sync::Arc;

use super::{Entry, Name, Taxa};

/// The allele of each sample at each locus, as multilocus sequence typing gives them.
#[derive(Clone, Debug)]
pub struct Profiles {
    taxa: Taxa,
    loci: Arc<[String]>,
    /// Row by row: [`Self::MISSING`], an allele's number, or from [`Self::FIRST_NAMED`] on a place in `names`.
    cells: Arc<Vec<u32>>,
    /// The alleles that are no small numbers, such as hashes.
    names: Arc<[Name]>,
}

impl Profiles {
    pub(crate) const MISSING: u32 = 0;
    pub(crate) const FIRST_NAMED: u32 = 1 << 31;

    /// `None` unless the cells fit the taxa, the loci and the names.
    pub(crate) fn new(taxa: Taxa, loci: Vec<String>, cells: Vec<u32>, names: Vec<Name>) -> Option<Self> {
        let end = Self::FIRST_NAMED as usize + names.len();
        let fits = !cells.is_empty() && cells.len() == taxa.len() * loci.len();
        (fits && cells.iter().all(|&cell| (cell as usize) < end)).then(|| Self {
            taxa,
            loci: loci.into(),
            cells: Arc::new(cells),
            names: names.into(),
        })
    }

    /// The names of the samples.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// The names of the loci.
    pub fn loci(&self) -> &[String] {
        &self.loci
    }

    /// The allele of a sample at a locus, both counted from 0, unless it is missing. Panics past the end.
    pub fn allele(&self, taxon: usize, locus: usize) -> Option<String> {
        self.entry(taxon, locus).text().map(Into::into)
    }

    pub(crate) fn entry(&self, taxon: usize, locus: usize) -> Entry {
        match self.row(taxon)[locus] {
            Self::MISSING => Entry::Missing,
            named @ Self::FIRST_NAMED.. => Entry::Text(self.names[(named - Self::FIRST_NAMED) as usize].clone()),
            number => Entry::Number(number.into()),
        }
    }

    pub(crate) fn row(&self, taxon: usize) -> &[u32] {
        &self.cells[taxon * self.loci.len()..][..self.loci.len()]
    }

    pub(crate) fn cells(&self) -> &[u32] {
        &self.cells
    }

    pub(crate) fn allele_names(&self) -> &[Name] {
        &self.names
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let cells = positions.iter().flat_map(|&taxon| self.row(taxon)).copied().collect();
        Self { taxa: self.taxa.select(positions), cells: Arc::new(cells), ..self.clone() }
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        Self { taxa, ..self.clone() }
    }

    /// At least one, and they may repeat.
    pub(crate) fn select_loci(&self, loci: &[usize]) -> Self {
        let cells = self.cells.chunks(self.loci.len()).flat_map(|row| loci.iter().map(|&locus| row[locus])).collect();
        let loci = loci.iter().map(|&locus| self.loci[locus].clone()).collect();
        Self { loci, cells: Arc::new(cells), ..self.clone() }
    }
}

impl PartialEq for Profiles {
    fn eq(&self, other: &Self) -> bool {
        let is_same_row =
            |taxon| (0..self.loci.len()).all(|locus| self.entry(taxon, locus) == other.entry(taxon, locus));
        self.taxa == other.taxa && self.loci == other.loci && (0..self.taxa.len()).all(is_same_row)
    }
}
