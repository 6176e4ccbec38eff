//! Unrooted binary trees as lists of neighbors.

use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::algo::split_key::SplitKey;
use crate::context::Random;
use crate::data::{Edge, Taxa, Tree, TreeBuilder};

pub(super) type Node = usize;
/// The nodes at the ends of a branch.
pub(super) type Branch = [Node; 2];

const NONE: u32 = u32::MAX;

/// A tree on some or all of the leaves `0..leaves`. The inner nodes follow them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Topology {
    /// A leaf uses only the first.
    links: Vec<[u32; 3]>,
    leaves: usize,
}

impl Topology {
    /// The only tree on three of the leaves.
    pub(super) fn star(leaves: usize, first: [Node; 3]) -> Self {
        let mut links = vec![[NONE; 3]; leaves];
        first.iter().for_each(|&leaf| links[leaf][0] = leaves as u32);
        links.push(first.map(|leaf| leaf as u32));
        Self { links, leaves }
    }

    /// Resolves a tree's polytomies at random. `leaf_of` gives the leaf for each of its taxa, and
    /// `root` one more to hang above it. There must be three leaves or more in all.
    pub(super) fn from_tree(
        tree: &Tree,
        leaves: usize,
        leaf_of: &[Node],
        root: Option<Node>,
        random: &mut Random,
    ) -> Self {
        let mut topology = Self { links: vec![[NONE; 3]; leaves], leaves };
        let mut tops = vec![0; tree.nodes().len()];
        for node in tree.nodes().rev() {
            let mut below: Vec<Node> = tree.children(node).map(|child| tops[child]).collect();
            below.extend(tree.taxon(node).map(|taxon| leaf_of[taxon]));
            while below.len() > 1 {
                let pair = [(); 2].map(|()| below.swap_remove(random.random_range(0..below.len())));
                below.push(topology.add_parent(pair));
            }
            tops[node] = below[0];
        }
        let ends = root.map(|root| [root as u32, tops[Tree::ROOT] as u32]);
        let [a, b] = ends.or_else(|| topology.links.pop().map(|[_, a, b]| [a, b])).unwrap_or_default();
        (topology.links[a as usize][0], topology.links[b as usize][0]) = (b, a);
        topology
    }

    fn add_parent(&mut self, children: [Node; 2]) -> Node {
        let parent = self.links.len();
        children.iter().for_each(|&child| self.links[child][0] = parent as u32);
        self.links.push([NONE, children[0] as u32, children[1] as u32]);
        parent
    }

    #[inline]
    pub(super) fn leaves(&self) -> usize {
        self.leaves
    }

    #[inline]
    pub(super) fn nodes(&self) -> usize {
        self.links.len()
    }

    #[inline]
    pub(super) fn is_leaf(&self, node: Node) -> bool {
        node < self.leaves
    }

    /// The neighbors of an inner node.
    #[inline]
    pub(super) fn around(&self, node: Node) -> [Node; 3] {
        let [a, b, c] = self.links[node];
        [a as Node, b as Node, c as Node]
    }

    /// A node's first neighbor, which is a leaf's only one.
    #[inline]
    pub(super) fn first(&self, node: Node) -> Node {
        self.links[node][0] as Node
    }

    /// The two neighbors of an inner node besides one.
    #[inline]
    pub(super) fn beyond(&self, node: Node, from: Node) -> [Node; 2] {
        let [a, b, c] = self.around(node);
        [if a == from { b } else { a }, if c == from { b } else { c }]
    }

    /// Makes a neighbor of an inner node its first.
    #[inline]
    pub(super) fn turn(&mut self, node: Node, toward: Node) {
        let [a, b] = self.beyond(node, toward);
        self.set_around(node, [toward, a, b]);
    }

    #[inline]
    pub(super) fn set_around(&mut self, node: Node, [a, b, c]: [Node; 3]) {
        self.links[node] = [a as u32, b as u32, c as u32];
    }

    #[inline]
    pub(super) fn set_first(&mut self, node: Node, first: Node) {
        self.links[node][0] = first as u32;
    }

