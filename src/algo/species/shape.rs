//! An unrooted binary tree of the species, and the species on each side of its branches.

use std::ops::Range;

use super::genes::Grouping;
use crate::algo::split_key::SplitKey;
use crate::algo::trees::{resolve, unroot};
use crate::data::{Taxa, Tree, TreeBuilder};

/// A branch, as seen from its first end. It stands for the species beyond its second.
pub(super) type Arrow = (usize, usize);

/// The first nodes are the species, of which there are at least three.
#[derive(Clone)]
pub(super) struct Shape {
    neighbors: Vec<Vec<usize>>,
    /// With the tree hung from species 0: the node above each, and the species below it, as a part of `order`.
    parents: Vec<usize>,
    below: Vec<Range<usize>>,
    order: Vec<usize>,
    /// The key of each start of `order`.
    key_sums: Vec<SplitKey>,
}

impl Shape {
    pub(super) fn of(tree: &Tree, species: &Taxa) -> Self {
        let tree = resolve(&unroot(tree));
        let mut inner = species.len()..;
        let number = |node| {
            tree.taxon(node).and_then(|taxon| species.position(tree.taxa().name(taxon))).or_else(|| inner.next())
        };
        let numbers: Vec<usize> = tree.nodes().filter_map(number).collect();
        let mut neighbors = vec![Vec::new(); numbers.len()];
        for (node, parent) in tree.nodes().filter_map(|node| Some((numbers[node], numbers[tree.parent(node)?]))) {
            neighbors[node].push(parent);
            neighbors[parent].push(node);
        }
        Self::hung(neighbors)
    }

    fn hung(neighbors: Vec<Vec<usize>>) -> Self {
        let (mut parents, mut below) = (vec![0; neighbors.len()], vec![0..0; neighbors.len()]);
        let (mut order, mut preorder, mut pending) = (vec![0], Vec::new(), vec![neighbors[0][0]]);
        while let Some(node) = pending.pop() {
            preorder.push(node);
            below[node] = order.len()..order.len() + 1;
            order.extend((neighbors[node].len() == 1).then_some(node));
            let parent = parents[node];
            for &child in neighbors[node].iter().filter(|&&other| other != parent) {
                parents[child] = node;
                pending.push(child);
            }
        }
        for &node in preorder.iter().rev() {
            below[parents[node]].end = below[parents[node]].end.max(below[node].end);
        }
        let sums = order.iter().scan(SplitKey::default(), |sum, &species| {
            *sum += SplitKey::of_taxon(species);
            Some(*sum)
        });
        let key_sums = std::iter::once(SplitKey::default()).chain(sums).collect();
        Self { neighbors, parents, below, order, key_sums }
    }

    pub(super) fn inner_nodes(&self) -> Range<usize> {
        self.order.len()..self.neighbors.len()
    }

    pub(super) fn arrows_from(&self, node: usize) -> impl Iterator<Item = Arrow> {
        self.neighbors[node].iter().map(move |&other| (node, other))
    }

    /// The two arrows that go on from one, unless it ends at a species.
    pub(super) fn ahead(&self, (from, to): Arrow) -> Option<[Arrow; 2]> {
        let mut arrows = self.arrows_from(to).filter(|&(_, next)| next != from);
        Some([arrows.next()?, arrows.next()?])
    }

    /// Each branch between inner nodes, with the arrows from its one end and then from its other.
    pub(super) fn inner_branches(&self) -> impl Iterator<Item = (Arrow, [Arrow; 4])> {
        self.inner_nodes().filter_map(|node| {
            let arrow = (self.parents[node], node);
            let ([a, b], [c, d]) = (self.ahead((node, arrow.0))?, self.ahead(arrow)?);
            Some((arrow, [a, b, c, d]))
        })
    }

    /// The parts of `order` that an arrow stands for.
    fn ranges(&self, (from, to): Arrow) -> [Range<usize>; 2] {
        match to != 0 && self.parents[to] == from {
            true => [self.below[to].clone(), 0..0],
            false => [0..self.below[from].start, self.below[from].end..self.order.len()],
        }
    }

    pub(super) fn species(&self, arrow: Arrow) -> impl Iterator<Item = usize> {
        self.ranges(arrow).into_iter().flatten().map(|position| self.order[position])
    }

    pub(super) fn key(&self, arrow: Arrow) -> SplitKey {
        self.ranges(arrow).into_iter().map(|range| self.key_sums[range.end] - self.key_sums[range.start]).sum()
    }

    pub(super) fn key_of_all(&self) -> SplitKey {
        self.key_sums[self.order.len()]
    }

    /// Each arrow's species in its group, and all others in the group `rest`.
    pub(super) fn grouping(&self, groups: impl IntoIterator<Item = (Arrow, u8)>, rest: u8) -> Grouping {
        let mut grouping = vec![rest; self.order.len()];
        groups.into_iter().for_each(|(arrow, group)| self.species(arrow).for_each(|species| grouping[species] = group));
        grouping
    }

    /// The tree in which the subtree of an arrow hangs from the middle of another branch.
    pub(super) fn regrafted(&self, (joint, subtree): Arrow, (from, to): Arrow) -> Self {
        let mut neighbors = self.neighbors.clone();
        let Some([(_, a), (_, b)]) = self.ahead((subtree, joint)) else { return self.clone() };
        for (node, old, new) in [(a, joint, b), (b, joint, a), (from, to, joint), (to, from, joint)] {
            neighbors[node].iter_mut().filter(|other| **other == old).for_each(|other| *other = new);
        }
        neighbors[joint] = vec![subtree, from, to];
        Self::hung(neighbors)
    }

    /// The tree, and in it the node below the branch that leads to each inner node from the side of species 0.
    pub(super) fn tree(&self, species: &Taxa) -> (Tree, Vec<usize>) {
        let edges: Vec<_> = (1..self.neighbors.len()).map(|node| (node, self.parents[node], None)).collect();
        let top = self.neighbors[0][0];
        let (tree, origins) = TreeBuilder::from_edges(species, &edges, top).finish_with_origins(top, false);
        let mut nodes = vec![0; origins.len()];
        origins.into_iter().enumerate().for_each(|(node, origin)| nodes[origin] = node);
        (tree, nodes)
    }
}
