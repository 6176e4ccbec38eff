//! The trace of a search. Tasks keep their events in logs, which are recorded in order after each round.

use std::sync::Arc;

use crate::algo::likelihood::topology::{HalfEdge, Topology, beside, node_of};
use crate::algo::likelihood::trace::shown;
use crate::algo::tracing::{ScoreCurve, subtree_name};
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::data::Taxa;
use crate::words::{counted, significant};

/// The most taxa for which each event keeps a copy of its tree, and an insertion all its scores.
const MOST_DRAWN: usize = 120;

/// The branches that a taxon could join.
#[derive(Default)]
pub(super) struct Choices {
    count: usize,
    best_name: String,
    table: Option<Grid>,
}

pub(super) struct Event {
    text: String,
    numbers: Vec<(&'static str, f64)>,
    loglik: f64,
    /// The tree afterwards, and the nodes that the event is about.
    picture: Option<(Topology, Vec<usize>)>,
    table: Option<Grid>,
    /// Whether the search only looked at this tree.
    is_rejected: bool,
}

/// Keeps nothing unless it has the taxa's names.
pub(super) struct EventLog<'a> {
    pub(super) taxa: Option<&'a Taxa>,
    pub(super) events: Vec<Event>,
}

impl EventLog<'_> {
    fn name(&self, tree: &Topology, half_edge: HalfEdge) -> String {
        let leaves = tree.preorder(half_edge).into_iter().filter(|&half_edge| tree.is_leaf(half_edge));
        let names: Vec<&str> = leaves.filter_map(|leaf| Some(self.taxa?.name(node_of(leaf)))).collect();
        subtree_name(names.into_iter())
    }

    /// A branch goes by the subtree on its smaller side.
    fn branch_name(&self, tree: &Topology, half_edge: HalfEdge) -> String {
        let smaller = [half_edge, tree.back(half_edge)].into_iter().min_by_key(|&end| tree.preorder(end).len());
        self.name(tree, smaller.unwrap_or(half_edge))
    }

    /// `text` lacks its end, which states the log-likelihood.
    pub(super) fn record(
        &mut self,
        tree: &Topology,
        about: &[HalfEdge],
        loglik: f64,
        gain: Option<f64>,
        text: impl FnOnce(&Self) -> String,
    ) {
        if self.taxa.is_none() {
            return;
        }
        let gained = gain.map(|gain| format!(" gains {}", significant(gain, 3))).unwrap_or_default();
        self.events.push(Event {
            text: format!("{}{gained}: ln L is {}.", text(self), shown(loglik)),
            numbers: Vec::from_iter(gain.map(|gain| ("gain", gain))),
            loglik,
            picture: (tree.leaves <= MOST_DRAWN)
                .then(|| (tree.clone(), about.iter().map(|&half_edge| node_of(half_edge)).collect())),
            table: None,
            is_rejected: false,
        });
    }

    /// Says which of several trees the events so far are about.
    pub(super) fn name_tree(&mut self, number: usize) {
        self.events.iter_mut().for_each(|event| event.text.insert_str(0, &format!("In tree {number}, ")));
    }

    pub(super) fn interchange(&mut self, tree: &Topology, half_edges: [HalfEdge; 2], loglik: f64, gain: f64) {
        let [a, b] = half_edges.map(|half_edge| tree.back(half_edge));
        self.record(tree, &[a, b], loglik, Some(gain), |log| {
            format!("NNI of {} and {}", log.name(tree, a), log.name(tree, b))
        });
    }

    /// `tree` is a neighbor that does no better than the present tree's `best`.
    pub(super) fn rejection(&mut self, tree: &Topology, half_edges: [HalfEdge; 2], loglik: f64, best: f64) {
        let [a, b] = half_edges.map(|half_edge| tree.back(half_edge));
        self.record(tree, &[a, b], loglik, None, |log| {
            format!(
                "The neighbor that swaps {} and {} does not beat {}",
                log.name(tree, a),
                log.name(tree, b),
                shown(best)
            )
        });
        self.events.last_mut().into_iter().for_each(|event| event.is_rejected = true);
    }

    pub(super) fn regraft(&mut self, tree: &Topology, stem: HalfEdge, loglik: f64, gain: f64) {
        let moved = tree.back(stem);
        let sibling = tree.back(beside(stem)[1]);
        self.record(tree, &[moved], loglik, Some(gain), |log| {
            format!("SPR of {} to beside {}", log.name(tree, moved), log.name(tree, sibling))
        });
    }

    pub(super) fn fusion(&mut self, tree: &Topology, branches: &[HalfEdge], loglik: f64, gain: f64) {
        let splits = counted((branches.len() - 3) / 2, "split", "splits");
        self.record(tree, branches, loglik, Some(gain), |_| format!("Taking {splits} from another tree"));
    }

    pub(super) fn choices(&self, tree: &Topology, scores: &[(HalfEdge, f64)], best: HalfEdge) -> Choices {
        if self.taxa.is_none() {
            return Choices::default();
        }
        let table = (tree.leaves <= MOST_DRAWN).then(|| {
            let names = scores.iter().map(|&(half_edge, _)| self.branch_name(tree, half_edge)).collect();
            let row = scores.iter().position(|&(half_edge, _)| half_edge == best);
            let scores = scores.to_vec();
            let cell = move |row: usize, _| Cell::Text(shown(scores[row].1));
            Grid::new("On the branch to", names, vec!["ln L".into()], cell).marking(row.map(|row| (row, 0)))
        });
        Choices { count: scores.len(), best_name: self.branch_name(tree, best), table }
    }

    pub(super) fn insertion(&mut self, tree: &Topology, leaf: usize, choices: Choices, loglik: f64) {
        let Choices { count, best_name, table } = choices;
        self.record(tree, &[3 * leaf], loglik, None, |log| {
            format!("Of {count} branches, {} fits best on that to {best_name}", log.name(tree, 3 * leaf))
        });
        if let Some(event) = self.events.last_mut() {
            event.numbers.push(("branches", count as f64));
            event.table = table;
        }
    }
}

pub(super) struct SearchTracer {
    taxa: Taxa,
    rows: Arc<[Vec<usize>]>,
    curve: ScoreCurve,
}

impl SearchTracer {
    /// `rows` has the taxa of each leaf.
    pub(super) fn new(taxa: &Taxa, rows: &[Vec<usize>]) -> Self {
        Self { taxa: taxa.clone(), rows: rows.into(), curve: ScoreCurve::new("ln L") }
    }

    pub(super) fn record(&self, events: Vec<Event>, cx: &Context) {
        for Event { text, numbers, loglik, picture, table, is_rejected } in events {
            let (taxa, rows, curve) = (self.taxa.clone(), self.rows.clone(), self.curve.clone());
            let position = if is_rejected { curve.latest() } else { Some(curve.push(loglik)) };
            let step = numbers.into_iter().fold(
                Step::new(text).number(if is_rejected { "tried" } else { "loglik" }, loglik),
                |step, (name, number)| step.number(name, number),
            );
            let parts = move || {
                let drawn = picture.as_ref().map(|(tree, about)| {
                    let (tree, places) = tree.to_tree(&taxa, &rows);
                    let marks = about.iter().map(|&node| places[node]).collect();
                    Part::Trees { title: "The tree".into(), trees: vec![Sketch { marks, ..Sketch::new(tree) }] }
                });
                table
                    .clone()
                    .map(Part::Table)
                    .into_iter()
                    .chain(drawn)
                    .chain(position.map(|position| curve.up_to(position)))
                    .collect()
            };
            cx.record(|| step.showing(parts));
        }
    }
}
