//! How a value was made.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, OnceLock};

use super::invocation::Invocation;
use crate::VERSION;
use crate::context::{Context, locked};
use crate::error::{Error, Result};
use crate::lang::ast::{BinaryOp, UnaryOp};
use crate::session::declaration::{Action, Call, Command, Family, Purpose};
use crate::session::value::{Kind, Value, WeakValue, operators};

/// An operation on the results of other recipes. It keeps literals and loaded files alive, and any
/// other result only for as long as something else does.
#[derive(Debug)]
pub(crate) struct Recipe {
    pub(in crate::session) operation: Operation,
    pub(crate) inputs: Vec<Arc<Recipe>>,
    pub(crate) kind: Kind,
    /// The first variable that the result was bound to.
    pub(in crate::session) name: OnceLock<String>,
    /// The result, without its recipe, where it cannot be computed again.
    pub(in crate::session) source: Option<Value>,
    latest: Mutex<WeakValue>,
}

#[derive(Clone, Debug)]
pub(in crate::session) enum Operation {
    Literal,
    Call(Arc<Invocation>),
    List,
    /// With the names of its fields.
    Record(Arc<[String]>),
    SteppedRange,
    Template,
    Field(String),
    Index,
    Unary(UnaryOp),
    Binary(BinaryOp),
}

impl Recipe {
    pub(in crate::session) fn new(
        operation: Operation,
        inputs: Vec<Arc<Self>>,
        kind: Kind,
        source: Option<Value>,
    ) -> Arc<Self> {
        Arc::new(Self { operation, inputs, kind, name: OnceLock::new(), source, latest: Mutex::default() })
    }

    /// The recipe of any value, a literal too.
    pub(crate) fn of(value: &Value) -> Arc<Self> {
        value.recipe().unwrap_or_else(|| Self::new(Operation::Literal, Vec::new(), value.kind(), Some(value.clone())))
    }

    /// Marks `value` as this recipe's result.
    pub(in crate::session) fn attach_to(self: &Arc<Self>, value: Value) -> Value {
        if matches!(self.operation, Operation::Literal) {
            return value;
        }
        let value = value.with_origin(Some(self.clone()));
        *locked(&self.latest) = value.downgrade();
        value
    }

    /// The result, if it is at hand without computing.
    pub(crate) fn at_hand(self: &Arc<Self>) -> Option<Value> {
        let latest = locked(&self.latest).upgrade();
        latest.or_else(|| Some(self.attach_to(self.source.clone()?)))
    }

    /// Gives the result a name, unless it has one.
    pub(in crate::session) fn name_once(&self, name: &str) {
        self.name.get_or_init(|| name.to_owned());
    }

    pub(in crate::session) fn invocation(&self) -> Option<&Invocation> {
        if let Operation::Call(invocation) = &self.operation { Some(invocation) } else { None }
    }

    pub(crate) fn command(&self) -> Option<&'static Command> {
        self.invocation().map(|invocation| invocation.command)
    }

    /// The recipe of the argument that a call was given for a parameter.
    pub(crate) fn argument(&self, name: &str) -> Option<&Arc<Self>> {
        self.inputs.get(self.invocation()?.params.iter().position(|&param| param == name)?)
    }

    pub(crate) fn argument_serving(&self, purpose: Purpose) -> Option<&Arc<Self>> {
        self.argument(self.command()?.params.iter().find(|param| param.purpose == Some(purpose))?.name)
    }

    /// Whether it is arithmetic on the cells of a table or a matrix.
    pub(super) fn is_formula(&self) -> bool {
        let is_function = self.command().is_some_and(|command| command.family == Family::Basics);
        matches!(self.kind, Kind::Table | Kind::Distances)
            && (is_function || matches!(self.operation, Operation::Unary(_) | Operation::Binary(_)))
    }

    /// Tells recipes apart while they live.
    pub(crate) fn id(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    /// This recipe and those behind it, each once and after its inputs. The walk goes along the inputs
    /// for which `follows(recipe, position)` holds.
    pub(crate) fn ancestry(self: &Arc<Self>, mut follows: impl FnMut(&Arc<Self>, usize) -> bool) -> Vec<Arc<Self>> {
        let mut order = Vec::new();
        let mut seen = HashSet::new();
        let mut pending = vec![(self, false)];
        while let Some((recipe, inputs_done)) = pending.pop() {
            if inputs_done {
                order.push(recipe.clone());
            } else if seen.insert(recipe.id()) {
                pending.push((recipe, true));
                let followed = (0..recipe.inputs.len()).rev().filter(|&position| follows(recipe, position));
                pending.extend(followed.map(|position| (&recipe.inputs[position], false)));
            }
        }
        order
    }
}

