//! The states of the inner nodes.

use std::sync::Arc;

use super::dense::DenseEngine;
use super::embedding::Embedding;
use super::fit::{Fit, Fitter, Options, patterns_of};
use super::joint::{self, likeliest};
use super::patterns::Packed;
use super::process::Process;
use super::trace;
use crate::context::{Context, memory};
use crate::data::{Alignment, NodeId, Table, Tree};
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
    let (coding, sites) = (alignment.coding(), alignment.sites());
    let states = coding.states().len();
    let cells = inner.len() as u128 * sites as u128 * (2 * states as u128 + 1);
    memory::require(cells * 8, format_args!("the posteriors of {} nodes at {sites} sites", inner.len()))?;
    let patterns = patterns_of(alignment, cx)?;
    let data = Packed::new(&patterns, Precision::Double, cx)?;
    let fitter = Fitter::new(alignment, &data, options.fit.model.as_deref(), cx)?;
    let (rows, mut tree, model) = fitter.fit_given(tree, &options.fit, cx)?;
    let names = tree.name_inner_nodes();
    if cx.is_recording() {
        trace::record_site(alignment, &data, &tree, &rows, &model, cx)?;
    }

    let embedding = Embedding::fixed(&tree, &rows);
    let process = Arc::new(Process::new(&model, &data));
    let marginals = marginals(&embedding, &inner, &process, &data, cx)?;
    let chosen: Vec<Vec<u8>> = match options.method {
        Reconstruction::Marginal => marginals.iter().map(|node| node.chunks(states).map(likeliest).collect()).collect(),
        Reconstruction::Joint => joint::states(&tree, &rows, &embedding, &process, &patterns, cx)?,
    };
    let of_sites = || patterns.of_site.iter().map(|&pattern| pattern as usize);
    let table = |state: &dyn Fn(usize, usize) -> usize| {
        cx.check()?;
        let cells = marginals.iter().enumerate().flat_map(|(row, marginals)| {
            of_sites().map(move |pattern| marginals[pattern * states + state(row, pattern)])
        });
        Ok(Table::from_cells(names.clone(), (1..=sites).map(|site| site.to_string()).collect(), cells.collect()))
    };
    let symbols = coding.symbols(coding.any_state()).enumerate();
    let spelt = |chosen: &Vec<u8>| of_sites().map(|pattern| coding.states()[usize::from(chosen[pattern])]).collect();
    Ok(Ancestors {
        sequences: Alignment::from_cells(names.clone(), coding.clone(), chosen.iter().map(spelt).collect()),
        posteriors: table(&|row, pattern| chosen[row][pattern].into())?,
        state_posteriors: symbols.map(|(state, symbol)| Ok((symbol, table(&|_, _| state)?))).collect::<Result<_>>()?,
        fit: fitter.report(tree, &rows, &model, options.fit.lengths, cx)?,
    })
}

/// For each of the nodes, pattern by pattern, the posterior probability of each state.
fn marginals(
    embedding: &Embedding,
    nodes: &[NodeId],
    process: &Arc<Process>,
    data: &Packed,
    cx: &Context,
) -> Result<Vec<Vec<f64>>> {
    let progress = cx.progress("reconstructing ancestors", nodes.len() as u64);
    let mut engine = DenseEngine::new(embedding.topology.clone(), process.clone(), data, 1, cx)?;
    let layout = process.layout;
    let frequencies = &process.eigen.frequencies;
    let at_node = |&node: &NodeId| {
        let (inside, outside) = engine.inside_and_outside(embedding.half_edges[node])?;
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
                let weight = process.category_chance * (joined(category, 0).1 - top).exp2();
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
