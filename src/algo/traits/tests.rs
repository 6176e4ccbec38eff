use proptest::prelude::*;
use rand::Rng;

use super::equal_rates::{Model, fit};
use super::fewest_changes::reconstruct;
use crate::data::Tree;
use crate::testing::{any_random, any_tree, cases, context};

const STATES: usize = 3;

/// Every way to give the nodes states that agrees with the leaves.
fn histories(observed: &[Option<usize>]) -> Vec<Vec<usize>> {
    observed.iter().fold(vec![Vec::new()], |starts, seen| {
        let allowed = || (0..STATES).filter(|&state| seen.is_none_or(|seen| seen == state));
        starts.iter().flat_map(|start| allowed().map(|state| [&start[..], &[state]].concat())).collect()
    })
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn both_methods_agree_with_trying_every_history(tree in any_tree(2..6), mut random in any_random()) {
        let mut state = |node| Some(random.random_range(0..=STATES)).filter(|&state| state < STATES && tree.is_leaf(node));
        let observed: Vec<Option<usize>> = tree.nodes().map(&mut state).collect();
        let all = histories(&observed);
        let is_change = |history: &[usize], node| history[node] != history[tree.parent(node).unwrap_or(Tree::ROOT)];
        let changes = |history: &[usize]| tree.nodes().filter(|&node| is_change(history, node)).count();
        let found = reconstruct(&tree, &observed, STATES, &context()).unwrap();
        prop_assert_eq!(Some(found.score), all.iter().map(|history| changes(history)).min());
        prop_assert!(all.contains(&found.chosen) && changes(&found.chosen) == found.score);

        let lengths: Vec<f64> = tree.nodes().map(|node| tree.length(node).unwrap_or(0.0) + 0.01).collect();
        let chance = |history: &Vec<usize>| {
            let differs = |node: usize| (1.0 - (-1.5 * 0.7 * lengths[node]).exp()) / 3.0;
            let along = |node| if is_change(history, node) { differs(node) } else { 1.0 - 2.0 * differs(node) };
            tree.nodes().skip(1).map(along).product::<f64>() / 3.0
        };
        let total: f64 = all.iter().map(chance).sum();
        let model = Model { tree: &tree, observed: &observed, states: STATES, lengths: lengths.clone() };
        let (loglik, below) = model.upwards(0.7, &context()).unwrap();
        prop_assert!((loglik - total.ln()).abs() < 1e-9);
        for (cell, posterior) in model.downwards(0.7, below).into_iter().enumerate() {
            let having = || all.iter().filter(|history| history[cell / STATES] == cell % STATES);
            prop_assert!((posterior - having().map(chance).sum::<f64>() / total).abs() < 1e-9);
            prop_assert_eq!(found.is_possible[cell], having().any(|history| changes(history) == found.score));
        }
    }
}

#[test]
fn a_large_star_has_the_rate_and_the_root_that_its_counts_give() {
    let leaves: Vec<String> = (0..3000).map(|leaf| format!("t{leaf}:1")).collect();
    let star = crate::formats::newick::read_one(&format!("({});", leaves.join(",")), &context()).unwrap();
    let observed: Vec<Option<usize>> =
        star.nodes().map(|node| star.taxon(node).map(|taxon| usize::from(taxon < 2000))).collect();
    let found = fit(&star, &observed, 2, &context()).unwrap();
    // A third of the leaves differ from the root: (1 - exp(-2 rate)) / 2 = 1/3.
    assert!((found.rate - 3f64.ln() / 2.0).abs() < 1e-3 && found.posteriors[1] > 0.999);
}
