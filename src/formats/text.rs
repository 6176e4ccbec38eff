//! Lines, words and places in decoded text.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use crate::data::{Name, Taxa};
use crate::error::{Error, Result};
use crate::words::listed;

/// A line without its end, and its number counted from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub(super) number: usize,
    pub(super) text: &'a str,
}

impl Line<'_> {
    pub(super) fn is_blank(&self) -> bool {
        self.text.trim_start().is_empty()
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        at_line(self.number, cause)
    }
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let unfinished = (!text.is_empty() && !text.ends_with('\n')).then_some(text.len());
    let mut start = 0;
    memchr::memchr_iter(b'\n', text.as_bytes()).chain(unfinished).zip(1..).map(move |(end, number)| {
        let text = &text[start..end];
        start = end + 1;
        Line { number, text }
    })
}

/// The lines that are not blank.
pub(super) fn filled_lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    lines(text).filter(|line| !line.is_blank())
}

pub(super) fn line_at(text: &[u8], offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count()
}

pub(super) fn at_line(line: usize, cause: impl Into<String>) -> Error {
    Error::invalid(cause).at(format_args!("line {line}"))
}

/// Puts the file's name before a reader's error: "x.fasta, line 5: ...".
pub(super) fn in_file(error: Error, path: &Path) -> Error {
    let file = if path == Path::new("-") { "the standard input".into() } else { path.to_string_lossy() };
    let message = error.to_string();
    if !message.starts_with("line ") {
        return error.at(file);
    }
    let placed = Error::new(error.kind(), format!("{file}, {message}"));
    error.hint().into_iter().fold(placed, Error::with_hint)
}

/// The first word, and the rest without the space before it.
pub(super) fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// What follows `prefix`, if the text starts with it in any letter case.
pub(super) fn after_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

/// A piece of the file, short enough for a message.
pub(super) fn excerpt(text: &str) -> Cow<'_, str> {
    const SHOWN: usize = 40;
    let text = text.trim();
    text.char_indices().nth(SHOWN).map_or(text.into(), |(end, _)| format!("{}...", &text[..end]).into())
}

/// The text between the quote that `text` starts with and its match, where a doubled quote stands
/// for one; and the length of it all.
pub(super) fn unquote(text: &str) -> Option<(Cow<'_, str>, usize)> {
    let quote = text.get(..1)?;
    let (mut end, mut has_doubles) = (1, false);
    loop {
        end += text[end..].find(quote)?;
        if !text[end + 1..].starts_with(quote) {
            let inside = &text[1..end];
            let inside = if has_doubles { inside.replace(&quote.repeat(2), quote).into() } else { inside.into() };
            return Some((inside, end + 1));
        }
        (end, has_doubles) = (end + 2, true);
    }
}

/// The first name that an earlier one equals, and that earlier one, as positions.
pub(super) fn first_repeat<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> Option<(usize, usize)> {
    let mut seen = HashMap::with_capacity(names.len());
    names.enumerate().find_map(|(position, name)| Some((position, seen.insert(name, position)?)))
}

/// Taxa from names; an empty or repeated one is an error that gives `line_of` its position.
pub(super) fn taxa_on_lines(names: Vec<Name>, line_of: impl Fn(usize) -> usize) -> Result<Taxa> {
    if let Some(position) = names.iter().position(|name| name.is_empty()) {
        return Err(at_line(line_of(position), "a name is missing"));
    }
    if let Some((again, first)) = first_repeat(names.iter().map(|name| &**name)) {
        let (line, first_line) = (line_of(again), line_of(first));
        let earlier = if line == first_line { String::new() } else { format!(", first on line {first_line}") };
        let cause = format!("the name `{}` is used twice{earlier}", names[again]);
        return Err(at_line(line, cause).with_hint("taxa are matched by name, so give each its own"));
    }
    Ok(Taxa::from_distinct(names))
}

/// "line 3", or "lines 1-4, 9", for numbers in ascending order.
pub(super) fn named_lines(numbers: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    let runs = listed(numbers.chunk_by(|a, b| a + 1 >= *b).map(run));
    format!("{} {runs}", if numbers.len() == 1 { "line" } else { "lines" })
}

/// Whether the word is a whole number without a sign.
pub(super) fn is_count(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// For a kind of file that is known, but not read. `what` reads like "a GenBank entry".
pub(super) fn unread(what: &str) -> Error {
    Error::invalid(format!("physh does not read this kind of file: it is {what}"))
        .with_hint("convert it to FASTA, PHYLIP, NEXUS, Newick or CSV")
}
