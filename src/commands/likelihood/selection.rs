//! The choice of a model.

use std::sync::Arc;

use super::models::{OWN_MATRIX, fitted_tree, group_record, models_given, scheme_of, with_scheme_params};
use super::{alignment_param, citations};
use crate::algo::likelihood::{self, Candidate, Group, GroupFit, SelectionOptions};
use crate::commands::papers;
use crate::data::{Alignment, Table, Taxa, Tree};
use crate::error::{Error, Result};
use crate::session::{Call, Command, Family, FromValue, Param, Seeding, Type, Value};

pub(super) fn command() -> Command {
    let command = Command::new("best_model", Family::Likelihood, "Ranks substitution models by BIC.", best_model)
        .param(alignment_param())
        .param(
            Param::new("tree", Type::Tree, "the topology; that of a fast search unless given").optional().resampled(),
        )
        .param(
            Param::new("models", Type::Names, "the models to compare; all that show promise unless given").optional(),
        )
        .seeded(Seeding::Steady)
        .param(Param::new("merge", Type::Bool, "whether parts that one model serves as well are merged").or(false));
    let command = with_scheme_params(command)
        .details(
            "The result is a table with the best model first; `weight` is its share of exp(-BIC/2). `.model` is to be \
             passed to `ml`, and `.bic` is its score. `.tree` is the tree fitted under it, whose own `.model` has the \
             values. All matrices and kinds of rates are considered, but only the best-known and the promising ones are \
             fitted. A matrix from a PAML file is named by its place in `models`, as `model 2`. After `partition`, each \
             part gets its own best model and a row of the table, and `.model` lists the models with their parts.",
        )
        .example(r#"best_model(example("apes"), models=["JC", "K80", "HKY", "HKY+G4", "GTR+G4"])"#)
        .method("The model {model} was chosen by the Bayesian information criterion")
        .cite(&papers::SCHWARZ_1978)
        .method_with(
            "merge",
            "The parts' models, and which parts share one, were chosen by the Bayesian information criterion: {model}",
        )
        .cite_for("merge", &["true"], &papers::LANFEAR_2012)
        .ranking()
        .checkpointed()
        .shortest_branch(likelihood::SHORTEST)
        .traced();
    citations::with_pruning(command)
}

fn best_model(call: &Call) -> Result<Value> {
    let tree = call.optional::<Arc<Tree>>("tree")?.map(Arc::unwrap_or_clone);
    let models = models_given("models", call)?.as_ref().and_then(Vec::from_value);
    let options = SelectionOptions { tree, models, scheme: scheme_of(call)? };
    let alignment = call.get::<Arc<Alignment>>("aln")?;
    let merges: bool = call.get("merge")?;
    if !merges {
        call.unpin("merge");
    }
    if alignment.parts().is_some() {
        return best_scheme(&alignment, &options, merges, call);
    }
    if merges {
        return Err(Error::invalid("the alignment has no parts to merge").with_hint("`partition(aln)` divides it"));
    }
    let mut ranked = likelihood::best_model(&alignment, &options, &call.cx)?;
    call.resolve("models", Value::list(ranked.iter().map(|candidate| candidate.name.as_str())));
    let odds = |candidate: &Candidate| ((ranked[0].fit.bic() - candidate.fit.bic()) / 2.0).exp();
    let total: f64 = ranked.iter().map(odds).sum();
    let row = |candidate: &Candidate| {
        let fit = &candidate.fit;
        [fit.loglik, fit.parameters as f64, fit.aic(), fit.bic(), odds(candidate) / total]
    };
    let names = Taxa::new(ranked.iter().map(|candidate| row_name(&candidate.name, &options)))?;
    let columns = ["loglik", "parameters", "aic", "bic", "weight"].map(String::from).to_vec();
    let table = Table::from_cells(names, columns, ranked.iter().flat_map(row).collect());
    let best = ranked.swap_remove(0);
    Ok(Value::from(table).with("model", best.name).with("bic", best.fit.bic()).with("tree", fitted_tree(best.fit)))
}

fn best_scheme(alignment: &Alignment, options: &SelectionOptions, merges: bool, call: &Call) -> Result<Value> {
    let chosen = likelihood::best_scheme(alignment, options, merges, &call.cx)?;
    let name = |group: &Group| format!("{}: {}", row_name(&group.model, options), group.parts.join(", "));
    let names = Taxa::new(chosen.groups.iter().map(name))?;
    let row = |fitted: &GroupFit| [fitted.sites as f64, fitted.group.rate.unwrap_or(1.0), fitted.loglik];
    let columns = ["sites", "rate", "loglik"].map(String::from).to_vec();
    Ok(Value::from(Table::from_cells(names, columns, chosen.fit.groups.iter().flat_map(row).collect()))
        .with("model", Value::list(chosen.groups.iter().map(group_record)))
        .with("bic", chosen.fit.bic())
        .with("tree", fitted_tree(chosen.fit)))
}

/// A matrix from a file has 190 rates, so its row goes by its place among the models.
fn row_name(model: &str, options: &SelectionOptions) -> String {
    match options.models.iter().flatten().position(|given| given == model) {
        Some(place) if model.starts_with(OWN_MATRIX) && model.contains('{') => format!("model {}", place + 1),
        _ => model.to_owned(),
    }
}
