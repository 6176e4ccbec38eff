//! Expressions and calls.

use rand::Rng;

use super::{Evaluator, Outcome};
use crate::error::{Error, Result};
use crate::lang::Span;
use crate::lang::ast::{Argument, BinaryOp, Expr, ExprKind, Word};
use crate::session::Session;
use crate::session::declaration::{Action, Arguments, Call, Command, Param, Registry, SEED, Seeding, Type};
use crate::session::provenance::{Operation, record_call};
use crate::session::value::{Value, operators};

impl Session {
    pub(super) fn undefined(&self, name: &str) -> Error {
        undefined(name, self.registry, self.state.bindings.keys().map(String::as_str))
    }
}

pub(super) fn undefined<'a>(name: &str, registry: &Registry, bound: impl IntoIterator<Item = &'a str>) -> Error {
    if name == "_" {
        return Error::invalid("there is no last value yet");
    }
    let error = Error::invalid(format!("`{name}` is not defined"));
    match registry.get(name) {
        Some(command) => error.with_hint(format!("there is a command {}", command.signature())),
        None if crate::lang::SESSION_WORDS.contains(&name) => error.with_hint(format!("see `help {name}`")),
        None => error
            .with_hint("text goes in quotes, and `ls` lists the names")
            .suggesting(name, bound.into_iter().chain(["true", "false"])),
    }
}

/// The parameter of each argument of a call, or an error with its place.
pub(super) fn assign(
    command: &'static Command,
    arguments: &[Argument],
    call: Span,
) -> Result<Vec<&'static Param>, (Span, Error)> {
    let names: Vec<Option<&str>> =
        arguments.iter().map(|argument| argument.name.as_ref().map(|name| name.text.as_str())).collect();
    let place =
        |position: usize| arguments[position].name.as_ref().map_or(arguments[position].value.span, |name| name.span);
    command.assign(&names).map_err(|(position, error)| (position.map_or(call, place), error))
}

