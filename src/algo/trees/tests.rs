use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::testing::{Names, all_splits, awkward_tree, awkward_trees, inner_splits, names_below, path_length};
use super::*;
use crate::data::{Taxa, Tree};
use crate::testing::{cases, context};

/// Every split has the same length, and an inner one no support but one that it had.
fn assert_same_splits(before: &Tree, after: &Tree) {
    let (old, new) = (all_splits(before), all_splits(after));
    assert_eq!(old.keys().collect::<Vec<_>>(), new.keys().collect::<Vec<_>>());
    for (side, edge) in &new {
        assert!((edge.length.unwrap() - old[side].length.unwrap()).abs() < 1e-12, "{side:?}");
        assert!(edge.supports.iter().all(|support| old[side].supports.contains(support)), "{side:?}");
    }
    assert!(inner_splits(before).iter().all(|side| old[side].supports.is_empty() == new[side].supports.is_empty()));
}

fn split_counts(trees: &[Tree]) -> BTreeMap<Names, usize> {
    let mut counts = BTreeMap::new();
    trees.iter().flat_map(inner_splits).for_each(|side| *counts.entry(side).or_default() += 1);
    counts
}

fn conflict(a: &Names, b: &Names) -> bool {
    !(a.is_disjoint(b) || a.is_subset(b) || b.is_subset(a))
}

