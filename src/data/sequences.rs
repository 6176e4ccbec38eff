use std::sync::Arc;

use rayon::prelude::*;

use super::{Alphabet, Coding, Taxa};
use crate::error::{Error, Result, bail};
use crate::words::counted;

/// Named rows of characters that need not be equally long.
#[derive(Clone, Debug, PartialEq)]
pub struct Sequences {
    taxa: Taxa,
    coding: Arc<Coding>,
    rows: Vec<Vec<u8>>,
}

/// A row that its alphabet cannot explain; a reader turns `row` into a line number.
pub(crate) struct RowError {
    pub(crate) row: Option<usize>,
    pub(crate) error: Error,
}

impl From<Error> for RowError {
    fn from(error: Error) -> Self {
        Self { row: None, error }
    }
}

impl Sequences {
    /// Reads one row for each taxon, in any letter case. `{01}` and `(01)` are sets of states.
    /// Without an alphabet, it is guessed from all rows.
    pub fn new<R: AsRef<[u8]>>(taxa: Taxa, rows: &[R], alphabet: Option<Alphabet>) -> Result<Self> {
        let rows = rows.iter().map(|row| row.as_ref().to_vec()).collect();
        Self::from_text(taxa, rows, alphabet).map_err(|failure| failure.error)
    }

    pub(crate) fn from_text(taxa: Taxa, mut rows: Vec<Vec<u8>>, alphabet: Option<Alphabet>) -> Result<Self, RowError> {
        if rows.len() != taxa.len() {
            bail!("{} but {}", counted(taxa.len(), "name", "names"), counted(rows.len(), "row", "rows"));
        }
        if rows.is_empty() {
            bail!("there are no sequences");
        }
        rows.par_iter_mut().for_each(|row| row.make_ascii_uppercase());
        let counts = count_bytes(&rows);
        let mut coding = Coding::of(alphabet.unwrap_or_else(|| Coding::guess_alphabet(&counts)), &counts)?;
        if (0..=u8::MAX).any(|byte| counts[usize::from(byte)] > 0 && coding.set(byte) == 0) {
            for (position, row) in rows.iter_mut().enumerate() {
                *row = encode_sets(row, &mut coding).map_err(|error| RowError {
                    row: Some(position),
                    error: error.at(format_args!("`{}`", taxa.name(position))),
                })?;
            }
        }
        Ok(Self::from_cells(taxa, Arc::new(coding), rows))
    }

    /// For cells that are known to be valid in `coding`.
    pub(crate) fn from_cells(taxa: Taxa, coding: Arc<Coding>, rows: Vec<Vec<u8>>) -> Self {
        debug_assert_eq!(taxa.len(), rows.len());
        Self { taxa, coding, rows }
    }

    /// The names of the rows.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// The kind of characters.
    pub fn alphabet(&self) -> Alphabet {
        self.coding.alphabet()
    }

    /// A row as text, counted from 0. Panics past the end.
    pub fn row_text(&self, taxon: usize) -> String {
        self.coding.text(&self.rows[taxon])
    }

    pub(crate) fn coding(&self) -> &Arc<Coding> {
        &self.coding
    }

    pub(crate) fn row(&self, taxon: usize) -> &[u8] {
        &self.rows[taxon]
    }

    pub(crate) fn rows(&self) -> &[Vec<u8>] {
        &self.rows
    }

    /// The first row whose length is not that of row 0.
    pub(crate) fn first_uneven_row(&self) -> Option<usize> {
        self.rows.iter().position(|row| row.len() != self.rows[0].len())
    }

    /// Why these rows are no alignment, if they are not.
    pub(crate) fn unaligned_error(&self) -> Option<Error> {
        let row = self.first_uneven_row()?;
        let (name, first) = (self.taxa.name(row), self.taxa.name(0));
        let (length, first_length) = (self.rows[row].len(), self.rows[0].len());
        let cause = format!("the sequences are not aligned: `{name}` has length {length}, `{first}` {first_length}");
        Some(Error::invalid(cause).with_hint("align them first, with `align`"))
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let rows = positions.iter().map(|&position| self.rows[position].clone()).collect();
        Self::from_cells(self.taxa.select(positions), self.coding.clone(), rows)
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        Self::from_cells(taxa, self.coding.clone(), self.rows.clone())
    }

