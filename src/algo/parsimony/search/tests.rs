use std::cell::Cell;
use std::collections::BTreeSet;

use proptest::prelude::{ProptestConfig, prop_assert, prop_assert_eq, proptest};
use rand::Rng;

use super::branch_and_bound::bounds::LowerBounds;
use super::matrix::CharacterMatrix;
use super::moves::{Move, MoveObserver};
use super::scored::{Reach, Scored};
use super::topology::{Node, Topology};
use super::*;
use crate::algo::parsimony::testing::*;
use crate::kernels::Isa;
use crate::kernels::parsimony::Kernel;
use crate::named::Named;
use crate::testing::{any_random, cases, context};

fn packed(characters: &Characters, isa: Isa) -> Packed {
    let cx = context();
    let mut packer = Packer::new(characters, &cx).unwrap();
    packer.isa = isa;
    packer.pack().unwrap()
}

fn random_topology(leaves: usize, random: &mut Random) -> Topology {
    let mut topology = Topology::star(leaves, [0, 1, 2]);
    for leaf in 3..leaves {
        let node = random.random_range(leaves..topology.nodes());
        topology.insert(leaf, [node, topology.around(node)[random.random_range(0..3)]]);
    }
    topology
}

fn fresh_score<K: Kernel>(matrix: &CharacterMatrix<K>, topology: &Topology) -> u64 {
    Scored::new(matrix, topology.clone()).score
}

/// Replays each move on a tree of its own, and scores that anew.
struct Auditor<'a, K> {
    matrix: &'a CharacterMatrix<K>,
    copy: Cell<Option<Topology>>,
}

impl<K: Kernel> MoveObserver for Auditor<'_, K> {
    fn check(&self) -> Result<()> {
        Ok(())
    }

    fn moved(&self, step: Move, topology: &Topology, score: u64) {
        let mut copy = self.copy.take().unwrap();
        step.apply(&mut copy);
        assert_eq!((copy.fingerprint(), fresh_score(self.matrix, &copy)), (topology.fingerprint(), score));
        self.copy.set(Some(copy));
    }
}

/// Each tree that one TBR move gives, made by editing alone.
fn tbr_neighbors(topology: &Topology) -> Vec<Topology> {
    let elsewhere = |node: Node, other: Node| {
        let sides = topology.beyond(node, other).into_iter().flat_map(|top| topology.preorder(top, node).skip(1));
        sides.map(|(far, near)| Some([near, far])).chain([None]).collect::<Vec<_>>()
    };
    let mut neighbors = Vec::new();
    for (node, other) in
        (topology.leaves()..topology.nodes()).flat_map(|node| topology.around(node).map(|other| (node, other)))
    {
        for by in if topology.is_leaf(other) { vec![None] } else { elsewhere(other, node) } {
            for to in elsewhere(node, other) {
                let mut moved = topology.clone();
                to.into_iter().for_each(|to| moved.regraft(node, other, to));
                by.into_iter().for_each(|by| moved.regraft(other, node, by));
                neighbors.push(moved);
            }
        }
    }
    neighbors
}

fn nni_neighbors(topology: &Topology) -> Vec<Topology> {
    let mut neighbors = Vec::new();
    for (node, parent) in topology.preorder(topology.first(0), 0).skip(1).filter(|&(node, _)| !topology.is_leaf(node)) {
        for child in topology.beyond(node, parent) {
            let mut moved = topology.clone();
            moved.regraft(node, child, [parent, topology.beyond(parent, node)[0]]);
            neighbors.push(moved);
        }
    }
    neighbors
}

fn audit_moves<K: Kernel>(matrix: &CharacterMatrix<K>, random: &mut Random) {
    let start = random_topology(matrix.leaves, random);
    let auditor = || Auditor { matrix, copy: Cell::new(Some(start.clone())) };
    let mut tree = Scored::new(matrix, start.clone());
    let schedule = Schedule::new(matrix, tree.score);
    let observer = auditor();
    tree.annealing_pass(10.0 * schedule.temperature(0.0), schedule.reach_of_pass(1), random, &observer).unwrap();
    tree.regraft_pass(Reach::Adjacent, &observer).unwrap();
    tree.reconnect_pass(Some(schedule.slack()), &observer).unwrap();
    tree.regraft_pass(schedule.wide(), &observer).unwrap();

    let mut interchanged = Scored::new(matrix, start.clone());
    interchanged.climb(Reach::Adjacent, &auditor()).unwrap();
    assert!(
        nni_neighbors(&interchanged.topology)
            .iter()
            .all(|neighbor| fresh_score(matrix, neighbor) >= interchanged.score)
    );

    let mut other = Scored::new(matrix, start.clone());
    let observer = auditor();
    while other.reconnect_pass(None, &observer).unwrap() | other.regraft_pass(Reach::Everywhere, &observer).unwrap() {}
    let optimum = other.topology.clone();
    assert!(tbr_neighbors(&optimum).iter().all(|neighbor| fresh_score(matrix, neighbor) >= other.score));

    for donor in [&optimum, &start] {
        let before = tree.score;
        tree.fuse(donor);
        assert!(tree.score <= before && tree.score == fresh_score(matrix, &tree.topology));
    }
}

