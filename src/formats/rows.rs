//! Rows of characters as the readers gather them.

use std::collections::HashMap;

use super::text::{at_line, taxa_on_lines};
use crate::context::Context;
use crate::data::{Alphabet, Coding, Name, Sequences};
use crate::error::Result;
use crate::words::counted;

#[derive(Clone, Debug, Default)]
pub(super) struct Rows {
    pub(super) names: Vec<Name>,
    /// The line on which each row starts.
    pub(super) lines: Vec<usize>,
    pub(super) texts: Vec<Vec<u8>>,
    /// The rows that were started by [`Self::named`].
    by_name: HashMap<Name, usize>,
}

impl Rows {
    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    /// Starts a row, and gives its position.
    pub(super) fn add(&mut self, name: &str, line: usize) -> usize {
        self.names.push(name.into());
        self.lines.push(line);
        self.texts.push(Vec::new());
        self.len() - 1
    }

    /// The row with this name, started now if there is none yet.
    pub(super) fn named(&mut self, name: &str, line: usize) -> usize {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            self.by_name.insert(name.into(), self.len());
            self.add(name, line)
        })
    }

    /// Fails unless each row has the `promised` number of sites, or else as many as most rows have.
    pub(super) fn require_even(&self, promised: Option<usize>) -> Result<()> {
        let lengths: Vec<usize> = self.texts.iter().map(|text| count_sites(text)).collect();
        let mut sorted = lengths.clone();
        sorted.sort_unstable();
        let Some(&wanted) = promised.as_ref().or(sorted.get(sorted.len() / 2)) else { return Ok(()) };
        let Some(row) = lengths.iter().position(|&length| length != wanted) else { return Ok(()) };
        let name = &self.names[row];
        let found = counted(lengths[row], "site", "sites");
        let others = if promised.is_some() { "the file promises" } else { "other rows have" };
        Err(at_line(self.lines[row], format!("`{name}` has {found}, but {others} {wanted}")))
    }

    pub(super) fn replace(&mut self, symbol: u8, by: u8) {
        for text in self.texts.iter_mut().filter(|text| memchr::memchr(symbol, text).is_some()) {
            text.iter_mut().for_each(|byte| *byte = if *byte == symbol { by } else { *byte });
        }
    }

    /// Gives each `symbol` the character of the first row at its site.
    fn resolve_matches(&mut self, symbol: u8) -> Result<()> {
        let Some((first, others)) = self.texts.split_first_mut() else { return Ok(()) };
        if let Some(site) = first.contains(&symbol).then(|| cells(first).position(|cell| cell == [symbol])).flatten() {
            let symbol = char::from(symbol);
            let site = site + 1;
            let cause = format!("`{symbol}` stands for the first row's character, yet is in that row, at site {site}");
            return Err(at_line(self.lines[0], cause));
        }
        for text in others.iter_mut().filter(|text| memchr::memchr(symbol, text).is_some()) {
            let mut above = cells(first);
            let mut resolved = Vec::with_capacity(text.len());
            for cell in cells(text) {
                resolved.extend_from_slice(above.next().filter(|_| cell == [symbol]).unwrap_or(cell));
            }
            *text = resolved;
        }
        Ok(())
    }

    /// Applies the symbols that a file declares for a gap, for a missing cell and for a match.
    pub(super) fn resolve_symbols(
        &mut self,
        gap: Option<u8>,
        missing: Option<u8>,
        matching: Option<u8>,
        cx: &Context,
    ) -> Result<()> {
        matching.into_iter().try_for_each(|symbol| self.resolve_matches(symbol))?;
        let mut meaning: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        for (symbol, ours) in [(missing, Coding::MISSING), (gap, Coding::GAP)] {
            for symbol in
                symbol.into_iter().flat_map(|symbol| [symbol.to_ascii_lowercase(), symbol.to_ascii_uppercase()])
            {
                meaning[usize::from(symbol)] = ours;
            }
        }
        if (0..=u8::MAX).zip(meaning).any(|(byte, meant)| byte != meant) {
            self.texts.iter_mut().flatten().for_each(|byte| *byte = meaning[usize::from(*byte)]);
        }
        self.resolve_dots(cx)
    }

    /// For formats that do not say what a dot is. It matches the first row if that has none and all
    /// are as long; else it is a gap.
    pub(super) fn resolve_dots(&mut self, cx: &Context) -> Result<()> {
        let Some(dotted) = self.texts.iter().position(|text| memchr::memchr(b'.', text).is_some()) else {
            return Ok(());
        };
        let sites = count_sites(&self.texts[0]);
        if dotted > 0 && self.texts.iter().all(|text| count_sites(text) == sites) {
            cx.note(format!("each `.` was read as the character of the first row, `{}`", self.names[0]));
            return self.resolve_matches(b'.');
        }
        cx.note("each `.` was read as a gap");
        self.replace(b'.', Coding::GAP);
        Ok(())
    }

    pub(super) fn finish(self, alphabet: Option<Alphabet>) -> Result<Sequences> {
        let Self { names, lines, texts, .. } = self;
        let taxa = taxa_on_lines(names, |row| lines[row])?;
        Sequences::from_text(taxa, texts, alphabet).map_err(|failure| match failure.row {
            Some(row) => failure.error.at(format_args!("line {}", lines[row])),
            None => failure.error,
        })
    }
}

/// The text of each site: one symbol, or a set in brackets.
pub(super) fn cells(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = match text.first()? {
            b'{' | b'(' => memchr::memchr2(b'}', b')', text).map_or(text.len(), |end| end + 1),
            _ => 1,
        };
        text.split_off(..length)
    })
}

/// The number of sites in a text that may hold spaces.
pub(super) fn count_sites(text: &[u8]) -> usize {
    // Short runs keep the tally in one byte, which becomes vector code.
    let symbols = |run: &[u8]| run.iter().fold(0u8, |count, byte| count + u8::from(byte.is_ascii_graphic()));
    if text.is_ascii() && memchr::memchr2(b'{', b'(', text).is_none() {
        return text.chunks(224).map(|run| usize::from(symbols(run))).sum();
    }
    // A character outside ASCII counts once, so that it is reported as itself, not as a long row.
    let text = String::from_utf8_lossy(text).replace(char::is_whitespace, "").replace(|c: char| !c.is_ascii(), "?");
    cells(text.as_bytes()).count()
}

/// Appends the text without its spaces.
pub(super) fn push_symbols(row: &mut Vec<u8>, text: &str) {
    // A fold, since it has no early exit and so becomes vector code.
    if text.bytes().fold(true, |plain, byte| plain & byte.is_ascii_graphic()) {
        row.extend_from_slice(text.as_bytes());
    } else {
        text.split_whitespace().for_each(|word| row.extend_from_slice(word.as_bytes()));
    }
}

/// Writes a row and a line end.
pub(super) fn write_row(out: &mut dyn std::io::Write, sequences: &Sequences, taxon: usize) -> std::io::Result<()> {
    match sequences.row(taxon) {
        row if row.is_ascii() => out.write_all(row)?,
        _ => out.write_all(sequences.row_text(taxon).as_bytes())?,
    }
    out.write_all(b"\n")
}
