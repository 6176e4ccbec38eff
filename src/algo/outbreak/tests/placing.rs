use proptest::prelude::*;
use rand::Rng;
use rand::seq::SliceRandom;

use super::parsimony::score;
use super::{Epidemic, crowded, split_distance};
use crate::algo::outbreak::{mutations, place};
use crate::context::Random;
use crate::data::{Alignment, Edge, NodeId, Notes, Tree, TreeBuilder};
use crate::testing::{any_random, any_tree, cases, context};

/// Rows for a tree's taxa, and for so many more: DNA, or characters of five states.
fn rows_for(tree: &Tree, more: usize, random: &mut Random) -> Alignment {
    let count = tree.taxa().len() + more;
    let (simulated, _) = Epidemic { genomes: count.max(4), ..crowded(random) }.simulate(random);
    let names = tree.taxa().iter().map(str::to_owned).chain((0..more).map(|nth| format!("new{nth}")));
    let taxa = crate::data::Taxa::new(names).unwrap();
    if random.random() {
        return simulated.select_taxa(&(0..count).collect::<Vec<_>>()).with_taxa(taxa);
    }
    let rows: Vec<String> =
        (0..count).map(|_| (0..9).map(|_| char::from(b"00001234?"[random.random_range(0..9)])).collect()).collect();
    Alignment::new(taxa, &rows, None).unwrap()
}

fn with_leaf_above(tree: &Tree, target: NodeId, name: &str) -> Tree {
    let mut builder = TreeBuilder::new();
    tree.nodes().for_each(|node| assert_eq!(builder.add_copy(tree, node), node));
    let [joint, leaf] = [builder.add_inner(), builder.add_leaf(name)];
    for node in tree.nodes().skip(1) {
        builder.attach(tree.parent(node).unwrap(), if node == target { joint } else { node }, Edge::default());
    }
    builder.attach(joint, target, Edge::default());
    builder.attach(joint, leaf, Edge::default());
    builder.finish(Tree::ROOT, tree.is_rooted())
}

fn old_part(grown: &Tree, old: &Tree) -> Tree {
    grown.select_taxa(&old.taxa().iter().map(|name| grown.taxa().position(name).unwrap()).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_mutations_are_the_fewest_and_lead_to_every_row(tree in any_tree(1..14), mut random in any_random()) {
        let alignment = rows_for(&tree, 0, &mut random);
        let (annotated, count) = mutations(&tree, &alignment, &context()).unwrap();
        prop_assert_eq!(count as f64, score(&tree, &alignment));
        let coding = alignment.coding();
        for site in 0..alignment.sites() {
            let leads_to_rows = |&root: &u8| {
                let mut states = vec![root; tree.nodes().len()];
                tree.nodes().skip(1).all(|node| {
                    let from = char::from(states[tree.parent(node).unwrap()]);
                    let listed = annotated.annotation(node, Notes::MUTATIONS).unwrap_or_default();
                    let spellings = |to: char| [format!("{from}{}{to}", site + 1), format!("{}:{from}>{to}", site + 1)];
                    let is_listed = |&to: &u8| listed.split(' ').any(|it| spellings(char::from(to)).contains(&it.to_owned()));
                    states[node] = coding.states().iter().copied().find(is_listed).unwrap_or(from as u8);
                    tree.taxon(node).is_none_or(|row| coding.set(alignment.rows()[row][site]) & coding.set(states[node]) != 0)
                })
            };
            prop_assert!(coding.states().iter().any(leads_to_rows));
        }
    }

    #[test]
    fn placing_leaves_the_old_tree_as_it_was(tree in any_tree(2..12), more in 1..6_usize, mut random in any_random()) {
        let alignment = rows_for(&tree, more, &mut random);
        let (grown, placements) = place(&tree, &alignment, &context()).unwrap();
        prop_assert_eq!((grown.taxa().len(), placements.len(), grown.is_rooted()), (alignment.taxa().len(), more, tree.is_rooted()));
        let old = old_part(&grown, &tree);
        let whole = old_part(&tree, &tree);
        prop_assert_eq!(split_distance(&old, &whole), 0);
        prop_assert!((old.total_length() - whole.total_length()).abs() < 1e-9);
        prop_assert!(placements.iter().all(|it| grown.name(it.leaf).unwrap().starts_with("new") && it.nearest != it.leaf));
    }

    #[test]
    fn a_row_goes_to_the_best_of_all_branches(mut random in any_random()) {
        let mut tree = crate::formats::newick::read_one("(t0,t1);", &context()).unwrap();
        for nth in 2..random.random_range(2..10) {
            tree = with_leaf_above(&tree, random.random_range(1..tree.nodes().len()), &format!("t{nth}"));
        }
        let alignment = rows_for(&tree, 1, &mut random);
        let best = tree.nodes().skip(1).map(|node| score(&with_leaf_above(&tree, node, "new0"), &alignment)).fold(f64::MAX, f64::min);
        let (grown, placements) = place(&tree, &alignment, &context()).unwrap();
        let before = score(&tree, &alignment.select_taxa(&(0..tree.taxa().len()).collect::<Vec<_>>()));
        prop_assert_eq!((score(&grown, &alignment), before + placements[0].changes as f64), (best, best));
    }
}

#[test]
fn many_rows_at_once_find_their_places_and_one_another() {
    let mut random = context().random(0);
    let epidemic = Epidemic { genomes: 1500, sites: 6000, hot_sites: 6000, most_mutations: 2, is_messy: false };
    let (alignment, truth) = epidemic.simulate(&mut random);
    let mut kept: Vec<usize> = (0..epidemic.genomes).collect();
    kept.shuffle(&mut random);
    kept.truncate(700);
    let (grown, _) = place(&truth.select_taxa(&kept), &alignment, &context()).unwrap();
    let count = |tree: &Tree| mutations(tree, &alignment, &context()).unwrap().1;
    assert!(count(&grown) as f64 <= 1.01 * count(&truth) as f64, "{} {}", count(&grown), count(&truth));
}
