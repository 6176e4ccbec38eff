//! The most parsimonious tree of near-identical genomes.

use super::fitch::Fitch;
use super::genomes::{Genomes, States};
use super::history::History;
use super::leaves::Leaves;
use super::search::{self, Annealing, Candidate, Effort, Objective};
use super::summaries::{Summarised, Summary};
use super::{is_close, note_choice};
use crate::algo::budget::{Budget, Limits};
use crate::algo::parsimony::{Found, Gaps, Indices, Scoring, SearchOptions, Strategy};
use crate::algo::screening;
use crate::context::Context;
use crate::data::Alignment;
use crate::error::Result;
use crate::words::counted;

/// Whether the default search is asked for, every change costs 1, and the rows are close enough.
pub(crate) fn suits_parsimony(alignment: &Alignment, options: &SearchOptions) -> bool {
    let is_plain = matches!(
        options.scoring,
        Scoring { weights: None, costs: None, gaps: Gaps::Missing, ordered: None, implied: None, .. }
    );
    options.strategy == Strategy::Auto && is_plain && alignment.assumptions().is_plain() && is_close(alignment, 0)
}

struct Parsimony<'a> {
    genomes: &'a Genomes,
    leaves: Vec<Summary<Fitch>>,
}

impl Objective for Parsimony<'_> {
    type Criterion = Fitch;
    type Estimates = ();

    fn annealing(&self) -> Annealing {
        Annealing { temperature: 0.3, heated_rounds: 10, least_gain: 0.0005 }
    }

    fn genomes(&self) -> &Genomes {
        self.genomes
    }

    fn leaves(&self) -> &[Summary<Fitch>] {
        &self.leaves
    }

    fn first_estimates(&self) {}

    fn criterion(&self, (): &()) -> Fitch {
        Fitch
    }

    fn assess(&self, tree: Summarised<Fitch>, (): &(), cx: &Context) -> Result<Candidate<()>> {
        // The sets far from a move may be out of date, and the score must be exact.
        let tree = Summarised::new(&Fitch, tree.shape, &self.leaves, cx)?;
        let steps = History::new(&tree, cx)?.all_changes().len();
        Ok(Candidate { shape: tree.shape, estimates: (), score: -(steps as f64) })
    }

    fn score_text(score: f64) -> String {
        counted(-score as usize, "change", "changes")
    }

    fn number(score: f64) -> (&'static str, f64) {
        ("score", score.abs())
    }
}

/// As [`crate::algo::parsimony::search`], but with one tree, which has a polytomy wherever no change divides the rows.
pub(crate) fn parsimony(alignment: &Alignment, options: &SearchOptions, cx: &Context) -> Result<Found> {
    let mut budget = Budget::new(Limits::new(options.seconds, options.rounds), cx);
    screening::warn_of_empty_rows(alignment, cx);
    let genomes = Genomes::new(alignment)?;
    let leaves = Leaves::new(&genomes);
    let objective = Parsimony { genomes: &genomes, leaves: leaves.summaries::<Fitch>() };
    note_choice("so the search works on their mutations, and gives one tree", cx);

    let tallies = genomes.tallies();
    let least: f64 = tallies.iter().map(|cells| f64::from(fewest_changes(cells))).sum();
    let most: f64 = tallies.iter().map(|cells| f64::from(changes_on_a_star(cells))).sum();
    let start = options.start.as_ref().map(|tree| leaves.shape_of(tree, alignment.taxa(), 0.0, cx)).transpose()?;
    let effort =
        Effort { patience: options.patience.or(Some(search::PATIENCE)), target: options.target.map(|steps| -steps) };
    let best = search::search(&objective, (&leaves, alignment.taxa()), start, effort, &mut budget)?;

    let steady = Context::new(cx.seed());
    let summarised = Summarised::new(&Fitch, best.shape, &objective.leaves, &steady)?;
    let history = History::new(&summarised, &steady)?;
    let tree = leaves.tree(&summarised.shape, alignment.taxa(), |below| history.changes_above(below).len() as f64);
    search::record_end::<Parsimony>(&tree, best.score, cx);
    let score = best.score.abs();
    let end = budget.end();
    Ok(Found {
        trees: vec![tree],
        score,
        steps: score,
        optimal: score == least,
        capped: false,
        indices: Indices::new(least, score, most),
        bound: None,
        examined: None,
        rounds: end.rounds,
        ending: end.ending,
        end,
        patience: None,
    })
}

/// On any tree: one less than the fewest bases among which every cell has one.
fn fewest_changes(cells: &[(States, u32)]) -> u32 {
    let serve_all = |bases: &u32| cells.iter().all(|(states, _)| states.0 & bases != 0);
    (1..16).filter(serve_all).map(u32::count_ones).min().unwrap_or(1) - 1
}

fn changes_on_a_star(cells: &[(States, u32)]) -> u32 {
    let against = |state: u8| cells.iter().filter(|(states, _)| !states.has(state)).map(|(_, rows)| rows).sum();
    (0..4).map(against).min().unwrap_or(0)
}
