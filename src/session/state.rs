//! The environment, and the earlier ones that `undo` returns to.

use std::collections::VecDeque;
use std::sync::Arc;

use indexmap::IndexMap;

use super::function::Function;
use super::value::{Value, rough_size};

/// All that a failed statement must leave as it was. Cloning shares the values.
#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub(crate) bindings: IndexMap<String, Value>,
    pub(crate) functions: Arc<IndexMap<String, Function>>,
    /// `_`
    pub(crate) last: Option<Value>,
    /// How many fresh seeds have been drawn.
    pub(crate) draws: u64,
}

impl State {
    pub(super) fn bind(&mut self, name: &str, value: Value) {
        if let Some(recipe) = value.recipe() {
            recipe.name_once(name);
        }
        self.bindings.insert(name.to_owned(), value);
    }

    pub(super) fn define(&mut self, function: Function) {
        Arc::make_mut(&mut self.functions).insert(function.name().to_owned(), function);
    }

    /// Removes the variable of this name, or else the function, and says whether there was one.
    pub(super) fn remove(&mut self, name: &str) -> bool {
        self.bindings.shift_remove(name).is_some() || Arc::make_mut(&mut self.functions).shift_remove(name).is_some()
    }

    /// The bindings that `later` no longer has.
    fn displaced<'a>(&'a self, later: &'a Self) -> impl Iterator<Item = (&'a String, &'a Value)> {
        self.bindings.iter().filter(|&(name, value)| !later.bindings.get(name).is_some_and(|kept| kept.is(value)))
    }

    /// The names that are bound differently in `other`.
    pub(super) fn differences<'a>(&'a self, other: &'a Self) -> Vec<&'a str> {
        let added = other.bindings.keys().filter(|name| !self.bindings.contains_key(*name));
        let text = |state: &'a Self, name: &String| state.functions.get(name).map(Function::text);
        let redefined = self.functions.keys().filter(|name| text(self, name) != text(other, name));
        let defined = other.functions.keys().filter(|name| !self.functions.contains_key(*name));
        let variables = self.displaced(other).map(|(name, _)| name).chain(added);
        variables.chain(redefined).chain(defined).map(String::as_str).collect()
    }
}

#[derive(Debug, Default)]
pub(super) struct UndoStack {
    /// Each with the bytes that it alone keeps alive, roughly.
    states: VecDeque<(State, usize)>,
}

impl UndoStack {
    const MOST_STATES: usize = 100;
    /// Beyond the latest state, which is kept whatever its size.
    const MOST_BYTES: usize = 1 << 30;

    /// Remembers `before` if the statement changed a binding.
    pub(super) fn push(&mut self, before: State, after: &State) {
        if before.differences(after).is_empty() {
            return;
        }
        let bytes = before.displaced(after).map(|(_, value)| rough_size(value)).sum();
        self.states.push_back((before, bytes));
        let held = |states: &VecDeque<(State, usize)>| states.iter().map(|(_, bytes)| bytes).sum::<usize>();
        while self.states.len() > Self::MOST_STATES || self.states.len() > 1 && held(&self.states) > Self::MOST_BYTES {
            self.states.pop_front();
        }
    }

    pub(super) fn pop(&mut self) -> Option<State> {
        self.states.pop_back().map(|(state, _)| state)
    }
}
