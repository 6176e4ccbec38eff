//! The sparse methods against the dense ones, and against the definitions.

mod likelihood;
mod parsimony;
mod placing;

use rand::Rng;
use rand::seq::IndexedRandom;

use super::is_close;
use crate::algo::trees::{CompareOptions, compare};
use crate::context::Random;
use crate::data::{Alignment, Alphabet, Edge, Taxa, Tree, TreeBuilder};
use crate::testing::context;

#[derive(Clone, Copy)]
struct Epidemic {
    genomes: usize,
    sites: usize,
    /// Mutations fall on the first so many sites.
    hot_sites: usize,
    /// On a branch.
    most_mutations: usize,
    /// Whether rows have runs of N and ambiguity codes, and some are blank.
    is_messy: bool,
}

impl Epidemic {
    /// Each genome descends from an earlier one. Gives the true tree too, with a branch wherever there is a mutation.
    fn simulate(self, random: &mut Random) -> (Alignment, Tree) {
        let taxa = Taxa::numbered("g", self.genomes);
        let mut builder = TreeBuilder::with_leaves(&taxa);
        let reference: Vec<u8> = (0..self.sites).map(|_| *b"AACGTT".choose(random).unwrap()).collect();
        let mut cases = vec![(builder.add_inner(), reference)];
        let mut rows = Vec::new();
        for leaf in 0..self.genomes {
            let (mut node, mut genome) = cases.choose(random).unwrap().clone();
            let mutations = if leaf < 3 { 0 } else { random.random_range(0..=self.most_mutations) };
            for _ in 0..mutations {
                let site = random.random_range(0..self.hot_sites);
                let base = b"ACGT".iter().position(|&base| base == genome[site]).unwrap();
                // Four times as many transitions as of each transversion.
                genome[site] = b"ACGT"[base ^ [2, 2, 2, 2, 1, 3].choose(random).unwrap()];
            }
            if mutations > 0 {
                let parent = std::mem::replace(&mut node, builder.add_inner());
                builder.attach(parent, node, Edge::default());
            }
            builder.attach(node, leaf, Edge::default());
            rows.push(String::from_utf8(self.observed(&genome, random)).unwrap());
            cases.push((node, genome));
        }
        (Alignment::new(taxa, &rows, Some(Alphabet::Dna)).unwrap(), builder.finish(cases[0].0, false))
    }

    fn observed(self, genome: &[u8], random: &mut Random) -> Vec<u8> {
        let mut row = genome.to_vec();
        for _ in 0..if self.is_messy { random.random_range(0..4) } else { 0 } {
            let start = random.random_range(0..self.hot_sites);
            let (cell, length) = match random.random_range(0..40) {
                0 => (b'N', self.sites),
                1..=24 => (*b"N-".choose(random).unwrap(), random.random_range(1..=self.hot_sites / 4 + 1)),
                _ => (*b"RYKMBD".choose(random).unwrap(), 1),
            };
            let start = if length == self.sites { 0 } else { start };
            row[start..(start + length).min(self.sites)].fill(cell);
        }
        row
    }
}

fn split_distance(first: &Tree, second: &Tree) -> usize {
    compare(first, second, &CompareOptions { quartets: Some(false), ..CompareOptions::default() }, &context())
        .unwrap()
        .rf
}

/// Few sites, so that there are many ties and much homoplasy.
fn crowded(random: &mut Random) -> Epidemic {
    let sites = random.random_range(1..40);
    Epidemic {
        genomes: random.random_range(4..30),
        sites,
        hot_sites: sites,
        most_mutations: random.random_range(0..4),
        is_messy: random.random(),
    }
}

#[test]
fn only_large_alignments_of_close_dna_are_searched_sparsely() {
    let close = Epidemic { genomes: 200, sites: 3000, hot_sites: 3000, most_mutations: 2, is_messy: true };
    let verdict = |epidemic: Epidemic, constant| is_close(&epidemic.simulate(&mut context().random(0)).0, constant);
    assert!(verdict(close, 0));
    assert!(!verdict(Epidemic { genomes: 60, ..close }, 0));
    let snps = Epidemic { sites: 200, hot_sites: 200, ..close };
    assert!(!verdict(snps, 0) && verdict(snps, 30_000));
}
