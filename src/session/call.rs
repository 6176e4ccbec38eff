//! One call of a command: its checked arguments and its context.

use std::cell::RefCell;

use super::convert::FromValue;
use super::param::Need;
use super::{Command, Value};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};

/// A parameter's name and the value given for it.
pub(crate) type Arguments = Vec<(&'static str, Value)>;

pub(crate) struct Call {
    pub(crate) cx: Context,
    command: &'static Command,
    arguments: Arguments,
    /// What the recipe will hold.
    recorded: RefCell<Arguments>,
}

impl Call {
    /// The field that a search sets to true when Ctrl-C ended it. The statement then fails, but the
    /// result becomes `_`.
    pub(crate) const INTERRUPTED: &'static str = "interrupted";

    pub(super) fn new(command: &'static Command, arguments: Arguments, cx: &Context) -> Self {
        let seed =
            arguments.iter().find(|(name, _)| *name == Command::SEED).and_then(|(_, seed)| usize::from_value(seed));
        let cx = seed.map_or_else(|| cx.clone(), |seed| cx.with_seed(seed as u64));
        Self { cx, command, recorded: RefCell::new(arguments.clone()), arguments }
    }

    /// The argument if it was given, else its default, if it has one.
    pub(crate) fn value(&self, name: &str) -> Option<&Value> {
        debug_assert!(self.command.find_param(name).is_some(), "{} declares no `{name}`", self.command.name);
        let default = || match &self.command.find_param(name)?.need {
            Need::Default(default) => Some(default),
            _ => None,
        };
        self.all(name).next().or_else(default)
    }

    /// The arguments given for a parameter: several for one that takes the rest.
    pub(crate) fn all(&self, name: &str) -> impl Iterator<Item = &Value> {
        self.arguments.iter().filter(move |(given, _)| *given == name).map(|(_, value)| value)
    }

    /// A required argument, or one with a default.
    pub(crate) fn get<T: FromValue>(&self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(|| self.misdeclared(name))
    }

    pub(crate) fn optional<T: FromValue>(&self, name: &str) -> Result<Option<T>> {
        self.value(name).map(|value| T::from_value(value).ok_or_else(|| self.misdeclared(name))).transpose()
    }

    fn misdeclared(&self, name: &str) -> Error {
        Error::new(ErrorKind::Bug, format!("{} does not read `{name}` as it declares it", self.command.name))
    }

    /// Writes an argument into the recipe as if it had been given: a default that was found from the
    /// data, or the work that a search did before its time ran out.
    pub(crate) fn pin(&self, name: &'static str, value: impl Into<Value>) {
        self.unpin(name);
        self.recorded.borrow_mut().push((name, value.into()));
    }

    /// Leaves an argument out of the recipe, such as `seconds`.
    pub(crate) fn unpin(&self, name: &str) {
        self.recorded.borrow_mut().retain(|(given, _)| *given != name);
    }

    pub(super) fn into_recorded(self) -> Arguments {
        self.recorded.into_inner()
    }
}

impl Value {
    pub(crate) fn was_interrupted(&self) -> bool {
        self.attached().get(Call::INTERRUPTED).and_then(Self::as_bool) == Some(true)
    }
}
