//! A PHYLIP file does not say how it is laid out, so each layout is tried against the header.

use super::extras::{Numbering, option_lines, without_numbers};
use super::{Header, NAME_WIDTH, mention_rest};
use crate::context::Context;
use crate::data::{Alphabet, Sequences};
use crate::error::{Error, Result};
use crate::formats::rows::Rows;
use crate::formats::symbols::{count_sites, push_symbols};
use crate::formats::text::{Line, at_line, excerpt, filled_lines, first_word, is_count};
use crate::formats::{Format, ReadOptions};
use crate::words::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Naming {
    /// The first word.
    Relaxed,
    /// The first ten characters.
    Strict,
    /// All before a tab or two spaces, as in PAML.
    Spaced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    Sequential,
    Interleaved,
    /// Interleaved, with the names in every block.
    Renamed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Layout(Naming, Order);

impl Layout {
    fn phrase(self) -> String {
        let naming = if self.0 == Naming::Strict { "strict" } else { "relaxed" };
        format!("{naming}, {}", if self.1 == Order::Sequential { "sequential" } else { "interleaved" })
    }

    fn is(self, format: Option<Format>) -> bool {
        match format {
            Some(Format::PhylipStrict) => self.0 == Naming::Strict,
            Some(Format::PhylipRelaxed) => self.0 != Naming::Strict,
            Some(Format::PhylipSequential) => self.1 == Order::Sequential,
            Some(Format::PhylipInterleaved) => self.1 != Order::Sequential,
            _ => true,
        }
    }
}

impl Naming {
    fn split(self, line: &str) -> (&str, &str) {
        let end = match self {
            Self::Relaxed => return first_word(line),
            Self::Strict => line.char_indices().nth(NAME_WIDTH).map(|(end, _)| end),
            Self::Spaced => {
                let start = line.len() - line.trim_start().len();
                let is_gap = |pair: &[u8]| pair[0] == b'\t' || pair == b"  ";
                line.as_bytes()[start..].windows(2).position(is_gap).map(|length| start + length)
            }
        };
        let (name, rest) = line.split_at(end.unwrap_or(line.len()));
        (name.trim(), rest.trim_start())
    }
}

#[derive(Debug, PartialEq)]
struct SequenceRow<'a> {
    name: &'a str,
    line: usize,
    pieces: Vec<&'a str>,
    sites: usize,
}

impl<'a> SequenceRow<'a> {
    fn start(line: Line<'a>, naming: Naming) -> Self {
        let (name, rest) = naming.split(line.text);
        let mut row = Self { name, line: line.number, pieces: Vec::new(), sites: 0 };
        row.push(rest);
        row
    }

    fn push(&mut self, piece: &'a str) {
        self.sites += count_sites(piece.as_bytes());
        self.pieces.push(piece);
    }
}

/// The rows as one layout sees them.
struct Reading<'a> {
    layout: Layout,
    rows: Vec<SequenceRow<'a>>,
    lines_used: usize,
}

impl<'a> Reading<'a> {
    fn of(lines: &[Line<'a>], layout: Layout, taxa: usize, sites: usize) -> Self {
        let mut rows = Vec::<SequenceRow>::new();
        let mut left = lines.iter();
        if layout.1 == Order::Sequential {
            while rows.len() < taxa && rows.last().is_none_or(|row| row.sites == sites) {
                let Some(&line) = left.next() else { break };
                let mut row = SequenceRow::start(line, layout.0);
                while let Some(line) = (row.sites < sites).then(|| left.next()).flatten() {
                    row.push(line.text);
                }
                rows.push(row);
            }
        } else {
            rows.extend(left.by_ref().take(taxa).map(|&line| SequenceRow::start(line, layout.0)));
            'blocks: while left.len() > 0 && rows.iter().all(|row| row.sites < sites) {
                for (row, line) in rows.iter_mut().zip(&mut left) {
                    match (layout.1 == Order::Renamed).then(|| layout.0.split(line.text)) {
                        None => row.push(line.text),
                        Some((name, rest)) if name == row.name => row.push(rest),
                        Some(_) => break 'blocks,
                    }
                }
            }
        }
        Self { layout, rows, lines_used: lines.len() - left.len() }
    }

