//! The states of the inner nodes.

use std::sync::Arc;

use indexmap::IndexSet;

use super::dense::{DenseEngine, ShardPlan};
use super::embedding::Embedding;
use super::fit::{Fit, Options, rows_of};
use super::fitter::Fitter;
use super::joint::{self, likeliest};
use super::packed::Packed;
use super::process::Process;
use super::subset::Sites;
use super::trace;
use crate::algo::editing::concat;
use crate::context::{Context, memory};
use crate::data::{Alignment, NodeId, Table, Taxa, Tree};
use crate::error::{Result, bail};
use crate::kernels::likelihood::Precision;
use crate::named::named_enum;

named_enum! {
    /// Which states are given to the inner nodes.
    #[derive(Default)]
    pub enum Reconstruction {
        /// For each node by itself, the most probable state.
        #[default]
        Marginal = "marginal",
        /// The most probable states of all nodes together.
        Joint = "joint",
    }
}

/// The options of [`ancestors`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AncestorOptions {
    /// The model, and what is estimated first.
    pub fit: Options,
    /// Which states are chosen.
    pub method: Reconstruction,
}

/// The result of [`ancestors`]. Rows are the inner nodes in preorder, and columns the sites.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ancestors {
    /// Its tree has a name on every inner node.
    pub fit: Fit,
    /// The chosen states.
    pub sequences: Alignment,
    /// The marginal posterior probability of each chosen state.
    pub posteriors: Table,
    /// For each state's symbol, its marginal posterior probabilities.
    pub state_posteriors: Vec<(char, Table)>,
}

/// Reconstructs the sequences at the inner nodes. Of equally probable states, the first of the alphabet is taken.
pub fn ancestors(tree: &Tree, alignment: &Alignment, options: &AncestorOptions, cx: &Context) -> Result<Ancestors> {
    let inner: Vec<NodeId> = tree.nodes().filter(|&node| !tree.is_leaf(node)).collect();
    if inner.is_empty() {
        bail!("a tree of one leaf has no ancestors");
    }
    let fitter = Fitter::new(alignment, options.fit.model.as_deref(), &options.fit.scheme, cx)?;
    let all_symbols = fitter.subsets.iter().flat_map(|subset| subset.sites.patterns.coding.states().iter().copied());
    let symbols: IndexSet<u8> = all_symbols.collect();
    let sites = alignment.sites();
    let cells = inner.len() as u128 * sites as u128 * (2 * symbols.len() as u128 + 1);
    memory::require(cells * 8, format_args!("the posteriors of {} nodes at {sites} sites", inner.len()))?;
    let rows = rows_of(tree, alignment, cx)?;
    let (mut tree, models) = fitter.fit_given(tree, &rows, &options.fit, cx)?;
    let names = tree.name_inner_nodes();
    if cx.is_recording() {
        trace::record_site(alignment, &fitter.subsets, &tree, &rows, &models, cx)?;
    }

    let embedding = Embedding::fixed(&tree, &rows);
    let mut found = Vec::new();
    for (subset, model) in fitter.subsets.iter().zip(&models) {
        let patterns = &subset.sites.patterns;
        let data = Packed::whole(patterns, Precision::Double, cx)?;
        let plan = ShardPlan { process: Arc::new(Process::new(model, &data)), data, correction: None };
        let marginals = marginals(&embedding, &inner, &plan, cx)?;
        let likeliest_of = |node: &Vec<f64>| node.chunks(model.frequencies.len()).map(likeliest).collect();
        let chosen = match options.method {
            Reconstruction::Marginal => marginals.iter().map(likeliest_of).collect(),
            Reconstruction::Joint => joint::states(&tree, &rows, &embedding, &plan.process, patterns, cx)?,
        };
        found.push(SubsetStates { sites: &subset.sites, marginals, chosen });
    }
    let table = |symbol: Option<u8>| {
        cx.check()?;
        let mut cells = vec![0.0; inner.len() * sites];
        found.iter().for_each(|states| states.write_posteriors(symbol, cells.chunks_mut(sites)));
        let columns = (0..sites).map(|site| (alignment.original_site(site) + 1).to_string()).collect();
        Ok(Table::from_cells(names.clone(), columns, cells))
    };
    Ok(Ancestors {
        sequences: sequences(&found, &names, cx)?,
        posteriors: table(None)?,
        state_posteriors: symbols
            .iter()
            .map(|&symbol| Ok((symbol.into(), table(Some(symbol))?)))
            .collect::<Result<_>>()?,
        fit: fitter.report(tree, &rows, &models, options.fit.lengths, cx)?,
    })
}

