//! Which columns of a table hold its data, and which only describe its rows.

use super::cell::is_number;
use super::frame::Frame;
use super::headings::{TABLE_CORNER, heads_names, is_identifier, is_summary, plain};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::formats::{ReadOptions, Wanted, number};

/// Headings of numbers that measure no sample, as [`plain`] leaves them. The first are those of Eisen's Cluster.
const ANNOTATIONS: [&str; 13] = [
    "gweight",
    "gorder",
    "effectivelength",
    "efflength",
    "genelength",
    "transcriptlength",
    "exonlength",
    "codinglength",
    "txlength",
    "gccontent",
    "mz",
    "retentiontime",
    "numotus",
];
/// Those that only a table of places in a genome has.
const OF_PLACES: [&str; 5] = ["chr", "chrom", "chromosome", "seqnames", "strand"];
/// Those that are annotations among genes, but elsewhere could be measurements.
const OF_GENES: [&str; 9] = ["start", "end", "stop", "pos", "position", "length", "len", "gc", "copies"];
/// What may stand beside such a word, as in `Gene start (bp)`.
const QUALIFIERS: [&str; 12] =
    ["gene", "transcript", "exon", "cds", "name", "bp", "kb", "nt", "percent", "percentage", "content", "effective"];
/// How the heading of the names shows that the rows are genes or the like.
const GENE_WORDS: [&str; 9] =
    ["gene", "transcript", "probe", "feature", "target", "ensembl", "locus", "symbol", "peak"];

pub(super) struct Columns {
    pub(super) names: Option<usize>,
    pub(super) data: Vec<usize>,
    /// Those without numbers.
    texts: Vec<usize>,
    /// Those with numbers that are no data.
    annotations: Vec<usize>,
}

impl Frame {
    /// A first column of numbers holds names if its heading says so, or if it counts the rows.
    fn has_row_names(&self) -> bool {
        let is_headed_so = self.header.is_some() && (self.corner().is_empty() || heads_names(&self.corner()));
        let is_text =
            2 * self.column(0).filter(|cell| !is_number(cell) && !number::is_missing(cell)).count() >= self.rows.len();
        let counts_from = |first: usize| {
            self.rows.len() >= 3 && self.column(0).zip(first..).all(|(cell, number)| cell.parse() == Ok(number))
        };
        self.declared.is_some() || is_headed_so || is_text || self.width > 2 && (counts_from(0) || counts_from(1))
    }

    fn has_heading(&self, words: &[&str]) -> bool {
        self.header.iter().flatten().any(|heading| words.contains(&plain(heading).as_str()))
    }

    /// Whether the headings show that the rows are places in a genome.
    fn is_of_places(&self) -> bool {
        self.has_heading(&OF_PLACES) || self.has_heading(&["start"]) && self.has_heading(&["end", "stop"])
    }

    fn is_of_genes(&self) -> bool {
        let is_ensembl = |name: &str| name.starts_with("ENS") && name.bytes().filter(u8::is_ascii_digit).count() >= 11;
        self.has_heading(&ANNOTATIONS)
            || self.is_of_places()
            || GENE_WORDS.iter().any(|word| self.corner().contains(word))
            || is_ensembl(self.rows[0].cell(0))
    }

    /// mothur starts each row with the level at which it clustered, and only then names the sample.
    fn is_of_mothur(&self) -> bool {
        self.corner() == "label" && self.has_heading(&["numotus"])
    }
}

fn describes_genes(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    let words = heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let mut telling = words.filter(|word| !QUALIFIERS.contains(word)).peekable();
    telling.peek().is_some() && telling.all(|word| OF_PLACES.contains(&word) || OF_GENES.contains(&word))
}

