//! The order in which sequences are aligned, and the weight of each.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::fragments::{Fragment, whole_rows};
use crate::algo::clustering::{Link, Linkage, merge_order};
use crate::context::{Context, Progress};
use crate::data::{Distances, Taxa};
use crate::error::Result;

/// The most sequences whose distances are all computed. More are first grouped around a few of them.
pub(super) const LARGEST_MATRIX: usize = 2000;
const MOST_GROUPS: usize = 128;

/// A rooted binary tree. The sequences are its first nodes, and a parent comes after its children.
pub(super) struct Guide {
    leaves: usize,
    /// Of each inner node, the larger first.
    children: Vec<[usize; 2]>,
    sizes: Vec<usize>,
    heights: Vec<f64>,
}

/// What the building of one guide needs throughout.
struct Builder<'a, D> {
    distance: D,
    largest_matrix: usize,
    progress: Progress,
    cx: &'a Context,
}

impl Guide {
    /// The WPGMA tree, or for more than `largest_matrix` sequences one that is pieced together from such trees.
    /// Each fragment is the sister of its host, and takes no other part.
    pub(super) fn new(
        leaves: usize,
        fragments: &[Fragment],
        distance: impl Fn(usize, usize) -> f64 + Sync,
        largest_matrix: usize,
        cx: &Context,
    ) -> Result<Self> {
        let builder =
            Builder { distance, largest_matrix, progress: cx.progress("building the guide tree", leaves as u64), cx };
        let mut pending = vec![whole_rows(leaves, fragments)];
        let mut stages = Vec::new();
        while let Some(members) = pending.pop() {
            if members.len() <= largest_matrix {
                stages.push(builder.links(&members, 1)?);
                continue;
            }
            let groups = builder.groups(&members)?;
            stages.push(builder.links(&groups.iter().map(|group| group[0]).collect::<Vec<_>>(), 0)?);
            pending.extend(groups);
        }
        Ok(Self::from_links(leaves, fragments, &stages.into_iter().rev().flatten().collect::<Vec<_>>()))
    }

    /// `links` joins all rows but the fragments. In each, the cluster goes on under the name of the first.
    pub(super) fn from_links(leaves: usize, fragments: &[Fragment], links: &[Link]) -> Self {
        let hosted = fragments.iter().map(|&Fragment { row, host }| Link { first: host, second: row, distance: 0.0 });
        let mut guide = Self { leaves, children: Vec::new(), sizes: vec![1; leaves], heights: vec![0.0; leaves] };
        let mut tops: Vec<usize> = (0..leaves).collect();
        for link in hosted.chain(links.iter().copied()) {
            let (a, b) = (tops[link.first], tops[link.second]);
            tops[link.first] = guide.sizes.len();
            guide.children.push(if guide.sizes[a] >= guide.sizes[b] { [a, b] } else { [b, a] });
            guide.sizes.push(guide.sizes[a] + guide.sizes[b]);
            guide.heights.push((link.distance / 2.0).max(guide.heights[a]).max(guide.heights[b]));
        }
        guide
    }

    pub(super) fn root(&self) -> usize {
        self.sizes.len() - 1
    }

    pub(super) fn leaves(&self) -> usize {
        self.leaves
    }

    /// The larger child and the smaller, unless the node is a sequence.
    pub(super) fn children(&self, node: usize) -> Option<[usize; 2]> {
        Some(self.children[node.checked_sub(self.leaves)?])
    }

    pub(super) fn height(&self, node: usize) -> f64 {
        self.heights[node]
    }

    /// The sequences at or below a node, ascending.
    pub(super) fn members(&self, node: usize) -> Vec<usize> {
        let mut pending = vec![node];
        let mut members = Vec::new();
        while let Some(node) = pending.pop() {
            match self.children(node) {
                Some(children) => pending.extend(children),
                None => members.push(node),
            }
        }
        members.sort_unstable();
        members
    }

