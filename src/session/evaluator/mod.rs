//! Runs statements against a session, and checks scripts without running them.

mod calls;
mod check;
mod diagnostic;
mod effects;
mod event;
mod expressions;
mod functions;
mod guard;
mod items;
mod mapping;
mod shipping;
mod statements;
mod topic;
mod tree_lists;

use std::path::PathBuf;
use std::sync::Arc;

pub use diagnostic::Diagnostic;
pub(crate) use event::{Event, Sink};
pub(crate) use guard::{guarded, report_panics_as_errors};
pub(crate) use shipping::ShippedMap;
pub(crate) use topic::Topic;

use super::Session;
use super::state::State;
use super::value::Value;
use crate::context::{Context, Severity};
use crate::error::{Error, Result};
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

/// How far calls and expressions may lie within each other, all counted together. It bounds the stack.
const MOST_DEPTH: usize = 1000;

/// Where in the code the evaluator is.
#[derive(Clone)]
struct Scope {
    source: Arc<Source>,
    /// The parameters and variables of the running function, and the variables of comprehensions.
    locals: Vec<(String, Value)>,
    /// How many functions are running.
    calls: usize,
    /// How many comprehensions and maps.
    item_levels: usize,
    depth: usize,
    /// The seed from which fresh ones are drawn. Each item has its own.
    stream: u64,
}

impl Scope {
    fn outermost(source: Arc<Source>, seed: u64) -> Self {
        Self { source, locals: Vec::new(), calls: 0, item_levels: 0, depth: 0, stream: seed }
    }
}

/// The files that an item has read and written.
#[derive(Default)]
struct FileUse {
    loaded: Vec<PathBuf>,
    saved: Vec<PathBuf>,
}

/// A session while one of its statements runs, or a copy of it while one item does.
struct Evaluator<'a> {
    session: &'a mut Session,
    cx: Context,
    scope: Scope,
    /// The best result of an interrupted search.
    rescued: Option<Value>,
    sink: Sink<'a>,
    /// What a failure goes back to, once a script that `run` runs has finished a statement.
    committed: Option<State>,
    blocks: usize,
    runs: usize,
    /// How many notes the statement's blocks have given.
    block_notes: usize,
    /// In a function, the value of its latest statement.
    result: Value,
    files: FileUse,
    /// The call that is running, and the place within it of a failure that it is about to report.
    call: Span,
    inner_failure: Option<Diagnostic>,
}

type Outcome<T> = Result<T, Diagnostic>;

impl<'a> Evaluator<'a> {
    fn new(session: &'a mut Session, scope: Scope, cx: Context, sink: Sink<'a>) -> Self {
        Self {
            session,
            cx,
            scope,
            rescued: None,
            sink,
            committed: None,
            blocks: 0,
            runs: 0,
            block_notes: 0,
            result: Value::NOTHING,
            files: FileUse::default(),
            call: Span { start: 0, end: 0 },
            inner_failure: None,
        }
    }

    /// Whether the code may not change the session.
    fn is_confined(&self) -> bool {
        self.scope.calls + self.scope.item_levels > 0
    }

    /// Whether the code stands by itself, as a line at the prompt does.
    fn is_outermost(&self) -> bool {
        self.blocks + self.runs == 0 && !self.is_confined()
    }

    fn local(&self, name: &str) -> Option<&Value> {
        self.scope.locals.iter().rfind(|(local, _)| local == name).map(|(_, value)| value)
    }

    fn variable(&self, name: &str) -> Option<&Value> {
        self.local(name).or_else(|| self.session.get(name))
    }

    /// Runs `work` one level further in.
    fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.scope.depth == MOST_DEPTH {
            return Err(self.too_deep(span));
        }
        self.scope.depth += 1;
        let outcome = work(self);
        self.scope.depth -= 1;
        outcome
    }

    #[cold]
    fn too_deep(&self, span: Span) -> Diagnostic {
        let error = Error::limit(format!("calls and expressions lie more than {MOST_DEPTH} deep within each other"));
        Diagnostic::new(error, &self.scope.source, span)
    }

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
        result.map_err(|error| Diagnostic::new(error, &self.scope.source, span))
    }
}
