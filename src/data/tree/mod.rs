//! Trees as arenas in preorder.

mod builder;
mod prune;

use std::collections::HashSet;
use std::ops::Range;

pub(crate) use builder::TreeBuilder;

use super::{Name, Taxa};

/// A node's position in preorder: the root is 0, and a parent comes before its children.
pub type NodeId = usize;

/// `key=value` remarks from a file, such as NHX and BEAST annotations.
pub(crate) type Annotations = Vec<(String, String)>;

/// What belongs to the branch above a node, and so follows its split when a tree is rerooted.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Edge {
    pub(crate) length: Option<f64>,
    /// Several for a label such as `95/100`.
    pub(crate) supports: Vec<f64>,
}

impl Edge {
    pub(crate) fn of_length(length: f64) -> Self {
        Self { length: Some(length), supports: Vec::new() }
    }

    /// The one edge left when the node between two is removed.
    pub(crate) fn merged(self, other: Self) -> Self {
        let length = self.length.zip(other.length).map(|(a, b)| a + b).or(self.length).or(other.length);
        Self { length, supports: if self.supports.is_empty() { other.supports } else { self.supports } }
    }
}

/// What belongs to a node itself, besides a leaf's name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Notes {
    /// The name of an inner node.
    pub(crate) label: Option<Name>,
    pub(crate) annotations: Annotations,
}

impl Notes {
    /// The annotations of a time tree: a node's date as a number and as a day, and the ends of its interval.
    pub(crate) const DATE: &'static str = "date";
    pub(crate) const CALENDAR_DATE: &'static str = "calendar_date";
    pub(crate) const EARLIEST: &'static str = "earliest";
    pub(crate) const LATEST: &'static str = "latest";
    /// The interval as FigTree draws it, in time before the last leaf.
    pub(crate) const HEIGHT_INTERVAL: &'static str = "height_interval";
    /// The changes on the branch above a node, such as `C241T A23403G`.
    pub(crate) const MUTATIONS: &'static str = "mutations";
    /// The distance from the root before the lengths became times.
    pub(crate) const DIVERGENCE: &'static str = "divergence";
    pub(crate) const OF_TIME_TREES: [&'static str; 6] =
        [Self::DATE, Self::CALENDAR_DATE, Self::EARLIEST, Self::LATEST, Self::HEIGHT_INTERVAL, Self::DIVERGENCE];

    /// Whether an annotation, by the customs of the programs that write it, describes the branch above its node.
    pub(crate) fn is_about_branch(key: &str) -> bool {
        const KEYS: [&str; 11] =
            ["b", "gn", "bootstrap", "confidence", "support", "pp", "localpp", "qc", "en", "culength", "sulength"];
        const STARTS: [&str; 10] =
            ["posterior", "prob", "length", "rate", "gcf", "gdf", "scf", "sdf", Notes::MUTATIONS, "changes"];
        let key = key.to_ascii_lowercase();
        let is_of_quartets =
            key.strip_suffix(['1', '2', '3']).is_some_and(|stem| ["q", "f", "pp", "support"].contains(&stem));
        is_of_quartets || KEYS.contains(&key.as_str()) || STARTS.iter().any(|start| key.starts_with(start))
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Node {
    parent: u32,
    /// The nodes in its subtree, itself included.
    size: u32,
    first_leaf: u32,
    length: Option<f64>,
    supports: Box<[f64]>,
    notes: Option<Box<Notes>>,
}

/// A tree with named leaves, any number of children a node, and optional lengths and supports.
///
/// Nodes are numbered in preorder, so `nodes().rev()` meets children before their parent, and no
/// walk needs recursion. The taxa are the leaves from first to last.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    nodes: Vec<Node>,
    leaves: Vec<u32>,
    taxa: Taxa,
    rooted: bool,
}

impl Tree {
    /// The root, or for an unrooted tree the node that it is drawn from.
    pub const ROOT: NodeId = 0;

    /// The names of the leaves.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// Whether the root stands for an ancestor.
    pub fn is_rooted(&self) -> bool {
        self.rooted
    }

    /// All nodes in preorder. The methods that take a node panic on any other number.
    pub fn nodes(&self) -> Range<NodeId> {
        0..self.nodes.len()
    }

    /// The node above, except for the root.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        (node != Self::ROOT).then(|| self.nodes[node].parent as NodeId)
    }

    /// The nodes directly below, in order.
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        let end = self.subtree(node).end;
        let inside = move |child: NodeId| (child < end).then_some(child);
        std::iter::successors(inside(node + 1), move |&child| inside(self.subtree(child).end))
    }

    /// The node and all below it.
    #[inline]
    pub(crate) fn subtree(&self, node: NodeId) -> Range<NodeId> {
        node..node + self.nodes[node].size as usize
    }

