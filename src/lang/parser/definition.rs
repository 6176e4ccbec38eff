//! The definition of a function.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::statement::bindable;
use super::{Failure, Grammar, Parsed, RECORD, SESSION_WORDS, fail};
use crate::error::Error;
use crate::lang::ast::{Definition, FunctionParam, Statement, StatementKind};

impl Grammar {
    pub(super) fn definition(self, input: &str) -> Parsed<'_, StatementKind> {
        let (rest, name) = preceded(self.symbol("fn"), |input| self.name(input)).parse(input)?;
        if name.text == RECORD || SESSION_WORDS.contains(&name.text.as_str()) {
            let error = Error::invalid(format!("`{}` cannot name a function", name.text));
            return Err(fail(name.span, error.with_hint("choose another name")));
        }
        let (rest, params) = self.require("`(`", |input| self.bracketed(("(", ")"), Self::param, input), rest)?;
        for (position, FunctionParam { name, .. }) in params.iter().enumerate() {
            if params[..position].iter().any(|earlier| earlier.name.text == name.text) {
                return Err(fail(name.span, Error::invalid(format!("two parameters are called `{}`", name.text))));
            }
        }
        let (rest, body) = self.block(rest)?;
        require_computing(&body)?;
        Ok((rest, StatementKind::Define(Definition { name: bindable(name)?, params, body }.into())))
    }

    fn param(self, input: &str) -> Parsed<'_, FunctionParam> {
        let (rest, name) = self.word(input)?;
        let (rest, default) = opt(preceded(self.symbol("="), |input| self.required_expression(input))).parse(rest)?;
        Ok((rest, FunctionParam { name: bindable(name)?, default }))
    }
}

/// A function changes nothing in the session, so that many calls can run side by side.
fn require_computing(body: &[Statement]) -> Result<(), Failure> {
    for Statement { kind, span } in body {
        match kind {
            StatementKind::Bind(..) | StatementKind::Show(_) => {}
            StatementKind::For { .. } | StatementKind::If { .. } => {
                kind.parts().1.into_iter().try_for_each(require_computing)?;
            }
            _ => {
                let error = Error::invalid("this statement cannot stand in a function");
                return Err(fail(*span, error.with_hint("a function holds bindings, expressions, `for` and `if`")));
            }
        }
    }
    Ok(())
}
