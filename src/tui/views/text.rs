//! Text to scroll through: strings, verdicts, help and the log.

use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use regex::Regex;

use super::scroll::Scroll;
use super::{Direction, Response, View};
use crate::render::text::head;
use crate::render::{Lines, Look};
use crate::tui::keys::{Key, KeyHelp, hint};
use crate::tui::worker::Binding;

pub(in crate::tui) struct TextView {
    write: Box<dyn Fn(&Look) -> Lines>,
    /// The text as written for `width`.
    lines: Lines,
    width: usize,
    scroll: Scroll,
    found: Option<usize>,
}

impl TextView {
    pub(in crate::tui) fn new(write: impl Fn(&Look) -> Lines + 'static) -> Self {
        Self { write: Box::new(write), lines: Lines::new(), width: 0, scroll: Scroll::default(), found: None }
    }

    #[must_use]
    pub(in crate::tui) fn at_end(self) -> Self {
        Self { scroll: Scroll { first: usize::MAX / 2, ..self.scroll }, ..self }
    }
}

/// A line as rows of at most `width`, broken at spaces where there are any.
fn folded(line: Line<'static>, width: usize) -> Lines {
    let mut rows = Lines::new();
    let mut row = Line::default();
    let mut used = 0;
    for span in line.spans {
        let text = span.content.replace('\t', "    ");
        let style = line.style.patch(span.style);
        let mut rest = text.as_str();
        loop {
            let fitting = head(rest, width.max(2).saturating_sub(used));
            let end = if fitting.len() == rest.len() { None } else { fitting.rfind(' ').map(|space| space + 1) };
            let (piece, after) = rest.split_at(end.unwrap_or(fitting.len()));
            row.push_span(Span::styled(piece.to_owned(), style));
            if after.is_empty() {
                used += Span::raw(piece).width();
                break;
            }
            rows.push(std::mem::take(&mut row));
            (rest, used) = (after, 0);
        }
    }
    rows.push(row);
    rows
}

impl View for TextView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        if self.width != look.width {
            self.lines = (self.write)(look).into_iter().flat_map(|line| folded(line, look.width)).collect();
            (self.width, self.found) = (look.width, None);
        }
        let line =
            |at: usize| if self.found == Some(at) { self.lines[at].clone().reversed() } else { self.lines[at].clone() };
        let mut scroll = self.scroll;
        let lines = scroll.page(self.lines.len(), height).map(line).collect();
        self.scroll = scroll;
        lines
    }

    fn footer(&self, _: &Look) -> (Line<'static>, String) {
        (Line::default(), self.scroll.extent("lines", self.lines.len()))
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const { &[hint("j k", "scroll", "scroll down and up"), hint("/", "search", "search the text")] }
    }

    fn key(&mut self, key: Key, _: &[Binding]) -> Response {
        let Key::Down(motion) = key else { return Response::Ignored };
        self.scroll.slide(motion, self.lines.len());
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let from = self.found.unwrap_or(self.scroll.first + self.lines.len().saturating_sub(1));
        self.found = direction.seek(from, self.lines.len(), |at| pattern.is_match(&self.lines[at].to_string()));
        self.found.map(|at| self.scroll.jump(at)).is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("line", self.lines.len())
    }

    fn go_to(&mut self, line: usize) {
        self.scroll.first = line;
    }
}
