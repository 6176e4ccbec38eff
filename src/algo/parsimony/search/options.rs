//! What a search is asked for, and what it gives.

use crate::algo::budget::{Ending, SearchEnd};
use crate::algo::parsimony::{Indices, Scoring};
use crate::data::Tree;
use crate::named::named_enum;

named_enum! {
    /// How to look for the most parsimonious tree.
    #[derive(Default)]
    pub enum Strategy {
        /// Branch and bound where that is quick, and otherwise annealing and fusing of several trees.
        #[default]
        Auto = "auto",
        /// Scores every tree.
        Exhaustive = "exhaustive",
        /// Adds the taxa in every way that can still lead to a best tree.
        BranchAndBound = "bnb",
        /// Climbs by nearest-neighbor interchanges.
        Nni = "nni",
        /// Climbs by pruning and regrafting subtrees.
        Spr = "spr",
        /// Climbs by tree bisection and reconnection.
        Tbr = "tbr",
        /// Simulated annealing with SPR moves.
        Anneal = "anneal",
        /// Climbs in turn under perturbed and true weights.
        Ratchet = "ratchet",
        /// Follows a minimum spanning tree of the taxa.
        SpanningTree = "mst",
    }
}

/// The settings of [`search`](super::search).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchOptions {
    /// How to search.
    pub strategy: Strategy,
    /// How changes are counted. Asymmetric costs make the trees rooted.
    pub scoring: Scoring,
    /// The tree to begin with, in place of one from stepwise addition. Polytomies are resolved at random.
    pub start: Option<Tree>,
    /// Ends the search after this long.
    pub seconds: Option<f64>,
    /// Ends the search after this many rounds.
    pub rounds: Option<usize>,
    /// Ends the search once a tree scores this or less.
    pub target: Option<f64>,
    /// The rounds without a gain after which the ratchet and the default search end.
    pub patience: Option<usize>,
    /// The most trees to keep; 100 by default.
    pub max_trees: usize,
}

impl SearchOptions {
    pub(super) fn ratchet_patience(&self, leaves: usize) -> usize {
        self.patience.unwrap_or((2 * leaves).clamp(20, 100))
    }
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            strategy: Strategy::default(),
            scoring: Scoring::default(),
            start: None,
            seconds: None,
            rounds: None,
            target: None,
            patience: None,
            max_trees: 100,
        }
    }
}

/// The best trees that a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// At least one; binary, distinct and equally good, with the weighted cost of the changes as lengths.
    pub trees: Vec<Tree>,
    /// Their score.
    pub score: f64,
    /// The weighted cost of the first one's changes, which is the score unless the weights are implied.
    pub(crate) steps: f64,
    /// Whether it is proved that no tree scores less.
    pub optimal: bool,
    /// Whether there were more such trees than could be kept.
    pub capped: bool,
    /// How well the sites fit the first tree.
    pub indices: Indices,
    /// The spanning tree's weight, for that strategy.
    pub bound: Option<f64>,
    /// The complete trees that were scored, for the exact strategies.
    pub examined: Option<u64>,
    /// The rounds done. Given as the limit, they lead to the same trees again.
    pub rounds: usize,
    /// Why the search ended.
    pub ending: Ending,
    pub(crate) end: SearchEnd,
    /// The rounds without a gain that the ratchet allowed itself.
    pub(crate) patience: Option<usize>,
}
