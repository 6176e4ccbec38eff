use proptest::prelude::*;
use rand::Rng as _;
use rand::seq::SliceRandom as _;

use super::climber::Climber;
use super::*;
use crate::algo::likelihood::dense::{DenseEngine, REGRAFT_VECTORS, ShardPlan};
use crate::algo::likelihood::engine::{Engine as _, WIDEST_RADIUS};
use crate::algo::likelihood::pass::Pass;
use crate::algo::likelihood::tests::oracle::any_case;
use crate::algo::likelihood::tests::parts::partitioned;
use crate::algo::likelihood::tests::{evolved, fitted, read, simulated};
use crate::algo::likelihood::topology::{SHORTEST, Topology};
use crate::algo::trees::{self, CompareOptions};
use crate::kernels::Isa;
use crate::named::Named;
use crate::testing::{alignment, any_random, any_tree, cases, context};

fn climber(engine: DenseEngine) -> Climber<'static, DenseEngine> {
    Climber::new(engine, 1, None)
}

fn topology_of(tree: &Tree, data: &Alignment) -> Topology {
    Starter { alignment: data, constraint: None }.start(tree, "", &context()).unwrap().tree
}

fn found(data: &Alignment, options: SearchOptions) -> Found {
    ml(data, &SearchOptions { model: options.model.clone().or(Some("K80+G2".into())), ..options }, &context()).unwrap()
}

fn splits_apart(a: &Tree, b: &Tree) -> usize {
    trees::compare(a, b, &CompareOptions::default(), &context()).unwrap().rf
}

fn has_splits_of(tree: &Tree, constraint: &Tree) -> bool {
    let pruned = tree.select_taxa(&context().find_taxa(constraint.taxa().iter(), tree.taxa(), "").unwrap());
    let supported = trees::support(constraint, &[pruned], trees::SupportKind::Felsenstein, &context()).unwrap();
    supported.nodes().all(|node| supported.supports(node).iter().all(|&support| support == 100.0))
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
        let plans = [case.plan(Precision::Double, Isa::chosen())];
        let ShardPlan { data, process, .. } = &plans[0];
        let tree = Topology::resolved(&case.tree, &case.rows()).with_lengths(|length| length.max(1e4 * SHORTEST));
        let mut climber = climber(DenseEngine::new(tree, &plans, REGRAFT_VECTORS, &cx).unwrap());
        for _ in 0..8 {
            let half_edges = 3 * climber.tree().leaves..climber.tree().links.len();
            let stem = random.random_range(half_edges.clone());
            let elsewhere = random.random_range(half_edges);
            let places = climber.engine.score_regrafts(stem, WIDEST_RADIUS, f64::INFINITY).unwrap().elsewhere;
            let Some(&(lazy, target)) = places.get(random.random_range(0..places.len().max(1))) else { continue };
            climber.regraft(stem, target);
            let afresh = data.patterns.total(&Pass::new(climber.tree(), process, data, &cx).unwrap().logliks(&cx).unwrap());
            let kept = climber.engine.loglik(elsewhere).unwrap();
            // A subtree without data has no sites to score.
            prop_assert!((lazy == 0.0 || (lazy - afresh).abs() < 1e-7) && (kept - afresh).abs() < 1e-7, "{lazy}, {kept}, {afresh}");
            if random.random() { climber.engine.keep() } else { climber.engine.undo() }
        }
    }

    #[test]
    fn an_imposed_tree_has_the_splits_of_its_constraint(guide in any_tree(4..25), other in any_tree(4..25), mut random in any_random()) {
        let mut rows = Vec::from_iter(0..guide.taxa().len());
        rows.shuffle(&mut random);
        rows.truncate(other.taxa().len());
        let wanted = other.select_taxa(&Vec::from_iter(0..rows.len())).with_taxa(guide.taxa().select(&rows));
        let constraint = Constraint::new(&wanted, guide.taxa(), &context()).unwrap();
        let data = Alignment::new(guide.taxa().clone(), &vec!["A"; guide.taxa().len()], None).unwrap();
        let start = Starter { alignment: &data, constraint: Some(&constraint) }.start(&guide, "", &context()).unwrap();
        let leaves: Vec<Vec<usize>> = (0..guide.taxa().len()).map(|row| vec![row]).collect();
        prop_assert!(constraint.holds_in(&start.tree) && has_splits_of(&start.tree.to_tree(guide.taxa(), &leaves).0, &wanted));
        prop_assert_eq!(start.is_forced, !has_splits_of(&topology_of(&guide, &data).to_tree(guide.taxa(), &leaves).0, &wanted));
    }
}

