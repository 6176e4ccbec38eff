//! The records of a session file, in version 2.
//!
//! Each is a MessagePack value with its variants and fields by name, so the names here are the format and
//! must stay. A variant may be added anywhere. A field may be added if it has `#[serde(default)]` and is
//! skipped at its default: then every older file opens, and so does, in an older physh, every file that
//! does not use it. One that does is refused there, since leaving the field out could change results.

pub(super) mod alignment;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use crate::session::value::figure::TreeStyle;
use alignment::StoredAlignment;

/// The position of an earlier record in the file, counted from 0.
pub(super) type Id = usize;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Record {
    /// The bindings. The last of these in a file counts.
    State(StoredState),
    Datum(Datum),
    /// A datum that is kept in a file of its own, beside a journal.
    Blob {
        number: u64,
    },
    List {
        items: Vec<Item>,
    },
    Figure(StoredFigure),
    /// Metadata that shares the cells of other metadata.
    RowsOf {
        sheet: Item,
        names: Vec<String>,
        rows: Vec<Option<u32>>,
    },
    /// Bare data with fields and a recipe.
    Value {
        data: Item,
        fields: Vec<(String, Item)>,
        recipe: Option<Id>,
    },
    Recipe(StoredRecipe),
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredState {
    pub(super) bindings: Vec<(String, Item)>,
    pub(super) last: Option<Item>,
    pub(super) draws: u64,
    /// The text of each function's definition.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) functions: Vec<String>,
    /// Only in a journal.
    pub(super) resume: Option<ResumeState>,
}

/// What `--resume` brings back besides the bindings.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ResumeState {
    pub(super) seed: u64,
    pub(super) folder: ByteBuf,
    pub(super) loaded: Vec<ByteBuf>,
    /// The statements since the state before.
    pub(super) typed: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Item {
    Nothing,
    Bool(bool),
    Number(f64),
    Text(String),
    Record,
    At(Id),
}

/// Data that holds no other value.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Datum {
    Text {
        text: String,
    },
    Alignment(StoredRows),
    /// One that is held as differences, or knows more of its sites than their cells.
    FullAlignment(Box<StoredAlignment>),
    Sequences(StoredRows),
    /// The frame's numbers are the lower triangle.
    Distances {
        names: Vec<String>,
    },
    /// The frame's numbers are the cells, NaN where missing.
    Table {
        names: Vec<String>,
        columns: Vec<String>,
    },
    Metadata {
        key: String,
        names: Vec<String>,
        columns: Vec<(String, Vec<Item>)>,
    },
    /// A cell is 0 where missing, an allele's number, or from 2^31 on a place in `alleles`.
    Profiles {
        names: Vec<String>,
        loci: Vec<String>,
        cells: Vec<u32>,
        alleles: Vec<String>,
    },
    Tree {
        rooted: bool,
        preorder: Vec<StoredNode>,
    },
    /// For each vertex, its neighbours before it.
    Graph {
        names: Vec<String>,
        earlier: Vec<Vec<usize>>,
    },
    Clustering {
        names: Vec<String>,
        labels: Vec<usize>,
    },
    Verdict {
        holds: bool,
        taxa: Vec<String>,
        sites: Vec<usize>,
        reason: String,
    },
    Trace {
        command: String,
        omitted: usize,
        steps: Vec<StoredStep>,
    },
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredRows {
    pub(super) names: Vec<String>,
    pub(super) alphabet: String,
    pub(super) states: Vec<u8>,
    /// The sets of states behind the cells from 128 up.
    pub(super) stand_ins: Vec<u32>,
    pub(super) rows: Vec<ByteBuf>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredNode {
    /// 0 for the root itself.
    pub(super) parent: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) length: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) supports: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) annotations: Vec<(String, String)>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredStep {
    pub(super) text: String,
    pub(super) numbers: Vec<(String, f64)>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum StoredFigure {
    Tree {
        tree: Item,
        lengths: bool,
        width: Option<usize>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        beside: Option<Item>,
        #[serde(default, skip_serializing_if = "is_plain")]
        style: TreeStyle,
    },
    Heatmap {
        cells: Item,
        order: Option<Item>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        columns: Option<Item>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        strips: Vec<String>,
    },
    Tanglegram {
        left: Item,
        right: Item,
        lengths: bool,
        color: Option<String>,
    },
    Plot {
        x: Item,
        y: Option<Item>,
        titles: [Option<String>; 2],
        color: Option<String>,
    },
}

fn is_plain(style: &TreeStyle) -> bool {
    *style == TreeStyle::default()
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredRecipe {
    pub(super) operation: StoredOperation,
    pub(super) inputs: Vec<Id>,
    pub(super) kind: String,
    pub(super) name: Option<String>,
    pub(super) source: Option<Item>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum StoredOperation {
    Literal,
    Call { command: String, params: Vec<String>, defaults: Vec<(String, Item)>, version: String },
    List,
    Record { names: Vec<String> },
    SteppedRange,
    Template,
    Field { name: String },
    Index,
    Unary { operator: String },
    Binary { operator: String },
}

impl StoredFigure {
    pub(super) fn plain_tree(tree: Item, lengths: bool, width: Option<usize>) -> Self {
        Self::Tree { tree, lengths, width, beside: None, style: TreeStyle::default() }
    }

    pub(super) fn plain_heatmap(cells: Item, order: Option<Item>) -> Self {
        Self::Heatmap { cells, order, columns: None, strips: Vec::new() }
    }

    fn items(&self) -> Vec<&Item> {
        match self {
            Self::Tree { tree, beside, .. } => [tree].into_iter().chain(beside).collect(),
            Self::Heatmap { cells, order, columns, .. } => [cells].into_iter().chain(order).chain(columns).collect(),
            Self::Tanglegram { left, right, .. } => vec![left, right],
            Self::Plot { x, y, .. } => [x].into_iter().chain(y).collect(),
        }
    }
}

impl Item {
    fn id(&self) -> Option<Id> {
        if let Self::At(id) = self { Some(*id) } else { None }
    }
}

impl StoredState {
    pub(super) fn references(&self) -> Vec<Id> {
        self.bindings.iter().map(|(_, item)| item).chain(&self.last).filter_map(Item::id).collect()
    }
}

impl Record {
    /// The records that this one refers to.
    pub(super) fn references(&self) -> Vec<Id> {
        let (items, recipes): (Vec<&Item>, &[Id]) = match self {
            Self::State(state) => return state.references(),
            Self::Datum(_) | Self::Blob { .. } => (Vec::new(), &[]),
            Self::List { items } => (items.iter().collect(), &[]),
            Self::RowsOf { sheet, .. } => (vec![sheet], &[]),
            Self::Figure(figure) => (figure.items(), &[]),
            Self::Value { data, fields, recipe } => {
                (fields.iter().map(|(_, item)| item).chain([data]).collect(), recipe.as_slice())
            }
            Self::Recipe(recipe) => {
                let defaults = match &recipe.operation {
                    StoredOperation::Call { defaults, .. } => &defaults[..],
                    _ => &[],
                };
                (defaults.iter().map(|(_, item)| item).chain(&recipe.source).collect(), &recipe.inputs)
            }
        };
        items.into_iter().filter_map(Item::id).chain(recipes.iter().copied()).collect()
    }
}
