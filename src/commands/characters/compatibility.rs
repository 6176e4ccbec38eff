//! Compatible sites, perfect phylogenies and cliques.

use std::sync::Arc;

use super::{alignment_param, gaps_param};
use crate::algo::compatibility::{self, Options};
use crate::commands::papers;
use crate::data::Alignment;
use crate::error::{Error, Result};
use crate::session::{Call, Command, Data, Family, Kind, Param, Type, Value};

pub(super) fn commands() -> Vec<Command> {
    vec![
        Command::new("compatible", Family::Characters, "Finds the sites that fit each other, or a tree.", compatible)
            .param(Param::new(
                "x",
                Type::OneOf(&[Kind::Alignment, Kind::Tree]),
                "an alignment, or a tree to test its sites on",
            ))
            .param(Param::new("aln", Type::Alignment, "the characters, after a tree").optional())
            .param(gaps_param())
            .details(
                "A site fits a tree if none of its states arises twice there; constant sites fit. compatible(t, aln) \
                 gives a record with .count and .sites. compatible(aln) gives a graph of the site numbers, with an \
                 edge where some tree fits both sites; there, a cell that allows several of its site's states counts \
                 as missing.",
            )
            .example(r#"a = example("apes"); compatible(nj(a), a).count"#)
            .method("The sites were tested for compatibility")
            .cite(&papers::LE_QUESNE_1969)
            .traced(),
        Command::new(
            "perfect_phylogeny",
            Family::Characters,
            "Tests whether one tree fits all sites.",
            perfect_phylogeny,
        )
        .param(alignment_param())
        .param(gaps_param())
        .details(
            "Gives a verdict. If it holds, .tree has the changes as lengths; if not, .witness lists sites that no \
             tree fits together. It is exact for any number of states, and takes linear time for two. Missing cells, \
             or over ten states at a site, need a search that can take long.",
        )
        .example(r#"perfect_phylogeny(alignment(["a", "b", "c", "d", "e"], ["101", "010", "000", "010", "100"]))"#)
        .method("The sites were tested for a perfect phylogeny")
        .cite(&papers::GUSFIELD_1991)
        .cite(&papers::KANNAN_WARNOW_1997)
        .traced(),
        Command::new(
            "clique",
            Family::Characters,
            "Builds the tree of the most two-state sites that are compatible.",
            clique,
        )
        .param(alignment_param())
        .param(gaps_param())
        .details(
            "Gives an unrooted tree with .count and .sites, whose changes are its lengths. Sites with one state or \
             more than two play no part. Of several largest sets, the first found is taken. With missing cells, sites \
             can fit in pairs but not together; then .optimal may be false.",
        )
        .example(r#"clique(example("apes"))"#)
        .method("The tree was built from a largest clique of compatible two-state sites ({count} sites)")
        .cite(&papers::ESTABROOK_1976)
        .cite(&papers::BRON_KERBOSCH_1973)
        .traced(),
    ]
}

fn options(call: &Call) -> Result<Options> {
    Ok(Options { gaps: call.get("gaps")? })
}

fn with_sites(value: Value, sites: Vec<usize>) -> Value {
    value.with("count", sites.len()).with("sites", Value::list(sites))
}

fn compatible(call: &Call) -> Result<Value> {
    let first = call.get::<Value>("x")?;
    let options = options(call)?;
    match (first.data(), call.optional::<Arc<Alignment>>("aln")?) {
        (Data::Alignment(alignment), None) => {
            Ok(compatibility::compatibility_graph(alignment, &options, &call.cx)?.into())
        }
        (Data::Tree(tree), Some(alignment)) => {
            Ok(with_sites(Value::record(), compatibility::compatible_sites(tree, &alignment, &options, &call.cx)?))
        }
        (_, second) => {
            let found = if second.is_some() { "two alignments" } else { "a tree alone" };
            Err(Error::invalid(format!("compatible cannot test {found}"))
                .with_hint("call compatible(aln) or compatible(t, aln)"))
        }
    }
}

fn perfect_phylogeny(call: &Call) -> Result<Value> {
    let found = compatibility::perfect_phylogeny(&*call.get::<Arc<Alignment>>("aln")?, &options(call)?, &call.cx)?;
    Ok(found.tree.into_iter().fold(found.verdict.into(), |verdict: Value, tree| verdict.with("tree", tree)))
}

fn clique(call: &Call) -> Result<Value> {
    let found = compatibility::clique(&*call.get::<Arc<Alignment>>("aln")?, &options(call)?, &call.cx)?;
    Ok(with_sites(found.tree.into(), found.sites).with("optimal", found.optimal))
}