fn options(strategy: Strategy, scoring: &Scoring) -> SearchOptions {
    SearchOptions { strategy, scoring: scoring.clone(), max_trees: 2000, ..SearchOptions::default() }
}

fn hard_alignment(taxa: usize, sites: usize) -> Alignment {
    let mut random = context().random(0);
    let mut row = |_| (0..sites).map(|_| ["A", "C", "G"][random.random_range(0..3)]).collect::<String>();
    Alignment::new(Taxa::numbered("t", taxa), &(0..taxa).map(&mut row).collect::<Vec<_>>(), None).unwrap()
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn every_kernel_scores_as_naive_sankoff(
        (alignment, scoring) in any_problem(3..11, 0..1800),
        mut random in any_random(),
    ) {
        let characters = Characters::new(&alignment, &scoring, &context()).unwrap();
        let topology = random_topology(characters.taxa() + usize::from(characters.is_directed()), &mut random);
        let naive = naive_score(&topology.to_tree(alignment.taxa()).0, &alignment, &scoring);
        for isa in Isa::available() {
            with_matrix!(&packed(&characters, isa), |matrix| {
                let mut tree = Scored::new(matrix, topology.clone());
                let score = matrix.score(tree.score);
                assert!(if matrix.is_exact {
                    close(score, naive)
                } else {
                    score <= naive * (1.0 + 1e-12) && score >= naive * 0.9999 - 0.01
                });
                prop_assert!(tree.score >= matrix.floor);
                // Stopping early at a limit must hide no place within it.
                let clipped = tree.topology.around(tree.focus())[0];
                let slack = tree.score / 50;
                let mut near = Vec::new();
                let mut all = Vec::new();
                tree.scan(clipped, Reach::Within { slack, nodes: 100 }, |far, change| near.push((far, change)));
                tree.scan(clipped, Reach::Everywhere, |far, change| all.push((far, change)));
                prop_assert!(near.iter().all(|place| all.contains(place)));
                for (far, change) in all {
                    let mut moved = tree.topology.clone();
                    let branch = tree.branch_above(far);
                    moved.regraft(tree.focus(), clipped, branch);
                    prop_assert_eq!(fresh_score(matrix, &moved), tree.score.wrapping_add_signed(change));
                    let is_reached =
                        near.iter().any(|place| place.0 == branch[0]) || tree.topology.first(branch[0]) == tree.focus();
                    prop_assert_eq!(near.contains(&(far, change)), is_reached && change <= slack as i64);
                }
            });
        }
    }

    #[test]
    fn moves_and_fusing_keep_the_score_true(
        (alignment, scoring) in any_problem(4..17, 0..40),
        mut random in any_random(),
    ) {
        let characters = Characters::new(&alignment, &scoring, &context()).unwrap();
        let isa = Isa::available()[random.random_range(0..Isa::available().len())];
        with_matrix!(&packed(&characters, isa), |matrix| audit_moves(matrix, &mut random));
    }

    #[test]
    fn exact_searches_find_all_best_trees((alignment, scoring) in any_problem(3..7, 0..12)) {
        let characters = Characters::new(&alignment, &scoring, &context()).unwrap();
        let trees = every_tree(alignment.taxa(), characters.is_directed());
        let scores: Vec<f64> = trees.iter().map(|tree| naive_score(tree, &alignment, &scoring)).collect();
        let least = scores.iter().copied().fold(f64::INFINITY, f64::min);
        let best: BTreeSet<_> =
            trees.iter().zip(&scores).filter(|&(_, &score)| close(score, least)).map(|(tree, _)| shape(tree)).collect();
        for strategy in [Strategy::Exhaustive, Strategy::BranchAndBound, Strategy::Auto] {
            let found = search(&alignment, &options(strategy, &scoring), &context()).unwrap();
            prop_assert!(
                found.optimal && !found.capped && close(found.score, least) && found.trees.len() == best.len()
            );
            prop_assert_eq!(&found.trees.iter().map(shape).collect::<BTreeSet<_>>(), &best);
            prop_assert!(strategy != Strategy::Exhaustive || found.examined == Some(trees.len() as u64));
            let few =
                search(&alignment, &SearchOptions { max_trees: 2, ..options(strategy, &scoring) }, &context()).unwrap();
            prop_assert!(close(few.score, least));
            prop_assert_eq!((few.trees.len(), few.capped), (best.len().min(2), best.len() > 2));
        }
    }

    #[test]
    fn no_bound_exceeds_a_complete_score(
        (alignment, scoring) in any_problem(5..14, 1..60),
        mut random in any_random(),
    ) {
        let scoring = Scoring { weights: scoring.weights, ..Scoring::plain(scoring.gaps) };
        let cx = context();
        let characters = Characters::new(&alignment, &scoring, &cx).unwrap();
        let Packed::Sliced(matrix) = packed(&characters, Isa::chosen()) else { panic!("plain sites are sliced") };
        let mut bounds = LowerBounds::new(&matrix, &cx).unwrap();
        bounds.deal_shares(&matrix, &cx).unwrap();
        // A good tree, on which the bounds are tight, grown back in the order of the bounds.
        let mut complete = addition::random_addition(&matrix, &mut random, || Ok(())).unwrap();
        complete.climb(Reach::Everywhere, &cx).unwrap();
        let tree = complete.topology.to_tree(alignment.taxa()).0;
        for placed in 3..matrix.leaves {
            let kept: Vec<usize> = bounds.order[..placed]
                .iter()
                .map(|&leaf| tree.taxa().position(alignment.taxa().name(leaf)).unwrap())
                .collect();
            let partial = tree.select_taxa(&kept);
            let leaves: Vec<Node> =
                partial.taxa().iter().map(|name| alignment.taxa().position(name).unwrap()).collect();
            let mut partial =
                Scored::new(&matrix, Topology::from_tree(&partial, matrix.leaves, &leaves, None, &mut random));
            let mut branches = Vec::new();
            let width = matrix.kernel.width();
            partial.prepare_all(partial.first_spare() + 1, &mut branches);
            let mut bound = partial.score + bounds.certain[placed];
            for share in bounds.shares[placed].chunks(width.max(1)) {
                let view = partial.first_spare();
                partial.views[view * width..][..width].copy_from_slice(share);
                bound += branches
                    .iter()
                    .map(|branch| matrix.kernel.attach(&partial.views, branch.view, view, u64::MAX))
                    .min()
                    .unwrap();
            }
            prop_assert!(bound <= complete.score);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20, ..cases(0) })]

    #[test]
    fn every_strategy_reports_its_trees_truly((alignment, scoring) in any_problem(1..10, 0..25)) {
        let best = search(&alignment, &SearchOptions { max_trees: 1, ..options(Strategy::Auto, &scoring) }, &context())
            .unwrap();
        for &strategy in Strategy::ALL.iter().filter(|&&strategy| strategy != Strategy::Exhaustive) {
            let found =
                search(&alignment, &SearchOptions { max_trees: 3, ..options(strategy, &scoring) }, &context()).unwrap();
            for tree in &found.trees {
                prop_assert!(
                    close(naive_score(tree, &alignment, &scoring), found.score)
                        && (scoring.implied.is_some() || close(tree.total_length(), found.score))
                );
                prop_assert_eq!(tree.nodes().len(), best.trees[0].nodes().len());
            }
            prop_assert!(found.score > best.score && !found.optimal || close(found.score, best.score), "{strategy}");
        }
    }

    #[test]
    fn the_spanning_tree_is_within_twice_the_best(taxa in 2usize..9, mut random in any_random()) {
        let rows = related_rows(taxa, 30, &["A", "C", "G", "T"], &[], &mut random);
        let alignment = Alignment::new(Taxa::numbered("t", taxa), &rows, None).unwrap();
        let [spanning, best] = [Strategy::SpanningTree, Strategy::BranchAndBound].map(|strategy| {
            search(&alignment, &SearchOptions { strategy, ..SearchOptions::default() }, &context()).unwrap()
        });
        // Kruskal's algorithm.
        let apart = |a: usize, b: usize| rows[a].bytes().zip(rows[b].bytes()).filter(|(a, b)| a != b).count();
        let pairs: BTreeSet<_> = (0..taxa).flat_map(|a| (0..a).map(move |b| (apart(a, b), a, b))).collect();
        let mut groups: Vec<usize> = (0..taxa).collect();
        let mut weight: usize = 0;
        for (distance, a, b) in pairs {
            let (kept, gone) = (groups[a], groups[b]);
            weight += if kept == gone { 0 } else { distance };
            groups.iter_mut().filter(|group| **group == gone).for_each(|group| *group = kept);
        }
        prop_assert_eq!(spanning.bound, Some(weight as f64));
        prop_assert!(spanning.score <= weight as f64 && weight as f64 <= 2.0 * best.score);
    }
}

