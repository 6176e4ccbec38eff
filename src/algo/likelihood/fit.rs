//! The likelihood of a given tree, with its lengths and its model's open values estimated.

use super::branch::{Optimizer, Tuning};
use super::embedding::{Chains, Embedding};
use super::fitter::Fitter;
use super::scheme::{BranchLinkage, Group, ModelScheme};
use super::{fixed_nodes, probabilities, trace};
use crate::algo::substitution::Model;
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::error::Result;
use crate::named::named_enum;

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
    pub(crate) scheme: ModelScheme,
}

/// A tree and a model, and how well they explain an alignment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// With lengths in substitutions per site.
    pub tree: Tree,
    /// The model with every value in braces. Those of several parts are joined by semicolons.
    pub model: String,
    /// The natural logarithm of the likelihood.
    pub loglik: f64,
    /// Each site's part of it.
    pub site_logliks: Vec<f64>,
    /// How many lengths and values of the model came from the data.
    pub parameters: usize,
    /// With the constant ones that were only counted.
    pub(crate) sites: usize,
    /// None unless the alignment is partitioned.
    pub(crate) groups: Vec<GroupFit>,
}

/// What was estimated for parts that share a model.
#[derive(Clone, Debug)]
pub(crate) struct GroupFit {
    /// With every value.
    pub(crate) group: Group,
    pub(crate) sites: usize,
    pub(crate) loglik: f64,
}

impl Fit {
    /// Akaike's information criterion: 2k − 2 ln L, for k parameters.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameters as f64 - self.loglik)
    }

    /// The Bayesian information criterion: k ln n − 2 ln L, for n sites.
    pub fn bic(&self) -> f64 {
        self.parameters as f64 * (self.sites as f64).ln() - 2.0 * self.loglik
    }
}

/// The likelihood of a tree by Felsenstein's pruning, at the best values of whatever is left open.
///
/// The tree keeps its root, its polytomies and its labels. Estimated lengths lie from 1e-6 to 10.
/// A row that is named as an inner node fixes the states of that node.
pub fn likelihood(tree: &Tree, alignment: &Alignment, options: &Options, cx: &Context) -> Result<Fit> {
    let fitter = Fitter::new(alignment, options.model.as_deref(), &options.scheme, cx)?;
    let (_, fixed) = cx.quiet().pair_nodes(tree, alignment.taxa())?;
    let extended = (!fixed.is_empty()).then(|| fixed_nodes::with_leaves_for(tree, &fixed, alignment.taxa()));
    let given = extended.as_ref().unwrap_or(tree);
    let rows = rows_of(given, alignment, cx)?;
    let (fitted, models) = fitter.fit_given(given, &rows, options, cx)?;
    if cx.is_recording() {
        trace::record_site(alignment, &fitter.subsets, &fitted, &rows, &models, cx)?;
    }
    let fit = fitter.report(fitted, &rows, &models, options.lengths, cx)?;
    Ok(if extended.is_some() { Fit { tree: fixed_nodes::with_lengths_of(tree, &fit.tree), ..fit } } else { fit })
}

/// The alignment's row for each taxon of a tree.
pub(super) fn rows_of(tree: &Tree, alignment: &Alignment, cx: &Context) -> Result<Vec<usize>> {
    cx.pair_taxa((tree.taxa(), "the tree"), (alignment.taxa(), "the alignment"))
}

impl Fitter {
    /// The estimates for a tree from the user.
    pub(super) fn fit_given(
        &self,
        tree: &Tree,
        rows: &[usize],
        options: &Options,
        cx: &Context,
    ) -> Result<(Tree, Vec<Model>)> {
        let tree = match options.lengths {
            Lengths::Fixed => tree.clone(),
            Lengths::Probabilities => probabilities::as_lengths(tree, &self.start(), cx)?,
            Lengths::Optimize => {
                return self.fit_all(
                    tree,
                    rows,
                    &self.start(),
                    Tuning { optimizer: options.optimizer, tolerance: 0.0 },
                    cx,
                );
            }
        };
        let models = self.fit_models(&tree, rows, cx)?;
        Ok((tree, models))
    }

    /// Scores the very tree and models that the user gets. `lengths` says whether those count as parameters.
    pub(super) fn report(
        &self,
        tree: Tree,
        rows: &[usize],
        models: &[Model],
        lengths: Lengths,
        cx: &Context,
    ) -> Result<Fit> {
        let each = self.logliks(&Embedding::fixed(&tree, rows).topology, models, cx)?;
        let mut site_logliks = vec![0.0; self.subsets.iter().map(|subset| subset.sites.positions.len()).sum()];
        let mut groups = Vec::new();
        for ((subset, model), each) in self.subsets.iter().zip(models).zip(&each) {
            let sites = &subset.sites;
            for (&position, &pattern) in sites.positions.iter().zip(&sites.patterns.of_site) {
                site_logliks[position] = each[pattern as usize];
            }
            let group = Group { parts: sites.parts.clone(), model: model.to_string(), rate: Some(model.speed) };
            groups.push(GroupFit { group, sites: sites.positions.len(), loglik: sites.patterns.total(each) });
        }
        let branches = if lengths == Lengths::Optimize { Chains::new(&tree).len() } else { 0 };
        let values: usize = self.subsets.iter().map(|subset| subset.free_values()).sum();
        Ok(Fit {
            tree,
            model: groups.iter().map(|it| it.group.model.as_str()).collect::<Vec<_>>().join("; "),
            loglik: groups.iter().map(|group| group.loglik).sum(),
            site_logliks,
            parameters: branches + values + self.free_speeds(lengths),
            sites: self.sites(),
            groups: groups.into_iter().filter(|it| !it.group.parts.is_empty()).collect(),
        })
    }

    fn free_speeds(&self, lengths: Lengths) -> usize {
        if self.linkage == BranchLinkage::Equal || self.subsets.len() == 1 {
            return 0;
        }
        let open = self.subsets.iter().filter(|subset| !subset.is_speed_given).count();
        // One of them is the scale of the tree, which the lengths have.
        open - usize::from(lengths == Lengths::Optimize && open == self.subsets.len())
    }
}
