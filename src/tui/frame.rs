//! One frame: the title, the bindings, the main pane, messages, the command line and the keys.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Position, Rect};
use ratatui::style::Stylize;
use ratatui::text::{Line, Text};
use ratatui::widgets::Widget;

use super::app::{App, Areas, Focus, MOST_SAID};
use super::command_line::Question;
use super::help;
use super::keys::KeyHelp;
use crate::render::text::{clipped, clipped_line, left_aligned};
use crate::render::{self, Lines, Look};

const SMALLEST: (u16, u16) = (20, 6);
/// The bindings show by themselves from the first width on, and from the second even beside a view that needs width.
const BINDINGS_FROM: (u16, u16) = (70, 120);
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

fn put(lines: Lines, area: Rect, buffer: &mut Buffer) {
    Text::from(lines).render(area, buffer);
}

fn rows(lines: &Lines) -> Constraint {
    Constraint::Length(lines.len() as u16)
}

impl App {
    /// Fills the buffer, and gives the place of the text cursor if one is to be shown.
    pub(super) fn draw(&mut self, buffer: &mut Buffer) -> Option<Position> {
        let screen = buffer.area;
        if screen.width < SMALLEST.0 || screen.height < SMALLEST.1 {
            self.areas = Areas::default();
            put(vec!["too small; q quits".into()], screen, buffer);
            return None;
        }
        let height = usize::from(screen.height);
        self.look = Look { width: screen.width.into(), height: Some(height), ..self.look };
        // What the title, the keys and the least of a pane leave.
        let spare = height - 4;
        let (line, cursor) = self.command_line(spare);
        let said = self.said_lines((spare - line.len()).min(MOST_SAID));
        let lesson = self.lesson_panel((spare - line.len() - said.len()).min(height * 2 / 5));
        let one = Constraint::Length(1);
        let [lesson_area, title, body, said_area, line_area, status] =
            Layout::vertical([rows(&lesson), one, Constraint::Fill(1), rows(&said), rows(&line), one]).areas(screen);
        let side = if self.shows_bindings(screen.width) { (screen.width / 4).clamp(10, 36) } else { 0 };
        let [bindings, pane] = Layout::horizontal([Constraint::Length(side), Constraint::Fill(1)])
            .spacing(u16::from(side > 0))
            .areas(body);
        self.areas = Areas { pane, bindings, binding_of_row: Vec::new(), line: line_area };
        put(lesson, lesson_area, buffer);
        put(vec![self.title()], title, buffer);
        put(self.binding_lines(bindings), bindings, buffer);
        put(self.pane_lines(pane), pane, buffer);
        put(said, said_area, buffer);
        put(line, line_area, buffer);
        put(vec![self.status()], status, buffer);
        cursor.map(|(column, row)| Position::new((column as u16).min(screen.width - 1), line_area.y + row as u16))
    }

    fn shows_bindings(&self, width: u16) -> bool {
        let needs_width = self.pages.cover.is_some() || self.pages.current().view.needs_width();
        let has_room = width >= if needs_width { BINDINGS_FROM.1 } else { BINDINGS_FROM.0 };
        !self.snapshot.bindings.is_empty()
            && (matches!(self.focus, Focus::Bindings) || self.shows_bindings.unwrap_or(has_room))
    }

