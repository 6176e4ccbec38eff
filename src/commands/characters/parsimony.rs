//! Parsimony: scoring a tree, weighting sites, and the searches.

use std::sync::Arc;

use super::gaps_param;
use super::scoring::{characters, characters_param, costs_param, for_morphology, ordered_param, weights_param};
use crate::algo::outbreak;
use crate::algo::parsimony::{self, FitIndex, Indices, Scoring, SearchOptions, Strategy};
use crate::commands::papers;
use crate::commands::search::{rounds_param, seconds_param, with_end, with_engine};
use crate::data::Tree;
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Retouch, Seeding, Type, Value};

fn tree_param() -> Param {
    Param::new("t", Type::Tree, "the tree; it may have polytomies").resampled()
}

pub(super) fn commands() -> Vec<Command> {
    vec![
        for_morphology(fitch_command()),
        for_morphology(sankoff_command()),
        for_morphology(search_command()),
        reweight_command(),
    ]
}

fn fitch_command() -> Command {
    Command::new("fitch", Family::Characters, "Counts the fewest changes that a tree needs.", reconstruct)
        .param(tree_param())
        .param(characters_param())
        .param(weights_param())
        .param(gaps_param())
        .details(
            "Gives the tree with each branch's changes as its length, and .score, .site_scores (without the weights), \
             .ancestors (a row for each named inner node), .ci and .ri (the consistency and retention indices; \
             nothing where they are 0/0). An ambiguous cell is a set of states, and a polytomy counts as a true one. \
             A row that is named as an inner node fixes that node's states. A node keeps its parent's state if that \
             is in its set, and else takes the first. trace(x, site=3) shows the sets. The ordered sites, step matrices \
             and weights of the alignment's file are obeyed. With implied=, .steps is the weighted count of changes.",
        )
        .example(r#"a = example("apes"); fitch(nj(a), a).score"#)
        .method("The changes on the tree were counted by Fitch parsimony")
        .cite(&papers::FITCH_1971)
        .cite(&papers::HARTIGAN_1973)
        .traced()
        .keeps_topology(Retouch::Substance)
}

fn sankoff_command() -> Command {
    Command::new("sankoff", Family::Characters, "Finds the cheapest changes that a tree needs.", reconstruct)
        .param(tree_param())
        .param(characters_param())
        .param(costs_param())
        .param(weights_param())
        .param(gaps_param())
        .details(
            "Gives the same fields as fitch, with costs in place of counts. A table may be asymmetric, and then the \
             root matters. Keeping a state costs 0; with gaps=state, \"-\" needs costs too. Ties go to the parent's \
             state, then to the first. trace(x, site=3) shows the vectors. Sites that are ordered, or have a step \
             matrix in their file, keep those costs.",
        )
        .example(
            r#"a = example("apes")
costs = distances(["A", "G", "C", "T"], [[1], [2.5, 2.5], [2.5, 2.5, 1]])
sankoff(nj(a), a, costs).score"#,
        )
        .method("The changes on the tree were weighted by a cost matrix and minimised by Sankoff's algorithm")
        .cite(&papers::SANKOFF_1975)
        .traced()
        .keeps_topology(Retouch::Substance)
}

fn reweight_command() -> Command {
    Command::new("reweight", Family::Characters, "Weights each site by how well it fits a tree.", reweight)
        .param(tree_param())
        .param(characters_param())
        .param(Param::choice("index", FitIndex::Consistency, "the consistency or retention index, or their product"))
        .param(costs_param())
        .param(gaps_param())
        .param(ordered_param())
        .details(
            "Gives a list of weights from 0 to 1. The consistency index is the fewest changes that the site needs \
                 on any tree, over those on this one. An index that is 0/0 counts as 1. For successive weighting, \
                 search and reweight in turn until the tree stays the same.",
        )
        .example(r#"a = example("apes"); parsimony(a, weights=reweight(parsimony(a), a)).score"#)
        .method("The sites were weighted by their fit ({index}) to a previous tree")
        .cite(&papers::FARRIS_1969)
        .cite_for("index", &["ri", "rc"], &papers::FARRIS_1989)
}

fn search_command() -> Command {
    Command::new("parsimony", Family::Characters, "Searches for the tree that needs the fewest changes.", search)
        .param(characters_param().taking_differences())
        .param(Param::choice("search", Strategy::Auto, "auto gives a proof where that is quick"))
        .param(costs_param())
        .param(weights_param())
        .param(Param::new("start", Type::Tree, "the tree to begin with").optional().resampled())
        .param(seconds_param())
        .param(rounds_param())
        .param(Param::new("target", Type::Between(0.0, f64::INFINITY), "stop at this score or below").optional())
        .param(
            Param::new("patience", Type::Count(1), "auto, ratchet: stop after so many rounds without gain").optional(),
        )
        .param(Param::new("max_trees", Type::Count(1), "the most trees to keep").or(SearchOptions::default().max_trees))
        .param(gaps_param())
        .seeded(Seeding::Steady)
        .details(
            "Gives .score, .optimal (true only if proved), .trees (the equally good ones; .capped if more exist), .ci \
             and .ri; mst adds .bound. Lengths are changes. Asymmetric costs give rooted trees. Ctrl-C keeps the best \
             tree so far. The ordered sites, step matrices and weights of the alignment's file are obeyed. With \
             implied=, .steps is the weighted count of changes. strict_consensus, bremer and changes go on from the \
             result. A large alignment of near-identical DNA is searched by its mutations. A note then says so, .engine \
             is \"sparse\", and the one tree has a polytomy wherever no change divides the rows.",
        )
        .example(r#"parsimony(example("apes"), search=bnb)"#)
        .method("The most parsimonious tree (score {score}) was sought with the {search} search")
        .cite(&papers::FITCH_1971)
        .cite_for("search", &["auto", "bnb"], &papers::HENDY_PENNY_1982)
        .if_sparse(false)
        .cite_for("search", &["auto", "anneal"], &papers::KIRKPATRICK_1983)
        .cite_for("search", &["auto"], &papers::GOLOBOFF_1999)
        .if_sparse(false)
        .cite(&papers::TURAKHIA_2021)
        .if_sparse(true)
        .cite_for("search", &["ratchet"], &papers::NIXON_1999)
        .cite_for("search", &["mst"], &papers::PRIM_1957)
        .checkpointed()
        .traced()
}

fn with_indices(value: Value, indices: Indices) -> Value {
    let field = |index: Option<f64>| index.map_or(Value::NOTHING, Value::from);
    value.with("ci", field(indices.consistency)).with("ri", field(indices.retention))
}

/// Without implied weights, the steps are the score.
fn with_steps(value: Value, steps: f64, scoring: &Scoring) -> Value {
    if scoring.implied.is_some() { value.with("steps", steps) } else { value }
}

fn reconstruct(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let (alignment, scoring) = characters(call)?;
    let found = parsimony::reconstruct(&tree, &alignment, &scoring, &call.cx)?;
    let value = with_indices(Value::from(found.tree).with("score", found.score), found.indices);
    let value = with_steps(value, found.steps, &scoring);
    Ok(value.with("site_scores", Value::list(found.site_scores)).with("ancestors", found.ancestors))
}

fn reweight(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let (alignment, scoring) = characters(call)?;
    Ok(Value::list(parsimony::reweight(&tree, &alignment, call.get("index")?, &scoring, &call.cx)?))
}

fn search(call: &Call) -> Result<Value> {
    let (alignment, scoring) = characters(call)?;
    let options = SearchOptions {
        strategy: call.get("search")?,
        scoring,
        start: call.optional::<Arc<Tree>>("start")?.map(Arc::unwrap_or_clone),
        seconds: call.optional("seconds")?,
        rounds: call.optional("rounds")?,
        target: call.optional("target")?,
        patience: call.optional("patience")?,
        max_trees: call.get("max_trees")?,
    };
    let is_sparse = outbreak::suits_parsimony(&alignment, &options);
    let found = match is_sparse {
        true => outbreak::parsimony(&alignment, &options, &call.cx)?,
        false => parsimony::search(&*call.spelt_out(alignment)?, &options, &call.cx)?,
    };
    if let Some(patience) = found.patience {
        call.resolve("patience", patience);
    }
    let scored = |tree: Tree| Value::from(tree).with("score", found.score);
    let mut value = with_indices(scored(found.trees[0].clone()).with("optimal", found.optimal), found.indices);
    value = with_steps(value, found.steps, &options.scoring);
    if let Some(bound) = found.bound {
        value = value.with("bound", bound);
    }
    if let Some(examined) = found.examined {
        value = value.with("examined", examined as f64);
    }
    value = value.with("trees", Value::list(found.trees.into_iter().map(scored))).with("capped", found.capped);
    Ok(with_end(call, with_engine(call, value, is_sparse), found.end))
}
