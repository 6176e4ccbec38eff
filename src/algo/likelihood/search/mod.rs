//! The search for the likeliest tree.

mod climber;
mod dnaml;
mod fuse;
mod nni;
mod perturb;
mod rounds;
mod spr;
mod starts;
#[cfg(test)]
mod tests;
mod trace;

use std::time::Duration;

use climber::Reach;
use indexmap::IndexMap;
use rounds::Rounds;
use starts::Start;
use trace::SearchTracer;

use super::branch::Optimizer;
use super::fit::{Fit, Fitter, Lengths, patterns_of};
use super::objective::DenseObjective;
use super::parameters;
use super::patterns::{Packed, Patterns};
use super::topology::Topology;
use super::trace::{record_site, shown};
use crate::algo::budget::{Budget, Ending, Limits, SearchEnd};
use crate::algo::screening;
use crate::algo::substitution::Model;
use crate::context::{Context, Part, Progress, Sketch, Step};
use crate::data::{Alignment, Edge, Taxa, Tree, TreeBuilder};
use crate::error::{Error, Result};
use crate::kernels::likelihood::Precision;
use crate::named::named_enum;

/// With more sites than this, rounding in single precision would hide real gains.
const MOST_SITES_IN_SINGLE: usize = 200_000;

/// Up to here a fast search can afford to climb as a thorough one does.
const MOST_TAXA_SEARCHED_WIDELY: usize = 120;
const MOST_PATIENCE: usize = 16;
/// Up to this many taxa times patterns times states, the set-up takes too little time to be worth cutting short.
const MOST_CELLS_SET_UP_QUICKLY: usize = 200_000;

named_enum! {
    /// How the likeliest tree is looked for.
    #[derive(Default)]
    pub enum Search {
        /// As `Fast`, and then perturbs the best tree until that stops paying.
        #[default]
        Thorough = "thorough",
        /// Climbs by NNI and SPR from parsimony trees and a distance tree, and fuses the outcomes.
        Fast = "fast",
        /// Adds the taxa in order, each where it is likeliest, with NNI after each.
        Dnaml = "dnaml",
    }
}

/// The options of [`ml`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SearchOptions {
    /// As in [`Options`](super::Options).
    pub model: Option<String>,
    /// The method.
    pub search: Search,
    /// The tree to climb from, in place of the method's own.
    pub start: Option<Tree>,
    /// The search ends after this time, or as soon after as it has a first tree.
    pub time: Option<Duration>,
    /// The search ends after this many rounds.
    pub rounds: Option<usize>,
    /// A thorough search ends after this many rounds without a gain. Unless given, √(1.5 taxa), up to 16.
    pub patience: Option<usize>,
}

/// The result of [`ml`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The best tree, unrooted and binary.
    pub fit: Fit,
    /// The rounds done. As [`SearchOptions::rounds`], this number gives the same result again,
    /// unless the search [`ended_in_set_up`](SearchEnd::ended_in_set_up).
    pub rounds: usize,
    /// False if time, the limit on rounds or cancellation ended the search.
    pub is_complete: bool,
    /// How it ended.
    pub end: SearchEnd,
    /// The rounds without a gain that a thorough search allowed itself.
    pub(crate) patience: Option<usize>,
}

/// The likeliest tree that a search finds. Once there is a first tree, cancelling gives the best so far.
pub fn ml(alignment: &Alignment, options: &SearchOptions, cx: &Context) -> Result<Found> {
    let mut budget = Budget::new(Limits { time: options.time, rounds: options.rounds }, cx);
    let progress = cx.progress("searching for the likeliest tree", 0);
    let patterns = patterns_of(alignment, cx)?;
    let data = Packed::new(&patterns, Precision::Double, cx)?;
    let fitter = Fitter::new(alignment, &data, options.model.as_deref(), cx)?;
    let rows_of = |tree: &Tree| cx.pair_taxa((tree.taxa(), "the start tree"), (alignment.taxa(), "the alignment"));
    let respelt = |tree: &Tree| rows_of(tree).map(|rows| tree.with_taxa(alignment.taxa().select(&rows)));
    let start = options.start.as_ref().map(respelt).transpose()?;

    screening::note_identical_rows(alignment, cx);
    let groups = leaf_groups(alignment, options.search);
    let patience = (options.search == Search::Thorough)
        .then(|| options.patience.unwrap_or((groups.len() * 3 / 2).isqrt().min(MOST_PATIENCE)));
    let fit_all =
        |tree: &Tree, model: &Model, cx: &Context| fitter.fit_all(tree, &rows_of(tree)?, model, Optimizer::Newton, cx);
    let (tree, model) = if alignment.taxa().len() > 3 {
        let plan = Plan { search: options.search, start: start.as_ref(), patience: patience.unwrap_or(0) };
        let (topology, model) = search(&fitter, &groups, plan, &mut budget, &progress)?;
        let tree = topology.to_tree(alignment.taxa(), &groups).0;
        let model = parameters::rounded(model, &fitter.spec);
        // The last round is in double precision.
        let last = budget.round(|cx| fit_all(&tree, &model, &cx.unrecorded()));
        budget.catch(last)?.unwrap_or((tree, model))
    } else {
        fit_all(&star(alignment.taxa()), &fitter.start, cx).inspect(|_| budget.end_round())?
    };
    let rows = rows_of(&tree)?;
    let fit = fitter.report(tree, &rows, &model, Lengths::Optimize, &Context::new(cx.seed()))?;
    cx.record(|| {
        let text = format!("The search ends with ln L {}.", shown(fit.loglik));
        let tree = fit.tree.clone();
        let drawn = Part::Trees { title: "The tree".into(), trees: vec![Sketch::new(tree)] };
        Step::new(text).number("loglik", fit.loglik).showing(move || vec![drawn.clone()])
    });
    if cx.traced_site().is_some() {
        record_site(alignment, &data, &fit.tree, &rows, &model, cx)?;
    }
    let end = budget.end();
    Ok(Found { fit, rounds: end.rounds, is_complete: end.ending == Ending::Finished, end, patience })
}

