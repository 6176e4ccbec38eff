//! Marginal reconstruction under the model of equal rates (Lewis 2001).

use crate::context::Context;
use crate::data::{NodeId, Tree};
use crate::error::Result;

pub(super) struct Fit {
    /// The expected changes for each unit of length.
    pub(super) rate: f64,
    pub(super) loglik: f64,
    /// For each node and state.
    pub(super) posteriors: Vec<f64>,
}

pub(super) struct Model<'a> {
    pub(super) tree: &'a Tree,
    pub(super) observed: &'a [Option<usize>],
    pub(super) states: usize,
    pub(super) lengths: Vec<f64>,
}

impl Model<'_> {
    /// The chance of keeping a state beyond chance, and that of ending in any one state by a fresh draw.
    fn along(&self, node: NodeId, rate: f64) -> (f64, f64) {
        let draws = rate * self.lengths[node] * self.states as f64 / (self.states - 1).max(1) as f64;
        ((-draws).exp(), -(-draws).exp_m1() / self.states as f64)
    }

    /// The log-likelihood, and for each node and state the chance of the leaves below it, scaled to a sum of 1.
    pub(super) fn upwards(&self, rate: f64, cx: &Context) -> Result<(f64, Vec<f64>)> {
        let count = self.states;
        // Logarithms, until a node has heard from all its children: a large polytomy would underflow a product.
        let mut below = vec![0.0; self.observed.len() * count];
        let mut loglik = -(count as f64).ln();
        for node in self.tree.nodes().rev() {
            cx.check()?;
            let (above, rest) = below.split_at_mut(node * count);
            let own = &mut rest[..count];
            if let Some(state) = self.observed[node] {
                own[state] = 1.0;
            } else {
                let top = own.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                own.iter_mut().for_each(|chance| *chance = (*chance - top).exp());
                let sum: f64 = own.iter().sum();
                own.iter_mut().for_each(|chance| *chance /= sum);
                loglik += top + sum.ln();
            }
            if let Some(parent) = self.tree.parent(node) {
                let (kept, drawn) = self.along(node, rate);
                above[parent * count..]
                    .iter_mut()
                    .zip(own)
                    .for_each(|(sum, chance)| *sum += (kept * *chance + drawn).ln());
            }
        }
        Ok((loglik, below))
    }

    /// From what [`Self::upwards`] gives to each state's probability given all leaves.
    pub(super) fn downwards(&self, rate: f64, mut chances: Vec<f64>) -> Vec<f64> {
        let count = self.states;
        for (node, parent) in self.tree.nodes().filter_map(|node| Some((node, self.tree.parent(node)?))) {
            let (kept, drawn) = self.along(node, rate);
            let (above, rest) = chances.split_at_mut(node * count);
            let own = &mut rest[..count];
            let others: Vec<f64> =
                own.iter().zip(&above[parent * count..]).map(|(own, parent)| parent / (kept * own + drawn)).collect();
            let sum: f64 = others.iter().sum();
            own.iter_mut().zip(others).for_each(|(own, other)| *own = (*own * (kept * other + drawn * sum)).min(1.0));
        }
        chances
    }
}

pub(super) fn fit(tree: &Tree, observed: &[Option<usize>], states: usize, cx: &Context) -> Result<Fit> {
    let mut lengths: Vec<f64> =
        tree.nodes().map(|node| tree.parent(node).and(tree.length(node)).unwrap_or(0.0).max(0.0)).collect();
    let branches = (lengths.len() - 1).max(1) as f64;
    if lengths.iter().all(|&length| length == 0.0) {
        cx.note("the tree has no lengths, so each branch counts as 1");
        lengths[1..].fill(1.0);
    }
    // Identical samples from two places need a branch on which to change.
    let mean = (lengths.iter().sum::<f64>() / branches).max(f64::MIN_POSITIVE.sqrt());
    lengths.iter_mut().for_each(|length| *length = length.max(1e-3 * mean));
    let model = Model { tree, observed, states, lengths };
    let (low, high) = ((0.01 / (branches * mean)).ln(), (100.0 / mean).ln());
    let progress = cx.progress("fitting the rate", 0);
    let loglik = |log_rate: f64| progress.advance(1).and_then(|()| Ok(model.upwards(log_rate.exp(), cx)?.0));
    // The likelihood is flat at high rates, so a grid finds the peak before halving closes in on it.
    let mut step = (high - low) / 16.0;
    let mut best = (low, loglik(low)?);
    for round in 0..16 {
        let tried: Vec<f64> = if round == 0 {
            (1..=16).map(|nth| low + f64::from(nth) * step).collect()
        } else {
            vec![best.0 - step, best.0 + step]
        };
        for log_rate in tried.into_iter().filter(|log_rate| (low..=high).contains(log_rate)) {
            best = Some((log_rate, loglik(log_rate)?)).filter(|found| found.1 > best.1 + 1e-12).unwrap_or(best);
        }
        step /= 2.0;
    }
    let rate = best.0.exp();
    if states > 1 && loglik(high)? > best.1 - 1.0 {
        cx.warn("the states fit the tree hardly better than chance, so they say little about the ancestors");
    }
    let (loglik, below) = model.upwards(rate, cx)?;
    Ok(Fit { rate: if states > 1 { rate } else { 0.0 }, loglik, posteriors: model.downwards(rate, below) })
}
