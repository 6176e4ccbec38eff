//! The search itself: addition, then rounds of SPR, and then annealings until they stop paying.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::addition::add_leaves;
use super::criterion::Criterion;
use super::genomes::Genomes;
use super::leaves::Leaves;
use super::regrafting::{Move, Round};
use super::shape::Shape;
use super::summaries::{Summarised, Summary};
use crate::algo::budget::{Budget, Ending};
use crate::algo::tracing::{ScoreCurve, marked};
use crate::context::{Context, Step, memory};
use crate::data::{Taxa, Tree};
use crate::error::Result;
use crate::words::{counted, rounded};

/// The annealings without progress that end a search.
pub(super) const PATIENCE: usize = 1;
const ROUNDS: &str = "outbreak rounds";

#[derive(Clone, Copy)]
pub(super) struct Annealing {
    /// It falls from this in equal steps, and one more round has none.
    pub(super) temperature: f64,
    pub(super) heated_rounds: usize,
    /// A large tree always has a little to gain somewhere, so an annealing must gain this much for each leaf.
    pub(super) least_gain: f64,
}

/// A criterion together with what is estimated for it.
pub(super) trait Objective: Sync {
    type Criterion: Criterion;
    type Estimates: Clone + Serialize + DeserializeOwned;

    fn annealing(&self) -> Annealing;

    fn genomes(&self) -> &Genomes;

    fn leaves(&self) -> &[Summary<Self::Criterion>];

    fn first_estimates(&self) -> Self::Estimates;

    fn criterion(&self, estimates: &Self::Estimates) -> Self::Criterion;

    /// Fits what there is to fit, and scores the tree.
    fn assess(
        &self,
        tree: Summarised<Self::Criterion>,
        estimates: &Self::Estimates,
        cx: &Context,
    ) -> Result<Candidate<Self::Estimates>>;

    fn score_text(score: f64) -> String;

