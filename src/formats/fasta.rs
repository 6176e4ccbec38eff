//! FASTA.

use std::io::Write;

use rayon::prelude::*;

use super::ReadOptions;
use super::names::{Unfit, require_names};
use super::rows::Rows;
use super::symbols::push_symbols;
use super::text::{at_line, excerpt, filled_lines, first_repeat, first_word, is_count, lines, unread};
use super::{Wanted, write_failed};
use crate::context::Context;
use crate::data::{Coding, Sequences, Taxa};
use crate::error::Result;
use crate::words::listed;

/// The names under which HH-suite puts predictions among the rows of A3M.
const STRUCTURE_ROWS: [&str; 5] = ["ss_pred", "ss_conf", "ss_dssp", "sa_dssp", "aa_dssp"];

pub(super) fn read(text: &str, options: &ReadOptions, cx: &Context) -> Result<Sequences> {
    let starts_line =
        |&at: &usize| matches!(text[..at].trim_end_matches([' ', '\t']).bytes().last(), None | Some(b'\n'));
    let mut starts: Vec<usize> = memchr::memchr_iter(b'>', text.as_bytes()).filter(starts_line).collect();
    starts.push(text.len());
    let preamble = &text[..starts[0]];
    if let Some(line) = filled_lines(preamble).find(|line| !is_comment(line.text)) {
        return Err(line.error(format!("`{}` comes before the first `>` line", excerpt(line.text))));
    }
    let records: Vec<Record> = starts
        .par_windows(2)
        .map(|bounds| cx.check().map(|()| Record::of(&text[bounds[0] + 1..bounds[1]])))
        .collect::<Result<_>>()?;
    if let Some(what) = records.iter().find_map(|record| record.foreign) {
        return Err(unread(what));
    }
    let names = row_names(&records.iter().map(|record| record.header).collect::<Vec<_>>());
    let mut rows = Rows::default();
    let mut line = 1 + preamble.matches('\n').count();
    let mut structures = Vec::new();
    for (Record { header, symbols, line_ends, .. }, name) in records.into_iter().zip(names) {
        if STRUCTURE_ROWS.contains(&first_word(header).0) {
            structures.push(format!("`{}`", first_word(header).0));
            line += line_ends;
            continue;
        }
        let row = rows.add(name, line);
        rows.texts[row] = symbols;
        line += line_ends;
    }
    if !structures.is_empty() {
        cx.note(format!("left out the rows that describe the structure: {}", listed(structures)));
    }
    if let Some(row) =
        rows.texts.iter().position(Vec::is_empty).filter(|_| rows.texts.iter().any(|text| !text.is_empty()))
    {
        cx.warn(at_line(rows.lines[row], format!("`{}` has no sequence", rows.names[row])).to_string());
    }
    if rows.texts.iter().all(Vec::is_empty) {
        cx.warn("the file has names, but no sequences");
    }
    rows.replace(b'~', Coding::GAP);
    rows.resolve_dots(options.dots, cx)?;
    if options.wanted != Some(Wanted::Sequences) && is_a3m(&rows.texts) {
        rows.texts.iter_mut().for_each(|text| text.retain(|byte| !byte.is_ascii_lowercase()));
        cx.warn("the rows were read as A3M, without their insertions in lower case; `as=sequences` keeps those");
    }
    rows.finish(None, options, cx)
}

/// The first word of each heading, or all of each if those do not tell the rows apart.
pub(super) fn row_names<'a>(headings: &[&'a str]) -> Vec<&'a str> {
    let words: Vec<&str> = headings.iter().map(|heading| first_word(heading).0).collect();
    if first_repeat(words.iter().copied()).is_some() { headings.to_vec() } else { words }
}

