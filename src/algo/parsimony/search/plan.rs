//! The course of each strategy, from the first tree to the proof.

use super::addition::random_addition;
use super::climate::Climate;
use super::exact::{Effort, prove};
use super::journal::Journal;
use super::matrix::{Matrix, Weighted};
use super::run::{Run, score_text};
use super::scored::Scored;
use super::topology::Topology;
use super::{Strategy, Stream, local, population};
use crate::context::Step;
use crate::error::Result;

/// The default search tries for a proof at once on this many leaves, and after its rounds on this many.
const PROVED_AT_ONCE: usize = 13;
const PROVED_AT_LAST: usize = 40;

/// `bounding` is `matrix` itself, or one with lower costs if a detour can be cheaper than a direct change.
pub(super) fn follow<K: Weighted>(matrix: &Matrix<K>, bounding: &Matrix<K>, run: &mut Run) -> Result<()> {
    let journal = Journal::new(run.referee, matrix);
    let mut tree = first_tree(matrix, run, &journal)?;
    let exactly = |matrix, effort, run: &mut Run| {
        run.is_proved = prove(matrix, effort, run)?;
        Some(())
    };
    // Whatever ends a strategy early is noted in the run.
    _ = match run.options.strategy {
        Strategy::Exhaustive => exactly(matrix, Effort::Exhaustive, run),
        Strategy::BranchAndBound => {
            first_bound(&mut tree, run, &journal).and_then(|()| exactly(bounding, Effort::Bounded, run))
        }
        Strategy::Auto if matrix.leaves > PROVED_AT_LAST => first_bound(&mut tree, run, &journal),
        Strategy::Auto => first_bound(&mut tree, run, &journal).and_then(|()| {
            exactly(bounding, Effort::Brief, run)?;
            if !run.is_proved && matrix.leaves <= PROVED_AT_ONCE {
                population::evolve(&mut tree, run, &journal)?;
            }
            Some(())
        }),
        Strategy::Anneal => local::anneal(&mut tree, run, &journal),
        Strategy::Ratchet => local::ratchet(&mut tree, run, &journal),
        climb => local::climb(&mut tree, climb, run, &journal),
    };
    if let Some(best) = run.elite.trees().next().filter(|_| run.is_proved || run.concludes()) {
        journal.mark(best, run.elite.score, || run.conclusion());
    }
    Ok(())
}

/// The user's tree, or one from stepwise addition. Time does not cut this short.
fn first_tree<'a, K: Weighted>(matrix: &'a Matrix<K>, run: &mut Run, journal: &Journal<K>) -> Result<Scored<'a, K>> {
    let (cx, taxa) = (run.referee.cx, run.referee.characters.alignment.taxa());
    let mut random = Stream::Start.random(cx, 0);
    let (tree, origin) = match &run.options.start {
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
            let tries = if run.options.strategy == Strategy::Nni { 8 } else { 1 };
            run.progress.set(0, (tries * matrix.leaves) as u64);
            let mut add = || random_addition(matrix, &mut random, || run.progress.advance(1));
            let mut best = add()?;
            for _ in 1..tries {
                best = std::cmp::min_by_key(best, add()?, |tree| tree.score);
            }
            (best, "Adding the taxa in random order, each where it costs least, gives a tree that")
        }
    };
    run.referee.offer(&mut run.elite, matrix, &tree.topology, tree.score)?;
    let score = matrix.score(tree.score);
    journal.mark(&tree.topology, score, || Step::new(format!("{origin} scores {}.", score_text(score))));
    Ok(tree)
}

/// A good tree without proof: a climb for few taxa, and otherwise the default search.
fn first_bound<K: Weighted>(tree: &mut Scored<K>, run: &mut Run, journal: &Journal<K>) -> Option<()> {
    if tree.matrix.leaves > PROVED_AT_ONCE {
        return population::evolve(tree, run, journal);
    }
    run.round(|referee, elite| {
        tree.polish(Climate::new(tree.matrix, tree.score), journal)?;
        referee.offer(elite, tree.matrix, &tree.topology, tree.score)
    })
}

impl Run<'_> {
    /// Whether no site of the best tree has more changes than its states demand.
    pub(super) fn is_at_floor<K: crate::kernels::parsimony::Kernel>(&self, matrix: &Matrix<K>) -> bool {
        matrix.is_exact && !self.elite.is_beaten_by(matrix.score(matrix.floor))
    }

    /// A climb says itself where it ended.
    fn concludes(&self) -> bool {
        matches!(self.options.strategy, Strategy::Auto | Strategy::Ratchet)
    }

    fn conclusion(&self) -> Step {
        let (score, count) = (score_text(self.elite.score), self.elite.trees().len());
        let more = if self.elite.is_capped { "more than " } else { "" };
        let trees = format!("{more}{}", crate::words::counted(count, "tree", "trees"));
        Step::new(if self.is_proved {
            format!("No partial tree is left, so {score} is the least score possible, reached by {trees}.")
        } else {
            format!("The search ends with the score {score}, for which it found {trees}.")
        })
        .number("trees", count as f64)
    }
}
