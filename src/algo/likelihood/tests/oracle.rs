//! The likelihood straight from its definition, and awkward cases to try it on.

use std::sync::Arc;

use proptest::prelude::*;
use rand::Rng as _;

use crate::algo::likelihood::dense::ShardPlan;
use crate::algo::likelihood::packed::Packed;
use crate::algo::likelihood::patterns::Patterns;
use crate::algo::likelihood::process::Process;
use crate::algo::substitution::{Model, Spec};
use crate::data::{Alignment, Alphabet, Tree};
use crate::kernels::Isa;
use crate::kernels::likelihood::Precision;
use crate::testing::{any_random, any_tree, context};

#[derive(Debug)]
pub(in crate::algo::likelihood) struct Case {
    /// All its lengths are positive, and its taxa are the alignment's in order.
    pub(in crate::algo::likelihood) tree: Tree,
    pub(in crate::algo::likelihood) alignment: Alignment,
    pub(in crate::algo::likelihood) model: Model,
}

/// A model for each width of the kernels, with the characters to draw from.
const KINDS: [(&str, Alphabet, &[&str]); 8] = [
    ("CF+F{0.3,0.7}+G2{0.8}", Alphabet::Binary, &["0", "1", "?"]),
    ("JC", Alphabet::Dna, &["A", "C", "G", "T", "-"]),
    (
        "GTR{2,8,1.5,0.5,12}+F{0.3,0.28,0.12,0.3}+I{0.2}+G4{0.3}",
        Alphabet::Dna,
        &["A", "C", "G", "T", "R", "Y", "K", "M", "S", "W", "B", "N"],
    ),
    ("TIM2e{2,5,3}+I{0.1}+R3{0.6,0.1,0.3,1,0.1,7}", Alphabet::Dna, &["A", "C", "G", "T", "-"]),
    ("HKY{3}+F{0.5,0,0.2,0.3}+I{0.4}", Alphabet::Dna, &["A", "G", "T", "Y", "-"]),
    ("MK+G3{2}", Alphabet::Standard, &["0", "1", "2", "3", "4", "5", "{14}", "?"]),
    (
        "LG+G2{0.7}",
        Alphabet::Protein,
        &["A", "R", "N", "D", "C", "Q", "E", "G", "H", "I", "L", "K", "M", "F", "P", "S", "T", "W", "Y", "V", "B", "X"],
    ),
    (
        "MK",
        Alphabet::Standard,
        &["0", "1", "2", "3", "4", "5", "6", "7", "8", "9", "A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K", "L"],
    ),
];

/// Trees with polytomies and very short branches. With `few_histories`, many states get few leaves.
pub(in crate::algo::likelihood) fn any_case(
    leaves: std::ops::Range<usize>,
    few_histories: bool,
) -> impl Strategy<Value = Case> {
    (any_tree(leaves), 0..KINDS.len(), any_random()).prop_map(move |(mut tree, kind, mut random)| {
        let (model, alphabet, symbols) = KINDS[kind];
        if few_histories && kind >= 5 {
            tree = tree.select_taxa(&Vec::from_iter(0..tree.taxa().len().min(3)));
        }
        tree.nodes().skip(1).for_each(|node| tree.set_length(node, tree.length(node).map(|length| length.max(1e-6))));
        let common: Vec<&str> = (0..37).map(|_| symbols[random.random_range(0..symbols.len())]).collect();
        let mut cell =
            |common| if random.random_bool(0.6) { common } else { symbols[random.random_range(0..symbols.len())] };
        let mut rows: Vec<String> =
            tree.taxa().iter().map(|_| common.iter().map(|&common| cell(common)).collect()).collect();
        // In half the cases, many taxa lack all sites.
        let lacking = if random.random() { 0.4 } else { 0.0 };
        rows.iter_mut().skip(1).filter(|_| random.random_bool(lacking)).for_each(|row| *row = "?".repeat(common.len()));
        let alignment = Alignment::new(tree.taxa().clone(), &rows, Some(alphabet)).unwrap();
        let model = model.parse::<Spec>().unwrap().typical(alignment.coding()).unwrap();
        Case { tree, alignment, model }
    })
}