    fn whole_rows(&self, sites: usize) -> usize {
        self.rows.iter().filter(|row| row.sites == sites && !row.name.is_empty()).count()
    }

    fn misfit(&self, header: &Header, sites: usize) -> Error {
        let error = match self.rows.iter().find(|row| row.sites != sites || row.name.is_empty()) {
            Some(row) if row.name.is_empty() => at_line(row.line, "a name is missing"),
            Some(row) => {
                let name = excerpt(row.name);
                let found = counted(row.sites, "site", "sites");
                at_line(row.line, format!("`{name}` has {found}, but the header promises {sites}"))
            }
            None => {
                let taxa = counted(header.taxa, "taxon", "taxa");
                let found = self.rows.len();
                return header.line.error(format!("the header promises {taxa}, but the file ends after {found}"));
            }
        };
        error.with_hint(format!("no layout of PHYLIP fits the header; the nearest is {}", self.layout.phrase()))
    }

    fn sequences(&self, options: &ReadOptions, cx: &Context) -> Result<Sequences> {
        let mut rows = Rows::default();
        for row in &self.rows {
            cx.check()?;
            let position = rows.add(row.name, row.line);
            rows.texts[position].reserve(row.sites);
            row.pieces.iter().for_each(|piece| push_symbols(&mut rows.texts[position], piece));
        }
        rows.resolve_dots(options.dots, cx)?;
        rows.finish(None, options, cx)
    }
}

/// The rows, and a phrase for their layout.
pub(in crate::formats) fn read(
    text: &str,
    header: &Header,
    options: &ReadOptions,
    cx: &Context,
) -> Result<(Sequences, String)> {
    let lines: Vec<Line> = filled_lines(text).skip_while(|line| line.number <= header.line.number).collect();
    let lines = &lines[option_lines(header, &lines, cx)..];
    let has_number = |line: &Line| {
        let mut words = line.text.split_ascii_whitespace();
        line.text.trim_start().starts_with(|c: char| c.is_ascii_digit()) && words.next().is_some_and(is_count)
            || line.text.trim_end().ends_with(|c: char| c.is_ascii_digit()) && words.next_back().is_some_and(is_count)
    };
    let is_molecular = |(rows, _): &(Sequences, String)| matches!(rows.alphabet(), Alphabet::Dna | Alphabet::Protein);
    let attempt = |lines: &[Line]| read_lines(lines, header, options, &cx.quiet());
    // Among letters a digit is no state, so there numbers count the positions.
    if lines.iter().any(has_number) && !attempt(lines).is_ok_and(|found| is_molecular(&found) || !has_letters(&found.0))
    {
        for numbering in [Numbering::AtEnd, Numbering::AtBothEnds] {
            let bare = without_numbers(lines, numbering);
            if attempt(&bare).is_ok_and(|found| is_molecular(&found)) {
                cx.note("the numbers among the rows were taken for positions");
                return read_lines(&bare, header, options, cx);
            }
        }
    }
    read_lines(lines, header, options, cx)
}

fn has_letters(rows: &Sequences) -> bool {
    rows.coding().states().iter().any(u8::is_ascii_alphabetic)
}