impl Value {
    /// How the value was computed. A literal has no recipe.
    pub(crate) fn recipe(&self) -> Option<Arc<Recipe>> {
        self.origin()?.clone().downcast().ok()
    }
}

/// A loop can chain more recipes than the stack could drop one inside another.
impl Drop for Recipe {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.inputs);
        while let Some(input) = pending.pop() {
            if let Some(mut last_holder) = Arc::into_inner(input) {
                pending.append(&mut last_holder.inputs);
            }
        }
    }
}

impl Operation {
    /// The result for these inputs, without a recipe.
    pub(in crate::session) fn apply(&self, inputs: &[Value], cx: &Context) -> Result<Value> {
        match (self, inputs) {
            (Self::Call(invocation), _) => {
                let Action::Pure(run) = invocation.command.action else { return Err(lost_source()) };
                let result = invocation.call(inputs, cx)?.run(run)?;
                // A search that is cancelled gives its best so far, which is not the recipe's result.
                cx.check().map(|()| result)
            }
            (Self::List, _) => operators::list(inputs),
            (Self::Record(names), _) => operators::record(names, inputs),
            (Self::SteppedRange, [first, last, step]) => operators::stepped_range([first, last, step]),
            (Self::Template, _) => operators::template(inputs, cx),
            (Self::Field(name), [value]) => Ok(value.field_or_stop(name, cx)?.inheriting(inputs, cx)),
            (Self::Index, [value, indices @ ..]) => value.index(indices, cx),
            (Self::Unary(operator), [operand]) => Ok(operators::unary(*operator, operand, cx)?.inheriting(inputs, cx)),
            (Self::Binary(operator), [left, right]) => {
                Ok(operators::binary(*operator, left, right, cx)?.inheriting(inputs, cx))
            }
            _ => Err(lost_source()),
        }
    }

    /// The result with its recipe. What comes of literals alone is a literal, and an item that is
    /// taken from a list keeps the recipe that it has.
    pub(in crate::session) fn evaluate(self, inputs: &[Value], cx: &Context) -> Result<Value> {
        let result = self.apply(inputs, cx)?;
        if result.origin().is_some() || inputs.iter().all(|input| input.origin().is_none()) {
            return Ok(result);
        }
        Ok(Recipe::new(self, inputs.iter().map(Recipe::of).collect(), result.kind(), None).attach_to(result))
    }
}

fn lost_source() -> Error {
    Error::invalid("the data that this was made from is no longer in the session")
        .with_hint("`script(x)` shows how to rebuild it")
}

/// Gives a command's result its recipe.
pub(in crate::session) fn record_call(command: &'static Command, call: Call, result: Value) -> Value {
    if result.kind() == Kind::Nothing {
        return Value::NOTHING;
    }
    if command.is_transparent {
        return result;
    }
    let (arguments, defaults) = call.into_recorded();
    let (params, inputs) = arguments.iter().map(|(name, value)| (*name, Recipe::of(value))).unzip();
    let source = matches!(command.action, Action::Effect(_)).then(|| result.clone().with_origin(None));
    let invocation = Invocation { command, params, defaults, version: VERSION.into() };
    Recipe::new(Operation::Call(invocation.into()), inputs, result.kind(), source).attach_to(result)
}
