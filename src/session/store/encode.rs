//! Values and recipes to records, each shared object once.

use std::io::Write;
use std::sync::Arc;

use super::blobs::BlobStore;
use super::datum;
use super::frame::FrameWriter;
use super::record::{Id, Item, Record, ResumeState, StoredOperation, StoredRecipe, StoredState};
use crate::context::Context;
use crate::error::Result;
use crate::named::Named;
use crate::session::provenance::{Operation, Recipe};
use crate::session::state::State;
use crate::session::value::{Data, Identity, IdentityMap, Value};

/// Longer strings get a record of their own, so that a journal does not repeat them.
const LONGEST_INLINE_TEXT: usize = 100;

pub(super) struct Encoder<W> {
    pub(super) frames: FrameWriter<W>,
    /// Where large data goes, if not into the file itself.
    pub(super) blobs: Option<BlobStore>,
    /// Whether to leave out the variables that recipes were bound to.
    pub(super) is_anonymous: bool,
    written: IdentityMap<Id>,
    next: Id,
}

impl<W: Write> Encoder<W> {
    pub(super) fn start(out: W) -> Result<Self> {
        Ok(Self {
            frames: FrameWriter::start(out)?,
            blobs: None,
            is_anonymous: false,
            written: IdentityMap::new(),
            next: 0,
        })
    }

    /// Writes what is new in `state`, and then the state itself.
    pub(super) fn state(&mut self, state: &State, resume: Option<ResumeState>, cx: &Context) -> Result<()> {
        self.written.take_dead();
        let bindings = self.named_items(&state.bindings, cx)?;
        let last = state.last.as_ref().map(|last| self.item(last, cx)).transpose()?;
        let functions = state.functions.values().map(|function| function.text().to_owned()).collect();
        self.put(None, &Record::State(StoredState { bindings, last, draws: state.draws, functions, resume }), &[], cx)?;
        self.frames.flush()
    }

    fn put(&mut self, identity: Option<Identity>, record: &Record, numbers: &[f64], cx: &Context) -> Result<Id> {
        cx.check()?;
        self.frames.write(record, numbers, cx)?;
        identity.into_iter().for_each(|identity| self.written.insert(identity, self.next));
        self.next += 1;
        Ok(self.next - 1)
    }

    fn item(&mut self, value: &Value, cx: &Context) -> Result<Item> {
        let Some(identity) = value.identity() else { return self.bare(value.data(), cx) };
        if let Some(id) = self.written.get(&identity) {
            return Ok(Item::At(id));
        }
        let recipe = value.recipe().map(|recipe| self.recipe(&recipe, cx)).transpose()?;
        let fields = self.named_items(value.attached(), cx)?;
        let record = Record::Value { data: self.bare(value.data(), cx)?, fields, recipe };
        self.put(Some(identity), &record, &[], cx).map(Item::At)
    }

    fn bare(&mut self, data: &Data, cx: &Context) -> Result<Item> {
        let identity = match data {
            Data::Nothing => return Ok(Item::Nothing),
            Data::Record => return Ok(Item::Record),
            Data::Bool(truth) => return Ok(Item::Bool(*truth)),
            Data::Number(number) => return Ok(Item::Number(*number)),
            Data::Text(text) if text.len() <= LONGEST_INLINE_TEXT => return Ok(Item::Text(text.to_string())),
            _ => Identity::of_data(data),
        };
        if let Some(id) = identity.as_ref().and_then(|identity| self.written.get(identity)) {
            return Ok(Item::At(id));
        }
        let (record, numbers) = match data {
            Data::List(items) => {
                (Record::List { items: items.iter().map(|item| self.item(item, cx)).collect::<Result<_>>()? }, &[][..])
            }
            Data::Metadata(metadata) if metadata.as_rows_of().is_some() => {
                let sheet = self.bare(&Data::Metadata(metadata.holder().clone()), cx)?;
                let rows = metadata.as_rows_of().map(|(_, rows)| rows.to_vec()).unwrap_or_default();
                (Record::RowsOf { sheet, names: datum::names(metadata.taxa()), rows }, &[][..])
            }
            Data::Figure(figure) => {
                (Record::Figure(super::figure::store(figure, |part| self.item(part, cx))?), &[][..])
            }
            _ => match self.blobs.as_mut().and_then(|blobs| blobs.take(data)) {
                Some(number) => (Record::Blob { number }, &[][..]),
                None => datum::store(data)
                    .map(|(datum, numbers)| (Record::Datum(datum), numbers))
                    .expect("all other data is a datum"),
            },
        };
        self.put(identity, &record, numbers, cx).map(Item::At)
    }

    fn operation(&mut self, operation: &Operation, cx: &Context) -> Result<StoredOperation> {
        Ok(match operation {
            Operation::Literal => StoredOperation::Literal,
            Operation::Call(call) => StoredOperation::Call {
                command: call.command.name.to_owned(),
                params: call.params.iter().map(|&param| param.to_owned()).collect(),
                defaults: self.named_items(call.defaults.iter().map(|(name, value)| (name, value)), cx)?,
                version: call.version.to_string(),
            },
            Operation::List => StoredOperation::List,
            Operation::Record(names) => StoredOperation::Record { names: names.to_vec() },
            Operation::SteppedRange => StoredOperation::SteppedRange,
            Operation::Template => StoredOperation::Template,
            Operation::Field(name) => StoredOperation::Field { name: name.clone() },
            Operation::Index => StoredOperation::Index,
            Operation::Unary(operator) => StoredOperation::Unary { operator: operator.name().to_owned() },
            Operation::Binary(operator) => StoredOperation::Binary { operator: operator.name().to_owned() },
        })
    }

    fn named_items<'v>(
        &mut self,
        values: impl IntoIterator<Item = (impl ToString, &'v Value)>,
        cx: &Context,
    ) -> Result<Vec<(String, Item)>> {
        values.into_iter().map(|(name, value)| Ok((name.to_string(), self.item(value, cx)?))).collect()
    }

    fn id_of(&self, recipe: &Arc<Recipe>) -> Option<Id> {
        self.written.get(&Identity::of(recipe))
    }

    fn recipe(&mut self, goal: &Arc<Recipe>, cx: &Context) -> Result<Id> {
        for recipe in goal.ancestry(|recipe, _| self.id_of(recipe).is_none()) {
            if self.id_of(&recipe).is_none() {
                let stored = StoredRecipe {
                    operation: self.operation(&recipe.operation, cx)?,
                    inputs: recipe.inputs.iter().filter_map(|input| self.id_of(input)).collect(),
                    kind: recipe.kind.name().to_owned(),
                    name: recipe.name.get().filter(|_| !self.is_anonymous).cloned(),
                    source: recipe.source.as_ref().map(|source| self.item(source, cx)).transpose()?,
                };
                self.put(Some(Identity::of(&recipe)), &Record::Recipe(stored), &[], cx)?;
            }
        }
        Ok(self.id_of(goal).expect("a recipe ends its own ancestry"))
    }
}
