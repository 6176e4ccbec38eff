//! The input line: commands with the prompt's completion and history, and the answers to `/`, `#` and `S`.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Stylize;
use ratatui::text::Line;

use super::editor::Editor;
use super::views::Direction;
use super::worker::Snapshot;
use crate::prompt::is_unfinished;
use crate::render::text::{clipped, columns, left_aligned};
use crate::render::{Colors, Lines, Look};

const MOST_ROWS: usize = 6;
const MOST_CANDIDATE_ROWS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    Command,
    Search,
    /// The file for what is on view.
    Save,
    /// A number from 1 to the count, of what the noun names.
    Jump(&'static str, usize),
}

pub(super) enum Edit {
    Going,
    Cancelled,
    Entered(String),
}

pub(super) struct CommandLine {
    pub(super) question: Question,
    pub(super) editor: Editor,
    /// While the history is walked: how many entries back, and what had been typed.
    recalled: Option<(usize, String)>,
    choices: Option<Choices>,
}

/// Completions that Tab goes through.
struct Choices {
    start: usize,
    candidates: Vec<String>,
    taken: Option<usize>,
}

fn common_start(texts: &[String]) -> &str {
    let Some((first, others)) = texts.split_first() else { return "" };
    let ends = first.char_indices().map(|(at, character)| at + character.len_utf8());
    &first[..ends.take_while(|&end| others.iter().all(|other| other.starts_with(&first[..end]))).last().unwrap_or(0)]
}

impl CommandLine {
    pub(super) fn new(question: Question) -> Self {
        Self { question, editor: Editor::default(), recalled: None, choices: None }
    }

    pub(super) fn key(&mut self, event: KeyEvent, snapshot: &Snapshot, history: &[String]) -> Edit {
        let is_command = self.question == Question::Command;
        let control = event.modifiers.contains(KeyModifiers::CONTROL);
        let (recalled, choices) = (self.recalled.take(), self.choices.take());
        match (event.code, control) {
            (KeyCode::Esc, _) | (KeyCode::Char('c' | 'g'), true) => return Edit::Cancelled,
            (KeyCode::Backspace, _) | (KeyCode::Char('d'), true) if self.editor.text().is_empty() => {
                return Edit::Cancelled;
            }
            (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => {
                if !is_command || !is_unfinished(self.editor.text()) {
                    return Edit::Entered(self.editor.text().to_owned());
                }
                self.editor.insert("\n");
            }
            _ if !is_command => self.editor.key(event),
            (KeyCode::Tab, _) => self.complete(choices, Direction::Forward, snapshot),
            (KeyCode::BackTab, _) => self.complete(choices, Direction::Backward, snapshot),
            (KeyCode::Up, _) | (KeyCode::Char('p'), true) => self.recall(recalled, history, |back, _| Some(back + 1)),
            (KeyCode::Down, _) | (KeyCode::Char('n'), true) => {
                self.recall(recalled, history, |back, _| back.checked_sub(1))
            }
            (KeyCode::Char('r'), true) => self.recall(recalled, history, |back, typed| {
                history
                    .iter()
                    .rev()
                    .skip(back)
                    .position(|entry| entry.contains(typed))
                    .map(|further| back + further + 1)
            }),
            _ => self.editor.key(event),
        }
        Edit::Going
    }

    /// `further` gives how many entries back to go, where 0 is what had been typed.
    fn recall(
        &mut self,
        recalled: Option<(usize, String)>,
        history: &[String],
        further: impl Fn(usize, &str) -> Option<usize>,
    ) {
        let (mut back, typed) = recalled.unwrap_or_else(|| (0, self.editor.text().to_owned()));
        let entry = |wanted: usize| {
            Some((wanted, std::iter::once(typed.as_str()).chain(history.iter().rev().map(String::as_str)).nth(wanted)?))
        };
        if let Some((wanted, entry)) = further(back, &typed).and_then(entry) {
            self.editor.set(entry);
            back = wanted;
        }
        self.recalled = Some((back, typed));
    }

    /// The first Tab types what all candidates share and lists them; further ones take each in turn.
    fn complete(&mut self, choices: Option<Choices>, direction: Direction, snapshot: &Snapshot) {
        let choices = match choices {
            Some(Choices { start, candidates, taken }) => {
                let from = taken.unwrap_or(if direction == Direction::Forward { candidates.len() - 1 } else { 0 });
                Choices { start, taken: direction.seek(from, candidates.len(), |_| true), candidates }
            }
            None => {
                let (start, candidates) = snapshot.completer.complete(self.editor.before_cursor());
                Choices { start, candidates, taken: None }
            }
        };
        if !choices.candidates.is_empty() {
            self.editor.erase_to(choices.start);
            self.editor
                .insert(choices.taken.map_or_else(|| common_start(&choices.candidates), |at| &choices.candidates[at]));
        }
        self.choices = Some(choices).filter(|choices| choices.candidates.len() > 1);
    }

    /// Any candidates, then the line; with the column and row of the cursor.
    pub(super) fn lines(&self, snapshot: &Snapshot, height: usize, look: &Look) -> (Lines, (usize, usize)) {
        let (prompt, registry) = match self.question {
            Question::Command => ("physh> ".to_owned(), Some(snapshot.registry)),
            Question::Search => ("/".to_owned(), None),
            Question::Save => ("save as (such as figure.pdf): ".to_owned(), None),
            Question::Jump(noun, count) => (format!("{noun} (1-{count}): "), None),
        };
        let (mut rows, (column, row)) = self.editor.rows(&prompt, registry, look.width);
        let is_at_end = self.editor.before_cursor().len() == self.editor.text().len();
        if let Some(hint) = snapshot.completer.hint(self.editor.text()).filter(|_| registry.is_some() && is_at_end) {
            rows[row].push_span(if look.colors == Colors::None { format!("  # {hint}") } else { hint }.dim());
        }
        let room = MOST_ROWS.min(height).max(1);
        let first = (row + 1).saturating_sub(room);
        let mut lines = self.choices.as_ref().map(|choices| choices.lines(look)).unwrap_or_default();
        lines.truncate(height.saturating_sub(rows.len().min(room)));
        let cursor = (column, lines.len() + row - first);
        lines.extend(rows.into_iter().skip(first).take(room));
        (lines, cursor)
    }
}

impl Choices {
    fn lines(&self, look: &Look) -> Lines {
        let widest = self
            .candidates
            .iter()
            .map(|candidate| columns(candidate))
            .max()
            .unwrap_or(0)
            .min(look.width.saturating_sub(2));
        let across = (look.width / (widest + 2)).max(1);
        let page = across * MOST_CANDIDATE_ROWS;
        let first = self.taken.unwrap_or(0) / page * page;
        let cell = |at: usize| {
            let text = left_aligned(&clipped(&self.candidates[at], widest, look), widest);
            [if self.taken == Some(at) { text.reversed() } else { text.cyan() }, "  ".into()]
        };
        let end = self.candidates.len().min(first + page);
        let mut lines: Lines = (first..end)
            .step_by(across)
            .map(|start| (start..end.min(start + across)).flat_map(cell).collect())
            .collect();
        lines.extend(
            (end < self.candidates.len())
                .then(|| Line::from(format!("and {} more", self.candidates.len() - end).dim())),
        );
        lines
    }
}
