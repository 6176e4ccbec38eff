//! The steps that a student can follow.

mod site;
mod sweeps;

pub(super) use site::record_site;
pub(super) use sweeps::Sweeps;

use super::subset::Subset;
use crate::algo::substitution::{Model, SiteRates};
use crate::algo::tracing::clade_name;
use crate::context::{Part, Step};
use crate::data::{NodeId, Tree};
use crate::words::significant;

/// A log-likelihood in a sentence.
pub(in crate::algo) fn shown(loglik: f64) -> String {
    format!("{loglik:.3}")
}

fn node_name(tree: &Tree, node: NodeId) -> String {
    match tree.name(node) {
        Some(name) => name.to_owned(),
        None if node == Tree::ROOT => "the root".to_owned(),
        None => clade_name(tree, node),
    }
}

/// The estimates of all subsets.
pub(super) fn model_step(subsets: &[Subset], models: &[Model], loglik: f64) -> Step {
    if let [model] = models {
        return single_model_step(model, loglik);
    }
    let lines: Vec<String> = subsets
        .iter()
        .zip(models)
        .map(|(subset, model)| {
            let values = named_values(model).into_iter().chain([("rate".to_owned(), model.speed)]);
            let values: Vec<String> = values.map(|(name, value)| format!("{name} {}", significant(value, 3))).collect();
            format!("{}: {}, {}", subset.sites.parts.join(" + "), model.matrix, values.join(", "))
        })
        .collect();
    let text =
        format!("The open values of the {} parts' models are estimated: ln L is {}.", models.len(), shown(loglik));
    Step::new(text)
        .number("loglik", loglik)
        .showing(move || vec![Part::Text { title: "The models".into(), lines: lines.clone() }])
}

fn named_values(model: &Model) -> Vec<(String, f64)> {
    let names = model.matrix.rate_names().iter().map(|&name| name.to_owned());
    let mut values: Vec<(String, f64)> = names.zip(model.rates.iter().copied()).collect();
    values.extend(model.invariant.map(|share| ("invariable".to_owned(), share)));
    match model.site_rates {
        SiteRates::Uniform => {}
        SiteRates::Gamma { shape, .. } => values.push(("shape".to_owned(), shape)),
        SiteRates::Free(_) => {
            for (category, number) in model.site_rates.categories().iter().zip(1..) {
                values.extend([(format!("weight{number}"), category.chance), (format!("rate{number}"), category.rate)]);
            }
        }
    }
    values
}

fn single_model_step(model: &Model, loglik: f64) -> Step {
    let values = named_values(model);
    let mut lines: Vec<String> =
        values.iter().map(|(name, value)| format!("{name} = {}", significant(*value, 4))).collect();
    let frequencies: Vec<String> = model.frequencies.iter().map(|&share| significant(share, 3)).collect();
    lines.push(format!("frequencies = {}", frequencies.join(" ")));
    let step = Step::new(format!("The open values of {} are estimated: ln L is {}.", model.matrix, shown(loglik)));
    let step = values.iter().fold(step.number("loglik", loglik), |step, (name, value)| {
        step.number(&name.to_lowercase().replace('-', ""), *value)
    });
    step.showing(move || vec![Part::Text { title: "The model".into(), lines: lines.clone() }])
}
