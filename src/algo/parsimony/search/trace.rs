//! The trace of a search: each move, with the tree and the score curve derived from a log of moves.

use std::sync::{Arc, Mutex};

use indexmap::IndexMap;

use super::best_trees::score_text;
use super::matrix::CharacterMatrix;
use super::moves::{Move, MoveObserver};
use super::scored::Scored;
use super::state::SearchContext;
use super::topology::{Node, Topology};
use crate::algo::tracing::{MOST_LEAVES_WITH_ALL_MOVES, ScoreCurve, subtree_name};
use crate::context::{Part, Sketch, Step, locked};
use crate::data::Taxa;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// The name of a leaf, which may be the one that stands for the root.
pub(super) fn leaf_name(taxa: &Taxa, leaf: Node) -> &str {
    if leaf < taxa.len() { taxa.name(leaf) } else { "the root" }
}

/// The leaves on the side of `top` away from `from`, for a sentence.
pub(super) fn side_text(topology: &Topology, top: Node, from: Node, taxa: &Taxa) -> String {
    let mut leaves: Vec<Node> =
        topology.preorder(top, from).map(|(node, _)| node).filter(|&node| topology.is_leaf(node)).collect();
    leaves.sort_unstable();
    subtree_name(leaves.iter().map(|&leaf| leaf_name(taxa, leaf)))
}

/// A drawing in which the branch between two nodes is marked.
pub(super) fn drawing(title: &str, topology: &Topology, marked: Option<[Node; 2]>, taxa: &Taxa) -> Part {
    let (tree, origins) = topology.to_tree(taxa);
    let is_marked = |&node: &usize| {
        let ends = tree.parent(node).map(|parent| [origins[node], origins[parent]]);
        marked.is_some_and(|[a, b]| ends == Some([a, b]) || ends == Some([b, a]))
    };
    let marks = tree.nodes().filter(is_marked).collect();
    Part::Trees { title: title.to_owned(), trees: vec![Sketch { marks, ..Sketch::new(tree) }] }
}

#[derive(Default)]
struct MoveLog {
    /// Trees to replay from, each with the number of moves made before it.
    trees: Vec<(usize, Arc<Topology>)>,
    moves: Vec<Move>,
}

/// Records the moves of a search on one tree.
pub(super) struct MoveTracer<'a, K> {
    context: SearchContext<'a>,
    /// The matrix that the search is scored by, unless the weights are perturbed.
    matrix: Option<&'a CharacterMatrix<K>>,
    log: Arc<Mutex<MoveLog>>,
    curve: ScoreCurve,
    pub(super) lists_neighbors: bool,
}

impl<'a, K: Kernel> MoveTracer<'a, K> {
    pub(super) fn new(context: SearchContext<'a>, matrix: &'a CharacterMatrix<K>) -> Self {
        Self {
            context,
            matrix: Some(matrix),
            log: Arc::default(),
            curve: ScoreCurve::new("Score"),
            lists_neighbors: false,
        }
    }

    /// The same tracer, for moves whose scores are not the real ones.
    pub(super) fn perturbed(&self) -> Self {
        Self {
            context: self.context,
            matrix: None,
            log: self.log.clone(),
            curve: self.curve.clone(),
            lists_neighbors: false,
        }
    }

    /// Records a step that shows a tree, from which the moves go on, and adds its score to the curve.
    pub(super) fn mark(&self, topology: &Topology, score: f64, step: impl FnOnce() -> Step) {
        self.context.cx.record(|| {
            let mut log = locked(&self.log);
            let moves = log.moves.len();
            log.trees.push((moves, Arc::new(topology.clone())));
            if self.last_score() != Some(score) {
                self.curve.push(score);
            }
            step().number("score", score).showing(self.parts(&log, None))
        });
    }