    /// Works up from the tips below `top`, which are the sequences and the nodes that `is_tip` names.
    /// `join` gets the results of a node's smaller child and of its larger.
    ///
    /// It goes up the line of larger children, and calls itself only for smaller ones, so at most log₂ n deep.
    pub(super) fn fold<T: Send>(
        &self,
        top: usize,
        is_tip: &(impl Fn(usize) -> bool + Sync),
        of_tip: &(impl Fn(usize) -> Result<T> + Sync),
        join: &(impl Fn(usize, [T; 2]) -> Result<T> + Sync),
    ) -> Result<T> {
        /// How many side branches are worked on in parallel, and so how many results wait at one level.
        const BRANCHES_AT_ONCE: usize = 8;
        let mut line = Vec::new();
        let mut bottom = top;
        while let Some([larger, smaller]) = self.children(bottom).filter(|_| !is_tip(bottom)) {
            line.push((bottom, smaller));
            bottom = larger;
        }
        let mut result = of_tip(bottom)?;
        for joints in line.rchunks(BRANCHES_AT_ONCE) {
            let branch = |&(_, smaller): &(usize, usize)| self.fold(smaller, is_tip, of_tip, join);
            let branches: Vec<T> = joints.par_iter().map(branch).collect::<Result<_>>()?;
            for (&(node, _), branch) in joints.iter().zip(branches).rev() {
                result = join(node, [branch, result])?;
            }
        }
        Ok(result)
    }

    /// The nodes that are left when the clades below `top` are split, the greatest `urge` first, until there are
    /// `most` or none has an urge.
    pub(super) fn cut(&self, top: usize, most: usize, urge: impl Fn(usize) -> Option<f64>) -> Vec<usize> {
        // The bits of numbers that are not negative are in their order.
        let ranked = |node: usize| (self.children(node).and_then(|_| urge(node)).map(f64::to_bits), node);
        let mut clades = BinaryHeap::from([ranked(top)]);
        while clades.len() < most
            && let Some(&(Some(_), node)) = clades.peek()
        {
            clades.pop();
            clades.extend(self.children(node).into_iter().flatten().map(ranked));
        }
        let mut nodes: Vec<usize> = clades.into_iter().map(|(_, node)| node).collect();
        nodes.sort_unstable();
        nodes
    }

    /// For each node, the weight of the sequences at or below it.
    pub(super) fn clade_weights(&self) -> Vec<f32> {
        let mut weights = self.weights();
        for &[larger, smaller] in &self.children {
            weights.push(weights[larger] + weights[smaller]);
        }
        weights
    }

    /// Each branch is shared out among the sequences below it, so that near copies count as little more than one.
    pub(super) fn weights(&self) -> Vec<f32> {
        const SHORTEST_BRANCH: f64 = 1e-4;
        let mut weights = vec![SHORTEST_BRANCH; self.sizes.len()];
        for (node, children) in (self.leaves..self.sizes.len()).zip(&self.children).rev() {
            for &child in children {
                weights[child] = weights[node] + (self.heights[node] - self.heights[child]) / self.sizes[child] as f64;
            }
        }
        weights[..self.leaves].iter().map(|&weight| weight as f32).collect()
    }
}

impl<D: Fn(usize, usize) -> f64 + Sync> Builder<'_, D> {
    /// The merges of WPGMA on some sequences; each cluster goes by the earliest of them in the list.
    fn links(&self, members: &[usize], progress_each: u64) -> Result<Vec<Link>> {
        let mut triangle = vec![0.0; Distances::pairs(members.len())];
        Distances::split_rows(&mut triangle, members.len()).into_par_iter().zip(members).try_for_each(
            |(row, &a)| {
                row.iter_mut().zip(members).for_each(|(cell, &b)| *cell = (self.distance)(a, b));
                self.progress.advance(progress_each)
            },
        )?;
        let distances = Distances::from_triangle(Taxa::numbered("", members.len()), triangle);
        let links = merge_order(&distances, Linkage::Weighted, &self.cx.quiet())?;
        Ok(links
            .into_iter()
            .map(|link| Link { first: members[link.first], second: members[link.second], ..link })
            .collect())
    }

    /// Groups around evenly spaced members. Each group starts with its seed, and the first seed is the first member.
    fn groups(&self, members: &[usize]) -> Result<Vec<Vec<usize>>> {
        let spacing = members.len().div_ceil(MOST_GROUPS.min(self.largest_matrix));
        let seeds: Vec<usize> = members.iter().copied().step_by(spacing).collect();
        let nearest = |(place, &member): (usize, &usize)| {
            // Ties go to the seed before the member, so that a crowd of copies is spread out.
            let from_own = (0..seeds.len()).map(|later| (place / spacing + later) % seeds.len());
            let distances = from_own.map(|seed| (seed, (self.distance)(member, seeds[seed])));
            self.cx.check().map(|()| distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default().0)
        };
        let labels: Vec<usize> = members.par_iter().enumerate().map(nearest).collect::<Result<_>>()?;
        let mut groups: Vec<Vec<usize>> = seeds.iter().map(|&seed| vec![seed]).collect();
        (0..members.len())
            .filter(|place| place % spacing != 0)
            .for_each(|place| groups[labels[place]].push(members[place]));
        Ok(groups)
    }
}
