//! The partial trees of an exact search, and what its trace says of them.

use std::sync::Arc;

use super::journal::{drawing, leaf_name, side_text};
use super::matrix::Matrix;
use super::run::{Elite, Referee, score_text};
use super::topology::{Branch, Node, Topology};
use crate::algo::parsimony::reconstruct::{Changes, Placed};
use crate::algo::trees::braced;
use crate::context::{Context, Step};
use crate::kernels::parsimony::Kernel;

/// A tree on the first taxa of the order, as the place of the last on the tree of the others.
#[derive(Debug)]
pub(super) struct Partial {
    pub(super) parent: Option<Arc<Partial>>,
    pub(super) taxa: usize,
    pub(super) place: Branch,
    pub(super) score: u64,
    /// No complete tree that grows from it scores less.
    pub(super) least: u64,
    /// The share of all complete trees that grow from it.
    pub(super) share: f64,
}

impl Partial {
    /// This tree and the ones it grew from, down to that of four taxa.
    pub(super) fn lineage(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |partial| partial.parent.as_ref()).take_while(|partial| partial.taxa > 3)
    }

    fn topology(self: &Arc<Self>, order: &[Node]) -> Topology {
        let mut topology = Topology::star(order.len(), [order[0], order[1], order[2]]);
        for step in self.lineage().collect::<Vec<_>>().into_iter().rev() {
            topology.insert(order[step.taxa - 1], step.place);
        }
        topology
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Extended,
    Cut,
    Complete,
}

pub(super) struct Teller<'a, K> {
    pub(super) referee: &'a Referee<'a>,
    pub(super) matrix: &'a Matrix<K>,
    pub(super) order: &'a [Node],
    pub(super) elite: &'a Elite,
}

impl<K: Kernel> Teller<'_, K> {
    #[inline]
    pub(super) fn tell(&self, partial: &Arc<Partial>, fate: Fate) {
        self.tell_lazily(|| partial.clone(), fate);
    }

    #[inline]
    pub(super) fn tell_lazily(&self, partial: impl FnOnce() -> Arc<Partial>, fate: Fate) {
        self.referee.cx.record(|| self.step(partial(), fate));
    }

    /// The score of a partial tree on all sites, as one would count it by hand; the search itself leaves
    /// out what is the same for every complete tree.
    fn plain_score(&self, topology: &Topology) -> Option<f64> {
        let (characters, cx) = (self.referee.characters, Context::new(0));
        let tree = topology.to_tree(characters.alignment.taxa()).0;
        Some(Placed::among(&tree, characters, &cx).ok()?.history(Changes::Early, false, &cx).ok()?.score)
    }

    #[cold]
    fn step(&self, partial: Arc<Partial>, fate: Fate) -> Step {
        /// Past this many cells, counting each partial tree again would slow a trace too much.
        const MOST_RECOUNTED: usize = 20_000;
        let (characters, topology) = (self.referee.characters, partial.topology(self.order));
        let (taxa, leaf) = (characters.alignment.taxa().clone(), self.order[partial.taxa - 1]);
        let node = topology.first(leaf);
        let tree = if partial.taxa == 3 {
            format!("The one tree of {}", braced(self.order[..3].iter().map(|&leaf| leaf_name(&taxa, leaf))))
        } else {
            let size = |&top: &Node| topology.preorder(top, node).count();
            let beside = partial.place.into_iter().min_by_key(size).unwrap_or(leaf);
            format!("With {} beside {}, the tree", leaf_name(&taxa, leaf), side_text(&topology, beside, node, &taxa))
        };
        let (least, best) = (self.matrix.score(partial.least), self.elite.score);
        let recounts = characters.taxa() * characters.sites() <= MOST_RECOUNTED;
        let score = if recounts { self.plain_score(&topology) } else { (fate == Fate::Complete).then_some(least) };
        let (least_text, best_text) = (score_text(least), score_text(best));
        let scores = match score {
            Some(score) if fate == Fate::Complete => format!("is complete and scores {}", score_text(score)),
            Some(score) if score_text(score) == least_text || score > least => format!("scores {}", score_text(score)),
            Some(score) => {
                format!("scores {}, and the taxa to come make that at least {least_text}", score_text(score))
            }
            None => format!("will score at least {least_text}"),
        };
        let judged = if fate == Fate::Complete { score.unwrap_or(least) } else { least };
        let verdict = match fate {
            Fate::Extended => format!("{} is tried on each branch", leaf_name(&taxa, self.order[partial.taxa])),
            Fate::Cut if self.elite.admits(least) => format!("cut, since enough trees with {best_text} are known"),
            Fate::Cut => format!("cut, since that is above the bound of {best_text}"),
            Fate::Complete if self.elite.is_beaten_by(judged) => "the best so far".to_owned(),
            Fate::Complete if self.elite.admits(judged) => "as good as the best so far".to_owned(),
            Fate::Complete => format!("worse than {best_text}"),
        };
        let step = Step::new(format!("{tree} {scores}: {verdict}.")).number("taxa", partial.taxa as f64);
        let step = score.into_iter().fold(step, |step, score| step.number("score", score));
        let order = self.order.to_vec();
        step.number("least", least).number("bound", best).number("cut", f64::from(fate == Fate::Cut)).showing(
            move || {
                let title = if fate == Fate::Complete { "Complete tree" } else { "Partial tree" };
                vec![drawing(title, &partial.topology(&order), (partial.taxa > 3).then_some([node, leaf]), &taxa)]
            },
        )
    }
}
