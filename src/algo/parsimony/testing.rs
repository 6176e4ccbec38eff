//! Awkward characters, and oracles written straight from the definitions.

use std::collections::BTreeSet;
use std::ops::Range;

use proptest::prelude::*;
use rand::Rng as _;
use rand::seq::IndexedRandom;

use super::characters::Characters;
use super::{Costs, Gaps, Scoring};
use crate::context::Random;
use crate::data::{
    Alignment, Alphabet, Assumptions, CharacterType, Edge, NodeId, SiteFacts, StepMatrix, Table, Taxa, Tree,
    TreeBuilder,
};
use crate::testing::{any_random, context};

/// Rows that descend from each other with changes, so that some are alike or equal. The cells come from
/// `plain`, and now and then from `odd`.
pub(crate) fn related_rows(
    taxa: usize,
    sites: usize,
    plain: &[&str],
    odd: &[&str],
    random: &mut Random,
) -> Vec<String> {
    let rate = *[0.05, 0.2, 0.5, 1.0].choose(random).unwrap();
    let mut rows: Vec<Vec<&str>> = vec![vec![plain[0]; sites]];
    for _ in 1..taxa {
        let parent = rows.choose(random).unwrap().clone();
        rows.push(
            parent
                .into_iter()
                .map(|cell| if random.random_bool(rate) { *plain.choose(random).unwrap() } else { cell })
                .collect(),
        );
    }
    let mut blur = |cell| odd.choose(random).copied().filter(|_| random.random_bool(0.15)).unwrap_or(cell);
    rows.into_iter().map(|row| row.into_iter().map(&mut blur).collect()).collect()
}

pub(super) fn random_alignment(taxa: usize, sites: usize, random: &mut Random) -> Alignment {
    let kinds: [(Alphabet, &[&str], &[&str]); 4] = [
        (Alphabet::Dna, &["A", "C", "G", "T"], &["-", "?", "N", "R", "Y", "B", "M"]),
        (Alphabet::Binary, &["0", "1"], &["-", "?"]),
        (Alphabet::Standard, &["0", "1", "2", "3", "4", "5"], &["?", "{01}", "{24}", "{135}"]),
        (Alphabet::Protein, &["A", "N", "D", "Q", "E", "L", "V"], &["-", "X", "B", "Z"]),
    ];
    // Few proteins, whose naive scores are slow.
    let (alphabet, plain, odd) = kinds[*[0, 0, 0, 1, 1, 2, 2, 3].choose(random).unwrap()];
    let odd = if random.random_bool(0.7) { odd } else { &[] };
    let rows = related_rows(taxa, sites, plain, odd, random);
    let alignment = Alignment::new(Taxa::numbered("t", taxa), &rows, Some(alphabet)).unwrap();
    if random.random_bool(0.5) { alignment } else { with_assumptions(alignment, random) }
}

/// Some sites ordered, weighted or excluded, and perhaps some with a step matrix that forbids a few changes.
fn with_assumptions(alignment: Alignment, random: &mut Random) -> Alignment {
    let states = alignment.coding().states().to_vec();
    let count = states.len();
    let is_symmetric = random.random_bool(0.7);
    let drawn: Vec<f64> =
        (0..count * count).map(|_| *[1.0, 2.0, 2.0, 3.5, f64::INFINITY].choose(random).unwrap()).collect();
    let cost = |at: usize| match (at / count, at % count) {
        (from, to) if from == to => 0.0,
        // The first state can always change to any other.
        (0, _) => 2.0,
        (_, 0) if is_symmetric => 2.0,
        (from, to) if is_symmetric => drawn[from.min(to) * count + from.max(to)],
        _ => drawn[at],
    };
    let matrix = StepMatrix { name: "steps".to_owned(), states, costs: (0..count * count).map(cost).collect() };
    let kinds = [CharacterType::Unordered, CharacterType::Ordered, CharacterType::Steps(matrix.into())];
    let kinds = &kinds[..random.random_range(2..4)];
    let sites = 0..alignment.sites();
    let assumptions = Assumptions::new(
        sites.clone().map(|_| kinds.choose(random).unwrap().clone()).collect(),
        sites.clone().map(|_| *[1.0, 1.0, 2.0, 0.5].choose(random).unwrap()).collect(),
        sites.map(|_| random.random_bool(0.1)).collect(),
    );
    alignment.with_facts(SiteFacts { assumptions, ..SiteFacts::default() })
}

/// Weights that are absent, whole, or no fractions at all; costs that are absent, equal, asymmetric, or have shortcuts.
pub(super) fn random_scoring(alignment: &Alignment, random: &mut Random) -> Scoring {
    let gaps = if random.random_bool(0.2) { Gaps::State } else { Gaps::Missing };
    let number = |flavour: u32, random: &mut Random| match flavour {
        0 => f64::from(random.random_range(0..5)),
        1 => f64::from(random.random_range(3..7)) / 3.0,
        _ => random.random_range(0.0..3.0),
    };
    let flavour = random.random_range(0..6);
    let weights = (flavour < 3).then(|| (0..alignment.sites()).map(|_| number(flavour, random)).collect());
    let mut names: Vec<String> =
        alignment.coding().states().iter().map(|&state| char::from(state).to_string()).collect();
    names.extend((gaps == Gaps::State).then(|| "-".to_owned()));
    let states = names.len();
    let flavour = random.random_range(0..8);
    let is_symmetric = random.random_bool(0.5);
    let drawn: Vec<f64> =
        (0..states * states).map(|_| if flavour == 3 { 2.5 } else { number(flavour, random) }).collect();
    let cell = |at: usize| {
        let (from, to) = (at / states, at % states);
        Some(if from == to { 0.0 } else { drawn[if is_symmetric && from < to { to * states + from } else { at }] })
    };
    let table = Table::new(Taxa::new(names.clone()).unwrap(), names, (0..states * states).map(cell)).unwrap();
    let implied = random.random_bool(0.25).then(|| *[0.5, 3.0, 12.0].choose(random).unwrap());
    let costs = (flavour < 4).then(|| Costs::from_table(&table).unwrap());
    // A gap has no place in an order, nor in the step matrices of `with_assumptions`.
    let ignores_assumptions = gaps == Gaps::State;
    Scoring { weights, costs, gaps, implied, ignores_assumptions, ordered: None }
}

