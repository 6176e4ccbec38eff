//! From content to a format's writer.

use std::io::Write;

use super::annotated::auspice_write;
use super::genomes::{maple, vcf};
use super::{Content, Format, Partitions, Sheet, WriteOptions, fasta, newick, nexus, partitions, phylip, tnt};
use crate::context::Context;
use crate::data::{Alignment, Coding};
use crate::error::{Error, Result, bail};

/// Writes the content. Fails before writing anything if the format cannot hold it, or one of its names.
pub fn write(
    out: &mut dyn Write,
    content: &Content,
    format: Format,
    options: &WriteOptions,
    cx: &Context,
) -> Result<()> {
    let digits = options.digits;
    if digits == Some(0) {
        bail!("a number needs at least one digit");
    }
    if matches!(format, Format::Fasta | Format::Phylip | Format::PhylipStrict | Format::Csv | Format::Tsv) {
        mention_what_rows_lose(content, format, cx);
    }
    if let Content::Alignment(alignment) = content {
        mention_what_sites_lose(alignment, format, cx);
    }
    if matches!(content, Content::Distances(distances) if distances.first_negative().is_some()) {
        cx.warn("the matrix has negative cells, so the file cannot be loaded as distances");
    }
    let separator = if format == Format::Tsv { b'\t' } else { b',' };
    let sheet = |out| Sheet::new(out, separator, digits, cx);
    let labels = |taxa| {
        if format == Format::PhylipStrict {
            phylip::write::strict_labels(taxa, cx)
        } else {
            phylip::write::relaxed_labels(taxa)
        }
    };
    match (content, format) {
        (Content::Trees(trees), _) if trees.is_empty() => bail!("there are no trees to write"),
        (Content::Alignment(alignment), Format::Fasta) => {
            fasta::write(out, alignment.taxa(), |row| alignment.row_text(row), cx)
        }
        (Content::Alignment(alignment), Format::Tnt) => tnt::write::alignment(out, alignment, cx),
        (Content::Trees(trees), Format::Tnt) => tnt::write::trees(out, trees, cx),
        (Content::Profiles(profiles), Format::Csv | Format::Tsv) => sheet(out).profiles(profiles),
        (Content::Alignment(alignment), Format::Vcf) => vcf::write(out, alignment, cx),
        (Content::Alignment(alignment), Format::Maple) => maple::write(out, alignment, cx),
        (Content::Alignment(alignment), Format::Phylip | Format::PhylipStrict) => {
            phylip::write::alignment(out, alignment, &labels(alignment.taxa())?, cx)
        }
        (Content::Alignment(alignment), Format::Nexus) => nexus::write::alignment(out, alignment, cx),
        (Content::Alignment(alignment), Format::Csv | Format::Tsv) => sheet(out).alignment(alignment),
        (Content::Alignment(alignment), Format::Raxml) => partitions::write(out, &Partitions::of(alignment)?, cx),
        (Content::Partitions(parts), Format::Raxml) => partitions::write(out, parts, cx),
        (Content::Partitions(parts), Format::Nexus) => {
            out.write_all(nexus::write_facts::partitions(parts).as_bytes()).map_err(super::write_failed)
        }
        (Content::Sequences(sequences), Format::Fasta) => {
            fasta::write(out, sequences.taxa(), |row| sequences.row_text(row), cx)
        }
        (Content::Sequences(sequences), Format::Csv | Format::Tsv) => sheet(out).sequences(sequences),
        (
            Content::Sequences(sequences),
            Format::Phylip | Format::PhylipStrict | Format::Nexus | Format::Vcf | Format::Maple | Format::Tnt,
        ) => write(out, &sequences.as_ref().clone().into_alignment()?.into(), format, options, cx),
        (Content::Distances(distances), Format::Phylip | Format::PhylipStrict) => {
            phylip::write::distances(out, distances, &labels(distances.taxa())?, digits, cx)
        }
        (Content::Distances(distances), Format::Nexus) => nexus::write::distances(out, distances, digits, cx),
        (Content::Distances(distances), Format::Csv | Format::Tsv) => sheet(out).distances(distances),
        (Content::Table(table), Format::Csv | Format::Tsv) => sheet(out).table(table),
        (Content::Metadata(metadata), Format::Csv | Format::Tsv) => sheet(out).metadata(metadata),
        (Content::Names(names), Format::Csv | Format::Tsv) => {
            let mut sheet = sheet(out);
            names.iter().try_for_each(|name| sheet.text_row([name]))
        }
        (Content::Trees(trees), Format::Auspice) if trees.len() == 1 => auspice_write::write(out, &trees[0], cx),
        (Content::Graph(graph), Format::Csv | Format::Tsv) => sheet(out).graph(graph),
        // PHYLIP's own tree files are Newick.
        (Content::Trees(trees), Format::Newick | Format::Phylip) => newick::write_file(out, trees, digits, cx),
        (Content::Trees(trees), Format::Nexus) => nexus::write::trees(out, trees, digits, cx),
        _ => {
            let usable: Vec<String> = content.formats().iter().map(Format::to_string).collect();
            Err(Error::invalid(format!("{} cannot be written as {format}", content.phrase()))
                .with_hint(format!("use {}", usable.join(" or "))))
        }
    }
}

