//! The commands of a TNT file, each of which ends with `;`.

use crate::error::Result;
use crate::formats::lexer::Lexer;

pub(super) struct Command<'a> {
    /// In lower case. An entry of `cnames` counts as a command named `{`.
    pub(super) name: String,
    /// What follows the name, without the `;`. Brackets are no comments here, so it is read without its words.
    pub(super) body: Lexer<'a>,
}

impl Command<'_> {
    /// A name may be cut short, down to `fewest` letters.
    pub(super) fn is(&self, name: &str, fewest: usize) -> bool {
        self.name.len() >= fewest && name.starts_with(&self.name)
    }
}

pub(super) fn skip_space(body: &mut Lexer) {
    body.advance(body.rest().len() - body.rest().trim_start().len());
}

/// Passes spaces and the titles in single quotes.
fn skip_titles(body: &mut Lexer) -> Result<()> {
    skip_space(body);
    while let Some(title) = body.rest().strip_prefix('\'') {
        body.advance(2 + title.find('\'').ok_or_else(|| body.error("a quote is never closed"))?);
        skip_space(body);
    }
    Ok(())
}

/// The text up to the next space or mark, of which each is a word of its own.
pub(super) fn word<'a>(body: &mut Lexer<'a>, marks: &str) -> Option<&'a str> {
    skip_space(body);
    let rest = body.rest();
    let first = rest.chars().next()?;
    let length = rest.find(|letter: char| letter.is_whitespace() || marks.contains(letter)).unwrap_or(rest.len());
    Some(body.advance(length.max(first.len_utf8())))
}

pub(super) fn split(text: &str) -> Result<Vec<Command<'_>>> {
    let mut rest = Lexer::new(text);
    let mut commands = Vec::new();
    loop {
        skip_titles(&mut rest)?;
        if rest.rest().is_empty() {
            return Ok(commands);
        }
        let letters = rest.rest().bytes().take_while(u8::is_ascii_alphabetic).count();
        let name = rest.advance(if rest.rest().starts_with('{') { 1 } else { letters }).to_ascii_lowercase();
        if name == "xread" || name == "tread" {
            skip_titles(&mut rest)?;
        }
        let length = rest.rest().find(';').unwrap_or(rest.rest().len());
        commands.push(Command { name, body: Lexer { text: &text[..rest.at + length], ..rest } });
        rest.advance(rest.rest().len().min(length + 1));
    }
}
