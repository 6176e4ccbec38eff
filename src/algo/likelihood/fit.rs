//! The likelihood of a given tree, with its lengths and its model's open values estimated.

use super::{fixed_nodes, probabilities};
use std::sync::Arc;

use super::branch::{Optimizer, Tuning};
use super::dense::DenseEngine;
use super::embedding::{Chains, Embedding};
use super::engine::Engine as _;
use super::parameters::{self, Parameters};
use super::pass::{self, Pass};
use super::patterns::{Packed, Patterns};
use super::process::Process;
use super::topology::{SHORTEST, TYPICAL_LENGTH, Topology};
use super::trace::{self, Sweeps};
use crate::algo::screening;
use crate::algo::substitution::{Model, Spec};
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::error::{Error, Result, bail};
use crate::kernels::likelihood::Precision;
use crate::named::named_enum;
use crate::words::{counted, exact};

const MOST_SWEEPS: usize = 300;
/// Steps on the model's values between two sweeps.
const MODEL_STEPS: usize = 3;

named_enum! {
    /// What becomes of a tree's branch lengths.
    #[derive(Default)]
    pub enum Lengths {
        /// They are estimated.
        #[default]
        Optimize = "optimize",
        /// They stay as they are.
        Fixed = "fixed",
        /// Each is the chance that the two ends of its branch differ, and is turned into a length.
        Probabilities = "probabilities",
    }
}

/// The options of [`likelihood`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// In IQ-TREE's notation, such as `HKY{4}+F+G4`. Values in braces are fixed, and the others estimated.
    /// Unless given, `GTR+F+G4`, `LG+G4`, `CF` or `MK`, by the alphabet.
    pub model: Option<String>,
    /// Whether the lengths are estimated.
    pub lengths: Lengths,
    /// How they are.
    pub optimizer: Optimizer,
}

/// A tree and a model, and how well they explain an alignment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// With lengths in substitutions per site.
    pub tree: Tree,
    /// The model with every value in braces.
    pub model: String,
    /// The natural logarithm of the likelihood.
    pub loglik: f64,
    /// Each site's part of it.
    pub site_logliks: Vec<f64>,
    /// How many lengths and values of the model came from the data.
    pub parameters: usize,
}

impl Fit {
    /// Akaike's information criterion: 2k − 2 ln L, for k parameters.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameters as f64 - self.loglik)
    }

    /// The Bayesian information criterion: k ln n − 2 ln L, for n sites.
    pub fn bic(&self) -> f64 {
        self.parameters as f64 * (self.site_logliks.len() as f64).ln() - 2.0 * self.loglik
    }
}

/// The likelihood of a tree by Felsenstein's pruning, at the best values of whatever is left open.
///
/// The tree keeps its root, its polytomies and its labels. Estimated lengths lie from 1e-6 to 10.
/// A row that is named as an inner node fixes the states of that node.
pub fn likelihood(tree: &Tree, alignment: &Alignment, options: &Options, cx: &Context) -> Result<Fit> {
    let patterns = patterns_of(alignment, cx)?;
    let data = Packed::new(&patterns, Precision::Double, cx)?;
    let fitter = Fitter::new(alignment, &data, options.model.as_deref(), cx)?;
    let (_, fixed) = cx.quiet().pair_nodes(tree, alignment.taxa())?;
    let extended = (!fixed.is_empty()).then(|| fixed_nodes::with_leaves_for(tree, &fixed, alignment.taxa()));
    let (rows, fitted, model) = fitter.fit_given(extended.as_ref().unwrap_or(tree), options, cx)?;
    if cx.is_recording() {
        trace::record_site(alignment, &data, &fitted, &rows, &model, cx)?;
    }
    let fit = fitter.report(fitted, &rows, &model, options.lengths, cx)?;
    Ok(if extended.is_some() { Fit { tree: fixed_nodes::with_lengths_of(tree, &fit.tree), ..fit } } else { fit })
}

pub(super) fn patterns_of(alignment: &Alignment, cx: &Context) -> Result<Patterns> {
    if alignment.sites() == 0 {
        bail!("the alignment has no sites");
    }
    if let Some(site) = cx.traced_site().filter(|&site| site >= alignment.sites()) {
        let hint = format!("sites run from 1 to {}", alignment.sites());
        return Err(Error::invalid(format!("there is no site {}", site + 1)).with_hint(hint));
    }
    screening::warn_of_empty_rows(alignment, cx);
    screening::warn_if_no_site_is_constant(alignment, cx);
    Patterns::new(alignment, cx)
}