    /// Whether the node has no children.
    #[inline]
    pub fn is_leaf(&self, node: NodeId) -> bool {
        self.nodes[node].size == 1
    }

    /// A leaf's position among the taxa.
    #[inline]
    pub(crate) fn taxon(&self, node: NodeId) -> Option<usize> {
        self.is_leaf(node).then(|| self.nodes[node].first_leaf as usize)
    }

    /// The leaf of a taxon.
    #[inline]
    pub(crate) fn leaf(&self, taxon: usize) -> NodeId {
        self.leaves[taxon] as NodeId
    }

    /// The positions of the taxa at or below a node.
    #[inline]
    pub(crate) fn taxa_below(&self, node: NodeId) -> Range<usize> {
        let last = &self.nodes[self.subtree(node).end - 1];
        self.nodes[node].first_leaf as usize..last.first_leaf as usize + 1
    }

    /// A leaf's name, or an inner node's label.
    pub fn name(&self, node: NodeId) -> Option<&str> {
        match self.taxon(node) {
            Some(taxon) => Some(self.taxa.name(taxon)),
            None => self.notes(node)?.label.as_deref(),
        }
    }

    /// The length of the branch above a node.
    #[inline]
    pub fn length(&self, node: NodeId) -> Option<f64> {
        self.nodes[node].length
    }

    /// The supports of the branch above a node.
    pub fn supports(&self, node: NodeId) -> &[f64] {
        &self.nodes[node].supports
    }

    pub(crate) fn edge(&self, node: NodeId) -> Edge {
        Edge { length: self.length(node), supports: self.supports(node).to_vec() }
    }

    pub(crate) fn notes(&self, node: NodeId) -> Option<&Notes> {
        self.nodes[node].notes.as_deref()
    }

    pub(crate) fn annotation(&self, node: NodeId, key: &str) -> Option<&str> {
        self.notes(node)?.annotations.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    /// Sets an annotation, or with no value removes it.
    pub(crate) fn annotate(&mut self, node: NodeId, key: &str, value: Option<String>) {
        if value.is_some() || self.annotation(node, key).is_some() {
            let annotations = &mut self.nodes[node].notes.get_or_insert_default().annotations;
            annotations.retain(|(own, _)| own != key);
            annotations.extend(value.map(|value| (key.to_owned(), value)));
        }
    }

    /// Whether any branch has a length.
    pub(crate) fn has_lengths(&self) -> bool {
        self.nodes.iter().skip(1).any(|node| node.length.is_some())
    }

    /// The sum of the branch lengths, without one above the root.
    pub fn total_length(&self) -> f64 {
        self.nodes.iter().skip(1).filter_map(|node| node.length).fold(0.0, |sum, length| sum + length)
    }

    /// Each node's distance from the root; an absent length counts as 0.
    pub(crate) fn depths(&self) -> Vec<f64> {
        let mut depths = vec![0.0; self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate().skip(1) {
            depths[id] = depths[node.parent as usize] + node.length.unwrap_or(0.0);
        }
        depths
    }

    /// The distance from the root to the deepest leaf.
    pub fn height(&self) -> f64 {
        let depths = self.depths();
        self.leaves.iter().map(|&leaf| depths[leaf as usize]).fold(f64::NEG_INFINITY, f64::max)
    }

    pub(crate) fn set_length(&mut self, node: NodeId, length: Option<f64>) {
        self.nodes[node].length = length;
    }

    pub(crate) fn set_supports(&mut self, node: NodeId, supports: &[f64]) {
        self.nodes[node].supports = supports.into();
    }

    /// Calls the inner nodes node1, node2 and so on, but for those with a label of their own, and lists
    /// the names in preorder.
    pub(crate) fn name_inner_nodes(&mut self) -> Taxa {
        let inner: Vec<NodeId> = self.nodes().filter(|&node| !self.is_leaf(node)).collect();
        let mut taken: HashSet<Name> = self.taxa.iter().chain([""]).map(Name::from).collect();
        let kept: Vec<Option<Name>> = inner
            .iter()
            .map(|&node| self.name(node).map(Name::from).filter(|label| taken.insert(label.clone())))
            .collect();
        let mut fresh = (1..).map(|number| Name::from(format!("node{number}"))).filter(|name| !taken.contains(name));
        let names: Vec<Name> = kept.into_iter().filter_map(|label| label.or_else(|| fresh.next())).collect();
        for (&node, name) in inner.iter().zip(&names) {
            self.nodes[node].notes.get_or_insert_default().label = Some(name.clone());
        }
        Taxa::from_distinct(names)
    }

    /// The same tree with other names on its leaves, in order.
    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        debug_assert_eq!(taxa.len(), self.taxa.len());
        Self { taxa, ..self.clone() }
    }
}
