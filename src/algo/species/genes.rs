//! Gene trees, and the questions about their quartets that a species tree asks.

use std::sync::Arc;

use indexmap::IndexSet;
use rayon::prelude::*;

use crate::context::Context;
use crate::data::{Name, Taxa, Tree};
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::quartets::{self, Counts, GROUPINGS, GeneNode, Members};

/// The group of each species, from 0 to 3.
pub(super) type Grouping = Vec<u8>;

pub(crate) struct Genes {
    pub(super) species: Taxa,
    pub(super) trees: Vec<Vec<GeneNode>>,
}

impl Genes {
    /// `species_of` gives the species of a taxon of a tree, both by their positions. Several may have the same.
    pub(crate) fn new(trees: &[Arc<Tree>], species_of: impl Fn(usize, usize) -> Name) -> Self {
        let names = |(gene, tree): (usize, &Arc<Tree>)| (0..tree.taxa().len()).map(move |taxon| (gene, taxon));
        let mut species: IndexSet<Name> =
            trees.iter().enumerate().flat_map(names).map(|(gene, taxon)| species_of(gene, taxon)).collect();
        species.sort_unstable();
        let nodes = |(gene, tree): (usize, &Arc<Tree>)| {
            let node = |node| match tree.taxon(node).and_then(|taxon| species.get_index_of(&species_of(gene, taxon))) {
                Some(species) => GeneNode::Leaf { species: species as u32 },
                None => GeneNode::Inner { children: tree.children(node).count() as u32 },
            };
            tree.nodes().rev().map(node).collect()
        };
        Self {
            trees: trees.iter().enumerate().map(nodes).collect(),
            species: Taxa::from_distinct(species.into_iter().collect()),
        }
    }

    pub(super) fn leaves(gene: &[GeneNode]) -> impl Iterator<Item = usize> {
        gene.iter()
            .filter_map(|node| if let GeneNode::Leaf { species } = node { Some(*species as usize) } else { None })
    }

    /// For each grouping, the sums over the genes of what `weigh` makes of the kernel's counts.
    fn count<const AROUND_BRANCH: bool>(
        &self,
        groupings: &[Grouping],
        weigh: fn([Counts; 3], Members) -> [Counts; 3],
        cx: &Context,
    ) -> Result<Vec<[f64; 3]>> {
        /// Fixed, so that the sums do not depend on the number of threads.
        const GENES_AT_ONCE: usize = 32;
        let add = |a: [Counts; 3], b: [Counts; 3]| [0, 1, 2].map(|nth| a[nth] + b[nth]);
        let batch = |groupings: &[Grouping]| {
            let mut groups = vec![Members::default(); self.species.len()];
            for (lane, grouping) in groupings.iter().enumerate() {
                groups.iter_mut().zip(grouping).for_each(|(members, &group)| members[usize::from(group)].0[lane] = 1.0);
            }
            let some = |genes: &[Vec<GeneNode>]| {
                let mut pending = Vec::new();
                let counted = genes
                    .iter()
                    .map(|gene| quartets::count::<AROUND_BRANCH>(Isa::chosen(), gene, &groups, &mut pending));
                cx.check().map(|()| counted.map(|(found, all)| weigh(found, all)).fold(Default::default(), add))
            };
            let sums = self.trees.par_chunks(GENES_AT_ONCE).map(some).collect::<Result<Vec<_>>>()?;
            let sum = sums.into_iter().fold(Default::default(), add);
            Ok((0..groupings.len()).map(|lane| sum.map(|counts| counts.0[lane])).collect::<Vec<_>>())
        };
        Ok(groupings.par_chunks(GROUPINGS).map(batch).collect::<Result<Vec<_>>>()?.concat())
    }

    /// How many quartets with a leaf in each group are 01|23, 02|13 and 03|12.
    pub(super) fn around_branches(&self, groupings: &[Grouping], cx: &Context) -> Result<Vec<[f64; 3]>> {
        self.count::<true>(groupings, |found, _| found, cx)
    }

    /// The same, where each gene has one vote to share out among its quartets.
    pub(super) fn votes(&self, groupings: &[Grouping], cx: &Context) -> Result<Vec<[f64; 3]>> {
        let weigh = |found: [Counts; 3], [a, b, c, d]: Members| {
            let weight = Counts((a * b * c * d).0.map(|quartets| 1.0 / quartets.max(1.0)));
            found.map(|counts| counts * weight)
        };
        self.count::<true>(groupings, weigh, cx)
    }

    /// The quartets that the genes share with a tree whose inner nodes part the species so. Each is seen from the two
    /// nodes at which its pairs part, and the individuals of a species part at a node of their own.
    pub(super) fn shared(&self, nodes: &[Grouping], cx: &Context) -> Result<f64> {
        let mut repeated = IndexSet::new();
        for gene in &self.trees {
            let mut is_seen = vec![false; self.species.len()];
            repeated.extend(Self::leaves(gene).filter(|&species| std::mem::replace(&mut is_seen[species], true)));
        }
        let alone = |species: usize| (0..self.species.len()).map(|other| u8::from(other != species)).collect();
        let sum = |groupings: &[Grouping], nth: usize| {
            self.count::<false>(groupings, |found, _| found, cx)
                .map(|counts| counts.iter().map(|counts| counts[nth]).sum::<f64>())
        };
        Ok(sum(nodes, 0)? / 4.0 + sum(&repeated.into_iter().map(alone).collect::<Vec<_>>(), 1)? / 8.0)
    }

    /// How many sets of four leaves the genes have.
    pub(super) fn quartets(&self) -> f64 {
        let sets = |leaves: f64| leaves * (leaves - 1.0) * (leaves - 2.0) * (leaves - 3.0) / 24.0;
        self.trees.iter().map(|gene| sets(Self::leaves(gene).count() as f64)).sum()
    }
}
