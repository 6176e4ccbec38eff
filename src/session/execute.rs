//! Statements.

use std::sync::Arc;

use super::guard::guarded;
use super::recipe::Operation;
use super::{Diagnostic, Event, Kind, Script, Session, Sink, State, Topic, Value, operators};
use crate::context::{Context, Severity};
use crate::error::{Error, Result};
use crate::formats;
use crate::lang::ast::{Expr, Statement, StatementKind, Word};
use crate::lang::{Source, Span};
use crate::words::listed;

/// How deeply scripts may `run` scripts.
const MOST_RUN_DEPTH: usize = 16;
/// A loop would otherwise bury its output under the same note. Warnings are always shown.
const MOST_BLOCK_NOTES: usize = 5;

/// Whether to go on after a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Continue,
    Quit,
}

/// A session while one of its statements runs.
pub(crate) struct Shell<'a> {
    pub(crate) session: &'a mut Session,
    pub(super) cx: Context,
    pub(super) source: Arc<Source>,
    /// The best result of an interrupted search.
    pub(super) rescued: Option<Value>,
    sink: Sink<'a>,
    /// What a failure goes back to.
    committed: State,
    blocks: usize,
    runs: usize,
    /// How many notes the statement's blocks have given.
    block_notes: usize,
}

pub(super) type Outcome<T> = Result<T, Diagnostic>;

impl Session {
    /// Runs one statement. If it fails, the bindings are as they were.
    pub(crate) fn execute(&mut self, source: &Arc<Source>, statement: &Statement, sink: Sink) -> Outcome<Flow> {
        let before = self.state.clone();
        let cx = Context::watched(self.seed, self.monitor.clone());
        let mut shell = Shell {
            cx,
            source: source.clone(),
            rescued: None,
            sink: &mut *sink,
            committed: before.clone(),
            blocks: 0,
            runs: 0,
            block_notes: 0,
            session: self,
        };
        let outcome = guarded(|| shell.statement(statement))
            .unwrap_or_else(|bug| Err(Diagnostic::new(bug, source, statement.span)));
        let Shell { committed, rescued, .. } = shell;
        if outcome.is_err() {
            self.state = State { last: rescued.or(committed.last), ..committed };
            self.monitor.reset();
        } else if !matches!(
            statement.kind,
            StatementKind::Help(_) | StatementKind::List | StatementKind::View(None) | StatementKind::Quit
        ) {
            self.transcript.push(source.slice(statement.span).to_owned());
        }
        if statement.kind != StatementKind::Undo {
            self.undo.push(before, &self.state);
        }
        self.checkpoint();
        // The statement's own outcome matters more than a failure to show its messages.
        self.monitor.take_messages().into_iter().for_each(|message| _ = sink(Event::Message(message)));
        outcome
    }
}

