//! The likelihood of a tree, and the search for the likeliest.

mod ancestors;
mod citations;
mod selection;
mod simulate;
mod transitions;

use std::sync::Arc;
use std::time::Duration;

use crate::algo::likelihood::{self, Fit, Lengths, Optimizer, Options, Search, SearchOptions};
use crate::algo::substitution::Spec;
use crate::commands::search::{rounds_param, seconds_param, with_end};
use crate::data::{Alignment, Tree};
use crate::error::{Result, bail};
use crate::session::{Call, Command, Family, Param, Retouch, Seeding, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    [
        vec![likelihood_command(), ml_command(), ancestors::command(), selection::command(), simulate::command()],
        transitions::commands(),
    ]
    .concat()
}

fn alignment_param() -> Param {
    Param::new("aln", Type::Alignment, "gaps are missing data; ambiguity codes are sets of states").resampled()
}

fn model_param() -> Param {
    Param::new("model", Type::Text, "by the alphabet GTR+F+G4, LG+G4, CF or MK unless given").optional()
}

/// Adds the parameters of a command that fits a given tree.
fn on_a_tree(command: Command) -> Command {
    command
        .param(Param::new("t", Type::Tree, "rooted or not; it may have polytomies").resampled())
        .param(alignment_param())
        .param(model_param())
}

fn lengths_param() -> Param {
    Param::choice(
        "lengths",
        Lengths::Optimize,
        "estimate the branch lengths, take the tree's, or take those as chances of change",
    )
}

fn likelihood_command() -> Command {
    let summary = "Fits branch lengths and a model to a tree, and gives its likelihood.";
    let command = on_a_tree(Command::new("likelihood", Family::Likelihood, summary, likelihood))
        .param(lengths_param())
        .param(Param::choice("optimizer", Optimizer::Newton, "Newton-Raphson or EM, for the lengths"))
        .details(
            "A model is JC, K80, F81, F84, HKY, TN, SYM or GTR; Dayhoff, JTT, WAG or LG; CF or MK; then +F (counted \
             frequencies), +FO (estimated) or +FQ (equal), +I and +G4. Values in braces are fixed, as in \
             \"HKY{4}+G4{0.5}\". The tree gets `.loglik`, `.site_logliks`, `.model` with every value, `.parameters`, \
             `.aic` and `.bic`. A row that is named as an inner node fixes that node's states. With `site=`, a trace \
             prunes that site.",
        )
        .example(r#"apes = example("apes"); likelihood(nj(dist(apes)), apes, model="HKY+G4")"#)
        .method("The likelihood of the tree was computed under {model}")
        .traced()
        .keeps_topology(Retouch::Substance);
    citations::with_models(command)
}

fn ml_command() -> Command {
    let command = Command::new("ml", Family::Likelihood, "Searches for the tree of maximum likelihood.", ml)
        .param(alignment_param())
        .param(model_param())
        .param(Param::choice("search", Search::Thorough, "how hard to look"))
        .param(Param::new("start", Type::Tree, "the tree to climb from").optional().resampled())
        .param(seconds_param())
        .param(rounds_param())
        .param(Param::new("patience", Type::Count(0), "rounds without a gain that end a thorough search").optional())
        .seeded(Seeding::Steady)
        .details(
            "fast climbs by NNI and SPR from parsimony and distance trees. thorough goes on to perturb its best tree \
             until that stops paying. dnaml adds the taxa in order, with NNI. Models and fields are those of \
             `likelihood`. After Ctrl-C the best tree so far is in `_`.",
        )
        .example(r#"ml(example("apes"), model="HKY+G4", search=fast)"#)
        .method("The tree was inferred by maximum likelihood under {model}, with the {search} search")
        .shortest_branch(likelihood::SHORTEST)
        .checkpointed()
        .traced();
    citations::with_models(command)
}

/// The model's text. A default is written into the recipe.
fn model_for(alignment: &Alignment, call: &Call) -> Result<String> {
    let model = call.optional("model")?.unwrap_or_else(|| Spec::default_for(alignment.alphabet()).to_owned());
    if call.value("model").is_none() {
        call.pin("model", model.as_str());
    }
    Ok(model)
}

fn fitted_tree(fit: Fit) -> Value {
    let (aic, bic) = (fit.aic(), fit.bic());
    Value::from(fit.tree)
        .with("loglik", fit.loglik)
        .with("model", fit.model)
        .with("parameters", fit.parameters)
        .with("aic", aic)
        .with("bic", bic)
        .with("site_logliks", Value::list(fit.site_logliks))
}

fn likelihood(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let alignment = call.get::<Arc<Alignment>>("aln")?;
    let model = Some(model_for(&alignment, call)?);
    let options = Options { model, lengths: call.get("lengths")?, optimizer: call.get("optimizer")? };
    Ok(fitted_tree(likelihood::likelihood(&tree, &alignment, &options, &call.cx)?))
}

fn ml(call: &Call) -> Result<Value> {
    let alignment = call.get::<Arc<Alignment>>("aln")?;
    let options = SearchOptions {
        model: Some(model_for(&alignment, call)?),
        search: call.get("search")?,
        start: call.optional::<Arc<Tree>>("start")?.map(Arc::unwrap_or_clone),
        time: call.optional("seconds")?.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        rounds: call.optional("rounds")?,
        patience: call.optional("patience")?,
    };
    if options.patience.is_some() && options.search != Search::Thorough {
        bail!("`patience` is for search=thorough; search={} ends when it has climbed", options.search);
    }
    let found = likelihood::ml(&alignment, &options, &call.cx)?;
    if let Some(patience) = found.patience {
        call.resolve("patience", patience);
    }
    Ok(with_end(call, fitted_tree(found.fit), found.end))
}
