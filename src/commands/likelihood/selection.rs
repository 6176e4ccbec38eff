//! The choice of a model.

use std::sync::Arc;

use super::{alignment_param, citations, fitted_tree};
use crate::algo::likelihood::{self, Candidate, SelectionOptions};
use crate::commands::papers;
use crate::data::{Alignment, Table, Taxa, Tree};
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Seeding, Type, Value};

pub(super) fn command() -> Command {
    let command = Command::new("best_model", Family::Likelihood, "Ranks substitution models by BIC.", best_model)
        .param(alignment_param())
        .param(
            Param::new("tree", Type::Tree, "the topology; that of a fast search unless given").optional().resampled(),
        )
        .param(Param::new("models", Type::Names, "unless given, each matrix with and without +I and +G4").optional())
        .seeded(Seeding::Steady)
        .details(
            "Gives a table with the best model first; `weight` is its share of exp(-BIC/2). `.model` is the best \
             one's name, to be passed to `ml`. `.tree` is the tree fitted under it, whose own `.model` has the values.",
        )
        .example(r#"best_model(example("apes"), models=["JC", "K80", "HKY", "HKY+G4", "GTR+G4"])"#)
        .method("The model {model} was chosen by the Bayesian information criterion")
        .cite(&papers::SCHWARZ_1978)
        .shortest_branch(likelihood::SHORTEST)
        .traced();
    citations::with_pruning(command)
}

fn best_model(call: &Call) -> Result<Value> {
    let tree = call.optional::<Arc<Tree>>("tree")?.map(Arc::unwrap_or_clone);
    let options = SelectionOptions { tree, models: call.optional("models")? };
    let alignment = call.get::<Arc<Alignment>>("aln")?;
    call.resolve("models", Value::list(likelihood::usual_models(alignment.alphabet())));
    let mut ranked = likelihood::best_model(&alignment, &options, &call.cx)?;
    let odds = |candidate: &Candidate| ((ranked[0].fit.bic() - candidate.fit.bic()) / 2.0).exp();
    let total: f64 = ranked.iter().map(odds).sum();
    let row = |candidate: &Candidate| {
        let fit = &candidate.fit;
        [fit.loglik, fit.parameters as f64, fit.aic(), fit.bic(), odds(candidate) / total]
    };
    let names = Taxa::new(ranked.iter().map(|candidate| candidate.name.as_str()))?;
    let columns = ["loglik", "parameters", "aic", "bic", "weight"].map(String::from).to_vec();
    let table = Table::from_cells(names, columns, ranked.iter().flat_map(row).collect());
    let best = ranked.swap_remove(0);
    Ok(Value::from(table).with("model", best.name).with("tree", fitted_tree(best.fit)))
}
