//! From a file to its content: unpack, decode, detect, and call the format's reader.

use super::content::Description;
use std::path::Path;

use super::annotated::{auspice, nexml, phyloxml};
use super::detect::{Guess, guess};
use super::genomes::{self, Source, Streamed, maple, vcf};
use super::grid::{self, Grid, Separator, envelope, workbook};
use super::input::Input;
use super::matrix::{Measure, warn_of_similarities};
use super::phylip::{self, Header};
use super::text::{filled_lines, in_file, unread};
use super::{
    Content, Duplicates, Format, ReadOptions, Wanted, blocks, decode, fasta, mega, msf, name_list, newick, nexus,
    partitions, tnt,
};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result, bail};

/// Enough for a few rows of any matrix that fits in memory.
const HEAD_BYTES: usize = 2 << 20;

/// What was read, and what it was taken for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The data.
    pub content: Content,
    /// A phrase for people, such as "PHYLIP, relaxed, interleaved".
    pub format: String,
    /// The hash of the raw bytes: "xxh128:" and what `xxhsum -H2` prints.
    pub checksum: String,
    pub(crate) description: Description,
}

/// Reads a file, or the standard input for `-`. What was decided or left out is told to the context's monitor.
pub fn read_file(path: impl AsRef<Path>, options: &ReadOptions, cx: &Context) -> Result<Loaded> {
    let path = path.as_ref();
    Input::open(path, cx).and_then(|input| read_input(input, options, cx)).map_err(|error| in_file(error, path))
}

/// Reads the bytes or text of a file, as [`read_file`] does.
pub fn read(bytes: impl AsRef<[u8]>, options: &ReadOptions, cx: &Context) -> Result<Loaded> {
    let bytes = bytes.as_ref();
    read_input(Input::new(Box::new(bytes), Some(bytes.len() as u64), cx)?, options, cx)
}

fn read_input(mut input: Input, options: &ReadOptions, cx: &Context) -> Result<Loaded> {
    let head = input.take(HEAD_BYTES)?;
    let may_stream = head.len() == HEAD_BYTES
        && options.encoding.is_none()
        && Measure::of(options) == Measure::Distance
        && matches!((options.format, options.wanted), (None | Some(Format::Phylip), None | Some(Wanted::Distances)));
    let streamed = if may_stream { phylip::stream::read(&head, &mut input, cx)? } else { None };
    let mut description = Description::default();
    let (mut content, mut format) = match streamed {
        Some((distances, format)) => (distances.into(), format),
        // A terminal ends its input only once, so nothing is asked for after the end.
        None if head.len() < HEAD_BYTES => read_bytes(head, options, &mut description, cx)?,
        None => match genomes::stream(Source::new(head, Some(&mut input)), options, cx)? {
            Streamed::Read(content, format) => (content, format.to_owned()),
            Streamed::Declined(head) => read_bytes(input.rest_after(head)?, options, &mut description, cx)?,
        },
    };
    let has_genome = matches!(&content, Content::Alignment(alignment) if alignment.facts().genome.is_some());
    if options.reference.is_some() && !has_genome {
        return Err(Error::invalid(format!("`reference=` is for VCF and MAPLE files, and this is {format}")));
    }
    if let Some(wanted) = options.wanted {
        content = content.into_wanted(wanted, cx)?;
    }
    match (&content, options.similarity) {
        (Content::Distances(distances), None) => warn_of_similarities(distances, cx),
        (Content::Distances(_), _) | (_, None | Some(false)) => {}
        (other, Some(true)) => bail!("`similarity=` is for matrices, and this is {}", other.phrase()),
    }
    if !matches!(content, Content::Table(_))
        && (options.columns.is_some() || matches!(options.duplicates, Duplicates::Sum | Duplicates::Mean))
    {
        bail!("`columns=` and sums or means of rows are for tables, and this is {}", content.phrase());
    }
    if let Some(packing) = input.packing() {
        format += &format!(", {packing}");
    }
    Ok(Loaded { content, format, checksum: input.checksum(), description })
}

