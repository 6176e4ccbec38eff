//! Version 1 of the records in a session file.
//!
//! postcard writes a variant as its position and a struct as its fields in order, so nothing here may
//! be reordered or changed. A new variant at the end of an enum needs a new version number.

use serde::{Deserialize, Serialize};

/// The position of an earlier record in the file, counted from 0.
pub(super) type Id = usize;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Record {
    /// The bindings. The last of these in a file counts.
    State(StoredState),
    Leaf(Leaf),
    /// A leaf that is kept in a file of its own, beside a journal.
    Apart(u64),
    List(Vec<Item>),
    Figure(StoredFigure),
    /// Bare data with fields and a recipe.
    Dressed {
        data: Item,
        fields: Vec<(String, Item)>,
        recipe: Option<Id>,
    },
    Recipe(StoredRecipe),
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct StoredState {
    pub(super) bindings: Vec<(String, Item)>,
    pub(super) last: Option<Item>,
    pub(super) draws: u64,
    /// Only in a journal.
    pub(super) sitting: Option<Sitting>,
}

/// What `--resume` brings back besides the bindings.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Sitting {
    pub(super) seed: u64,
    pub(super) folder: Vec<u8>,
    pub(super) loaded: Vec<Vec<u8>>,
    /// The statements since the state before.
    pub(super) typed: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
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
pub(super) enum Leaf {
    Text(String),
    Alignment(StoredRows),
    Sequences(StoredRows),
    /// The frame's numbers are the lower triangle.
    Distances(Vec<String>),
    /// The frame's numbers are the cells, NaN where missing.
    Table {
        names: Vec<String>,
        columns: Vec<String>,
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
pub(super) struct StoredRows {
    pub(super) names: Vec<String>,
    pub(super) alphabet: String,
    pub(super) states: Vec<u8>,
    /// The sets of states behind the cells from 128 up.
    pub(super) stand_ins: Vec<u32>,
    pub(super) rows: Vec<Vec<u8>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct StoredNode {
    /// 0 for the root itself.
    pub(super) parent: usize,
    pub(super) name: Option<String>,
    pub(super) length: Option<f64>,
    pub(super) supports: Vec<f64>,
    pub(super) annotations: Vec<(String, String)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct StoredStep {
    pub(super) text: String,
    pub(super) numbers: Vec<(String, f64)>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum StoredFigure {
    Tree { tree: Item, lengths: bool, width: Option<usize> },
    Heatmap { cells: Item, order: Option<Item> },
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct StoredRecipe {
    pub(super) operation: StoredOperation,
    pub(super) inputs: Vec<Id>,
    pub(super) kind: String,
    pub(super) name: Option<String>,
    pub(super) source: Option<Item>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum StoredOperation {
    Literal,
    Call { command: String, params: Vec<String> },
    List,
    Template,
    Field(String),
    Index,
    Unary(String),
    Binary(String),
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
            Self::Leaf(_) | Self::Apart(_) => (Vec::new(), &[]),
            Self::List(items) => (items.iter().collect(), &[]),
            Self::Figure(StoredFigure::Tree { tree, .. }) => (vec![tree], &[]),
            Self::Figure(StoredFigure::Heatmap { cells, order }) => {
                (std::iter::once(cells).chain(order).collect(), &[])
            }
            Self::Dressed { data, fields, recipe } => {
                (fields.iter().map(|(_, item)| item).chain([data]).collect(), recipe.as_slice())
            }
            Self::Recipe(recipe) => (recipe.source.iter().collect(), &recipe.inputs),
        };
        items.into_iter().filter_map(Item::id).chain(recipes.iter().copied()).collect()
    }
}