/// What was reconstructed for sites that share a model, node by node and pattern by pattern.
struct SubsetStates<'a> {
    sites: &'a Sites,
    marginals: Vec<Vec<f64>>,
    chosen: Vec<Vec<u8>>,
}

impl SubsetStates<'_> {
    /// Writes those of a symbol, or else of the chosen states, at its own sites of each node's row.
    fn write_posteriors<'r>(&self, symbol: Option<u8>, rows: impl Iterator<Item = &'r mut [f64]>) {
        let states = self.sites.patterns.coding.states();
        let wanted = symbol.map(|symbol| states.iter().position(|&state| state == symbol));
        for (node, row) in rows.enumerate() {
            for (&position, &pattern) in self.sites.positions.iter().zip(&self.sites.patterns.of_site) {
                let pattern = pattern as usize;
                let state = wanted.unwrap_or(Some(self.chosen[node][pattern].into()));
                row[position] = state.map_or(0.0, |state| self.marginals[node][pattern * states.len() + state]);
            }
        }
    }

    fn alignment(&self, names: &Taxa) -> Alignment {
        let patterns = &self.sites.patterns;
        let symbol = |state: u8| patterns.coding.states()[usize::from(state)];
        let spelt =
            |chosen: &Vec<u8>| patterns.of_site.iter().map(|&pattern| symbol(chosen[pattern as usize])).collect();
        Alignment::from_cells(names.clone(), patterns.coding.clone(), self.chosen.iter().map(spelt).collect())
    }
}

/// The chosen states of all subsets, with the sites in the order of the alignment.
fn sequences(found: &[SubsetStates], names: &Taxa, cx: &Context) -> Result<Alignment> {
    if let [only] = found {
        return Ok(only.alignment(names));
    }
    let pieces: Vec<Alignment> = found.iter().map(|states| states.alignment(names)).collect();
    let positions: Vec<usize> = found.iter().flat_map(|states| states.sites.positions.iter().copied()).collect();
    let mut order = Vec::from_iter(0..positions.len());
    order.sort_unstable_by_key(|&column| positions[column]);
    Ok(concat(&pieces.iter().collect::<Vec<_>>(), cx)?.select_sites(&order))
}

/// For each of the nodes, pattern by pattern, the posterior probability of each state.
fn marginals(embedding: &Embedding, nodes: &[NodeId], plan: &ShardPlan, cx: &Context) -> Result<Vec<Vec<f64>>> {
    let progress = cx.progress("reconstructing ancestors", nodes.len() as u64);
    let ShardPlan { process, data, .. } = plan;
    let mut engine = DenseEngine::new(embedding.topology.clone(), std::slice::from_ref(plan), 2, cx)?;
    let layout = process.layout;
    let frequencies = &process.eigen.frequencies;
    let at_node = |&node: &NodeId| {
        let [inside, outside] = engine.inside_and_outside(embedding.half_edges[node])?;
        let mut posteriors = vec![0.0; data.patterns.len() * frequencies.len()];
        for (pattern, chances) in posteriors.chunks_mut(frequencies.len()).enumerate() {
            let joined = |category: usize, state: usize| {
                let [a, b] = [inside, outside].map(|partial| layout.entry(partial, pattern, category, state));
                (a.0 * b.0, a.1 + b.1)
            };
            let invariant = process.invariant_chance(pattern);
            let shared = data.patterns.shared[pattern];
            let scales = (0..layout.categories).map(|category| joined(category, 0).1);
            let top = scales.fold(if invariant > 0.0 { 0.0 } else { f64::MIN }, f64::max);
            for category in 0..layout.categories {
                let weight = process.categories[category].chance * (joined(category, 0).1 - top).exp2();
                (0..chances.len()).for_each(|state| chances[state] += weight * joined(category, state).0);
            }
            for (state, chance) in chances.iter_mut().enumerate() {
                *chance = frequencies[state] * (*chance + process.invariant_share * f64::from(shared >> state & 1));
            }
            let total: f64 = chances.iter().sum();
            chances.iter_mut().for_each(|chance| *chance /= total);
        }
        progress.advance(1)?;
        Ok(posteriors)
    };
    nodes.iter().map(at_node).collect()
}
