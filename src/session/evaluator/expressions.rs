//! Expressions.

use super::{Evaluator, Outcome};
use crate::error::Error;
use crate::lang::Span;
use crate::lang::ast::{BinaryOp, Expr, ExprKind};
use crate::session::declaration::Registry;
use crate::session::provenance::Operation;
use crate::session::value::{Value, operators};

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

impl Evaluator<'_> {
    #[cold]
    pub(super) fn undefined(&self, name: &str) -> Error {
        let locals = self.scope.locals.iter().map(|(local, _)| local);
        let bound = locals.chain(self.session.state.bindings.keys()).map(String::as_str);
        let error = undefined(name, self.session.registry, bound);
        match self.session.state.functions.get(name) {
            Some(function) => error.with_hint(format!("there is a function {}", function.signature())),
            None => error,
        }
    }

    pub(super) fn evaluate(&mut self, expression: &Expr) -> Outcome<Value> {
        let span = expression.span;
        self.deeper(span, |inner| match &expression.kind {
            ExprKind::Number(number) => Ok((*number).into()),
            ExprKind::Bool(truth) => Ok((*truth).into()),
            ExprKind::Text(text) => Ok(text.as_str().into()),
            ExprKind::Variable(name) => {
                inner.at(span, inner.variable(name).cloned().ok_or_else(|| inner.undefined(name)))
            }
            ExprKind::Call(name, arguments) => {
                inner.call(name, arguments, Span { start: name.span.start, end: span.end })
            }
            ExprKind::Choose(parts) => {
                let chosen = if inner.condition(&parts[0])? { 1 } else { 2 };
                inner.evaluate(&parts[chosen])
            }
            ExprKind::Comprehension(parts) => inner.comprehension(parts, span),
            ExprKind::Binary(operator @ (BinaryOp::And | BinaryOp::Or), operands) => inner.logic(*operator, operands),
            ExprKind::Template(_) => inner.operate(Operation::Template, expression, span),
            ExprKind::List(_) => inner.operate(Operation::List, expression, span),
            ExprKind::Record(fields) => {
                let names = fields.iter().map(|(name, _)| name.text.clone()).collect();
                inner.operate(Operation::Record(names), expression, span)
            }
            ExprKind::SteppedRange(_) => inner.operate(Operation::SteppedRange, expression, span),
            ExprKind::Field(_, name) => inner.operate(Operation::Field(name.text.clone()), expression, name.span),
            ExprKind::Index(parts) => {
                inner.operate(Operation::Index, expression, Span { start: parts[0].span.end, end: span.end })
            }
            ExprKind::Unary(operator, _) => inner.operate(Operation::Unary(*operator), expression, span),
            ExprKind::Binary(operator, _) => inner.operate(Operation::Binary(*operator), expression, span),
        })
    }

    /// Applies an operation to the operands of an expression. `place` is where a failure of it is shown.
    fn operate(&mut self, operation: Operation, expression: &Expr, place: Span) -> Outcome<Value> {
        let mut inputs = Vec::new();
        for operand in expression.kind.operands() {
            inputs.push(self.evaluate(operand)?);
        }
        self.at(place, operation.evaluate(&inputs, &self.cx))
    }

    /// `and` and `or`, which leave the right side alone once the left decides.
    fn logic(&mut self, operator: BinaryOp, [left, right]: &[Expr; 2]) -> Outcome<Value> {
        let first = self.evaluate(left)?;
        let truth = self.at(left.span, operators::truth(&first))?;
        let second = if truth == (operator == BinaryOp::Or) { truth.into() } else { self.evaluate(right)? };
        self.at(right.span, Operation::Binary(operator).evaluate(&[first, second], &self.cx))
    }
}
