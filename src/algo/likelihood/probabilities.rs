//! Trees whose branches carry a chance of change, as in the model of Cavender and Felsenstein.

use crate::algo::substitution::Model;
use crate::algo::tracing::clade_name;
use crate::context::{Context, Step};
use crate::data::Tree;
use crate::error::{Error, Result, bail};
use crate::words::rounded;

/// So long a branch forgets its start to the last digit.
const SATURATED: f64 = 40.0;

/// The tree with the length that makes the ends of each branch differ with the chance that it has now.
pub(super) fn as_lengths(tree: &Tree, models: &[Model], cx: &Context) -> Result<Tree> {
    let model = &models[0];
    if models.len() > 1 || !model.is_symmetric() {
        return Err(Error::invalid("lengths=probabilities needs a model in which all changes and all sites are alike")
            .with_hint("use model=\"CF\", \"JC\" or \"MK\", with no part after a +, on an alignment without parts"));
    }
    let ceiling = 1.0 - 1.0 / model.frequencies.len() as f64;
    let mut converted = tree.clone();
    for node in tree.nodes().skip(1) {
        let branch =
            || format!("the branch above {}", tree.name(node).map_or_else(|| clade_name(tree, node), str::to_owned));
        let chance = match tree.length(node) {
            Some(chance) if (0.0..=ceiling).contains(&chance) => chance,
            Some(other) => {
                bail!("{} has {}, but a chance of change is from 0 to {}", branch(), rounded(other), rounded(ceiling))
            }
            None => bail!("{} has no chance of change; write it in the place of its length", branch()),
        };
        let length = if chance == 0.0 { 0.0 } else { (-ceiling * (-chance / ceiling).ln_1p()).min(SATURATED) };
        converted.set_length(node, Some(length));
        cx.record(|| {
            let [most, p, t] = [ceiling, chance, length].map(rounded);
            Step::new(format!(
                "A change on {} has the chance {p}, as on one of length -{most} ln(1 - {p} / {most}) = {t}.",
                branch()
            ))
            .number("probability", chance)
            .number("length", length)
        });
    }
    Ok(converted)
}
