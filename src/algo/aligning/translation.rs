//! Reading DNA as protein, by one of NCBI's genetic codes.

use std::sync::Arc;

use rayon::prelude::*;

use crate::context::Context;
use crate::data::{Alphabet, Coding, Sequences};
use crate::error::{Error, Result};
use crate::words::{counted, listed};

const STOP: u8 = b'*';
const UNKNOWN: u8 = b'X';

/// The standard code, for the codons AAA, AAC, AAG, AAT, ACA and so on.
const STANDARD: &[u8; 64] = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF";

/// NCBI's number for each code, and the codons that it reads otherwise than the standard one.
const CODES: &[(usize, &str)] = &[
    (1, ""),
    (2, "AGA=* AGG=* ATA=M TGA=W"),
    (3, "ATA=M CTA=T CTC=T CTG=T CTT=T TGA=W"),
    (4, "TGA=W"),
    (5, "AGA=S AGG=S ATA=M TGA=W"),
    (6, "TAA=Q TAG=Q"),
    (9, "AAA=N AGA=S AGG=S TGA=W"),
    (10, "TGA=C"),
    (11, ""),
    (12, "CTG=S"),
    (13, "AGA=G AGG=G ATA=M TGA=W"),
    (14, "AAA=N AGA=S AGG=S TAA=Y TGA=W"),
    (15, "TAG=Q"),
    (16, "TAG=L"),
    (21, "AAA=N AGA=S AGG=S ATA=M TGA=W"),
    (22, "TAG=L TCA=*"),
    (23, "TTA=*"),
    (24, "AGA=S AGG=K TGA=W"),
    (25, "TGA=G"),
    (26, "CTG=A"),
    (27, "TAA=Q TAG=Q TGA=W"),
    (28, "TAA=Q TAG=Q TGA=W"),
    (29, "TAA=Y TAG=Y"),
    (30, "TAA=E TAG=E"),
    (31, "TAA=E TAG=E TGA=W"),
    (32, "TAG=W"),
    (33, "AGA=S AGG=K TAA=Y TGA=W"),
];

#[derive(Clone, Debug)]
pub(crate) struct GeneticCode {
    number: usize,
    /// For each three sets of bases, four bits each, what all their codons stand for, or else X.
    residues: Vec<u8>,
}

impl GeneticCode {
    /// The code that has this number at NCBI.
    pub(crate) fn numbered(number: usize) -> Result<Self> {
        let (_, changes) = CODES.iter().find(|code| code.0 == number).ok_or_else(|| {
            Error::invalid(format!("there is no genetic code {number}")).with_hint(
                "NCBI's codes are 1 to 6, 9 to 16 and 21 to 33: 1 is the standard code, 2 that of vertebrates' \
                 mitochondria, 5 that of invertebrates' and 11 that of bacteria",
            )
        })?;
        let dna = Coding::dna();
        let mut plain = *STANDARD;
        for change in changes.split_whitespace().map(str::as_bytes) {
            let codon = change[..3].iter().filter_map(|&base| dna.state(base)).fold(0, |codon, base| 4 * codon + base);
            plain[codon] = change[4];
        }
        let residue = |sets: usize| {
            let is_allowed = |&codon: &usize| (0..3).all(|nth| sets >> (4 * nth + (codon >> (2 * nth) & 3)) & 1 == 1);
            let readings = (0..64).filter(is_allowed).map(|codon| plain[codon]);
            readings.reduce(|one, other| if one == other { one } else { UNKNOWN }).unwrap_or(UNKNOWN)
        };
        Ok(Self { number, residues: (0..1 << 12).map(residue).collect() })
    }

    /// A codon that is cut short, or that has a gap beside a base, is X.
    fn read(&self, codon: &[u8], dna: &Coding) -> u8 {
        match gaps_in(codon) {
            0 if codon.len() == 3 => {
                self.residues[codon.iter().fold(0, |sets, &base| sets << 4 | dna.set(base) as usize)]
            }
            gaps if gaps == codon.len() => Coding::GAP,
            _ => UNKNOWN,
        }
    }

