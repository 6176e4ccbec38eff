//! String literals, read and written.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, take_till};
use nom::character::complete::{char, hex_digit1, one_of};
use nom::combinator::{map_opt, not, recognize, value};
use nom::multi::fold_many0;
use nom::sequence::{delimited, preceded, terminated};

use super::{Failure, Grammar, Parsed, fail};
use crate::error::Error;
use crate::lang::ast::ExprKind;
use crate::words::is_unprintable;

/// The literal that reads back as `text`.
pub(crate) fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' | '\\' => literal.extend(['\\', character]),
            '$' if characters.peek() == Some(&'{') => literal.push_str("\\$"),
            '\n' => literal.push_str("\\n"),
            '\t' => literal.push_str("\\t"),
            _ if is_unprintable(character) => literal.extend(character.escape_unicode()),
            _ => literal.push(character),
        }
    }
    literal + "\""
}

fn escape(input: &str) -> Parsed<'_, char> {
    let code = |digits| u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
    let unicode = map_opt(delimited(tag("u{"), hex_digit1, char('}')), code);
    preceded(char('\\'), alt((value('\n', char('n')), value('\t', char('t')), one_of("\"\\$"), unicode))).parse(input)
}

/// Text up to a closing quote or a `${`. A backslash that escapes nothing stays, as patterns need.
fn plain_text(input: &str) -> Parsed<'_, String> {
    let verbatim = alt((is_not("\"\\$\n"), tag("\\"), recognize(terminated(char('$'), not(char('{'))))));
    let piece = alt((escape.map(String::from), verbatim.map(String::from)));
    fold_many0(piece, String::new, |text, piece| text + &piece).parse(input)
}

impl Grammar {
    fn unclosed(self, opening: &str, rest: &str) -> Failure {
        let hint = format!("end it with {} on the same line", &opening[..1]);
        fail(self.span(opening, rest), Error::invalid("this string is never closed").with_hint(hint))
    }

    /// `'...'`, in which nothing is special.
    pub(super) fn raw_string(self, input: &str) -> Parsed<'_, ExprKind> {
        let (rest, text) =
            preceded(char('\''), take_till(|character| matches!(character, '\'' | '\n'))).parse(input)?;
        let rest = rest.strip_prefix('\'').ok_or_else(|| self.unclosed(input, rest))?;
        Ok((rest, ExprKind::Text(text.to_owned())))
    }

    pub(super) fn string(self, input: &str) -> Parsed<'_, ExprKind> {
        let (mut rest, _) = char('"')(input)?;
        let mut parts = Vec::new();
        loop {
            let (after, text) = plain_text(rest)?;
            if let Some(end) = after.strip_prefix('"').filter(|_| parts.is_empty()) {
                return Ok((end, ExprKind::Text(text)));
            }
            parts.push(self.node(ExprKind::Text(text), self.span(rest, after))?);
            if let Some(end) = after.strip_prefix('"') {
                return Ok((end, ExprKind::Template(parts)));
            }
            let inside = after.strip_prefix("${").ok_or_else(|| self.unclosed(input, after))?;
            let inner = self.nested(inside, false)?;
            let (after, filling) = inner.required_expression(inside)?;
            parts.push(filling);
            rest = inner.require("`}`", inner.symbol("}"), after)?.0;
        }
    }
}
