//! The choice of a model by the Bayesian information criterion.

mod judge;
mod merging;
mod shortlist;

use judge::{Judge, Trial};
pub(crate) use merging::best_scheme;

use super::fit::{Fit, Lengths, rows_of};
use super::fitter::Fitter;
use super::scheme::{self, ModelScheme};
use super::search::{Search, SearchOptions, ml};
use super::subset::Subset;
use crate::algo::screening;
use crate::context::{Context, Step, try_in_parallel};
use crate::data::{Alignment, Alphabet, Taxa, Tree};
use crate::error::{Result, bail};

/// The options of [`best_model`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SelectionOptions {
    /// The topology that all are fitted to. Unless given, that of a fast search.
    pub tree: Option<Tree>,
    /// The models to compare. Unless given, the best-known ones for the alphabet, and all others that show promise.
    pub models: Option<Vec<String>>,
    /// Without groups, since those are what is chosen.
    pub(crate) scheme: ModelScheme,
}

/// One of the models that [`best_model`] compared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Candidate {
    /// The model with its values left open.
    pub name: String,
    /// Its estimates on the common topology.
    pub fit: Fit,
}

/// Fits models and their lengths to one topology. The least BIC comes first; of equal ones, the earlier model.
///
/// Models that were not asked for are fitted to the end only if they come close to the best.
pub fn best_model(alignment: &Alignment, options: &SelectionOptions, cx: &Context) -> Result<Vec<Candidate>> {
    /// The gap in BIC within which a model is fitted to the end.
    const CLOSE: f64 = 6.0;
    check_names(options)?;
    scheme::screen(alignment, cx)?;
    let sites = scheme::all_sites(alignment, options.scheme.constant, cx)?;
    if options.scheme.constant.is_none() && alignment.alphabet() == Alphabet::Dna {
        screening::warn_if_no_site_is_constant(alignment, cx);
    }
    for name in options.models.iter().flatten() {
        scheme::check(alignment, &Subset::new(sites.clone(), name, None, cx)?, cx)?;
    }
    let tree = options
        .tree
        .clone()
        .map_or_else(|| Ok::<_, crate::Error>(first_fit(alignment, options, &cx.muted())?.tree), Ok)?;
    let rows = rows_of(&tree, alignment, cx)?;
    let progress = cx.progress("fitting models", options.models.as_ref().map_or(0, Vec::len) as u64);
    let quiet = cx.quiet();
    let judge = Judge::with_own_lengths(&sites, tree.into(), &rows, &progress, &quiet);
    let trials: Vec<Trial> = match &options.models {
        Some(names) => try_in_parallel(names.len(), |nth| judge.fit(judge.glance(&names[nth], None)?, 0.0))?,
        None => {
            let mut trials = shortlist::trials(&judge, None)?;
            shortlist::add(&judge, &mut trials, usual_models(alignment.alphabet()))?;
            let least = trials.iter().map(|trial| trial.bic).fold(f64::INFINITY, f64::min);
            let finished = |trial: Trial| if trial.bic < least + CLOSE { judge.fit(trial, 0.0) } else { Ok(trial) };
            try_in_parallel(trials.len(), |nth| finished(trials[nth].clone()))?
        }
    };
    let mut candidates = try_in_parallel(trials.len(), |nth| {
        let Trial { name, subset, model, tree, .. } = trials[nth].clone();
        let fitter = Fitter { subsets: vec![subset], linkage: options.scheme.linkage };
        fitter.report(Tree::clone(&tree), &rows, &[model], Lengths::Optimize, &quiet).map(|fit| Candidate { name, fit })
    })?;
    candidates.iter().for_each(|candidate| cx.record(|| step(candidate)));
    candidates.sort_by(|a, b| a.fit.bic().total_cmp(&b.fit.bic()));
    Ok(candidates)
}

fn check_names(options: &SelectionOptions) -> Result<()> {
    match &options.models {
        Some(names) if names.is_empty() => bail!("there are no models to compare"),
        Some(names) => Taxa::new(names.iter().map(String::as_str)).map(drop),
        None => Ok(()),
    }
}

/// A fast search under the usual models.
fn first_fit(alignment: &Alignment, options: &SelectionOptions, cx: &Context) -> Result<Fit> {
    let search = SearchOptions { search: Search::Fast, scheme: options.scheme.clone(), ..SearchOptions::default() };
    Ok(ml(alignment, &search, &cx.unrecorded())?.fit)
}

fn step(Candidate { name, fit }: &Candidate) -> Step {
    let Fit { loglik, parameters, sites, .. } = *fit;
    let text = format!(
        "{name} has ln L {loglik:.3}, so BIC = {parameters} ln {sites} + 2 x {:.3} = {:.3}.",
        -loglik,
        fit.bic()
    );
    Step::new(text).number("loglik", loglik).number("parameters", parameters as f64).number("bic", fit.bic())
}

/// The best-known models, which an alignment without parts always gets a row for.
fn usual_models(alphabet: Alphabet) -> Vec<String> {
    let matrices: &[&str] = match alphabet {
        Alphabet::Dna => &["JC", "K80", "F81+F", "HKY+F", "F84+F", "TN+F", "SYM", "GTR+F"],
        Alphabet::Protein => &["Dayhoff", "JTT", "WAG", "LG", "Dayhoff+F", "JTT+F", "WAG+F", "LG+F"],
        Alphabet::Binary => &["CF", "CF+F"],
        _ => &["MK"],
    };
    matrices.iter().flat_map(|matrix| ["", "+I", "+G4", "+I+G4"].map(|rates| format!("{matrix}{rates}"))).collect()
}
