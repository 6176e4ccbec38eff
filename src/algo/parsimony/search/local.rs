//! The searches that change one tree move by move: climbing, annealing and the ratchet.

use rand::Rng;

use super::annealing::Schedule;
use super::best_trees::score_text;
use super::guide::Guide;
use super::matrix::CharacterMatrix;
use super::moves::MoveObserver;
use super::scored::{Reach, Scored};
use super::state::SearchState;
use super::topology::Topology;
use super::trace::MoveTracer;
use super::{Strategy, Stream};
use crate::context::{Random, Step};
use crate::error::Result;
use crate::kernels::parsimony::Kernel;
use crate::words::{counted, significant};

impl<K: Kernel> Scored<'_, K> {
    /// Climbs by the SPR and TBR moves that stay within the schedule's reach.
    pub(super) fn polish(&mut self, schedule: Schedule, observer: &impl MoveObserver) -> Result<()> {
        self.climb(schedule.wide(), observer)?;
        while self.reconnect_pass(Some(schedule.slack()), observer)? {
            self.climb(schedule.wide(), observer)?;
        }
        Ok(())
    }
}

/// Climbs until no move of the kind gains. A round is one pass; the near moves are tried first.
pub(super) fn climb<K: Kernel>(
    tree: &mut Scored<K>,
    kind: Strategy,
    state: &mut SearchState,
    tracer: &MoveTracer<K>,
) -> Result<()> {
    #[derive(Clone, Copy)]
    enum Pass {
        Regraft(Reach),
        Reconnect,
    }
    let near = Pass::Regraft(Schedule::new(tree.matrix, tree.score).wide());
    let (name, passes) = match kind {
        Strategy::Nni => ("NNI", vec![Pass::Regraft(Reach::Adjacent)]),
        Strategy::Spr => ("SPR", vec![near, Pass::Regraft(Reach::Everywhere)]),
        _ => ("TBR", vec![near, Pass::Regraft(Reach::Everywhere), Pass::Reconnect]),
    };
    tracer.arrive(&tree.topology, false);
    let mut fruitless = 0;
    if let Some((stance, count)) = state.resume("climb") {
        tree.take_stance(stance);
        fruitless = count;
    }
    while let Some(&pass) = passes.get(fruitless) {
        state.progress.set(state.budget.rounds() as u64, (state.budget.rounds() + passes.len() - fruitless) as u64);
        let gained = state.round(|context, best_trees| {
            let gained = match pass {
                Pass::Regraft(reach) => tree.regraft_pass(reach, tracer)?,
                Pass::Reconnect => tree.reconnect_pass(None, tracer)?,
            };
            context.offer(best_trees, tree.matrix, &tree.topology, tree.score)?;
            Ok(gained)
        })?;
        fruitless = if gained { 0 } else { fruitless + 1 };
        state.snapshot("climb", || (tree.stance(), fruitless));
    }
    let score = tree.matrix.score(tree.score);
    tracer.arrive(&tree.topology, true);
    tracer.mark(&tree.topology, score, || {
        Step::new(format!("No {name} move lowers the score of {}: the tree is a local optimum.", score_text(score)))
    });
    Ok(())
}

/// Simulated annealing. A round is some passes at one temperature.
pub(super) fn anneal<K: Kernel>(tree: &mut Scored<K>, state: &mut SearchState, tracer: &MoveTracer<K>) -> Result<()> {
    const TEMPERATURES: usize = 20;
    let matrix = tree.matrix;
    let schedule = Schedule::new(tree.matrix, tree.score);
    let passes = matrix.leaves.div_ceil(4).min(32);
    let mut random = Stream::Moves.random(state.context.cx, 0);
    let mut done = 0;
    if let Some((stance, drawn, count)) = state.resume("anneal") {
        tree.take_stance(stance);
        random.set_word_pos(drawn);
        done = count;
    }
    for stage in done..TEMPERATURES {
        state.progress.set(stage as u64, TEMPERATURES as u64);
        let temperature = schedule.temperature(stage as f64 / (TEMPERATURES - 1) as f64);
        state.round(|context, best_trees| {
            tracer.mark(&tree.topology, matrix.score(tree.score), || {
                let shown = matrix.in_users_units(temperature);
                let text = significant(shown, 3);
                Step::new(format!(
                    "At temperature {text}, a place that costs d more is drawn exp(-d/{text}) times as often."
                ))
                .number("temperature", shown)
            });
            for pass in 0..passes {
                tree.annealing_pass(temperature, schedule.reach_of_pass(stage * passes + pass), &mut random, tracer)?;
                context.offer(best_trees, matrix, &tree.topology, tree.score)?;
            }
            Ok(())
        })?;
        state.snapshot("anneal", || (tree.stance(), random.get_word_pos(), stage + 1));
    }
    if let Some(best) = state.best_trees.trees().last() {
        tree.load(best);
    }
    tracer.mark(&tree.topology, matrix.score(tree.score), || {
        Step::new("The cooling ends, and the best tree seen is climbed.")
    });
    climb(tree, Strategy::Tbr, state, tracer)
}