/// The one that goes with the first of four taxa, unless they form a star.
fn partner(splits: &BTreeSet<Names>, four: [&String; 4]) -> Option<usize> {
    let is_parted = |side: &&Names| four.iter().filter(|name| side.contains(**name)).count() == 2;
    let side = splits.iter().find(is_parted)?;
    (1..4).find(|&other| side.contains(four[other]) == side.contains(four[0]))
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn no_rerooting_changes_a_length_or_moves_a_support(tree in awkward_tree(2..12)) {
        let all = names_below(&tree, Tree::ROOT);
        for side in all_splits(&tree).into_keys().flat_map(|side| [&all - &side, side]) {
            let rooted = root(&tree, &side.iter().collect::<Vec<_>>(), &context()).unwrap();
            prop_assert_eq!(rooted.children(Tree::ROOT).count(), 2);
            prop_assert_eq!(names_below(&rooted, 1), side);
            assert_same_splits(&tree, &rooted);
        }
        for other in [midpoint(&tree, &context()).unwrap(), unroot(&tree), ladderize(&tree, LadderOrder::Descending)] {
            assert_same_splits(&tree, &other);
        }
    }

    #[test]
    fn only_a_side_of_a_branch_is_an_outgroup(tree in awkward_tree(3..7), chosen in 1..64_usize) {
        let all = names_below(&tree, Tree::ROOT);
        let names: Names =
            (0..).zip(&all).filter(|(bit, _)| chosen >> bit & 1 == 1).map(|(_, name)| name.clone()).collect();
        let is_side = all_splits(&tree).keys().any(|side| *side == names || &all - side == names);
        prop_assert_eq!(root(&tree, &names.iter().collect::<Vec<_>>(), &context()).is_ok(), is_side);
    }

    #[test]
    fn the_midpoint_is_half_the_longest_path_from_the_deepest_leaf(tree in awkward_tree(2..14)) {
        let names = || tree.taxa().iter();
        let longest = names().flat_map(|a| names().map(|b| path_length(&tree, a, b))).fold(0.0, f64::max);
        prop_assert!((midpoint(&tree, &context()).unwrap().height() - longest / 2.0).abs() < 1e-12);
    }

    #[test]
    fn two_leaves_stand_for_their_ancestor(tree in awkward_tree(3..12)) {
        for node in tree.nodes().filter(|&node| tree.taxa_below(node).len() < tree.taxa().len()) {
            let below = tree.taxa_below(node);
            let ends = [below.start, below.end - 1].map(|taxon| tree.taxa().name(taxon));
            prop_assert_eq!(names_below(&clade(&tree, &ends, &context()).unwrap(), 0), names_below(&tree, node));
            let rooted = root_above_ancestor(&tree, &ends, &context()).unwrap();
            prop_assert_eq!(names_below(&rooted, 1), names_below(&tree, node));
        }
    }

    #[test]
    fn exactly_the_short_splits_collapse(tree in awkward_tree(1..14), eighths in 0..6) {
        let limit = f64::from(eighths) / 8.0;
        let splits = all_splits(&tree);
        let long = inner_splits(&tree).into_iter().filter(|side| splits[side].length.unwrap() > limit).collect();
        prop_assert_eq!(inner_splits(&collapse_short(&tree, limit)), long);
    }

    #[test]
    fn comparisons_follow_the_definitions(trees in awkward_trees(1..13, 2..3)) {
        let found = compare(&trees[0], &trees[1], &CompareOptions::default(), &context()).unwrap();
        let (a, b) = (inner_splits(&trees[0]), inner_splits(&trees[1]));
        prop_assert_eq!(found.rf, (&a ^ &b).len());
        let names: Vec<String> = names_below(&trees[0], 0).into_iter().collect();
        let fours = (0..1_u32 << names.len()).filter(|set| set.count_ones() == 4).map(|set| {
            let mut members = (0..).zip(&names).filter(|(bit, _)| set >> bit & 1 == 1);
            [(); 4].map(|()| members.next().unwrap().1)
        });
        prop_assert_eq!(
            found.quartets,
            Some(fours.filter(|&four| partner(&a, four) != partner(&b, four)).count() as u64)
        );
        let mut differences: BTreeMap<Names, f64> = BTreeMap::new();
        for (tree, sign) in trees.iter().zip([1.0, -1.0]) {
            for (side, edge) in all_splits(tree) {
                *differences.entry(side).or_default() += sign * edge.length.unwrap();
            }
        }
        let score = differences.values().map(|difference| difference * difference).sum::<f64>().sqrt();
        prop_assert!((found.branch_score.unwrap_or(0.0) - score).abs() < 1e-12);
    }

    #[test]
    fn a_consensus_follows_its_rule(
        distinct in awkward_trees(1..10, 1..5),
        picks in prop::collection::vec(0..12_usize, 1..8),
    ) {
        let trees: Vec<Tree> = picks.iter().map(|pick| distinct[pick % distinct.len()].clone()).collect();
        let counts = split_counts(&trees);
        for (rule, least) in [(ConsensusRule::Strict, trees.len()), (ConsensusRule::Majority, trees.len() / 2 + 1)] {
            let frequent = counts.iter().filter(|(_, count)| **count >= least).map(|(side, _)| side.clone()).collect();
            prop_assert_eq!(inner_splits(&consensus(&trees, rule, &context()).unwrap()), frequent);
        }
        let greedy = consensus(&trees, ConsensusRule::Greedy, &context()).unwrap();
        let kept = inner_splits(&greedy);
        for (side, count) in &counts {
            prop_assert!(
                kept.contains(side) || kept.iter().any(|other| counts[other] >= *count && conflict(side, other))
            );
        }
        for (side, edge) in all_splits(&greedy) {
            let lengths: Vec<f64> = trees.iter().filter_map(|tree| all_splits(tree).get(&side)?.length).collect();
            prop_assert!((edge.length.unwrap() - lengths.iter().sum::<f64>() / lengths.len() as f64).abs() < 1e-12);
            let share = 100.0 * lengths.len() as f64 / trees.len() as f64;
            prop_assert!(!kept.contains(&side) || (edge.supports[0] - share).abs() < 0.0051);
        }
    }

    #[test]
    fn supports_follow_the_definitions(trees in awkward_trees(4..26, 2..5)) {
        let tree = &trees[0];
        let sample = &trees[1..];
        let count = trees[0].taxa().len();
        let sampled: Vec<Vec<Names>> = sample.iter().map(|other| all_splits(other).into_keys().collect()).collect();
        for kind in [SupportKind::Felsenstein, SupportKind::Transfer] {
            let found = all_splits(&support(tree, sample, kind, &context()).unwrap());
            for side in inner_splits(tree) {
                let score = |others: &Vec<Names>| {
                    let apart = others.iter().map(|other| (other ^ &side).len());
                    let moves = apart.map(|apart| apart.min(count - apart)).min().unwrap();
                    let worst = if kind == SupportKind::Transfer { side.len().min(count - side.len()) - 1 } else { 1 };
                    100.0 - 100.0 * moves.min(worst) as f64 / worst as f64
                };
                let wanted = sampled.iter().map(score).sum::<f64>() / sample.len() as f64;
                prop_assert!((found[&side].supports[0] - wanted).abs() < 0.0051);
                prop_assert!(found[&side].supports.iter().all(|&support| support == found[&side].supports[0]));
            }
        }
    }
}

#[test]
fn a_random_tree_has_its_height() {
    for clock in [false, true] {
        let tree = random_tree(50, &RandomTreeOptions { clock, height: 3.0 }, &context()).unwrap();
        assert!((tree.height() - 3.0).abs() < 1e-12);
        let depths = tree.depths();
        assert_eq!((0..50).all(|taxon| (depths[tree.leaf(taxon)] - 3.0).abs() < 1e-12), clock);
    }
}

/// The sets of taxa that tell trees apart: clades if they are rooted, else splits.
fn signature(tree: &Tree) -> BTreeSet<Names> {
    if tree.is_rooted() { tree.nodes().map(|node| names_below(tree, node)).collect() } else { inner_splits(tree) }
}

