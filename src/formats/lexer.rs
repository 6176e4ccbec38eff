//! The words, quotes and bracketed comments of NEXUS and MEGA.

use std::borrow::Cow;

use super::text::{at_line, unquote};
use crate::error::{Error, Result};

/// The length of the comment that `text` starts with, nested ones included, if it is closed.
pub(super) fn comment_length(text: &str) -> Option<usize> {
    // Only annotations have quotes that count; in prose they need not come in pairs.
    let has_quotes = text.starts_with("[&");
    let mut depth = 0usize;
    let mut is_quoted = false;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'"' if has_quotes => is_quoted = !is_quoted,
            b'[' if !is_quoted => depth += 1,
            b']' if !is_quoted && depth == 1 => return Some(offset + 1),
            b']' if !is_quoted => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The length of the comments that `text` starts with, if a word goes on right after them.
pub(super) fn inner_comments(text: &str, marks: &[u8]) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('[') && !text[length..].starts_with("[&") {
        length += comment_length(&text[length..])?;
    }
    let next = text.as_bytes().get(length).filter(|_| length > 0)?;
    (!next.is_ascii_whitespace() && !b"['\"".contains(next) && !marks.contains(next)).then_some(length)
}

/// A place in a text, from which it reads on to the text's end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexer<'a> {
    /// From the start of the file, so that places in it are places in the file.
    pub(super) text: &'a str,
    pub(super) at: usize,
    pub(super) line: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, at: 0, line: 1 }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        at_line(self.line, cause)
    }

    /// Passes so many bytes, and gives them.
    pub(super) fn advance(&mut self, length: usize) -> &'a str {
        let passed = &self.rest()[..length];
        self.line += passed.bytes().filter(|&byte| byte == b'\n').count();
        self.at += length;
        passed
    }

    /// Passes spaces and comments, and says whether anything is left.
    pub(super) fn has_more(&mut self) -> Result<bool> {
        self.skip(char::is_whitespace)?;
        Ok(self.at < self.text.len())
    }

    /// As [`Self::has_more`], but only as far as the end of the line.
    pub(super) fn has_more_in_line(&mut self) -> Result<bool> {
        self.skip(|character| character.is_whitespace() && character != '\n')?;
        Ok(self.at < self.text.len() && !self.rest().starts_with('\n'))
    }

    fn skip(&mut self, is_space: fn(char) -> bool) -> Result<()> {
        loop {
            self.advance(self.rest().len() - self.rest().trim_start_matches(is_space).len());
            if !self.rest().starts_with('[') {
                return Ok(());
            }
            self.advance(comment_length(self.rest()).ok_or_else(|| self.error("a `[` is never closed"))?);
        }
    }

    /// Passes the mark if it comes next.
    pub(super) fn takes(&mut self, mark: char) -> Result<bool> {
        let is_next = self.has_more()? && self.rest().starts_with(mark);
        self.advance(usize::from(is_next));
        Ok(is_next)
    }

    /// The text up to the next space, comment or one of `marks`; a mark is a run of its own.
    pub(super) fn run(&mut self, marks: &[u8]) -> &'a str {
        let rest = self.rest();
        let ends = |byte: u8| byte.is_ascii_whitespace() || byte == b'[' || marks.contains(&byte);
        let length = rest.bytes().position(ends).unwrap_or(rest.len()).max(1).min(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// The next quoted text or run, if anything is left.
    pub(super) fn word(&mut self, marks: &[u8]) -> Result<Option<Cow<'a, str>>> {
        if !self.has_more()? {
            return Ok(None);
        }
        if !self.rest().starts_with(['\'', '"']) {
            return Ok(Some(self.run(marks).into()));
        }
        let (word, length) = unquote(self.rest()).ok_or_else(|| self.error("a quote is never closed"))?;
        self.advance(length);
        Ok(Some(word))
    }

    /// As [`Self::word`], for a name, which goes on after a comment within it.
    pub(super) fn label(&mut self, marks: &[u8]) -> Result<Option<Cow<'a, str>>> {
        let is_bare = self.has_more()? && !self.rest().starts_with(['\'', '"']);
        let Some(mut label) = self.word(marks)? else { return Ok(None) };
        while let Some(length) = inner_comments(self.rest(), marks).filter(|_| is_bare) {
            self.advance(length);
            *label.to_mut() += self.run(marks);
        }
        Ok(Some(label))
    }

    /// All words that are left.
    pub(super) fn words(mut self, marks: &'a [u8]) -> impl Iterator<Item = Result<(Cow<'a, str>, usize)>> {
        let mut has_failed = false;
        std::iter::from_fn(move || {
            let word = (!has_failed).then(|| self.word(marks).transpose())??;
            has_failed = word.is_err();
            Some(word.map(|word| (word, self.line)))
        })
    }

    /// The `key`, `key=value` and `key=value(more)` that are left.
    pub(super) fn settings(mut self) -> Result<Vec<Setting>> {
        let mut settings = Vec::new();
        while let Some(key) = self.word(b"=")? {
            let line = self.line;
            let mut value = if self.takes('=')? { self.word(b"(")?.map(Cow::into_owned) } else { None };
            if let Some(value) = value.as_mut().filter(|_| self.rest().trim_start().starts_with('(')) {
                *value += self.advance(self.rest().find(')').map_or(self.rest().len(), |end| end + 1));
            }
            settings.push(Setting { key: key.to_ascii_lowercase(), value, line });
        }
        Ok(settings)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Setting {
    /// In lower case.
    pub(super) key: String,
    pub(super) value: Option<String>,
    pub(super) line: usize,
}

/// The settings of a block; of two with one key, the later counts.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings(pub(super) Vec<Setting>);

impl Settings {
    pub(super) fn find(&self, key: &str) -> Option<&Setting> {
        self.0.iter().rfind(|setting| setting.key == key)
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        self.find(key)?.value.as_deref()
    }

    pub(super) fn lowercase(&self, key: &str) -> String {
        self.text(key).unwrap_or_default().to_ascii_lowercase()
    }

    /// A switch, given as `key`, `nokey` or `key=no`.
    pub(super) fn switch(&self, key: &str) -> Option<bool> {
        let setting =
            self.0.iter().rfind(|setting| setting.key == key || setting.key.strip_prefix("no") == Some(key))?;
        let is_off = |value: &String| ["no", "false"].iter().any(|off| value.eq_ignore_ascii_case(off));
        Some(setting.key == key && !setting.value.as_ref().is_some_and(is_off))
    }

    pub(super) fn count(&self, key: &str) -> Result<Option<usize>> {
        self.parsed(key, "a count", |value| value.parse().ok())
    }

    pub(super) fn symbol(&self, key: &str) -> Result<Option<u8>> {
        self.parsed(key, "one character", |value| <[u8; 1]>::try_from(value.as_bytes()).ok().map(|[symbol]| symbol))
    }

    fn parsed<T>(&self, key: &str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let parsed = |setting: &Setting| {
            let value = setting.value.as_deref().unwrap_or_default();
            parse(value).ok_or_else(|| {
                at_line(setting.line, format!("`{key}` must be {wanted}, not `{}`", super::text::excerpt(value)))
            })
        };
        self.find(key).map(parsed).transpose()
    }
}
