use std::sync::Arc;

use proptest::prelude::*;

use super::{Epidemic, crowded, split_distance};
use crate::algo::likelihood::{self, Fit, Fitted, ModelScheme, Search, SearchOptions};
use crate::algo::outbreak::{alrt, ml};
use crate::algo::substitution::{Category, Model, Spec};
use crate::data::{Alignment, Tree};
use crate::testing::{any_random, cases, context};

const USUAL: Epidemic = Epidemic { genomes: 40, sites: 3000, hot_sites: 600, most_mutations: 3, is_messy: true };

fn options(model: &str) -> SearchOptions {
    SearchOptions { model: Some(model.into()), search: Search::Fast, ..SearchOptions::default() }
}

fn fit(alignment: &Alignment, model: &str) -> Fit {
    ml(alignment, &options(model), &context()).unwrap().fit
}

fn model_of(fit: &Fit, alignment: &Alignment) -> Model {
    fit.model.parse::<Spec>().unwrap().typical(alignment.coding()).unwrap()
}

/// Felsenstein's pruning of each site, with exact transition probabilities and no least length.
fn exact_logliks(tree: &Tree, alignment: &Alignment, model: &Model) -> Vec<f64> {
    let eigen = model.eigen();
    let mut likelihoods = vec![0.0; alignment.sites()];
    for Category { chance, rate } in
        model.categories().into_iter().chain([Category { chance: model.invariant_share(), rate: 0.0 }])
    {
        let chances: Vec<Vec<f64>> =
            tree.nodes().map(|node| eigen.transitions(rate * tree.length(node).unwrap_or(0.0))).collect();
        let row = |node| Some(&alignment.rows()[alignment.taxa().position(tree.name(node)?)?]);
        let rows: Vec<_> = tree.nodes().map(row).collect();
        for (site, likelihood) in likelihoods.iter_mut().enumerate() {
            let allows = |node: usize, state: usize| {
                rows[node].is_none_or(|row| alignment.coding().set(row[site]) >> state & 1 == 1)
            };
            let mut vectors: Vec<[f64; 4]> =
                tree.nodes().map(|node| [0, 1, 2, 3].map(|state| f64::from(allows(node, state)))).collect();
            for node in tree.nodes().skip(1).rev() {
                for from in 0..4 {
                    let below: f64 = (0..4).map(|to| chances[node][4 * from + to] * vectors[node][to]).sum();
                    vectors[tree.parent(node).unwrap()][from] *= below;
                }
            }
            *likelihood += chance * (0..4).map(|state| model.frequencies[state] * vectors[0][state]).sum::<f64>();
        }
    }
    likelihoods.into_iter().map(f64::ln).collect()
}

proptest! {
    #![proptest_config(cases(16))]

    /// The bound that the manual states: a thousandth for each mutation.
    #[test]
    fn the_likelihood_is_close_to_the_exact_one(
        mut random in any_random(),
        model in prop::sample::select(vec!["JC", "HKY+I", "GTR+F+G4", "TN+FO+R2"]),
    ) {
        let (alignment, _) = USUAL.simulate(&mut random);
        let fit = fit(&alignment, model);
        let exact = exact_logliks(&fit.tree, &alignment, &model_of(&fit, &alignment));
        let error = fit.loglik - exact.iter().sum::<f64>();
        let mutations = fit.tree.total_length() * USUAL.sites as f64;
        prop_assert!(error.abs() < 0.001 * mutations, "{} in {}", error, mutations);
        prop_assert!(fit.site_logliks.iter().zip(exact).all(|(ours, exact)| (ours - exact).abs() < 0.05));
    }
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn degenerate_rows_give_a_tree_and_finite_numbers(mut random in any_random()) {
        let (alignment, _) = crowded(&mut random).simulate(&mut random);
        let fit = fit(&alignment, "GTR+I+G4");
        prop_assert_eq!(fit.tree.taxa().len(), alignment.taxa().len());
        prop_assert!(fit.loglik.is_finite() && fit.tree.total_length().is_finite(), "{}", fit.loglik);
    }
}

#[test]
fn the_tree_and_model_are_as_likely_as_those_of_the_dense_search() {
    for task in 0..3 {
        let (alignment, _) = USUAL.simulate(&mut context().random(task));
        let dense = likelihood::ml(&alignment, &options("HKY+G4"), &context()).unwrap().fit;
        let sparse = fit(&alignment, "HKY+G4");
        assert!(sparse.loglik > dense.loglik - 0.5, "{} {}", sparse.loglik, dense.loglik);
    }
}

#[test]
fn a_clean_outbreak_gives_its_true_tree_and_model() {
    let epidemic = Epidemic { genomes: 600, sites: 40_000, hot_sites: 40_000, is_messy: false, ..USUAL };
    let (alignment, truth) = epidemic.simulate(&mut context().random(0));
    let fit = fit(&alignment, "K80");
    assert_eq!(split_distance(&fit.tree, &truth), 0);
    assert!((3.4..4.7).contains(&model_of(&fit, &alignment).rates[0]), "{}", fit.model);
}

#[test]
fn counted_constant_sites_are_as_good_as_written_ones() {
    let (alignment, _) = Epidemic { is_messy: false, ..USUAL }.simulate(&mut context().random(0));
    let count = |base: &u8| alignment.rows()[0][USUAL.hot_sites..].iter().filter(|&cell| cell == base).count() as u32;
    let scheme = ModelScheme { constant: Some(b"ACGT".each_ref().map(count)), ..ModelScheme::default() };
    let snps = alignment.select_sites(&(0..USUAL.hot_sites).collect::<Vec<_>>());
    let counted = ml(&snps, &SearchOptions { scheme, ..options("GTR+G4") }, &context()).unwrap().fit;
    assert!((counted.loglik - fit(&alignment, "GTR+G4").loglik).abs() < 0.01);
}

#[test]
fn the_result_depends_on_the_rounds_and_not_on_the_threads() {
    let (alignment, _) = Epidemic { genomes: 300, hot_sites: 200, ..USUAL }.simulate(&mut context().random(0));
    let run = |threads: usize, rounds: Option<usize>| {
        let options = SearchOptions { rounds, search: Search::Thorough, ..options("HKY+G4") };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| ml(&alignment, &options, &context())).unwrap()
    };
    let whole = run(1, None);
    let replayed = run(5, Some(whole.rounds));
    assert_eq!((replayed.fit.loglik, &replayed.fit.tree), (whole.fit.loglik, &whole.fit.tree));
    assert!(run(2, Some(0)).fit.loglik < whole.fit.loglik);
}

#[test]
fn supports_are_near_those_of_the_dense_test() {
    let (alignment, _) = Epidemic { genomes: 60, ..USUAL }.simulate(&mut context().random(1));
    let fit = fit(&alignment, "HKY");
    let fitted = Fitted {
        tree: Arc::new(fit.tree),
        alignment,
        model: Some(fit.model),
        scheme: ModelScheme::default(),
        constraint: None,
    };
    let sparse = alrt(&fitted, 2000, &context()).unwrap();
    let dense = likelihood::alrt(&fitted, 2000, &context()).unwrap();
    assert!(sparse.len() > 10 && sparse.iter().map(|it| it.0).eq(dense.iter().map(|it| it.0)));
    let mean = sparse.iter().zip(&dense).map(|(a, b)| (a.1 - b.1).abs()).sum::<f64>() / sparse.len() as f64;
    assert!(mean < 4.0, "{sparse:?} {dense:?}");
}
