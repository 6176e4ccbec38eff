//! The search for the likeliest tree.

mod climber;
mod constraint;
mod crew;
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
mod ultrafast;
mod visits;

use std::time::Duration;

use climber::Reach;
use constraint::Constraint;
use indexmap::IndexMap;
use rounds::{Patience, Rounds};
use starts::Starter;
use trace::SearchTracer;
pub(crate) use ultrafast::ultrafast_replicates;

use super::branch::Tuning;
use super::fit::{Fit, Lengths};
use super::fitter::Fitter;
use super::objective::DenseObjective;
use super::scheme::ModelScheme;
use super::topology::Topology;
use super::trace::{record_site, shown};
use crate::algo::budget::{Budget, Ending, Limits, SearchEnd};
use crate::algo::screening;
use crate::algo::substitution::Model;
use crate::context::{Context, Part, Progress, Sketch, Step};
use crate::data::{Alignment, Edge, SiteFacts, Taxa, Tree, TreeBuilder};
use crate::error::{Error, Result, bail};
use crate::kernels::likelihood::Precision;
use crate::named::named_enum;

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
    /// A thorough search ends after this many rounds without a gain. Unless given, √(1.5 taxa), up to 16,
    /// and fewer where the perturbed trees keep climbing to optima that are known.
    pub patience: Option<usize>,
    /// A tree on some or all taxa, whose splits must hold.
    pub(crate) constraint: Option<Tree>,
    pub(crate) scheme: ModelScheme,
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
    let fitter = Fitter::new(alignment, options.model.as_deref(), &options.scheme, cx)?;
    let rows_of = |tree: &Tree| cx.pair_taxa((tree.taxa(), "the start tree"), (alignment.taxa(), "the alignment"));
    let respelt = |tree: &Tree| rows_of(tree).map(|rows| tree.with_taxa(alignment.taxa().select(&rows)));
    let start = options.start.as_ref().map(respelt).transpose()?;

    let constraint = options.constraint.as_ref().map(|tree| Constraint::new(tree, alignment.taxa(), cx)).transpose()?;
    if constraint.is_some() && options.search == Search::Dnaml {
        bail!("`constraint` is for search=fast and search=thorough");
    }
    if constraint.as_ref().is_some_and(Constraint::is_empty) {
        cx.warn("the constraint rules nothing out, since none of its branches has two taxa or more on each side");
    }

    screening::note_identical_rows(alignment, cx);
    let groups = leaf_groups(alignment, |taxon| {
        options.search == Search::Dnaml || constraint.as_ref().is_some_and(|constraint| constraint.names(taxon))
    });
    let patience = (options.search == Search::Thorough)
        .then(|| options.patience.unwrap_or((groups.len() * 3 / 2).isqrt().min(MOST_PATIENCE)));
    let fit_all = |tree: &Tree, model: &[Model], cx: &Context| {
        fitter.fit_all(tree, &rows_of(tree)?, model, Tuning::newton(0.0), cx)
    };
    let (tree, model) = if alignment.taxa().len() > 3 {
        let plan = Plan {
            search: options.search,
            start: start.as_ref(),
            constraint: constraint.map(|constraint| constraint.on_leaves(&groups)),
            patience: Patience { rounds: patience.unwrap_or(0), adapts: options.patience.is_none() },
        };
        let (topology, model) = search(alignment, &fitter, &groups, plan, &mut budget, &progress)?;
        let tree = topology.to_tree(alignment.taxa(), &groups).0;
        let model = fitter.rounded(model);
        // The last round is in double precision.
        let last = budget.round(|cx| fit_all(&tree, &model, &cx.unrecorded()));
        budget.catch(last)?.unwrap_or((tree, model))
    } else {
        fit_all(&star(alignment.taxa()), &fitter.start(), cx).inspect(|_| budget.end_round())?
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
        record_site(alignment, &fitter.subsets, &fit.tree, &rows, &model, cx)?;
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

/// The rows that each leaf of the search stands for. Identical rows share one, as far as four leaves remain,
/// unless they stand alone.
fn leaf_groups(alignment: &Alignment, stands_alone: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let mut by_row = IndexMap::<(&[u8], Option<usize>), Vec<usize>>::new();
    for (taxon, row) in alignment.rows().iter().enumerate() {
        by_row.entry((row, stands_alone(taxon).then_some(taxon))).or_default().push(taxon);
    }
    let mut groups: Vec<Vec<usize>> = by_row.into_values().collect();
    while groups.len() < 4 {
        let Some(twin) = groups.iter_mut().find(|group| group.len() > 1).and_then(Vec::pop) else { break };
        groups.push(vec![twin]);
    }
    groups
}

/// Some rows as parsimony and distances take them for a start: in one alphabet, with no order or weights.
fn plain_rows(alignment: &Alignment, rows: &[usize]) -> Result<Alignment> {
    let chosen = alignment.select_taxa(rows);
    Ok(if chosen.is_mixed() { chosen.as_standard()? } else { chosen }.with_facts(SiteFacts::default()))
}

struct Plan<'a> {
    search: Search,
    start: Option<&'a Tree>,
    /// On the leaves of the search.
    constraint: Option<Constraint>,
    patience: Patience,
}

