//! The likelihood of a tree, and the search for the likeliest.

mod ancestors;
mod citations;
mod models;
mod selection;
mod simulate;
mod supports;
mod transitions;

use std::sync::Arc;
use std::time::Duration;

use models::{fitted_tree, model_param, models_for, with_scheme_params};
pub(super) use supports::{fitted_of, with_alrt_of};

use crate::algo::likelihood::{self, Lengths, Optimizer, Options, Search, SearchOptions};
use crate::algo::outbreak;
use crate::commands::papers;
use crate::commands::search::{rounds_param, seconds_param, with_end, with_engine};
use crate::data::{Alignment, Tree};
use crate::error::{Result, bail};
use crate::session::{Call, Command, Family, Param, Retouch, Seeding, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    [
        vec![likelihood_command(), ml_command(), ancestors::command(), selection::command(), simulate::command()],
        supports::commands(),
        transitions::commands(),
    ]
    .concat()
}

fn alignment_param() -> Param {
    Param::new("aln", Type::Alignment, "gaps are missing data; ambiguity codes are sets of states")
        .resampled()
        .taking_mixed()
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
        .param(Param::choice("optimizer", Optimizer::Newton, "Newton-Raphson or EM, for the lengths"));
    let command = with_scheme_params(command)
        .details(
            "A model is written as in IQ-TREE. It starts with a matrix: JC, F81, K80, HKY, F84, TNe, TN, K3P, K3Pu, TPM2, TPM2u, \
             TPM3, TPM3u, TIMe, TIM, TIM2e, TIM2, TIM3e, TIM3, TVMe, TVM, SYM or GTR for DNA; LG, WAG, JTT, Dayhoff, DCMut, \
             JTTDCMut, VT, PMB, Blosum62, Poisson, Q.pfam, Q.bird, Q.insect, Q.mammal, Q.plant, Q.yeast, mtREV, mtART, mtZOA, \
             mtMet, mtVer, mtInv, mtMAM, cpREV, rtREV, HIVb, HIVw, FLU, FLAVI or the path of a PAML file for proteins; CF or MK \
             for other characters. After it come +F (counted frequencies), +FO (estimated) or +FQ (equal); +I (invariable \
             sites); +G4 (gamma rates) or +R4 (free rates); and +ASC if only variable sites were kept. RAxML's names, such as \
             GTRGAMMA, work too. Values in braces are fixed, as in \"HKY{4}+G4{0.5}\". The tree gets `.loglik`, \
             `.site_logliks`, `.model` with every value, `.parameters`, `.aic` and `.bic`. After `partition`, the model is \
             estimated anew for each part, and `.parts` has each one's values and rate. A row that is named as an inner node \
             fixes that node's states. With `site=`, a trace prunes that site.",
        )
        .example(r#"apes = example("apes"); likelihood(nj(dist(apes)), apes, model="HKY+G4")"#)
        .method("The likelihood of the tree was computed under {model}")
        .traced()
        .keeps_topology(Retouch::Substance);
    citations::with_models(command)
}

fn ml_command() -> Command {
    let command = Command::new("ml", Family::Likelihood, "Searches for the tree of maximum likelihood.", ml)
        .param(alignment_param().taking_differences())
        .param(model_param())
        .param(Param::choice("search", Search::Thorough, "how hard to look"))
        .param(Param::new("start", Type::Tree, "the tree to climb from").optional().resampled())
        .param(seconds_param())
        .param(rounds_param())
        .param(Param::new("patience", Type::Count(0), "rounds without a gain that end a thorough search").optional())
        .seeded(Seeding::Steady);
    let command = with_scheme_params(command)
        .param(Param::new("constraint", Type::Tree, "a tree on some or all taxa, whose splits must hold").optional())
        .details(
            "fast climbs by NNI and SPR from parsimony and distance trees. thorough goes on to perturb its best tree \
             until that stops paying. dnaml adds the taxa in order, with NNI. Models and fields are those of \
             `likelihood`. After Ctrl-C the best tree so far is in `_`. A large alignment of near-identical DNA, as from an \
             outbreak, is searched by its mutations, with a likelihood that assumes short branches. A note then says so, \
             .engine is \"sparse\", and the tree has a polytomy wherever no mutation divides the rows.",
        )
        .example(r#"ml(example("apes"), model="HKY+G4", search=fast)"#)
        .method("The tree was inferred by maximum likelihood under {model}, with the {search} search")
        .method_with(
            "constraint",
            "The tree was inferred by maximum likelihood under {model} and a topological constraint, with the {search} \
             search",
        )
        .cite(&papers::DE_MAIO_2023)
        .if_sparse(true)
        .shortest_branch(likelihood::SHORTEST)
        .checkpointed()
        .traced();
    citations::with_models(command)
}

fn likelihood(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let alignment = call.get::<Arc<Alignment>>("aln")?;
    let (model, scheme) = models_for(&alignment, call)?;
    let options = Options { model, scheme, lengths: call.get("lengths")?, optimizer: call.get("optimizer")? };
    Ok(fitted_tree(likelihood::likelihood(&tree, &alignment, &options, &call.cx)?))
}

fn ml(call: &Call) -> Result<Value> {
    let alignment = call.get::<Arc<Alignment>>("aln")?;
    let (model, scheme) = models_for(&alignment, call)?;
    let options = SearchOptions {
        model,
        scheme,
        constraint: call.optional::<Arc<Tree>>("constraint")?.map(Arc::unwrap_or_clone),
        search: call.get("search")?,
        start: call.optional::<Arc<Tree>>("start")?.map(Arc::unwrap_or_clone),
        time: call.optional("seconds")?.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()),
        rounds: call.optional("rounds")?,
        patience: call.optional("patience")?,
    };
    if options.patience.is_some() && options.search != Search::Thorough {
        bail!("`patience` is for search=thorough; search={} ends when it has climbed", options.search);
    }
    let is_sparse = options.search != Search::Dnaml
        && options.constraint.is_none()
        && outbreak::suits_likelihood(&alignment, options.model.as_deref(), &options.scheme);
    let found = match is_sparse {
        true => outbreak::ml(&alignment, &options, &call.cx)?,
        false => likelihood::ml(&*call.spelt_out(alignment)?, &options, &call.cx)?,
    };
    if let Some(patience) = found.patience {
        call.resolve("patience", patience);
    }
    Ok(with_end(call, with_engine(call, fitted_tree(found.fit), is_sparse), found.end))
}
