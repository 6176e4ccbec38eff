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
        prop_assert!(found.site_scores.iter().zip(&naive).all(|(&a, &b)| close(a, b)));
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
                .map(|site| characters.cost_into(state(tree.parent(node).unwrap(), site), set(site)));
            prop_assert!(close(characters.weighted_sum(costs), found.tree.length(node).unwrap()));
        }
        prop_assert!(close(found.tree.total_length(), found.score));
        prop_assert!(close(with_changes(&tree, &characters, &cx).unwrap().total_length(), found.score));
    }

    #[test]
    fn a_site_is_fully_consistent_on_its_best_tree((alignment, scoring) in any_problem(5..6, 1..3)) {
        let cx = context();
        let characters = Characters::new(&alignment, &scoring, &context()).unwrap();
        prop_assume!(scoring.costs.is_none() || characters.costs == Some(characters.chained_costs()));
        let trees = every_tree(alignment.taxa(), characters.is_directed());
        let scores: Vec<f64> = trees.iter().map(|tree| naive_site_scores(tree, &alignment, &scoring)[0]).collect();
        let least = scores.iter().copied().fold(f64::INFINITY, f64::min);
        let index = reweight(&trees[0], &alignment, FitIndex::Consistency, &scoring, &cx).unwrap()[0];
        assert!(close(index, if scores[0] == 0.0 { 1.0 } else { least / scores[0] }));
    }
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
