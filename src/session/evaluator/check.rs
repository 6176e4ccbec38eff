//! `--check`: what can be known of a script without running it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::calls::{assigned, find_command};
use super::expressions::undefined;
use super::{Diagnostic, Script, Topic};
use crate::error::Error;
use crate::lang::ast::{Argument, Expr, ExprKind, Statement, StatementKind, UnaryOp, Word};
use crate::lang::{Source, Span};
use crate::session::Session;
use crate::session::declaration::{Param, Registry, Type};
use crate::session::function::Function;
use crate::session::value::Value;

impl Session {
    /// Every unknown name, and every argument that its command cannot take.
    pub(crate) fn check(&self, scripts: &[Script]) -> Vec<Diagnostic> {
        let bound = self.state.bindings.keys().cloned().chain(["_".to_owned()]).collect();
        let functions = self.functions().map(|function| (function.name().to_owned(), function.clone())).collect();
        let mut checker = Checker {
            registry: self.registry,
            source: Source::typed(""),
            bound,
            functions,
            defined: Vec::new(),
            anything_bound: false,
            faults: Vec::new(),
        };
        let mut found = Vec::new();
        for script in scripts {
            checker.source = script.source.clone();
            checker.statements(&script.statements, true);
            checker.function_bodies(scripts);
            checker.faults.sort_by_key(|(span, _)| span.start);
            found.extend(checker.faults.drain(..).map(|(span, error)| Diagnostic::new(error, &script.source, span)));
        }
        found
    }
}

#[derive(Clone)]
struct Checker {
    registry: &'static Registry,
    source: Arc<Source>,
    /// The names that may be bound by now.
    bound: BTreeSet<String>,
    functions: BTreeMap<String, Function>,
    /// Those whose bodies are still to be checked.
    defined: Vec<Function>,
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
                StatementKind::Define(definition) => {
                    let function =
                        Function { definition: definition.clone(), source: self.source.clone(), span: statement.span };
                    self.functions.insert(function.name().to_owned(), function.clone());
                    self.defined.push(function);
                }
                StatementKind::Remove(names) => {
                    for name in names {
                        if !self.bound.contains(&name.text) && self.functions.contains_key(&name.text) {
                            self.functions.retain(|defined, _| !certain || *defined != name.text);
                            continue;
                        }
                        self.variable(&name.text, name.span);
                        self.bound.retain(|bound| !certain || *bound != name.text);
                    }
                }
                StatementKind::Run(path) => {
                    self.expression(path);
                    self.anything_bound = true;
                }
                StatementKind::Undo => self.anything_bound = true,
                StatementKind::Help(Some(topic)) if !self.functions.contains_key(&topic.text) => {
                    self.faults.extend(Topic::find(self.registry, &topic.text).err().map(|error| (topic.span, error)))
                }
                StatementKind::Help(_) | StatementKind::List | StatementKind::View(None) | StatementKind::Quit => {}
            }
        }
    }

    /// A function sees the names as they are when it is called, so any that the scripts bind will do.
    fn function_bodies(&mut self, scripts: &[Script]) {
        for function in std::mem::take(&mut self.defined) {
            let mut inner = Self { faults: Vec::new(), ..self.clone() };
            scripts.iter().for_each(|script| inner.bind_all(&script.statements));
            inner.functions.insert(function.name().to_owned(), function.clone());
            inner.bound.extend(function.params().map(|(name, _)| name.to_owned()));
            for param in &function.definition.params {
                param.default.iter().for_each(|default| inner.function_argument(&function, &param.name.text, default));
            }
            inner.statements(&function.definition.body, false);
            self.faults.append(&mut inner.faults);
        }
    }

    /// A later round of a loop sees all that an earlier one bound.
    fn bind_all(&mut self, statements: &[Statement]) {
        for Statement { kind, .. } in statements {
            if let StatementKind::Bind(name, _) | StatementKind::For { variable: name, .. } = kind {
                self.bound.insert(name.text.clone());
            }
            kind.parts().1.into_iter().for_each(|block| self.bind_all(block));
        }
    }

    fn is_callable(&self, name: &str) -> bool {
        self.functions.contains_key(name) || self.registry.get(name).is_some()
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
            ExprKind::Comprehension(parts) => {
                self.expression(&parts.items);
                let is_new = self.bound.insert(parts.variable.text.clone());
                parts.condition.iter().chain([&parts.item]).for_each(|part| self.expression(part));
                if is_new {
                    self.bound.remove(&parts.variable.text);
                }
            }
            other => other.operands().into_iter().for_each(|operand| self.expression(operand)),
        }
    }

    fn call(&mut self, name: &Word, arguments: &[Argument], span: Span) {
        if let Some(function) = self.functions.get(&name.text).cloned() {
            match assigned(arguments, span, |names| function.assign(names)) {
                Ok(params) => arguments
                    .iter()
                    .zip(params)
                    .for_each(|(argument, param)| self.function_argument(&function, &param.name.text, &argument.value)),
                Err(fault) => self.fault_in_call(fault, arguments),
            }
            return;
        }
        // A script that was run may have defined it.
        if self.anything_bound && !self.is_callable(&name.text) {
            return arguments.iter().for_each(|argument| self.expression(&argument.value));
        }
        let command =
            find_command(self.registry, &name.text, self.functions.keys()).map_err(|error| (name.span, error));
        match command.and_then(|command| assigned(arguments, span, |names| command.assign(names))) {
            Ok(params) => arguments
                .iter()
                .zip(params)
                .for_each(|(argument, param)| self.argument(&name.text, param, &argument.value)),
            Err(fault) => self.fault_in_call(fault, arguments),
        }
        self.anything_bound |= self.registry.get(&name.text).is_some_and(|command| command.binds_names);
    }

    fn fault_in_call(&mut self, fault: (Span, Error), arguments: &[Argument]) {
        self.faults.push(fault);
        // A bare word may have been meant as a choice.
        let no_words = arguments.iter().filter(|argument| !matches!(argument.value.kind, ExprKind::Variable(_)));
        no_words.for_each(|argument| self.expression(&argument.value));
    }

    fn function_argument(&mut self, function: &Function, param: &str, argument: &Expr) {
        match (&argument.kind, function.word_param(param, self.registry, &|name| self.functions.get(name))) {
            (ExprKind::Variable(_), Some(taker)) => self.argument(function.name(), taker, argument),
            _ => self.expression(argument),
        }
    }

    fn argument(&mut self, command: &str, param: &Param, argument: &Expr) {
        match (&argument.kind, param.accepts, constant(argument)) {
            (ExprKind::Variable(word), Type::Choice(_), _) => {
                if param.accepts.choice(word).is_none() && !self.may_be_bound(word) {
                    self.faults.push((argument.span, param.unknown_choice(word)));
                }
            }
            (ExprKind::Variable(word), Type::Callable, _) => {
                if !self.is_callable(word) && !self.may_be_bound(word) {
                    let unknown = find_command(self.registry, word, self.functions.keys()).err();
                    self.faults.extend(unknown.map(|error| (argument.span, error)));
                }
            }
            (_, _, Some(value)) if param.takes_one_tree() && value.as_list().is_some_and(<[Value]>::is_empty) => {}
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
