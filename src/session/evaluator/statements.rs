//! Statements.

use std::sync::Arc;

use indexmap::IndexSet;

use super::guard::guarded;
use super::items::item_of;
use super::{Diagnostic, Evaluator, Event, Flow, Outcome, Scope, Script, Sink, Topic};
use crate::context::{Context, memory};
use crate::error::{Error, Result};
use crate::formats;
use crate::lang::ast::{Expr, Statement, StatementKind, Word};
use crate::lang::{Source, Span};
use crate::session::Session;
use crate::session::declaration::Command;
use crate::session::function::{Function, words_in};
use crate::session::state::State;
use crate::session::store::{Occasion, Unfinished};
use crate::session::value::{Kind, Value, operators};
use crate::words::listed;

/// How deeply scripts may `run` scripts.
const MOST_RUN_DEPTH: usize = 16;

impl Session {
    /// Runs one statement. If it fails, the bindings are as they were.
    pub(crate) fn execute(&mut self, source: &Arc<Source>, statement: &Statement, sink: Sink) -> Outcome<Flow> {
        self.begin(source, statement, None);
        let before = self.state.clone();
        let cx = Context::watched(self.seed, self.monitor.clone());
        let scope = Scope::outermost(source.clone(), self.seed);
        let mut evaluator = Evaluator::new(self, scope, cx, &mut *sink);
        let outcome = guarded(|| evaluator.statement(statement))
            .unwrap_or_else(|bug| Err(Diagnostic::new(bug, source, statement.span)));
        let Evaluator { committed, rescued, .. } = evaluator;
        let mut occasion = if rescued.is_some() { Occasion::Work } else { Occasion::NoWork };
        if outcome.is_err() {
            let committed = committed.unwrap_or_else(|| before.clone());
            self.state = State { last: rescued.or(committed.last), ..committed };
            self.monitor.reset();
        } else if !matches!(
            statement.kind,
            StatementKind::Help(_) | StatementKind::List | StatementKind::View(None) | StatementKind::Quit
        ) {
            Arc::make_mut(&mut self.transcript).push(source.slice(statement.span).to_owned());
            occasion = Occasion::Work;
        }
        if statement.kind != StatementKind::Undo {
            self.undo.push(before, &self.state);
        }
        if self.write_journal(occasion) && outcome.is_ok() {
            self.discard_finished_checkpoints();
        }
        // The statement's own outcome matters more than a failure to show its messages.
        self.monitor.take_messages().into_iter().for_each(|message| _ = sink(Event::Message(message)));
        outcome
    }

    /// Before a statement that stands by itself. `script` is the one that `run` took it from.
    fn begin(&mut self, source: &Source, statement: &Statement, script: Option<&str>) {
        self.checkpoints.iter().for_each(|checkpoints| checkpoints.begin_statement());
        let is_kept = self.journal.is_some() && self.checkpoints.is_some();
        if is_kept && self.may_call(statement, |command| command.is_checkpointed) {
            self.write_journal(Occasion::Starting(&Unfinished {
                statement: source.slice(statement.span).to_owned(),
                writes: self.may_call(statement, |command| command.writes),
                place: script.map(|script| format!("line {} of {script}", source.position(statement.span.start).0)),
            }));
        }
    }

    /// Whether a statement names such a command, by itself or through functions.
    fn may_call(&self, statement: &Statement, is_such: fn(&Command) -> bool) -> bool {
        let mut words: IndexSet<&str> = words_in(std::slice::from_ref(statement), Vec::new()).into_iter().collect();
        let mut next = 0;
        while let Some(&word) = words.get_index(next) {
            words.extend(self.state.functions.get(word).into_iter().flat_map(Function::words));
            next += 1;
        }
        words.into_iter().filter_map(|word| self.registry.get(word)).any(is_such)
    }
}

