//! The default search: several trees are annealed side by side and fused, round after round.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::addition::start_or_addition;
use super::annealing::Schedule;
use super::best_trees::score_text;
use super::guide::Guide;
use super::matrix::CharacterMatrix;
use super::moves::MoveObserver;
use super::scored::{Reach, Scored};
use super::state::{SearchContext, SearchState};
use super::topology::Topology;
use super::trace::MoveTracer;
use super::{Stream, TASKS};
use crate::context::{Random, Step};
use crate::error::Result;
use crate::kernels::parsimony::Kernel;
use crate::words::counted;

/// The tasks that heat one of the best trees again. The others start afresh.
const HEIRS: usize = TASKS / 2;
/// In one annealing. A pass with Sankoff's vectors and no guide takes many times as long, so there are fewer.
const MOST_PASSES: usize = 128;
const MOST_PASSES_WITH_COSTS: usize = 32;
const PATIENCE: usize = 3;
/// Morphological matrices have few sites, so a round is cheap, and many local optima that are nearly as good as the best.
const PATIENCE_WITH_MORPHOLOGY: usize = 10;
const MOST_MORPHOLOGICAL_SITES: usize = 2000;
/// The search ends once this many fresh starts have reached the best score without fusing.
const HITS: usize = 6;
const STAGE: &str = "population";

#[derive(Clone, Serialize, Deserialize)]
struct Member {
    topology: Topology,
    score: u64,
}

impl Member {
    fn of<K>(tree: &Scored<K>) -> Self {
        Self { topology: tree.topology.clone(), score: tree.score }
    }
}

/// What one task does in a round.
struct Task<'a, K> {
    matrix: &'a CharacterMatrix<K>,
    guide: Option<&'a Guide>,
    schedule: Schedule,
    passes: usize,
    /// The tree to heat again; without one, the task starts afresh.
    parent: Option<&'a Member>,
    /// The trees that the result may take parts from.
    donors: &'a [Member],
}

impl<K: Kernel> Task<'_, K> {
    /// The tree that annealing alone gave, and the same after fusing.
    fn run(&self, random: &mut Random, context: &SearchContext) -> Result<[Member; 2]> {
        let start = self.parent.map(|parent| &parent.topology);
        let mut tree;
        if let Some(guide) = self.guide {
            let schedule = guide.schedule(self.schedule, self.matrix);
            tree = Scored::new(self.matrix, guide.anneal(start, self.passes, schedule, random, context)?);
            tree.climb(self.climbing().wide(), context)?;
        } else {
            tree = start_or_addition(self.matrix, start, random, context)?;
            tree.cool(self.passes, self.schedule, random, context)?;
            tree.polish(self.schedule, context)?;
        }
        let annealed = Member::of(&tree);
        absorb(&mut tree, self.donors, self.climbing(), context)?;
        Ok([annealed, Member::of(&tree)])
    }

    /// Under implied weights the guide is all but exact, so the slow climbs by the true scores need not look far.
    fn climbing(&self) -> Schedule {
        const NEAR: f64 = 0.25;
        if self.guide.is_some() && self.matrix.implied.is_some() { self.schedule.scaled(NEAR) } else { self.schedule }
    }
}

/// How long a search anneals, and when it has done enough.
struct Pace {
    first_passes: usize,
    most_passes: usize,
    patience: usize,
    fewest_rounds: usize,
    enough_hits: usize,
    /// By how much a hit may miss the best score.
    tie: u64,
}

impl Pace {
    fn new<K: Kernel>(matrix: &CharacterMatrix<K>, is_guided: bool, schedule: Schedule, state: &SearchState) -> Self {
        /// Implied weights part the trees that tie in steps by slivers of a typical change, and fusing settles those.
        const SLIVER: f64 = 0.1;
        let alignment = state.context.characters.alignment;
        let is_morphology = alignment.alphabet().is_morphological() && alignment.sites() <= MOST_MORPHOLOGICAL_SITES;
        let most = if matrix.is_slow && !is_guided { MOST_PASSES_WITH_COSTS } else { MOST_PASSES };
        let pace = Self {
            first_passes: 8,
            most_passes: matrix.leaves.next_power_of_two().clamp(16, most),
            patience: state.options.patience.unwrap_or(if is_morphology { PATIENCE_WITH_MORPHOLOGY } else { PATIENCE }),
            // There, the short annealings of the first round can all end in one such optimum.
            fewest_rounds: if is_morphology { 2 } else { 1 },
            enough_hits: if state.options.patience.is_some() { usize::MAX } else { HITS },
            tie: 0,
        };
        match matrix.implied {
            Some(_) => Self { first_passes: 32, fewest_rounds: 3, tie: (SLIVER * schedule.grain()) as u64, ..pace },
            None => pace,
        }
    }

