//! FASTA.

use std::io::Write;

use rayon::prelude::*;

use super::names::{Unfit, require_names};
use super::rows::{Rows, push_symbols, write_row};
use super::text::{at_line, excerpt, filled_lines, first_repeat, first_word, lines};
use super::write_failed;
use crate::context::Context;
use crate::data::{Alphabet, Coding, Sequences};
use crate::error::Result;

pub(super) fn read(text: &str, alphabet: Option<Alphabet>, cx: &Context) -> Result<Sequences> {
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
    let takes_whole_lines = first_repeat(records.iter().map(|record| first_word(record.header).0)).is_some();
    let mut rows = Rows::default();
    let mut line = 1 + preamble.matches('\n').count();
    for Record { header, symbols, line_ends } in records {
        let row = rows.add(if takes_whole_lines { header } else { first_word(header).0 }, line);
        rows.texts[row] = symbols;
        line += line_ends;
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
    rows.resolve_dots(cx)?;
    rows.finish(alphabet)
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with([';', '#'])
}

struct Record<'a> {
    header: &'a str,
    symbols: Vec<u8>,
    line_ends: usize,
}

impl<'a> Record<'a> {
    fn of(text: &'a str) -> Self {
        let (header, body) = text.split_once('\n').unwrap_or((text, ""));
        let mut symbols = Vec::with_capacity(body.len());
        lines(body).filter(|line| !is_comment(line.text)).for_each(|line| push_symbols(&mut symbols, line.text));
        // Text pasted from a GenBank entry starts each line with its position.
        let is_numbered = body.trim_start().starts_with("1 ")
            && symbols.iter().skip(1).take(10).filter(|byte| byte.is_ascii_alphabetic()).count() == 10;
        if is_numbered {
            symbols.retain(|byte| !byte.is_ascii_digit());
        }
        Self { header: header.trim(), symbols, line_ends: memchr::memchr_iter(b'\n', text.as_bytes()).count() }
    }
}

/// One line a row. A name with a space is written whole, with a warning where it would be read cut.
pub(super) fn write(out: &mut dyn Write, sequences: &Sequences, cx: &Context) -> Result<()> {
    let taxa = sequences.taxa();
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
        writeln!(out, ">{name}").and_then(|()| write_row(out, sequences, taxon)).map_err(write_failed)?;
    }
    Ok(())
}
