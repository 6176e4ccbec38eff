//! Records to values and recipes. Nothing is run, unless a journal lacks a blob.

use std::sync::Arc;

use super::datum;
use super::frame::{damaged, too_new};
use super::record::{Id, Item, Record, StoredOperation, StoredRecipe, StoredState};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::lang::{is_name, is_word};
use crate::named::Named;
use crate::session::declaration::Call;
use crate::session::declaration::Registry;
use crate::session::function::Function;
use crate::session::provenance::{Invocation, Operation, Recipe};
use crate::session::state::State;
use crate::session::value::Value;

/// Far beyond what the language builds, and within what can be printed and dropped.
const MOST_DEPTH: u32 = 200;
const MOST_PARTS: u64 = 1 << 32;

/// How a journal makes up for what it does not hold.
pub(super) trait Recovery {
    fn blob(&mut self, number: u64) -> Option<Value>;
    /// A source, such as a loaded file, by running its command again.
    fn source(&mut self, operation: &Operation, inputs: &[Arc<Recipe>]) -> Option<Value>;
    fn value(&mut self, recipe: &Arc<Recipe>) -> Option<Value>;
}

#[derive(Clone)]
enum Built {
    Value(Value),
    Recipe(Arc<Recipe>),
    /// Not needed, or not to be had.
    Absent,
}

struct Decoder<'a> {
    registry: &'static Registry,
    recovery: Option<&'a mut dyn Recovery>,
    built: Vec<Built>,
}

/// The state, and the names whose values could not be recovered.
pub(super) fn decode(
    records: Vec<(Record, Vec<f64>)>,
    state: StoredState,
    registry: &'static Registry,
    recovery: Option<&mut dyn Recovery>,
    cx: &Context,
) -> Result<(State, Vec<String>)> {
    let needed = survey(&records, &state).map_err(damaged)?;
    let mut decoder = Decoder { registry, recovery: recovery.map(|recovery| recovery as _), built: Vec::new() };
    let blame = |error: Error| if error.kind() == ErrorKind::Invalid { damaged(error) } else { error };
    for ((record, numbers), needed) in records.into_iter().zip(needed) {
        cx.check()?;
        let built = match needed.then(|| decoder.build(record, numbers)) {
            // In a damaged journal, a record may lack one that it refers to.
            Some(Err(error)) if error.kind() == ErrorKind::Invalid && decoder.recovery.is_some() => None,
            built => built.transpose().map_err(blame)?.flatten(),
        };
        decoder.built.push(built.unwrap_or(Built::Absent));
    }
    let StoredState { bindings, last, draws, functions, .. } = state;
    let mut state = State { last: last.and_then(|last| decoder.item(last)), draws, ..State::default() };
    for text in functions {
        state.define(Function::parse(text).ok_or_else(|| too_new("syntax in a function"))?);
    }
    let mut lost = Vec::new();
    for (name, item) in bindings {
        match decoder.item(item) {
            _ if !is_name(&name) => return Err(damaged(format_args!("`{name}` is no name"))),
            Some(value) => state.bind(&name, value),
            None => lost.push(name),
        }
    }
    if decoder.recovery.is_none() && !lost.is_empty() {
        return Err(damaged("a value is missing"));
    }
    Ok((state, lost))
}

/// Which records the state needs. Each may refer only to earlier ones, within the limits.
fn survey(records: &[(Record, Vec<f64>)], state: &StoredState) -> Result<Vec<bool>> {
    let references: Vec<Vec<Id>> =
        records.iter().map(|(record, _)| record.references()).chain([state.references()]).collect();
    let mut extents: Vec<(u32, u64)> = Vec::new();
    for (id, earlier) in references.iter().enumerate() {
        if earlier.iter().any(|&other| other >= id) {
            bail!("a record refers to a later one");
        }
        let depth = earlier.iter().map(|&other| extents[other].0).max().unwrap_or(0);
        // Recipes are walked without recursion, and each only once.
        let is_recipe = matches!(records.get(id), Some((Record::Recipe(_), _)));
        let extent = if is_recipe {
            (depth, 0)
        } else {
            (depth + 1, earlier.iter().fold(1, |parts: u64, &other| parts.saturating_add(extents[other].1)))
        };
        if extent.0 > MOST_DEPTH || extent.1 > MOST_PARTS {
            bail!("its values are nested beyond any use");
        }
        extents.push(extent);
    }
    let mut needed = vec![false; references.len()];
    needed[records.len()] = true;
    for (id, earlier) in references.iter().enumerate().rev() {
        if needed[id] {
            earlier.iter().for_each(|&other| needed[other] = true);
        }
    }
    Ok(needed)
}

