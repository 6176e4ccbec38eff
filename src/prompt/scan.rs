//! A forgiving split into tokens, for code that is still being typed.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Word,
    Number,
    Text { closed: bool },
    Comment,
    Pipe,
    Range,
    Symbol(char),
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) class: Class,
    pub(super) bytes: Range<usize>,
}

/// The tokens of `code`. Of white space, only newlines are tokens.
pub(super) fn scan(code: &str) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = code[start..].chars().next() {
        let rest = &code[start..];
        let run = |continues: &dyn Fn(char) -> bool| rest.find(|character| !continues(character)).unwrap_or(rest.len());
        let (class, length) = match first {
            '#' => (Class::Comment, run(&|character| character != '\n')),
            '"' | '\'' => text(rest, first),
            '0'..='9' => {
                let digits = &rest[..run(&|character| character.is_ascii_alphanumeric() || character == '.')];
                (Class::Number, digits.find("..").unwrap_or(digits.len()))
            }
            _ if first.is_alphabetic() || first == '_' => {
                (Class::Word, run(&|character| character.is_alphanumeric() || character == '_'))
            }
            _ if rest.starts_with("|>") => (Class::Pipe, 2),
            _ if rest.starts_with("..") => (Class::Range, 2),
            _ => (Class::Symbol(first), first.len_utf8()),
        };
        if first == '\n' || !first.is_whitespace() {
            tokens.push(Token { class, bytes: start..start + length });
        }
        start += length;
    }
    tokens
}

fn text(rest: &str, quote: char) -> (Class, usize) {
    let mut escaped = false;
    for (at, character) in rest.char_indices().skip(1) {
        match character {
            '\n' => return (Class::Text { closed: false }, at),
            _ if character == quote && !escaped => return (Class::Text { closed: true }, at + 1),
            _ => escaped = !escaped && character == '\\' && quote == '"',
        }
    }
    (Class::Text { closed: false }, rest.len())
}