#[test]
fn branch_and_bound_over_many_rounds_agrees_with_enumeration() {
    let alignment = hard_alignment(10, 25);
    let scoring = Scoring::default();
    let [bounded, all] = [Strategy::BranchAndBound, Strategy::Exhaustive]
        .map(|strategy| search(&alignment, &options(strategy, &scoring), &context()).unwrap());
    assert!(bounded.rounds > 3 && all.examined == Some(2_027_025));
    assert_eq!(bounded.trees.iter().map(shape).collect::<BTreeSet<_>>(), all.trees.iter().map(shape).collect());
}

#[test]
fn a_proof_ends_where_all_trees_tie() {
    for odd in ["AA", "CA", "CC"] {
        let rows: Vec<&str> = std::iter::repeat_n("AA", 24).chain([odd]).collect();
        let options =
            SearchOptions { strategy: Strategy::BranchAndBound, rounds: Some(50), ..SearchOptions::default() };
        let found = search(&crate::testing::alignment(&rows), &options, &context()).unwrap();
        assert_eq!((found.ending, found.capped, found.trees.len()), (Ending::Finished, true, 100));
    }
}

#[test]
fn no_result_depends_on_the_threads() {
    for (taxa, strategy) in [(45, Strategy::Auto), (11, Strategy::BranchAndBound)] {
        let alignment = hard_alignment(taxa, 20);
        let options = SearchOptions { strategy, rounds: Some(6), ..SearchOptions::default() };
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| search(&alignment, &options, &context()).unwrap().trees)
        });
        assert_eq!(one, three);
    }
}