    #[inline]
    fn relink(&mut self, node: Node, old: Node, new: Node) {
        for link in &mut self.links[node] {
            *link = if *link == old as u32 { new as u32 } else { *link };
        }
    }

    /// Puts an inner node on a branch, with a third neighbor.
    fn subdivide(&mut self, [a, b]: Branch, node: Node, third: Node) {
        self.relink(a, b, node);
        self.relink(b, a, node);
        self.set_around(node, [third, a, b]);
    }

    /// Closes the branch that an inner node sits on, as seen from its third neighbor.
    fn bypass(&mut self, node: Node, third: Node) -> Branch {
        let [a, b] = self.beyond(node, third);
        self.relink(a, node, b);
        self.relink(b, node, a);
        [a, b]
    }

    /// Hangs a leaf on a branch, and gives the new inner node.
    pub(super) fn insert(&mut self, leaf: Node, branch: Branch) -> Node {
        let node = self.links.len();
        self.links.push([NONE; 3]);
        self.subdivide(branch, node, leaf);
        self.set_first(leaf, node);
        node
    }

    /// Undoes the last [`Self::insert`], and gives its branch.
    pub(super) fn remove(&mut self, leaf: Node) -> Branch {
        let branch = self.bypass(self.links.len() - 1, leaf);
        self.links.pop();
        self.links[leaf][0] = NONE;
        branch
    }

    /// Moves an inner node to another branch, with all that hangs on its neighbor `clipped`.
    pub(super) fn regraft(&mut self, node: Node, clipped: Node, branch: Branch) {
        self.bypass(node, clipped);
        self.subdivide(branch, node, clipped);
    }

    /// Each node on the side of `top` away from its neighbor `from`, with its parent, in preorder.
    pub(super) fn preorder(&self, top: Node, from: Node) -> impl Iterator<Item = (Node, Node)> {
        let mut pending = vec![(top, from)];
        std::iter::from_fn(move || {
            let (node, parent) = pending.pop()?;
            if !self.is_leaf(node) {
                pending.extend(self.beyond(node, parent).map(|child| (child, node)));
            }
            Some((node, parent))
        })
    }

    /// For each node but leaf 0, the key of the leaves that it cuts off from that one; and the nodes'
    /// preorder from there, with their parents.
    pub(super) fn clades(&self) -> (Vec<SplitKey>, Vec<(Node, Node)>) {
        let order: Vec<(Node, Node)> = self.preorder(self.first(0), 0).collect();
        let mut keys = vec![SplitKey::default(); self.nodes()];
        for &(node, parent) in order.iter().rev() {
            if self.is_leaf(node) {
                keys[node] = SplitKey::of_taxon(node);
            }
            let own = keys[node];
            keys[parent] += own;
        }
        (keys, order)
    }

    /// A hash that depends on the splits alone.
    pub(super) fn fingerprint(&self) -> u128 {
        SplitKey::fingerprint(&self.clades().0[self.leaves..])
    }

    /// The tree without lengths, and the node here behind each of its nodes. A leaf past the taxa is the
    /// root's. The children of a node are in the order of their first taxa.
    pub(super) fn to_tree(&self, taxa: &Taxa) -> (Tree, Vec<Node>) {
        let is_rooted = self.leaves > taxa.len();
        let first_placed = || (0..self.leaves).find(|&leaf| self.links[leaf][0] != NONE).unwrap_or(0);
        let anchor = if is_rooted { taxa.len() } else { first_placed() };
        let top = self.first(anchor);
        let mut branches: Vec<(Node, Node)> = self.preorder(top, anchor).skip(1).collect();
        branches.extend((!is_rooted).then_some((anchor, top)));
        let mut least: Vec<Node> = (0..self.nodes()).collect();
        branches.iter().rev().for_each(|&(node, parent)| least[parent] = least[parent].min(least[node]));
        branches.sort_by_key(|&(node, _)| least[node]);
        let mut builder = TreeBuilder::with_leaves(taxa);
        (taxa.len()..self.nodes()).for_each(|_| _ = builder.add_inner());
        branches.iter().for_each(|&(node, parent)| builder.attach(parent, node, Edge::default()));
        builder.finish_with_origins(top, is_rooted)
    }
}