    /// A residue for each three cells, and one for the one or two that may be left.
    pub(super) fn read_row(&self, row: &[u8], dna: &Coding) -> Vec<u8> {
        row.chunks(3).map(|codon| self.read(codon, dna)).collect()
    }

    pub(super) fn read_all(&self, sequences: &Sequences, cx: &Context) -> Result<Sequences> {
        require_dna(sequences, "has codons")?;
        let read = |row: &Vec<u8>| cx.check().map(|()| self.read_row(row, sequences.coding()));
        let rows: Vec<Vec<u8>> = sequences.rows().par_iter().map(read).collect::<Result<_>>()?;
        self.report_stops(sequences, |row| has_inner_stop(&rows[row]), cx);
        Ok(Sequences::from_cells(sequences.taxa().clone(), Arc::new(Coding::protein()), rows))
    }

    pub(super) fn report_stops(&self, sequences: &Sequences, is_stopped: impl Fn(usize) -> bool, cx: &Context) {
        let names = names_where(sequences, is_stopped);
        if !names.is_empty() {
            cx.warn(format!(
                "genetic code {} finds a stop codon before the end of {}; check the reading frame, the strand and `code=`",
                self.number,
                listed(names)
            ));
        }
    }
}

fn gaps_in(codon: &[u8]) -> usize {
    codon.iter().filter(|&&cell| cell == Coding::GAP).count()
}

pub(super) fn has_inner_stop(protein: &[u8]) -> bool {
    let last = protein.iter().rposition(|cell| ![Coding::GAP, UNKNOWN, STOP].contains(cell));
    protein[..last.unwrap_or_default()].contains(&STOP)
}

/// Whether a gap between two of the row's bases covers a part of a codon.
fn has_broken_codon(row: &[u8]) -> bool {
    let is_base = |&cell: &u8| cell != Coding::GAP;
    let first = row.iter().position(is_base).unwrap_or_default();
    let last = row.iter().rposition(is_base).unwrap_or_default();
    (first + 1..=last).any(|site| site % 3 != 0 && is_base(&row[site]) != is_base(&row[site - 1]))
}

/// The quoted names of the rows that pass a test.
pub(super) fn names_where(sequences: &Sequences, test: impl Fn(usize) -> bool) -> Vec<String> {
    let names = sequences.taxa().iter().enumerate();
    names.filter(|&(row, _)| test(row)).map(|(_, name)| format!("`{name}`")).collect()
}

pub(super) fn require_dna(sequences: &Sequences, what: &str) -> Result<()> {
    match sequences.alphabet() {
        Alphabet::Dna => Ok(()),
        other => Err(Error::invalid(format!("only DNA {what}, and these are {other} characters"))),
    }
}

/// The proteins, read from the first site on. Three gaps give one, and bases after the last whole codon are left out.
pub(crate) fn translate(sequences: &Sequences, code: &GeneticCode, cx: &Context) -> Result<Sequences> {
    let proteins = code.read_all(sequences, cx)?;
    let broken = names_where(sequences, |row| has_broken_codon(sequences.row(row)));
    if !broken.is_empty() {
        cx.warn(format!(
            "gaps split codons of {}, which became X; `align(codons=true)` keeps codons whole",
            listed(broken)
        ));
    }
    let has_rest = |row: &&Vec<u8>| row.as_chunks::<3>().1.iter().any(|&cell| cell != Coding::GAP);
    let uneven = sequences.rows().iter().filter(has_rest).count();
    if uneven > 0 {
        cx.note(format!("left out the bases after the last whole codon of {}", counted(uneven, "row", "rows")));
    }
    let rows = proteins.rows().iter().zip(sequences.rows()).map(|(protein, dna)| protein[..dna.len() / 3].to_vec());
    Ok(Sequences::from_cells(sequences.taxa().clone(), proteins.coding().clone(), rows.collect()))
}
