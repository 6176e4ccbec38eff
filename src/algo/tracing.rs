//! What the traces of all families are made with: names for subtrees, marked trees and score curves.

use std::sync::{Arc, Mutex};

use crate::context::{Part, Sketch, locked};
use crate::data::{NodeId, Tree};

/// Up to this many leaves, the trace of a search also shows the moves that it tries and does not make.
pub(super) const MOST_LEAVES_WITH_ALL_MOVES: usize = 15;

/// A set of taxa in a sentence, in time that does not grow with its size: `{a, b, c, d and 7 more}`.
pub(super) fn set_name<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 4;
    let count = names.len();
    let shown = if count <= SHOWN + 2 { count } else { SHOWN };
    let rest = if shown < count { format!(" and {} more", count - shown) } else { String::new() };
    format!("{{{}{rest}}}", names.take(shown).collect::<Vec<_>>().join(", "))
}

/// A subtree in a sentence, given the names of its leaves: a leaf by its name, and any other by its set.
pub(super) fn subtree_name<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    if names.len() == 1 { names.collect() } else { set_name(names) }
}

/// The subtree below a node, in a sentence.
pub(super) fn clade_name(tree: &Tree, node: NodeId) -> String {
    subtree_name(tree.taxa_below(node).map(|taxon| tree.taxa().name(taxon)))
}

/// What a step shows of one tree with some nodes marked.
pub(super) fn marked(
    title: &'static str,
    tree: &Tree,
    marks: Vec<NodeId>,
) -> impl Fn() -> Vec<Part> + Send + Sync + use<> {
    marked_in(title, Arc::new(tree.clone()), marks)
}

/// As [`marked`], for a tree that many steps share.
pub(super) fn marked_in(
    title: &'static str,
    tree: Arc<Tree>,
    marks: Vec<NodeId>,
) -> impl Fn() -> Vec<Part> + Send + Sync + use<> {
    let sketch = Sketch { marks, ..Sketch::new(tree) };
    move || vec![Part::Trees { title: title.to_owned(), trees: vec![sketch.clone()] }]
}

/// The scores of a method so far. Its steps share them, and each draws the curve up to its own.
#[derive(Clone)]
pub(super) struct ScoreCurve {
    title: &'static str,
    scores: Arc<Mutex<Vec<f64>>>,
}

impl ScoreCurve {
    pub(super) fn new(title: &'static str) -> Self {
        Self::of(title, [])
    }

    pub(super) fn of(title: &'static str, scores: impl IntoIterator<Item = f64>) -> Self {
        Self { title, scores: Arc::new(Mutex::new(scores.into_iter().collect())) }
    }

    /// Adds a score, and gives its position.
    pub(super) fn push(&self, score: f64) -> usize {
        let mut scores = locked(&self.scores);
        scores.push(score);
        scores.len() - 1
    }

    pub(super) fn score(&self, position: usize) -> f64 {
        locked(&self.scores)[position]
    }

    /// The position of the last score.
    pub(super) fn latest(&self) -> Option<usize> {
        locked(&self.scores).len().checked_sub(1)
    }

    /// The curve up to and with the score at a position.
    pub(super) fn up_to(&self, position: usize) -> Part {
        Part::Curve { title: self.title.to_owned(), scores: locked(&self.scores)[..=position].to_vec() }
    }
}
