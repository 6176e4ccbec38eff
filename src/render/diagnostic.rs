//! Errors, warnings and notes.

use std::ops::Range;

use codespan_reporting::diagnostic::Label;
use codespan_reporting::files::{Error as FilesError, Files};
use codespan_reporting::term::{Chars, Config, emit_into_string};
use ratatui::style::{Color, Stylize};
use ratatui::text::Line;

use super::help::wrapped;
use super::{Lines, Look};
use crate::context::{Message, Severity};
use crate::error::Error;
use crate::session::Diagnostic;
use crate::words::printable;

/// Text behind a coloured tag. It is wrapped only for a terminal, so that a log keeps it on one line.
fn tagged(tag: &str, color: Color, text: &str, look: &Look) -> Lines {
    let text = printable(text);
    let tag = format!("{tag}: ");
    let rows = if look.height.is_some() {
        wrapped(&text, look.width.saturating_sub(tag.len()))
    } else {
        vec![text.into_owned()]
    };
    let lead = |row: usize| if row == 0 { tag.clone().fg(color).bold() } else { " ".repeat(tag.len()).into() };
    rows.into_iter().enumerate().map(|(row, text)| Line::from(vec![lead(row), text.into()])).collect()
}

pub(crate) fn message(message: &Message, look: &Look) -> Lines {
    let color = if message.severity == Severity::Warning { Color::Yellow } else { Color::Cyan };
    tagged(&message.severity.to_string(), color, &message.text, look)
}

/// An error that has no place in any code.
pub(crate) fn error(error: &Error, look: &Look) -> Lines {
    error_around(error, Lines::new(), look)
}

fn error_around(error: &Error, middle: Lines, look: &Look) -> Lines {
    let hint = error.hint().map(|hint| tagged("help", Color::Green, hint, look)).unwrap_or_default();
    [tagged("error", Color::Red, &error.to_string(), look), middle, hint].concat()
}

/// The cause, the source with the span marked, and the way out.
pub(crate) fn diagnostic(diagnostic: &Diagnostic, look: &Look) -> Lines {
    let excerpt = Excerpt::of(diagnostic, look.width.saturating_sub(12).max(30));
    let report =
        codespan_reporting::diagnostic::Diagnostic::error().with_label(Label::primary((), excerpt.marked.clone()));
    let config = Config { chars: if look.ascii { Chars::ascii() } else { Chars::box_drawing() }, ..Config::default() };
    let drawn = emit_into_string(&config, &excerpt, &report).unwrap_or_default();
    let line = |row: &str| match row.find('^').filter(|&at| !row[..at].contains(char::is_alphanumeric)) {
        Some(at) => Line::from(vec![row[..at].to_owned().into(), row[at..].to_owned().red().bold()]),
        None => row.to_owned().into(),
    };
    error_around(&diagnostic.error, drawn.lines().skip(1).filter(|row| !row.is_empty()).map(line).collect(), look)
}

/// The part of one line around a span: a typed-in tree can be far wider than the terminal.
struct Excerpt {
    name: String,
    text: String,
    marked: Range<usize>,
    line: usize,
    column: usize,
}

impl Excerpt {
    fn of(Diagnostic { source, span, .. }: &Diagnostic, width: usize) -> Self {
        let before = source.text[..span.start].rsplit('\n').next().unwrap_or_default();
        let rest = source.text[span.start..].split('\n').next().unwrap_or_default().trim_end();
        let (marked, after) = rest.split_at(rest.len().min(span.end - span.start));
        let characters = |text: &str| printable(&text.replace('\t', " ")).chars().collect::<Vec<char>>();
        let (before, marked, after) = (characters(before), characters(marked), characters(after));
        let kept_before = before.len().min((width / 3).max(width.saturating_sub(marked.len() + after.len())));
        let mut text = String::from(if kept_before < before.len() { "..." } else { "" });
        text.extend(&before[before.len() - kept_before..]);
        let start = text.len();
        let room = width - kept_before;
        text.extend(marked.iter().take(room));
        let end = text.len();
        text.extend(after.iter().take(room.saturating_sub(marked.len())));
        text += if marked.len() + after.len() > room { "..." } else { "" };
        let (line, column) = source.position(span.start);
        Self { name: printable(&source.name).into_owned(), text, marked: start..end, line, column }
    }
}

impl<'a> Files<'a> for Excerpt {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, FilesError> {
        Ok(&self.name)
    }

    fn source(&'a self, (): ()) -> Result<&'a str, FilesError> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), _: usize) -> Result<usize, FilesError> {
        Ok(0)
    }

    fn line_range(&'a self, (): (), line: usize) -> Result<Range<usize>, FilesError> {
        if line == 0 { Ok(0..self.text.len()) } else { Err(FilesError::LineTooLarge { given: line, max: 0 }) }
    }

    fn line_number(&'a self, (): (), _: usize) -> Result<usize, FilesError> {
        Ok(self.line)
    }

    fn column_number(&'a self, (): (), _: usize, _: usize) -> Result<usize, FilesError> {
        Ok(self.column)
    }
}