impl Decoder<'_> {
    fn item(&self, item: Item) -> Option<Value> {
        Some(match item {
            Item::Nothing => Value::NOTHING,
            Item::Bool(truth) => truth.into(),
            Item::Number(number) => number.into(),
            Item::Text(text) => text.into(),
            Item::Record => Value::record(),
            Item::At(id) => match &self.built[id] {
                Built::Value(value) => value.clone(),
                _ => return None,
            },
        })
    }

    fn recipe_at(&self, id: Id) -> Option<Arc<Recipe>> {
        if let Built::Recipe(recipe) = &self.built[id] { Some(recipe.clone()) } else { None }
    }

    /// `None` where a part is absent.
    fn build(&mut self, record: Record, numbers: Vec<f64>) -> Result<Option<Built>> {
        let value = match record {
            Record::State(_) => None,
            Record::Datum(stored) => Some(datum::restore(stored, numbers)?),
            Record::Blob { number } => self.recovery.as_mut().and_then(|recovery| recovery.blob(number)),
            Record::List { items } => {
                items.into_iter().map(|item| self.item(item)).collect::<Option<Vec<_>>>().map(Value::list)
            }
            Record::RowsOf { sheet, names, rows } => {
                self.item(sheet).map(|sheet| datum::restore_rows_of(&sheet, names, rows)).transpose()?
            }
            Record::Figure(figure) => super::figure::restore(figure, |part| self.item(part)).map(Value::from),
            Record::Value { data, fields, recipe } => self.annotated(data, fields, recipe),
            Record::Recipe(stored) => return Ok(self.recipe(stored)?.map(Built::Recipe)),
        };
        Ok(value.map(Built::Value))
    }

    fn annotated(&mut self, data: Item, fields: Vec<(String, Item)>, recipe: Option<Id>) -> Option<Value> {
        let whole = self.item(data).and_then(|data| {
            fields.into_iter().try_fold(data, |value, (name, field)| Some(value.with(&name, self.item(field)?)))
        });
        let Some(id) = recipe else { return whole };
        match (whole, self.recipe_at(id)) {
            (Some(whole), Some(recipe)) => Some(recipe.attach_to(whole)),
            (None, Some(recipe)) => self.recovery.as_mut()?.value(&recipe),
            (whole, None) => whole.filter(|_| self.recovery.is_some()),
        }
    }

    fn recipe(
        &mut self,
        StoredRecipe { operation, inputs, kind, name, source }: StoredRecipe,
    ) -> Result<Option<Arc<Recipe>>> {
        let operation = self.operation(operation, inputs.len())?;
        if matches!(operation, Operation::Literal) && source.is_none()
            || name.as_ref().is_some_and(|name| !is_name(name))
        {
            bail!("a recipe is malformed");
        }
        let Some(inputs) = inputs.into_iter().map(|id| self.recipe_at(id)).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        // Without its source a recipe still serves `script`, and the values made from it are still good.
        let source =
            source.and_then(|source| self.item(source).or_else(|| self.recovery.as_mut()?.source(&operation, &inputs)));
        let recipe = Recipe::new(operation, inputs, named(&kind)?, source);
        name.into_iter().for_each(|name| _ = recipe.name.set(name));
        Ok(Some(recipe))
    }

    fn invocation(
        &self,
        command: &str,
        params: &[String],
        defaults: Vec<(String, Item)>,
        version: String,
    ) -> Result<Invocation> {
        // `script` writes it into a comment.
        if !version.chars().all(|character| character.is_ascii_alphanumeric() || ".+-".contains(character)) {
            bail!("a recipe's version is malformed");
        }
        let command = self.registry.get(command).ok_or_else(|| too_new(format_args!("the command `{command}`")))?;
        let param = |name: &String| {
            let lacking = || too_new(format_args!("`{name}` of {}", command.name));
            command.find_param(name).map(|param| param.name).ok_or_else(lacking)
        };
        let default = |(name, item): (String, Item)| {
            let name = Call::FINDINGS.into_iter().find(|&finding| finding == name).map_or_else(|| param(&name), Ok)?;
            Ok((name, self.item(item).ok_or_else(|| Error::invalid("a recipe's default is missing"))?))
        };
        Ok(Invocation {
            command,
            params: params.iter().map(param).collect::<Result<_>>()?,
            defaults: defaults.into_iter().map(default).collect::<Result<_>>()?,
            version: version.into(),
        })
    }

    fn operation(&self, stored: StoredOperation, inputs: usize) -> Result<Operation> {
        Ok(match stored {
            StoredOperation::Literal => Operation::Literal,
            StoredOperation::Call { command, params, defaults, version } if params.len() == inputs => {
                Operation::Call(self.invocation(&command, &params, defaults, version)?.into())
            }
            StoredOperation::List => Operation::List,
            StoredOperation::Record { names } if names.len() == inputs => Operation::Record(names.into()),
            StoredOperation::SteppedRange if inputs == 3 => Operation::SteppedRange,
            StoredOperation::Template => Operation::Template,
            StoredOperation::Field { name } if inputs == 1 && is_word(&name) => Operation::Field(name),
            StoredOperation::Index if inputs > 1 => Operation::Index,
            StoredOperation::Unary { operator } if inputs == 1 => Operation::Unary(named(&operator)?),
            StoredOperation::Binary { operator } if inputs == 2 => Operation::Binary(named(&operator)?),
            _ => bail!("a recipe has the wrong inputs"),
        })
    }
}

fn named<T: Named>(word: &str) -> Result<T> {
    T::from_name(word).ok_or_else(|| too_new(format_args!("`{word}`")))
}
