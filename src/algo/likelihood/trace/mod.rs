//! The steps that a student can follow.

mod site;
mod sweeps;

pub(super) use site::record_site;
pub(super) use sweeps::Sweeps;

use crate::algo::substitution::Model;
use crate::algo::tracing::clade_name;
use crate::context::{Part, Step};
use crate::data::{NodeId, Tree};
use crate::words::significant;

/// A log-likelihood in a sentence.
pub(super) fn shown(loglik: f64) -> String {
    format!("{loglik:.3}")
}

fn node_name(tree: &Tree, node: NodeId) -> String {
    match tree.name(node) {
        Some(name) => name.to_owned(),
        None if node == Tree::ROOT => "the root".to_owned(),
        None => clade_name(tree, node),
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
