use proptest::prelude::*;

use super::{Epidemic, crowded};
use crate::algo::outbreak::fitch::Fitch;
use crate::algo::outbreak::genomes::Genomes;
use crate::algo::outbreak::history::History;
use crate::algo::outbreak::leaves::Leaves;
use crate::algo::outbreak::parsimony;
use crate::algo::outbreak::regrafting::Round;
use crate::algo::outbreak::summaries::Summarised;
use crate::algo::parsimony::{Scoring, SearchOptions, reconstruct, search};
use crate::data::{Alignment, Tree};
use crate::testing::{any_random, cases, context};

pub(super) fn score(tree: &Tree, alignment: &Alignment) -> f64 {
    reconstruct(tree, alignment, &Scoring::default(), &context()).unwrap().score
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn the_score_and_indices_are_those_of_the_tree(mut random in any_random()) {
        let (alignment, _) = crowded(&mut random).simulate(&mut random);
        let found = parsimony(&alignment, &SearchOptions::default(), &context()).unwrap();
        let tree = &found.trees[0];
        let dense = reconstruct(tree, &alignment, &Scoring::default(), &context()).unwrap();
        prop_assert_eq!((found.score, tree.total_length(), found.indices), (dense.score, dense.score, dense.indices));
        prop_assert!(tree.nodes().skip(1).all(|node| tree.is_leaf(node) || tree.length(node) > Some(0.0)));
    }

    #[test]
    fn each_move_gains_what_was_foreseen(mut random in any_random(), temperature in prop_oneof![Just(0.0), Just(1.0)]) {
        let cx = context();
        let (alignment, _) = crowded(&mut random).simulate(&mut random);
        let (_, unrelated) = Epidemic { genomes: alignment.taxa().len(), ..crowded(&mut random) }.simulate(&mut random);
        let genomes = Genomes::new(&alignment).unwrap();
        let leaves = Leaves::new(&genomes);
        let summaries = leaves.summaries::<Fitch>();
        let steps = |tree: &Summarised<Fitch>| {
            let fresh = Summarised::new(&Fitch, tree.shape.clone(), &summaries, &cx).unwrap();
            assert!((0..tree.shape.half_edges()).all(|half_edge| fresh.summary(half_edge) == tree.summary(half_edge)));
            History::new(&fresh, &cx).unwrap().all_changes().len() as f64
        };
        let shape = leaves.shape_of(&unrelated, alignment.taxa(), 0.0, &cx).unwrap();
        let mut tree = Summarised::new(&Fitch, shape, &summaries, &cx).unwrap();
        let mut expected = steps(&tree);
        let round = Round { number: 0, temperature, columns: genomes.columns.len() };
        round.run(&mut tree, &cx, |tree, made| {
            expected -= made.gain;
            assert_eq!(steps(tree), expected);
        }).unwrap();
    }
}

#[test]
fn the_search_is_as_good_as_the_dense_one() {
    let epidemic = Epidemic { genomes: 60, sites: 150, hot_sites: 150, most_mutations: 3, is_messy: true };
    let mut excess = 0.0;
    for task in 0..6 {
        let (alignment, _) = epidemic.simulate(&mut context().random(task));
        let options = SearchOptions { rounds: Some(30), ..SearchOptions::default() };
        excess += parsimony(&alignment, &options, &context()).unwrap().score;
        excess -= search(&alignment, &SearchOptions { rounds: Some(2), ..options }, &context()).unwrap().score;
    }
    assert!(excess <= 1.0, "{excess}");
}
