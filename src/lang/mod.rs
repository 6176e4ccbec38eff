//! The language: its syntax tree and parser. `grammar/physh.ebnf` states the grammar.

pub(crate) mod ast;
mod parser;
mod source;

pub(crate) use parser::{KEYWORDS, RECORD, SESSION_WORDS, SYNTAX_WORDS, is_name, is_word, parse, quoted};
pub(crate) use source::{Source, Span};
