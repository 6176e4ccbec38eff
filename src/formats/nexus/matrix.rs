//! The rows of a matrix of characters, before their symbols are given meaning.

use std::collections::HashMap;

use super::document::{Labels, token};
use crate::context::Context;
use crate::error::{ErrorKind, Result};
use crate::formats::lexer::Lexer;
use crate::formats::rows::Rows;
use crate::formats::symbols::count_sites;
use crate::formats::text::{at_line, excerpt};
use crate::words::counted;

#[derive(Clone, Copy)]
pub(super) struct MatrixCommand<'a> {
    pub(super) body: Lexer<'a>,
    pub(super) rows: Option<usize>,
    pub(super) width: Option<usize>,
    pub(super) has_names: bool,
    /// Whether a name goes on after a comment. Some files have only a comment between a name and its row.
    pub(super) joins_names: bool,
    pub(super) labels: &'a Labels,
    pub(super) cx: &'a Context,
}

impl MatrixCommand<'_> {
    /// The rows, and whether they were interleaved.
    pub(super) fn read(&self, is_interleaved: bool) -> Result<(Rows, bool)> {
        match self.read_once(is_interleaved) {
            Err(error) if error.kind() == ErrorKind::Invalid => {
                Self { joins_names: true, ..*self }.read_once(is_interleaved).map_err(|_| error)
            }
            outcome => outcome,
        }
    }

    fn read_once(&self, is_interleaved: bool) -> Result<(Rows, bool)> {
        let Some(width) = self.width.filter(|&width| width > 0 && !is_interleaved) else {
            return Ok((self.checked(self.by_line()?)?, is_interleaved));
        };
        let error = match self.by_count(width).and_then(|rows| self.checked(rows)) {
            Err(error) if error.kind() == ErrorKind::Invalid => error,
            outcome => return Ok((outcome?, false)),
        };
        // Files often fail to say that they are interleaved. And where the lines give the right
        // number of rows, they show best which one is faulty.
        match self.by_line() {
            Ok(rows) if self.rows.is_none_or(|promised| promised == rows.len()) => Ok((self.checked(rows)?, true)),
            _ => Err(error),
        }
    }

    fn checked(&self, rows: Rows) -> Result<Rows> {
        if let Some(promised) = self.rows.filter(|&promised| promised < rows.len()) {
            let cause = format!(
                "the block promises {}, but `{}` is one more",
                counted(promised, "row", "rows"),
                excerpt(&rows.names[promised])
            );
            return Err(at_line(rows.lines[promised], cause));
        }
        rows.require_even(self.width)?;
        match self.rows.filter(|&promised| promised > rows.len()) {
            Some(promised) => {
                Err(self.body.error(format!("the block promises {promised} rows, but its matrix has {}", rows.len())))
            }
            None if rows.len() == 0 => Err(self.body.error("the matrix is empty")),
            None => Ok(rows),
        }
    }

    /// The name of the `nth` row, counted through all blocks of an interleaved matrix.
    fn name(&self, body: &mut Lexer, nth: usize) -> Result<String> {
        let word = match self.has_names {
            true if self.joins_names => body.label(b"")?.unwrap_or_default().into_owned(),
            true => body.word(b"")?.unwrap_or_default().into_owned(),
            false => {
                let position = nth % self.rows.unwrap_or(self.labels.names.len()).max(1);
                return Ok(self
                    .labels
                    .names
                    .get(position)
                    .map_or_else(|| (position + 1).to_string(), |name| name.to_string()));
            }
        };
        Ok(self.labels.find(&word).map_or(word, |name| name.to_string()))
    }

    /// A row ends when it has its number of sites, wherever the lines end.
    fn by_count(&self, width: usize) -> Result<Rows> {
        let mut body = self.body;
        let mut rows = Rows::default();
        while body.has_more()? {
            self.cx.check()?;
            let name = self.name(&mut body, rows.len())?;
            let row = rows.add(&name, body.line);
            let mut sites = 0;
            while sites < width && body.has_more()? {
                let piece = piece(&mut body)?;
                sites += count_sites(piece.as_bytes());
                rows.texts[row].extend_from_slice(piece.as_bytes());
            }
            if sites != width {
                break;
            }
        }
        Ok(rows)
    }

    /// Each line holds a name and more of its row.
    fn by_line(&self) -> Result<Rows> {
        let mut body = self.body;
        let mut rows = Rows::default();
        let mut by_token = HashMap::new();
        let mut is_later = false;
        let mut nth = 0;
        while body.has_more()? {
            self.cx.check()?;
            let name = self.name(&mut body, nth)?;
            // A name that recurs shows that the first block is over.
            is_later |= self.rows == Some(nth) || rows.position(&name).is_some();
            let known = rows.position(&name).or_else(|| by_token.get(&token(&name)).copied().filter(|_| is_later));
            let row = known.unwrap_or_else(|| rows.named(&name, body.line));
            by_token.entry(token(&name)).or_insert(row);
            while body.has_more_in_line()? {
                rows.texts[row].extend_from_slice(piece(&mut body)?.as_bytes());
            }
            nth += 1;
        }
        Ok(rows)
    }
}

/// A run of symbols, or one set of states, which may hold spaces.
fn piece<'a>(body: &mut Lexer<'a>) -> Result<&'a str> {
    if !body.rest().starts_with(['{', '(']) {
        return Ok(body.run(b"{("));
    }
    let end = body.rest().find(['}', ')', '\n']).filter(|&end| !body.rest()[end..].starts_with('\n'));
    Ok(body.advance(1 + end.ok_or_else(|| body.error("a set of states is never closed"))?))
}
