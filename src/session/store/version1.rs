//! Reading version 1, which physh 0.1.0 wrote.
//!
//! Its records are in the postcard encoding, which has a variant as its position and a struct as its
//! fields in order. So nothing in these types may be reordered or changed.

use serde::Deserialize;
use serde_bytes::ByteBuf;

use super::record::{self as current, Id};

/// The only release that wrote this format.
const WRITER: &str = "0.1.0";

pub(super) fn decode(bytes: &[u8]) -> Result<current::Record, postcard::Error> {
    postcard::from_bytes::<Record>(bytes).map(Into::into)
}

#[derive(Deserialize)]
enum Record {
    State(StoredState),
    Datum(Datum),
    Blob(u64),
    List(Vec<Item>),
    Figure(StoredFigure),
    Value { data: Item, fields: Vec<(String, Item)>, recipe: Option<Id> },
    Recipe(StoredRecipe),
}

#[derive(Deserialize)]
struct StoredState {
    bindings: Vec<(String, Item)>,
    last: Option<Item>,
    draws: u64,
    resume: Option<ResumeState>,
}

#[derive(Deserialize)]
struct ResumeState {
    seed: u64,
    folder: ByteBuf,
    loaded: Vec<ByteBuf>,
    typed: Vec<String>,
}

#[derive(Deserialize)]
enum Item {
    Nothing,
    Bool(bool),
    Number(f64),
    Text(String),
    Record,
    At(Id),
}

#[derive(Deserialize)]
enum Datum {
    Text(String),
    Alignment(StoredRows),
    Sequences(StoredRows),
    Distances(Vec<String>),
    Table { names: Vec<String>, columns: Vec<String> },
    Tree { rooted: bool, preorder: Vec<StoredNode> },
    Graph { names: Vec<String>, earlier: Vec<Vec<usize>> },
    Clustering { names: Vec<String>, labels: Vec<usize> },
    Verdict { holds: bool, taxa: Vec<String>, sites: Vec<usize>, reason: String },
    Trace { command: String, omitted: usize, steps: Vec<StoredStep> },
}

#[derive(Deserialize)]
struct StoredRows {
    names: Vec<String>,
    alphabet: String,
    states: Vec<u8>,
    stand_ins: Vec<u32>,
    rows: Vec<ByteBuf>,
}

#[derive(Deserialize)]
struct StoredNode {
    parent: usize,
    name: Option<String>,
    length: Option<f64>,
    supports: Vec<f64>,
    annotations: Vec<(String, String)>,
}

#[derive(Deserialize)]
struct StoredStep {
    text: String,
    numbers: Vec<(String, f64)>,
}

#[derive(Deserialize)]
enum StoredFigure {
    Tree { tree: Item, lengths: bool, width: Option<usize> },
    Heatmap { cells: Item, order: Option<Item> },
}

#[derive(Deserialize)]
struct StoredRecipe {
    operation: StoredOperation,
    inputs: Vec<Id>,
    kind: String,
    name: Option<String>,
    source: Option<Item>,
}

#[derive(Deserialize)]
enum StoredOperation {
    Literal,
    Call { command: String, params: Vec<String> },
    List,
    Template,
    Field(String),
    Index,
    Unary(String),
    Binary(String),
}

fn each<T: Into<U>, U>(items: Vec<T>) -> Vec<U> {
    items.into_iter().map(Into::into).collect()
}

fn by_name(items: Vec<(String, Item)>) -> Vec<(String, current::Item)> {
    items.into_iter().map(|(name, item)| (name, item.into())).collect()
}

impl From<Record> for current::Record {
    fn from(record: Record) -> Self {
        match record {
            Record::State(state) => Self::State(state.into()),
            Record::Datum(datum) => Self::Datum(datum.into()),
            Record::Blob(number) => Self::Blob { number },
            Record::List(items) => Self::List { items: each(items) },
            Record::Figure(figure) => Self::Figure(figure.into()),
            Record::Value { data, fields, recipe } => {
                Self::Value { data: data.into(), fields: by_name(fields), recipe }
            }
            Record::Recipe(StoredRecipe { operation, inputs, kind, name, source }) => {
                let source = source.map(Into::into);
                Self::Recipe(current::StoredRecipe { operation: operation.into(), inputs, kind, name, source })
            }
        }
    }
}

impl From<StoredState> for current::StoredState {
    fn from(StoredState { bindings, last, draws, resume }: StoredState) -> Self {
        let resume = resume.map(|ResumeState { seed, folder, loaded, typed }| current::ResumeState {
            seed,
            folder,
            loaded,
            typed,
        });
        Self { bindings: by_name(bindings), last: last.map(Into::into), draws, resume, ..Self::default() }
    }
}

impl From<Item> for current::Item {
    fn from(item: Item) -> Self {
        match item {
            Item::Nothing => Self::Nothing,
            Item::Bool(truth) => Self::Bool(truth),
            Item::Number(number) => Self::Number(number),
            Item::Text(text) => Self::Text(text),
            Item::Record => Self::Record,
            Item::At(id) => Self::At(id),
        }
    }
}

impl From<Datum> for current::Datum {
    fn from(datum: Datum) -> Self {
        match datum {
            Datum::Text(text) => Self::Text { text },
            Datum::Alignment(rows) => Self::Alignment(rows.into()),
            Datum::Sequences(rows) => Self::Sequences(rows.into()),
            Datum::Distances(names) => Self::Distances { names },
            Datum::Table { names, columns } => Self::Table { names, columns },
            Datum::Tree { rooted, preorder } => Self::Tree { rooted, preorder: each(preorder) },
            Datum::Graph { names, earlier } => Self::Graph { names, earlier },
            Datum::Clustering { names, labels } => Self::Clustering { names, labels },
            Datum::Verdict { holds, taxa, sites, reason } => Self::Verdict { holds, taxa, sites, reason },
            Datum::Trace { command, omitted, steps } => Self::Trace { command, omitted, steps: each(steps) },
        }
    }
}

impl From<StoredRows> for current::StoredRows {
    fn from(StoredRows { names, alphabet, states, stand_ins, rows }: StoredRows) -> Self {
        Self { names, alphabet, states, stand_ins, rows }
    }
}

impl From<StoredNode> for current::StoredNode {
    fn from(StoredNode { parent, name, length, supports, annotations }: StoredNode) -> Self {
        Self { parent, name, length, supports, annotations }
    }
}

impl From<StoredStep> for current::StoredStep {
    fn from(StoredStep { text, numbers }: StoredStep) -> Self {
        Self { text, numbers }
    }
}

impl From<StoredFigure> for current::StoredFigure {
    fn from(figure: StoredFigure) -> Self {
        match figure {
            StoredFigure::Tree { tree, lengths, width } => Self::plain_tree(tree.into(), lengths, width),
            StoredFigure::Heatmap { cells, order } => Self::plain_heatmap(cells.into(), order.map(Into::into)),
        }
    }
}

impl From<StoredOperation> for current::StoredOperation {
    fn from(operation: StoredOperation) -> Self {
        match operation {
            StoredOperation::Literal => Self::Literal,
            // It recorded no defaults. Those of a release never change, so the declarations still have them.
            StoredOperation::Call { command, params } => {
                Self::Call { command, params, defaults: Vec::new(), version: WRITER.to_owned() }
            }
            StoredOperation::List => Self::List,
            StoredOperation::Template => Self::Template,
            StoredOperation::Field(name) => Self::Field { name },
            StoredOperation::Index => Self::Index,
            StoredOperation::Unary(operator) => Self::Unary { operator },
            StoredOperation::Binary(operator) => Self::Binary { operator },
        }
    }
}
