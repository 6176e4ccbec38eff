//! One data line of a VCF file, and what a genotype makes of it.

use std::ops::Range;

use crate::data::{Coding, StateSet};
use crate::error::{Error, Result, bail};
use crate::formats::decode::line_text;
use crate::formats::text::excerpt;

/// The columns before the first sample.
pub(super) const FIXED_COLUMNS: usize = 9;
pub(super) const UNKNOWN: u8 = b'N';

#[derive(Debug, PartialEq)]
enum Allele {
    /// As many bases as REF has.
    Bases(Vec<u8>),
    /// `*`: the site lies in a deletion.
    Deleted,
    /// `<*>` or `<NON_REF>`: any allele that is not listed.
    Unlisted,
    Indel,
    /// A symbolic allele or a breakend.
    Structural,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Snp,
    /// Sites without a variant, of which it tells only who has no call.
    Invariant,
    Indel,
    Structural,
    Filtered,
}

pub(super) struct Record<'a> {
    pub(super) contig: &'a [u8],
    /// Counted from 1; 0 stands for a telomere.
    pub(super) position: usize,
    pub(super) reference: Vec<u8>,
    /// REF comes first.
    alleles: Vec<Allele>,
    is_filtered: bool,
    info: &'a [u8],
    has_genotypes: bool,
    /// Where FT, the filter of a single call, stands among a sample's fields.
    call_filter: Option<usize>,
    pub(super) samples: &'a [u8],
}

pub(super) fn shown(text: &[u8]) -> String {
    excerpt(&line_text(text)).into_owned()
}

fn number(text: &[u8]) -> Option<usize> {
    str::from_utf8(text).ok()?.parse::<u32>().ok().map(|number| number as usize)
}

fn has_passed(filter: &[u8]) -> bool {
    filter == b"." || filter.is_empty() || filter.eq_ignore_ascii_case(b"PASS")
}

impl<'a> Record<'a> {
    pub(super) fn of(line: &'a [u8], dna: &Coding) -> Result<Self> {
        let columns: Vec<&[u8]> = line.splitn(FIXED_COLUMNS + 1, |&byte| byte == b'\t').collect();
        let [contig, position, _, reference, others, _, filter, info, format, samples] = columns[..] else {
            return Err(Error::invalid("the record ends before its first sample")
                .with_hint("its columns are parted by tabs; the file may also be cut short"));
        };
        let Some(position) = number(position) else { bail!("`{}` is no position", shown(position)) };
        let bases = |text: &[u8]| {
            let bases = text.to_ascii_uppercase();
            let is_dna = !bases.is_empty() && bases.iter().all(|&base| dna.set(base) != 0);
            if is_dna { Ok(bases) } else { Err(Error::invalid(format!("`{}` is no allele", shown(text)))) }
        };
        let reference = bases(reference)?;
        let mut alleles = vec![Allele::Bases(reference.clone())];
        for text in others.split(|&byte| byte == b',').filter(|_| others != b".") {
            alleles.push(match text {
                b"*" => Allele::Deleted,
                b"<*>" | b"<NON_REF>" | b"<X>" | b"." => Allele::Unlisted,
                _ if text.iter().any(|byte| b"<[].".contains(byte)) => Allele::Structural,
                _ if text.len() == reference.len() => Allele::Bases(bases(text)?),
                _ => Allele::Indel,
            });
        }
        let keys = || format.split(|&byte| byte == b':');
        let has_genotypes = keys().next() == Some(b"GT");
        let call_filter = keys().position(|key| key == b"FT");
        let is_filtered = !has_passed(filter);
        Ok(Self { contig, position, reference, alleles, is_filtered, info, has_genotypes, call_filter, samples })
    }

    /// The offsets in REF at which some allele has another base.
    pub(super) fn varying(&self) -> impl Iterator<Item = usize> {
        (0..self.reference.len()).filter(|&offset| {
            self.alleles
                .iter()
                .any(|allele| matches!(allele, Allele::Bases(bases) if bases[offset] != self.reference[offset]))
        })
    }

    pub(super) fn kind(&self) -> Kind {
        match self {
            _ if self.is_filtered => Kind::Filtered,
            _ if self.varying().next().is_some() => Kind::Snp,
            _ if self.alleles.contains(&Allele::Indel) => Kind::Indel,
            _ if self.alleles.contains(&Allele::Structural) => Kind::Structural,
            _ => Kind::Invariant,
        }
    }

    /// Its positions counted from 0, up to END in a block of a gVCF file.
    pub(super) fn span(&self) -> Range<usize> {
        let end = self.info.split(|&byte| byte == b';').find_map(|field| number(field.strip_prefix(b"END=")?));
        let start = self.position - 1;
        start..end.filter(|_| self.kind() == Kind::Invariant).unwrap_or(0).max(start + self.reference.len())
    }

    /// The cell of a sample at an offset in REF: a base, an ambiguity code, a gap or N.
    pub(super) fn call(&self, sample: &[u8], offset: usize, dna: &mut Coding) -> Result<u8> {
        let fields = || sample.split(|&byte| byte == b':');
        if !self.has_genotypes {
            bail!("the record has no genotypes, which FORMAT would name first as GT");
        }
        let mut bases: StateSet = 0;
        let mut is_unknown =
            self.call_filter.and_then(|position| fields().nth(position)).is_some_and(|ft| !has_passed(ft));
        let genotype = fields().next().unwrap_or_default();
        // Since version 4.4 the first allele may have a mark of phasing before it too.
        let indices = genotype.strip_prefix(b"/").or(genotype.strip_prefix(b"|")).unwrap_or(genotype);
        for index in indices.split(|&byte| byte == b'/' || byte == b'|') {
            let allele = match index {
                b"." => Some(&Allele::Unlisted),
                [digit @ b'0'..=b'9'] => self.alleles.get(usize::from(digit - b'0')),
                _ => number(index).and_then(|index| self.alleles.get(index)),
            };
            match allele {
                Some(Allele::Bases(own)) if own[offset] != Coding::GAP => bases |= dna.set(own[offset]),
                Some(Allele::Bases(_) | Allele::Deleted) => {}
                Some(_) => is_unknown = true,
                None => bail!("`{}` is no genotype of the alleles 0 to {}", shown(genotype), self.alleles.len() - 1),
            }
        }
        match bases {
            _ if is_unknown || bases == dna.any_state() => Ok(UNKNOWN),
            0 => Ok(Coding::GAP),
            _ => dna.cell_for(bases),
        }
    }
}