#[test]
fn the_rounds_of_a_search_that_time_ended_replay_it() {
    let alignment = hard_alignment(60, 60);
    for strategy in [Strategy::Auto, Strategy::BranchAndBound, Strategy::Tbr, Strategy::Anneal, Strategy::Ratchet] {
        let plain = SearchOptions { strategy, ..SearchOptions::default() };
        let timed = search(&alignment, &SearchOptions { seconds: Some(0.03), ..plain.clone() }, &context()).unwrap();
        let counted = search(&alignment, &SearchOptions { rounds: Some(timed.rounds), ..plain }, &context()).unwrap();
        assert_eq!((timed.trees, timed.optimal), (counted.trees, false), "{strategy}");
    }
}

#[test]
fn a_cancelled_search_gives_its_best_tree() {
    let alignment = hard_alignment(28, 60);
    let cx = context();
    let options = options(Strategy::BranchAndBound, &Scoring::default());
    let found = std::thread::scope(|scope| {
        let search = scope.spawn(|| search(&alignment, &options, &cx));
        let has_a_tree = || cx.monitor().report().is_some_and(|report| report.detail.contains("best score"));
        while !has_a_tree() && !search.is_finished() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        cx.monitor().cancel();
        search.join().unwrap().unwrap()
    });
    assert_eq!((found.ending, found.optimal), (Ending::Interrupted, false));
    assert_eq!(found.score, naive_score(&found.trees[0], &alignment, &Scoring::default()));
}

#[test]
fn a_quick_tree_finds_clear_groups() {
    let alignment = crate::testing::alignment(&["AAAA", "CCAA", "AAGG", "CCAA", "AAGG", "AAAA"]);
    let tree = quick_tree(&alignment, 0, &context()).unwrap();
    assert_eq!((naive_score(&tree, &alignment, &Scoring::default()), tree.nodes().len()), (4.0, 10));
}