    fn title(&self) -> Line<'static> {
        let page = self.pages.current();
        let holder =
            self.pages.root().and_then(|root| self.snapshot.holder(root)).filter(|_| self.pages.cover.is_none());
        let name = holder.map(|holder| format!(" {}{} ", holder.name, page.path)).unwrap_or_default();
        let name = clipped(&name, self.look.width / 2, &self.look).bold();
        let room = self.look.width - name.width();
        let title = left_aligned(&clipped(&format!(" {}", self.look.prose(&page.title)), room, &self.look), room);
        Line::from(vec![name.cyan(), title.into()]).reversed()
    }

    fn lesson_panel(&self, height: usize) -> Lines {
        let lesson = self.lesson.as_ref().filter(|_| height > 0 && self.pages.cover.is_none());
        lesson.map(|lesson| lesson.panel(height, self.snapshot.registry, &self.look)).unwrap_or_default()
    }

    /// Each name above its summary, scrolled to the one on view.
    fn binding_lines(&mut self, area: Rect) -> Lines {
        const MOST_SUMMARY_ROWS: usize = 3;
        let width = usize::from(area.width).saturating_sub(1);
        let height = usize::from(area.height);
        let look = self.look;
        if width < 3 {
            return Lines::new();
        }
        let chosen = self.chosen_binding();
        let bindings = &self.snapshot.bindings;
        let summary_rows = (height / bindings.len().max(1)).saturating_sub(1).clamp(1, MOST_SUMMARY_ROWS);
        let shown = (height / (summary_rows + 1)).max(1);
        let first = chosen.unwrap_or(usize::MAX).saturating_sub(shown / 2).min(bindings.len().saturating_sub(shown));
        let mut lines = Lines::new();
        for (at, binding) in bindings.iter().enumerate().skip(first).take(shown + 1) {
            let mark = if chosen == Some(at) { look.glyph("▸", ">") } else { " " };
            let name = left_aligned(&format!("{mark}{}", clipped(&binding.name, width - 1, &look)), width).bold();
            lines.push(match self.focus {
                _ if chosen != Some(at) => name.into(),
                Focus::Bindings => name.cyan().reversed().into(),
                _ => name.cyan().into(),
            });
            let mut summary: Vec<String> =
                textwrap::wrap(&binding.summary, width - 2).into_iter().map(Into::into).collect();
            if summary.len() > summary_rows {
                let rest = summary.split_off(summary_rows - 1).join(" ");
                summary.push(rest);
            }
            lines.extend(
                summary
                    .iter()
                    .map(|row| left_aligned(&format!("  {}", clipped(row, width - 2, &look)), width).dim().into()),
            );
            self.areas.binding_of_row.resize(lines.len(), at);
        }
        lines.resize(height, " ".repeat(width).into());
        lines.iter_mut().for_each(|line| line.push_span(look.glyph("│", "|").dim()));
        lines
    }

    fn pane_lines(&mut self, area: Rect) -> Lines {
        let height = usize::from(area.height).saturating_sub(1).max(1);
        let look = Look { width: area.width.into(), height: Some(height), ..self.look };
        let view = self.pages.view();
        let mut lines = view.lines(height, &look);
        lines.resize(height, Line::default());
        // The place gives way to the details where both do not fit.
        let (details, place) = view.footer(&look);
        let mut footer = clipped_line(details, look.width, &look);
        if let Some(gap) = look.width.checked_sub(footer.width() + place.len()).filter(|&gap| gap >= 2) {
            footer.push_span(format!("{:gap$}{place}", "").dim());
        }
        lines.push(footer);
        lines
    }

    /// The end of what was said, since a running command's newest output matters most.
    fn said_lines(&self, height: usize) -> Lines {
        let line = |line: &Line<'static>| {
            let spans = line.spans.iter().map(|span| span.clone().content(span.content.replace('\t', "  ")));
            clipped_line(spans.collect::<Line>().style(line.style), self.look.width, &self.look)
        };
        let skipped = if self.is_busy() { self.said.len().saturating_sub(height) } else { 0 };
        self.said.iter().skip(skipped).take(height).map(line).collect()
    }

    /// The line being typed with its cursor, or the progress of the last, or an invitation.
    fn command_line(&self, height: usize) -> (Lines, Option<(usize, usize)>) {
        let elapsed = self.running.as_ref().map(|running| running.since.elapsed());
        let line = match (&self.focus, elapsed) {
            (Focus::Line(line), _) => {
                let (lines, cursor) = line.lines(&self.snapshot, height, &self.look);
                return (lines, Some(cursor));
            }
            (_, Some(elapsed)) if elapsed >= PROGRESS_DELAY => {
                render::progress(self.monitor.report().as_ref(), elapsed, &self.look)
            }
            (_, Some(_)) => "running...".dim().into(),
            (_, None) => "physh> press : to type a command".dim().into(),
        };
        (vec![line], None)
    }

    fn status(&self) -> Line<'static> {
        let page = self.pages.current();
        let width = self.look.width;
        let mut keys: Vec<KeyHelp> = Vec::new();
        match &self.focus {
            Focus::Line(line) if line.question == Question::Command => return help::status(help::IN_LINE, &[], width),
            Focus::Line(_) => return help::status(help::IN_QUESTION, &[], width),
            Focus::Bindings => keys.extend(help::IN_BINDINGS),
            Focus::Pane if self.pages.cover.is_some() => return help::status(page.view.keys(), &[help::BACK], width),
            Focus::Pane => {
                keys.extend(self.is_busy().then_some(help::STOP));
                keys.extend(self.lesson.iter().flat_map(|_| help::LESSON));
                keys.extend(page.item.map(|_| help::PAGING));
                keys.extend(self.pages.is_nested().then_some(help::BACK));
                keys.extend(page.view.keys());
                keys.extend([help::BINDINGS, help::COMMAND]);
            }
        }
        help::status(&keys, &[help::HELP, help::QUIT], width)
    }
}
