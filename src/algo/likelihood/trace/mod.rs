//! The steps that a student can follow.

mod site;
mod sweeps;

use std::sync::Arc;

pub(super) use site::record_site;
pub(super) use sweeps::Sweeps;

use crate::algo::substitution::Model;
use crate::context::{Part, Step};
use crate::data::{NodeId, Tree};
use crate::words::significant;

/// A log-likelihood in a sentence.
pub(super) fn shown(loglik: f64) -> String {
    format!("{loglik:.3}")
}

/// A leaf's name, or a few of the taxa that make up a subtree of `count`.
pub(super) fn group_name<'a>(mut names: impl Iterator<Item = &'a str>, count: usize) -> String {
    const NAMED: usize = 3;
    match count {
        1 => names.next().unwrap_or_default().to_owned(),
        ..=NAMED => format!("({})", names.collect::<Vec<_>>().join(", ")),
        _ => format!("({} and {} more)", names.take(NAMED - 1).collect::<Vec<_>>().join(", "), count + 1 - NAMED),
    }
}

fn node_name(tree: &Tree, node: NodeId) -> String {
    let below = tree.taxa_below(node);
    match tree.name(node) {
        Some(name) => name.to_owned(),
        None if node == Tree::ROOT => "the root".to_owned(),
        None => group_name(below.clone().map(|taxon| tree.taxa().name(taxon)), below.len()),
    }
}

pub(super) fn model_step(model: &Model, loglik: f64) -> Step {
    let mut values: Vec<(&str, f64)> =
        model.matrix.rate_names().iter().copied().zip(model.rates.iter().copied()).collect();
    values.extend(model.invariant.map(|share| ("invariable", share)));
    values.extend(model.gamma.map(|(_, shape)| ("shape", shape)));
    let mut lines: Vec<String> =
        values.iter().map(|&(name, value)| format!("{name} = {}", significant(value, 4))).collect();
    let frequencies: Vec<String> = model.frequencies.iter().map(|&share| significant(share, 3)).collect();
    lines.push(format!("frequencies = {}", frequencies.join(" ")));
    let step = Step::new(format!("The open values of {} are estimated: ln L is {}.", model.matrix, shown(loglik)));
    let step = values.iter().fold(step.number("loglik", loglik), |step, &(name, value)| {
        step.number(&name.to_lowercase().replace('-', ""), value)
    });
    step.showing(move || vec![Part::Text { title: "The model".into(), lines: lines.clone() }])
}

/// The scores so far, shared by the steps that draw them.
#[derive(Clone, Default)]
pub(super) struct History(Arc<std::sync::Mutex<Vec<f64>>>);

impl History {
    /// Adds a score, and gives a way to draw the curve up to it.
    pub(super) fn push(&self, loglik: f64) -> impl Fn() -> Part + Send + Sync + use<> {
        let (scores, mut held) = (self.0.clone(), crate::context::locked(&self.0));
        held.push(loglik);
        let count = held.len();
        move || Part::Curve { title: "ln L".into(), scores: crate::context::locked(&scores)[..count].to_vec() }
    }
}
