//! Running recipes again.

use std::collections::HashMap;
use std::sync::Arc;

use super::recipe::Recipe;
use crate::context::{Context, Trace};
use crate::error::{Error, ErrorKind, Result};
use crate::session::value::{Data, FromValue, Kind, Value};

impl Recipe {
    /// The result, computed again as far as it is no longer at hand.
    pub(crate) fn result(self: &Arc<Self>, cx: &Context) -> Result<Value> {
        let cx = cx.muted();
        let mut results = HashMap::new();
        for recipe in
            self.ancestry(|recipe, _| recipe.at_hand().map(|value| results.insert(recipe.id(), value)).is_none())
        {
            let value = match recipe.at_hand() {
                Some(value) => value,
                None => {
                    let inputs: Vec<Value> = recipe.inputs.iter().map(|input| results[&input.id()].clone()).collect();
                    recipe.attach_to(recipe.operation.apply(&inputs, &cx)?)
                }
            };
            results.insert(recipe.id(), value);
        }
        Ok(results[&self.id()].clone())
    }

    /// Runs this one operation again, whether or not its result is at hand.
    fn rerun(&self, cx: &Context) -> Result<Value> {
        let inputs = self.inputs.iter().map(|input| input.result(cx)).collect::<Result<Vec<_>>>()?;
        self.operation.apply(&inputs, cx)
    }

    /// This recipe, then its first input, that one's first input, and so on. In a formula, numbers are passed over.
    pub(crate) fn lineage(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |recipe| {
            recipe.inputs.iter().find(|input| input.kind == recipe.kind || !recipe.is_formula())
        })
    }
}

impl Value {
    /// The nearest value of a kind that this one was computed from, such as the table behind a clustering.
    pub(crate) fn upstream(&self, kind: Kind, cx: &Context) -> Result<Option<Self>> {
        let recipe = Recipe::of(self);
        let found = recipe.lineage().skip(1).find(|recipe| recipe.kind == kind);
        found.map(|recipe| recipe.result(cx)).transpose()
    }

    /// The steps of the command that made this value, or of the nearest one before it that has steps.
    pub(crate) fn trace(&self, site: Option<usize>, cx: &Context) -> Result<Trace> {
        let recipe = Recipe::of(self);
        let traced =
            recipe.lineage().find_map(|recipe| Some((recipe, recipe.command().filter(|command| command.is_traced)?)));
        let maker = recipe.lineage().find_map(|recipe| recipe.command());
        let Some((traced, command)) = traced else {
            let cause =
                maker.map_or("this value was typed in, so it".to_owned(), |command| format!("`{}`", command.name));
            return Err(Error::invalid(format!("{cause} has no steps to show"))
                .with_hint("trace the result of a method, as in `trace(nj(d))`"));
        };
        if recipe.is_formula() {
            cx.note(format!("a formula has no steps of its own; these are those of `{}` before it", command.name));
        } else if let Some(maker) = maker.filter(|maker| maker.name != command.name) {
            cx.note(format!(
                "`{}` has no steps of its own; these are those of `{}` before it",
                maker.name, command.name
            ));
        }
        let recording = cx.muted().recording(site);
        traced.rerun(&recording)?;
        Ok(Trace { command: command.name.to_owned(), ..recording.take_trace() })
    }

    /// A session file holds only a trace's sentences and numbers. For such a trace, this runs the method
    /// again to have the tables and trees of its steps. Any other value is left as it is.
    pub(crate) fn complete_trace(&self, cx: &Context) -> Result<()> {
        let Data::Trace(stored) = self.data() else { return Ok(()) };
        let Some(recipe) = self.recipe().filter(|_| stored.lacks_parts()) else { return Ok(()) };
        let rerun = match recipe.rerun(&cx.muted()) {
            Ok(value) => Arc::<Trace>::from_value(&value).unwrap_or_default(),
            Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error),
            Err(error) => {
                cx.warn(format!("only the sentences of this trace can be shown, since {error}"));
                Arc::default()
            }
        };
        stored.take_parts_from(rerun);
        Ok(())
    }
}
