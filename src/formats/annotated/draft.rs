//! Nodes in any order, on their way to a tree.

use crate::data::{Edge, Notes, Tree, TreeBuilder};
use crate::error::Result;
use crate::formats::newick::{InnerLabels, Remarks};
use crate::formats::number;
use crate::formats::text::{at_line, excerpt, first_repeat, line_at};

#[derive(Debug, Default)]
pub(super) struct DraftNode {
    pub(super) parent: Option<usize>,
    /// Where its record starts in the text.
    pub(super) offset: usize,
    pub(super) name: String,
    pub(super) edge: Edge,
    pub(super) annotations: Vec<(String, String)>,
}

impl DraftNode {
    pub(super) fn annotation(&self, key: &str) -> Option<&str> {
        self.annotations.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }
}

pub(super) fn error_at(text: &str, offset: usize, cause: impl Into<String>) -> crate::error::Error {
    at_line(line_at(text.as_bytes(), offset), cause)
}

/// `what` reads like "branch length".
pub(super) fn number_at(text: &str, offset: usize, word: &str, what: &str) -> Result<f64> {
    number::parse(word.trim()).ok_or_else(|| error_at(text, offset, format!("`{}` is no {what}", excerpt(word))))
}

/// Whether each node has children.
pub(super) fn are_inner(nodes: &[DraftNode]) -> Vec<bool> {
    let mut are_inner = vec![false; nodes.len()];
    nodes.iter().filter_map(|node| node.parent).for_each(|parent| are_inner[parent] = true);
    are_inner
}

/// For at least one node. Children come in the order of the list. Unless it is said, a tree is rooted as in Newick.
pub(super) fn build(text: &str, nodes: Vec<DraftNode>, rooted: Option<bool>, remarks: &mut Remarks) -> Result<Tree> {
    let are_inner = are_inner(&nodes);
    let offsets: Vec<usize> = nodes.iter().map(|node| node.offset).collect();
    let root = nodes.iter().position(|node| node.parent.is_none());
    let root =
        root.ok_or_else(|| error_at(text, offsets[0], "every node has a parent, so the branches form a circle"))?;
    let root_degree = nodes.iter().filter(|node| node.parent == Some(root)).count();
    let mut builder = TreeBuilder::new();
    for (node, &is_inner) in nodes.iter().zip(&are_inner) {
        match is_inner {
            true => builder.add_inner(),
            false if node.name.is_empty() => return Err(error_at(text, node.offset, "a leaf has no name")),
            false => builder.add_leaf(node.name.as_str()),
        };
    }
    let mut labels = InnerLabels::default();
    for (position, DraftNode { parent, name, mut edge, annotations, .. }) in nodes.into_iter().enumerate() {
        let mut notes = Notes { label: None, annotations };
        if are_inner[position] && edge.supports.is_empty() {
            edge.supports = labels.read(position, &name, None, parent.is_none(), &mut notes);
        } else if are_inner[position] {
            notes.label = (!name.is_empty()).then(|| name.into());
        } else {
            edge.supports.clear();
        }
        *builder.notes_mut(position) = notes;
        match parent {
            Some(parent) => builder.attach(parent, position, edge),
            None => *builder.edge_mut(position) = edge,
        }
    }
    labels.settle(&mut builder, remarks);
    let (tree, mut origins) = builder.finish_with_origins(root, rooted.unwrap_or(root_degree <= 2));
    if let Some((again, _)) = first_repeat(tree.taxa().iter()) {
        let cause = format!("two leaves are named `{}`", tree.taxa().name(again));
        return Err(error_at(text, offsets[origins[tree.leaf(again)]], cause)
            .with_hint("taxa are matched by name, so give each its own"));
    }
    origins.sort_unstable();
    match (0..offsets.len()).find(|&node| origins.get(node) != Some(&node)) {
        Some(stray) => Err(error_at(text, offsets[stray], "no branches join this node to the root")),
        None => Ok(tree),
    }
}
