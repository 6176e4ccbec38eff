//! A fully resolved tree that can be rearranged in place.

use rand::Rng as _;

use super::preorder::PreorderTree;
use super::reshape::{suppress_unary_nodes, unroot};
use crate::algo::tracing::subtree_name;
use crate::context::Random;
use crate::data::{Edge, Taxa, Tree, TreeBuilder};

const NONE: usize = usize::MAX;

/// Each node's neighbours, with the length of the branch to each.
pub(crate) type Links = Vec<[(usize, f64); 3]>;

/// An unrooted binary tree with at least two leaves. The taxa are the first nodes. A rooted tree has
/// one more leaf after them, which stands above its root.
#[derive(Clone, Debug)]
pub(crate) struct Binary {
    taxa: Taxa,
    rooted: bool,
    links: Links,
}

/// Cuts `joint` out of its branch, with all that hangs from it through `moved`, and puts it on another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Regraft {
    pub(crate) moved: usize,
    pub(crate) joint: usize,
    pub(crate) target: [usize; 2],
}

impl Regraft {
    /// Moves the clade below one node of a shape to the branch above another.
    pub(crate) fn of_clade(preorder: &PreorderTree, clade: usize, target: usize) -> Self {
        let [moved, joint, a, b] =
            [clade, preorder.parents[clade], target, preorder.parents[target]].map(|n| preorder.ids[n]);
        Self { moved, joint, target: [a.min(b), a.max(b)] }
    }
}

impl Binary {
    /// `numbers` has the position in `taxa` of each taxon of the tree. Branches of length zero resolve
    /// any polytomy.
    pub(crate) fn new(tree: &Tree, (taxa, numbers): (&Taxa, &[usize]), rooted: bool) -> Self {
        let plain = if rooted && tree.is_rooted() { suppress_unary_nodes(tree) } else { unroot(tree) };
        let mut binary = Self { taxa: taxa.clone(), rooted, links: Vec::with_capacity(2 * taxa.len()) };
        binary.links.resize(binary.leaves(), [(NONE, 0.0); 3]);
        let mut tops = vec![(NONE, 0.0); plain.nodes().len()];
        for node in plain.nodes().rev() {
            let mut parts: Vec<(usize, f64)> = plain.children(node).map(|child| tops[child]).collect();
            if let Some(taxon) = plain.taxon(node) {
                parts.extend(tree.taxa().position(plain.taxa().name(taxon)).map(|taxon| (numbers[taxon], 0.0)));
            }
            if node == Tree::ROOT && rooted {
                parts.push((taxa.len(), 0.0));
            }
            let last = if node == Tree::ROOT { parts.pop() } else { None };
            let Some((top, below)) = parts.into_iter().reduce(|a, b| (binary.add_fork(a, b), 0.0)) else { continue };
            tops[node] = (top, plain.length(node).unwrap_or(0.0));
            if let Some((other, length)) = last {
                binary.relink([(top, NONE), (other, NONE)], below + length);
            }
        }
        binary
    }

    /// An unrooted tree without lengths, from the two ends of each branch.
    pub(crate) fn from_branches(taxa: &Taxa, branches: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let mut binary = Self { taxa: taxa.clone(), rooted: false, links: vec![[(NONE, 0.0); 3]; 2 * taxa.len() - 2] };
        branches.into_iter().for_each(|[a, b]| binary.relink([(a, NONE), (b, NONE)], 0.0));
        binary
    }

    pub(crate) fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// All that differs between the trees of one search.
    pub(crate) fn links(&self) -> Links {
        self.links.clone()
    }

    pub(crate) fn with_links(&self, links: Links) -> Self {
        Self { taxa: self.taxa.clone(), rooted: self.rooted, links }
    }

    fn add_fork(&mut self, first: (usize, f64), second: (usize, f64)) -> usize {
        let fork = self.links.len();
        self.links.push([(NONE, 0.0); 3]);
        for (child, length) in [first, second] {
            self.relink([(fork, NONE), (child, NONE)], length);
        }
        fork
    }

    /// Joins two nodes, each in place of the neighbour given with it.
    fn relink(&mut self, [first, second]: [(usize, usize); 2], length: f64) {
        for ((node, old), (new, _)) in [(first, second), (second, first)] {
            if let Some(link) = self.links[node].iter_mut().find(|link| link.0 == old) {
                *link = (new, length);
            }
        }
    }

    /// With the one above a root.
    pub(crate) fn leaves(&self) -> usize {
        self.taxa.len() + usize::from(self.rooted)
    }

