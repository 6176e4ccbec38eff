//! Numbers, lists, strings and printing.

mod lists;
mod numbers;
pub(super) mod strings;

use std::sync::LazyLock;

use crate::error::{Error, Result};
use crate::session::{Call, Command, Data, Family, Kind, Param, Registry, Shell, Type, Value};

/// The commands that `where=` may call.
pub(super) static IN_CONDITIONS: LazyLock<Registry> = LazyLock::new(|| Registry::new(commands()));

pub(super) fn commands() -> Vec<Command> {
    [lists::commands(), strings::commands(), numbers::commands(), statements()].concat()
}

fn statements() -> Vec<Command> {
    vec![
        Command::effect("print", Family::Basics, "Prints values, small ones on one line.", print)
            .details("With --json, each value gets a line of its own.")
            .param(Param::new("x", Type::Any, "what to print").rest())
            .example("print(\"trees on 5 taxa:\", 3 * 5)"),
        Command::new("assert", Family::Basics, "Stops with an error unless a condition holds.", assert)
            .param(Param::new("condition", Type::OneOf(&[Kind::Bool, Kind::Verdict]), "what must hold"))
            .param(Param::new("message", Type::Text, "what to say if it does not").optional())
            .example("assert(1 + 1 == 2, \"arithmetic is broken\")"),
    ]
}

fn print(call: &Call, shell: &mut dyn Shell) -> Result<Value> {
    shell.print(call.all("x").cloned().collect())?;
    Ok(Value::NOTHING)
}

fn assert(call: &Call) -> Result<Value> {
    let reason = match call.get::<Value>("condition")?.data() {
        Data::Bool(false) => None,
        Data::Verdict(verdict) if !verdict.holds => Some(verdict.reason.clone()),
        _ => return Ok(Value::NOTHING),
    };
    let said: Vec<String> =
        [Some("the assertion failed".to_owned()), call.optional("message")?, reason].into_iter().flatten().collect();
    Err(Error::invalid(said.join(": ")))
}