/// An alignment and a model as written, ready for any tree.
pub(super) struct Fitter<'a> {
    pub(super) alignment: &'a Alignment,
    /// In double precision.
    pub(super) data: &'a Packed<'a>,
    pub(super) spec: Spec,
    /// With typical values for the open ones.
    pub(super) start: Model,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(alignment: &'a Alignment, data: &'a Packed, model: Option<&str>, cx: &Context) -> Result<Self> {
        let spec: Spec = model.unwrap_or(Spec::default_for(alignment.alphabet())).parse()?;
        let mut start = spec.for_alignment(alignment)?;
        spec.warn_of_ignored_parts(cx);
        if spec.invariant == Some(None) {
            start.invariant = Some(data.patterns.constant_share() / 2.0);
        }
        let possible =
            (0..).zip(&start.frequencies).fold(0, |set, (state, &share)| set | u32::from(share > 0.0) << state);
        if let Some(&set) = data.patterns.sets.iter().find(|&&set| set & possible == 0) {
            let states: String = alignment.coding().symbols(set).collect();
            return Err(Error::invalid(format!(
                "the model gives `{states}` a frequency of 0, but the alignment has it"
            ))
            .with_hint("+F without braces counts the frequencies in this alignment"));
        }
        Ok(Self { alignment, data, spec, start })
    }

    /// For a tree from the user: the row of each of its taxa, and the estimates.
    pub(super) fn fit_given(&self, tree: &Tree, options: &Options, cx: &Context) -> Result<(Vec<usize>, Tree, Model)> {
        let rows = cx.pair_taxa((tree.taxa(), "the tree"), (self.alignment.taxa(), "the alignment"))?;
        let (tree, model) = match options.lengths {
            Lengths::Fixed => (tree.clone(), self.fit_model(tree, &rows, cx)?),
            Lengths::Probabilities => {
                let tree = probabilities::as_lengths(tree, &self.start, cx)?;
                let model = self.fit_model(&tree, &rows, cx)?;
                (tree, model)
            }
            Lengths::Optimize => self.fit_all(tree, &rows, &self.start, options.optimizer, cx)?,
        };
        Ok((rows, tree, model))
    }

    fn fit_model(&self, tree: &Tree, rows: &[usize], cx: &Context) -> Result<Model> {
        const MOST_STEPS: usize = 200;
        let lengths = || tree.nodes().skip(1).map(|node| tree.length(node));
        let absent = lengths().filter(Option::is_none).count();
        let negative = lengths().flatten().filter(|&it| it < 0.0).count();
        if absent > 0 {
            let cause =
                format!("the lengths are fixed, but the tree has none on {}", counted(absent, "branch", "branches"));
            return Err(Error::invalid(cause).with_hint("lengths=optimize estimates them"));
        }
        if negative > 0 {
            cx.warn(format!(
                "took {} as {}",
                counted(negative, "negative length", "negative lengths"),
                exact(SHORTEST)
            ));
        }
        let parameters = || Parameters::new(&self.spec, &self.start, false, self.data);
        if parameters().is_empty() {
            return Ok(parameters::rounded(self.start.clone(), &self.spec));
        }
        let _stage = cx.progress("fitting the model", 0);
        let topology = Embedding::fixed(tree, rows).topology;
        let mut best = parameters().improve(&topology, &self.start, MOST_STEPS, 1e-4, cx)?;
        // The learnt curvature can be misleading along a ridge, and a fresh start shows it.
        best = parameters().improve(&topology, &best.model, MOST_STEPS, 1e-5, cx)?;
        cx.record(|| trace::model_step(&best.model, best.loglik));
        Ok(parameters::rounded(best.model, &self.spec))
    }

    /// Sweeps over the branches and improves the model in turn, until that gains next to nothing.
    pub(super) fn fit_all(
        &self,
        tree: &Tree,
        rows: &[usize],
        model: &Model,
        optimizer: Optimizer,
        cx: &Context,
    ) -> Result<(Tree, Model)> {
        let chains = Chains::new(tree);
        let progress = cx.progress("fitting lengths and model", 0);
        let Embedding { topology, half_edges } = Embedding::free(tree, rows, &chains);
        let (mut model, mut parameters) = (model.clone(), Parameters::new(&self.spec, model, true, self.data));
        let process = Arc::new(Process::new(&model, self.data));
        let (topology, mut loglik) = self.best_start(topology, &process, cx)?;
        let mut engine = DenseEngine::new(topology, process, self.data, 0, cx)?;
        let mut sweeps =
            cx.is_recording().then(|| Sweeps::new(tree, &half_edges, optimizer, &model, loglik, &engine, cx));
        let mut first_gain = None;
        for _ in 0..MOST_SWEEPS {
            let before = loglik;
            let tolerance = (loglik.abs() * 1e-7).clamp(1e-6, 5e-3);
            engine.visits = sweeps.is_some().then(Vec::new);
            loglik = engine.sweep(Tuning { optimizer, tolerance: tolerance / (10 + chains.len()) as f64 })?;
            sweeps.iter_mut().for_each(|sweeps| sweeps.record_sweep(&mut engine, loglik, cx));
            if !parameters.is_empty() {
                // There is no use in perfecting the model for lengths that are still moving.
                let enough = tolerance.max((loglik - before) / 20.0);
                let better = parameters.improve(engine.tree(), &model, MODEL_STEPS, enough, cx)?;
                engine.set_tree(&better.tree);
                engine.set_process(Arc::new(Process::new(&better.model, self.data)));
                (model, loglik) = (better.model, better.loglik);
                sweeps.iter_mut().for_each(|sweeps| sweeps.record_model(&model, loglik, cx));
            }
            let gain = loglik - before;
            if gain < tolerance {
                break;
            }
            // Gains shrink about geometrically, so their logarithm measures the way gone.
            let first = *first_gain.get_or_insert(gain);
            progress.set((100.0 * (first / gain).ln()) as u64, 1 + (100.0 * (first / tolerance).ln()) as u64);
            progress.set_detail(format!("ln L {loglik:.3}"));
        }
        let fitted = chains.divided(tree, |node| engine.tree().length(half_edges[node]));
        Ok((fitted, parameters::rounded(model, &self.spec)))
    }

    /// The likeliest of the given lengths, the same at a typical scale, and equal ones. Lengths in years
    /// or in counts of changes would start the search where the likelihood is flat.
    pub(super) fn best_start(&self, given: Topology, process: &Process, cx: &Context) -> Result<(Topology, f64)> {
        let lengths: Vec<f64> = given.links.iter().map(|link| link.length).filter(|&length| length > 0.0).collect();
        let scale = TYPICAL_LENGTH * lengths.len() as f64 / lengths.iter().sum::<f64>();
        let others = [given.with_lengths(|length| length * scale), given.with_lengths(|_| TYPICAL_LENGTH)];
        let score =
            |tree: &Topology| Ok(pass::total(&Pass::new(tree, process, self.data, cx)?.logliks(cx)?, self.data));
        let first: Result<f64> = score(&given);
        others.into_iter().try_fold((given, first?), |best, other| {
            let loglik = score(&other)?;
            Ok(if loglik > best.1 { (other, loglik) } else { best })
        })
    }

    /// Scores the very tree and model that the user gets. `lengths` says whether those count as parameters.
    pub(super) fn report(
        &self,
        tree: Tree,
        rows: &[usize],
        model: &Model,
        lengths: Lengths,
        cx: &Context,
    ) -> Result<Fit> {
        let topology = Embedding::fixed(&tree, rows).topology;
        let process = Process::new(model, self.data);
        let each = Pass::new(&topology, &process, self.data, cx)?.logliks(cx)?;
        let branches = if lengths == Lengths::Optimize { Chains::new(&tree).len() } else { 0 };
        Ok(Fit {
            tree,
            model: model.to_string(),
            loglik: pass::total(&each, self.data),
            site_logliks: self.data.patterns.of_site.iter().map(|&pattern| each[pattern as usize]).collect(),
            parameters: branches + self.spec.free_values(model.frequencies.len()),
        })
    }
}