fn read_lines(lines: &[Line], header: &Header, options: &ReadOptions, cx: &Context) -> Result<(Sequences, String)> {
    let taxa = header.taxa;
    let sites = header.sites.unwrap_or(0);
    let mut readings: Vec<Reading> = Vec::new();
    for layout in layouts(lines, taxa).filter(|layout| layout.is(options.format)) {
        cx.check()?;
        let mut reading = Reading::of(lines, layout, taxa, sites);
        if reading.lines_used == reading.rows.len() {
            reading.layout.1 = Order::Sequential;
        }
        if readings.iter().all(|other| other.rows != reading.rows) {
            readings.push(reading);
        }
    }
    let most_whole = |readings: &[Reading]| readings.iter().map(|reading| reading.whole_rows(sites)).max().unwrap_or(0);
    let fits = most_whole(&readings) == taxa;
    // With one line a row, a short row is just that, and does not go on in the next line.
    prefer(&mut readings, |reading| !fits && lines.len() <= taxa && reading.rows.len() == lines.len());
    let best = most_whole(&readings);
    readings.retain(|reading| reading.whole_rows(sites) == best);
    if !fits {
        return Err(readings[0].misfit(header, sites));
    }
    prefer(&mut readings, |reading| lines.get(reading.lines_used).is_none_or(|&next| Header::in_line(next).is_some()));
    prefer(&mut readings, |reading| match reading.layout.1 {
        Order::Sequential => header.options.contains('S'),
        _ => header.options.contains('I'),
    });
    prefer(&mut readings, |reading| reading.sequences(options, &cx.quiet()).is_ok());
    let reading = &readings[0];
    let sequences = reading.sequences(options, cx)?;
    if let Some(other) = readings.get(1) {
        return Err(ambiguity(header, reading.layout, other.layout));
    }
    if let Some(&line) = lines.get(reading.lines_used) {
        let extra = SequenceRow::start(line, reading.layout.0);
        let first_piece = count_sites(reading.rows[0].pieces[0].as_bytes());
        let is_symbols = extra.pieces[0]
            .bytes()
            .all(|byte| byte == b' ' || byte == b'.' || sequences.coding().set(byte.to_ascii_uppercase()) != 0);
        if extra.sites == first_piece && is_symbols && Header::in_line(line).is_none() {
            let promised = counted(taxa, "taxon", "taxa");
            return Err(
                line.error(format!("the header promises {promised}, but `{}` is one more", excerpt(extra.name)))
            );
        }
        if is_residues(line.text) && sequences.alphabet() != Alphabet::Binary && Header::in_line(line).is_none() {
            return Err(line.error(format!("the header promises {sites} sites, but the rows go on after them")));
        }
        mention_rest(header, line, cx);
    }
    Ok((sequences, format!("PHYLIP, {}", reading.layout.phrase())))
}

/// Whether a line is more like a piece of a row, with or without its name, than like prose.
fn is_residues(line: &str) -> bool {
    const SHORTEST: usize = 8;
    let is_of = |text: &str, symbols: fn(u8) -> bool| {
        let letters = text.bytes().filter(u8::is_ascii_alphabetic).count();
        letters >= SHORTEST && text.bytes().all(|byte| symbols(byte) || b" \t-?.".contains(&byte))
    };
    let is_bases = |text| is_of(text, |byte| b"ACGTUN".contains(&byte.to_ascii_uppercase()));
    let is_protein = |text: &str| {
        is_of(text, |byte| byte.is_ascii_uppercase())
            && text.split_whitespace().next().is_some_and(|word| word.len() >= 10)
    };
    [line, first_word(line).1].into_iter().any(|text| is_bases(text) || is_protein(text))
}

/// All layouts. The likelier come first, since the first of the nearest explains a misfit.
fn layouts(lines: &[Line], taxa: usize) -> impl Iterator<Item = Layout> + use<> {
    let has_blocks = lines.get(taxa).is_some_and(|next| next.number > lines[taxa - 1].number + 1);
    let orders = match has_blocks {
        true => [Order::Interleaved, Order::Renamed, Order::Sequential],
        false => [Order::Sequential, Order::Interleaved, Order::Renamed],
    };
    let namings = [Naming::Relaxed, Naming::Strict, Naming::Spaced];
    orders.into_iter().flat_map(move |order| namings.map(|naming| Layout(naming, order)))
}

/// Of several readings, keeps those that pass the test, if any does.
fn prefer(readings: &mut Vec<Reading>, test: impl Fn(&Reading) -> bool) {
    if readings.len() > 1 && readings.iter().any(&test) {
        readings.retain(test);
    }
}

fn ambiguity(header: &Header, one: Layout, other: Layout) -> Error {
    let options = match (one.1 == Order::Sequential) == (other.1 == Order::Sequential) {
        true => [Format::PhylipStrict, Format::PhylipRelaxed],
        false => [Format::PhylipSequential, Format::PhylipInterleaved],
    };
    let cause = format!("two layouts fit the header and give different rows: {}; and {}", one.phrase(), other.phrase());
    header.line.error(cause).with_hint(format!("choose with `format={}` or `format={}`", options[0], options[1]))
}
