//! `map`: one command or function on each item of a list.

use super::items::Pass;
use super::{Evaluator, Outcome};
use crate::error::Result;
use crate::lang::Span;
use crate::session::declaration::{Command, Param};
use crate::session::function::Function;
use crate::session::value::Value;

/// What can be called with one argument, and the parameter that takes it.
pub(super) enum Callee {
    Command(&'static Command, &'static Param),
    Function(Function, String),
}

impl Evaluator<'_> {
    pub(super) fn callee(&self, name: &str) -> Result<Callee> {
        let unfit = |(_, error): (_, crate::error::Error)| {
            error.with_hint(format!("`map` gives it one item alone; `[{name}(x, ...) for x in xs]` can give more"))
        };
        if let Some(function) = self.session.state.functions.get(name) {
            let param = function.assign(&[None]).map_err(unfit)?[0];
            return Ok(Callee::Function(function.clone(), param.name.text.clone()));
        }
        let command = self.command(name)?;
        Ok(Callee::Command(command, command.assign(&[None]).map_err(unfit)?[0]))
    }

    pub(super) fn call_on(&mut self, callee: &Callee, item: Value, span: Span) -> Outcome<Option<Value>> {
        match callee {
            Callee::Function(function, param) => self.run_function(function, vec![(param.clone(), item)], span),
            Callee::Command(command, param) => {
                let item = self.admit(command, param, item);
                let item = self.at(span, item)?;
                self.run_command(command, vec![(param.name, item)], span)
            }
        }
        .map(Some)
    }

    pub(super) fn map_here(&mut self, pass: Pass, callee: &Callee) -> Outcome<Value> {
        self.on_each_item(pass, &|inner, item| inner.call_on(callee, item, pass.span))
    }
}
