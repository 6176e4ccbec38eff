//! The search for the likeliest tree.

mod climber;
mod dnaml;
mod fuse;
mod nni;
mod perturb;
mod rounds;
mod spr;
mod starts;
mod story;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use climber::Reach;
use indexmap::IndexMap;
use rounds::Rounds;
use starts::Start;
use story::Story;

use super::branch::Optimizer;
use super::fit::{Fit, Fitter, Lengths, patterns_of};
use super::parameters::{self, Estimate};
use super::patterns::{Packed, Patterns};
use super::trace;
use super::watch::Watch;
use crate::context::{Context, Part, Progress, Sketch, Step};
use crate::data::{Alignment, Edge, Taxa, Tree, TreeBuilder};
use crate::error::{Error, ErrorKind, Result};
use crate::kernels::likelihood::Precision;
use crate::named::named_enum;

/// With more sites than this, rounding in single precision would hide real gains.
const MOST_SITES_IN_SINGLE: usize = 200_000;

/// Up to here a fast search can afford to climb as a thorough one does.
const MOST_TAXA_SEARCHED_WIDELY: usize = 120;
const MOST_PATIENCE: usize = 16;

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
    /// The rounds done. As [`SearchOptions::rounds`], this number gives the same result again.
    pub rounds: usize,
    /// False if time, the limit on rounds or cancellation ended the search.
    pub is_complete: bool,
}

/// The likeliest tree that a search finds. Once there is a first tree, cancelling gives the best so far.
pub fn ml(alignment: &Alignment, options: &SearchOptions, cx: &Context) -> Result<Found> {
    let watch = Watch { cx, deadline: options.time.and_then(|time| Instant::now().checked_add(time)) };
    let progress = cx.progress("searching for the likeliest tree", 0);
    let patterns = patterns_of(alignment, cx)?;
    let data = Packed::new(&patterns, Precision::Double, cx)?;
    let fitter = Fitter::new(alignment, &data, options.model.as_deref(), cx)?;
    let rows_of = |tree: &Tree| cx.pair_taxa((tree.taxa(), "the start tree"), (alignment.taxa(), "the alignment"));
    let respelt = |tree: &Tree| rows_of(tree).map(|rows| tree.with_taxa(alignment.taxa().select(&rows)));
    let start = options.start.as_ref().map(respelt).transpose()?;

    let (mut tree, mut model, mut rounds, mut is_complete) = (star(alignment.taxa()), fitter.start.clone(), 0, true);
    let is_searched = alignment.taxa().len() > 3;
    if is_searched {
        let groups = leaf_groups(alignment, options.search);
        let best;
        (best, rounds, is_complete) = search(&fitter, &groups, start.as_ref(), options, watch, &progress)?;
        (tree, model) = (best.tree.to_tree(alignment.taxa(), &groups).0, parameters::rounded(best.model, &fitter.spec));
    }
    let rows = rows_of(&tree)?;
    if is_complete {
        // The last round is in double precision.
        let untold = cx.unrecorded();
        let watch = if is_searched { Watch { cx: &untold, ..watch } } else { Watch::new(cx) };
        match fitter.fit_all(&tree, &rows, &model, Optimizer::Newton, watch) {
            Ok(fitted) => ((tree, model), rounds) = (fitted, rounds + 1),
            Err(error) if is_searched && error.kind() == ErrorKind::Interrupted => is_complete = false,
            Err(error) => return Err(error),
        }
    }
    let fit = fitter.report(tree, &rows, &model, Lengths::Optimize, &Context::new(cx.seed()))?;
    cx.record(|| {
        let (text, tree) = (format!("The search ends with ln L {}.", trace::shown(fit.loglik)), fit.tree.clone());
        let drawn = Part::Trees { title: "The tree".into(), trees: vec![Sketch::new(tree)] };
        Step::new(text).number("loglik", fit.loglik).showing(move || vec![drawn.clone()])
    });
    if cx.traced_site().is_some() {
        trace::record_site(&fitter, &fit.tree, &rows, &model, cx)?;
    }
    Ok(Found { fit, rounds, is_complete })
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

/// The best tree on the groups, the rounds done, and whether the search came to its own end.
fn search(
    whole: &Fitter,
    groups: &[Vec<usize>],
    start: Option<&Tree>,
    options: &SearchOptions,
    watch: Watch,
    progress: &Progress,
) -> Result<(Estimate, usize, bool)> {
    let cx = watch.cx;
    let alignment = &whole.alignment.select_taxa(&groups.iter().map(|group| group[0]).collect::<Vec<_>>());
    let patterns = Patterns::new(alignment, cx)?;
    let is_exercise = options.search == Search::Dnaml && groups.len() <= dnaml::SMALL;
    let precision =
        if is_exercise || patterns.sites() > MOST_SITES_IN_SINGLE { Precision::Double } else { Precision::Single };
    let is_wide = options.search == Search::Thorough || groups.len() <= MOST_TAXA_SEARCHED_WIDELY;
    let (exact, quick) = (Packed::new(&patterns, Precision::Double, cx)?, Packed::new(&patterns, precision, cx)?);
    let fitter = Fitter { alignment, data: &exact, spec: whole.spec.clone(), start: whole.start.clone() };
    let starts = match (start, options.search) {
        (Some(tree), _) => {
            let kept = cx.find_taxa(alignment.taxa().iter(), tree.taxa(), "the start tree")?;
            vec![Start::new(&tree.select_taxa(&kept), alignment, "the given tree", cx)?]
        }
        (None, Search::Dnaml) => starts::several(alignment, 1, cx)?,
        (None, _) => starts::several(alignment, if is_wide { 4 } else { 2 }, cx)?,
    };
    let patience = match options.search {
        Search::Thorough => options.patience.unwrap_or((groups.len() * 3 / 2).isqrt().min(MOST_PATIENCE)),
        _ => 0,
    };
    let mut rounds =
        Rounds::new(&fitter, &quick, Story::new(whole.alignment.taxa(), groups), options.rounds, watch, progress);
    let outcome = rounds.start(starts, options.search != Search::Dnaml || start.is_some(), patience + 5).and_then(
        |mut lineages| match (options.search, start) {
            (Search::Dnaml, None) => rounds.add_stepwise().and_then(|built| rounds.interchange(built)),
            (Search::Dnaml, Some(_)) => rounds.interchange(lineages.remove(0)),
            _ => {
                let best = rounds.climb(lineages, if is_wide { Reach::WIDE } else { Reach::USUAL }, patience)?;
                rounds.perturb(best, patience)
            }
        },
    );
    match (outcome, rounds.kept) {
        (Ok(()), Some(best)) => Ok((best, rounds.done, true)),
        (Err(error), Some(best)) if error.kind() == ErrorKind::Interrupted => Ok((best, rounds.done, false)),
        (outcome, _) => Err(outcome.err().unwrap_or_else(Error::interrupted)),
    }
}
