use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::prelude::*;
use rand::Rng;

use super::infer::shared_quartets;
use super::posterior::{coalescent_length, local_posterior};
use super::shape::Shape;
use super::{Genes, concordance, species_tree};
use crate::algo::trees::testing::{Names, awkward_trees, inner_splits, names_below};
use crate::algo::trees::{RandomTreeOptions, all_trees, random_tree};
use crate::context::Random;
use crate::data::{Name, Taxa, Tree};
use crate::formats::newick::read_one;
use crate::testing::{any_random, cases, context};

pub(super) fn parsed(text: &str) -> Tree {
    read_one(text, &context()).unwrap()
}

pub(super) fn as_genes(trees: &[Arc<Tree>]) -> Genes {
    Genes::new(trees, |gene, taxon| trees[gene].taxa().shared_name(taxon))
}

/// All but the first lose some taxa.
pub(super) fn thinned(trees: Vec<Tree>, random: &mut Random) -> Vec<Arc<Tree>> {
    let mut thin = |(gene, tree): (usize, Tree)| {
        let kept: Vec<usize> =
            (0..tree.taxa().len()).filter(|&taxon| gene == 0 || taxon == 0 || random.random_bool(0.8)).collect();
        Arc::new(if kept.len() == tree.taxa().len() { tree } else { tree.select_taxa(&kept) })
    };
    trees.into_iter().enumerate().map(&mut thin).collect()
}

/// Each resolved quartet as its two pairs, straight from the splits.
fn quartets(splits: impl IntoIterator<Item = Names>, all: &Names) -> BTreeSet<[[String; 2]; 2]> {
    let pairs = |side: &Names| {
        side.iter().flat_map(|a| side.range::<String, _>(..a).map(|b| [a.clone(), b.clone()])).collect::<Vec<_>>()
    };
    let mut found = BTreeSet::new();
    for side in splits {
        for (a, b) in pairs(&side).iter().flat_map(|a| pairs(&(all - &side)).into_iter().map(move |b| (a.clone(), b))) {
            found.insert(if a < b { [a, b] } else { [b, a] });
        }
    }
    found
}

fn quartets_of(tree: &Tree) -> BTreeSet<[[String; 2]; 2]> {
    quartets(inner_splits(tree), &names_below(tree, Tree::ROOT))
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn no_tree_shares_more_quartets(trees in awkward_trees(4..7, 1..6), mut random in any_random()) {
        let trees = thinned(trees, &mut random);
        let of_genes: Vec<_> = trees.iter().map(|tree| quartets_of(tree)).collect();
        let shared = |tree: &Tree| of_genes.iter().map(|gene| gene.intersection(&quartets_of(tree)).count()).sum::<usize>();
        let most = all_trees(trees[0].taxa(), false, &context()).unwrap().iter().map(shared).max().unwrap();
        match species_tree(&as_genes(&trees), &context()) {
            Ok(found) => prop_assert_eq!((found.quartets, shared(&found.tree)), (most as f64, most)),
            Err(_) => prop_assert_eq!(most, 0),
        }
    }

    #[test]
    fn individuals_count_as_a_clade_of_their_species(trees in awkward_trees(8..11, 1..4), mut random in any_random()) {
        let trees = thinned(trees, &mut random);
        let species_of = |name: &str| format!("t{}", 1 + name[1..].parse::<usize>().unwrap() % 5);
        let genes = Genes::new(&trees, |gene, taxon| species_of(trees[gene].taxa().name(taxon)).into());
        let tree = random_tree(5, &RandomTreeOptions::default(), &context()).unwrap();
        let all = names_below(&trees[0], Tree::ROOT);
        let individuals = |node| all.iter().filter(|name| names_below(&tree, node).contains(&species_of(name))).cloned().collect();
        let own = quartets(tree.nodes().map(individuals), &all);
        let naive: usize = trees.iter().map(|gene| quartets_of(gene).intersection(&own).count()).sum();
        prop_assert_eq!(shared_quartets(&genes, &Shape::of(&tree, &genes.species), &context()).unwrap(), naive as f64);
    }

    #[test]
    fn concordance_is_that_of_the_pruned_trees(trees in awkward_trees(5..9, 2..6), mut random in any_random()) {
        let trees = thinned(trees, &mut random);
        let Ok(found) = concordance(&trees[0], &trees, |gene, taxon| trees[gene].taxa().shared_name(taxon), &context()) else {
            prop_assert!(inner_splits(&trees[0]).is_empty());
            return Ok(());
        };
        let all = names_below(&found, Tree::ROOT);
        let sides: Vec<Names> = found.nodes().flat_map(|node| [names_below(&found, node), &all - &names_below(&found, node)]).collect();
        for node in found.nodes() {
            let below = names_below(&found, node);
            // A gene could have the branch if, on both sides, its taxa are not all beyond some further branch.
            let is_spread = |side: &Names, taxa: &Names| {
                !(side & taxa).is_empty() && !sides.iter().any(|inner| inner != side && inner.is_subset(side) && (side & taxa).is_subset(inner)) && (side & taxa).len() > 1
            };
            let could = |gene: &&Arc<Tree>| [&below, &(&all - &below)].iter().all(|side| is_spread(side, &names_below(gene, Tree::ROOT)));
            let has = |gene: &&Arc<Tree>| {
                let taxa = names_below(gene, Tree::ROOT);
                [&below & &taxa, &taxa - &below].iter().any(|side| inner_splits(gene).contains(side))
            };
            let (having, decisive) = (trees.iter().filter(could).filter(has).count(), trees.iter().filter(could).count());
            prop_assert_eq!(found.supports(node).first().copied(), (decisive > 0).then(|| 100.0 * having as f64 / decisive as f64));
        }
    }
}

#[test]
fn the_posterior_is_the_integral_that_defines_it() {
    for votes in [[0.0, 0.0, 0.0], [3.0, 1.0, 0.5], [40.0, 35.0, 25.0], [2.0, 9.0, 1.0]] {
        let all: f64 = votes.iter().sum();
        let shares = (0..20_000).map(|step| (1.0 + 2.0 * (f64::from(step) + 0.5) / 20_000.0) / 3.0);
        let evidence = votes.map(|own| {
            shares.clone().map(|share| share.powf(own) * ((1.0 - share) / 2.0).powf(all - own)).sum::<f64>()
        });
        assert!((local_posterior(votes) - evidence[0] / evidence.iter().sum::<f64>()).abs() < 1e-6);
    }
    assert_eq!((local_posterior([5000.0, 0.0, 0.0]), coalescent_length([1.0, 5.0, 5.0])), (1.0, 0.0));
}

#[test]
fn too_few_species_are_refused() {
    let trees = [Arc::new(parsed("((a1,a2),(b1,c1));"))];
    let genes = Genes::new(&trees, |_, taxon| Name::from(&trees[0].taxa().name(taxon)[..1]));
    assert_eq!(genes.species, Taxa::new(["a", "b", "c"]).unwrap());
    assert!(species_tree(&genes, &context()).err().unwrap().to_string().contains("3 species"));
}