fn read_bytes(
    bytes: Vec<u8>,
    options: &ReadOptions,
    about: &mut Description,
    cx: &Context,
) -> Result<(Content, String)> {
    if workbook::is_workbook(&bytes) || options.format == Some(Format::Xlsx) {
        let (grid, sheet) = workbook::read(&bytes, options, cx)?;
        return read_grid(grid, format!("workbook, sheet {sheet}"), options, about, cx);
    }
    if options.sheet.is_some() {
        bail!("`sheet=` is for workbooks, and this is none");
    }
    let transcoded = options.encoding.as_ref().map(|label| decode::transcode(&bytes, label)).transpose()?;
    let text = decode::decode(transcoded.unwrap_or(bytes), cx)?;
    let Some(first_line) = filled_lines(&text).next() else { bail!("the file is empty") };
    let names = || Ok((Content::Names(name_list::read(&text, options.header, cx)?), "one name a line".to_owned()));
    if options.wanted == Some(Wanted::Names) {
        return names();
    }
    let is_cells = matches!(options.wanted, Some(Wanted::Table | Wanted::Graph | Wanted::Metadata | Wanted::Profiles));
    let format = match options.format.map_or_else(|| guess(&text), Guess::Known) {
        Guess::Known(Format::Phylip | Format::Newick) if is_cells && options.format.is_none() => None,
        _ if options.skip > 0 && options.format.is_none() => None,
        Guess::Known(format) => Some(format),
        Guess::Unknown | Guess::Tabular if matches!(options.wanted, Some(Wanted::Tree | Wanted::Trees)) => {
            Some(Format::Newick)
        }
        Guess::Tabular | Guess::Unknown => None,
        Guess::Script => return Err(Error::invalid("the file is a script, not data").with_hint("replay it with `run`")),
        Guess::Unread(what) => return Err(unread(what)),
    };
    if options.skip > 0 && !matches!(format, None | Some(Format::Csv | Format::Tsv | Format::Spaces)) {
        bail!("`skip=` is for files of cells");
    }
    let trees = |trees, phrase: &str| Ok((Content::of_trees(trees), phrase.to_owned()));
    let rows = |rows, phrase: &str| Ok((Content::of_rows(rows)?, phrase.to_owned()));
    match format {
        Some(Format::Fasta) => rows(fasta::read(&text, options, cx)?, "FASTA"),
        Some(Format::Vcf) => Ok((vcf::read(Source::new(text.into(), None), options, cx)?.into(), "VCF".to_owned())),
        Some(Format::Maple) => {
            Ok((maple::read(Source::new(text.into(), None), options, cx)?.into(), "MAPLE".to_owned()))
        }
        Some(Format::Tnt) => Ok((tnt::read(&text, options, cx)?, "TNT".to_owned())),
        Some(Format::Clustal) => rows(blocks::read_clustal(&text, options, cx)?, "Clustal"),
        Some(Format::Stockholm) => rows(blocks::read_stockholm(&text, options, cx)?, "Stockholm"),
        Some(Format::Mega) => mega::read(&text, options, cx),
        Some(Format::Nexus) => nexus::read(&text, options, cx),
        Some(Format::Raxml) => Ok((partitions::read(&text)?.into(), "RAxML partition file".to_owned())),
        Some(Format::Selex) => rows(blocks::read_selex(&text, options, cx)?, "SELEX"),
        Some(Format::Msf) => rows(msf::read(&text, options, cx)?, "MSF"),
        Some(Format::Newick) => trees(newick::read(&text, cx)?, "Newick"),
        Some(Format::Phyloxml) => trees(phyloxml::read(&text, cx)?, "PhyloXML"),
        Some(Format::Nexml) => trees(nexml::read(&text, cx)?, "NeXML"),
        Some(Format::Auspice) => trees(auspice::read(&text, cx)?, "Auspice JSON"),
        None | Some(Format::Csv | Format::Tsv | Format::Spaces | Format::Xlsx) => {
            if let Some((grid, phrase)) = envelope::open(&text, cx)? {
                return read_grid(grid, phrase.to_owned(), options, about, cx);
            }
            let is_unspecified =
                format.is_none() && options.wanted.is_none() && options.alphabet.is_none() && options.skip == 0;
            if is_unspecified && name_list::fits(&text) {
                return names();
            }
            // Blank lines in their place keep the numbers of the others.
            let below = text.splitn(options.skip + 1, '\n').nth(options.skip).unwrap_or_default();
            let text = if options.skip == 0 { text } else { "\n".repeat(options.skip.min(text.len())) + below };
            read_cells(&text, Separator::of(&text, format), options, about, cx)
        }
        Some(
            Format::Phylip
            | Format::PhylipStrict
            | Format::PhylipRelaxed
            | Format::PhylipSequential
            | Format::PhylipInterleaved,
        ) => {
            let header = Header::of(&text).filter(|header| header.taxa > 0);
            let header = header.ok_or_else(|| {
                first_line.error("PHYLIP starts with the number of taxa, and for an alignment that of sites")
            })?;
            read_phylip(&text, &header, options, cx)
        }
    }
}

fn read_phylip(text: &str, header: &Header, options: &ReadOptions, cx: &Context) -> Result<(Content, String)> {
    let matrix = || {
        phylip::matrix::read(text, header, Measure::of(options), cx)
            .map(|(distances, format)| (distances.into(), format))
    };
    // The first error stands unless the second reading succeeds.
    let or_else = |error: Error, other: &dyn Fn() -> Result<(Content, String)>| match error.kind() {
        ErrorKind::Invalid => {
            other().map_err(|second| if second.kind() == ErrorKind::Interrupted { second } else { error })
        }
        _ => Err(error),
    };
    // Some programs give a matrix both of its counts.
    let is_square = header.sites == Some(header.taxa);
    if header.sites.is_none()
        || is_square && (options.wanted == Some(Wanted::Distances) || options.similarity.is_some())
    {
        return matrix().or_else(|error| match Separator::of(text, None) {
            separator @ (Separator::Comma | Separator::Semicolon) => {
                or_else(error, &|| read_cells(text, separator, options, &mut Description::default(), cx))
            }
            _ => Err(error),
        });
    }
    match phylip::alignment::read(text, header, options, cx) {
        Ok((rows, format)) => Ok((Content::of_rows(rows)?, format)),
        Err(error) if is_square => or_else(error, &matrix),
        Err(error) => Err(error),
    }
}

fn read_cells(
    text: &str,
    separator: Separator,
    options: &ReadOptions,
    about: &mut Description,
    cx: &Context,
) -> Result<(Content, String)> {
    read_grid(grid::split(text, separator, cx)?, separator.phrase().to_owned(), options, about, cx)
}

fn read_grid(
    grid: Grid,
    format: String,
    options: &ReadOptions,
    about: &mut Description,
    cx: &Context,
) -> Result<(Content, String)> {
    let (content, arrangement) = grid.read(options, about, cx)?;
    Ok((content, arrangement.map_or(format.clone(), |arrangement| format!("{format}, {arrangement}"))))
}