#[test]
fn all_trees_are_distinct_binary_and_as_many_as_counted() {
    for (leaves, rooted) in (1..=6).flat_map(|leaves| [(leaves, false), (leaves, true)]) {
        let trees = all_trees(&Taxa::numbered("t", leaves), rooted, &context()).unwrap();
        let distinct: BTreeSet<_> = trees.iter().map(signature).collect();
        assert_eq!(distinct.len().to_string(), count_trees(leaves, rooted, &context()).unwrap());
        assert_eq!(distinct.len(), trees.len());
        let nodes = 2 * leaves - if rooted || leaves < 3 { 1 } else { 2 };
        assert!(trees.iter().all(|tree| tree.nodes().len() == nodes && tree.taxa().len() == leaves));
    }
}

#[test]
fn a_large_count_is_the_product_of_the_odd_numbers() {
    let product: num_bigint::BigUint = (1..=2 * 130 - 5_u32).step_by(2).product();
    assert_eq!(count_trees(130, false, &context()).unwrap(), product.to_string());
    let refusal = all_trees(&Taxa::numbered("t", 20), true, &context()).unwrap_err();
    assert!(refusal.to_string().contains("about 8.2e21"), "{refusal}");
}

#[test]
fn neighbors_are_the_trees_that_one_cut_makes_alike() {
    let all = all_trees(&Taxa::numbered("t", 7), false, &context()).unwrap();
    let on = |tree: &Tree, names: &Names| -> BTreeSet<Names> {
        let positions: Vec<usize> = names.iter().map(|name| tree.taxa().position(name).unwrap()).collect();
        inner_splits(&tree.select_taxa(&positions))
    };
    for tree in all.iter().step_by(190) {
        let everyone = names_below(tree, 0);
        let sides: Vec<Names> = all_splits(tree).into_keys().flat_map(|side| [&everyone - &side, side]).collect();
        let by_spr = |other: &&Tree| {
            let splits = all_splits(other);
            sides.iter().any(|moved| {
                let rest = &everyone - moved;
                let with_stem: Names = moved.iter().chain(rest.first()).cloned().collect();
                (splits.contains_key(moved) || splits.contains_key(&rest))
                    && [with_stem, rest].iter().all(|part| on(tree, part) == on(other, part))
            })
        };
        let others = || all.iter().filter(|other| *other != tree);
        let by_nni = |other: &&Tree| (&signature(tree) ^ &signature(other)).len() == 2;
        let wanted: [Vec<&Tree>; 2] = [others().filter(by_nni).collect(), others().filter(by_spr).collect()];
        for (kind, wanted) in [Move::Nni, Move::Spr].into_iter().zip(wanted) {
            let found = neighbors(tree, kind, false, &context()).unwrap();
            assert_eq!(found.len(), wanted.len());
            assert_eq!(
                found.iter().map(signature).collect::<BTreeSet<_>>(),
                wanted.into_iter().map(signature).collect()
            );
        }
    }
}

/// The sets of leaves below the inner nodes, but for that of all.
fn clades(tree: &Tree) -> BTreeSet<Names> {
    let all = tree.nodes().map(|node| names_below(tree, node));
    all.filter(|clade| clade.len() > 1 && clade.len() < tree.taxa().len()).collect()
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn rooted_measures_count_clades(trees in awkward_trees(3..10, 2..6)) {
        let trees: Vec<Tree> = trees.into_iter().filter(Tree::is_rooted).collect();
        let Some((tree, sample)) = trees.split_first().filter(|(_, sample)| !sample.is_empty()) else { return Ok(()) };
        let options = CompareOptions { rooted: true, ..CompareOptions::default() };
        let found = compare(tree, &sample[0], &options, &context()).unwrap();
        prop_assert_eq!(found.rf, (&clades(tree) ^ &clades(&sample[0])).len());
        let [plain, transfer] = [SupportKind::Felsenstein, SupportKind::Transfer]
            .map(|kind| rooted_support(tree, sample, kind, &context()).unwrap());
        let all = tree.taxa().len();
        for node in tree.nodes().filter(|&node| clades(tree).contains(&names_below(tree, node))) {
            let clade = names_below(tree, node);
            let holding = sample.iter().filter(|other| clades(other).contains(&clade)).count();
            prop_assert!((plain.supports(node)[0] - 100.0 * holding as f64 / sample.len() as f64).abs() < 0.0051);
            // The root counts as one more leaf, which lies outside every clade.
            let moves = |other: &Tree| {
                let unlike = other.nodes().map(|node| (&names_below(other, node) ^ &clade).len());
                unlike.map(|moves| moves.min(all + 1 - moves)).min().unwrap()
            };
            let most = clade.len().min(all + 1 - clade.len()) - 1;
            let expected = 1.0 - sample.iter().map(moves).sum::<usize>() as f64 / (most * sample.len()) as f64;
            prop_assert!((transfer.supports(node)[0] - 100.0 * expected).abs() < 0.0051, "{clade:?}");
        }
    }
}