/// The best tree on the groups, and its model.
fn search(
    alignment: &Alignment,
    fitter: &Fitter,
    groups: &[Vec<usize>],
    Plan { search, start, constraint, patience }: Plan,
    budget: &mut Budget,
    progress: &Progress,
) -> Result<(Topology, Vec<Model>)> {
    let cx = &budget.context().until(None);
    let rows: Vec<usize> = groups.iter().map(|group| group[0]).collect();
    let plain = plain_rows(alignment, &rows)?;
    let starter = Starter { alignment: &plain, constraint: constraint.as_ref() };
    let is_exercise = search == Search::Dnaml && groups.len() <= dnaml::SMALL;
    let precision = if is_exercise { Precision::Double } else { fitter.search_precision() };
    let is_wide = search == Search::Thorough || groups.len() <= MOST_TAXA_SEARCHED_WIDELY;
    let cells: usize = fitter.subsets.iter().map(|it| it.sites.patterns.len() * it.start.frequencies.len()).sum();
    let may_cut_set_up = budget.is_timed() && groups.len() * cells > MOST_CELLS_SET_UP_QUICKLY;
    let first = match start {
        Some(tree) => {
            let kept = cx.find_taxa(plain.taxa().iter(), tree.taxa(), "the start tree")?;
            let given = starter.start(&tree.select_taxa(&kept), "the given tree", cx)?;
            if given.is_forced {
                cx.note("the start tree lacks splits of the constraint, and was changed to have them");
            }
            Some(given)
        }
        None => may_cut_set_up.then(|| starter.by_parsimony(0, cx)).transpose()?,
    };
    let tracer = SearchTracer::new(alignment.taxa(), groups);
    let mut rounds = Rounds::new(DenseObjective::new(fitter, &rows, precision, cx)?, starter, tracer, budget, progress);
    if let Some(first) = first.as_ref().filter(|_| may_cut_set_up) {
        rounds.keep_roughly_fitted(first)?;
        rounds.heed_deadline();
    }

    let start_count = match (start, search) {
        (Some(_), _) | (_, Search::Dnaml) => 1,
        _ if is_wide => 4,
        _ => 2,
    };
    let set_up = starter
        .several(start_count, first.as_ref(), rounds.context())
        .and_then(|starts| rounds.set_up(starts, search != Search::Dnaml || start.is_some(), patience.rounds + 5));
    if let Some(mut candidates) = rounds.budget.catch_in_set_up(set_up)? {
        rounds.heed_deadline();
        let outcome = rounds.budget.begin_round().and_then(|()| match (search, start) {
            (Search::Dnaml, None) => rounds.add_stepwise().and_then(|built| rounds.interchange(built)),
            (Search::Dnaml, Some(_)) => rounds.interchange(candidates.remove(0)),
            _ => {
                let best =
                    rounds.climb(candidates, if is_wide { Reach::WIDE } else { Reach::USUAL }, patience.rounds)?;
                rounds.perturb(best, patience)
            }
        });
        rounds.budget.catch(outcome)?;
    }
    rounds.kept.ok_or_else(Error::interrupted)
}
