//! VCF: the genotypes of samples at the sites where they vary.

mod calls;
mod record;
mod write;

use indexmap::IndexMap;

use calls::Calls;
use record::{FIXED_COLUMNS, Kind, Record, UNKNOWN, shown};
pub(in crate::formats) use write::write;

use super::{Source, check};
use crate::context::Context;
use crate::data::{Alignment, Coding, Difference, Differences, Name, Taxa};
use crate::error::{Error, Result, bail};
use crate::formats::ReadOptions;
use crate::formats::decode::line_text;
use crate::formats::rows::named_rows;
use crate::formats::text::at_line;
use crate::words::counted;

pub(in crate::formats) fn is_announced(text: &[u8]) -> bool {
    let text = text.trim_ascii_start();
    let starts = |start: &[u8]| text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    starts(b"##fileformat=VCF") || starts(b"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT")
}

/// What a note tells of the file.
#[derive(Default)]
struct Tally {
    indels: usize,
    structural: usize,
    filtered: usize,
    heterozygous: usize,
}

pub(in crate::formats) fn read(mut source: Source, options: &ReadOptions, cx: &Context) -> Result<Alignment> {
    let (taxa, contigs) = read_header(&mut source, options, cx)?;
    let mut calls = Calls::new(taxa.len(), contigs, options.reference.as_deref())?;
    let mut tally = Tally::default();
    let mut dna = Coding::dna();
    while let Some((line, text)) = source.next_line()? {
        check(cx)?;
        let added = add_record(text, &taxa, &mut calls, &mut tally, &mut dna);
        added.map_err(|error| error.at(format_args!("line {line}")))?;
    }
    let left_out = [
        (tally.indels, "indel", "indels"),
        (tally.structural, "structural variant", "structural variants"),
        (tally.filtered, "record that failed a filter", "records that failed a filter"),
    ];
    let left_out: Vec<String> = left_out
        .into_iter()
        .filter(|(count, ..)| *count > 0)
        .map(|(count, one, many)| counted(count, one, many))
        .collect();
    if !left_out.is_empty() {
        cx.note(format!("left out {}", left_out.join(", ")));
    }
    if tally.heterozygous > 0 {
        let calls = counted(tally.heterozygous, "heterozygous call", "heterozygous calls");
        cx.note(format!("made ambiguity codes of {calls}"));
    }
    let alignment = calls.into_alignment(taxa, cx)?;
    if options.reference.is_none() {
        cx.note("the alignment has only the sites with SNPs; `reference=` gives all sites, which branch lengths need");
    }
    Ok(alignment)
}

/// The samples, and the contigs with their stated lengths.
fn read_header(source: &mut Source, options: &ReadOptions, cx: &Context) -> Result<(Taxa, IndexMap<String, usize>)> {
    let mut contigs = IndexMap::new();
    while let Some((line, text)) = source.next_line()? {
        let text = line_text(text);
        if let Some(fields) = text.strip_prefix("##contig=<") {
            let field = |key: &str| fields.split([',', '>']).find_map(|field| field.trim().strip_prefix(key));
            let length = field("length=").and_then(|length| length.parse::<u32>().ok()).unwrap_or(0);
            contigs.extend(field("ID=").map(|name| (name.to_owned(), length as usize)));
        } else if text.starts_with("#CHROM") {
            let names: Vec<Name> = text.split('\t').skip(FIXED_COLUMNS).map(|name| name.trim().into()).collect();
            if names.is_empty() {
                return Err(at_line(line, "the header names no samples, so there are no rows to make")
                    .with_hint("each sample has a column after FORMAT, and the columns are parted by tabs"));
            }
            let lines = vec![line; names.len()];
            return Ok((named_rows(names, &lines, options, cx)?, contigs));
        } else if !text.starts_with('#') {
            return Err(at_line(line, "this comes before the line that starts with #CHROM and names the samples"));
        }
    }
    bail!("the file has no line that starts with #CHROM and names the samples")
}

fn add_record(text: &[u8], taxa: &Taxa, calls: &mut Calls, tally: &mut Tally, dna: &mut Coding) -> Result<()> {
    if text.starts_with(b"#") {
        return Err(Error::invalid(format!("`{}` stands among the records", shown(text)))
            .with_hint("VCF files are joined with `bcftools merge` or `bcftools concat`"));
    }
    let record = Record::of(text, dna)?;
    let found = 1 + memchr::memchr_iter(b'\t', record.samples).count();
    if found != taxa.len() {
        bail!("the record has {}, but the header names {}", counted(found, "sample", "samples"), taxa.len());
    }
    let kind = record.kind();
    match kind {
        Kind::Indel => tally.indels += 1,
        Kind::Structural => tally.structural += 1,
        Kind::Filtered => tally.filtered += 1,
        Kind::Snp | Kind::Invariant if record.position == 0 => bail!("there is no position 0, since they count from 1"),
        Kind::Snp | Kind::Invariant => {}
    }
    if !matches!(kind, Kind::Snp | Kind::Invariant) {
        return Ok(());
    }
    let contig = calls.place(&record, dna)?;
    let span = record.span();
    if span.end > Differences::MOST_SITES {
        bail!("position {} is too large", record.position);
    }
    let offsets: Vec<usize> = if kind == Kind::Snp { record.varying().collect() } else { vec![0] };
    for offset in offsets {
        let position = span.start + offset;
        let usual =
            (kind == Kind::Snp).then(|| calls.add_snp(contig, position, record.reference[offset])).transpose()?;
        // Most samples repeat the text of the one before.
        let mut previous: Option<(&[u8], u8)> = None;
        let mut start = 0;
        for (sample, end) in memchr::memchr_iter(b'\t', record.samples).chain([record.samples.len()]).enumerate() {
            let text = &record.samples[start..end];
            start = end + 1;
            let cell = match previous {
                Some((known, cell)) if known == text => cell,
                _ => {
                    record.call(text, offset, dna).map_err(|error| error.at(format_args!("`{}`", taxa.name(sample))))?
                }
            };
            previous = Some((text, cell));
            match usual {
                Some(usual) if usual != cell => {
                    tally.heterozygous += usize::from(dna.state(cell).is_none() && !dna.is_unknown(cell));
                    calls.add(sample, contig, Difference::new(position..position + 1, cell));
                }
                None if cell == Coding::GAP || cell == UNKNOWN && record.reference[0] != UNKNOWN => {
                    calls.add(sample, contig, Difference::new(span.clone(), cell));
                }
                _ => {}
            }
        }
    }
    Ok(())
}