    /// Records each tree that is one NNI away, with its score.
    fn record_neighbors(&self, topology: &Topology) {
        let Some(matrix) = self.matrix.filter(|_| self.context.cx.is_recording()) else { return };
        let taxa = self.context.characters.alignment.taxa();
        let mut tree = Scored::new(matrix, topology.clone());
        let own = matrix.score(tree.score);
        let mut neighbors = IndexMap::new();
        for (step, score) in tree.interchanges() {
            let mut neighbor = topology.clone();
            step.apply(&mut neighbor);
            neighbors.entry(neighbor.fingerprint()).or_insert((step, matrix.score(score)));
        }
        let topology = Arc::new(topology.clone());
        let count = neighbors.len();
        for ((step, score), number) in neighbors.into_values().zip(1_usize..) {
            let (topology, taxa) = (topology.clone(), taxa.clone());
            let neighbor = move || {
                let mut neighbor = Topology::clone(&topology);
                step.apply(&mut neighbor);
                neighbor
            };
            self.context.cx.record(|| {
                let [moved, beside] =
                    [step.clipped, step.to[1]].map(|top| side_text(&neighbor(), top, step.node, &taxa));
                let text = format!(
                    "Neighbor {number} of {count} has {moved} beside {beside}, and scores {} against {}.",
                    score_text(score),
                    score_text(own)
                );
                Step::new(text)
                    .number("neighbor", number as f64)
                    .number("tried", score)
                    .showing(move || vec![drawing("The neighbor", &neighbor(), Some([step.node, step.clipped]), &taxa)])
            });
        }
    }

    /// In an NNI search, records the neighbors of a tree that it has come to: all of them if it is small, and else
    /// those of the last.
    pub(super) fn arrive(&self, topology: &Topology, is_last: bool) {
        let is_small = topology.leaves() <= MOST_LEAVES_WITH_ALL_MOVES;
        if self.lists_neighbors && is_small != is_last {
            self.record_neighbors(topology);
        }
    }

    fn last_score(&self) -> Option<f64> {
        self.curve.latest().map(|position| self.curve.score(position))
    }

    /// What a step shows, as things stand in the log.
    fn parts(&self, log: &MoveLog, marked: Option<[Node; 2]>) -> impl Fn() -> Vec<Part> + Send + Sync + use<K> {
        let shared = self.log.clone();
        let taxa = self.context.characters.alignment.taxa().clone();
        let (trees, moves) = (log.trees.len(), log.moves.len());
        let curve = self.curve.clone();
        // One score makes no curve.
        let latest = curve.latest().filter(|&position| position > 0);
        move || {
            let log = locked(&shared);
            let (made, start) = &log.trees[trees - 1];
            let mut topology = Topology::clone(start);
            log.moves[*made..moves].iter().for_each(|step| step.apply(&mut topology));
            let curve = latest.map(|position| curve.up_to(position));
            std::iter::once(drawing("Tree", &topology, marked, &taxa)).chain(curve).collect()
        }
    }
}

impl<K: Kernel> MoveObserver for MoveTracer<'_, K> {
    #[inline]
    fn check(&self) -> Result<()> {
        self.context.check()
    }

    #[inline]
    fn moved(&self, step: Move, topology: &Topology, score: u64) {
        self.context.cx.record(|| {
            let taxa = self.context.characters.alignment.taxa();
            let moved = side_text(topology, step.clipped, step.node, taxa);
            let beside = side_text(topology, step.to[1], step.node, taxa);
            let what = match step.by {
                Some([_, far]) => {
                    let handle = side_text(topology, far, step.clipped, taxa);
                    format!("TBR cuts off {moved} and joins its branch to {handle} with the branch to {beside}")
                }
                None if step.is_adjacent => format!("NNI moves {moved} across one branch, beside {beside}"),
                None => format!("SPR moves {moved} beside {beside}"),
            };
            let mut log = locked(&self.log);
            log.moves.push(step);
            let sentence = match self.matrix.map(|matrix| matrix.score(score)) {
                None => Step::new(format!("{what}, which gains under the changed weights.")),
                Some(score) => {
                    let before = self.last_score().unwrap_or(score);
                    self.curve.push(score);
                    let (from, to) = (score_text(before), score_text(score));
                    let effect = match score.total_cmp(&before) {
                        _ if from == to => format!("stays {to}"),
                        std::cmp::Ordering::Less => format!("falls from {from} to {to}"),
                        _ => format!("rises from {from} to {to}"),
                    };
                    Step::new(format!("{what}: the score {effect}."))
                        .number("score", score)
                        .number("change", score - before)
                }
            };
            sentence.showing(self.parts(&log, Some([step.node, step.clipped])))
        });
        self.arrive(topology, false);
    }
}