/// Nixon's ratchet. A round doubles the weights of some sites, climbs, restores them and climbs again.
pub(super) fn ratchet<K: Kernel>(
    tree: &mut Scored<K>,
    guide: Option<&Guide>,
    state: &mut SearchState,
    tracer: &MoveTracer<K>,
) -> Result<()> {
    let matrix = tree.matrix;
    let schedule = Schedule::new(tree.matrix, tree.score);
    let patience = state.options.ratchet_patience(matrix.leaves);
    let mut random = Stream::Moves.random(state.context.cx, 0);
    let mut fruitless = 0;
    if let Some((stance, drawn, count)) = state.resume("ratchet") {
        tree.take_stance(stance);
        random.set_word_pos(drawn);
        fruitless = count;
    } else {
        state.round(|context, best_trees| {
            tree.polish(schedule, tracer)?;
            context.offer(best_trees, matrix, &tree.topology, tree.score)
        })?;
    }
    while fruitless < patience && !state.is_at_floor(matrix) {
        state.progress.set(state.budget.rounds() as u64, (state.budget.rounds() + patience - fruitless) as u64);
        let before = state.best_trees.score;
        let iteration = state.budget.rounds();
        state.round(|context, best_trees| {
            let announce = |doubled: usize, all: usize| {
                tracer.mark(&tree.topology, matrix.score(tree.score), || {
                    let all = counted(all, "site pattern", "site patterns");
                    Step::new(format!(
                        "Iteration {iteration} doubles the weights of {doubled} of the {all} that matter, and climbs."
                    ))
                });
            };
            let observer = tracer.perturbed();
            let moved = match guide {
                Some(guide) => {
                    let near = guide.matrix_near(&tree.topology);
                    detour(&near, &tree.topology, guide.schedule(schedule, matrix), &mut random, announce, &observer)?
                }
                None => detour(matrix, &tree.topology, schedule, &mut random, announce, &observer)?,
            };
            tree.load(&moved);
            let score = matrix.score(tree.score);
            tracer.mark(&tree.topology, score, || {
                Step::new(format!("With the true weights the tree scores {}, and is climbed again.", score_text(score)))
            });
            tree.polish(schedule, tracer)?;
            context.offer(best_trees, matrix, &tree.topology, tree.score)
        })?;
        fruitless = if state.best_trees.score < before { 0 } else { fruitless + 1 };
        state.snapshot("ratchet", || (tree.stance(), random.get_word_pos(), fruitless));
    }
    Ok(())
}

/// Climbs with some weights doubled. `announce` is first told how many, and of how many.
fn detour<K: Kernel>(
    matrix: &CharacterMatrix<K>,
    start: &Topology,
    schedule: Schedule,
    random: &mut Random,
    announce: impl FnOnce(usize, usize),
    observer: &impl MoveObserver,
) -> Result<Topology> {
    const DOUBLED: f64 = 0.25;
    let weights: Vec<u32> =
        matrix.weights.iter().map(|weight| weight << u32::from(random.random_bool(DOUBLED))).collect();
    announce(weights.iter().zip(matrix.weights.iter()).filter(|(new, old)| new != old).count(), weights.len());
    let perturbed = matrix.with_weights(weights);
    let mut tree = Scored::new(&perturbed, start.clone());
    tree.polish(schedule, observer)?;
    Ok(tree.topology)
}
