//! Comparing trees and summarising samples of them.

use std::sync::Arc;

use super::{exact_count, tree_param};
use crate::algo::trees::{self, CompareOptions, ConsensusRule, SupportKind};
use crate::commands::papers;
use crate::data::Tree;
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Retouch, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let sample = || Param::new("trees", Type::Trees, "trees on the same taxa").resampled();
    let by_clades =
        || Param::new("rooted", Type::Bool, "whether to count the clades of rooted trees, not splits").or(false);
    vec![
        Command::new("compare", Family::Trees, "Measures how two trees differ.", compare)
            .param(Param::new("a", Type::Tree, "a tree"))
            .param(Param::new("b", Type::Tree, "a tree on the same taxa"))
            .param(Param::new("shared", Type::Bool, "whether to compare on the shared leaves alone").or(false))
            .param(Param::new("quartets", Type::Bool, "whether to count them; else up to 5,000 leaves").optional())
            .param(by_clades())
            .details(
                "Gives .rf (splits in one tree only), .nrf (rf over the inner branches of both), .quartets (sets of \
                 four leaves that differ, or that only one tree resolves), .branch_score (if both have lengths) and \
                 .leaves.",
            )
            .example(r#"compare(newick("(a:1,b:1,(c:1,(d:1,e:1):1):1);"), newick("(a:1,c:1,(b:1,(d:1,e:1):2):1);"))"#)
            .method("The trees were compared by their splits, quartets and branch lengths")
            .cite(&papers::ROBINSON_FOULDS_1981)
            .cite(&papers::ESTABROOK_1985)
            .cite(&papers::KUHNER_FELSENSTEIN_1994)
            .traced(),
        Command::new("consensus", Family::Trees, "Summarises trees by the splits that they share.", consensus)
            .param(sample())
            .param(Param::choice("rule", ConsensusRule::Majority, "splits in over half, in all, or all that fit"))
            .param(by_clades())
            .details(
                "A branch has the percentage of the trees with its split, and its mean length in them. The greedy \
                 rule takes the most frequent splits first; ties go to the earlier tree.",
            )
            .example(
                r#"consensus([newick("(a,b,(c,(d,e)));"), newick("(a,c,(b,(d,e)));"), newick("(a,b,(d,(c,e)));")])"#,
            )
            .method("The trees were summarised by their {rule} consensus")
            .cite_for("rule", &["majority", "greedy"], &papers::MARGUSH_MCMORRIS_1981)
            .cite_for("rule", &["strict"], &papers::SOKAL_ROHLF_1981)
            .traced(),
        Command::new("support", Family::Trees, "Labels each branch with its support in a sample of trees.", support)
            .param(tree_param())
            .param(sample())
            .param(Param::choice("kind", SupportKind::Felsenstein, "exact matches, or credit for near ones too"))
            .param(by_clades())
            .details(
                "Supports are percentages and replace any that the tree had. Transfer support falls with the number \
                 of taxa that must move for a tree to have the split, so a few unstable taxa do not wipe out a deep \
                 branch.",
            )
            .example(r#"support(newick("(a,b,(c,(d,e)));"), [newick("(a,c,(b,(d,e)));"), newick("(a,b,(c,d,e));")])"#)
            .method("Branch supports of the {kind} kind were computed from a sample of trees")
            .cite_for("kind", &["felsenstein"], &papers::FELSENSTEIN_1985)
            .cite_for("kind", &["transfer"], &papers::LEMOINE_2018)
            .traced()
            .keeps_topology(Retouch::Presentation),
    ]
}

fn compare(call: &Call) -> Result<Value> {
    let options = CompareOptions {
        shared: call.get("shared")?,
        quartets: call.optional("quartets")?,
        rooted: call.get("rooted")?,
    };
    let found = trees::compare(&*call.get::<Arc<Tree>>("a")?, &*call.get::<Arc<Tree>>("b")?, &options, &call.cx)?;
    call.resolve("quartets", found.quartets.is_some());
    Ok(Value::record()
        .with("rf", found.rf)
        .with("nrf", found.nrf)
        .with("quartets", found.quartets.map_or(Value::NOTHING, |count| exact_count(count.to_string())))
        .with("branch_score", found.branch_score.map_or(Value::NOTHING, Value::from))
        .with("leaves", found.leaves))
}

fn consensus(call: &Call) -> Result<Value> {
    let summarise = if call.get("rooted")? { trees::rooted_consensus } else { trees::consensus };
    Ok(summarise(&call.get::<Vec<Arc<Tree>>>("trees")?, call.get("rule")?, &call.cx)?.into())
}

fn support(call: &Call) -> Result<Value> {
    let tree = call.get::<Arc<Tree>>("t")?;
    let sample = call.get::<Vec<Arc<Tree>>>("trees")?;
    let measure = if call.get("rooted")? { trees::rooted_support } else { trees::support };
    Ok(Value::from(measure(&tree, &sample, call.get("kind")?, &call.cx)?).with_fields_of(&call.get("t")?))
}