/// For the formats that do not state the alphabet.
fn mention_what_rows_lose(content: &Content, format: Format, cx: &Context) {
    let (coding, counts) = match content {
        Content::Alignment(alignment) => (alignment.coding(), alignment.cell_counts()),
        Content::Sequences(sequences) => (sequences.coding(), sequences.cell_counts()),
        _ => return,
    };
    let alphabet = coding.alphabet();
    let set = (0..=u8::MAX).find(|&cell| Coding::is_stand_in(cell) && counts[usize::from(cell)] > 0);
    if let Some(cell) = set.filter(|_| matches!(format, Format::Fasta | Format::Phylip | Format::PhylipStrict)) {
        cx.warn(format!(
            "sets of states, such as {}, are no part of this format, so other programs will refuse the file; NEXUS \
             holds them",
            coding.text(&[cell])
        ));
    }
    let guessed = Coding::guess_alphabet(&counts);
    if guessed != alphabet {
        cx.note(format!("these rows look like {guessed} characters, so load them with `alphabet={alphabet}`"));
    }
}

fn mention_what_sites_lose(alignment: &Alignment, format: Format, cx: &Context) {
    if matches!(format, Format::Nexus | Format::Raxml) {
        return;
    }
    let facts = alignment.facts();
    if format == Format::Tnt {
        if facts.parts.as_ref().is_some_and(|parts| !facts.sets.iter().all(|set| parts.contains(set))) {
            cx.warn("TNT's groups hold the parts, so it loses the alignment's other named sets; NEXUS keeps them");
        }
        return;
    }
    let assumptions = alignment.assumptions();
    let held = [
        ("partitions", facts.parts.is_some()),
        ("named sets", !facts.sets.is_empty()),
        ("types of characters", assumptions.typed().next().is_some()),
        ("weights", assumptions.weighted().next().is_some()),
        ("exclusions", assumptions.excluded().next().is_some()),
        ("labels", !facts.labels.is_empty()),
    ];
    let lost: Vec<&str> = held.into_iter().filter_map(|(what, is_held)| is_held.then_some(what)).collect();
    if !lost.is_empty() {
        let beside = if facts.parts.is_some() { ", and a .part file the partitions" } else { "" };
        cx.warn(format!("{format} loses the alignment's {}; NEXUS keeps them{beside}", lost.join(", ")));
    }
}

impl Content {
    /// The formats that it can be written in, the usual one first.
    pub(crate) fn formats(&self) -> &'static [Format] {
        match self {
            Self::Alignment(_) => &[Format::Fasta, Format::Phylip, Format::Nexus, Format::Csv, Format::Tsv],
            Self::Sequences(_) => &[Format::Fasta, Format::Csv, Format::Tsv],
            Self::Distances(_) => &[Format::Phylip, Format::Nexus, Format::Csv, Format::Tsv],
            Self::Table(_) | Self::Graph(_) | Self::Metadata(_) | Self::Names(_) => &[Format::Csv, Format::Tsv],
            Self::Profiles(_) => &[Format::Tsv, Format::Csv],
            Self::Partitions(_) => &[Format::Raxml, Format::Nexus],
            Self::Trees(_) => &[Format::Newick, Format::Nexus],
        }
    }
}
