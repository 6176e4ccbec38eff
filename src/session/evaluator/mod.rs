//! Runs statements against a session, and checks scripts without running them.

mod check;
mod diagnostic;
mod effects;
mod event;
mod expressions;
mod guard;
mod statements;
mod topic;

use std::sync::Arc;

pub use diagnostic::Diagnostic;
pub(crate) use event::{Event, Sink};
pub(crate) use guard::{guarded, report_panics_as_errors};
pub(crate) use topic::Topic;

use super::Session;
use super::state::State;
use super::value::Value;
use crate::context::{Context, Severity};
use crate::error::Result;
use crate::lang::ast::Statement;
use crate::lang::{self, Source, Span};

/// A loop would otherwise bury its output under the same note. Warnings are always shown.
const MOST_BLOCK_NOTES: usize = 5;

/// Parsed code.
#[derive(Debug)]
pub(crate) struct Script {
    pub(crate) source: Arc<Source>,
    pub(crate) statements: Vec<Statement>,
}

impl Script {
    pub(crate) fn parse(source: Arc<Source>) -> Result<Self, Diagnostic> {
        match lang::parse(&source.text) {
            Ok(statements) => Ok(Self { source, statements }),
            Err(syntax) => Err(Diagnostic::new(syntax.error, &source, syntax.span)),
        }
    }
}

/// Whether to go on after a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Continue,
    Quit,
}

/// A session while one of its statements runs.
struct Evaluator<'a> {
    session: &'a mut Session,
    cx: Context,
    source: Arc<Source>,
    /// The best result of an interrupted search.
    rescued: Option<Value>,
    sink: Sink<'a>,
    /// What a failure goes back to.
    committed: State,
    blocks: usize,
    runs: usize,
    /// How many notes the statement's blocks have given.
    block_notes: usize,
}

type Outcome<T> = Result<T, Diagnostic>;

impl Evaluator<'_> {
    fn emit(&mut self, event: Event) -> Result<()> {
        self.flush_messages()?;
        (self.sink)(event)
    }

    fn flush_messages(&mut self) -> Result<()> {
        for mut message in self.cx.monitor().take_messages() {
            let is_repetitive = self.blocks > 0 && message.severity == Severity::Note;
            self.block_notes += usize::from(is_repetitive);
            match self.block_notes.checked_sub(MOST_BLOCK_NOTES) {
                Some(1) if is_repetitive => "further notes from this loop are not shown".clone_into(&mut message.text),
                Some(2..) if is_repetitive => continue,
                _ => {}
            }
            (self.sink)(Event::Message(message))?;
        }
        Ok(())
    }

    fn at<T>(&self, span: Span, result: Result<T>) -> Outcome<T> {
        result.map_err(|error| Diagnostic::new(error, &self.source, span))
    }
}
