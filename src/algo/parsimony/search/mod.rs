//! The search for the most parsimonious tree.

mod addition;
mod annealing;
mod best_trees;
mod branch_and_bound;
mod division;
mod fuse;
mod guide;
mod implied;
mod local;
mod matrix;
mod moves;
mod options;
mod packing;
mod patterns;
mod plan;
mod population;
mod rivals;
mod scored;
mod spanning;
mod state;
mod support;
#[cfg(test)]
mod tests;
mod topology;
mod trace;
mod units;

pub use options::{Found, SearchOptions, Strategy};
pub(crate) use support::{SupportOptions, bremer, strict_consensus};

use self::annealing::Schedule;
use self::best_trees::score_text;
use self::guide::Guide;
use self::packing::{Packed, Packer, with_matrix};
use self::state::{SearchContext, SearchState};
use super::characters::Characters;
use super::indices::Extremes;
use super::observed::{Changes, ObservedTree};
use super::scoring::{Gaps, Scoring};
use super::steps::StepKind;
use crate::algo::budget::{Budget, Ending, Limits};
use crate::algo::screening;
use crate::context::{Context, Random, Step};
use crate::data::{Alignment, Edge, Taxa, Tree, TreeBuilder};
use crate::error::{Error, Result, bail};
use crate::words::counted;

/// The trees that the default search works on side by side.
const TASKS: usize = 8;

/// What random numbers are for. Each use has streams of its own.
#[derive(Clone, Copy)]
enum Stream {
    Start,
    Moves,
    Population,
    Rivals,
}

impl Stream {
    fn random(self, cx: &Context, index: usize) -> Random {
        cx.random((self as u64) << 48 | index as u64)
    }
}

/// Looks for the binary trees that need the fewest changes. If it is cancelled once it has a tree, it
/// gives that one, with [`Ending::Interrupted`].
pub fn search(alignment: &Alignment, options: &SearchOptions, cx: &Context) -> Result<Found> {
    let budget = Budget::new(Limits::new(options.seconds, options.rounds), cx);
    let characters = Characters::new(alignment, &options.scoring, cx)?;
    let taxa = alignment.taxa();
    let is_rooted = characters.is_directed();
    let leaves = taxa.len() + usize::from(is_rooted);
    check(options, taxa.len(), leaves, cx)?;
    screening::warn_of_empty_rows(alignment, cx);
    let timed = budget.context().clone();
    let mut state = SearchState::new(SearchContext { cx: &timed, characters: &characters }, options, budget);
    let extremes = Extremes::new(&characters, cx)?;
    let packer = Packer::new(&characters, cx)?;
    if options.strategy == Strategy::SpanningTree {
        let packed = packer.for_distances().pack()?;
        let (tree, weight) = with_matrix!(&packed, |matrix| spanning::spanning_tree(matrix, &characters, cx))?;
        let found = finish(vec![tree], &extremes, &state)?;
        report_spanning_result(found.steps, weight, cx);
        return Ok(Found { bound: Some(weight), optimal: found.optimal || leaves <= 3, ..found });
    }
    if leaves <= 3 {
        if let Some(start) = &options.start {
            cx.pair_taxa((start.taxa(), "the start tree"), (taxa, "the alignment"))?;
        }
        cx.record(|| Step::new(format!("There is only one tree of {}.", counted(taxa.len(), "taxon", "taxa"))));
        (state.is_proved, state.examined) = (true, 1);
        return finish(vec![star(taxa, is_rooted)], &extremes, &state);
    }
    match packer.pack()? {
        Packed::Sliced(matrix) => {
            drop(packer);
            plan::follow(&matrix, &matrix, None, &mut state)?;
        }
        Packed::Mixed(matrix, division) => {
            let guide = Guide::new(&matrix, &division, &characters, cx)?;
            let lower = packer.without_shortcuts()?;
            drop((packer, division));
            plan::follow(&matrix, lower.as_ref().unwrap_or(&matrix), guide.as_ref(), &mut state)?;
        }
    }
    finish(state.best_trees.trees().map(|topology| topology.to_tree(taxa).0).collect(), &extremes, &state)
}

