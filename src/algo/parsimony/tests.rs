use proptest::prelude::*;

use super::characters::Characters;
use super::testing::*;
use super::*;
use crate::data::{Alignment, Alphabet, Distances, Taxa};
use crate::testing::{alignment, any_random, any_tree, cases, context};

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn ancestors_attain_the_naive_score(tree in any_tree(1..12), sites in 0usize..150, mut random in any_random()) {
        let alignment =
            random_alignment(tree.taxa().len(), if sites % 8 == 0 { sites } else { sites % 20 }, &mut random);
        let scoring = random_scoring(&alignment, &mut random);
        let cx = context();
        let found = reconstruct(&tree, &alignment, &scoring, &cx).unwrap();
        let naive = naive_site_scores(&tree, &alignment, &scoring);
        for (site, &score) in found.site_scores.iter().enumerate() {
            let wanted = if scoring.excludes(&alignment, site) { 0.0 } else { naive[site] };
            prop_assert!(close(score, wanted));
        }
        prop_assert!(close(found.steps, naive_weighted(&naive, &alignment, &scoring)));
        prop_assert!(close(found.score, naive_score(&tree, &alignment, &scoring)));

        let characters = Characters::new(&alignment, &scoring, &cx).unwrap();
        let state = |node, site: usize| {
            let row = found.ancestors.taxa().position(found.tree.name(node).unwrap()).unwrap();
            characters.symbols.iter().position(|&symbol| symbol == found.ancestors.row(row)[site]).unwrap()
        };
        for node in tree.nodes().skip(1) {
            let set = |site: usize| match tree.taxon(node) {
                Some(taxon) => {
                    characters.set(alignment.row(alignment.taxa().position(tree.taxa().name(taxon)).unwrap())[site])
                }
                None => 1 << state(node, site),
            };
            let costs = (0..alignment.sites())
                .map(|site| characters.costs_at(site).cost_into(state(tree.parent(node).unwrap(), site), set(site)));
            prop_assert!(close(characters.weighted_sum(costs), found.tree.length(node).unwrap()));
        }
        prop_assert!(close(found.tree.total_length(), found.steps));
        prop_assert!(close(with_changes(&tree, &characters, &cx).unwrap().total_length(), found.steps));
    }

    #[test]
    fn a_site_is_fully_consistent_on_its_best_tree((alignment, scoring) in any_problem(5..6, 1..3)) {
        let cx = context();
        let characters = Characters::new(&alignment, &scoring, &context()).unwrap();
        prop_assume!(!characters.costs_at(0).has_shortcuts);
        let trees = every_tree(alignment.taxa(), characters.is_directed());
        let scores: Vec<f64> = trees.iter().map(|tree| naive_site_scores(tree, &alignment, &scoring)[0]).collect();
        let least = scores.iter().copied().fold(f64::INFINITY, f64::min);
        let index = reweight(&trees[0], &alignment, FitIndex::Consistency, &scoring, &cx).unwrap()[0];
        assert!(close(index, if scores[0] == 0.0 { 1.0 } else { least / scores[0] }));
    }

    #[test]
    fn a_change_is_unambiguous_if_every_best_history_has_it(tree in any_tree(2..5), mut random in any_random()) {
        let alignment = random_alignment(tree.taxa().len(), 3, &mut random);
        let scoring = random_scoring(&alignment, &mut random);
        let cx = context();
        let characters = Characters::new(&alignment, &scoring, &cx).unwrap();
        prop_assume!(characters.states() <= 6 && tree.nodes().len() <= 8);
        let (measured, changes) = list_changes(&tree, &alignment, &scoring, &cx).unwrap();
        let listed: f64 = changes.iter().map(|change| change.cost * characters.weights[change.site]).sum();
        prop_assert!(close(listed, measured.total_length()));
        prop_assert!(close(listed, naive_weighted(&naive_site_scores(&tree, &alignment, &scoring), &alignment, &scoring)));
        for change in changes {
            let histories = best_histories(&tree, &characters, change.site);
            let differs = |states: &Vec<usize>| states[change.node] != states[tree.parent(change.node).unwrap()];
            prop_assert_eq!(change.is_unambiguous, histories.iter().all(differs));
        }
    }
}

