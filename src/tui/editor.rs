//! Text being typed, with the usual keys for moving in it and erasing it.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthChar;

use crate::prompt::highlight;
use crate::render::Lines;
use crate::session::Registry;
use crate::words::{is_unprintable, printable};

#[derive(Default)]
pub(super) struct Editor {
    text: String,
    /// A byte of `text`, or its end.
    cursor: usize,
}

/// Code in colour after a prompt, with its further lines indented to match.
pub(super) fn highlighted(prompt: &str, code: &str, registry: &Registry) -> Lines {
    let mut lines = Lines::new();
    let mut line = Line::from(prompt.to_owned().bold());
    for (bytes, style) in highlight(code, registry) {
        for (row, text) in code[bytes].split('\n').enumerate() {
            if row > 0 {
                lines.push(std::mem::replace(&mut line, " ".repeat(prompt.len()).into()));
            }
            line.push_span(Span::styled(printable(&text.replace(['\t', '\r'], " ")).into_owned(), style));
        }
    }
    lines.push(line);
    lines
}

impl Editor {
    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn before_cursor(&self) -> &str {
        &self.text[..self.cursor]
    }

    pub(super) fn set(&mut self, text: &str) {
        *self = Self::default();
        self.insert(text);
    }

    /// Pasted text keeps its lines, and loses all else that a terminal would act on.
    pub(super) fn insert(&mut self, text: &str) {
        let mut text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\t', " ");
        text.retain(|character| character == '\n' || !is_unprintable(character));
        self.text.insert_str(self.cursor, &text);
        self.cursor += text.len();
    }

    /// Erases between the cursor and another byte.
    pub(super) fn erase_to(&mut self, other: usize) {
        self.text.replace_range(self.cursor.min(other)..self.cursor.max(other), "");
        self.cursor = self.cursor.min(other);
    }

    /// A letter and its accents are one step.
    fn steps(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.text.char_indices().filter(|&(_, character)| character.width() != Some(0)).map(|(at, _)| at)
    }

    pub(super) fn key(&mut self, event: KeyEvent) {
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let alt = event.modifiers.contains(KeyModifiers::ALT);
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        let is_gap = |character: char| !is_word(character);
        let left = self.steps().rfind(|&at| at < self.cursor).unwrap_or(0);
        let right = self.steps().find(|&at| at > self.cursor).unwrap_or(self.text.len());
        let word_left = self.before_cursor().trim_end_matches(is_gap).trim_end_matches(is_word).len();
        let word_right =
            self.text.len() - self.text[self.cursor..].trim_start_matches(is_gap).trim_start_matches(is_word).len();
        match (event.code, control, alt) {
            (KeyCode::Left, false, false) | (KeyCode::Char('b'), true, _) => self.cursor = left,
            (KeyCode::Right, false, false) | (KeyCode::Char('f'), true, _) => self.cursor = right,
            (KeyCode::Left, ..) | (KeyCode::Char('b'), _, true) => self.cursor = word_left,
            (KeyCode::Right, ..) | (KeyCode::Char('f'), _, true) => self.cursor = word_right,
            (KeyCode::Home, ..) | (KeyCode::Char('a'), true, _) => self.cursor = 0,
            (KeyCode::End, ..) | (KeyCode::Char('e'), true, _) => self.cursor = self.text.len(),
            (KeyCode::Backspace, _, true) | (KeyCode::Char('w'), true, _) => self.erase_to(word_left),
            (KeyCode::Backspace, ..) | (KeyCode::Char('h'), true, _) => self.erase_to(left),
            (KeyCode::Delete, ..) | (KeyCode::Char('d'), true, _) => self.erase_to(right),
            (KeyCode::Char('u'), true, _) => self.erase_to(0),
            (KeyCode::Char('k'), true, _) => self.erase_to(self.text.len()),
            (KeyCode::Char(character), false, false) => self.insert(character.encode_utf8(&mut [0; 4])),
            _ => {}
        }
    }

    /// The prompt and the text broken into rows of `width`, with the column and row of the cursor.
    pub(super) fn rows(&self, prompt: &str, registry: Option<&Registry>, width: usize) -> (Lines, (usize, usize)) {
        let stretches = registry
            .map_or_else(|| vec![(0..self.text.len(), Style::new())], |registry| highlight(&self.text, registry));
        let mut rows = Lines::new();
        let mut row = Line::from(prompt.to_owned().bold());
        let mut column = prompt.len();
        let mut cursor = None;
        for (bytes, style) in stretches {
            for (at, character) in self.text[bytes.clone()].char_indices() {
                if bytes.start + at == self.cursor {
                    cursor = Some((column, rows.len()));
                }
                column += character.width().unwrap_or(0);
                match row.spans.last_mut().filter(|span| span.style == style) {
                    _ if character == '\n' => {}
                    Some(span) => span.content.to_mut().push(character),
                    None => row.push_span(Span::styled(character.to_string(), style)),
                }
                // The last column is kept for the second half of a wide character.
                if character == '\n' || column + 1 >= width {
                    rows.push(std::mem::replace(&mut row, "  ".into()));
                    column = 2;
                }
            }
        }
        let cursor = cursor.unwrap_or((column, rows.len()));
        rows.push(row);
        (rows, cursor)
    }
}
