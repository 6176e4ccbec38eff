//! The sequences at the inner nodes.

use std::sync::Arc;

use super::{citations, fitted_tree, lengths_param, models_for, on_a_tree, with_scheme_params};
use crate::algo::likelihood::{self, AncestorOptions, Options, Reconstruction};
use crate::commands::papers;
use crate::data::{Alignment, Tree};
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Retouch, Value};

pub(super) fn command() -> Command {
    let summary = "Reconstructs the sequences at the inner nodes by likelihood.";
    let command = on_a_tree(Command::new("ancestors", Family::Likelihood, summary, ancestors))
        .param(Param::choice("method", Reconstruction::Marginal, "the likeliest state node by node, or all together"))
        .param(lengths_param());
    let command = with_scheme_params(command)
        .details(
            "Fits the tree as `likelihood` does, and names its inner nodes. `.ancestors` is their alignment. \
             `.posteriors` is a table of nodes by sites with the marginal probability of each chosen state, and \
             `.state_posteriors[\"A\"]` one with that of A. Of tied states the first is taken.",
        )
        .example(r#"apes = example("apes"); ancestors(nj(dist(apes)), apes, model="HKY").ancestors"#)
        .method("Ancestral sequences were inferred by {method} reconstruction under {model}")
        .cite_for("method", &["marginal"], &papers::YANG_1995)
        .cite_for("method", &["joint"], &papers::PUPKO_2000)
        .traced()
        .keeps_topology(Retouch::Substance);
    citations::with_models(command)
}

fn ancestors(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let alignment = call.get::<Arc<Alignment>>("aln")?;
    let (model, scheme) = models_for(&alignment, call)?;
    let fit = Options { model, scheme, lengths: call.get("lengths")?, ..Options::default() };
    let found =
        likelihood::ancestors(&tree, &alignment, &AncestorOptions { fit, method: call.get("method")? }, &call.cx)?;
    let by_state = found
        .state_posteriors
        .into_iter()
        .fold(Value::record(), |record, (state, table)| record.with(&state.to_string(), table));
    Ok(fitted_tree(found.fit)
        .with("ancestors", found.sequences)
        .with("posteriors", found.posteriors)
        .with("state_posteriors", by_state))
}