    fn passes(&self, generation: usize) -> usize {
        (self.first_passes << (2 * generation).min(16)).min(self.most_passes)
    }
}

/// Fuses with each donor while that gains.
fn absorb<K: Kernel>(
    tree: &mut Scored<K>,
    donors: &[Member],
    schedule: Schedule,
    context: &SearchContext,
) -> Result<()> {
    loop {
        let before = tree.score;
        for donor in donors {
            context.check()?;
            tree.fuse(&donor.topology);
        }
        if tree.score == before {
            return Ok(());
        }
        tree.climb(schedule.wide(), context)?;
    }
}

/// The annealing gets longer each round. It ends after enough hits, or when `patience` rounds at full
/// length have not gained.
pub(super) fn evolve<K: Kernel>(
    best: &mut Scored<K>,
    guide: Option<&Guide>,
    state: &mut SearchState,
    tracer: &MoveTracer<K>,
) -> Result<()> {
    let matrix = best.matrix;
    let schedule = Schedule::new(best.matrix, best.score);
    let pace = Pace::new(matrix, guide.is_some(), schedule, state);
    let mut members = vec![Member::of(best)];
    let (mut generation, mut fruitless, mut hits) = (0_usize, 0_usize, 0_usize);
    if let Some((stance, pool, counts)) = state.resume(STAGE) {
        best.take_stance(stance);
        members = pool;
        (generation, fruitless, hits) = counts;
    }
    let has_enough = |generation, hits| hits >= pace.enough_hits && generation >= pace.fewest_rounds;
    while fruitless < pace.patience && !has_enough(generation, hits) && !state.is_at_floor(matrix) {
        let passes = pace.passes(generation);
        state.progress.set(generation as u64, (generation + pace.patience - fruitless) as u64);
        let before = best.score;
        let heirs = members.len().min(HEIRS);
        let annealed = state.round(|context, best_trees| {
            let task = |index: usize| {
                let parent = members[..heirs].get(index);
                let task = Task { matrix, guide, schedule, passes, parent, donors: &members };
                task.run(&mut Stream::Population.random(context.cx, generation * TASKS + index), context)
            };
            let results = (0..TASKS).into_par_iter().with_max_len(1).map(task).collect::<Result<Vec<_>>>()?;
            let scores: Vec<u64> = results.iter().map(|[annealed, _]| annealed.score).collect();
            let mut pool: Vec<Member> = results.into_iter().map(|[_, fused]| fused).chain([Member::of(best)]).collect();
            pool.sort_by_key(|member| member.score);
            best.load(&pool[0].topology);
            absorb(best, &pool, schedule, context)?;
            if best.score < before {
                if guide.is_some() {
                    best.polish(schedule, context)?;
                }
                best.climb(Reach::Everywhere, context)?;
            }
            pool[0] = Member::of(best);
            pool.iter().try_for_each(|member| context.offer(best_trees, matrix, &member.topology, member.score))?;
            members = pool;
            Ok(scores)
        })?;
        generation += 1;
        if best.score < before {
            (fruitless, hits) = (0, 0);
        } else if passes == pace.most_passes {
            fruitless += 1;
        }
        hits += annealed[heirs..].iter().filter(|&&score| score <= best.score + pace.tie).count();
        state.snapshot(STAGE, || (best.stance(), &members, (generation, fruitless, hits)));
        tracer.mark(&best.topology, matrix.score(best.score), || {
            let [low, high, fused] = [annealed.iter().min(), annealed.iter().max(), Some(&best.score)]
                .map(|score| score_text(matrix.score(score.copied().unwrap_or(0))));
            let range = if low == high { format!("all score {low}") } else { format!("score {low} to {high}") };
            let passes = counted(passes, "pass", "passes");
            Step::new(format!(
                "{TASKS} trees are annealed for {passes} of SPR and {range}; fusing them with the best so far gives \
                 {fused}."
            ))
            .number("hits", hits as f64)
        });
    }
    Ok(())
}