fn check(options: &SearchOptions, taxa: usize, leaves: usize, cx: &Context) -> Result<()> {
    const MOST_ENUMERATED: usize = 12;
    const MOST_USUALLY_PROVED: usize = 30;
    if options.seconds.is_some_and(|seconds| seconds.is_nan() || seconds < 0.0)
        || options.target.is_some_and(f64::is_nan)
    {
        bail!("`seconds` must be a number of at least 0, and `target` a number");
    }
    if options.max_trees == 0 {
        bail!("`max_trees` must be at least 1");
    }
    let has_limit = options.seconds.is_some() || options.rounds.is_some() || options.target.is_some();
    match options.strategy {
        _ if taxa == 0 => bail!("the alignment has no taxa"),
        Strategy::Exhaustive if leaves > MOST_ENUMERATED => {
            let most = MOST_ENUMERATED - (leaves - taxa);
            let message = format!("{taxa} taxa have too many trees to score them all; the limit is {most} taxa");
            Err(Error::limit(message).with_hint("search=bnb also proves its answer, and search=auto takes any number"))
        }
        Strategy::SpanningTree if options.start.is_some() => bail!("search=mst takes no start tree"),
        Strategy::BranchAndBound if taxa > MOST_USUALLY_PROVED && !has_limit => {
            cx.warn(format!(
                "branch and bound seldom ends on {taxa} taxa; Ctrl-C or seconds= stops it with its best tree"
            ));
            Ok(())
        }
        Strategy::Auto | Strategy::Ratchet => Ok(()),
        other if options.patience.is_some() => bail!("`patience` is for search=auto and search=ratchet, not {other}"),
        _ => Ok(()),
    }
}

/// Gives the trees their lengths. Ctrl-C no longer stops this, but leaves only the first.
fn finish(mut trees: Vec<Tree>, extremes: &Extremes, state: &SearchState) -> Result<Found> {
    let characters = state.context.characters;
    let cx = state.context.cx;
    let steady = Context::new(0);
    let history = |tree: &Tree| ObservedTree::new(tree, characters, &steady)?.history(Changes::Late, false, &steady);
    let first = history(&trees[0])?;
    trees[0] = first.with_lengths(&trees[0]);
    for at in 1..trees.len() {
        if cx.is_cancelled() {
            trees.truncate(at);
            break;
        }
        trees[at] = history(&trees[at])?.with_lengths(&trees[at]);
    }
    let indices = extremes.indices(characters, &first.site_scores);
    // With a table of costs, the least score of a site may be only an estimate.
    let knows_least =
        characters.types.iter().all(|costs| costs.kind != StepKind::Table || costs.uniform_cost().is_some());
    let has_no_homoplasy = first.score == 0.0 || knows_least && indices.consistency == Some(1.0);
    let leaves = characters.taxa() + usize::from(characters.is_directed());
    let is_exact = matches!(state.options.strategy, Strategy::Exhaustive | Strategy::BranchAndBound);
    if state.best_trees.is_capped && state.is_proved {
        cx.note(format!(
            "more than {} trees are optimal, and only so many are kept; max_trees= sets that",
            trees.len()
        ));
    }
    let end = state.budget.end();
    if is_exact && !state.is_proved && matches!(end.ending, Ending::Target | Ending::Rounds) {
        cx.note("the search was stopped before its end, so a better tree may exist");
    }
    Ok(Found {
        trees,
        score: first.score,
        steps: first.steps,
        optimal: state.is_proved || has_no_homoplasy,
        capped: state.best_trees.is_capped,
        indices,
        bound: None,
        examined: is_exact.then_some(state.examined),
        rounds: end.rounds,
        ending: end.ending,
        end,
        patience: (state.options.strategy == Strategy::Ratchet).then(|| state.options.ratchet_patience(leaves)),
    })
}

fn report_spanning_result(score: f64, weight: f64, cx: &Context) {
    let (score_shown, weight_shown) = (score_text(score), score_text(weight));
    if score > weight * (1.0 + 1e-9) {
        cx.note(format!(
            "the score {score_shown} exceeds the spanning tree's weight {weight_shown}, since missing or ambiguous \
             cells cost nothing between two taxa"
        ));
    }
    cx.record(|| {
        let text =
            format!("The spanning tree weighs {weight_shown}; with the best ancestors, its tree scores {score_shown}.");
        Step::new(text).number("weight", weight).number("score", score)
    });
}

/// One random-addition tree climbed by SPR and TBR on this thread: unrooted, binary and without lengths.
pub(crate) fn quick_tree(alignment: &Alignment, task: u64, cx: &Context) -> Result<Tree> {
    if alignment.taxa().len() <= 3 {
        return Ok(star(alignment.taxa(), false));
    }
    let characters = Characters::new(alignment, &Scoring::plain(Gaps::Missing), cx)?;
    let packed = Packer::new(&characters, cx)?.pack()?;
    with_matrix!(&packed, |matrix| {
        let mut tree = addition::random_addition(matrix, &mut cx.random(task), || cx.check())?;
        tree.polish(Schedule::new(matrix, tree.score), cx)?;
        Ok(tree.topology.to_tree(alignment.taxa()).0)
    })
}

/// The only tree of three leaves or fewer.
fn star(taxa: &Taxa, is_rooted: bool) -> Tree {
    let mut builder = TreeBuilder::with_leaves(taxa);
    if taxa.len() == 1 {
        return builder.finish(0, is_rooted);
    }
    let top = builder.add_inner();
    (0..taxa.len()).for_each(|leaf| builder.attach(top, leaf, Edge::default()));
    builder.finish(top, is_rooted)
}
