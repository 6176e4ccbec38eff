//! CSV and TSV that R, pandas and spreadsheets read, in which no name becomes a formula.

use std::io::Write;

use super::TABLE_CORNER;
use super::headings::{EDGE_HEADINGS, TAXON_HEADINGS};
use crate::context::Context;
use crate::data::{Alignment, Distances, Entry, Graph, Metadata, Profiles, Sequences, Table};
use crate::error::Result;
use crate::formats::names::{Unfit, require_names};
use crate::formats::symbols::cells;
use crate::formats::{matrix, number, write_failed};
use crate::words::{is_unprintable, printable};

/// Whether a spreadsheet would run the text, or would once its leading apostrophes were gone.
fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r', '\n'])
}

/// The text without the apostrophe that [`Sheet::text`] puts before a would-be formula.
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|_| needs_guard(text)).unwrap_or(text)
}

/// Writes cell by cell.
pub(crate) struct Sheet<'a> {
    out: &'a mut dyn Write,
    separator: u8,
    digits: Option<usize>,
    cx: &'a Context,
    /// The row so far, with a separator after each cell.
    row: String,
}

impl<'a> Sheet<'a> {
    pub(crate) fn new(out: &'a mut dyn Write, separator: u8, digits: Option<usize>, cx: &'a Context) -> Self {
        Self { out, separator, digits, cx, row: String::new() }
    }

    pub(crate) fn text(&mut self, text: &str) {
        let guard = if needs_guard(text) { "'" } else { "" };
        // A spreadsheet may part cells at any of these, whichever this file uses.
        if text.contains([',', ';', '\t', '"', '\n', '\r']) {
            self.symbol(&format!("\"{guard}{}\"", text.replace('"', "\"\"")));
        } else {
            self.row += guard;
            self.symbol(text);
        }
    }

    /// NaN is a missing cell.
    pub(crate) fn number(&mut self, cell: f64) {
        let mut buffer = zmij::Buffer::new();
        self.symbol(if cell.is_nan() {
            "NA"
        } else {
            number::shortest(&mut buffer, number::to_digits(cell, self.digits))
        });
    }

    fn symbol(&mut self, cell: &str) {
        self.row += cell;
        self.row.push(char::from(self.separator));
    }

    pub(crate) fn end_row(&mut self) -> Result<()> {
        let row = self.take_row();
        writeln!(self.out, "{row}").map_err(write_failed)?;
        self.cx.check()
    }

    fn take_row(&mut self) -> String {
        self.row.pop();
        std::mem::take(&mut self.row)
    }

    pub(crate) fn text_row<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) -> Result<()> {
        cells.into_iter().for_each(|cell| self.text(cell.as_ref()));
        self.end_row()
    }

    fn require<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<()> {
        require_names(names, if self.separator == b'\t' { "TSV" } else { "CSV" }, Unfit::OuterSpace)
    }

    pub(in crate::formats) fn table(&mut self, table: &Table) -> Result<()> {
        let columns = table.columns().iter().map(String::as_str);
        self.require(table.taxa().iter().chain(columns.clone()))?;
        self.text_row([TABLE_CORNER].into_iter().chain(columns))?;
        let progress = self.cx.progress("writing", table.taxa().len() as u64);
        for (row, name) in table.taxa().iter().enumerate() {
            self.text(name);
            table.row(row).iter().for_each(|&cell| self.number(cell));
            self.end_row().and(progress.advance(1))?;
        }
        Ok(())
    }

    /// A missing allele is 0, as other programs expect.
    pub(in crate::formats) fn profiles(&mut self, profiles: &Profiles) -> Result<()> {
        let loci = profiles.loci().iter().map(String::as_str);
        self.require(profiles.taxa().iter().chain(loci.clone()))?;
        self.text_row([TABLE_CORNER].into_iter().chain(loci))?;
        for (taxon, name) in profiles.taxa().iter().enumerate() {
            self.text(name);
            (0..profiles.loci().len())
                .for_each(|locus| self.symbol(profiles.allele(taxon, locus).as_deref().unwrap_or("0")));
            self.end_row().and(self.cx.check())?;
        }
        Ok(())
    }

    /// A missing cell is left empty, since `NA` may be a text.
    pub(in crate::formats) fn metadata(&mut self, metadata: &Metadata) -> Result<()> {
        let key = Some(metadata.key()).filter(|key| !key.is_empty());
        self.text_row(key.into_iter().chain(metadata.columns()))?;
        for (row, name) in metadata.taxa().iter().enumerate() {
            key.inspect(|_| self.text(name));
            for column in 0..metadata.columns().len() {
                match metadata.entry(row, column) {
                    Entry::Missing => self.symbol(""),
                    Entry::Number(number) => self.number(*number),
                    Entry::Text(text) if text.contains(|c: char| is_unprintable(c) && !c.is_ascii_whitespace()) => {
                        self.cx.warn_once(
                            "control characters in cells were spelt out, since a terminal would act on them".into(),
                        );
                        self.text(&printable(text));
                    }
                    Entry::Text(text) => self.text(text),
                }
            }
            self.end_row()?;
        }
        Ok(())
    }

    pub(in crate::formats) fn distances(&mut self, distances: &Distances) -> Result<()> {
        self.require(distances.taxa().iter())?;
        self.text_row([""].into_iter().chain(distances.taxa().iter()))?;
        let label = |name| {
            self.text(name);
            self.take_row()
        };
        let labels: Vec<String> = distances.taxa().iter().map(label).collect();
        matrix::write_rows(self.out, distances, &labels, self.separator, self.digits, self.cx)
    }

    pub(in crate::formats) fn alignment(&mut self, alignment: &Alignment) -> Result<()> {
        if alignment.sites() == 0 {
            return self.sequences(alignment.sequences());
        }
        self.require(alignment.taxa().iter())?;
        self.text(TAXON_HEADINGS[0]);
        self.text_row((1..=alignment.sites()).map(|site| format!("site{site}")))?;
        for (taxon, name) in alignment.taxa().iter().enumerate() {
            self.text(name);
            cells(alignment.row_text(taxon).as_bytes()).for_each(|cell| self.symbol(&String::from_utf8_lossy(cell)));
            self.end_row()?;
        }
        Ok(())
    }

    pub(in crate::formats) fn sequences(&mut self, sequences: &Sequences) -> Result<()> {
        self.require(sequences.taxa().iter())?;
        self.text_row([TAXON_HEADINGS[0], "sequence"])?;
        sequences
            .taxa()
            .iter()
            .enumerate()
            .try_for_each(|(taxon, name)| self.text_row([name, &sequences.row_text(taxon)]))
    }

    /// One edge a line, then each vertex that has none.
    pub(in crate::formats) fn graph(&mut self, graph: &Graph) -> Result<()> {
        let taxa = graph.taxa();
        self.require(taxa.iter())?;
        self.text_row([EDGE_HEADINGS[0], "to"])?;
        graph.edges().try_for_each(|(a, b)| self.text_row([taxa.name(a), taxa.name(b)]))?;
        (0..taxa.len())
            .filter(|&vertex| graph.neighbors(vertex).is_clear())
            .try_for_each(|vertex| self.text_row([taxa.name(vertex), ""]))
    }
}