impl Evaluator<'_> {
    pub(super) fn emit_at(&mut self, span: Span, event: Event) -> Outcome<()> {
        let shown = self.emit(event);
        self.at(span, shown)
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> Outcome<Flow> {
        let span = statement.span;
        self.at(span, self.cx.check())?;
        self.result = Value::NOTHING;
        match &statement.kind {
            StatementKind::Bind(name, expression) => self.binding(name, expression)?,
            StatementKind::Show(expression) if self.is_confined() => self.result = self.evaluate(expression)?,
            StatementKind::Show(expression) => {
                let value = self.evaluate(expression)?;
                if value.kind() != Kind::Nothing || value.recipe().is_some() {
                    self.session.state.last = Some(value.clone());
                    self.keep_unless_in_block();
                    self.emit_at(span, Event::Shown(value))?;
                }
            }
            StatementKind::For { variable, items, body } => return self.for_loop(variable, items, body),
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    if self.condition(condition)? {
                        return self.block(body, span);
                    }
                }
                return self.block(otherwise, span);
            }
            _ => return self.session_statement(statement),
        }
        Ok(Flow::Continue)
    }

    /// The statements that no function holds.
    fn session_statement(&mut self, statement: &Statement) -> Outcome<Flow> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Define(definition) => self.define(definition, span)?,
            StatementKind::Help(word) => {
                let event = self.help(word.as_ref())?;
                self.emit_at(span, event)?;
            }
            StatementKind::List => self.emit_at(span, self.session.listing())?,
            StatementKind::Remove(names) => {
                for name in names {
                    if !self.session.state.remove(&name.text) {
                        return self.at(name.span, Err(self.undefined(&name.text)));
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
            _ => {}
        }
        Ok(Flow::Continue)
    }

    fn help(&self, word: Option<&Word>) -> Outcome<Event> {
        let registry = self.session.registry;
        let Some(word) = word else { return Ok(Event::Help(Topic::Overview(registry))) };
        match self.session.state.functions.get(&word.text) {
            Some(function) => Ok(Event::Printed(vec![function.text().into()])),
            None => self.at(word.span, Topic::find(registry, &word.text).map(Event::Help)),
        }
    }

    fn bind(&mut self, name: &str, value: Value) {
        match self.scope.locals.iter_mut().find(|(local, _)| local == name) {
            _ if self.scope.calls == 0 => self.session.state.bind(name, value),
            Some((_, earlier)) => *earlier = value,
            None => self.scope.locals.push((name.to_owned(), value)),
        }
    }

    fn binding(&mut self, name: &Word, expression: &Expr) -> Outcome<()> {
        let value = self.evaluate(expression)?;
        self.bind(&name.text, value.clone());
        if self.is_confined() {
            self.result = value;
            return Ok(());
        }
        self.session.state.last = Some(value.clone());
        self.keep_unless_in_block();
        if self.is_outermost() {
            self.emit_at(name.span, Event::Bound(name.text.clone(), value))?;
        }
        Ok(())
    }

    /// A result is kept before it is shown, since showing it can hang on a dead connection.
    fn keep_unless_in_block(&mut self) {
        if self.blocks == 0 {
            self.session.write_journal(Occasion::Work);
        }
    }

    pub(super) fn condition(&mut self, condition: &Expr) -> Outcome<bool> {
        let value = self.evaluate(condition)?;
        self.at(condition.span, operators::truth(&value))
    }

    fn block(&mut self, body: &[Statement], span: Span) -> Outcome<Flow> {
        self.result = Value::NOTHING;
        self.blocks += 1;
        for statement in body {
            if self.deeper(span, |inner| inner.statement(statement))? == Flow::Quit {
                return Ok(Flow::Quit);
            }
        }
        self.blocks -= 1;
        Ok(Flow::Continue)
    }

    /// The list that `for` goes through, and its length.
    pub(super) fn loop_items(&mut self, items: &Expr) -> Outcome<(Value, usize)> {
        let list = self.evaluate(items)?;
        let no_list = || {
            Error::invalid(format!("`for` needs a list, not {}", list.kind().phrase()))
                .with_hint("such as `1..10` or `x.names`")
        };
        let count = self.at(items.span, list.as_list().map(<[Value]>::len).ok_or_else(no_list))?;
        Ok((list, count))
    }

    fn for_loop(&mut self, variable: &Word, items: &Expr, body: &[Statement]) -> Outcome<Flow> {
        let (list, count) = self.loop_items(items)?;
        let progress = self.cx.progress(&format!("for {}", variable.text), count as u64);
        for position in 0..count {
            let item = self.at(items.span, item_of(&list, position, &self.cx))?;
            if variable.text != "_" {
                self.bind(&variable.text, item);
            }
            if self.block(body, items.span)? == Flow::Quit {
                return Ok(Flow::Quit);
            }
            self.at(items.span, progress.advance(1).and_then(|()| memory::watch()))?;
        }
        self.result = Value::NOTHING;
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
        let caller = std::mem::replace(&mut self.scope.source, script.source.clone());
        self.runs += 1;
        for statement in &script.statements {
            if self.blocks == 0 {
                self.session.begin(&script.source, statement, value.as_str());
            }
            if self.statement(statement)? == Flow::Quit {
                return Ok(Flow::Quit);
            }
            if self.blocks == 0 {
                self.committed = Some(self.session.state.clone());
                self.session.write_journal(Occasion::Work);
                self.block_notes = 0;
            }
        }
        self.runs -= 1;
        self.scope.source = caller;
        Ok(Flow::Continue)
    }
}
