use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector};
use proptest::prelude::*;
use rand::Rng as _;

use super::*;
use crate::algo::distance::path_lengths;
use crate::algo::trees::testing::{all_splits, awkward_tree, inner_splits, names_below};
use crate::algo::trees::{self, Move, collapse_short, unroot};
use crate::context::Random;
use crate::data::{Distances, Taxa, Tree, Witness};
use crate::testing::{any_distances, any_random, any_tree, cases, context};

/// The path lengths of a tree on t1, t2, ..., in that order.
fn paths(tree: &Tree) -> Distances {
    let lengths = path_lengths(tree, &context()).unwrap();
    let taxa = Taxa::numbered("t", tree.taxa().len());
    lengths.select_taxa(&taxa.iter().map(|name| lengths.taxa().position(name).unwrap()).collect::<Vec<_>>())
}

fn changed(distances: &Distances, mut change: impl FnMut(f64) -> f64) -> Distances {
    Distances::from_fn(distances.taxa().clone(), |i, j| change(distances.get(i, j)))
}

fn noisy(distances: &Distances, noise: f64, random: &mut Random) -> Distances {
    changed(distances, |distance| (distance + noise * random.random_range(-1.0..1.0)).max(0.0))
}

fn largest_error(tree: &Tree, distances: &Distances) -> f64 {
    paths(tree).triangle().iter().zip(distances.triangle()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

/// The same tree, rooted, with its leaves lengthened to one depth.
fn with_clock(tree: &Tree) -> Tree {
    let (mut tree, depths, height) = (tree.clone(), tree.depths(), tree.height());
    for leaf in tree.nodes().skip(1).filter(|&node| tree.is_leaf(node)).collect::<Vec<_>>() {
        tree.set_length(leaf, tree.length(leaf).map(|length| length + height - depths[leaf]));
    }
    tree
}

/// Arbitrary matrices, those of trees with and without a clock, and those with a few cells disturbed.
fn nearly_treelike(taxa: std::ops::Range<usize>) -> impl Strategy<Value = Distances> {
    let of_tree = (any_tree(taxa.clone()), any::<bool>(), 0..3_u32, any_random()).prop_map(
        |(tree, clock, faults, mut random)| {
            let exact = paths(&if clock { with_clock(&tree) } else { tree });
            let cells = exact.triangle().len().max(2) as u32;
            changed(&exact, |d| {
                if random.random_ratio(faults, cells) {
                    (d + f64::from(random.random_range(-4..5)) / 8.0).abs()
                } else {
                    d
                }
            })
        },
    );
    prop_oneof![1 => any_distances(taxa), 3 => of_tree]
}

/// How far the largest of three numbers exceeds the next.
fn lead(mut three: [f64; 3]) -> f64 {
    three.sort_by(f64::total_cmp);
    three[2] - three[1]
}

/// The worst breach among some taxa: of the triangle, the three-point and the four-point condition.
fn breaches(d: &Distances, members: &[usize]) -> [f64; 3] {
    let mut worst = [0.0_f64; 3];
    for (&i, &j, &k) in
        members.iter().flat_map(|i| members.iter().flat_map(move |j| members.iter().map(move |k| (i, j, k))))
    {
        worst[0] = worst[0].max(d.get(i, k) - d.get(i, j) - d.get(j, k));
        worst[1] = worst[1].max(lead([d.get(i, j), d.get(i, k), d.get(j, k)]));
        for &l in members {
            worst[2] =
                worst[2].max(lead([d.get(i, j) + d.get(k, l), d.get(i, k) + d.get(j, l), d.get(i, l) + d.get(j, k)]));
        }
    }
    worst
}

fn weight(distances: &Distances, distance: f64, power: f64) -> f64 {
    let least = distances.triangle().iter().copied().filter(|&d| d > 0.0).reduce(f64::min).unwrap_or(1.0);
    distance.max(least).powf(-power)
}

/// The least sum of squares of a sum of the columns with factors of at least zero, by trying each subset.
fn least_nonnegative(distances: &Distances, columns: &[Vec<f64>], power: f64) -> f64 {
    least_weighted(
        distances,
        columns,
        &distances.triangle().iter().map(|&d| weight(distances, d, power)).collect::<Vec<_>>(),
    )
}

fn least_weighted(distances: &Distances, columns: &[Vec<f64>], weights: &[f64]) -> f64 {
    let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
    let wanted = DVector::from_fn(roots.len(), |pair, _| roots[pair] * distances.triangle()[pair]);
    let of_subset = |subset: u32| {
        let chosen: Vec<&Vec<f64>> =
            (0..).zip(columns).filter(|(bit, _)| subset >> bit & 1 == 1).map(|(_, c)| c).collect();
        let design = DMatrix::from_fn(roots.len(), chosen.len(), |pair, column| roots[pair] * chosen[column][pair]);
        let factors = (design.transpose() * &design).cholesky()?.solve(&(design.transpose() * &wanted));
        factors.iter().all(|&factor| factor >= 0.0).then(|| (design * factors - &wanted).norm_squared())
    };
    2.0 * (1..1 << columns.len()).filter_map(of_subset).fold(wanted.norm_squared(), f64::min)
}

/// For each pair, 1 if the side parts it.
fn parted(distances: &Distances, side: &BTreeSet<String>) -> Vec<f64> {
    let has = |taxon| side.contains(distances.taxa().name(taxon));
    Distances::from_fn(distances.taxa().clone(), |i, j| f64::from(has(i) != has(j))).triangle().to_vec()
}

/// Pauplin's formula.
fn balanced_length(tree: &Tree, distances: &Distances) -> f64 {
    let mut counting = unroot(tree);
    counting.nodes().for_each(|node| counting.set_length(node, Some(1.0)));
    paths(&counting).triangle().iter().zip(distances.triangle()).map(|(branches, d)| d * (1.0 - branches).exp2()).sum()
}

fn matrix_and_tree(taxa: std::ops::Range<usize>) -> impl Strategy<Value = (Distances, Tree)> {
    taxa.prop_flat_map(|count| (any_distances(count..count + 1), awkward_tree(count..count + 1)))
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn verdicts_follow_the_definitions(
        distances in nearly_treelike(1..11),
        tolerance in prop_oneof![Just(1e-9), Just(0.13), Just(0.27)],
    ) {
        let tests = [is_metric, is_ultrametric, is_additive];
        let worst = breaches(&distances, &(0..distances.len()).collect::<Vec<_>>());
        for (which, test) in tests.into_iter().enumerate() {
            let verdict = test(&distances, Some(tolerance), &context()).unwrap();
            prop_assert_eq!(verdict.holds, worst[which] <= tolerance, "test {}", which);
            if let Witness::Taxa(names) = verdict.witness {
                let members: Vec<usize> = names.iter().map(|name| distances.taxa().position(name).unwrap()).collect();
                prop_assert!(breaches(&distances, &members)[which] > tolerance);
            }
        }
    }

    #[test]
    fn an_exact_matrix_gives_back_its_tree(tree in any_tree(1..30)) {
        for method in [AdditiveMethod::Insert, AdditiveMethod::Trim] {
            let found = additive(&paths(&tree), &AdditiveOptions { method, tolerance: None }, &context()).unwrap();
            prop_assert!(largest_error(&found, &paths(&tree)) < 1e-12);
            prop_assert_eq!(inner_splits(&found), inner_splits(&collapse_short(&tree, 0.0)));
        }
        let clocked = paths(&with_clock(&tree));
        let found = ultrametric(&clocked, None, &context()).unwrap();
        prop_assert!(largest_error(&found, &clocked) < 1e-12);
        prop_assert!(largest_error(&with_clock(&found), &clocked) < 1e-12);
        prop_assert_eq!(ultrametric_by_pivots(&clocked, None, &context()).unwrap(), found);
    }

    #[test]
    fn linf_is_within_three_times_the_noise(tree in any_tree(1..16), noise in 0.0..1.0, mut random in any_random()) {
        let distances = noisy(&paths(&tree), noise, &mut random);
        let best = linf(&distances, None, &context()).unwrap();
        let first = linf(&distances, Some("t1"), &context()).unwrap();
        prop_assert!(best.linf <= first.linf + 1e-9 && first.linf <= 3.0 * largest_error(&tree, &distances) + 1e-9);
        prop_assert!((best.linf - largest_error(&best.tree, &distances)).abs() < 1e-12);
        prop_assert!(best.tree.nodes().all(|node| best.tree.length(node).is_none_or(|length| length >= 0.0)));
    }

    #[test]
    fn no_lengths_fit_better(
        (distances, tree) in matrix_and_tree(2..7),
        power in prop_oneof![Just(0.0), Just(1.5), Just(2.0)],
    ) {
        let found = fit(&tree, &distances, &FitOptions { power, clock: false, weights: None }, &context()).unwrap();
        let columns: Vec<Vec<f64>> = all_splits(&tree).keys().map(|side| parted(&distances, side)).collect();
        let wanted = least_nonnegative(&distances, &columns, power);
        prop_assert!((found.ssq - wanted).abs() <= 1e-8 * (1.0 + wanted), "{} for {}", found.ssq, wanted);
        prop_assert!(found.tree.nodes().skip(1).all(|node| found.tree.length(node).unwrap() >= 0.0));
    }

    #[test]
    fn given_weights_are_obeyed((distances, tree) in matrix_and_tree(3..7), mut random in any_random()) {
        let weights = changed(&distances, |_| f64::from(random.random_range(0..4)) * 25.0);
        prop_assume!(weights.triangle().iter().any(|&weight| weight > 0.0));
        let shuffled = weights.select_taxa(&(0..weights.len()).rev().collect::<Vec<_>>());
        let found = fit(&tree, &distances, &FitOptions { weights: Some(shuffled), ..FitOptions::default() }, &context()).unwrap();
        let columns: Vec<Vec<f64>> = all_splits(&tree).keys().map(|side| parted(&distances, side)).collect();
        let wanted = least_weighted(&distances, &columns, weights.triangle());
        prop_assert!((found.ssq - wanted).abs() <= 1e-6 * (1.0 + wanted), "{} for {}", found.ssq, wanted);
    }

    /// At an optimum no branch gains by growing, and none with a length gains by shrinking.
    #[test]
    fn a_large_fit_is_at_an_optimum((distances, tree) in matrix_and_tree(3..70), power in 0..3) {
        let power = f64::from(power);
        let found = fit(&tree, &distances, &FitOptions { power, clock: false, weights: None }, &context()).unwrap();
        let least = distances.triangle().iter().copied().filter(|&d| d > 0.0).reduce(f64::min).unwrap_or(1.0);
        let fitted = paths(&found.tree);
        for (side, edge) in all_splits(&found.tree) {
            let (mut pull, mut total) = (0.0, 0.0);
            for ((across, d), path) in parted(&distances, &side).iter().zip(distances.triangle()).zip(fitted.triangle())
            {
                let weight = across / d.max(least).powi(power as i32);
                (pull, total) = (pull + weight * (d - path), total + weight);
            }
            prop_assert!(pull / total < 1e-8 && (edge.length == Some(0.0) || pull / total > -1e-8), "{}", pull / total);
        }
    }

    /// A clock tree's distances are a sum over the ways to cut it into clades, each parting their pairs.
    #[test]
    fn no_heights_fit_better((distances, tree) in matrix_and_tree(2..7), power in 0..3) {
        let power = f64::from(power);
        let tree = trees::clade(&tree, &tree.taxa().iter().collect::<Vec<_>>(), &context()).unwrap();
        let forks: Vec<usize> = tree.nodes().filter(|&node| tree.children(node).count() > 1).collect();
        let columns = (1..1_u32 << forks.len()).filter_map(|cut| {
            let is_cut = |fork: usize| cut >> fork & 1 == 1;
            let above = |a: usize, b: usize| tree.subtree(forks[a]).contains(&forks[b]);
            let is_closed = (0..forks.len()).all(|b| !is_cut(b) || (0..b).all(|a| is_cut(a) || !above(a, b)));
            let meet = |i: usize, j: usize| {
                let holds = |&fork: &usize| {
                    [i, j].iter().all(|&t| names_below(&tree, forks[fork]).contains(distances.taxa().name(t)))
                };
                f64::from(is_cut((0..forks.len()).rfind(holds).unwrap()))
            };
            is_closed.then(|| Distances::from_fn(distances.taxa().clone(), meet).triangle().to_vec())
        });
        let wanted = least_nonnegative(&distances, &columns.collect::<Vec<_>>(), power);
        let found = fit(&tree, &distances, &FitOptions { power, clock: true, weights: None }, &context()).unwrap();
        prop_assert!((found.ssq - wanted).abs() <= 1e-8 * (1.0 + wanted), "{} for {}", found.ssq, wanted);
    }
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn a_rounded_matrix_passes_and_a_disturbed_one_fails(seed: u64, taxa in 4..90_usize, decimals in 4..8) {
        let options = trees::RandomTreeOptions { clock: true, height: 0.7 };
        let exact = paths(&trees::random_tree(taxa, &options, &crate::Context::new(seed)).unwrap());
        let printed = changed(&exact, |d| format!("{d:.*}", decimals as usize).parse().unwrap());
        let unit = 0.1_f64.powi(decimals);
        prop_assert!(is_metric(&printed, None, &context()).unwrap().holds);
        prop_assert!(largest_error(&ultrametric(&printed, None, &context()).unwrap(), &exact) < 3.0 * unit);
        prop_assert!(largest_error(&ultrametric_by_pivots(&printed, None, &context()).unwrap(), &exact) < 3.0 * unit);
        for method in [AdditiveMethod::Insert, AdditiveMethod::Trim] {
            let tree = additive(&printed, &AdditiveOptions { method, tolerance: None }, &context()).unwrap();
            prop_assert!(largest_error(&tree, &exact) < 12.0 * unit);
        }
        let disturbed =
            Distances::from_fn(exact.taxa().clone(), |i, j| printed.get(i, j) + if j == taxa - 2 { 9.0 } else { 0.0 });
        for test in [is_metric, is_additive, is_ultrametric] {
            prop_assert!(!test(&disturbed, None, &context()).unwrap().holds);
        }
    }

    #[test]
    fn the_search_finds_the_least_squares_of_all_trees(distances in any_distances(1..7), clock: bool) {
        let criterion = FitOptions { power: 2.0, clock, weights: None };
        let (found, _) = least_squares(&distances, &criterion, &SearchOptions::default(), &context()).unwrap();
        let all = trees::all_trees(distances.taxa(), clock, &context()).unwrap();
        let least = all
            .iter()
            .map(|tree| fit(tree, &distances, &criterion, &context()).unwrap().ssq)
            .fold(f64::INFINITY, f64::min);
        prop_assert!((found.ssq - least).abs() < 1e-7, "{} for {}", found.ssq, least);
    }

    #[test]
    fn no_move_shortens_the_shortest_tree(
        (distances, start) in matrix_and_tree(3..15),
        kind in prop_oneof![Just(Move::Nni), Just(Move::Spr)],
    ) {
        let options = SearchOptions { start: Some(start), ..SearchOptions::default() };
        let (tree, _) = min_evolution(&distances, kind, &options, &context()).unwrap();
        let length = balanced_length(&tree, &distances);
        prop_assert!((tree.total_length() - length).abs() < 1e-9);
        for neighbor in trees::neighbors(&tree, kind, false, &context()).unwrap() {
            prop_assert!(balanced_length(&neighbor, &distances) > length - 1e-9);
        }
    }

    #[test]
    fn searches_recover_a_tree_from_any_start(
        trees in (4..40_usize).prop_flat_map(|n| [any_tree(n..n + 1), any_tree(n..n + 1)]),
    ) {
        let distances = paths(&trees[0]);
        let options = SearchOptions { start: Some(trees[1].clone()), ..SearchOptions::default() };
        let (shortest, _) = min_evolution(&distances, Move::Spr, &options, &context()).unwrap();
        prop_assert!(largest_error(&shortest, &distances) < 1e-9);
        prop_assert!(least_squares(&distances, &FitOptions::default(), &options, &context()).unwrap().0.linf < 1e-6);
    }
}
