use fixedbitset::FixedBitSet;
use proptest::prelude::*;
use rand::Rng as _;

use super::heaviest::Problem;
use super::*;
use crate::algo::parsimony::testing::{every_tree, naive_site_scores, related_rows};
use crate::data::{Alphabet, Taxa, Witness};
use crate::testing::{any_random, any_tree, cases, context};

fn standard(rows: &[String]) -> Alignment {
    Alignment::new(Taxa::numbered("t", rows.len()), rows, Some(Alphabet::Standard)).unwrap()
}

/// For each tree, the sites that score on it as on their best tree, as bits.
fn fits(alignment: &Alignment, trees: &[Tree]) -> Vec<u32> {
    let scores: Vec<Vec<f64>> =
        trees.iter().map(|tree| naive_site_scores(tree, alignment, &Scoring::default())).collect();
    let least: Vec<f64> =
        (0..alignment.sites()).map(|site| scores.iter().map(|row| row[site]).fold(f64::INFINITY, f64::min)).collect();
    scores
        .iter()
        .map(|row| (0..row.len()).fold(0, |bits, site| bits | u32::from(row[site] == least[site]) << site))
        .collect()
}

fn bits(sites: &[usize]) -> u32 {
    sites.iter().fold(0, |bits, site| bits | 1 << (site - 1))
}

/// Small alignments of two to four states, complete or not. Where asked, only sites that are compatible in
/// pairs are kept, since those make the hard cases.
fn any_characters(odd: &'static [&'static str], pairwise: bool) -> impl Strategy<Value = Alignment> {
    (4usize..8, 2usize..5, any::<bool>(), any_random()).prop_map(move |(taxa, states, is_complete, mut random)| {
        let plain = &["0", "1", "2", "3"][..states];
        let odd = if is_complete { &[] } else { odd };
        let alignment = standard(&related_rows(taxa, if pairwise { 60 } else { 7 }, plain, odd, &mut random));
        let graph = compatibility_graph(&alignment, &Options::default(), &context()).unwrap();
        let mut kept: Vec<usize> = Vec::new();
        for site in 0..alignment.sites() {
            let is_telling = graph.neighbors(site).count_ones(..) + 1 < alignment.sites();
            if !pairwise || is_telling && kept.len() < 6 && kept.iter().all(|&other| graph.has_edge(site, other)) {
                kept.push(site);
            }
        }
        alignment.select_sites(&kept)
    })
}

