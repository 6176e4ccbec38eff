//! A command for one tree, given a list of them. Gene trees lack taxa, so each gets the names that it has.

use super::items::Pass;
use super::{Evaluator, Outcome};
use crate::data::Taxa;
use crate::error::{ErrorKind, Result};
use crate::lang::Span;
use crate::session::declaration::{Arguments, Command, Purpose, Retouch, Type};
use crate::session::value::{FromValue, Kind, Value};
use crate::words::listed;

fn names_in(command: &Command, (param, value): &(&str, Value)) -> Option<Vec<String>> {
    command.find_param(param).filter(|param| param.accepts == Type::Names).and_then(|_| Vec::from_value(value))
}

impl Evaluator<'_> {
    /// `position` is that of the list among the arguments.
    pub(super) fn on_each_tree(
        &mut self,
        command: &'static Command,
        given: &Arguments,
        position: usize,
        span: Span,
    ) -> Outcome<Value> {
        let list = &given[position].1;
        for names in given.iter().filter_map(|argument| names_in(command, argument)) {
            let all = list.as_list().unwrap_or_default().iter().filter_map(Value::taxa);
            self.at(span, self.cx.require_in_some(&names, all, "no tree of the list"))?;
        }
        let work = |inner: &mut Evaluator, tree: Value| {
            let mut arguments = given.clone();
            arguments[position].1 = tree.clone();
            let Some(taxa) = tree.taxa() else { return Ok(Some(tree)) };
            let narrowed = inner.narrow(command, &mut arguments, taxa);
            let is_rooting = command.retouch == Some(Retouch::Root)
                && given.iter().any(|argument| names_in(command, argument).is_some());
            let cause = match inner.at(span, narrowed)? {
                Some(lacking) => lacking,
                None => match inner.run_command(command, arguments, span) {
                    Err(failure) if is_rooting && failure.error.kind() == ErrorKind::Invalid => {
                        failure.error.to_string()
                    }
                    outcome => return outcome.map(Some),
                },
            };
            // One discordant gene must not stop the others, nor move them up in the list.
            inner.cx.warn(format!(
                "{cause}, so {}",
                if is_rooting { "the tree was left as it is" } else { "it has no result" }
            ));
            Ok(Some(if is_rooting { tree } else { Value::NOTHING }))
        };
        self.on_each_item(Pass { list, label: command.name, skips_failures: false, span }, &work)
    }

    /// Cuts names and data down to the taxa of a tree. Gives the reason if that leaves the command nothing to do.
    fn narrow(&mut self, command: &Command, arguments: &mut Arguments, taxa: &Taxa) -> Result<Option<String>> {
        for argument in arguments {
            if let Some(names) = names_in(command, argument) {
                let found = self.cx.match_names(names.iter().map(String::as_str), taxa);
                let present: Vec<&str> = found.into_iter().flatten().map(|taxon| taxa.name(taxon)).collect();
                match present[..] {
                    [] => {
                        return Ok(Some(format!(
                            "the tree has none of {}",
                            listed(names.iter().map(|name| format!("`{name}`")))
                        )));
                    }
                    [only] if names.len() > 1 && command.retouch != Some(Retouch::Root) => {
                        self.cx.warn(format!(
                            "of these taxa the tree has only `{only}`, which is always a clade by itself"
                        ));
                    }
                    _ => {}
                }
                argument.1 = Value::list(present);
            } else if matches!(argument.1.kind(), Kind::Alignment | Kind::Distances)
                && command.find_param(argument.0).is_some_and(|param| param.purpose != Some(Purpose::StepCosts))
                && argument.1.taxa().is_some_and(|own| own.len() > taxa.len())
            {
                let (keep, names) = self.session.registry.serving(Purpose::TaxaToKeep)?;
                argument.1 =
                    self.invoke(keep, vec![(keep.params[0].name, argument.1.clone()), (names.name, taxa.into())])?;
            }
        }
        Ok(None)
    }
}
