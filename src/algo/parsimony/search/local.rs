//! The searches that change one tree move by move: climbing, annealing and the ratchet.

use rand::Rng;

use super::climate::Climate;
use super::journal::Journal;
use super::matrix::Weighted;
use super::moves::Watcher;
use super::run::{Run, score_text};
use super::scored::{Reach, Scored};
use super::{Strategy, Stream};
use crate::context::Step;
use crate::error::Result;
use crate::kernels::parsimony::Kernel;
use crate::words::{counted, significant};

impl<K: Kernel> Scored<'_, K> {
    /// Climbs by the SPR and TBR moves that stay within the climate's reach.
    pub(super) fn polish(&mut self, climate: Climate, watcher: &impl Watcher) -> Result<()> {
        self.climb(climate.wide(), watcher)?;
        while self.reconnect_pass(Some(climate.slack()), watcher)? {
            self.climb(climate.wide(), watcher)?;
        }
        Ok(())
    }
}

/// Climbs until no move of the kind gains. A round is one pass; the near moves are tried first.
pub(super) fn climb<K: Kernel>(
    tree: &mut Scored<K>,
    kind: Strategy,
    run: &mut Run,
    journal: &Journal<K>,
) -> Option<()> {
    #[derive(Clone, Copy)]
    enum Pass {
        Regraft(Reach),
        Reconnect,
    }
    let near = Pass::Regraft(Climate::new(tree.matrix, tree.score).wide());
    let (name, passes) = match kind {
        Strategy::Nni => ("NNI", vec![Pass::Regraft(Reach::Adjacent)]),
        Strategy::Spr => ("SPR", vec![near, Pass::Regraft(Reach::Everywhere)]),
        _ => ("TBR", vec![near, Pass::Regraft(Reach::Everywhere), Pass::Reconnect]),
    };
    let mut fruitless = 0;
    while let Some(&pass) = passes.get(fruitless) {
        run.progress.set(run.rounds as u64, (run.rounds + passes.len() - fruitless) as u64);
        let gained = run.round(|referee, elite| {
            let gained = match pass {
                Pass::Regraft(reach) => tree.regraft_pass(reach, journal)?,
                Pass::Reconnect => tree.reconnect_pass(None, journal)?,
            };
            referee.offer(elite, tree.matrix, &tree.topology, tree.score)?;
            Ok(gained)
        })?;
        fruitless = if gained { 0 } else { fruitless + 1 };
    }
    let score = tree.matrix.score(tree.score);
    journal.mark(&tree.topology, score, || {
        Step::new(format!("No {name} move lowers the score of {}: the tree is a local optimum.", score_text(score)))
    });
    Some(())
}

/// Simulated annealing. A round is some passes at one temperature.
pub(super) fn anneal<K: Kernel>(tree: &mut Scored<K>, run: &mut Run, journal: &Journal<K>) -> Option<()> {
    const TEMPERATURES: usize = 20;
    let (matrix, climate) = (tree.matrix, Climate::new(tree.matrix, tree.score));
    let passes = matrix.leaves.div_ceil(4).min(32);
    let mut random = Stream::Moves.random(run.referee.cx, 0);
    for stage in 0..TEMPERATURES {
        run.progress.set(stage as u64, TEMPERATURES as u64);
        let temperature = climate.temperature(stage as f64 / (TEMPERATURES - 1) as f64);
        run.round(|referee, elite| {
            journal.mark(&tree.topology, matrix.score(tree.score), || {
                let shown = matrix.in_users_units(temperature);
                let text = significant(shown, 3);
                Step::new(format!(
                    "At temperature {text}, a place that costs d more is drawn exp(-d/{text}) times as often."
                ))
                .number("temperature", shown)
            });
            for pass in 0..passes {
                tree.heated_pass(temperature, climate.reach_of_pass(stage * passes + pass), &mut random, journal)?;
                referee.offer(elite, matrix, &tree.topology, tree.score)?;
            }
            Ok(())
        })?;
    }
    tree.load(run.elite.trees().last()?);
    journal.mark(&tree.topology, matrix.score(tree.score), || {
        Step::new("The cooling ends, and the best tree seen is climbed.")
    });
    climb(tree, Strategy::Tbr, run, journal)
}

/// Nixon's ratchet. A round doubles the weights of some sites, climbs, restores them and climbs again.
pub(super) fn ratchet<K: Weighted>(tree: &mut Scored<K>, run: &mut Run, journal: &Journal<K>) -> Option<()> {
    const DOUBLED: f64 = 0.25;
    let (matrix, climate) = (tree.matrix, Climate::new(tree.matrix, tree.score));
    let patience = run.options.patience.unwrap_or((2 * matrix.leaves).clamp(20, 100));
    let mut random = Stream::Moves.random(run.referee.cx, 0);
    run.round(|referee, elite| {
        tree.polish(climate, journal)?;
        referee.offer(elite, matrix, &tree.topology, tree.score)
    })?;
    let mut fruitless = 0;
    while fruitless < patience && !run.is_at_floor(matrix) {
        run.progress.set(run.rounds as u64, (run.rounds + patience - fruitless) as u64);
        let (before, iteration) = (run.elite.score, run.rounds);
        run.round(|referee, elite| {
            let weights: Vec<u32> =
                matrix.sites.weights.iter().map(|weight| weight << u32::from(random.random_bool(DOUBLED))).collect();
            journal.mark(&tree.topology, matrix.score(tree.score), || {
                let doubled = weights.iter().zip(&matrix.sites.weights).filter(|(new, old)| new != old).count();
                let all = counted(weights.len(), "site pattern", "site patterns");
                Step::new(format!(
                    "Iteration {iteration} doubles the weights of {doubled} of the {all} that matter, and climbs."
                ))
            });
            let perturbed = matrix.reweighted(&weights);
            let mut detour = Scored::new(&perturbed, tree.topology.clone());
            detour.polish(climate, &journal.perturbed())?;
            tree.load(&detour.topology);
            let score = matrix.score(tree.score);
            journal.mark(&tree.topology, score, || {
                Step::new(format!("With the true weights the tree scores {}, and is climbed again.", score_text(score)))
            });
            tree.polish(climate, journal)?;
            referee.offer(elite, matrix, &tree.topology, tree.score)
        })?;
        fruitless = if run.elite.score < before { 0 } else { fruitless + 1 };
    }
    Some(())
}
