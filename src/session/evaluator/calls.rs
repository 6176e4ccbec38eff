//! Calls of commands.

use rand::Rng;

use super::{Evaluator, Outcome};
use crate::error::{Error, Result};
use crate::lang::Span;
use crate::lang::ast::{Argument, Expr, ExprKind, Word};
use crate::session::declaration::{Action, Arguments, Call, Command, Mismatch, Param, Registry, SEED, Seeding, Type};
use crate::session::provenance::record_call;
use crate::session::value::{Kind, Value};

/// The parameter of each argument of a call, or an error with its place.
pub(super) fn assigned<P>(
    arguments: &[Argument],
    call: Span,
    assign: impl FnOnce(&[Option<&str>]) -> Result<Vec<P>, Mismatch>,
) -> Result<Vec<P>, (Span, Error)> {
    let names: Vec<Option<&str>> =
        arguments.iter().map(|argument| argument.name.as_ref().map(|name| name.text.as_str())).collect();
    let place =
        |position: usize| arguments[position].name.as_ref().map_or(arguments[position].value.span, |name| name.span);
    assign(&names).map_err(|(position, error)| (position.map_or(call, place), error))
}

/// The command of this name. A misspelling may also be of one of the user's functions.
pub(super) fn find_command<'a>(
    registry: &'static Registry,
    name: &str,
    functions: impl IntoIterator<Item = &'a String>,
) -> Result<&'static Command> {
    registry.find(name).map_err(|error| error.suggesting(name, functions.into_iter().map(String::as_str)))
}

pub(super) fn is_list_of_trees(value: &Value) -> bool {
    value.as_list().is_some_and(|items| items.iter().all(|item| item.kind() == Kind::Tree))
}

impl Evaluator<'_> {
    pub(super) fn call(&mut self, name: &Word, arguments: &[Argument], span: Span) -> Outcome<Value> {
        match self.session.state.functions.get(&name.text).cloned() {
            Some(function) => self.call_function(&function, arguments, span),
            None => self.call_command(name, arguments, span),
        }
    }

    pub(super) fn command(&self, name: &str) -> Result<&'static Command> {
        find_command(self.session.registry, name, self.session.state.functions.keys())
    }

    pub(super) fn is_callable(&self, name: &str) -> bool {
        self.session.state.functions.contains_key(name) || self.session.registry.get(name).is_some()
    }

    fn call_command(&mut self, name: &Word, arguments: &[Argument], span: Span) -> Outcome<Value> {
        let command = self.at(name.span, self.command(&name.text))?;
        let params = assigned(arguments, span, |names| command.assign(names))
            .or_else(|(place, error)| self.at(place, Err(error)))?;
        // Bare words come first, so that a misspelt one is found before a long pipeline has run.
        let words = arguments.iter().zip(&params).map(|(argument, param)| self.bare_word(param, &argument.value));
        let words = words.collect::<Outcome<Vec<_>>>()?;
        let mut given = Arguments::new();
        for ((argument, param), word) in arguments.iter().zip(params).zip(words) {
            let value = word.map_or_else(|| self.evaluate(&argument.value), Ok)?;
            let value = self.admit(command, param, value);
            // In a pipeline the fault lies with this stage, not with all that came before it.
            let place = if argument.value.span.start < span.start { span } else { argument.value.span };
            given.push((param.name, self.at(place, value)?));
        }
        self.run_command(command, given, span)
    }

    /// For arguments that were admitted.
    pub(super) fn run_command(&mut self, command: &'static Command, given: Arguments, span: Span) -> Outcome<Value> {
        let holds_trees = |(name, value): &(&str, Value)| {
            is_list_of_trees(value) && command.find_param(name).is_some_and(Param::takes_one_tree)
        };
        if let Some(position) = given.iter().position(holds_trees) {
            return self.on_each_tree(command, &given, position, span);
        }
        self.call = span;
        let result = self.invoke(command, given);
        self.at(span, result).map_err(|outer| self.inner_failure.take().unwrap_or(outer))
    }

    /// A bare word names a choice or a command if it can, and otherwise a variable.
    pub(super) fn bare_word(&self, param: &Param, argument: &Expr) -> Outcome<Option<Value>> {
        let ExprKind::Variable(word) = &argument.kind else { return Ok(None) };
        match (param.accepts, param.accepts.choice(word), self.variable(word)) {
            (Type::Callable, ..) if self.local(word).and_then(Value::as_str).is_some() => Ok(None),
            (Type::Callable, ..) if self.is_callable(word) => Ok(Some(word.as_str().into())),
            (Type::Callable, _, None) => self.at(argument.span, self.command(word).map(|_| None)),
            (_, Some(choice), variable) => {
                if variable.and_then(|value| param.accepts.choice(value.as_str()?)).is_some_and(|held| held != choice) {
                    self.cx.warn(format!(
                        "`{word}` names the choice here, not the variable; \"${{{word}}}\" gives the variable"
                    ));
                }
                Ok(Some(choice.into()))
            }
            (Type::Choice(_), None, None) => self.at(argument.span, Err(param.unknown_choice(word))),
            _ => Ok(None),
        }
    }

    /// The value as the parameter takes it.
    pub(super) fn admit(&mut self, command: &Command, param: &Param, mut value: Value) -> Result<Value> {
        if param.takes_one_tree() && is_list_of_trees(&value) {
            return Ok(value);
        }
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

    pub(super) fn invoke(&mut self, command: &'static Command, mut arguments: Arguments) -> Result<Value> {
        if command.seeding != Seeding::None && arguments.iter().all(|(name, _)| *name != SEED) {
            let seed = if command.seeding == Seeding::Fresh { self.fresh_seed() } else { self.session.seed };
            arguments.push((SEED, (seed as f64).into()));
        }
        let checkpoints = self.session.checkpoints.clone().filter(|_| command.is_checkpointed);
        let checkpoint = checkpoints.as_ref().map(|all| all.open(command.name, &arguments, &self.cx)).transpose()?;
        self.flush_messages()?;
        let cx = checkpoint.clone().map(|checkpoint| self.cx.with_checkpoint(checkpoint));
        let call = Call::new(command.name, &command.params, arguments, cx.as_ref().unwrap_or(&self.cx));
        let result = match command.action {
            Action::Pure(run) => call.run(run),
            Action::Effect(run) => run(&call, self),
        };
        if let Some((all, checkpoint)) = checkpoints.zip(checkpoint) {
            all.close(&checkpoint, !self.cx.is_cancelled(), &self.cx);
        }
        let result = record_call(command, call, result?);
        self.flush_messages()?;
        if self.cx.is_cancelled() && result.was_interrupted() && self.scope.item_levels == 0 {
            self.rescued = Some(result);
            return Err(Error::interrupted().with_hint("the best tree so far is `_`; keep it with `t = _`"));
        }
        self.cx.check().map(|()| result)
    }

    fn fresh_seed(&mut self) -> u64 {
        self.session.state.draws += 1;
        self.cx.with_seed(self.scope.stream).random(self.session.state.draws).random_range(0..1_000_000_000)
    }
}