impl Columns {
    pub(super) fn of(frame: &Frame, options: &ReadOptions) -> Result<Self> {
        let has_names = options.row_names.unwrap_or_else(|| frame.has_row_names() && !frame.is_of_mothur());
        let is_guessed = options.columns.is_none() && frame.header.is_some() && frame.corner() != TABLE_CORNER;
        let is_of_genes = is_guessed && frame.is_of_genes();
        let is_of_places = is_of_genes && frame.is_of_places();
        let is_described_by = |column: usize| {
            let heading = frame.heading(column);
            let word = plain(&heading);
            // Past the first column of data, a heading such as `Strain` could as well name a sample.
            let leads = || (1..column).all(|earlier| frame.is_text(earlier) || heads_names(&frame.heading(earlier)));
            let holds_ids = column > 0 && (is_identifier(&word) || heads_names(&heading) && leads());
            ANNOTATIONS.contains(&word.as_str())
                || is_of_genes && describes_genes(&heading)
                || is_of_places && ["width", "size"].contains(&word.as_str())
                || column == 0 && frame.is_of_mothur()
                || holds_ids && !frame.column(column).any(|cell| cell.contains('.') && is_number(cell))
        };
        let declared = 1..=frame.declared.map_or(0, |declared| declared.annotation_columns);
        let is_annotation = |&column: &usize| declared.contains(&column) || is_guessed && is_described_by(column);
        let (mut annotations, others): (Vec<usize>, Vec<usize>) =
            (usize::from(has_names)..frame.width).filter(|&column| !frame.is_void(column)).partition(is_annotation);
        let (mut texts, mut data): (Vec<usize>, Vec<usize>) =
            others.into_iter().partition(|&column| frame.is_text(column));
        let can_name = |column: &usize| frame.is_text(*column) || heads_names(&frame.heading(*column));
        let candidates = texts.iter().chain(&annotations).copied().filter(can_name);
        let names = if has_names { Some(0) } else { candidates.filter(|&column| frame.is_distinct(column)).min() };
        texts.retain(|&column| Some(column) != names);
        annotations.retain(|&column| Some(column) != names);
        if let Some(wanted) = &options.columns {
            data = wanted.iter().map(|heading| find(frame, heading)).collect::<Result<_>>()?;
            texts.clear();
            annotations.clear();
        }
        if data.is_empty() && !annotations.iter().all(|&column| frame.is_text(column)) {
            return Err(Error::invalid(format!(
                "its only numbers describe the rows: {}",
                frame.listed_headings(&annotations)
            ))
            .with_hint("`columns=` names the columns to read"));
        }
        if data.is_empty() {
            let hint = "`as=metadata` reads a sheet of samples, `as=names` one name from each line, `as=alignment` \
                        words as states, and `as=graph` pairs of names as edges";
            return Err(Error::invalid("it is in no format that physh reads: as a table, it has no column of numbers")
                .with_hint(hint));
        }
        if 2 * texts.len() > frame.width && options.wanted != Some(Wanted::Table) && frame.declared.is_none() {
            let cause = format!("most columns hold text, and would be left out: {}", frame.listed_headings(&texts));
            return Err(Error::invalid(cause)
                .with_hint("`as=table` reads the numbers alone, and `as=alignment` reads words as states"));
        }
        Ok(Self { names, data, texts, annotations })
    }

    /// The columns that hold no data, and those of data that would lose something as numbers, as `007` does.
    pub(super) fn left_out(&self, frame: &Frame) -> Vec<usize> {
        const WIDEST_SHEET: usize = 100;
        let codes = self.data.iter().filter(|&&column| frame.width <= WIDEST_SHEET && frame.has_codes(column));
        let mut columns: Vec<usize> = self.texts.iter().chain(&self.annotations).chain(codes).copied().collect();
        columns.sort_unstable();
        columns
    }

    pub(super) fn mention(&self, frame: &Frame, options: &ReadOptions, cx: &Context) {
        if self.names.is_none() && options.row_names.is_none() {
            cx.note("the first column was taken for data, and the rows were numbered; `row_names=true` says otherwise");
        }
        let has_unit = |cell: &str| cell.split_once([' ', '%']).is_some_and(|(start, _)| is_number(start));
        let has_units = |&&column: &&usize| frame.column(column).all(|cell| has_unit(cell) || number::is_missing(cell));
        if let Some(&column) = self.texts.iter().find(has_units) {
            cx.warn(format!(
                "the column `{}` has units in its cells; without them it would be read",
                frame.heading(column)
            ));
        }
        if !self.texts.is_empty() {
            cx.note(format!(
                "columns of text were left out: {}; they are in `.metadata`, and `as=metadata` reads all columns as \
                 one sheet",
                frame.listed_headings(&self.texts)
            ));
        }
        if !self.annotations.is_empty() {
            let headings = frame.listed_headings(&self.annotations);
            cx.note(format!(
                "columns that describe the rows were left out: {headings}; `columns=` names those to read"
            ));
        }
        if options.columns.is_some() || frame.corner() == TABLE_CORNER {
            return;
        }
        let are_counts =
            || self.data.iter().all(|&column| frame.column(column).take(100).all(|cell| !cell.contains('.')));
        let is_doubtful = |&&column: &&usize| {
            let word = plain(&frame.heading(column));
            is_summary(&word)
                || word.starts_with("length") && column == self.data[0] && self.data.len() > 2 && are_counts()
        };
        let doubtful: Vec<usize> = self.data.iter().filter(is_doubtful).copied().collect();
        if !doubtful.is_empty() && doubtful.len() < self.data.len() {
            cx.warn(format!(
                "{} was read as data like the other columns; `columns=` names those to read",
                frame.listed_headings(&doubtful)
            ));
        }
    }
}

fn find(frame: &Frame, heading: &str) -> Result<usize> {
    let headings: Vec<String> = (0..frame.width).map(|column| frame.heading(column)).collect();
    headings.iter().position(|own| own == heading).ok_or_else(|| {
        Error::invalid(format!("there is no column `{heading}`"))
            .suggesting(heading, headings.iter().map(String::as_str))
    })
}
