//! Comparing trees and summarising samples of them.

use std::sync::Arc;

use super::{exact_count, tree_param};
use crate::algo::trees::{self, CompareOptions, ConsensusRule, SupportKind};
use crate::data::Tree;
use crate::error::Result;
use crate::session::{Call, Command, Family, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    let sample = || Param::new("trees", Type::Trees, "trees on the same taxa");
    vec![
        Command::new("compare", Family::Trees, "Measures how two trees differ, as unrooted trees.", compare)
            .param(Param::new("a", Type::Tree, "a tree"))
            .param(Param::new("b", Type::Tree, "a tree on the same taxa"))
            .param(Param::new("shared", Type::Bool, "whether to compare on the shared leaves alone").or(false))
            .param(Param::new("quartets", Type::Bool, "whether to count them; else up to 5,000 leaves").optional())
            .details(
                "Gives .rf (splits in one tree only), .nrf (rf over the inner branches of both), .quartets (sets of \
                 four leaves that differ, or that only one tree resolves), .branch_score (if both have lengths) \
                 and .leaves.",
            )
            .example(r#"compare(newick("(a:1,b:1,(c:1,(d:1,e:1):1):1);"), newick("(a:1,c:1,(b:1,(d:1,e:1):2):1);"))"#)
            .method("The trees were compared by their splits, quartets and branch lengths")
            .cite(
                "Robinson and Foulds 1981",
                "Robinson DF, Foulds LR (1981). Comparison of phylogenetic trees. Mathematical Biosciences 53:131-147.",
            )
            .cite(
                "Estabrook et al. 1985",
                "Estabrook GF, McMorris FR, Meacham CA (1985). Comparison of undirected phylogenetic trees based on \
                 subtrees of four evolutionary units. Systematic Zoology 34:193-200.",
            )
            .cite(
                "Kuhner and Felsenstein 1994",
                "Kuhner MK, Felsenstein J (1994). A simulation comparison of phylogeny algorithms under equal and \
                 unequal evolutionary rates. Molecular Biology and Evolution 11:459-468.",
            )
            .traced(),
        Command::new("consensus", Family::Trees, "Summarises trees by the splits that they share.", consensus)
            .param(sample())
            .param(Param::choice("rule", ConsensusRule::Majority, "splits in over half, in all, or all that fit"))
            .param(Param::new("rooted", Type::Bool, "whether to count the clades of rooted trees instead").or(false))
            .details(
                "A branch has the percentage of the trees with its split, and its mean length in them. The greedy \
                 rule takes the most frequent splits first; ties go to the earlier tree.",
            )
            .example(
                r#"consensus([newick("(a,b,(c,(d,e)));"), newick("(a,c,(b,(d,e)));"), newick("(a,b,(d,(c,e)));")])"#,
            )
            .method("The trees were summarised by their {rule} consensus")
            .cite_for(
                "rule",
                &["majority", "greedy"],
                "Margush and McMorris 1981",
                "Margush T, McMorris FR (1981). Consensus n-trees. Bulletin of Mathematical Biology 43:239-244.",
            )
            .cite_for(
                "rule",
                &["strict"],
                "Sokal and Rohlf 1981",
                "Sokal RR, Rohlf FJ (1981). Taxonomic congruence in the Leptopodomorpha re-examined. Systematic \
                 Zoology 30:309-325.",
            )
            .traced(),
        Command::new("support", Family::Trees, "Labels each branch with its support in a sample of trees.", support)
            .param(tree_param())
            .param(sample())
            .param(Param::choice("kind", SupportKind::Felsenstein, "exact matches, or credit for near ones too"))
            .details(
                "Supports are percentages and replace any that the tree had. Transfer support falls with the number \
                 of taxa that must move for a tree to have the split, so a few unstable taxa do not wipe out a deep \
                 branch.",
            )
            .example(r#"support(newick("(a,b,(c,(d,e)));"), [newick("(a,c,(b,(d,e)));"), newick("(a,b,(c,d,e));")])"#)
            .method("Branch supports of the {kind} kind were computed from a sample of trees")
            .cite_for(
                "kind",
                &["felsenstein"],
                "Felsenstein 1985",
                "Felsenstein J (1985). Confidence limits on phylogenies: an approach using the bootstrap. Evolution \
                 39:783-791.",
            )
            .cite_for(
                "kind",
                &["transfer"],
                "Lemoine et al. 2018",
                "Lemoine F, Domelevo Entfellner JB, Wilkinson E, Correia D, Davila Felipe M, De Oliveira T, Gascuel O \
                 (2018). Renewing Felsenstein's phylogenetic bootstrap in the era of big data. Nature 556:452-456.",
            )
            .traced()
            .keeps_topology(),
    ]
}

fn compare(call: &Call) -> Result<Value> {
    let options = CompareOptions { shared: call.get("shared")?, quartets: call.optional("quartets")? };
    let found = trees::compare(&*call.get::<Arc<Tree>>("a")?, &*call.get::<Arc<Tree>>("b")?, &options, &call.cx)?;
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
    let (tree, sample) = (call.get::<Arc<Tree>>("t")?, call.get::<Vec<Arc<Tree>>>("trees")?);
    Ok(Value::from(trees::support(&tree, &sample, call.get("kind")?, &call.cx)?).with_fields_of(&call.get("t")?))
}
