//! What the trace of an exact search says of each partial tree.

use std::sync::Arc;

use super::partial_tree::PartialTree;
use crate::algo::parsimony::observed::{Changes, ObservedTree};
use crate::algo::parsimony::search::best_trees::{BestTrees, score_text};
use crate::algo::parsimony::search::matrix::CharacterMatrix;
use crate::algo::parsimony::search::state::SearchContext;
use crate::algo::parsimony::search::topology::{Node, Topology};
use crate::algo::parsimony::search::trace::{drawing, leaf_name, side_text};
use crate::algo::tracing::{ScoreCurve, set_name};
use crate::context::{Context, Step};
use crate::kernels::parsimony::Kernel;

/// What the search does with a partial tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Decision {
    Extended,
    Cut,
    Complete,
}

/// The scores of the partial and the complete trees in the order visited, and the bound at each.
#[derive(Clone)]
pub(super) struct Curves {
    scores: ScoreCurve,
    bounds: ScoreCurve,
}

impl Curves {
    pub(super) fn new() -> Self {
        Self { scores: ScoreCurve::new("Score of each tree visited"), bounds: ScoreCurve::new("Bound") }
    }
}

pub(super) struct BoundTracer<'a, K> {
    pub(super) curves: &'a Curves,
    pub(super) context: &'a SearchContext<'a>,
    pub(super) matrix: &'a CharacterMatrix<K>,
    pub(super) order: &'a [Node],
    pub(super) best_trees: &'a BestTrees,
}

impl<K: Kernel> BoundTracer<'_, K> {
    #[inline]
    pub(super) fn record(&self, partial: &Arc<PartialTree>, decision: Decision) {
        self.record_lazily(|| partial.clone(), decision);
    }

    #[inline]
    pub(super) fn record_lazily(&self, partial: impl FnOnce() -> Arc<PartialTree>, decision: Decision) {
        self.context.cx.record(|| self.step(partial(), decision));
    }

    /// The score of a partial tree on all sites, as one would count it by hand; the search itself leaves
    /// out what is the same for every complete tree.
    fn plain_score(&self, topology: &Topology) -> Option<f64> {
        let characters = self.context.characters;
        let cx = Context::new(0);
        let tree = topology.to_tree(characters.alignment.taxa()).0;
        Some(ObservedTree::among(&tree, characters, &cx).ok()?.history(Changes::Early, false, &cx).ok()?.score)
    }

    #[cold]
    fn step(&self, partial: Arc<PartialTree>, decision: Decision) -> Step {
        /// Past this many cells, counting each partial tree again would slow a trace too much.
        const MOST_RECOUNTED: usize = 20_000;
        let characters = self.context.characters;
        let topology = partial.topology(self.order);
        let taxa = characters.alignment.taxa().clone();
        let leaf = self.order[partial.taxa - 1];
        let node = topology.first(leaf);
        let tree = if partial.taxa == 3 {
            format!("The one tree of {}", set_name(self.order[..3].iter().map(|&leaf| leaf_name(&taxa, leaf))))
        } else {
            let size = |&top: &Node| topology.preorder(top, node).count();
            let beside = partial.place.into_iter().min_by_key(size).unwrap_or(leaf);
            format!("With {} beside {}, the tree", leaf_name(&taxa, leaf), side_text(&topology, beside, node, &taxa))
        };
        let least = self.matrix.score(partial.least);
        let best = self.best_trees.score;
        let recounts = characters.taxa() * characters.sites() <= MOST_RECOUNTED;
        let score =
            if recounts { self.plain_score(&topology) } else { (decision == Decision::Complete).then_some(least) };
        let (least_text, best_text) = (score_text(least), score_text(best));
        let scores = match score {
            Some(score) if decision == Decision::Complete => format!("is complete and scores {}", score_text(score)),
            Some(score) if score_text(score) == least_text || score > least => format!("scores {}", score_text(score)),
            Some(score) => {
                format!("scores {}, and the taxa to come make that at least {least_text}", score_text(score))
            }
            None => format!("will score at least {least_text}"),
        };
        let judged = if decision == Decision::Complete { score.unwrap_or(least) } else { least };
        let verdict = match decision {
            Decision::Extended => format!("{} is tried on each branch", leaf_name(&taxa, self.order[partial.taxa])),
            Decision::Cut if self.best_trees.admits(least) => {
                format!("cut, since enough trees with {best_text} are known")
            }
            Decision::Cut => format!("cut, since that is above the bound of {best_text}"),
            Decision::Complete if self.best_trees.is_beaten_by(judged) => "the best so far".to_owned(),
            Decision::Complete if self.best_trees.admits(judged) => "as good as the best so far".to_owned(),
            Decision::Complete => format!("worse than {best_text}"),
        };
        let step = Step::new(format!("{tree} {scores}: {verdict}.")).number("taxa", partial.taxa as f64);
        let step = score.into_iter().fold(step, |step, score| step.number("score", score));
        let order = self.order.to_vec();
        let curves = self.curves.clone();
        let position = curves.scores.push(score.unwrap_or(least));
        curves.bounds.push(if decision == Decision::Complete { best.min(judged) } else { best });
        step.number("least", least).number("bound", best).number("cut", f64::from(decision == Decision::Cut)).showing(
            move || {
                let title = if decision == Decision::Complete { "Complete tree" } else { "Partial tree" };
                let mut parts =
                    vec![drawing(title, &partial.topology(&order), (partial.taxa > 3).then_some([node, leaf]), &taxa)];
                parts.extend((position > 0).then(|| curves.scores.up_to(position)));
                parts.extend(
                    (curves.bounds.score(position) < curves.bounds.score(0)).then(|| curves.bounds.up_to(position)),
                );
                parts
            },
        )
    }
}