/// The rows of A3M differ in length, but only by their letters in lower case.
fn is_a3m(rows: &[Vec<u8>]) -> bool {
    let columns = |row: &Vec<u8>| row.iter().filter(|byte| !byte.is_ascii_lowercase()).count();
    let Some(first) = rows.first().filter(|first| rows.iter().any(|row| row.len() != first.len())) else {
        return false;
    };
    let width = columns(first);
    // The first row is the query, unless the alignment was made from a profile, which leaves gaps.
    width > 0
        && rows.iter().all(|row| columns(row) == width)
        && (width == first.len() || rows.iter().any(|row| row.contains(&Coding::GAP)))
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with([';', '#'])
}

struct Record<'a> {
    header: &'a str,
    symbols: Vec<u8>,
    line_ends: usize,
    /// The format that the record is really in, if it only starts like FASTA.
    foreign: Option<&'static str>,
}

impl<'a> Record<'a> {
    fn of(text: &'a str) -> Self {
        let (header, body) = text.split_once('\n').unwrap_or((text, ""));
        let mut symbols = Vec::with_capacity(body.len());
        lines(body).filter(|line| !is_comment(line.text)).for_each(|line| push_symbols(&mut symbols, line.text));
        let foreign = foreign_format(body);
        if has_position_numbers(body) {
            symbols.retain(|byte| !byte.is_ascii_digit());
        }
        let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).count();
        Self { header: header.trim(), symbols, line_ends, foreign }
    }
}

fn foreign_format(body: &str) -> Option<&'static str> {
    const LOOKED_AT: usize = 80;
    let body = body.trim();
    if body.rsplit_once('\n').is_some_and(|(_, last)| last == "=" || last.starts_with("= ")) {
        return Some("an XMFA file of several alignments");
    }
    let start = &body.as_bytes()[..body.len().min(LOOKED_AT)];
    let first_line = str::from_utf8(start.split(|&byte| byte == b'\n').next()?).ok()?;
    let words: Vec<&str> = first_line.split_ascii_whitespace().collect();
    let (first, numbers) = words.split_first().filter(|(_, rest)| rest.iter().all(|word| is_count(word)))?;
    // Characters in blocks of two would not be in the twenties and above.
    let is_score = |word: &&str| word.len() == 2 && *word >= "20";
    let is_scores = is_count(first) && words.iter().all(|word| word.len() <= 2) && words.iter().any(is_score);
    (numbers.len() >= 3 && is_scores).then_some("a file of quality scores")
}

/// Text pasted from GenBank starts each line with its position, and text from EMBL ends it so.
fn has_position_numbers(body: &str) -> bool {
    let Some(line) = filled_lines(body).next() else { return false };
    if memchr::memchr2(b' ', b'\t', line.text.as_bytes()).is_none() {
        return false;
    }
    let words = || line.text.split_ascii_whitespace();
    let is_residues = |word: &str| word.bytes().all(|byte| byte.is_ascii_alphabetic() || b"-*?.".contains(&byte));
    let ends = [words().next(), words().next_back()];
    ends.into_iter().flatten().any(is_count)
        && words().all(|word| is_count(word) || is_residues(word))
        && words().filter(|word| is_count(word)).count() <= 2
        && words().any(|word| word.len() >= 3 && word.contains(char::is_alphabetic))
}

/// One line a row. A name with a space is written whole, with a warning where it would be read cut.
pub(super) fn write(out: &mut dyn Write, taxa: &Taxa, row: impl Fn(usize) -> String, cx: &Context) -> Result<()> {
    require_names(taxa.iter(), "FASTA", Unfit::LineBreak)?;
    if let Some(name) = taxa.iter().find(|name| name.contains(char::is_whitespace))
        && first_repeat(taxa.iter().map(|name| first_word(name).0)).is_none()
    {
        cx.warn(format!(
            "a FASTA name ends at its first space, so `{name}` will be read cut short; NEXUS keeps it whole"
        ));
    }
    for (taxon, name) in taxa.iter().enumerate() {
        cx.check()?;
        writeln!(out, ">{name}\n{}", row(taxon)).map_err(write_failed)?;
    }
    Ok(())
}
