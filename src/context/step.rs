//! The steps of a trace, built from a few general parts.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::data::{NodeId, Tree};

/// The steps that a method took.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    /// The command that took them.
    pub(crate) command: String,
    pub(crate) steps: Vec<Step>,
    /// How many more there were, past [`Self::MOST_STEPS`].
    pub(crate) omitted: usize,
    /// Only for a trace that was stored: the same trace made again, whose steps have parts.
    pub(crate) rerun: Option<OnceLock<Arc<Trace>>>,
}

impl Trace {
    pub(crate) const MOST_STEPS: usize = 100_000;

    pub(crate) fn lacks_parts(&self) -> bool {
        self.rerun.as_ref().is_some_and(|rerun| rerun.get().is_none())
    }

    pub(crate) fn take_parts_from(&self, rerun: Arc<Self>) {
        _ = self.rerun.as_ref().map(|slot| slot.set(rerun));
    }

    /// What is shown beside a step. Another version may have taken another step there, whose parts would mislead.
    pub(crate) fn parts(&self, position: usize) -> Vec<Part> {
        let step = &self.steps[position];
        let Some(rerun) = &self.rerun else { return step.parts() };
        let twin = rerun.get().and_then(|rerun| rerun.steps.get(position));
        twin.filter(|twin| twin.agrees_with(step)).map(Step::parts).unwrap_or_default()
    }
}

/// One sentence, the numbers behind it, and a way to derive what is shown beside it.
#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) text: String,
    pub(crate) numbers: Vec<(String, f64)>,
    parts: Option<Arc<dyn Fn() -> Vec<Part> + Send + Sync>>,
}

impl Step {
    pub(crate) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), numbers: Vec::new(), parts: None }
    }

    /// Adds a number, which becomes a field of the step.
    #[must_use]
    pub(crate) fn number(mut self, name: &str, value: f64) -> Self {
        self.numbers.push((name.to_owned(), value));
        self
    }

    /// `parts` runs each time the step is viewed, so it should hold what is small or shared.
    #[must_use]
    pub(crate) fn showing(mut self, parts: impl Fn() -> Vec<Part> + Send + Sync + 'static) -> Self {
        self.parts = Some(Arc::new(parts));
        self
    }

    /// Whether both say the same, or have the same numbers but for rounding.
    fn agrees_with(&self, other: &Self) -> bool {
        let has = |(name, value): &(String, f64)| {
            self.numbers.iter().any(|own| own.0 == *name && (own.1 - value).abs() <= 1e-6 * value.abs())
        };
        self.text == other.text || !other.numbers.is_empty() && other.numbers.iter().all(has)
    }

    /// Derives the parts, which for a large input can take as long as copying it.
    pub(crate) fn parts(&self) -> Vec<Part> {
        self.parts.as_ref().map_or_else(Vec::new, |parts| parts())
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Step").field(&self.text).field(&self.numbers).finish()
    }
}

/// Something shown beside a step's sentence.
#[derive(Clone)]
pub(crate) enum Part {
    /// Lines of text, such as arithmetic with the real numbers put in.
    Text {
        title: String,
        lines: Vec<String>,
    },
    Table(Grid),
    /// One tree or a forest.
    Trees {
        title: String,
        trees: Vec<Sketch>,
    },
    /// A score after each step up to this one.
    Curve {
        title: String,
        scores: Vec<f64>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Number(f64),
    Text(String),
}

/// A table whose cells are computed when they are drawn.
#[derive(Clone)]
pub(crate) struct Grid {
    pub(crate) title: String,
    pub(crate) rows: Vec<String>,
    pub(crate) columns: Vec<String>,
    /// The (row, column) of each cell that the step is about.
    pub(crate) marks: Vec<(usize, usize)>,
    cell: Arc<dyn Fn(usize, usize) -> Cell + Send + Sync>,
}

impl Grid {
    pub(crate) fn new(
        title: impl Into<String>,
        rows: Vec<String>,
        columns: Vec<String>,
        cell: impl Fn(usize, usize) -> Cell + Send + Sync + 'static,
    ) -> Self {
        Self { title: title.into(), rows, columns, marks: Vec::new(), cell: Arc::new(cell) }
    }

    #[must_use]
    pub(crate) fn marking(mut self, marks: impl IntoIterator<Item = (usize, usize)>) -> Self {
        self.marks.extend(marks);
        self
    }

    pub(crate) fn cell(&self, row: usize, column: usize) -> Cell {
        (self.cell)(row, column)
    }
}

/// A tree with text at some of its nodes.
#[derive(Clone, Debug)]
pub(crate) struct Sketch {
    pub(crate) tree: Arc<Tree>,
    pub(crate) labels: Vec<(NodeId, String)>,
    /// The nodes that the step is about.
    pub(crate) marks: Vec<NodeId>,
}

impl Sketch {
    pub(crate) fn new(tree: impl Into<Arc<Tree>>) -> Self {
        Self { tree: tree.into(), labels: Vec::new(), marks: Vec::new() }
    }
}
