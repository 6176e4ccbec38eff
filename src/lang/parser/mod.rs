//! The nom parser. Each rule is a method of [`Grammar`], which knows how deeply it is nested.

mod definition;
mod expression;
mod statement;
mod string;
#[cfg(test)]
mod tests;
mod token;

use nom::Parser;
pub(crate) use string::quoted;
pub(crate) use token::{KEYWORDS, RECORD, SESSION_WORDS, SYNTAX_WORDS, is_name, is_word};

use super::Span;
use super::ast::Statement;
use crate::error::Error;

/// How deeply brackets and blocks may nest.
const MOST_NESTING: usize = 64;
/// How many operations may stand one upon another in an expression.
const MOST_DEPTH: usize = 256;

/// Why some code is not in the language.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError {
    pub(crate) error: Error,
    pub(crate) span: Span,
    /// Whether more lines could complete the code.
    pub(crate) unfinished: bool,
}

/// Parses a whole script.
pub(crate) fn parse(text: &str) -> Result<Vec<Statement>, SyntaxError> {
    let grammar = Grammar { length: text.len(), nesting: 0, in_brackets: false };
    let outcome = grammar.statements(text).and_then(|(rest, statements)| match rest {
        "" => Ok(statements),
        _ => Err(grammar.expected("a statement", rest)),
    });
    outcome.map_err(|failure| match failure {
        nom::Err::Failure(Fault(Some(error))) => *error,
        _ => SyntaxError {
            error: Error::invalid("this is no statement"),
            span: Span { start: 0, end: 0 },
            unfinished: false,
        },
    })
}

/// nom's error type here: empty where another rule may still match.
#[derive(Debug)]
struct Fault(Option<Box<SyntaxError>>);

impl<I> nom::error::ParseError<I> for Fault {
    fn from_error_kind(_: I, _: nom::error::ErrorKind) -> Self {
        Self(None)
    }

    fn append(_: I, _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

type Failure = nom::Err<Fault>;
type Parsed<'a, T> = nom::IResult<&'a str, T, Fault>;

const NO_MATCH: Failure = nom::Err::Error(Fault(None));

fn fail(span: Span, error: Error) -> Failure {
    nom::Err::Failure(Fault(Some(Box::new(SyntaxError { error, span, unfinished: false }))))
}

#[derive(Clone, Copy)]
struct Grammar {
    /// The length of the whole text, which turns what is left of it into an offset.
    length: usize,
    nesting: usize,
    /// Whether a newline is mere space here.
    in_brackets: bool,
}

impl Grammar {
    fn span(self, from: &str, rest: &str) -> Span {
        Span { start: self.length - from.len(), end: self.length - rest.len() }
    }

    /// The grammar one level further in, at `input`.
    fn nested(self, input: &str, in_brackets: bool) -> Result<Self, Failure> {
        if self.nesting == MOST_NESTING {
            let error = Error::limit(format!("this is nested more than {MOST_NESTING} deep"));
            return Err(fail(self.span(input, input), error.with_hint("bind a part of it to a name first")));
        }
        Ok(Self { nesting: self.nesting + 1, in_brackets, ..self })
    }

    /// Runs a parser that has to match here; `what` says what it stands for.
    fn require<'a, T>(
        self,
        what: &str,
        mut parser: impl Parser<&'a str, Output = T, Error = Fault>,
        input: &'a str,
    ) -> Parsed<'a, T> {
        parser.parse(input).map_err(|failure| match failure {
            nom::Err::Error(_) => self.expected(what, self.skip(input)),
            failure => failure,
        })
    }

    fn expected(self, what: &str, input: &str) -> Failure {
        let token = token::next_token(input);
        let found = match token {
            "" => "the end of the input".to_owned(),
            "\n" => "the end of the line".to_owned(),
            _ => format!("`{token}`"),
        };
        let error = Error::invalid(format!("expected {what}, found {found}"));
        let error = match token::advice(token) {
            Some(advice) => error.with_hint(advice),
            None => error,
        };
        let span = self.span(input, &input[token.len()..]);
        nom::Err::Failure(Fault(Some(Box::new(SyntaxError {
            error,
            span,
            unfinished: input.is_empty() && self.in_brackets,
        }))))
    }

    /// The closing bracket of the one at `opening`.
    fn close<'a>(self, closing: &'static str, what: &str, opening: &str, input: &'a str) -> Parsed<'a, &'a str> {
        if !self.skip(input).is_empty() {
            return self.require(what, self.symbol(closing), input);
        }
        let error =
            Error::invalid(format!("this `{}` is never closed", &opening[..1])).with_hint(format!("add `{closing}`"));
        let span = self.span(opening, &opening[1..]);
        Err(nom::Err::Failure(Fault(Some(Box::new(SyntaxError { error, span, unfinished: true })))))
    }
}
