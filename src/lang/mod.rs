//! The language: its syntax tree and parser. `grammar/physh.ebnf` states the grammar.

pub(crate) mod ast;
mod parser;
mod source;

pub(crate) use parser::{KEYWORDS, SESSION_WORDS, is_name, parse, quoted};
pub(crate) use source::{Source, Span};