impl Shell<'_> {
    pub(crate) fn emit(&mut self, event: Event) -> Result<()> {
        self.flush_messages()?;
        (self.sink)(event)
    }

    pub(super) fn flush_messages(&mut self) -> Result<()> {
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

    pub(super) fn at<T>(&self, span: Span, result: Result<T>) -> Outcome<T> {
        result.map_err(|error| Diagnostic::new(error, &self.source, span))
    }

    fn emit_at(&mut self, span: Span, event: Event) -> Outcome<()> {
        let shown = self.emit(event);
        self.at(span, shown)
    }

    fn statement(&mut self, statement: &Statement) -> Outcome<Flow> {
        let span = statement.span;
        self.at(span, self.cx.check())?;
        match &statement.kind {
            StatementKind::Bind(name, expression) => self.binding(name, expression)?,
            StatementKind::Show(expression) => {
                let value = self.evaluate(expression)?;
                if value.kind() != Kind::Nothing || value.recipe().is_some() {
                    self.session.state.last = Some(value.clone());
                    self.checkpoint_unless_in_block();
                    self.emit_at(span, Event::Shown(value))?;
                }
            }
            StatementKind::For { variable, items, body } => return self.for_loop(variable, items, body),
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.condition(condition)? {
                        return self.block(body);
                    }
                }
                return self.block(otherwise);
            }
            StatementKind::Help(word) => {
                let registry = self.session.registry;
                let topic = word.as_ref().map_or(Ok(Topic::Overview(registry)), |word| {
                    self.at(word.span, Topic::find(registry, &word.text))
                })?;
                self.emit_at(span, Event::Help(topic))?;
            }
            StatementKind::List => {
                self.emit_at(span, Event::Listed(self.session.state.bindings.clone().into_iter().collect()))?
            }
            StatementKind::Remove(names) => {
                for name in names {
                    if self.session.state.bindings.shift_remove(&name.text).is_none() {
                        return self.at(name.span, Err(self.session.undefined(&name.text)));
                    }
                }
            }
            StatementKind::Undo => {
                let undone = self.undo();
                self.at(span, undone)?;
            }
            StatementKind::View(expression) => {
                let value = expression.as_ref().map(|expression| self.evaluate(expression)).transpose()?;
                self.session.state.last = value.clone().or(self.session.state.last.take());
                self.emit_at(span, Event::View(value))?;
            }
            StatementKind::Run(path) => return self.run(path),
            StatementKind::Quit => return Ok(Flow::Quit),
        }
        Ok(Flow::Continue)
    }

    fn binding(&mut self, name: &Word, expression: &Expr) -> Outcome<()> {
        let value = self.evaluate(expression)?;
        self.session.state.bind(&name.text, value.clone());
        self.session.state.last = Some(value.clone());
        self.checkpoint_unless_in_block();
        if self.blocks + self.runs == 0 {
            self.emit_at(name.span, Event::Bound(name.text.clone(), value))?;
        }
        Ok(())
    }

    /// A result is kept before it is shown, since showing it can hang on a dead connection.
    fn checkpoint_unless_in_block(&mut self) {
        if self.blocks == 0 {
            self.session.checkpoint();
        }
    }

    pub(super) fn condition(&mut self, condition: &Expr) -> Outcome<bool> {
        let value = self.evaluate(condition)?;
        self.at(condition.span, operators::truth(&value))
    }

    fn block(&mut self, body: &[Statement]) -> Outcome<Flow> {
        self.blocks += 1;
        for statement in body {
            if self.statement(statement)? == Flow::Quit {
                return Ok(Flow::Quit);
            }
        }
        self.blocks -= 1;
        Ok(Flow::Continue)
    }

    fn for_loop(&mut self, variable: &Word, items: &Expr, body: &[Statement]) -> Outcome<Flow> {
        let list = self.evaluate(items)?;
        let no_list = || {
            Error::invalid(format!("`for` needs a list, not {}", list.kind().phrase()))
                .with_hint("such as `1..10` or `x.names`")
        };
        let count = self.at(items.span, list.as_list().map(<[Value]>::len).ok_or_else(no_list))?;
        let progress = self.cx.progress(&format!("for {}", variable.text), count as u64);
        for position in 1..=count {
            let item = self.at(items.span, Operation::Index.evaluate(&[list.clone(), position.into()], &self.cx))?;
            if variable.text != "_" {
                self.session.state.bind(&variable.text, item);
            }
            if self.block(body)? == Flow::Quit {
                return Ok(Flow::Quit);
            }
            self.at(items.span, progress.advance(1))?;
        }
        Ok(Flow::Continue)
    }

    fn undo(&mut self) -> Result<()> {
        if self.blocks + self.runs > 0 {
            return Err(Error::invalid("`undo` cannot stand in a block, or in a script that `run` runs"));
        }
        let earlier = self.session.undo.pop().ok_or_else(|| Error::invalid("there is nothing to undo"))?;
        let names = listed(earlier.differences(&self.session.state).iter().map(|name| format!("`{name}`")));
        self.cx.note(format!("undid the last change to {names}"));
        self.session.state = earlier;
        Ok(())
    }

    /// Each statement of the script that finishes stands, as if it had been typed.
    fn run(&mut self, path: &Expr) -> Outcome<Flow> {
        let value = self.evaluate(path)?;
        let source = self.at(
            path.span,
            match value.as_str() {
                _ if self.runs == MOST_RUN_DEPTH => {
                    Err(Error::limit(format!("scripts run each other more than {MOST_RUN_DEPTH} deep")))
                }
                Some(path) => formats::read_script(path, &self.cx).map(|text| Source::new(path, text)),
                None => Err(Error::invalid(format!("`run` needs a path in quotes, not {}", value.kind().phrase()))),
            },
        )?;
        let script = Script::parse(source)?;
        let caller = std::mem::replace(&mut self.source, script.source.clone());
        self.runs += 1;
        for statement in &script.statements {
            if self.statement(statement)? == Flow::Quit {
                return Ok(Flow::Quit);
            }
            if self.blocks == 0 {
                self.committed = self.session.state.clone();
                self.session.checkpoint();
                self.block_notes = 0;
            }
        }
        self.runs -= 1;
        self.source = caller;
        Ok(Flow::Continue)
    }
}
