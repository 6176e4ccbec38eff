//! Clustal, Stockholm and SELEX: blocks of lines that each hold a name and a piece of its row.

use super::ReadOptions;
use super::rows::Rows;
use super::symbols::push_symbols;
use super::text::{Line, at_line, excerpt, first_word, is_count, lines};
use crate::context::Context;
use crate::data::{Alphabet, Coding, Sequences};
use crate::error::{Result, bail};

/// Whether this is the line with which Clustal, or a program that mimics it, starts a file.
pub(super) fn is_clustal_title(line: &str) -> bool {
    let line = line.trim_start().to_ascii_lowercase();
    let is_code =
        line.starts_with('#') || line.contains('"') || line.split(',').next().is_some_and(|start| start.contains('='));
    let names_format = line.contains("clustal") && line.contains("format") || line.starts_with("kalign");
    !is_code && (line.starts_with("clustal") || line.contains("multiple sequence alignment") || names_format)
}

pub(super) fn read_clustal(text: &str, options: &ReadOptions, cx: &Context) -> Result<Sequences> {
    let mut blocks = Blocks::default();
    let mut lines = lines(text).skip_while(Line::is_blank).peekable();
    lines.next_if(|line| is_clustal_title(line.text));
    for line in lines {
        cx.check()?;
        // The line under a block marks the conserved columns.
        if line.text.chars().all(|character| character.is_whitespace() || "*:.".contains(character)) {
            blocks.end_block();
            continue;
        }
        let (name, rest) = first_word(line.text);
        let counted = rest.trim_end().rsplit_once(char::is_whitespace).filter(|(_, last)| is_count(last));
        blocks.add(line, name, counted.map_or(rest, |(symbols, _)| symbols))?;
    }
    blocks.finish(None, options, cx)
}

pub(super) fn read_stockholm(text: &str, options: &ReadOptions, cx: &Context) -> Result<Sequences> {
    let mut blocks = Blocks::default();
    let mut lines = lines(text);
    let mut is_closed = false;
    let mut weighted = None;
    for line in lines.by_ref() {
        cx.check()?;
        match first_word(line.text) {
            ("", _) => blocks.end_block(),
            ("//", _) => is_closed = true,
            ("#=GS", rest) if first_word(first_word(rest).1).0 == "WT" => weighted = weighted.or(Some(line.number)),
            (markup, _) if markup.starts_with('#') => {}
            (name, rest) => blocks.add(line, name, rest)?,
        }
        if is_closed {
            break;
        }
    }
    let sequences = blocks.finish(None, options, cx)?;
    if let Some(line) = weighted {
        cx.note(format!("the weights of rows, first on line {line}, were not applied"));
    }
    if !is_closed {
        cx.warn("the closing `//` is missing, so the file may be cut short");
    } else if let Some(line) = lines.find(|line| !line.is_blank()) {
        cx.warn(format!("another alignment starts on line {}; only the first was read", line.number));
    }
    Ok(sequences)
}

/// Stockholm's forerunner, with no first and last line. A space within a row would be a gap, and is refused as uneven.
pub(super) fn read_selex(text: &str, options: &ReadOptions, cx: &Context) -> Result<Sequences> {
    let mut blocks = Blocks::default();
    for line in lines(text) {
        cx.check()?;
        match first_word(line.text) {
            ("", _) => blocks.end_block(),
            (markup, _) if markup.starts_with(['#', '%']) => {}
            (name, rest) => blocks.add(line, name, rest)?,
        }
    }
    blocks.finish(None, options, cx)
}

#[derive(Default)]
pub(super) struct Blocks {
    pub(super) rows: Rows,
    /// The block in which each row was last seen.
    seen_in: Vec<usize>,
    block: usize,
}

impl Blocks {
    pub(super) fn end_block(&mut self) {
        self.block += 1;
    }

    pub(super) fn add(&mut self, line: Line, name: &str, symbols: &str) -> Result<()> {
        if symbols.trim().is_empty() {
            return Err(line.error(format!("expected a name and its characters, found `{}`", excerpt(line.text))));
        }
        let row = self.rows.named(name, line.number);
        self.seen_in.resize(self.rows.len(), usize::MAX);
        // The first name starts a new block even where the blank lines between blocks are lost.
        if row == 0 && self.seen_in[0] == self.block && self.rows.len() > 1 {
            self.end_block();
        }
        if std::mem::replace(&mut self.seen_in[row], self.block) == self.block {
            let cause = format!("the name `{name}` is used twice, first on line {}", self.rows.lines[row]);
            return Err(at_line(line.number, cause).with_hint("taxa are matched by name, so give each its own"));
        }
        push_symbols(&mut self.rows.texts[row], symbols);
        Ok(())
    }

    pub(super) fn finish(
        mut self,
        declared: Option<Alphabet>,
        options: &ReadOptions,
        cx: &Context,
    ) -> Result<Sequences> {
        if self.rows.len() == 0 {
            bail!("there are no sequences");
        }
        b".~_".iter().for_each(|&gap| self.rows.replace(gap, Coding::GAP));
        self.rows.require_even(None)?;
        self.rows.finish(declared, options, cx)
    }
}
