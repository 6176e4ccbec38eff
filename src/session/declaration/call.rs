//! One call of a command: its checked arguments and its context.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use super::param::{Param, SEED};
use super::preparation::{prepared, require_cells};
use crate::context::Context;
use crate::data::{Alignment, Notes, Tree};
use crate::error::{Error, ErrorKind, Result};
use crate::session::value::{FromValue, Value};

/// A parameter's name and the value given for it.
pub(crate) type Arguments = Vec<(&'static str, Value)>;

pub(crate) struct Call {
    pub(crate) cx: Context,
    command: &'static str,
    params: &'static [Param],
    arguments: Arguments,
    /// What the command sees in place of some of them.
    prepared: OnceCell<Arguments>,
    /// Those of another version, where its recipe is run again.
    earlier_defaults: Arguments,
    /// The arguments that the recipe will hold.
    recorded: RefCell<Arguments>,
    /// The defaults that the command found from the data.
    resolved: RefCell<Arguments>,
}

fn find<'a>(arguments: &'a Arguments, name: &str) -> Option<&'a Value> {
    arguments.iter().find(|(given, _)| *given == name).map(|(_, value)| value)
}

/// Mutations have a direction and belong to one branch, so they do not survive another root, or branches that join or split.
fn warn_of_stale_mutations(given: &Tree, made: &Tree, cx: &Context) {
    let has_mutations = |tree: &Tree| tree.nodes().any(|node| tree.annotation(node, Notes::MUTATIONS).is_some());
    let outline = |tree: &Tree| {
        let side = |child| {
            (
                tree.taxa_below(child).len(),
                tree.taxa_below(child).map(|taxon| tree.taxa().name(taxon)).min().map(str::to_owned),
            )
        };
        let mut at_root: Vec<_> = tree.children(Tree::ROOT).map(side).collect();
        at_root.sort_unstable();
        (tree.nodes().len(), at_root)
    };
    if has_mutations(given) && has_mutations(made) && outline(given) != outline(made) {
        cx.warn(
            "the root or the branches have changed, so the marked mutations may be wrong; `mutations` finds them anew",
        );
    }
}

impl Call {
    /// The field that a search sets to true when Ctrl-C ended it. The statement then fails, but the
    /// result becomes `_`.
    pub(crate) const INTERRUPTED: &'static str = "interrupted";
    /// The field of a tree that was found from the mutations of near-identical rows, and what it then holds.
    pub(crate) const ENGINE: &'static str = "engine";
    pub(crate) const SPARSE: &'static str = "sparse";
    /// The field of an alignment that says what its proteins were scored by.
    pub(crate) const SCORES: &'static str = "scores";
    /// Fields that a recipe keeps among its defaults, so that `cite` need not do the work again to learn them.
    pub(crate) const FINDINGS: [&'static str; 2] = [Self::ENGINE, Self::SCORES];

    pub(in crate::session) fn new(
        command: &'static str,
        params: &'static [Param],
        arguments: Arguments,
        cx: &Context,
    ) -> Self {
        let seed = find(&arguments, SEED).and_then(usize::from_value);
        let cx = seed.map_or_else(|| cx.clone(), |seed| cx.with_seed(seed as u64));
        let recorded = RefCell::new(arguments.clone());
        Self {
            cx,
            command,
            params,
            arguments,
            prepared: OnceCell::new(),
            earlier_defaults: Vec::new(),
            recorded,
            resolved: RefCell::default(),
        }
    }

    #[must_use]
    pub(in crate::session) fn with_defaults(self, earlier_defaults: Arguments) -> Self {
        Self { earlier_defaults, ..self }
    }

    /// The argument if it was given, else its default, if it has one.
    pub(crate) fn value(&self, name: &str) -> Option<&Value> {
        let param = self.params.iter().find(|param| param.name == name);
        debug_assert!(param.is_some(), "{} declares no `{name}`", self.command);
        let prepared = self.prepared.get().and_then(|prepared| find(prepared, name));
        prepared.or(find(&self.arguments, name)).or(find(&self.earlier_defaults, name)).or(param?.default())
    }

    /// The arguments given for a parameter: several for one that takes the rest.
    pub(crate) fn all(&self, name: &str) -> impl Iterator<Item = &Value> {
        self.arguments.iter().filter(move |(given, _)| *given == name).map(|(_, value)| value)
    }

    /// Runs a command's function. The result has the metadata that the arguments have of its taxa.
    pub(in crate::session) fn run(&self, function: fn(&Self) -> Result<Value>) -> Result<Value> {
        let prepared = prepared(self.command, self.params, &self.arguments, &self.cx)?;
        self.prepared.get_or_init(|| prepared);
        let result = function(self)?;
        if let (Some(given), Some(made)) =
            (self.arguments.first().and_then(|(_, value)| value.as_tree()), result.as_tree())
        {
            warn_of_stale_mutations(given, made, &self.cx);
        }
        Ok(result.inheriting(self.arguments.iter().map(|(_, value)| value), &self.cx))
    }

    pub(crate) fn is_given(&self, name: &str) -> bool {
        find(&self.arguments, name).is_some()
    }

    /// A required argument, or one with a default.
    pub(crate) fn get<T: FromValue>(&self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(|| self.misdeclared(name))
    }

    pub(crate) fn optional<T: FromValue>(&self, name: &str) -> Result<Option<T>> {
        self.value(name).map(|value| T::from_value(value).ok_or_else(|| self.misdeclared(name))).transpose()
    }

    fn misdeclared(&self, name: &str) -> Error {
        Error::new(ErrorKind::Bug, format!("{} does not read `{name}` as it declares it", self.command))
    }

    /// For a command that takes differences, but has found that it needs every cell. They are freed with the copy.
    pub(crate) fn spelt_out(&self, alignment: Arc<Alignment>) -> Result<Arc<Alignment>> {
        if alignment.stored_differences().is_none() {
            return Ok(alignment);
        }
        require_cells(self.command, &alignment)?;
        Ok(Arc::new(Alignment::clone(&alignment)))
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

    /// Notes the value that an absent argument was found to have. Unlike a pinned one, `script` leaves it
    /// out and each bootstrap replicate finds its own, unless another version runs the recipe.
    pub(crate) fn resolve(&self, name: &'static str, value: impl Into<Value>) {
        self.resolved.borrow_mut().push((name, value.into()));
    }

    /// The arguments for the recipe, and the value of each other parameter that had one, in the parameters' order.
    pub(in crate::session) fn into_recorded(self) -> (Arguments, Arguments) {
        let mut arguments = self.recorded.into_inner();
        arguments.sort_by_key(|(name, _)| self.params.iter().position(|param| param.name == *name));
        let resolved = self.resolved.into_inner();
        let default = |param: &Param| {
            let value = find(&resolved, param.name).or(param.default())?;
            find(&arguments, param.name).is_none().then(|| (param.name, value.clone()))
        };
        let findings = resolved.iter().filter(|(name, _)| Self::FINDINGS.contains(name)).cloned();
        let defaults = self.params.iter().filter_map(default).chain(findings).collect();
        (arguments, defaults)
    }
}

impl Value {
    pub(crate) fn was_interrupted(&self) -> bool {
        self.attached().get(Call::INTERRUPTED).and_then(Self::as_bool) == Some(true)
    }
}
