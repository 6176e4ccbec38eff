//! A call as a recipe remembers it: with the version that made it, and the defaults of that version.

use std::borrow::Cow;

use crate::VERSION;
use crate::context::Context;
use crate::error::Result;
use crate::session::declaration::{Arguments, Call, Command};
use crate::session::value::{Value, operators};

#[derive(Debug)]
pub(crate) struct Invocation {
    pub(in crate::session) command: &'static Command,
    /// The parameter of each of the recipe's inputs.
    pub(in crate::session) params: Vec<&'static str>,
    /// The values of the parameters that were not given.
    pub(in crate::session) defaults: Arguments,
    /// That of the physh that did the work.
    pub(in crate::session) version: Cow<'static, str>,
}

impl Invocation {
    /// The recorded defaults that this version might not choose by itself.
    pub(super) fn differing_defaults(&self) -> impl Iterator<Item = &(&'static str, Value)> {
        self.defaults.iter().filter(|(name, _)| !Call::FINDINGS.contains(name)).filter(|(name, recorded)| {
            let declared = self.command.find_param(name).and_then(|param| param.default());
            declared.map_or(self.version != VERSION, |declared| !operators::equal(declared, recorded))
        })
    }

    /// Tells the user, once in a session, that this version is about to repeat the work of another.
    pub(super) fn warn_if_foreign(&self, cx: &Context) {
        if self.version != VERSION {
            let version = &self.version;
            cx.warn_once(format!(
                "this was computed by physh {version} and is now run again by physh {VERSION}, so the results may \
                 differ"
            ));
        }
    }

    /// The same call again. Its arguments are checked, since they may come from a file.
    pub(in crate::session) fn call(&self, inputs: &[Value], cx: &Context) -> Result<Call> {
        let command = self.command;
        let arguments: Arguments = self.params.iter().copied().zip(inputs.iter().cloned()).collect();
        let defaults: Arguments = self.differing_defaults().cloned().collect();
        for (name, value) in arguments.iter().chain(&defaults) {
            command.find_param(name).map_or(Ok(()), |param| param.check(command.name, value))?;
        }
        self.warn_if_foreign(cx);
        Ok(Call::new(command.name, &command.params, arguments, cx).with_defaults(defaults))
    }
}
