//! Rows of characters as the readers gather them.

use std::collections::HashMap;

use super::repeats::number_repeats;
use super::symbols::{cells, count_sites};
use super::text::{at_line, first_repeat, taxa_on_lines};
use super::{Dots, Duplicates, ReadOptions, dots};
use crate::context::Context;
use crate::data::{Alphabet, Coding, Name, Sequences, Taxa};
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

    /// That of a row that was started by [`Self::named`].
    pub(super) fn position(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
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
        dots: Option<Dots>,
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
        self.resolve_dots(dots, cx)
    }

    /// For formats that do not say what a dot is.
    pub(super) fn resolve_dots(&mut self, given: Option<Dots>, cx: &Context) -> Result<()> {
        let Some(dotted) = self.texts.iter().position(|text| memchr::memchr(b'.', text).is_some()) else {
            return Ok(());
        };
        let sites = count_sites(&self.texts[0]);
        let may_match = dotted > 0 && self.texts.iter().all(|text| count_sites(text) == sites);
        let found = || if may_match { dots::meaning(&self.texts) } else { Some(Dots::Gap) };
        let first = &self.names[0];
        let (said, meaning) = match given.or_else(found) {
            Some(Dots::Gap) => ("a gap; `dots=match` says otherwise".to_owned(), Dots::Gap),
            Some(Dots::Match) => {
                (format!("the character of the first row, `{first}`; `dots=gap` says otherwise"), Dots::Match)
            }
            None => {
                let cause = format!("the dots in `{}` could be gaps, or repeat the first row", self.names[dotted]);
                return Err(at_line(self.lines[dotted], cause).with_hint("say which with `dots=gap` or `dots=match`"));
            }
        };
        if given.is_none() {
            cx.note(format!("each `.` was read as {said}"));
        }
        if meaning == Dots::Match {
            return self.resolve_matches(b'.');
        }
        self.replace(b'.', Coding::GAP);
        Ok(())
    }

    /// MACSE pads a frameshift with `!`, and assemblers write `*` for a base that a read lacks.
    fn resolve_marks(&mut self, alphabet: Option<Alphabet>, cx: &Context) {
        let has = |mark| self.texts.iter().any(|text| memchr::memchr(mark, text).is_some());
        if !self.texts.iter().any(|text| memchr::memchr2(b'!', b'*', text).is_some()) {
            return;
        }
        let alphabet = alphabet.unwrap_or_else(|| {
            let mut counts = [0; 256];
            self.texts.iter().flatten().for_each(|byte| counts[usize::from(byte.to_ascii_uppercase())] += 1);
            Coding::guess_alphabet(&counts)
        });
        let has_frameshifts = matches!(alphabet, Alphabet::Dna | Alphabet::Protein) && has(b'!');
        let has_stars = alphabet == Alphabet::Dna && has(b'*');
        if has_frameshifts {
            cx.note("each `!`, the mark of a frameshift, was read as a gap");
            self.replace(b'!', Coding::GAP);
        }
        if has_stars {
            cx.note("each `*` was read as an unknown base");
            self.replace(b'*', Coding::MISSING);
        }
    }

    /// `declared` is the file's own word on the alphabet.
    pub(super) fn finish(
        mut self,
        declared: Option<Alphabet>,
        options: &ReadOptions,
        cx: &Context,
    ) -> Result<Sequences> {
        let alphabet = options.alphabet.or(declared);
        self.resolve_marks(alphabet, cx);
        let Self { names, lines, texts, .. } = self;
        let taxa = named_rows(names, &lines, options, cx)?;
        Sequences::from_text(taxa, texts, alphabet).map_err(|failure| match failure.row {
            Some(row) => failure.error.at(format_args!("line {}", lines[row])),
            None => failure.error,
        })
    }
}

/// The taxa of rows that start on these lines.
pub(super) fn named_rows(mut names: Vec<Name>, lines: &[usize], options: &ReadOptions, cx: &Context) -> Result<Taxa> {
    if options.duplicates == Duplicates::Number {
        number_repeats(&mut names, cx);
    }
    let repeats = first_repeat(names.iter().map(|name| &**name)).is_some();
    taxa_on_lines(names, |row| lines[row]).map_err(|error| match repeats {
        true => error.with_hint("taxa are matched by name, so give each its own, as `duplicates=number` does"),
        false => error,
    })
}
