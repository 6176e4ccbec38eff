//! Users' functions. A call runs the body at once, so a recipe holds only the commands that it called.

use std::sync::Arc;

use super::calls::assigned;
use super::{Evaluator, Event, Outcome, Scope};
use crate::error::Error;
use crate::lang::Span;
use crate::lang::ast::{Argument, Definition, Expr, ExprKind};
use crate::session::function::Function;
use crate::session::value::Value;

/// How deeply functions may call functions.
const MOST_CALLS: usize = 200;

impl Evaluator<'_> {
    pub(super) fn define(&mut self, definition: &Arc<Definition>, span: Span) -> Outcome<()> {
        let function = Function { definition: definition.clone(), source: self.scope.source.clone(), span };
        let (name, signature) = (function.name(), function.signature());
        // No error, since a later release may add a command of a name that a script has given to a function.
        if self.session.registry.get(name).is_some() {
            self.cx.note(format!("this function hides the command `{name}`; `rm {name}` brings that back"));
        }
        self.session.state.define(function);
        if self.is_outermost() { self.emit_at(span, Event::Confirmed(format!("fn {signature}"))) } else { Ok(()) }
    }

    pub(super) fn call_function(&mut self, function: &Function, arguments: &[Argument], span: Span) -> Outcome<Value> {
        let params = assigned(arguments, span, |names| function.assign(names))
            .or_else(|(place, error)| self.at(place, Err(error)))?;
        let mut given = Vec::new();
        for (argument, param) in arguments.iter().zip(params) {
            given.push((param.name.text.clone(), self.function_argument(function, &param.name.text, &argument.value)?));
        }
        self.run_function(function, given, span)
    }

    /// A bare word is read as the command would read it that the function passes it to.
    fn function_argument(&mut self, function: &Function, param: &str, argument: &Expr) -> Outcome<Value> {
        let functions = &self.session.state.functions;
        let is_word = matches!(&argument.kind, ExprKind::Variable(word) if self.local(word).is_none());
        let taker =
            is_word.then(|| function.word_param(param, self.session.registry, &|name| functions.get(name))).flatten();
        match taker.map(|taker| self.bare_word(taker, argument)).transpose()?.flatten() {
            Some(word) => Ok(word),
            None => self.evaluate(argument),
        }
    }

    pub(super) fn run_function(
        &mut self,
        function: &Function,
        locals: Vec<(String, Value)>,
        span: Span,
    ) -> Outcome<Value> {
        if self.scope.calls == MOST_CALLS {
            let error = Error::limit(format!("functions call each other more than {MOST_CALLS} deep"));
            return self.at(span, Err(error.with_hint("see whether the recursion ends; `for` has no such limit")));
        }
        let inner = Scope { source: function.source.clone(), locals, calls: self.scope.calls + 1, ..self.scope };
        let outer = std::mem::replace(&mut self.scope, inner);
        let outcome = self.body(function);
        self.scope = outer;
        // The place of the failure shows the innermost function.
        outcome.map_err(|failure| match self.scope.calls {
            0 => failure.within(self.call_phrase(function, span)),
            _ => failure,
        })
    }

    #[cold]
    fn call_phrase(&self, function: &Function, span: Span) -> String {
        let source = &self.scope.source;
        let line = source.text.trim().contains('\n').then(|| format!(" on line {}", source.position(span.start).0));
        format!("in the call of `{}`{}", function.name(), line.unwrap_or_default())
    }

    fn body(&mut self, function: &Function) -> Outcome<Value> {
        let definition = &function.definition;
        for param in &definition.params {
            if let Some(default) = param.default.as_ref().filter(|_| self.local(&param.name.text).is_none()) {
                let value = self.function_argument(function, &param.name.text, default)?;
                self.scope.locals.push((param.name.text.clone(), value));
            }
        }
        self.result = Value::NOTHING;
        for statement in &definition.body {
            self.statement(statement)?;
        }
        Ok(std::mem::replace(&mut self.result, Value::NOTHING))
    }
}