fn check_verdict(alignment: &Alignment) -> Result<(), TestCaseError> {
    let options = Options::default();
    let cx = context().recording(None);
    let fits = fits(alignment, &every_tree(alignment.taxa(), false));
    let is_possible = |sites: u32| fits.iter().any(|fit| fit & sites == sites);
    let found = perfect_phylogeny(alignment, &options, &cx).unwrap();
    prop_assert_eq!(found.verdict.holds, is_possible((1 << alignment.sites()) - 1));
    if let Witness::Sites(sites) = &found.verdict.witness {
        prop_assert!(!is_possible(bits(sites)) && sites.iter().all(|site| is_possible(bits(sites) ^ 1 << (site - 1))));
    } else {
        let tree = found.tree.unwrap();
        prop_assert_eq!(compatible_sites(&tree, alignment, &options, &cx).unwrap().len(), alignment.sites());
        prop_assert!(tree.nodes().skip(1).all(|node| tree.is_leaf(node) || tree.length(node) >= Some(1.0)));
    }
    cx.take_trace().steps.iter().for_each(|step| _ = step.parts());
    Ok(())
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn a_verdict_agrees_with_all_trees(alignment in any_characters(&["?", "{01}", "{12}"], false)) {
        check_verdict(&alignment)?;
    }

    #[test]
    fn so_it_does_where_all_pairs_are_compatible(alignment in any_characters(&["?", "{01}"], true)) {
        check_verdict(&alignment)?;
    }

    #[test]
    fn pairs_sites_and_cliques_agree_with_all_trees(alignment in any_characters(&["?"], false)) {
        let options = Options::default();
        let cx = context();
        let trees = every_tree(alignment.taxa(), false);
        let fits = fits(&alignment, &trees);
        let graph = compatibility_graph(&alignment, &options, &cx).unwrap();
        for (a, b) in (0..alignment.sites()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            prop_assert_eq!(graph.has_edge(a, b), fits.iter().any(|fit| fit >> a & fit >> b & 1 == 1));
        }
        prop_assert_eq!(bits(&compatible_sites(&trees[1], &alignment, &options, &cx).unwrap()), fits[1]);

        let states = |site: usize| {
            alignment
                .rows()
                .iter()
                .filter_map(|row| alignment.coding().state(row[site]))
                .fold(0u32, |all, state| all | 1 << state)
        };
        let two_state =
            bits(&(1..=alignment.sites()).filter(|site| states(site - 1).count_ones() == 2).collect::<Vec<_>>());
        let most = fits.iter().map(|fit| (fit & two_state).count_ones() as usize).max().unwrap();
        let found = clique(&alignment, &options, &cx).unwrap();
        let fitting = bits(&compatible_sites(&found.tree, &alignment, &options, &cx).unwrap());
        prop_assert_eq!(bits(&found.sites) & fitting & two_state, bits(&found.sites));
        assert!(if found.optimal { found.sites.len() == most } else { alignment.rows().concat().contains(&b'?') });
    }

    #[test]
    fn states_that_arise_once_on_a_large_tree_are_perfect(
        tree in any_tree(1..40),
        states in 2usize..14,
        mut random in any_random(),
    ) {
        let mut rows = vec![String::new(); tree.taxa().len()];
        for _ in 0..25 {
            let mut origins: Vec<usize> = (1..states).map(|_| random.random_range(tree.nodes())).collect();
            origins.sort_unstable();
            for (taxon, row) in rows.iter_mut().enumerate() {
                let state =
                    origins.iter().rposition(|&node| tree.taxa_below(node).contains(&taxon)).map_or(0, |at| at + 1);
                row.push(char::from(b'A' + state as u8));
            }
        }
        let alignment = standard(&rows);
        let options = Options::default();
        let found = perfect_phylogeny(&alignment, &options, &context()).unwrap().tree.unwrap();
        prop_assert_eq!(compatible_sites(&found, &alignment, &options, &context()).unwrap().len(), 25);
    }

    #[test]
    fn the_heaviest_choice_is_that_of_all_subsets(
        count in 0usize..15,
        density in 0.0..1.0,
        heaviest in 1usize..5,
        mut random in any_random(),
    ) {
        let mut conflicts = vec![FixedBitSet::with_capacity(count); count];
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| random.random_bool(density)) {
            conflicts[a].insert(b);
            conflicts[b].insert(a);
        }
        let weights: Vec<usize> = (0..count).map(|_| random.random_range(1..=heaviest)).collect();
        let masks: Vec<usize> =
            conflicts.iter().map(|row| row.ones().fold(0, |mask, other| mask | 1 << other)).collect();
        let weight = |subset: usize| {
            let members = (0..count).filter(|vertex| subset >> vertex & 1 == 1);
            members.map(|vertex| (masks[vertex] & subset == 0).then_some(weights[vertex])).sum::<Option<usize>>()
        };
        let choice = Problem { conflicts: &conflicts, weights: &weights }.solve(&context(), &|_| {}).unwrap();
        prop_assert_eq!(Some(choice.weight), (0..1 << count).filter_map(weight).max());
        prop_assert_eq!(
            Some(choice.weight),
            weight(choice.vertices.iter().fold(0, |subset, vertex| subset | 1 << vertex))
        );
    }
}

#[test]
fn three_sites_can_fail_though_each_pair_fits() {
    for rows in [&["AAA", "ACC", "CGC", "CCG", "GAG"][..], &["00?", "0?0", "1?0", "101", "?11", "01?"]] {
        let alignment = standard(&rows.iter().map(|&row| row.to_owned()).collect::<Vec<_>>());
        check_verdict(&alignment).unwrap();
    }
    let found = perfect_phylogeny(
        &crate::testing::alignment(&["AAAA", "AACC", "ACGC", "ACCG", "CGAG"]),
        &Options::default(),
        &context(),
    );
    assert_eq!(found.unwrap().verdict.witness, Witness::Sites(vec![2, 3, 4]));
}
