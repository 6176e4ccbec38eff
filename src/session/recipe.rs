//! How a value was made.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, OnceLock};

use super::call::Arguments;
use super::command::Action;
use super::value::WeakValue;
use super::{Command, Kind, Value, operators};
use crate::context::{Context, locked};
use crate::error::{Error, Result};
use crate::lang::ast::{BinaryOp, UnaryOp};

/// An operation on the results of other recipes. It keeps literals and loaded files alive, and any
/// other result only for as long as something else does.
#[derive(Debug)]
pub(crate) struct Recipe {
    pub(crate) operation: Operation,
    pub(crate) inputs: Vec<Arc<Recipe>>,
    pub(crate) kind: Kind,
    /// The first variable that the result was bound to.
    pub(super) name: OnceLock<String>,
    /// The result, without its recipe, where it cannot be computed again.
    pub(super) source: Option<Value>,
    latest: Mutex<WeakValue>,
}

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Literal,
    /// With the parameter of each input.
    Call(&'static Command, Vec<&'static str>),
    List,
    Template,
    Field(String),
    Index,
    Unary(UnaryOp),
    Binary(BinaryOp),
}

impl Recipe {
    pub(super) fn new(operation: Operation, inputs: Vec<Arc<Self>>, kind: Kind, source: Option<Value>) -> Arc<Self> {
        Arc::new(Self { operation, inputs, kind, name: OnceLock::new(), source, latest: Mutex::default() })
    }

    /// The recipe of any value, a literal too.
    pub(crate) fn of(value: &Value) -> Arc<Self> {
        value
            .recipe()
            .cloned()
            .unwrap_or_else(|| Self::new(Operation::Literal, Vec::new(), value.kind(), Some(value.clone())))
    }

    /// Marks `value` as this recipe's result.
    pub(super) fn dress(self: &Arc<Self>, value: Value) -> Value {
        if matches!(self.operation, Operation::Literal) {
            return value;
        }
        let value = value.with_recipe(Some(self.clone()));
        *locked(&self.latest) = value.downgrade();
        value
    }

    /// The result, if it is at hand without computing.
    pub(crate) fn at_hand(self: &Arc<Self>) -> Option<Value> {
        let latest = locked(&self.latest).upgrade();
        latest.or_else(|| Some(self.dress(self.source.clone()?)))
    }

    pub(crate) fn command(&self) -> Option<&'static Command> {
        if let Operation::Call(command, _) = self.operation { Some(command) } else { None }
    }

    /// The recipe of the argument that a call was given for a parameter.
    pub(crate) fn argument(&self, name: &str) -> Option<&Arc<Self>> {
        let Operation::Call(_, params) = &self.operation else { return None };
        self.inputs.get(params.iter().position(|&param| param == name)?)
    }

    /// Tells recipes apart while they live.
    pub(crate) fn id(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    /// This recipe and those behind it, each once and after its inputs. The walk goes along the inputs
    /// for which `follows(recipe, position)` holds.
    pub(crate) fn ancestry(self: &Arc<Self>, mut follows: impl FnMut(&Arc<Self>, usize) -> bool) -> Vec<Arc<Self>> {
        let (mut order, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![(self, false)]);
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
    pub(crate) fn apply(&self, inputs: &[Value], cx: &Context) -> Result<Value> {
        match (self, inputs) {
            (Self::Call(command @ Command { action: Action::Pure(run), .. }, params), _) => {
                let arguments: Arguments = params.iter().copied().zip(inputs.iter().cloned()).collect();
                for (name, value) in &arguments {
                    command.find_param(name).map_or(Ok(()), |param| param.check(command.name, value))?;
                }
                let result = run(&super::Call::new(command, arguments, cx))?;
                // A search that is cancelled gives its best so far, which is not the recipe's result.
                cx.check().map(|()| result)
            }
            (Self::List, _) => operators::list(inputs),
            (Self::Template, _) => operators::template(inputs),
            (Self::Field(name), [value]) => value.field(name),
            (Self::Index, [value, indices @ ..]) => value.index(indices, cx),
            (Self::Unary(operator), [operand]) => operators::unary(*operator, operand),
            (Self::Binary(operator), [left, right]) => operators::binary(*operator, left, right),
            _ => Err(Error::invalid("the data that this was made from is no longer in the session")
                .with_hint("`script(x)` shows how to rebuild it")),
        }
    }

    /// The result with its recipe. What comes of literals alone is a literal, and an item that is
    /// taken from a list keeps the recipe that it has.
    pub(super) fn evaluate(self, inputs: &[Value], cx: &Context) -> Result<Value> {
        let result = self.apply(inputs, cx)?;
        if result.recipe().is_some() || inputs.iter().all(|input| input.recipe().is_none()) {
            return Ok(result);
        }
        Ok(Recipe::new(self, inputs.iter().map(Recipe::of).collect(), result.kind(), None).dress(result))
    }
}

/// Gives a command's result its recipe.
pub(super) fn record_call(command: &'static Command, mut arguments: Arguments, result: Value) -> Value {
    if result.kind() == Kind::Nothing {
        return Value::NOTHING;
    }
    arguments.sort_by_key(|(name, _)| command.params.iter().position(|param| param.name == *name));
    let (params, inputs) = arguments.iter().map(|(name, value)| (*name, Recipe::of(value))).unzip();
    let source = matches!(command.action, Action::Effect(_)).then(|| result.clone().with_recipe(None));
    Recipe::new(Operation::Call(command, params), inputs, result.kind(), source).dress(result)
}