    /// A score as users know it, and its name in a trace.
    fn number(score: f64) -> (&'static str, f64);

    /// Assesses a tree after some work on it.
    fn after(
        &self,
        shape: Shape,
        estimates: &Self::Estimates,
        cx: &Context,
        work: impl FnOnce(&mut Summarised<Self::Criterion>) -> Result<()>,
    ) -> Result<Candidate<Self::Estimates>> {
        let criterion = self.criterion(estimates);
        let mut tree = Summarised::new(&criterion, shape, self.leaves(), cx)?;
        work(&mut tree)?;
        self.assess(tree, estimates, cx)
    }

    /// Fits a tree whose lengths are arbitrary.
    fn settle(&self, shape: Shape, cx: &Context) -> Result<Candidate<Self::Estimates>> {
        let rough = self.after(shape, &self.first_estimates(), cx, |tree| tree.fit_lengths(cx))?;
        self.after(rough.shape, &rough.estimates, cx, |_| Ok(()))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Candidate<E> {
    pub(super) shape: Shape,
    pub(super) estimates: E,
    /// More is better.
    pub(super) score: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// The annealings without progress that end the search. Without it, there is just one.
    pub(super) patience: Option<usize>,
    /// A score that is good enough.
    pub(super) target: Option<f64>,
}

/// All that the next round depends on.
#[derive(Clone, Serialize, Deserialize)]
struct State<E> {
    current: Candidate<E>,
    best: Candidate<E>,
    rounds: usize,
    /// The heated rounds that are left of this annealing.
    heat: usize,
    /// The best score when it began.
    earlier: f64,
    /// How many in a row have made no progress.
    idle: usize,
    is_over: bool,
}

/// The best tree found. Only a stop before there is a first tree is a failure.
pub(super) fn search<O: Objective>(
    objective: &O,
    names: (&Leaves, &Taxa),
    start: Option<Shape>,
    effort: Effort,
    budget: &mut Budget,
) -> Result<Candidate<O::Estimates>> {
    let cx = &budget.context().until(None);
    let runs: usize = objective.leaves().iter().map(|leaf| size_of_val(&**leaf) + 200).sum();
    memory::require(4 * runs as u128, "the summaries of all subtrees")?;
    let first = cx.replayable("outbreak start", || match start {
        Some(shape) => objective.settle(shape, cx),
        None => add_all(objective, cx),
    })?;
    let curve = ScoreCurve::new("Score after each round");
    record_score::<O>(&curve, "The first tree has", first.score, cx);
    let fresh = || State {
        current: first.clone(),
        best: first,
        rounds: 0,
        heat: 0,
        earlier: f64::MIN,
        idle: 0,
        is_over: false,
    };
    let mut state = cx.last_snapshot(ROUNDS).unwrap_or_else(fresh);
    budget.resume_at(state.rounds);

    let annealing = objective.annealing();
    let least_gain = (annealing.least_gain * objective.leaves().len() as f64).max(0.5);
    let progress = cx.progress("moving subtrees", 0);
    while !state.is_over {
        progress.set_detail(format!("round {}, {}", state.rounds + 1, O::score_text(state.best.score)));
        let temperature = annealing.temperature * state.heat as f64 / annealing.heated_rounds as f64;
        let round = Round { number: state.rounds, temperature, columns: objective.genomes().columns.len() };
        let has_target = effort.target.is_some_and(|target| state.best.score >= target);
        let outcome = if has_target { budget.stop_for(Ending::Target) } else { Ok(()) };
        let outcome = outcome.and_then(|()| budget.round(|cx| regraft(objective, &state.current, round, names, cx)));
        let Some(next) = budget.catch(outcome)? else { break };
        let opening = match state.heat {
            0 => format!("Round {} ends with", state.rounds + 1),
            _ => format!("Round {}, which also makes some moves that lose, ends with", state.rounds + 1),
        };
        record_score::<O>(&curve, &opening, next.score, cx);
        state.advance(next, least_gain, effort.patience, annealing.heated_rounds);
        cx.snapshot(ROUNDS, || state.clone());
    }
    Ok(state.best)
}

impl<E: Clone> State<E> {
    fn advance(&mut self, next: Candidate<E>, least_gain: f64, patience: Option<usize>, heated_rounds: usize) {
        self.rounds += 1;
        if next.score >= self.best.score {
            self.best = next.clone();
        }
        if self.heat > 0 {
            self.heat -= 1;
            self.current = next;
            return;
        }
        self.idle = if self.best.score < self.earlier + least_gain { self.idle + 1 } else { 0 };
        self.is_over = patience.map_or(self.rounds > 1, |patience| self.idle >= patience);
        self.earlier = self.best.score;
        self.heat = heated_rounds;
        self.current = self.best.clone();
    }
}

/// Adds the leaves in batches that are small beside the tree, and fits it each time that it has grown severalfold.
fn add_all<O: Objective>(objective: &O, cx: &Context) -> Result<Candidate<O::Estimates>> {
    /// Fewer leaves say too little of a model.
    const FIRST_FIT: usize = 256;
    let count = objective.leaves().len();
    let progress = cx.progress("adding the genomes", count as u64);
    let mut shape = Shape::new(count);
    shape.link(0, 1, 1.0 / objective.genomes().sites() as f64);
    let mut grown = Candidate { shape, estimates: objective.first_estimates(), score: 0.0 };
    let mut added = 2;
    while added < count {
        let next_fit = (4 * added).max(FIRST_FIT).min(count);
        let columns = objective.genomes().columns.len();
        grown = objective.after(grown.shape, &grown.estimates, cx, |tree| {
            add_leaves(tree, added..next_fit, columns, &progress, cx)
        })?;
        added = next_fit;
        cx.record(|| {
            let text = format!(
                "{} on the tree, each added on its best branch.",
                counted(added, "distinct genome is", "distinct genomes are")
            );
            Step::new(text).number("genomes", added as f64)
        });
    }
    Ok(grown)
}

fn regraft<O: Objective>(
    objective: &O,
    from: &Candidate<O::Estimates>,
    round: Round,
    (leaves, taxa): (&Leaves, &Taxa),
    cx: &Context,
) -> Result<Candidate<O::Estimates>> {
    objective.after(from.shape.clone(), &from.estimates, cx, |tree| {
        round.run(tree, cx, |tree, Move { joint, gain, .. }| {
            if gain > O::Criterion::LEAST_GAIN {
                cx.record(|| {
                    let shape = &tree.shape;
                    let sisters = shape.beside(joint).map(|half_edge| shape.back(half_edge));
                    let sister = sisters[usize::from(shape.holds(sisters[0], 0))];
                    let [moved, target] = [shape.back(joint), sister].map(|subtree| leaves.name(shape, subtree, taxa));
                    Step::new(format!("{moved} moves next to {target}, which gains {}.", rounded(gain)))
                        .number("gain", gain)
                });
            }
        })
    })
}

fn record_score<O: Objective>(curve: &ScoreCurve, opening: &str, score: f64, cx: &Context) {
    cx.record(|| {
        let (name, number) = O::number(score);
        let position = curve.push(number);
        let curve = curve.clone();
        Step::new(format!("{opening} {}.", O::score_text(score)))
            .number(name, number)
            .showing(move || vec![curve.up_to(position)])
    });
}

pub(super) fn record_end<O: Objective>(tree: &Tree, score: f64, cx: &Context) {
    cx.record(|| {
        let (name, number) = O::number(score);
        Step::new(format!("The search ends with {}.", O::score_text(score))).number(name, number).showing(marked(
            "The tree",
            tree,
            Vec::new(),
        ))
    });
}