    /// How often each cell byte occurs.
    pub(crate) fn cell_counts(&self) -> [u64; 256] {
        count_bytes(&self.rows)
    }
}

fn count_bytes(rows: &[Vec<u8>]) -> [u64; 256] {
    // Four tallies, since repeated letters would otherwise wait on one counter.
    let tally = |rows: &[Vec<u8>]| {
        let mut tallies = [[0u64; 256]; 4];
        for row in rows {
            let (quads, rest) = row.as_chunks::<4>();
            for quad in quads {
                (0..4).for_each(|lane| tallies[lane][usize::from(quad[lane])] += 1);
            }
            rest.iter().for_each(|&byte| tallies[0][usize::from(byte)] += 1);
        }
        std::array::from_fn(|byte| tallies.iter().map(|tally| tally[byte]).sum())
    };
    let add = |a: [u64; 256], b: [u64; 256]| std::array::from_fn(|byte| a[byte] + b[byte]);
    rows.par_chunks(64).map(tally).reduce(|| [0; 256], add)
}

/// Turns each bracketed set into one cell, and checks every other byte.
fn encode_sets(text: &[u8], coding: &mut Coding) -> Result<Vec<u8>> {
    let mut cells = Vec::with_capacity(text.len());
    let mut open_set: Option<Vec<u8>> = None;
    for (offset, &byte) in text.iter().enumerate() {
        let site = cells.len() + 1;
        let known = if byte.is_ascii() { coding.set(byte) } else { 0 };
        match (byte, &mut open_set) {
            (b'{' | b'(', None) => open_set = Some(Vec::new()),
            (b'}' | b')', Some(set)) if set.is_empty() => bail!("the set of states at site {site} is empty"),
            (b'}' | b')', Some(set)) => {
                cells.push(coding.cell_for_symbols(set)?);
                open_set = None;
            }
            (b' ' | b',', Some(_)) => {}
            _ if known == 0 => {
                let rest = String::from_utf8_lossy(&text[offset..text.len().min(offset + 4)]);
                let symbol = rest.chars().next().unwrap_or_default();
                let cause = format!("`{symbol}` at site {site} is no {} character", coding.alphabet());
                return Err(Error::invalid(cause).with_hint("mend it, or name another alphabet with `alphabet=`"));
            }
            (_, Some(set)) => set.push(byte),
            (_, None) => cells.push(byte),
        }
    }
    if open_set.is_some() {
        bail!("the set of states at site {} is never closed", cells.len() + 1);
    }
    Ok(cells)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(rows: &[&str]) -> Result<Sequences> {
        Sequences::new(Taxa::numbered("t", rows.len()), rows, None)
    }

    #[test]
    fn the_alphabet_is_guessed_from_all_rows() {
        for (rows, alphabet) in [
            (["acgu", "RYKN"], Alphabet::Dna),
            (["ACGT", "MEFL"], Alphabet::Protein),
            (["01?-", "1100"], Alphabet::Binary),
            (["01{12}", "0A0"], Alphabet::Standard),
        ] {
            assert_eq!(read(&rows).unwrap().alphabet(), alphabet, "{rows:?}");
        }
    }

    #[test]
    fn a_set_of_states_is_one_site() {
        let sequences = read(&["0{34}1(0 1)", "0310"]).unwrap();
        assert_eq!((sequences.row(0).len(), sequences.row_text(0).as_str()), (4, "0{34}1{01}"));
    }

    #[test]
    fn a_stray_symbol_is_named() {
        let error = read(&["ACGTACGTACGTACGT", "ACGTACGEACGTACGT"]).unwrap_err();
        assert_eq!(error.to_string(), "`t2`: `E` at site 8 is no dna character");
    }
}
