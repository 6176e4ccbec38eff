use std::sync::Arc;

use proptest::prelude::*;
use rand::Rng as _;

use super::climber::Climber;
use super::trace::EventLog;
use super::*;
use crate::algo::likelihood::dense::{DenseEngine, REGRAFT_VECTORS};
use crate::algo::likelihood::engine::{Engine as _, WIDEST_RADIUS};
use crate::algo::likelihood::pass::{self, Pass};
use crate::algo::likelihood::process::Process;
use crate::algo::likelihood::tests::oracle::any_case;
use crate::algo::likelihood::tests::{fitted, simulated};
use crate::algo::likelihood::topology::{SHORTEST, Topology};
use crate::algo::trees::{self, CompareOptions};
use crate::named::Named;
use crate::testing::{alignment, any_random, cases, context};

fn climber<'a>(
    tree: Topology,
    process: &Arc<Process>,
    data: &'a Packed,
    cx: &'a Context,
) -> Climber<'a, DenseEngine<'a>> {
    let marks = vec![false; tree.nodes()];
    let engine = DenseEngine::new(tree, process.clone(), data, REGRAFT_VECTORS, cx).unwrap();
    let log = EventLog { taxa: None, events: Vec::new() };
    Climber { engine, loglik: f64::NEG_INFINITY, least_gain: 0.01, unswapped: marks.clone(), untried: marks, log }
}

fn found(data: &Alignment, options: SearchOptions) -> Found {
    ml(data, &SearchOptions { model: options.model.clone().or(Some("K80+G2".into())), ..options }, &context()).unwrap()
}

fn splits_apart(a: &Tree, b: &Tree) -> usize {
    trees::compare(a, b, &CompareOptions::default(), &context()).unwrap().rf
}

fn all_trees(taxa: &Taxa) -> Vec<Tree> {
    let mut all = vec![dnaml::first_three(taxa.len())];
    for leaf in 3..taxa.len() {
        let grown = |tree: &Topology, target: usize| {
            let mut grown = tree.clone();
            let stem = 3 * (taxa.len() + leaf - 2);
            (0..3).for_each(|nth| grown.link(stem + nth, [3 * leaf, target, tree.back(target)][nth], 0.1));
            grown
        };
        all = all.iter().flat_map(|tree| tree.branches().into_iter().map(move |target| grown(tree, target))).collect();
    }
    let rows: Vec<Vec<usize>> = (0..taxa.len()).map(|row| vec![row]).collect();
    all.iter().map(|tree| tree.to_tree(taxa, &rows).0).collect()
}

proptest! {
    #![proptest_config(cases(20))]

    /// Stale vectors would show here, since moves are kept and undone at random.
    #[test]
    fn a_lazy_score_is_the_likelihood_of_the_regrafted_tree(
        case in any_case(5..14, false),
        mut random in any_random(),
    ) {
        let cx = context();
        let patterns = Patterns::new(&case.alignment, &cx).unwrap();
        let data = Packed::new(&patterns, Precision::Double, &cx).unwrap();
        let process = Arc::new(Process::new(&case.model, &data));
        let tree = Topology::resolved(&case.tree, &case.rows()).with_lengths(|length| length.max(1e4 * SHORTEST));
        let mut climber = climber(tree, &process, &data, &cx);
        for _ in 0..8 {
            let half_edges = 3 * climber.tree().leaves..climber.tree().links.len();
            let stem = random.random_range(half_edges.clone());
            let elsewhere = random.random_range(half_edges);
            let places = climber.engine.score_regrafts(stem, WIDEST_RADIUS, f64::INFINITY).unwrap().elsewhere;
            let Some(&(lazy, target)) = places.get(random.random_range(0..places.len().max(1))) else { continue };
            climber.regraft(stem, target);
            let afresh =
                pass::total(&Pass::new(climber.tree(), &process, &data, &cx).unwrap().logliks(&cx).unwrap(), &data);
            let kept = climber.engine.loglik(elsewhere).unwrap();
            prop_assert!((lazy - afresh).abs() < 1e-7 && (kept - afresh).abs() < 1e-7, "{lazy}, {kept}, {afresh}");
            if random.random() { climber.engine.keep() } else { climber.engine.undo() }
        }
    }
}