pub(super) fn any_problem(taxa: Range<usize>, sites: Range<usize>) -> impl Strategy<Value = (Alignment, Scoring)> {
    (taxa, sites, any_random()).prop_map(|(taxa, sites, mut random)| {
        let alignment = random_alignment(taxa, sites, &mut random);
        let scoring = random_scoring(&alignment, &mut random);
        (alignment, scoring)
    })
}

/// Sankoff's recurrence, site by site.
pub(crate) fn naive_site_scores(tree: &Tree, alignment: &Alignment, scoring: &Scoring) -> Vec<f64> {
    let characters = Characters::new(alignment, scoring, &context()).unwrap();
    let states = characters.states();
    let least = |costs: &mut dyn Iterator<Item = f64>| costs.fold(f64::INFINITY, f64::min);
    let row_of: Vec<usize> = tree.taxa().iter().map(|name| alignment.taxa().position(name).unwrap()).collect();
    let mut below = vec![0.0; tree.nodes().len() * states];
    let site_score = |site: usize| {
        for node in tree.nodes().rev() {
            for state in 0..states {
                below[node * states + state] = match tree.taxon(node) {
                    Some(taxon) if characters.set_at(site, alignment.row(row_of[taxon])[site]) >> state & 1 == 1 => 0.0,
                    Some(_) => f64::INFINITY,
                    None => tree
                        .children(node)
                        .map(|child| {
                            least(
                                &mut (0..states)
                                    .map(|to| characters.costs_at(site).cost(state, to) + below[child * states + to]),
                            )
                        })
                        .sum(),
                };
            }
        }
        least(&mut below[..states].iter().copied())
    };
    (0..alignment.sites()).map(site_score).collect()
}

pub(super) fn naive_score(tree: &Tree, alignment: &Alignment, scoring: &Scoring) -> f64 {
    let mut scores = naive_site_scores(tree, alignment, scoring);
    if let Some(concavity) = scoring.implied {
        let fewest = Characters::new(alignment, scoring, &context()).unwrap().extremes(&context()).unwrap().0;
        for (score, fewest) in scores.iter_mut().zip(fewest) {
            let extra = (*score - fewest).max(0.0);
            *score = extra / (extra + concavity);
        }
    }
    naive_weighted(&scores, alignment, scoring)
}

pub(super) fn naive_weighted(scores: &[f64], alignment: &Alignment, scoring: &Scoring) -> f64 {
    let plain = Assumptions::default();
    let assumptions = if scoring.ignores_assumptions { &plain } else { alignment.assumptions() };
    let weight = |site: usize| scoring.weights.as_ref().map_or(assumptions.weight(site), |weights| weights[site]);
    (0..scores.len()).filter(|&site| !assumptions.is_excluded(site)).map(|site| scores[site] * weight(site)).sum()
}

/// The splits of a tree, or the clades of a rooted one.
pub(super) fn shape(tree: &Tree) -> BTreeSet<BTreeSet<&str>> {
    tree.nodes().skip(1).map(|node| side(tree, node)).collect()
}

pub(super) fn side(tree: &Tree, node: NodeId) -> BTreeSet<&str> {
    let below: BTreeSet<&str> = tree.taxa_below(node).map(|taxon| tree.taxa().name(taxon)).collect();
    if tree.is_rooted() || !below.contains("t1") {
        below
    } else {
        tree.taxa().iter().filter(|name| !below.contains(name)).collect()
    }
}

/// Every binary tree on three taxa or more.
pub(crate) fn every_tree(taxa: &Taxa, rooted: bool) -> Vec<Tree> {
    let count = taxa.len();
    let first = if rooted { 2 } else { 3 };
    // Each tree as its branches, child first; a rooted one also has a branch above its root.
    let start = (0..first).map(|leaf| (leaf, Some(count))).chain(rooted.then_some((count, None)));
    let mut shapes: Vec<Vec<(usize, Option<usize>)>> = vec![start.collect()];
    for leaf in first..count {
        let node = count + 1 + leaf - first;
        let grown = |shape: &Vec<(usize, Option<usize>)>, at: usize| {
            let mut grown = shape.clone();
            grown[at].1 = Some(node);
            grown.extend([(node, shape[at].1), (leaf, Some(node))]);
            grown
        };
        shapes = shapes.iter().flat_map(|shape| (0..shape.len()).map(move |at| grown(shape, at))).collect();
    }
    let build = |shape: Vec<(usize, Option<usize>)>| {
        let mut builder = TreeBuilder::with_leaves(taxa);
        let mut root = count;
        (0..count).for_each(|_| _ = builder.add_inner());
        for (child, parent) in shape {
            parent.map_or_else(|| root = child, |parent| builder.attach(parent, child, Edge::default()));
        }
        builder.finish(root, rooted)
    };
    shapes.into_iter().map(build).collect()
}

pub(super) fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(1.0)
}
