//! `traits`.

use std::sync::Arc;

use super::columns::name_nodes;
use crate::algo::traits::{Evidence, TraitMethod, reconstruct};
use crate::commands::papers;
use crate::commands::trees::keeping;
use crate::data::{Column, Entry, Metadata, Table, Tree, means_unknown};
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Purpose, Retouch, Type, Value};
use crate::words::significant;

pub(super) fn command() -> Command {
    Command::new(
        "traits",
        Family::Trees,
        "Reconstructs a column of metadata, such as the country, at the inner nodes.",
        traits,
    )
    .param(Param::new("t", Type::Tree, "a tree that has metadata").resampled())
    .param(Param::new("column", Type::Text, "the column; each of its values is a state").serving(Purpose::Column))
    .param(Param::choice("method", TraitMethod::Likelihood, "the likeliest state at each node, or the fewest changes"))
    .details(
        "Each node of the result is annotated with its state, also a leaf whose cell is missing. .states lists them, \
         with their probabilities or with the equally parsimonious ones, and .changes counts the branches from each \
         state to each other. Likelihood gives all changes one rate, and adds .change_rate, .loglik and \
         .probabilities; parsimony adds .score. A place that is sampled more than the others tends to be found at the \
         root, so `subsample` evenly first.",
    )
    .example(
        r#"t = newick("((Peru1:1,Peru2:1):1,(Chad1:1,(Peru3:1,Peru4:1):1):1);") |> extract('(?<country>\D+)')
traits(t, "country", method=parsimony).states"#,
    )
    .method("The states of {column} at the inner nodes were reconstructed by {method}")
    .cite_for("method", &["likelihood"], &papers::LEWIS_2001)
    .cite_for("method", &["likelihood"], &papers::YANG_1995)
    .cite_for("method", &["parsimony"], &papers::HARTIGAN_1973)
    .traced()
    .keeps_topology(Retouch::Presentation)
}

fn traits(call: &Call) -> Result<Value> {
    let t: Value = call.get("t")?;
    let column = t.sheet()?.named(&call.get::<String>("column")?)?;
    let cells: Vec<Option<String>> =
        column.entries.iter().map(|entry| entry.text().filter(|text| !means_unknown(text)).map(Into::into)).collect();
    call.cx.warn_of_case_twins(cells.iter().flatten().map(String::as_str), "states");
    let mut tree: Tree = Arc::unwrap_or_clone(call.get("t")?);
    let history = reconstruct(&tree, &cells, call.get("method")?, &call.cx)?;
    if !tree.is_rooted() {
        call.cx.note("the tree is unrooted, so the direction of each change is only that of the drawing");
    }
    let names = name_nodes(&mut tree);
    let state = |node: usize| history.states[history.chosen[node]].as_str();
    let probability = |node: usize| history.weights_at(node)[history.chosen[node]];
    let is_likelihood = matches!(history.evidence, Evidence::Likelihood { .. });
    for node in tree.nodes() {
        tree.annotate(node, &column.name, Some(state(node).to_owned()));
        let chance = is_likelihood.then(|| significant(probability(node), 4));
        tree.annotate(node, &format!("{}_probability", column.name), chance);
    }
    let certainty = match is_likelihood {
        true => Column::new("probability", tree.nodes().map(|node| Entry::Number(probability(node)))),
        false => Column::new("possible", tree.nodes().map(|node| Entry::Text(history.phrase(node).into()))),
    };
    let states = vec![Column::new("state", tree.nodes().map(|node| Entry::of_text(Some(state(node))))), certainty];
    let change = |([from, to], count): ([usize; 2], usize)| {
        Value::record().with("from", &*history.states[from]).with("to", &*history.states[to]).with("branches", count)
    };
    let changes = Value::list(history.changes(&tree).into_iter().map(change));
    let result = keeping(tree, &t, &["rate", "origin", "rate_interval", "origin_interval"])
        .with("states", Metadata::new(Metadata::KEY, names.clone(), states))
        .with("changes", changes);
    Ok(match history.evidence {
        Evidence::Likelihood { rate, loglik } => result
            .with("change_rate", rate)
            .with("loglik", loglik)
            .with("probabilities", Table::from_cells(names, history.states, history.weights)),
        Evidence::Parsimony { score } => result.with("score", score),
    })
}