/// Every cheapest way to give each node a state.
fn best_histories(tree: &crate::data::Tree, characters: &Characters, site: usize) -> Vec<Vec<usize>> {
    let alignment = characters.alignment;
    let costs = characters.costs_at(site);
    let mut histories = vec![(0.0, Vec::new())];
    for node in tree.nodes() {
        let row = tree.taxon(node).map(|taxon| alignment.taxa().position(tree.taxa().name(taxon)).unwrap());
        let allowed = row.map_or(costs.named, |row| characters.set_at(site, alignment.row(row)[site]));
        let extended = |(cost, states): (f64, Vec<usize>)| {
            sets::members(allowed).map(move |state| {
                let change = tree.parent(node).map_or(0.0, |parent| costs.cost(states[parent], state));
                (cost + change, [&states[..], &[state]].concat())
            })
        };
        histories = histories.into_iter().flat_map(extended).collect();
    }
    let least = histories.iter().map(|(cost, _)| *cost).fold(f64::INFINITY, f64::min);
    histories
        .into_iter()
        .filter(|(cost, _)| close(*cost, least) && cost.is_finite())
        .map(|(_, states)| states)
        .collect()
}

#[test]
fn ordered_states_are_as_far_apart_as_their_digits() {
    // No taxon has state 1 or 2. At the last site, {05} is either end but not the 4 between them.
    let rows = ["00{03}4", "0?4{05}", "3{45}44", "5344"];
    let rows = Alignment::new(Taxa::numbered("t", 4), &rows, Some(Alphabet::Standard)).unwrap();
    let scoring = Scoring { ordered: Some(vec![0, 1, 2, 3]), ..Scoring::default() };
    let found = reconstruct(&quartet("1234"), &rows, &scoring, &context()).unwrap();
    assert_eq!(found.site_scores, [5.0, 4.0, 1.0, 1.0]);
    assert_eq!(found.indices.consistency, Some(1.0));
}

fn quartet(order: &str) -> crate::data::Tree {
    let taxa = Taxa::new(order.chars().map(|digit| format!("t{digit}"))).unwrap();
    let edges = [(4, 0, None), (4, 1, None), (4, 5, None), (5, 2, None), (5, 3, None)];
    crate::data::TreeBuilder::from_edges(&taxa, &edges, 4).finish(4, false)
}

#[test]
fn indices_follow_their_definitions() {
    // Steps 1, 2, 1 and 0; least 1, 1, 1 and 0; on a star 2, 2, 1 and 0.
    let rows = alignment(&["AAAA", "AGAA", "GAAA", "GGCA"]);
    let tree = quartet("1234");
    let plain = Scoring::default();
    let indices = reconstruct(&tree, &rows, &plain, &context()).unwrap().indices;
    assert_eq!((indices.consistency, indices.retention), (Some(0.75), Some(0.5)));
    assert_eq!(reweight(&tree, &rows, FitIndex::Consistency, &plain, &context()).unwrap(), [1.0, 0.5, 1.0, 1.0]);
    assert_eq!(reweight(&tree, &rows, FitIndex::Rescaled, &plain, &context()).unwrap(), [1.0, 0.0, 1.0, 1.0]);
}

#[test]
fn late_changes_spare_a_branch_that_nothing_supports() {
    let rows = alignment(&["G", "G", "A", "C"]);
    let cx = context();
    let characters = Characters::new(&rows, &Scoring::default(), &cx).unwrap();
    for order in ["1234", "3412", "1324"] {
        let tree = with_changes(&quartet(order), &characters, &cx).unwrap();
        assert_eq!((tree.length(3), tree.total_length()), (Some(0.0), 2.0), "{order}");
    }
}

#[test]
fn an_ancestor_may_have_a_state_that_only_the_costs_name() {
    let rows = Alignment::new(Taxa::numbered("t", 4), &["0", "1", "2", "?"], Some(Alphabet::Standard)).unwrap();
    let hub = Distances::new(Taxa::new(["0", "1", "2", "3"]).unwrap(), vec![9.0, 9.0, 9.0, 1.0, 1.0, 1.0]).unwrap();
    let scoring = Scoring { costs: Some(Costs::from_distances(&hub).unwrap()), ..Scoring::default() };
    let found = reconstruct(&quartet("1234"), &rows, &scoring, &context()).unwrap();
    assert_eq!((found.score, found.ancestors.row(0), found.indices.consistency), (3.0, &b"3"[..], Some(1.0)));
}
