//! Files of near-identical genomes, which are read into differences without ever being held whole.

pub(super) mod fasta;
pub(super) mod maple;
mod source;
pub(super) mod vcf;

use std::sync::Arc;

pub(super) use source::Source;

use super::{Content, Format, ReadOptions, Wanted};
use crate::context::{Context, memory};
use crate::data::{Alignment, Alphabet, Coding, Differences, Sequences};
use crate::error::{Error, Result, bail};

/// What became of a large file.
pub(super) enum Streamed {
    Read(Content, &'static str),
    /// It is of no such kind, and these are its bytes so far.
    Declined(Vec<u8>),
}

/// `source` holds the start of the file.
pub(super) fn stream(mut source: Source, options: &ReadOptions, cx: &Context) -> Result<Streamed> {
    let may_be = |format| options.format.is_none_or(|given| given == format);
    if options.encoding.is_some() || options.sheet.is_some() || options.skip > 0 || !source.has_plain_lines() {
        return Ok(Streamed::Declined(source.into_unread()));
    }
    if may_be(Format::Vcf) && vcf::is_announced(source.unread()) {
        return Ok(Streamed::Read(vcf::read(source, options, cx)?.into(), "VCF"));
    }
    if !source.unread().starts_with(b">") {
        return Ok(Streamed::Declined(source.into_unread()));
    }
    source.hold_records(fasta::SAMPLED_ROWS)?;
    if may_be(Format::Maple) && maple::is_announced(source.unread()) {
        return Ok(Streamed::Read(maple::read(source, options, cx)?.into(), "MAPLE"));
    }
    let is_alignment = options.wanted.is_none_or(|wanted| wanted == Wanted::Alignment);
    if may_be(Format::Fasta) && is_alignment && options.alphabet.is_none_or(|alphabet| alphabet == Alphabet::Dna) {
        return fasta::read(source, options, cx);
    }
    Ok(Streamed::Declined(source.into_unread()))
}

/// Fails on Ctrl-C, and shortly before the differences fill the memory.
fn check(cx: &Context) -> Result<()> {
    cx.check()?;
    memory::watch().map_err(|_| Error::limit("the genomes of this file do not fit in the memory that physh may have"))
}

/// The cells of a reference's contigs, end to end.
fn reference_cells(reference: &Sequences) -> Result<Vec<u8>> {
    if reference.alphabet() != Alphabet::Dna {
        bail!("the reference has {} characters, not DNA", reference.alphabet());
    }
    let cells = reference.rows().concat();
    require_size(cells.len())?;
    if cells.contains(&Coding::GAP) {
        return Err(Error::invalid("the reference has gaps, which would shift its positions")
            .with_hint("give the genome that the variants were called against"));
    }
    Ok(cells)
}

fn require_size(sites: usize) -> Result<()> {
    if sites > Differences::MOST_SITES {
        return Err(Error::limit(format!("the genome has {sites} sites; the limit is {}", Differences::MOST_SITES)));
    }
    Ok(())
}

fn differences_to_write(alignment: &Alignment, format: &str) -> Result<Arc<Differences>> {
    alignment.differences().ok_or_else(|| {
        Error::invalid(format!("{format} holds DNA, and these characters are {}", alignment.alphabet()))
            .with_hint("use fasta or nexus")
    })
}