#[test]
fn fusing_mends_a_shuffled_tree() {
    let cx = context();
    let (tree, sites) = simulated(20, 3000, "JC", 4);
    let tree = found(
        &sites,
        SearchOptions { model: Some("JC".into()), search: Search::Fast, start: Some(tree), ..SearchOptions::default() },
    )
    .fit;
    let patterns = Patterns::new(&sites, &cx).unwrap();
    let data = Packed::new(&patterns, Precision::Single, &cx).unwrap();
    let process = Arc::new(Process::new(&Fitter::new(&sites, &data, Some("JC"), &cx).unwrap().start, &data));
    let good = Start::new(&tree.tree, &sites, "", &cx).unwrap().tree;
    let mut bad = good.clone();
    nni::shuffle(&mut bad, 0.4, &mut cx.random(0));
    let mut climber = climber(bad, &process, &data, &cx);
    climber.settle(0.01).unwrap();
    assert!(climber.loglik < tree.loglik - 20.0);
    climber.fuse(&good).unwrap();
    climber.settle(0.01).unwrap();
    assert!((climber.loglik - tree.loglik).abs() < 0.1, "{} for {}", climber.loglik, tree.loglik);
}

#[test]
fn each_search_finds_the_best_of_all_trees_of_six_taxa() {
    for seed in 0..3 {
        let (_, data) = simulated(6, 80, "JC", seed);
        let all = all_trees(data.taxa());
        assert_eq!(all.len(), 105);
        let best = all.iter().map(|tree| fitted(tree, &data, "JC", Lengths::Optimize).loglik).fold(f64::MIN, f64::max);
        for &search in Search::ALL {
            let fit = found(&data, SearchOptions { model: Some("JC".into()), search, ..SearchOptions::default() }).fit;
            assert!((fit.loglik - best).abs() < 0.02, "{search}: {} for {best}", fit.loglik);
        }
    }
}

#[test]
fn a_bad_start_climbs_to_the_true_tree() {
    let (truth, data) = simulated(16, 1500, "K80{4}", 6);
    let reference = fitted(&truth, &data, "K80+G2", Lengths::Optimize);
    let fit = found(
        &data,
        SearchOptions { search: Search::Fast, start: Some(star(data.taxa())), ..SearchOptions::default() },
    )
    .fit;
    assert!(fit.loglik > reference.loglik - 0.02 && splits_apart(&fit.tree, &truth) <= 4, "{}", fit.loglik);
}

#[test]
fn threads_change_nothing_and_a_cut_search_replays() {
    let (_, data) = simulated(18, 150, "K80{4}+G4{0.5}", 7);
    let on = |threads: usize, rounds: Option<usize>| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| found(&data, SearchOptions { rounds, patience: Some(2), ..SearchOptions::default() }))
    };
    let whole = on(1, None);
    let again = on(5, Some(whole.rounds));
    assert!(whole.is_complete && again.is_complete && whole.fit.tree == again.fit.tree);
    let timed = found(&data, SearchOptions { time: Some(Duration::ZERO), ..SearchOptions::default() });
    assert!(!timed.is_complete && timed.rounds == 0 && timed.fit.tree == on(2, Some(0)).fit.tree);
}

#[test]
fn few_identical_and_empty_rows_give_a_whole_tree() {
    let rows = ["ACGTAA", "ACGTAA", "ACGTAA", "ACGTAA", "------", "ACTTAA", "ACTTAA"];
    for (count, &search) in (1..=rows.len()).flat_map(|count| Search::ALL.iter().map(move |search| (count, search))) {
        let fit = found(&alignment(&rows[..count]), SearchOptions { search, ..SearchOptions::default() }).fit;
        assert_eq!(
            (fit.tree.taxa().len(), fit.tree.nodes().len()),
            (count, [1, 3].get(count - 1).copied().unwrap_or(2 * count - 2))
        );
        let long =
            fit.tree.nodes().filter(|&node| fit.tree.length(node).is_some_and(|length| length > SHORTEST)).count();
        assert!(fit.loglik.is_finite() && if count < 6 { long == 0 } else { long <= 2 }, "{search} on {count}: {long}");
    }
}
