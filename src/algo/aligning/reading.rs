//! What surrounds any aligner: turning rows around, reading them as codons, and naming those that do not fit.

use rayon::prelude::*;

use super::scoring::Scoring;
use super::similarity::known_residues;
use super::strands::{reverse_complement, reversed_rows};
use super::strays::{Judged, Likeness};
use super::translation::{GeneticCode, names_where, require_dna};
use super::{AlignOptions, residues};
use crate::context::Context;
use crate::data::{Alignment, Alphabet, Coding, Sequences};
use crate::error::{Error, Result};
use crate::named::named_enum;
use crate::words::listed;

named_enum! {
    /// What becomes of a row of DNA that was read from the other strand.
    #[derive(Default)]
    pub(crate) enum Strands {
        #[default]
        Keep = "keep",
        Adjust = "adjust",
    }
}

/// How the rows are read before they are aligned.
#[derive(Default)]
pub(crate) struct Reading {
    pub(crate) strands: Strands,
    /// With a code, DNA is aligned as the protein that it encodes.
    pub(crate) code: Option<GeneticCode>,
}

impl Reading {
    /// `aligner` gets sequences without gaps.
    pub(crate) fn align(
        &self,
        sequences: &Sequences,
        aligner: impl FnOnce(&Sequences) -> Result<Alignment>,
        cx: &Context,
    ) -> Result<Alignment> {
        self.check(sequences)?;
        let mut rows = residues(sequences);
        let reversed = match sequences.alphabet() {
            Alphabet::Dna => reversed_rows(&rows, sequences.coding(), cx)?,
            _ => vec![false; rows.len()],
        };
        for (row, &is_reversed) in rows.iter_mut().zip(&reversed) {
            self.orient(row, is_reversed);
        }
        self.report_strands(sequences, &reversed, cx);
        let plain = Sequences::from_cells(sequences.taxa().clone(), sequences.coding().clone(), rows);
        let aligned = match &self.code {
            Some(code) => aligner(&code.read_all(&plain, cx)?)?,
            None => aligner(&plain)?,
        };
        self.report_strays(sequences, &stray_rows(&aligned), &reversed, cx);
        if self.code.is_none() {
            return Ok(aligned);
        }
        let rows = aligned.rows().iter().zip(plain.rows()).map(|(protein, dna)| with_gaps_of(protein, dna));
        Ok(Alignment::from_cells(plain.taxa().clone(), plain.coding().clone(), rows.collect()))
    }

    pub(super) fn check(&self, sequences: &Sequences) -> Result<()> {
        if sequences.alphabet() == Alphabet::Mixed {
            return Err(Error::invalid("mixed characters cannot be aligned together")
                .with_hint("take those of one alphabet with `sites`, align them, and join the parts with `concat`"));
        }
        if self.strands == Strands::Adjust {
            require_dna(sequences, "has two strands")?;
        }
        if self.code.is_some() {
            require_dna(sequences, "has codons")?;
        }
        Ok(())
    }

    pub(super) fn orient(&self, row: &mut Vec<u8>, is_reversed: bool) {
        if is_reversed && self.strands == Strands::Adjust {
            *row = reverse_complement(row);
        }
    }

    pub(super) fn report_strands(&self, sequences: &Sequences, reversed: &[bool], cx: &Context) {
        let names = names_where(sequences, |row| reversed[row]);
        let seems = if names.len() == 1 { "seems" } else { "seem" };
        match self.strands {
            _ if names.is_empty() => {}
            Strands::Keep => cx.warn(format!(
                "{} {seems} to be from the other strand; `strands=adjust` turns such rows around",
                listed(names)
            )),
            Strands::Adjust => cx.note(format!("took the reverse complement of {}", listed(names))),
        }
    }

    /// A row that is still reversed has been named already.
    pub(super) fn report_strays(&self, sequences: &Sequences, strays: &[bool], reversed: &[bool], cx: &Context) {
        let names = names_where(sequences, |row| strays[row] && !(reversed[row] && self.strands == Strands::Keep));
        let aligns = if names.len() == 1 { "aligns" } else { "align" };
        if !names.is_empty() {
            cx.warn(format!(
                "{} hardly {aligns} to the other rows; check for a contaminant, a different gene or a very distant relative",
                listed(names)
            ));
        }
    }
}

fn stray_rows(alignment: &Alignment) -> Vec<bool> {
    let coding = alignment.coding();
    let likeness = Likeness::new(alignment.rows(), Judged::Members, &Scoring::new(coding, &AlignOptions::default()));
    let is_stray = |row: &Vec<u8>| {
        likeness.as_ref().is_some_and(|likeness| likeness.is_stray(row, known_residues(row, coding), &[]))
    };
    alignment.rows().par_iter().map(is_stray).collect()
}

/// The codons of an aligned protein. Gaps fill up a last codon that is cut short.
fn with_gaps_of(protein: &[u8], dna: &[u8]) -> Vec<u8> {
    let mut row = vec![Coding::GAP; 3 * protein.len()];
    let columns = (0..protein.len()).filter(|&column| protein[column] != Coding::GAP);
    for (column, codon) in columns.zip(dna.chunks(3)) {
        row[3 * column..][..codon.len()].copy_from_slice(codon);
    }
    row
}
