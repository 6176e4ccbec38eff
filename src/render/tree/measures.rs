//! What is measured of a tree once, so that no later layout has to visit all its nodes.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::order::Order;
use crate::data::{NodeId, Notes, Tree};
use crate::render::text::columns;

#[derive(Debug)]
pub(crate) struct Measures {
    /// From the root, with a negative length as 0.
    depths: Vec<f64>,
    /// The greatest depth at or below each node.
    deepest: Vec<f64>,
    /// The most branches from each node down to a leaf.
    levels: Vec<u32>,
    pub(super) negative_branches: Vec<NodeId>,
    pub(super) order: Arc<Order>,
    /// These four hold positions in the order.
    pub(super) leaves: FixedBitSet,
    pub(super) with_length: FixedBitSet,
    pub(super) with_inner_name: FixedBitSet,
    pub(super) with_even_children: FixedBitSet,
    pub(super) widest_name: usize,
    pub(super) most_supports: usize,
    /// In a time tree.
    pub(super) root_date: Option<f64>,
}

/// The date of the root, if the nodes have dates and the lengths are the times between them.
fn root_date(tree: &Tree, depths: &[f64], height: f64) -> Option<f64> {
    let date = |node| tree.annotation(node, Notes::DATE)?.parse::<f64>().ok();
    let root = date(Tree::ROOT)?;
    let fits = |node: NodeId| date(node).is_none_or(|date| (date - root - depths[node]).abs() <= 1e-3 * height);
    (root.is_finite() && tree.nodes().skip(1).any(|node| date(node).is_some()) && tree.nodes().all(fits))
        .then_some(root)
}

impl Measures {
    pub(super) fn of(tree: &Tree) -> Self {
        let parent = |node| tree.parent(node).unwrap_or(Tree::ROOT);
        let mut depths = vec![0.0; tree.nodes().len()];
        for node in tree.nodes().skip(1) {
            depths[node] = depths[parent(node)] + tree.length(node).unwrap_or(0.0).max(0.0);
        }
        let mut deepest = depths.clone();
        let mut levels = vec![0; tree.nodes().len()];
        for node in tree.nodes().skip(1).rev() {
            deepest[parent(node)] = f64::max(deepest[parent(node)], deepest[node]);
            levels[parent(node)] = levels[parent(node)].max(levels[node] + 1);
        }
        let is_negative = |&node: &NodeId| tree.length(node).is_some_and(|length| length < 0.0);
        let order = Arc::new(Order::of(tree));
        Self {
            negative_branches: tree.nodes().filter(is_negative).collect(),
            leaves: order.positions_where(|node| tree.is_leaf(node)),
            with_length: order.positions_where(|node| node != Tree::ROOT && tree.length(node).is_some()),
            with_inner_name: order.positions_where(|node| !tree.is_leaf(node) && tree.name(node).is_some()),
            with_even_children: order.positions_where(|node| tree.children(node).count().is_multiple_of(2)),
            widest_name: tree.nodes().filter_map(|node| tree.name(node)).map(columns).max().unwrap_or(0),
            most_supports: tree.nodes().map(|node| tree.supports(node).len()).max().unwrap_or(0),
            root_date: root_date(tree, &depths, deepest[Tree::ROOT]),
            depths,
            deepest,
            levels,
            order,
        }
    }

    /// Whether any branch has a length above 0.
    pub(crate) fn can_be_to_scale(&self) -> bool {
        self.deepest[Tree::ROOT] > 0.0
    }

    /// The sum of the lengths from the root down to a node, negative ones included, if the tree has lengths.
    pub(crate) fn depth(&self, tree: &Tree, node: NodeId) -> Option<f64> {
        let is_on_way = |&&branch: &&NodeId| branch != Tree::ROOT && tree.subtree(branch).contains(&node);
        let negative = self.negative_branches.iter().filter(is_on_way).filter_map(|&branch| tree.length(branch));
        (node != Tree::ROOT && !self.with_length.is_clear()).then(|| self.depths[node] + negative.sum::<f64>())
    }
}

/// How far each node is from the top of a drawing: by length, or in a cladogram by level.
#[derive(Debug)]
pub(crate) struct Depths {
    pub(super) measures: Arc<Measures>,
    pub(super) top: NodeId,
    pub(super) is_to_scale: bool,
    /// Where folds have brought nodes closer to the leaves.
    pub(super) folded_levels: FxHashMap<NodeId, u32>,
}

impl Depths {
    fn level(&self, node: NodeId) -> f64 {
        self.folded_levels.get(&node).copied().unwrap_or(self.measures.levels[node]).into()
    }

    pub(crate) fn at(&self, node: NodeId) -> f64 {
        if self.is_to_scale {
            self.measures.depths[node] - self.measures.depths[self.top]
        } else {
            self.level(self.top) - self.level(node)
        }
    }

    /// The depth of the deepest leaf at or below a node.
    pub(crate) fn reach(&self, node: NodeId) -> f64 {
        if self.is_to_scale {
            self.measures.deepest[node] - self.measures.depths[self.top]
        } else {
            self.level(self.top)
        }
    }

    /// The date of the top, in a time tree that is drawn to scale.
    pub(crate) fn top_date(&self) -> Option<f64> {
        self.measures.root_date.filter(|_| self.is_to_scale).map(|date| date + self.measures.depths[self.top])
    }

    /// How many branches below the top are drawn as 0 since they are negative.
    pub(crate) fn negative_branches(&self, tree: &Tree) -> usize {
        let before = |end: NodeId| self.measures.negative_branches.partition_point(|&node| node < end);
        if self.is_to_scale { before(tree.subtree(self.top).end) - before(self.top + 1) } else { 0 }
    }
}