impl Case {
    /// All its sites in one shard.
    pub(in crate::algo::likelihood) fn plan(&self, precision: Precision, isa: Isa) -> ShardPlan {
        let patterns = Arc::new(Patterns::new(&self.alignment, &context()).unwrap());
        let data = Packed::whole(&patterns, precision, &context()).unwrap();
        ShardPlan { process: Arc::new(Process::for_isa(&self.model, &data, isa)), data, correction: None }
    }

    pub(in crate::algo::likelihood) fn rows(&self) -> Vec<usize> {
        (0..self.tree.taxa().len()).collect()
    }

    /// Each rate's chance, with the chances of change on each branch at that rate.
    fn rates(&self) -> Vec<(f64, Vec<Vec<f64>>)> {
        let eigen = self.model.eigen();
        let categories = self.model.categories();
        let still = self.model.invariant_share();
        let changes = |rate: f64| {
            self.tree.nodes().map(|node| eigen.transitions(rate * self.tree.length(node).unwrap_or(0.0))).collect()
        };
        let varying = categories.iter().map(|category| (category.chance, changes(category.rate)));
        varying.chain((still > 0.0).then(|| (still, changes(0.0)))).collect()
    }

    fn allows(&self, taxon: usize, site: usize, state: usize) -> bool {
        self.alignment.coding().set(self.alignment.row(taxon)[site]) >> state & 1 == 1
    }

    /// For each site, every assignment of states to the inner nodes in preorder, with its chance.
    pub(super) fn histories(&self) -> Vec<Vec<(Vec<usize>, f64)>> {
        let tree = &self.tree;
        let shares = self.model.eigen().frequencies;
        let rates = self.rates();
        let inner = Vec::from_iter(tree.nodes().filter(|&node| !tree.is_leaf(node)));
        let states = shares.len();
        let history = |site: usize, number: usize| {
            let chosen: Vec<usize> = (0..inner.len()).map(|place| number / states.pow(place as u32) % states).collect();
            let state = |node| chosen[inner.binary_search(&node).unwrap()];
            let on_branch = |changes: &[Vec<f64>], node: usize| {
                let row = &changes[node][state(tree.parent(node).unwrap()) * states..];
                match tree.taxon(node) {
                    Some(taxon) => (0..states).filter(|&end| self.allows(taxon, site, end)).map(|end| row[end]).sum(),
                    None => row[state(node)],
                }
            };
            let at_rate = |changes| tree.nodes().skip(1).map(|node| on_branch(changes, node)).product::<f64>();
            let chance =
                shares[chosen[0]] * rates.iter().map(|(chance, changes)| chance * at_rate(changes)).sum::<f64>();
            (chosen, chance)
        };
        (0..self.alignment.sites())
            .map(|site| (0..states.pow(inner.len() as u32)).map(|number| history(site, number)).collect())
            .collect()
    }

    /// Each site's log-likelihood by pruning on logarithms, which cannot underflow.
    pub(super) fn logliks(&self) -> Vec<f64> {
        let tree = &self.tree;
        let shares = self.model.eigen().frequencies;
        let rates = self.rates();
        let sum = |terms: Vec<f64>| {
            let top = terms.iter().copied().fold(f64::MIN, f64::max);
            top + terms.iter().map(|term| (term - top).exp()).sum::<f64>().ln()
        };
        let states = shares.len();
        let at_rate = |site: usize, changes: &[Vec<f64>]| {
            let mut below = vec![vec![0.0; states]; tree.nodes().len()];
            for node in tree.nodes().rev() {
                if let Some(taxon) = tree.taxon(node) {
                    below[node] = (0..states).map(|state| f64::from(self.allows(taxon, site, state)).ln()).collect();
                }
                for (parent, from) in
                    tree.parent(node).into_iter().flat_map(|parent| (0..states).map(move |from| (parent, from)))
                {
                    below[parent][from] +=
                        sum((0..states).map(|to| changes[node][from * states + to].ln() + below[node][to]).collect());
                }
            }
            sum((0..states).map(|state| shares[state].ln() + below[0][state]).collect())
        };
        let of_site = |site| sum(rates.iter().map(|(chance, changes)| chance.ln() + at_rate(site, changes)).collect());
        (0..self.alignment.sites()).map(of_site).collect()
    }
}