impl Evaluator<'_> {
    pub(super) fn evaluate(&mut self, expression: &Expr) -> Outcome<Value> {
        let span = expression.span;
        let (operation, place) = match &expression.kind {
            ExprKind::Number(number) => return Ok((*number).into()),
            ExprKind::Bool(truth) => return Ok((*truth).into()),
            ExprKind::Text(text) => return Ok(text.as_str().into()),
            ExprKind::Variable(name) => {
                return self.at(span, self.session.get(name).cloned().ok_or_else(|| self.session.undefined(name)));
            }
            ExprKind::Call(name, arguments) => {
                return self.call(name, arguments, Span { start: name.span.start, end: span.end });
            }
            ExprKind::Choose(parts) => {
                let chosen = if self.condition(&parts[0])? { 1 } else { 2 };
                return self.evaluate(&parts[chosen]);
            }
            ExprKind::Binary(operator @ (BinaryOp::And | BinaryOp::Or), operands) => {
                return self.logic(*operator, operands);
            }
            ExprKind::Template(_) => (Operation::Template, span),
            ExprKind::List(_) => (Operation::List, span),
            ExprKind::Field(_, name) => (Operation::Field(name.text.clone()), name.span),
            ExprKind::Index(parts) => (Operation::Index, Span { start: parts[0].span.end, end: span.end }),
            ExprKind::Unary(operator, _) => (Operation::Unary(*operator), span),
            ExprKind::Binary(operator, _) => (Operation::Binary(*operator), span),
        };
        let inputs = expression
            .kind
            .operands()
            .into_iter()
            .map(|operand| self.evaluate(operand))
            .collect::<Outcome<Vec<_>>>()?;
        self.at(place, operation.evaluate(&inputs, &self.cx))
    }

    /// `and` and `or`, which leave the right side alone once the left decides.
    fn logic(&mut self, operator: BinaryOp, [left, right]: &[Expr; 2]) -> Outcome<Value> {
        let first = self.evaluate(left)?;
        let truth = self.at(left.span, operators::truth(&first))?;
        let second = if truth == (operator == BinaryOp::Or) { truth.into() } else { self.evaluate(right)? };
        self.at(right.span, Operation::Binary(operator).evaluate(&[first, second], &self.cx))
    }

    fn call(&mut self, name: &Word, arguments: &[Argument], span: Span) -> Outcome<Value> {
        let command = self.at(name.span, self.session.registry.find(&name.text))?;
        let params = assign(command, arguments, span).or_else(|(place, error)| self.at(place, Err(error)))?;
        // Choices come first, so that a misspelt one is found before a long pipeline has run.
        let mut values = arguments
            .iter()
            .zip(&params)
            .map(|(argument, param)| self.bare_choice(param, &argument.value))
            .collect::<Outcome<Vec<_>>>()?;
        let mut given = Arguments::new();
        for ((argument, param), choice) in arguments.iter().zip(params).zip(&mut values) {
            let value = choice.take().map_or_else(|| self.evaluate(&argument.value), Ok)?;
            let value = self.admit(command, param, value);
            // In a pipeline the fault lies with this stage, not with all that came before it.
            let place = if argument.value.span.start < span.start { span } else { argument.value.span };
            given.push((param.name, self.at(place, value)?));
        }
        let result = self.invoke(command, given);
        self.at(span, result)
    }

    /// A bare word names a choice if it can, and otherwise a variable.
    fn bare_choice(&self, param: &Param, argument: &Expr) -> Outcome<Option<Value>> {
        let (Type::Choice(_), ExprKind::Variable(word)) = (param.accepts, &argument.kind) else { return Ok(None) };
        match (param.accepts.choice(word), self.session.get(word)) {
            (Some(choice), variable) => {
                if variable.and_then(|value| param.accepts.choice(value.as_str()?)).is_some_and(|held| held != choice) {
                    self.cx.warn(format!(
                        "`{word}` names the choice here, not the variable; \"${{{word}}}\" gives the variable"
                    ));
                }
                Ok(Some(choice.into()))
            }
            (None, Some(_)) => Ok(None),
            (None, None) => self.at(argument.span, Err(param.unknown_choice(word))),
        }
    }

    /// The value as the parameter takes it.
    fn admit(&mut self, command: &Command, param: &Param, mut value: Value) -> Result<Value> {
        let kind = value.kind();
        if let Some((converter, conversion)) = self.session.registry.converter(kind, param.accepts) {
            value = self.invoke(converter, vec![(converter.params[0].name, value)])?;
            self.cx.note(format!(
                "{} was given {}, and uses its {}; `{}` has others",
                command.name,
                kind.phrase(),
                (conversion.describe)(&value),
                converter.name
            ));
        }
        param.check(command.name, &value)?;
        Ok(value)
    }

    fn invoke(&mut self, command: &'static Command, mut arguments: Arguments) -> Result<Value> {
        if command.seeding != Seeding::None && arguments.iter().all(|(name, _)| *name != SEED) {
            let seed = if command.seeding == Seeding::Fresh { self.fresh_seed() } else { self.session.seed };
            arguments.push((SEED, (seed as f64).into()));
        }
        let call = Call::new(command.name, &command.params, arguments, &self.cx);
        let result = match command.action {
            Action::Pure(run) => run(&call),
            Action::Effect(run) => run(&call, self),
        };
        let result = record_call(command, call, result?);
        self.flush_messages()?;
        if self.cx.is_cancelled() && result.was_interrupted() {
            self.rescued = Some(result);
            return Err(Error::interrupted().with_hint("the best tree so far is `_`; keep it with `t = _`"));
        }
        self.cx.check().map(|()| result)
    }

    fn fresh_seed(&mut self) -> u64 {
        self.session.state.draws += 1;
        self.cx.random(self.session.state.draws).random_range(0..1_000_000_000)
    }
}