    fn beyond(&self, node: usize, from: usize) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        self.links[node].into_iter().filter(move |&(other, _)| other != from && other != NONE)
    }

    /// The tree hung from a leaf, whose one child is at place 1.
    pub(crate) fn hang(&self, leaf: usize) -> PreorderTree {
        let count = self.links.len();
        let (ids, parents) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut preorder =
            PreorderTree { ids, parents, ends: (1..=count).collect(), lengths: Vec::with_capacity(count) };
        let mut pending = vec![(leaf, 0.0, 0)];
        while let Some((node, length, parent)) = pending.pop() {
            let place = preorder.len();
            preorder.ids.push(node);
            preorder.parents.push(parent);
            preorder.lengths.push(length);
            pending.extend(self.beyond(node, preorder.ids[parent]).rev().map(|(child, length)| (child, length, place)));
        }
        for place in (1..count).rev() {
            preorder.ends[preorder.parents[place]] = preorder.ends[preorder.parents[place]].max(preorder.ends[place]);
        }
        preorder
    }

    /// Hung from above its root, or else from its first taxon.
    pub(crate) fn preorder(&self) -> PreorderTree {
        self.hang(if self.rooted { self.taxa.len() } else { 0 })
    }

    /// Takes the lengths of a shape of this very tree.
    pub(crate) fn set_lengths(&mut self, preorder: &PreorderTree) {
        for place in 1..preorder.len() {
            let node = preorder.ids[place];
            let parent = preorder.ids[preorder.parents[place]];
            self.relink([(node, parent), (parent, node)], preorder.lengths[place]);
        }
    }

    /// Whether a move that was found for an earlier state of the tree is still one.
    pub(crate) fn allows(&self, Regraft { moved, joint, target: [near, far] }: Regraft) -> bool {
        let are_linked = |a: usize, b: usize| self.links[a].iter().any(|link| link.0 == b);
        are_linked(joint, moved)
            && are_linked(near, far)
            && ![near, far].contains(&joint)
            && self.side(moved, joint).all(|node| node != near)
    }

    /// The nodes that are reached from `from` by way of `top`.
    fn side(&self, top: usize, from: usize) -> impl Iterator<Item = usize> {
        let mut pending = vec![(top, from)];
        std::iter::from_fn(move || {
            let (node, from) = pending.pop()?;
            pending.extend(self.beyond(node, from).map(|(next, _)| (next, node)));
            Some(node)
        })
    }

    /// The target must not touch the joint, nor lie in what is moved. It is cut in halves.
    pub(crate) fn regraft(&mut self, Regraft { moved, joint, target: [near, far] }: Regraft) {
        let mut left = self.beyond(joint, moved);
        let (Some((a, to_a)), Some((b, to_b))) = (left.next(), left.next()) else { return };
        drop(left);
        self.relink([(a, joint), (b, joint)], to_a + to_b);
        self.links[joint].iter_mut().filter(|link| link.0 != moved).for_each(|link| link.0 = NONE);
        let length = self.links[near].iter().find(|link| link.0 == far).map_or(0.0, |link| link.1);
        self.relink([(near, far), (joint, NONE)], length / 2.0);
        self.relink([(far, near), (joint, NONE)], length / 2.0);
    }

    /// Makes a few random interchanges along a random walk, in a tree of at least three leaves.
    pub(crate) fn shake(&mut self, most: usize, random: &mut Random) {
        let mut pick =
            |choices: std::ops::Range<usize>| random.random_range(choices.start as u32..choices.end as u32) as usize;
        let mut joint = pick(self.leaves()..self.links.len());
        for _ in 0..pick(2..most + 1) {
            let around = self.links[joint].map(|link| link.0);
            let Some(way) = (pick(0..3)..6).find(|&way| around[way % 3] >= self.leaves()) else { return };
            let next = around[way % 3];
            let moved = around[(way + pick(1..3)) % 3];
            let Some((far, _)) = self.beyond(next, joint).nth(pick(0..2)) else { return };
            self.regraft(Regraft { moved, joint, target: [next, far] });
            let inner = [next, far, moved].into_iter().filter(|&node| node >= self.leaves()).collect::<Vec<_>>();
            joint = inner[pick(0..inner.len())];
        }
    }

    /// A move that was just made, for a sentence: "{a, b} next to c".
    pub(crate) fn describe(&self, done: Regraft) -> String {
        let side = |top: usize| {
            let mut leaves: Vec<usize> = self.side(top, done.joint).filter(|&node| node < self.leaves()).collect();
            leaves.sort_unstable();
            leaves
        };
        let text = |leaves: Vec<usize>| match leaves[..] {
            [.., last] if last == self.taxa.len() => "the root".to_owned(),
            _ => subtree_name(leaves.iter().map(|&taxon| self.taxa.name(taxon))),
        };
        let [near, far] = done.target.map(side);
        let rank = |leaves: &[usize]| (leaves.last() == Some(&self.taxa.len()), leaves.len());
        format!("{} next to {}", text(side(done.moved)), text(if rank(&near) <= rank(&far) { near } else { far }))
    }

    /// Each node's children come in the order of their first taxa.
    pub(crate) fn to_tree(&self, with_lengths: bool) -> Tree {
        let preorder = self.preorder();
        let mut builder = TreeBuilder::with_leaves(&self.taxa);
        (self.taxa.len()..preorder.len()).for_each(|_| _ = builder.add_inner());
        let edge = |length: f64| Edge { length: with_lengths.then_some(length), supports: Vec::new() };
        if !self.rooted && preorder.len() == 2 {
            let top = builder.add_inner();
            (0..2).for_each(|leaf| builder.attach(top, leaf, edge(preorder.lengths[1] / 2.0)));
            return builder.finish(top, false);
        }
        if !self.rooted {
            builder.attach(preorder.ids[1], 0, edge(preorder.lengths[1]));
        }
        let mut leaves: Vec<usize> = (1..preorder.len()).filter(|&place| preorder.is_leaf(place)).collect();
        leaves.sort_unstable_by_key(|&place| preorder.ids[place]);
        let mut is_placed: Vec<bool> = (0..preorder.len()).map(|place| place <= 1).collect();
        for leaf in leaves {
            for place in preorder.way_up(leaf).take_while(|&place| !std::mem::replace(&mut is_placed[place], true)) {
                builder.attach(
                    preorder.ids[preorder.parents[place]],
                    preorder.ids[place],
                    edge(preorder.lengths[place]),
                );
            }
        }
        builder.finish(preorder.ids[1], self.rooted)
    }
}
