//! Space, words, numbers and symbols.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{not, opt, recognize, verify};
use nom::multi::many0_count;
use nom::sequence::{preceded, terminated};

use super::{Grammar, Parsed, fail};
use crate::error::Error;
use crate::lang::ast::Word;

/// Words that cannot name a variable.
pub(crate) const KEYWORDS: [&str; 9] = ["and", "else", "false", "for", "if", "in", "not", "or", "true"];
/// Words that start a statement without brackets. They can still name variables.
pub(crate) const SESSION_WORDS: [&str; 8] = ["help", "ls", "rm", "undo", "view", "run", "quit", "exit"];

/// What `record(a=1)` starts with. It is syntax, since its arguments have any names.
pub(crate) const RECORD: &str = "record";

/// Words with a meaning in one place. They can still name variables.
pub(crate) const SYNTAX_WORDS: [&str; 3] = ["fn", "by", RECORD];

fn continues_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn word(input: &str) -> Parsed<'_, &str> {
    recognize((satisfy(|first| first.is_alphabetic() || first == '_'), take_while(continues_word))).parse(input)
}

/// Whether a field can have this name.
pub(crate) fn is_word(text: &str) -> bool {
    matches!(word(text), Ok(("", _)))
}

/// Whether a variable can have this name.
pub(crate) fn is_name(text: &str) -> bool {
    is_word(text) && !KEYWORDS.contains(&text) && text != "_"
}

/// The token at the start of `input`, for an error to quote.
pub(super) fn next_token(input: &str) -> &str {
    let pair = alt((tag("<-"), tag("|>"), tag("&&"), tag("||"), tag("%>%"), tag("%in%"), tag("=="), tag("..")));
    let token: Parsed<'_, &str> = alt((take_while1(continues_word), pair, recognize(satisfy(|_| true)))).parse(input);
    token.map_or("", |(_, token)| token)
}

/// A way out for the habits that people bring from other languages.
pub(super) fn advice(token: &str) -> Option<&'static str> {
    Some(match token {
        "<-" => "write `=` to bind a name, or `< -` to compare with a negative number",
        "=" => "`==` compares; `=` follows a name, to bind it or to give an argument",
        "&&" | "&" => "write `and`",
        "||" => "write `or`",
        "!" => "write `not`",
        "|" | "%>%" => "the pipe is `|>`",
        "|>" => "a pipe needs a value before it; `_` is the last value",
        "%in%" => "write `in`",
        "*" => "a power is written `2 ^ 3`",
        "$" => "write `.` before a field",
        ":" => "a range is written `1..10`",
        "\u{201c}" | "\u{201d}" | "\u{2018}" | "\u{2019}" => "write straight quotes: \"",
        "/" | "~" => "a path goes in quotes",
        _ => return None,
    })
}

impl Grammar {
    /// What follows the space and comments at the start of `input`.
    pub(super) fn skip(self, input: &str) -> &str {
        let blank = take_while1(|character: char| character.is_whitespace() && (self.in_brackets || character != '\n'));
        let comment = preceded(char('#'), take_till(|character| character == '\n'));
        let skipped: Parsed<'_, usize> = many0_count(alt((blank, comment))).parse(input);
        skipped.map_or(input, |(rest, _)| rest)
    }

    /// The grammar for a place where the code has to go on, so that a newline is mere space.
    pub(super) fn across_lines(self) -> Self {
        Self { in_brackets: true, ..self }
    }

    pub(super) fn symbol<'a>(self, symbol: &'static str) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
        move |input| {
            let input = self.skip(input);
            match symbol {
                "=" => terminated(tag(symbol), not(char('='))).parse(input),
                "." => terminated(tag(symbol), not(char('.'))).parse(input),
                "<" => terminated(tag(symbol), not(char('-'))).parse(input),
                _ if symbol.starts_with(char::is_alphabetic) => verify(word, |word: &str| word == symbol).parse(input),
                _ => tag(symbol)(input),
            }
        }
    }

    /// Any word, keywords too: a field, an argument's name or a topic.
    pub(super) fn word(self, input: &str) -> Parsed<'_, Word> {
        let input = self.skip(input);
        let (rest, text) = word(input)?;
        Ok((rest, Word { text: text.to_owned(), span: self.span(input, rest) }))
    }

    /// The name of a variable or a command.
    pub(super) fn name(self, input: &str) -> Parsed<'_, Word> {
        verify(|input| self.word(input), |word: &Word| !KEYWORDS.contains(&word.text.as_str())).parse(input)
    }

    pub(super) fn number(self, input: &str) -> Parsed<'_, f64> {
        let mantissa = alt((recognize((digit1, opt((char('.'), digit1)))), recognize((char('.'), digit1))));
        let (rest, text) = recognize((mantissa, opt((one_of("eE"), opt(one_of("+-")), digit1)))).parse(input)?;
        let glued = rest.trim_start_matches(continues_word);
        match text.parse::<f64>() {
            _ if glued.len() < rest.len() => {
                let error = Error::invalid("this is neither a number nor a name");
                Err(fail(
                    self.span(input, glued),
                    error.with_hint("a name starts with a letter; other text goes in quotes"),
                ))
            }
            Ok(number) if number.is_finite() => Ok((rest, number)),
            _ => Err(fail(self.span(input, rest), Error::limit("this number is too large"))),
        }
    }
}
