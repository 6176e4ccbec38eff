//! Alignments whose sites differ in alphabet.

use std::sync::Arc;

use super::Alignment;
use crate::data::{Alphabet, Coding, Part, Sequences, SiteFacts, Taxa};
use crate::error::{Result, bail};

impl Alignment {
    /// Reads rows of text in which each site has its own alphabet. If they all have one, it is not mixed.
    pub(crate) fn mixed(taxa: Taxa, rows: &[Vec<u8>], alphabets: Vec<Alphabet>) -> Result<Self> {
        let opaque = Self::new(taxa, rows, Some(Alphabet::Mixed))?;
        if opaque.sites() != alphabets.len() {
            bail!("the rows have {} sites, but {} have an alphabet", opaque.sites(), alphabets.len());
        }
        for fixed in [Coding::dna(), Coding::protein(), Coding::binary()] {
            let fits = |cell| opaque.coding().spelling(cell).bytes().all(|symbol| fixed.set(symbol) != 0);
            let fits: [bool; 256] = std::array::from_fn(|cell| fits(cell as u8));
            for (name, row) in opaque.taxa().iter().zip(opaque.rows()) {
                let is_stray = |&site: &usize| alphabets[site] == fixed.alphabet() && !fits[usize::from(row[site])];
                if let Some(site) = (0..row.len()).find(is_stray) {
                    let cell = opaque.coding().text(&row[site..=site]);
                    bail!("`{name}`: `{cell}` at site {} is no {} character", site + 1, fixed.alphabet());
                }
            }
        }
        let mixed = opaque.with_facts(SiteFacts { alphabets, ..SiteFacts::default() });
        // Standard states are limited in number, which only reading them shows.
        for part in mixed.alphabet_parts() {
            if mixed.part(&part).is_mixed() {
                bail!("the standard characters have more than {} states", Coding::MOST_STATES);
            }
        }
        Ok(mixed.narrowed())
    }

    /// The same cells and facts, with other alphabets for the sites.
    pub(crate) fn with_alphabets(&self, alphabets: Vec<Alphabet>) -> Result<Self> {
        let retyped = Self::mixed(self.taxa().clone(), &self.texts(), alphabets)?;
        let alphabets = retyped.facts().alphabets.clone();
        Ok(retyped.with_facts(SiteFacts { alphabets, ..self.facts().clone() }))
    }

    pub(crate) fn is_mixed(&self) -> bool {
        self.alphabet() == Alphabet::Mixed
    }

    /// Never [`Alphabet::Mixed`].
    pub(crate) fn site_alphabet(&self, site: usize) -> Alphabet {
        self.facts().alphabets.get(site).copied().unwrap_or(self.alphabet())
    }

    /// The sites of each alphabet, under its name.
    pub(crate) fn alphabet_parts(&self) -> Vec<Part> {
        let mut parts = indexmap::IndexMap::<Alphabet, Vec<usize>>::new();
        (0..self.sites()).for_each(|site| parts.entry(self.site_alphabet(site)).or_default().push(site));
        parts.into_iter().map(|(alphabet, sites)| Part::new(alphabet.to_string(), sites)).collect()
    }

    /// Mixed characters in one standard alphabet that has the states of all, for methods that only compare states.
    /// An ambiguity code becomes its set of states, and an unknown cell allows every state.
    pub(crate) fn as_standard(&self) -> Result<Self> {
        let pieces: Vec<(Self, Part)> =
            self.alphabet_parts().into_iter().map(|part| (self.part(&part), part)).collect();
        let mut states: Vec<u8> = pieces.iter().flat_map(|(piece, _)| piece.coding().states().to_vec()).collect();
        states.sort_unstable();
        states.dedup();
        let mut coding = Coding::standard(&states)?;
        let mut rows = vec![vec![Coding::MISSING; self.sites()]; self.taxa().len()];
        for (piece, part) in pieces {
            let own = piece.coding();
            let mut cells: [u8; 256] = std::array::from_fn(|cell| cell as u8);
            for (cell, _) in (0..=u8::MAX).zip(piece.cell_counts()).filter(|&(_, count)| count > 0) {
                let set = own.symbols(own.set(cell)).fold(0, |set, symbol| set | coding.set(symbol as u8));
                cells[usize::from(cell)] = match cell {
                    Coding::GAP => cell,
                    _ if own.is_unknown(cell) => Coding::MISSING,
                    _ => coding.cell_for(set)?,
                };
            }
            for (row, source) in rows.iter_mut().zip(piece.rows()) {
                part.sites.iter().zip(source).for_each(|(&site, &cell)| row[site] = cells[usize::from(cell)]);
            }
        }
        let facts = SiteFacts { alphabets: Vec::new(), ..self.facts().clone() };
        Ok(Self::from_cells(self.taxa().clone(), Arc::new(coding), rows).with_facts(facts))
    }

    /// A mixed alignment in the one alphabet that its sites share, if they do.
    pub(super) fn narrowed(self) -> Self {
        let alphabets = &self.facts().alphabets;
        let shared = match alphabets.first() {
            Some(first) if alphabets.iter().all(|alphabet| alphabet == first) => *first,
            Some(_) if alphabets.iter().all(|alphabet| alphabet.is_morphological()) => Alphabet::Standard,
            _ => return self,
        };
        match Sequences::from_text(self.taxa().clone(), self.texts(), Some(shared)) {
            Ok(rows) => Self::from_even(rows).with_facts(SiteFacts { alphabets: Vec::new(), ..self.facts().clone() }),
            Err(_) => self,
        }
    }

    pub(crate) fn texts(&self) -> Vec<Vec<u8>> {
        (0..self.taxa().len()).map(|taxon| self.row_text(taxon).into_bytes()).collect()
    }
}

/// For mixed rows whose file does not say which site is what: the widest alphabet that each could be in.
pub(super) fn widest_alphabets(rows: &Sequences) -> Vec<Alphabet> {
    let protein = Coding::protein();
    let is_residue = |cell| rows.coding().spelling(cell).bytes().all(|symbol| protein.set(symbol) != 0);
    let is_residue: [bool; 256] = std::array::from_fn(|cell| is_residue(cell as u8));
    let widest = |site: usize| match rows.rows().iter().all(|row| is_residue[usize::from(row[site])]) {
        true => Alphabet::Protein,
        false => Alphabet::Standard,
    };
    (0..rows.row(0).len()).map(widest).collect()
}
