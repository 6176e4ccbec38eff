//! rustyline, fitted with the completer, the hints and the history.

use std::borrow::Cow;

use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::history::MemHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};
use unicode_width::UnicodeWidthStr;

use crate::console::Style;
use crate::context::Severity;
use crate::error::{Error, ErrorKind, Result};
use crate::os::signals;
use crate::os::terminal::Holder;
use crate::prompt::{self, Completer, History};
use crate::render::{self, Colors, Look};
use crate::session::{Registry, Session};

const PROMPT: &str = "physh> ";

pub(super) enum Input {
    Code(String),
    /// Ctrl-C.
    Discarded,
    /// Ctrl-D, or a terminal that is gone.
    End,
}

pub(super) struct LineEditor {
    editor: Editor<Helper, MemHistory>,
    style: Style,
}

fn failed(cause: ReadlineError) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read from the terminal: {cause}"))
}

impl LineEditor {
    pub(super) fn new(style: Style) -> Result<Self> {
        // With stdout sent elsewhere, the prompt must not go with it.
        let behavior = if style.stdout().height.is_some() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config =
            Config::builder().behavior(behavior).completion_type(CompletionType::List).color_mode(ColorMode::Forced);
        let config = config.max_history_size(History::MOST_ENTRIES).map_err(failed)?.build();
        let editor = Editor::with_history(config.clone(), MemHistory::with_config(&config)).map_err(failed)?;
        Ok(Self { editor, style })
    }

    pub(super) fn read(&mut self, session: &Session) -> Result<Input> {
        // Read anew each time, since the workbench adds to the history too.
        let mut history = History::open();
        if history.entries().next().is_some() {
            self.editor.clear_history().map_err(failed)?;
            history.entries().try_for_each(|entry| self.editor.add_history_entry(entry).map(drop)).map_err(failed)?;
        }
        self.editor.set_helper(Some(Helper {
            completer: Completer::new(session),
            registry: session.registry(),
            style: self.style,
        }));
        let line = signals::holding_terminal(Holder::Prompt, || self.editor.readline(PROMPT));
        self.editor.set_helper(None);
        match line {
            Ok(code) => {
                if let Err(error) = history.add(&code) {
                    session.monitor().say_once(Severity::Warning, error.to_string());
                }
                self.editor.add_history_entry(&code).map_err(failed)?;
                Ok(Input::Code(code))
            }
            Err(ReadlineError::Interrupted) => Ok(Input::Discarded),
            Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => Ok(Input::Discarded),
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(cause) => Err(failed(cause)),
        }
    }
}

struct Helper {
    completer: Completer,
    registry: &'static Registry,
    style: Style,
}

impl Helper {
    fn look(&self) -> Look {
        self.style.stderr()
    }

    fn styled(&self, span: Span) -> String {
        render::styled(&Line::from(span), &self.look())
    }
}

impl rustyline::Helper for Helper {}

impl rustyline::completion::Completer for Helper {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completer.complete(&line[..cursor]))
    }
}

/// A hint to read, which the right arrow does not take for text to insert.
struct Signature(String);

impl Hint for Signature {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Helper {
    type Hint = Signature;

    fn hint(&self, line: &str, cursor: usize, _: &rustyline::Context) -> Option<Signature> {
        let hint = self.completer.hint(line).filter(|_| cursor == line.len())?;
        let look = self.look();
        let last_row = line.rsplit('\n').next().unwrap_or_default();
        let used = (last_row.width() + if line.contains('\n') { 0 } else { PROMPT.len() }) % look.width;
        // Without colour, only a gap and a mark tell the hint from what was typed.
        let hint = if look.colors == Colors::None { format!("  # {hint}") } else { hint };
        Some(Signature(hint.chars().take(look.width - used - 1).collect()))
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let look = self.look();
        let row = |row: &str, style| render::styled(&Line::from(Span::styled(row, style)), &look);
        let stretches = prompt::highlight(line, self.registry).into_iter();
        stretches
            .map(|(bytes, style)| line[bytes].split('\n').map(|text| row(text, style)).collect::<Vec<_>>().join("\n"))
            .collect()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        self.styled(prompt.bold()).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        self.styled(hint.dark_gray()).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && self.look().colors != Colors::None
    }
}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if prompt::is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}