/// A climb takes lengths from the best tree without estimating them, so its own account could be wrong.
#[test]
fn a_challenge_gives_the_true_likelihood_of_a_tree_that_is_no_worse() {
    let cx = context();
    let (tree, sites) = simulated(16, 120, "JC", 2);
    let fitter = Fitter::new(&sites, Some("JC"), &ModelScheme::default(), &cx).unwrap();
    let plans = fitter.plans(&fitter.start());
    let mut climber = climber(DenseEngine::new(topology_of(&tree, &sites), &plans, REGRAFT_VECTORS, &cx).unwrap());
    climber.settle(0.001).unwrap();
    let starter = Starter { alignment: &sites, constraint: None };
    for (task, perturbation) in (0..).zip(perturb::Perturbation::ROUND.repeat(4)) {
        let before = climber.loglik;
        climber.challenge(perturbation, starter, task, &cx).unwrap();
        let afresh = fitter.loglik(climber.tree(), &fitter.start(), &cx).unwrap();
        assert!((climber.loglik - afresh).abs() < 0.01 && afresh > before - 0.01, "{before}, {afresh}");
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
    let fitter = Fitter::new(&sites, Some("JC"), &ModelScheme::default(), &cx).unwrap();
    let fitter = fitter.repacked(&Vec::from_iter(0..20), Precision::Single, &cx).unwrap();
    let good = topology_of(&tree.tree, &sites);
    let mut bad = good.clone();
    nni::shuffle(&mut bad, 0.4, None, &mut cx.random(0));
    let mut climber = climber(DenseEngine::new(bad, &fitter.plans(&fitter.start()), REGRAFT_VECTORS, &cx).unwrap());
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
    let again = on(13, Some(whole.rounds));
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

#[test]
fn a_constrained_search_finds_the_best_of_the_trees_that_are_allowed() {
    for (seed, text) in [(0, "((t1,t4),(t2,t6));"), (1, "((t1,t5,t6),t2,t3,t4);"), (2, "(((t1,t6),t3),t2,t5);")] {
        let (_, data) = simulated(6, 80, "JC", seed);
        let constraint = read(text);
        let allowed = all_trees(data.taxa()).into_iter().filter(|tree| has_splits_of(tree, &constraint));
        let best = allowed.map(|tree| fitted(&tree, &data, "JC", Lengths::Optimize).loglik).fold(f64::MIN, f64::max);
        let options = SearchOptions {
            model: Some("JC".into()),
            constraint: Some(constraint.clone()),
            ..SearchOptions::default()
        };
        let fit = found(&data, options).fit;
        assert!(has_splits_of(&fit.tree, &constraint) && (fit.loglik - best).abs() < 0.02, "{} for {best}", fit.loglik);
    }
}

/// Vectors that were given up, and taxa that lack a gene, would show here.
#[test]
fn a_climb_is_the_same_with_few_vectors_and_ends_at_the_likelihood_of_its_tree() {
    let cx = context();
    let (truth, whole) = simulated(70, 40, "K80{3}", 8);
    let gene = |model: &str, step: usize| {
        evolved(&truth, 25, model, 2.0, &cx).select_taxa(&Vec::from_iter((0..70).step_by(step)))
    };
    let data = partitioned(&[whole, gene("HKY+I+G2", 2), gene("CF", 9), gene("JC", 69)]);
    let fitter = Fitter::new(&data, None, &ModelScheme::default(), &cx).unwrap();
    let mut start = topology_of(&truth, &data);
    nni::shuffle(&mut start, 0.3, None, &mut cx.random(0));
    let [all, few] = [1.0, 0.0].map(|share| {
        let mut climber =
            climber(DenseEngine::keeping(share, start.clone(), &fitter.plans(&fitter.start()), REGRAFT_VECTORS, &cx));
        climber.sweep().unwrap();
        climber.untried[70..].fill(true);
        climber.pass_by_spr(Reach::NEAR).unwrap();
        (climber.tree().clone(), climber.engine.loglik(0).unwrap(), climber.engine.pattern_logliks(0).unwrap())
    });
    assert!(all == few && all.0 != start);
    let afresh = fitter.logliks(&all.0, &fitter.start(), &cx).unwrap().concat();
    assert!(afresh.len() == all.2.len() && afresh.iter().zip(&all.2).all(|(a, b)| (a - b).abs() < 1e-9));
    assert!((fitter.loglik(&all.0, &fitter.start(), &cx).unwrap() - all.1).abs() < 1e-7);
}
