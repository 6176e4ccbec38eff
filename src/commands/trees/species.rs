//! From gene trees to a species tree, and back.

use std::sync::Arc;

use indexmap::IndexSet;

use super::tree_param;
use crate::algo::species::{self, Genes};
use crate::commands::papers;
use crate::context::Context;
use crate::data::{Name, Taxa, Tree, means_unknown};
use crate::error::{Result, bail};
use crate::session::{Call, Command, Family, Param, Purpose, Retouch, Seeding, Type, Value};

fn species_param() -> Param {
    let summary = "the column of metadata that gives each individual's species";
    Param::new("species", Type::Text, summary).optional().serving(Purpose::Column)
}

pub(super) fn commands() -> Vec<Command> {
    let genes =
        || Param::new("trees", Type::Trees, "the gene trees; they may lack taxa and have polytomies").resampled();
    vec![
        Command::new(
            "species_tree",
            Family::Trees,
            "Finds the species tree that shares most quartets with gene trees.",
            species_tree,
        )
        .param(genes())
        .param(species_param())
        .seeded(Seeding::Steady)
        .details(
            "Choose it over `concat` where genes disagree through incomplete lineage sorting; it has the same aim as \
             ASTRAL. The tree is unrooted. Its supports are local posterior probabilities, and its inner lengths are \
             in coalescent units; the leaves' branches have none. .quartets counts the shared quartets, and .share is \
             their part of all. `nodes` lists EN, the number of genes that decide a branch, the share q1 of them that \
             are for it, and the shares q2 and q3 of its two rivals, in no fixed order. It helps to `collapse` the \
             genes' branches with a support below 10 first.",
        )
        .example(r#"species_tree([newick("(a,b,(c,(d,e)));"), newick("(a,b,(d,(c,e)));"), newick("(a,c,(d,e));")])"#)
        .method(
            "The species tree was estimated as the one that shares most quartets with the gene trees, and its \
             branches were given local posterior probabilities",
        )
        .method_with(
            "species",
            "The individuals were grouped into species, the species tree was estimated as the one that shares most \
             quartets with the gene trees, and its branches were given local posterior probabilities",
        )
        .cite(&papers::MIRARAB_2014)
        .cite(&papers::SAYYARI_MIRARAB_2016)
        .traced(),
        Command::new(
            "concordance",
            Family::Trees,
            "Labels each branch with the percentage of the gene trees that have it.",
            concordance,
        )
        .param(tree_param())
        .param(genes())
        .param(species_param())
        .details(
            "This is the gene concordance factor (gCF). A gene counts for a branch only if it has a taxon in each of \
             the four groups around that branch. The percentages replace the tree's supports, and `nodes` lists the \
             counts as gCF_N and gN. With `species`, a gene has a branch only if it parts all the individuals as \
             the branch parts their species.",
        )
        .example(r#"concordance(newick("(a,b,(c,(d,e)));"), [newick("(a,b,(d,(c,e)));"), newick("(a,c,(d,e));")])"#)
        .method("Gene concordance factors were computed for the branches")
        .cite(&papers::MINH_2020)
        .traced()
        .keeps_topology(Retouch::Presentation),
    ]
}

/// The species of each leaf of a gene tree.
fn species_of(gene: &Value, heading: Option<&str>) -> Result<Vec<Name>> {
    let Some(taxa) = gene.taxa() else { return Ok(Vec::new()) };
    let Some(heading) = heading else { return Ok((0..taxa.len()).map(|taxon| taxa.shared_name(taxon)).collect()) };
    let cells = gene.sheet()?.named(heading)?.entries;
    let species =
        cells.iter().zip(taxa.iter()).map(|(cell, name)| match cell.text().filter(|text| !means_unknown(text)) {
            Some(species) => Ok(species.into()),
            None => bail!("the column `{heading}` gives `{name}` no species; `drop` leaves it out"),
        });
    species.collect()
}

/// Gives each species the spelling of the first gene that has it, where `_` stands for a space in others.
fn unify_spellings(genes: &mut [Vec<Name>], cx: &Context) {
    let mut known = IndexSet::<Name>::new();
    for names in genes {
        if names.iter().all(|name| known.contains(name)) {
            continue;
        }
        let earlier = Taxa::from_distinct(known.iter().cloned().collect());
        let own: IndexSet<Name> = names.iter().cloned().collect();
        let found = cx.match_names(own.iter().map(|name| &**name), &earlier);
        for name in names {
            *name = own
                .get_index_of(name)
                .and_then(|nth| found[nth])
                .map_or(name.clone(), |taxon| earlier.shared_name(taxon));
            known.insert(name.clone());
        }
    }
    cx.warn_of_case_twins(known.iter().map(|name| &**name), "species");
}

fn species_in_each_gene(call: &Call) -> Result<Vec<Vec<Name>>> {
    let heading: Option<String> = call.optional("species")?;
    let genes = call.get::<Vec<Value>>("trees")?;
    let of_gene = |(gene, number): (&Value, usize)| {
        species_of(gene, heading.as_deref()).map_err(|error| error.at(format_args!("tree {number}")))
    };
    genes.iter().zip(1..).map(of_gene).collect()
}

fn concordance(call: &Call) -> Result<Value> {
    let tree: Arc<Tree> = call.get("t")?;
    let genes: Vec<Arc<Tree>> = call.get("trees")?;
    let species = species_in_each_gene(call)?;
    Ok(species::concordance(&tree, &genes, |gene, taxon| species[gene][taxon].clone(), &call.cx)?.into())
}

fn species_tree(call: &Call) -> Result<Value> {
    let mut species = species_in_each_gene(call)?;
    unify_spellings(&mut species, &call.cx);
    let genes = Genes::new(&call.get::<Vec<Arc<Tree>>>("trees")?, |gene, taxon| species[gene][taxon].clone());
    let found = species::species_tree(&genes, &call.cx)?;
    Ok(Value::from(found.tree).with("quartets", found.quartets).with("share", found.quartets / found.all_quartets))
}
