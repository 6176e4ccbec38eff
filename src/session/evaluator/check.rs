//! `--check`: what can be known of a script without running it.

use std::collections::BTreeSet;

use super::expressions::{assign, undefined};
use super::{Diagnostic, Script, Topic};
use crate::error::Error;
use crate::lang::Span;
use crate::lang::ast::{Argument, Expr, ExprKind, Statement, StatementKind, UnaryOp, Word};
use crate::session::Session;
use crate::session::declaration::{Param, Registry, Type};
use crate::session::value::Value;

impl Session {
    /// Every unknown name, and every argument that its command cannot take.
    pub(crate) fn check(&self, scripts: &[Script]) -> Vec<Diagnostic> {
        let bound = self.state.bindings.keys().cloned().chain(["_".to_owned()]).collect();
        let mut checker = Checker { registry: self.registry, bound, anything_bound: false, faults: Vec::new() };
        let mut found = Vec::new();
        for script in scripts {
            checker.statements(&script.statements, true);
            checker.faults.sort_by_key(|(span, _)| span.start);
            found.extend(checker.faults.drain(..).map(|(span, error)| Diagnostic::new(error, &script.source, span)));
        }
        found
    }
}

struct Checker {
    registry: &'static Registry,
    /// The names that may be bound by now.
    bound: BTreeSet<String>,
    /// After `run`, `undo` or a command that binds names, only running tells.
    anything_bound: bool,
    faults: Vec<(Span, Error)>,
}

impl Checker {
    /// `certain` is false for statements that may never run.
    fn statements(&mut self, statements: &[Statement], certain: bool) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Bind(name, value) => {
                    self.expression(value);
                    self.bound.insert(name.text.clone());
                }
                StatementKind::Show(value) | StatementKind::View(Some(value)) => self.expression(value),
                StatementKind::For { variable, items, body } => {
                    self.expression(items);
                    self.bound.insert(variable.text.clone());
                    self.bind_all(body);
                    self.statements(body, false);
                }
                StatementKind::If { branches, otherwise } => {
                    for (condition, body) in branches {
                        self.expression(condition);
                        self.statements(body, false);
                    }
                    self.statements(otherwise, false);
                }
                StatementKind::Remove(names) => {
                    for name in names {
                        self.variable(&name.text, name.span);
                        self.bound.retain(|bound| !certain || *bound != name.text);
                    }
                }
                StatementKind::Run(path) => {
                    self.expression(path);
                    self.anything_bound = true;
                }
                StatementKind::Undo => self.anything_bound = true,
                StatementKind::Help(Some(topic)) => {
                    self.faults.extend(Topic::find(self.registry, &topic.text).err().map(|error| (topic.span, error)))
                }
                StatementKind::Help(None) | StatementKind::List | StatementKind::View(None) | StatementKind::Quit => {}
            }
        }
    }

    /// A later round of a loop sees all that an earlier one bound.
    fn bind_all(&mut self, statements: &[Statement]) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Bind(name, _) => _ = self.bound.insert(name.text.clone()),
                StatementKind::For { body, .. } => self.bind_all(body),
                StatementKind::If { branches, otherwise } => {
                    branches.iter().map(|(_, body)| body).chain([otherwise]).for_each(|body| self.bind_all(body))
                }
                _ => {}
            }
        }
    }

    fn may_be_bound(&self, name: &str) -> bool {
        self.anything_bound || self.bound.contains(name)
    }

    fn variable(&mut self, name: &str, span: Span) {
        if !self.may_be_bound(name) {
            self.faults.push((span, undefined(name, self.registry, self.bound.iter().map(String::as_str))));
        }
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Variable(name) => self.variable(name, expression.span),
            ExprKind::Call(name, arguments) => {
                self.call(name, arguments, Span { start: name.span.start, end: expression.span.end })
            }
            other => other.operands().into_iter().for_each(|operand| self.expression(operand)),
        }
    }

    fn call(&mut self, name: &Word, arguments: &[Argument], span: Span) {
        let command = self.registry.find(&name.text).map_err(|error| (name.span, error));
        match command.and_then(|command| assign(command, arguments, span)) {
            Ok(params) => arguments
                .iter()
                .zip(params)
                .for_each(|(argument, param)| self.argument(&name.text, param, &argument.value)),
            Err(fault) => {
                self.faults.push(fault);
                // A bare word may have been meant as a choice.
                let no_words =
                    arguments.iter().filter(|argument| !matches!(argument.value.kind, ExprKind::Variable(_)));
                no_words.for_each(|argument| self.expression(&argument.value));
            }
        }
        self.anything_bound |= self.registry.get(&name.text).is_some_and(|command| command.binds_names);
    }

    fn argument(&mut self, command: &str, param: &Param, argument: &Expr) {
        match (&argument.kind, param.accepts, constant(argument)) {
            (ExprKind::Variable(word), Type::Choice(_), _) => {
                if param.accepts.choice(word).is_none() && !self.may_be_bound(word) {
                    self.faults.push((argument.span, param.unknown_choice(word)));
                }
            }
            (_, _, Some(value)) => {
                self.faults.extend(param.check(command, &value).err().map(|error| (argument.span, error)))
            }
            _ => self.expression(argument),
        }
    }
}

fn constant(expression: &Expr) -> Option<Value> {
    Some(match &expression.kind {
        ExprKind::Number(number) => (*number).into(),
        ExprKind::Bool(truth) => (*truth).into(),
        ExprKind::Text(text) => text.as_str().into(),
        ExprKind::Unary(UnaryOp::Negate, operand) => (-constant(operand)?.as_number()?).into(),
        ExprKind::List(items) => Value::list(items.iter().map(constant).collect::<Option<Vec<_>>>()?),
        _ => return None,
    })
}
