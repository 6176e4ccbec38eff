//! The choice of a model by the Bayesian information criterion.

use rayon::prelude::*;

use super::branch::Optimizer;
use super::dense::DenseEngine;
use super::fit::{Fit, Fitter, Lengths, patterns_of};
use super::patterns::Packed;
use super::process::Process;
use super::search::{Search, SearchOptions, ml};
use crate::context::{Context, Step, memory};
use crate::data::{Alignment, Alphabet, Taxa, Tree};
use crate::error::{Result, bail};
use crate::kernels::likelihood::Precision;

/// The options of [`best_model`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SelectionOptions {
    /// The topology that all are fitted to. Unless given, that of a fast search.
    pub tree: Option<Tree>,
    /// The models to compare. Unless given, every matrix for the alphabet, with and without `+I` and `+G4`.
    pub models: Option<Vec<String>>,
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

/// Fits each model and its lengths to one topology. The least BIC comes first; of equal ones, the earlier model.
pub fn best_model(alignment: &Alignment, options: &SelectionOptions, cx: &Context) -> Result<Vec<Candidate>> {
    let names = options.models.clone().unwrap_or_else(|| usual_models(alignment.alphabet()));
    if names.is_empty() {
        bail!("there are no models to compare");
    }
    let patterns = patterns_of(alignment, cx)?;
    let data = Packed::new(&patterns, Precision::Double, cx)?;
    let fitters: Vec<Fitter> =
        names.iter().map(|name| Fitter::new(alignment, &data, Some(name), cx)).collect::<Result<_>>()?;
    Taxa::new(names.iter().map(String::as_str))?;
    let tree = match &options.tree {
        Some(tree) => tree.clone(),
        None => {
            ml(alignment, &SearchOptions { search: Search::Fast, ..SearchOptions::default() }, &cx.unrecorded())?
                .fit
                .tree
        }
    };
    let rows = cx.pair_taxa((tree.taxa(), "the tree"), (alignment.taxa(), "the alignment"))?;
    let progress = cx.progress("fitting models", names.len() as u64);
    let quiet = cx.quiet();
    let fit = |(name, fitter): (&String, &Fitter)| {
        let (tree, model) = fitter.fit_all(&tree, &rows, &fitter.start, Optimizer::Newton, &quiet)?;
        progress.advance(1)?;
        Ok(Candidate { name: name.clone(), fit: fitter.report(tree, &rows, &model, Lengths::Optimize, &quiet)? })
    };
    // A thread that waits inside one fit may take up another, so there can be more fits than threads.
    let bytes = |fitter: &Fitter| DenseEngine::bytes(&data, &Process::new(&fitter.start, &data), tree.taxa().len());
    let at_once = names.len().min(3 * rayon::current_num_threads()) as u128;
    let mut candidates: Vec<Candidate> =
        match memory::require(at_once * fitters.iter().map(bytes).max().unwrap_or(0), "") {
            Ok(()) => names.par_iter().zip(&fitters).with_max_len(1).map(fit).collect::<Result<_>>()?,
            Err(_) => names.iter().zip(&fitters).map(fit).collect::<Result<_>>()?,
        };
    for Candidate { name, fit } in &candidates {
        cx.record(|| {
            let loglik = fit.loglik;
            let count = fit.parameters;
            let sites = alignment.sites();
            let text = format!(
                "{name} has ln L {loglik:.3}, so BIC = {count} ln {sites} + 2 x {:.3} = {:.3}.",
                -loglik,
                fit.bic()
            );
            Step::new(text).number("loglik", loglik).number("parameters", count as f64).number("bic", fit.bic())
        });
    }
    candidates.sort_by(|a, b| a.fit.bic().total_cmp(&b.fit.bic()));
    Ok(candidates)
}

pub(crate) fn usual_models(alphabet: Alphabet) -> Vec<String> {
    let matrices: &[&str] = match alphabet {
        Alphabet::Dna => &["JC", "K80", "F81+F", "HKY+F", "F84+F", "TN+F", "SYM", "GTR+F"],
        Alphabet::Protein => &["Dayhoff", "JTT", "WAG", "LG", "Dayhoff+F", "JTT+F", "WAG+F", "LG+F"],
        Alphabet::Binary => &["CF", "CF+F"],
        _ => &["MK"],
    };
    matrices.iter().flat_map(|matrix| ["", "+I", "+G4", "+I+G4"].map(|rates| format!("{matrix}{rates}"))).collect()
}
