use proptest::prelude::*;
use rand::Rng as _;

use super::*;
use crate::context::Random;
use crate::data::{Taxa, Witness};
use crate::testing::{any_distances, any_random, cases, context};

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

/// The cliques of the vertices' remainders by `k`, with each pair flipped by chance.
fn planted(count: usize, k: usize, noise: f64, random: &mut Random) -> Graph {
    let edges = pairs(count).filter(|(a, b)| (a % k == b % k) != random.random_bool(noise));
    Graph::new(Taxa::numbered("v", count), edges).unwrap()
}

fn any_graph(vertices: std::ops::Range<usize>) -> impl Strategy<Value = Graph> {
    (vertices, 1..5usize, 0.0..0.6, any_random())
        .prop_map(|(count, k, noise, mut random)| planted(count, k, noise, &mut random))
}

fn plain_edits(graph: &Graph, labels: &[usize]) -> usize {
    pairs(labels.len()).filter(|&(a, b)| graph.has_edge(a, b) != (labels[a] == labels[b])).count()
}

fn clusters_in(labels: &[usize]) -> usize {
    labels.iter().max().map_or(0, |last| last + 1)
}

fn all_partitions(count: usize) -> Vec<Vec<usize>> {
    let one_more = |labels: Vec<usize>| (0..=clusters_in(&labels)).map(move |label| [&labels[..], &[label]].concat());
    (0..count).fold(vec![Vec::new()], |all, _| all.into_iter().flat_map(one_more).collect())
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn the_fewest_edits_are_those_of_enumeration(graph in any_graph(1..9)) {
        let all = all_partitions(graph.taxa().len());
        let cx = context().recording(None);
        let fewest = all.iter().map(|labels| plain_edits(&graph, labels)).min().unwrap();
        let found = corrupted_cliques(&graph, &cx).unwrap();
        prop_assert_eq!(
            (found.edits, plain_edits(&graph, found.clustering.labels()), found.is_optimal),
            (fewest, fewest, true)
        );
        prop_assert!(cx.take_trace().steps.iter().all(|step| !step.parts().is_empty()));
        for labels in all.iter().step_by(all.len() / 50 + 1) {
            let searched = exact::branch_and_bound(&graph, labels, &cx).unwrap().unwrap();
            prop_assert_eq!(plain_edits(&graph, &searched), fewest);
            let is_proved = exact::has_a_conflict_for_each_edit(&graph, labels, &cx).unwrap();
            prop_assert!(!is_proved || plain_edits(&graph, labels) == fewest);
        }
        let verdict = is_clique_graph(&graph);
        prop_assert_eq!(verdict.holds, fewest == 0);
        if let Witness::Taxa(names) = verdict.witness {
            let [a, b, c] = [0, 1, 2].map(|nth| graph.taxa().position(&names[nth]).unwrap());
            prop_assert!(graph.has_edge(a, b) && graph.has_edge(b, c) && !graph.has_edge(a, c) && a != c);
        }
    }

    #[test]
    fn pcc_with_a_whole_core_is_enumeration(graph in any_graph(1..8), k in 1..8usize) {
        let count = graph.taxa().len();
        let cx = context().recording(None);
        let all: Vec<_> =
            all_partitions(count).into_iter().filter(|labels| clusters_in(labels) == k.min(count)).collect();
        let found = pcc(&graph, k.min(count), &PccOptions::default(), &cx).unwrap();
        prop_assert_eq!(found.edits, all.iter().map(|labels| plain_edits(&graph, labels)).min().unwrap());
        prop_assert_eq!(found.clustering.clusters().len(), k.min(count));
        let steps = cx.take_trace().steps;
        prop_assert_eq!(steps[0].numbers[1].1, all.len() as f64);
        prop_assert!(steps[1..].iter().all(|step| !step.parts().is_empty()));
    }

    #[test]
    fn cast_ends_with_no_close_outsider_and_no_distant_member(distances in any_distances(1..70), theta in 0.05..7.0) {
        let cx = context().recording(None);
        let found = cast(&distances, theta, &cx).unwrap();
        let (clusters, labels) = (found.clustering.clusters(), found.clustering.labels());
        let mean = |item, cluster: usize| {
            clusters[cluster].iter().map(|&member| distances.get(item, member)).sum::<f64>()
                / clusters[cluster].len() as f64
        };
        let has_none_close =
            |cluster: usize, other: usize| clusters[other].iter().all(|&item| mean(item, cluster) >= theta);
        prop_assert!((0..labels.len()).all(|item| mean(item, labels[item]) < theta));
        prop_assert!(pairs(clusters.len()).all(|(a, b)| has_none_close(a, b) || has_none_close(b, a)));
        let is_edited = |&(a, b): &(usize, usize)| (distances.get(a, b) < theta) != (labels[a] == labels[b]);
        prop_assert_eq!(found.edits, pairs(labels.len()).filter(is_edited).count());
        prop_assert!(cx.take_trace().steps.iter().take(20).all(|step| !step.parts().is_empty()));
    }
}

#[test]
fn annealing_finds_what_the_search_proves() {
    for seed in 0..10 {
        let mut random = context().random(seed);
        let graph = planted(20, 3, 0.4, &mut random);
        let annealed = annealing::anneal(&graph, vec![0; 20], &mut random, &context()).unwrap();
        let searched = exact::branch_and_bound(&graph, &annealed, &context()).unwrap().unwrap();
        assert_eq!(plain_edits(&graph, &annealed), plain_edits(&graph, &searched));
    }
}

#[test]
fn planted_cliques_are_recovered_from_a_large_graph() {
    let graph = planted(150, 6, 0.05, &mut context().random(0));
    let labels: Vec<usize> = (0..150).map(|vertex| vertex % 6).collect();
    assert_eq!(corrupted_cliques(&graph, &context()).unwrap().clustering.labels(), labels);
    let options = PccOptions { core: Some(8), ..PccOptions::default() };
    assert_eq!(pcc(&graph, 6, &options, &context()).unwrap().clustering.labels(), labels);
}

#[test]
fn a_result_without_proof_says_so() {
    let graph = planted(70, 1, 0.5, &mut context().random(0));
    let cx = context();
    assert!(!corrupted_cliques(&graph, &cx).unwrap().is_optimal);
    assert!(cx.monitor().take_messages()[0].text.contains("1 component of 70 vertices"));
}
