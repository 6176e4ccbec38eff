//! Genes simulated under the multispecies coalescent.

use std::sync::Arc;

use rand::Rng;

use super::species_tree;
use super::tests::{as_genes, parsed, thinned};
use crate::algo::likelihood::{SearchOptions, ml};
use crate::algo::parsimony::quick_tree;
use crate::algo::trees::testing::inner_splits;
use crate::algo::trees::{RandomTreeOptions, random_tree};
use crate::context::Random;
use crate::data::{Alignment, Taxa, Tree, TreeBuilder};
use crate::testing::context;

/// A gene tree within a rooted species tree. The lengths of both are in coalescent units.
fn coalesced(species: &Tree, random: &mut Random) -> Arc<Tree> {
    let mut builder = TreeBuilder::with_leaves(species.taxa());
    let depths = species.depths();
    // Each lineage has the depth at which it began.
    let at_leaf = |node| species.taxon(node).map(|taxon| (taxon, depths[node])).into_iter().collect();
    let mut lineages: Vec<Vec<(usize, f64)>> = species.nodes().map(at_leaf).collect();
    for node in species.nodes().rev() {
        let mut own = std::mem::take(&mut lineages[node]);
        let mut depth = depths[node];
        while own.len() > 1 {
            depth += (1.0 - random.random::<f64>()).ln() / (own.len() * (own.len() - 1) / 2) as f64;
            if species.parent(node).is_some_and(|parent| depth < depths[parent]) {
                break;
            }
            let pair = [(); 2].map(|()| own.swap_remove(random.random_range(0..own.len())));
            own.push((builder.join(&pair.map(|(lineage, began)| (lineage, began - depth))), depth));
        }
        lineages[species.parent(node).unwrap_or(node)].extend(own);
    }
    Arc::new(builder.finish(lineages[Tree::ROOT][0].0, true))
}

/// A row for each of `taxa` under Jukes and Cantor's model, with `rate` changes a site in a coalescent unit.
fn evolved(gene: &Tree, taxa: &Taxa, sites: usize, rate: f64, random: &mut Random) -> Vec<String> {
    let mut rows = vec![String::new(); gene.nodes().len()];
    for node in gene.nodes() {
        let kept = gene.length(node).map_or(0.0, |length| (-4.0 / 3.0 * rate * length).exp());
        let above = gene.parent(node).map_or("A".repeat(sites), |parent| rows[parent].clone());
        let below =
            |base| if random.random_bool(kept) { base } else { ['A', 'C', 'G', 'T'][random.random_range(0..4)] };
        rows[node] = above.chars().map(below).collect();
    }
    taxa.iter().map(|name| rows[gene.leaf(gene.taxa().position(name).unwrap())].clone()).collect()
}

#[test]
fn the_species_tree_is_found_from_sequences_whose_concatenation_gives_another() {
    let cx = context();
    let mut random = cx.random(0);
    let truth = parsed("((((a:1,b:1):0.08,c:1.08):0.04,d:1.12):2,e:3.12);");
    let aligned = |rows: &[String]| Alignment::new(truth.taxa().clone(), rows, None).unwrap();
    let mut joined = vec![String::new(); truth.taxa().len()];
    let mut genes = Vec::new();
    for gene in 0..10_000 {
        let rows = evolved(&coalesced(&truth, &mut random), truth.taxa(), 200, 0.03, &mut random);
        genes.push(Arc::new(quick_tree(&aligned(&rows), gene, &cx).unwrap()));
        joined.iter_mut().zip(&rows).for_each(|(all, own)| all.push_str(own));
    }
    let options = SearchOptions { model: Some("JC".into()), ..SearchOptions::default() };
    let concatenated = ml(&aligned(&joined), &options, &cx).unwrap().fit.tree;
    assert_eq!(inner_splits(&concatenated), inner_splits(&parsed("(((a,b),(c,d)),e);")));
    assert_eq!(inner_splits(&species_tree(&as_genes(&genes), &cx).unwrap().tree), inner_splits(&truth));
}

#[test]
fn the_species_tree_is_found_where_the_commonest_gene_tree_is_another() {
    let (truth, mut random) = (parsed("((((a:1,b:1):0.1,c:1):0.03,d:1):0.03,e:1);"), context().random(0));
    let genes: Vec<Arc<Tree>> = (0..40_000).map(|_| coalesced(&truth, &mut random)).collect();
    let mut counts = std::collections::BTreeMap::<_, usize>::new();
    genes.iter().for_each(|gene| *counts.entry(inner_splits(gene)).or_default() += 1);
    assert_ne!(*counts.iter().max_by_key(|(_, count)| **count).unwrap().0, inner_splits(&truth));
    let found = species_tree(&as_genes(&genes), &context()).unwrap().tree;
    assert_eq!(inner_splits(&found), inner_splits(&truth));
    assert!((found.total_length() - 0.13).abs() < 0.02, "{}", found.total_length());
}

#[test]
fn a_large_tree_and_its_lengths_are_found_from_genes_that_lack_taxa() {
    let mut random = context().random(0);
    let mut truth = crate::algo::trees::root_on_branch(
        &random_tree(40, &RandomTreeOptions::default(), &context()).unwrap(),
        1,
        0.5,
    );
    truth.nodes().skip(1).for_each(|node| truth.set_length(node, Some(0.5)));
    let genes = (0..500).map(|_| Arc::unwrap_or_clone(coalesced(&truth, &mut random))).collect();
    let found = species_tree(&as_genes(&thinned(genes, &mut random)), &context()).unwrap().tree;
    assert_eq!(inner_splits(&found), inner_splits(&truth));
    assert!((found.total_length() / 37.0 - 0.5).abs() < 0.05);
}