fn star(taxa: &Taxa) -> Tree {
    let mut builder = TreeBuilder::with_leaves(taxa);
    let top = if taxa.len() == 1 { 0 } else { builder.add_inner() };
    (0..taxa.len()).filter(|&leaf| leaf != top).for_each(|leaf| builder.attach(top, leaf, Edge::default()));
    builder.finish(top, false)
}

/// The rows that each leaf of the search stands for. Identical rows share one, as far as four leaves remain.
fn leaf_groups(alignment: &Alignment, search: Search) -> Vec<Vec<usize>> {
    let mut by_row = IndexMap::<(&[u8], usize), Vec<usize>>::new();
    for (taxon, row) in alignment.rows().iter().enumerate() {
        by_row.entry((row, if search == Search::Dnaml { taxon } else { 0 })).or_default().push(taxon);
    }
    let mut groups: Vec<Vec<usize>> = by_row.into_values().collect();
    while groups.len() < 4 {
        let Some(twin) = groups.iter_mut().find(|group| group.len() > 1).and_then(Vec::pop) else { break };
        groups.push(vec![twin]);
    }
    groups
}

#[derive(Clone, Copy)]
struct Plan<'a> {
    search: Search,
    start: Option<&'a Tree>,
    patience: usize,
}

/// The best tree on the groups, and its model.
fn search(
    whole: &Fitter,
    groups: &[Vec<usize>],
    Plan { search, start, patience }: Plan,
    budget: &mut Budget,
    progress: &Progress,
) -> Result<(Topology, Model)> {
    let cx = &budget.context().until(None);
    let alignment = &whole.alignment.select_taxa(&groups.iter().map(|group| group[0]).collect::<Vec<_>>());
    let patterns = Patterns::new(alignment, cx)?;
    let is_exercise = search == Search::Dnaml && groups.len() <= dnaml::SMALL;
    let precision =
        if is_exercise || patterns.sites() > MOST_SITES_IN_SINGLE { Precision::Double } else { Precision::Single };
    let is_wide = search == Search::Thorough || groups.len() <= MOST_TAXA_SEARCHED_WIDELY;
    let exact = Packed::new(&patterns, Precision::Double, cx)?;
    let quick = Packed::new(&patterns, precision, cx)?;
    let fitter = Fitter { alignment, data: &exact, spec: whole.spec.clone(), start: whole.start.clone() };
    let is_quick = groups.len() * patterns.len() * fitter.start.frequencies.len() <= MOST_CELLS_SET_UP_QUICKLY;
    let may_cut_set_up = budget.is_timed() && !is_quick;
    let first = match start {
        Some(tree) => {
            let kept = cx.find_taxa(alignment.taxa().iter(), tree.taxa(), "the start tree")?;
            Some(Start::new(&tree.select_taxa(&kept), alignment, "the given tree", cx)?)
        }
        None => may_cut_set_up.then(|| starts::by_parsimony(alignment, 0, cx)).transpose()?,
    };
    let tracer = SearchTracer::new(whole.alignment.taxa(), groups);
    let mut rounds = Rounds::new(DenseObjective::new(&fitter, &quick), alignment, tracer, budget, progress);
    if let Some(first) = first.as_ref().filter(|_| may_cut_set_up) {
        rounds.keep_roughly_fitted(first)?;
        rounds.heed_deadline();
    }

    let start_count = match (start, search) {
        (Some(_), _) | (_, Search::Dnaml) => 1,
        _ if is_wide => 4,
        _ => 2,
    };
    let set_up = starts::several(alignment, start_count, first.as_ref(), rounds.context())
        .and_then(|starts| rounds.set_up(starts, search != Search::Dnaml || start.is_some(), patience + 5));
    if let Some(mut candidates) = rounds.budget.catch_in_set_up(set_up)? {
        rounds.heed_deadline();
        let outcome = rounds.budget.begin_round().and_then(|()| match (search, start) {
            (Search::Dnaml, None) => rounds.add_stepwise().and_then(|built| rounds.interchange(built)),
            (Search::Dnaml, Some(_)) => rounds.interchange(candidates.remove(0)),
            _ => {
                let best = rounds.climb(candidates, if is_wide { Reach::WIDE } else { Reach::USUAL }, patience)?;
                rounds.perturb(best, patience)
            }
        });
        rounds.budget.catch(outcome)?;
    }
    rounds.kept.ok_or_else(Error::interrupted)
}
