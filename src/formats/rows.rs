//! Rows of characters as the readers gather them.

use super::text::{at_line, taxa_on_lines};
use crate::data::{Alphabet, Coding, Name, Sequences};
use crate::error::Result;

#[derive(Clone, Debug, Default)]
pub(super) struct Rows {
    pub(super) names: Vec<Name>,
    /// The line on which each row starts.
    pub(super) lines: Vec<usize>,
    pub(super) texts: Vec<Vec<u8>>,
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

    pub(super) fn replace(&mut self, symbol: u8, by: u8) {
        for text in self.texts.iter_mut().filter(|text| memchr::memchr(symbol, text).is_some()) {
            text.iter_mut().for_each(|byte| *byte = if *byte == symbol { by } else { *byte });
        }
    }

    /// Gives each `symbol` the character of the first row at its site.
    pub(super) fn resolve_matches(&mut self, symbol: u8) -> Result<()> {
        let Some((first, others)) = self.texts.split_first_mut() else { return Ok(()) };
        if let Some(site) = first.contains(&symbol).then(|| cells(first).position(|cell| cell == [symbol])).flatten() {
            let (symbol, site) = (char::from(symbol), site + 1);
            let cause = format!("`{symbol}` stands for the first row's character, yet is in that row, at site {site}");
            return Err(at_line(self.lines[0], cause));
        }
        for text in others.iter_mut().filter(|text| memchr::memchr(symbol, text).is_some()) {
            let (mut above, mut resolved) = (cells(first), Vec::with_capacity(text.len()));
            for cell in cells(text) {
                resolved.extend_from_slice(above.next().filter(|_| cell == [symbol]).unwrap_or(cell));
            }
            *text = resolved;
        }
        Ok(())
    }

    /// For formats that do not say what a dot is. It matches the first row if that has none and all
    /// are as long; else it is a gap.
    pub(super) fn resolve_dots(&mut self, cx: &crate::Context) -> Result<()> {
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
        let Self { names, lines, texts } = self;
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

pub(super) fn count_sites(text: &[u8]) -> usize {
    if memchr::memchr2(b'{', b'(', text).is_none() { text.len() } else { cells(text).count() }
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
