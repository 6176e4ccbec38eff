//! Running recipes again.

use std::collections::HashMap;
use std::sync::Arc;

use super::{Kind, Recipe, Value};
use crate::context::{Context, Trace};
use crate::error::{Error, Result};

impl Recipe {
    /// The result, computed again as far as it is no longer at hand.
    pub(crate) fn result(self: &Arc<Self>, cx: &Context) -> Result<Value> {
        let (cx, mut results) = (cx.quiet(), HashMap::new());
        for recipe in
            self.ancestry(|recipe, _| recipe.at_hand().map(|value| results.insert(recipe.id(), value)).is_none())
        {
            let value = match recipe.at_hand() {
                Some(value) => value,
                None => {
                    let inputs: Vec<Value> = recipe.inputs.iter().map(|input| results[&input.id()].clone()).collect();
                    recipe.dress(recipe.operation.apply(&inputs, &cx)?)
                }
            };
            results.insert(recipe.id(), value);
        }
        Ok(results[&self.id()].clone())
    }

    /// This recipe, then its first input, that one's first input, and so on.
    pub(crate) fn lineage(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |recipe| recipe.inputs.first())
    }
}

impl Value {
    /// The nearest value of a kind that this one was computed from, such as the table behind a clustering.
    pub(crate) fn upstream(&self, kind: Kind, cx: &Context) -> Result<Option<Self>> {
        let found = self.recipe().and_then(|recipe| recipe.lineage().skip(1).find(|recipe| recipe.kind == kind));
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
        if let Some(maker) = maker.filter(|maker| maker.name != command.name) {
            cx.note(format!(
                "`{}` has no steps of its own; these are those of `{}` before it",
                maker.name, command.name
            ));
        }
        let inputs = traced.inputs.iter().map(|input| input.result(cx)).collect::<Result<Vec<_>>>()?;
        let _progress = cx.progress(&format!("tracing {}", command.name), 0);
        let recording = cx.quiet().recording(site);
        traced.operation.apply(&inputs, &recording)?;
        Ok(Trace { command: command.name.to_owned(), ..recording.take_trace() })
    }
}
