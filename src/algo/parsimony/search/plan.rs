//! The course of each strategy, from the first tree to the proof.

use super::addition::random_addition;
use super::annealing::Schedule;
use super::best_trees::score_text;
use super::branch_and_bound::{Effort, prove};
use super::guide::Guide;
use super::matrix::CharacterMatrix;
use super::scored::Scored;
use super::state::SearchState;
use super::topology::Topology;
use super::trace::MoveTracer;
use super::{Strategy, Stream, local, population};
use crate::context::Step;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;

/// The default search tries for a proof at once on this many leaves, and after its rounds on this many.
const PROVED_AT_ONCE: usize = 13;
const PROVED_AT_LAST: usize = 40;

/// `bounding` is `matrix` itself, or one with lower costs if a detour can be cheaper than a direct change.
pub(super) fn follow<K: Kernel>(
    matrix: &CharacterMatrix<K>,
    bounding: &CharacterMatrix<K>,
    guide: Option<&Guide>,
    state: &mut SearchState,
) -> Result<()> {
    let mut tracer = MoveTracer::new(state.context, matrix);
    tracer.lists_neighbors = state.options.strategy == Strategy::Nni;
    let mut tree = first_tree(matrix, state, &tracer)?;
    let exactly = |matrix, effort, state: &mut SearchState| {
        state.is_proved = prove(matrix, effort, state)?;
        Ok(())
    };
    let outcome = match state.options.strategy {
        Strategy::Exhaustive => exactly(matrix, Effort::Exhaustive, state),
        Strategy::BranchAndBound => {
            first_bound(&mut tree, guide, state, &tracer).and_then(|()| exactly(bounding, Effort::Bounded, state))
        }
        Strategy::Auto if matrix.leaves > PROVED_AT_LAST => first_bound(&mut tree, guide, state, &tracer),
        Strategy::Auto => first_bound(&mut tree, guide, state, &tracer).and_then(|()| {
            exactly(bounding, Effort::Brief, state)?;
            if !state.is_proved && matrix.leaves <= PROVED_AT_ONCE {
                population::evolve(&mut tree, guide, state, &tracer)?;
            }
            Ok(())
        }),
        Strategy::Anneal => local::anneal(&mut tree, state, &tracer),
        Strategy::Ratchet => local::ratchet(&mut tree, guide, state, &tracer),
        climb => local::climb(&mut tree, climb, state, &tracer),
    };
    state.budget.catch(outcome)?;
    if let Some(best) = state.best_trees.trees().next().filter(|_| state.is_proved || state.concludes()) {
        tracer.mark(best, state.best_trees.score, || state.conclusion());
    }
    Ok(())
}

/// The user's tree, or one from stepwise addition. Time does not cut this short.
fn first_tree<'a, K: Kernel>(
    matrix: &'a CharacterMatrix<K>,
    state: &mut SearchState,
    tracer: &MoveTracer<K>,
) -> Result<Scored<'a, K>> {
    let cx = state.context.cx;
    let taxa = state.context.characters.alignment.taxa();
    let mut random = Stream::Start.random(cx, 0);
    let (tree, origin) = match &state.options.start {
        Some(start) => {
            let leaves = cx.pair_taxa((start.taxa(), "the start tree"), (taxa, "the alignment"))?;
            let topology =
                Topology::from_tree(start, matrix.leaves, &leaves, matrix.is_rooted.then_some(taxa.len()), &mut random);
            (
                Scored::new(matrix, topology),
                if start.nodes().len() + 2 < 2 * taxa.len() {
                    "The start tree, made binary,"
                } else {
                    "The start tree"
                },
            )
        }
        None => {
            // NNI mends little, so it begins with the best of a few.
            let tries = if state.options.strategy == Strategy::Nni { 8 } else { 1 };
            state.progress.set(0, (tries * matrix.leaves) as u64);
            let mut add = || random_addition(matrix, &mut random, || state.progress.advance(1));
            let mut best = add()?;
            for _ in 1..tries {
                best = std::cmp::min_by_key(best, add()?, |tree| tree.score);
            }
            (best, "Adding the taxa in random order, each where it costs least, gives a tree that")
        }
    };
    state.context.offer(&mut state.best_trees, matrix, &tree.topology, tree.score)?;
    let score = matrix.score(tree.score);
    tracer.mark(&tree.topology, score, || Step::new(format!("{origin} scores {}.", score_text(score))));
    Ok(tree)
}

/// A good tree without proof: a climb for few taxa, and otherwise the default search.
fn first_bound<K: Kernel>(
    tree: &mut Scored<K>,
    guide: Option<&Guide>,
    state: &mut SearchState,
    tracer: &MoveTracer<K>,
) -> Result<()> {
    if tree.matrix.leaves > PROVED_AT_ONCE {
        return population::evolve(tree, guide, state, tracer);
    }
    state.round(|context, best_trees| {
        tree.polish(Schedule::new(tree.matrix, tree.score), tracer)?;
        context.offer(best_trees, tree.matrix, &tree.topology, tree.score)
    })
}

impl SearchState<'_> {
    /// A climb says itself where it ended.
    fn concludes(&self) -> bool {
        matches!(self.options.strategy, Strategy::Auto | Strategy::Ratchet)
    }

    fn conclusion(&self) -> Step {
        let score = score_text(self.best_trees.score);
        let count = self.best_trees.trees().len();
        let more = if self.best_trees.is_capped { "more than " } else { "" };
        let trees = format!("{more}{}", crate::words::counted(count, "tree", "trees"));
        Step::new(if self.is_proved {
            format!("No partial tree is left, so {score} is the least score possible, reached by {trees}.")
        } else {
            format!("The search ends with the score {score}, for which it found {trees}.")
        })
        .number("trees", count as f64)
    }
}
