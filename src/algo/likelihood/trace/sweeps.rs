//! Each sweep over the branches, and in a small tree each branch of the first.

use std::sync::Arc;

use super::{model_step, node_name, shown};
use crate::algo::likelihood::branch::{Optimizer, change_chance};
use crate::algo::likelihood::dense::{DenseEngine, Visit};
use crate::algo::likelihood::engine::Engine as _;
use crate::algo::likelihood::subset::Subset;
use crate::algo::likelihood::topology::{HalfEdge, node_of};
use crate::algo::substitution::Model;
use crate::algo::tracing::ScoreCurve;
use crate::context::{Cell, Context, Grid, Part, Sketch, Step};
use crate::data::{NodeId, Tree};
use crate::words::{counted, rounded};

/// The most taxa for which single branches get steps of their own.
const SMALL: usize = 12;

pub(in crate::algo::likelihood) struct Sweeps {
    tree: Arc<Tree>,
    half_edges: Vec<HalfEdge>,
    /// The node of the tree for each node of the engine that has one.
    nodes: Vec<NodeId>,
    optimizer: Optimizer,
    curve: ScoreCurve,
    done: usize,
    loglik: f64,
}

impl Sweeps {
    pub(in crate::algo::likelihood) fn new(
        tree: &Tree,
        half_edges: &[HalfEdge],
        optimizer: Optimizer,
        models: &[Model],
        loglik: f64,
        engine: &DenseEngine,
        cx: &Context,
    ) -> Self {
        let mut nodes = vec![Tree::ROOT; engine.tree().nodes()];
        half_edges.iter().enumerate().for_each(|(node, &half_edge)| nodes[node_of(half_edge)] = node);
        let tree = Arc::new(tree.clone());
        let half_edges = half_edges.to_vec();
        let sweeps =
            Self { tree, half_edges, nodes, optimizer, curve: ScoreCurve::of("ln L", [loglik]), done: 0, loglik };
        let picture = sweeps.picture(engine, None);
        let under = if let [model] = models { model.matrix.to_string() } else { format!("{} models", models.len()) };
        let text = format!("With these first lengths under {under}, ln L is {}.", shown(loglik));
        cx.record(|| Step::new(text).number("loglik", loglik).showing(move || vec![picture()]));
        sweeps
    }

    /// The tree with the engine's lengths now.
    fn picture(&self, engine: &DenseEngine, mark: Option<NodeId>) -> impl Fn() -> Part + Send + Sync + use<> {
        let lengths: Vec<f64> = self.half_edges.iter().map(|&half_edge| engine.tree().length(half_edge)).collect();
        picture(self.tree.clone(), lengths, mark)
    }

    pub(in crate::algo::likelihood) fn record_sweep(&mut self, engine: &mut DenseEngine, loglik: f64, cx: &Context) {
        let visits = engine.visits.take().unwrap_or_default();
        self.done += 1;
        if self.done == 1 && self.tree.taxa().len() <= SMALL {
            let symmetric = engine.landscape.symmetric_states;
            let mut lengths = vec![0.0; self.half_edges.len()];
            visits.iter().for_each(|visit| lengths[self.nodes[node_of(visit.half_edge)]] = visit.iterates[0].length);
            for visit in &visits {
                lengths[self.nodes[node_of(visit.half_edge)]] = visit.length;
                cx.record(|| self.branch_step(visit, lengths.clone(), symmetric));
            }
        }
        let gain = (loglik - self.loglik).max(0.0);
        let branches = counted(visits.len(), "branch", "branches");
        let text = format!("Sweep {} over {branches} gains {gain:.4}: ln L is {}.", self.done, shown(loglik));
        let rows: Arc<[(NodeId, [f64; 3])]> = visits
            .iter()
            .map(|visit| (self.nodes[node_of(visit.half_edge)], [visit.iterates[0].length, visit.length, visit.loglik]))
            .collect();
        let tree = self.tree.clone();
        let picture = self.picture(engine, None);
        let curve = self.curve.clone();
        let position = curve.push(loglik);
        let step = Step::new(text).number("sweep", self.done as f64).number("loglik", loglik).number("gain", gain);
        cx.record(|| {
            step.showing(move || {
                let names = rows.iter().map(|&(node, _)| node_name(&tree, node)).collect();
                let rows = rows.clone();
                let columns = ["before", "after", "ln L"].map(String::from).to_vec();
                let cell = move |row: usize, column: usize| match column {
                    2 => Cell::Text(shown(rows[row].1[column])),
                    _ => Cell::Number(rows[row].1[column]),
                };
                vec![Part::Table(Grid::new("The branch above", names, columns, cell)), picture(), curve.up_to(position)]
            })
        });
        self.loglik = loglik;
    }

    /// `symmetric` has the number of states, where a length stands for one chance of a change.
    fn branch_step(&self, visit: &Visit, lengths: Vec<f64>, symmetric: Option<usize>) -> Step {
        let node = self.nodes[node_of(visit.half_edge)];
        let before = visit.iterates[0].length;
        let method = if self.optimizer == Optimizer::Em { "EM" } else { "Newton-Raphson" };
        let text = format!(
            "{method} takes the branch above {} from {} to {}: ln L is {}.",
            node_name(&self.tree, node),
            rounded(before),
            rounded(visit.length),
            shown(visit.loglik)
        );
        let iterates = Arc::new(visit.iterates.clone());
        let picture = picture(self.tree.clone(), lengths, Some(node));
        let step =
            Step::new(text).number("before", before).number("length", visit.length).number("loglik", visit.loglik);
        step.showing(move || {
            let mut columns = ["t", "ln L", "d/dt", "d2/dt2"].map(String::from).to_vec();
            columns.extend(symmetric.map(|_| "p".to_owned()));
            let rows = (0..iterates.len()).map(|step| step.to_string()).collect();
            let iterates = iterates.clone();
            let cell = move |row: usize, column: usize| {
                let at = iterates[row];
                let change = symmetric.map_or(0.0, |states| change_chance(at.length, states));
                match [at.length, at.loglik, at.slope, at.bend, change][column] {
                    // The last steps change only the later decimals.
                    loglik if column == 1 => Cell::Text(format!("{loglik:.5}")),
                    number => Cell::Number(number),
                }
            };
            let title = if symmetric.is_some() { "Iterations (p: the chance of a change)" } else { "Iterations" };
            vec![Part::Table(Grid::new(title, rows, columns, cell)), picture()]
        })
    }

    pub(in crate::algo::likelihood) fn record_models(
        &mut self,
        subsets: &[Subset],
        models: &[Model],
        loglik: f64,
        cx: &Context,
    ) {
        cx.record(|| model_step(subsets, models, loglik));
        self.loglik = loglik;
    }
}

fn picture(tree: Arc<Tree>, lengths: Vec<f64>, mark: Option<NodeId>) -> impl Fn() -> Part + Send + Sync {
    move || {
        let mut tree = Tree::clone(&tree);
        tree.nodes().skip(1).for_each(|node| tree.set_length(node, Some(lengths[node])));
        Part::Trees {
            title: "The tree".into(),
            trees: vec![Sketch { marks: Vec::from_iter(mark), ..Sketch::new(tree) }],
        }
    }
}
