//! The row and column of each node.

use std::sync::Arc;

use super::Outline;
use crate::data::{NodeId, Tree};

/// A short branch is drawn longer so that it can be seen, but no node strays further than this from its place.
const MOST_NUDGE: u32 = 4;
const MOST_REFITTED: usize = 10_000;
/// The columns from one level of a cladogram to the next, where there is room.
const LEVEL: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub(super) row: u32,
    /// The first and last rows of the clade.
    pub(super) first: u32,
    pub(super) last: u32,
    pub(super) column: u32,
    /// Where the node's text follows: further right for a folded clade, which reaches to its deepest leaf.
    pub(super) end: u32,
}

/// A tree fitted to a width, in time and memory linear in its nodes.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) tree: Arc<Tree>,
    pub(crate) outline: Outline,
    pub(super) places: Vec<Place>,
    /// The node whose text is on each row.
    pub(super) owners: Vec<u32>,
    /// Columns for each unit of length.
    pub(super) scale: f64,
    pub(super) width: usize,
    pub(super) negative_branches: usize,
}

impl Layout {
    pub(crate) fn new(tree: Arc<Tree>, outline: Outline, width: usize) -> Self {
        let drawn: Vec<NodeId> = outline.nodes(&tree).collect();
        let rows = || place_rows(&tree, &outline, &drawn);
        let columns = || place_columns(&tree, &outline, &drawn, width);
        // A thread of its own, since a running command may occupy the pool.
        let ((mut places, owners), Columns { spans, scale, negative_branches }) = std::thread::scope(|scope| {
            let apart =
                (drawn.len() > MOST_REFITTED).then(|| std::thread::Builder::new().spawn_scoped(scope, rows).ok());
            let columns = columns();
            (apart.flatten().and_then(|thread| thread.join().ok()).unwrap_or_else(rows), columns)
        });
        places.iter_mut().zip(spans).for_each(|(place, span)| [place.column, place.end] = span);
        Self { tree, outline, places, owners, scale, width, negative_branches }
    }

    pub(crate) fn rows(&self) -> usize {
        self.owners.len()
    }

    /// The row and column of a node that is drawn.
    pub(crate) fn position(&self, node: NodeId) -> (usize, usize) {
        (self.places[node].row as usize, self.places[node].column as usize)
    }

    pub(crate) fn owner(&self, row: usize) -> NodeId {
        self.owners[row] as NodeId
    }
}

/// A node with a row of its own gets it between its two middle children; any other is centred on its children.
fn place_rows(tree: &Tree, outline: &Outline, drawn: &[NodeId]) -> (Vec<Place>, Vec<u32>) {
    let mut places = vec![Place::default(); tree.nodes().len()];
    let mut owners = Vec::new();
    // For each open node with a row still to come, the node that it must come before.
    let mut waiting: Vec<(NodeId, NodeId)> = Vec::new();
    let mut has_row = vec![false; tree.nodes().len()];
    for &node in drawn.iter().chain([&NodeId::MAX]) {
        while let Some((owner, _)) = waiting.pop_if(|&mut (_, before)| before <= node) {
            owners.push(owner as u32);
        }
        if node == NodeId::MAX {
            break;
        } else if outline.is_tip(tree, node) {
            owners.push(node as u32);
        } else if outline.has_own_row(tree, node) {
            let later = tree.children(node).nth(tree.children(node).count().div_ceil(2));
            waiting.push((node, later.unwrap_or(tree.subtree(node).end)));
        }
    }
    for (row, &owner) in (0..).zip(&owners) {
        places[owner as usize] = Place { row, first: row, last: row, ..Place::default() };
        has_row[owner as usize] = true;
    }
    for &node in drawn.iter().rev().filter(|&&node| !outline.is_tip(tree, node)) {
        let first = places[node + 1];
        let last = places[tree.children(node).last().unwrap_or(node)];
        let row = if has_row[node] { places[node].row } else { first.row.midpoint(last.row) };
        places[node] = Place { row, first: first.first, last: last.last.max(row), ..Place::default() };
    }
    (places, owners)
}

struct Columns {
    /// For each node, its column and where its text follows.
    spans: Vec<[u32; 2]>,
    scale: f64,
    negative_branches: usize,
}

/// Takes the largest scale at which every row's text fits, but leaves the branches a third of the width.
fn place_columns(tree: &Tree, outline: &Outline, drawn: &[NodeId], width: usize) -> Columns {
    let mut spans = vec![[0; 2]; tree.nodes().len()];
    let depths = outline.depths(tree);
    let reach = |node: NodeId| match outline.is_to_scale && outline.folded.contains(node) {
        true => depths[tree.subtree(node)].iter().copied().fold(0.0, f64::max),
        false => depths[node],
    };
    let below = tree.subtree(outline.top).skip(1);
    let negative_branches = below.filter(|&node| tree.length(node).is_some_and(|length| length < 0.0)).count();
    let room = |&owner: &NodeId| {
        let text = outline.text_width(tree, owner);
        (owner, width.saturating_sub(text + 1).max(width / 3).min(u32::MAX as usize / 2) as u32)
    };
    let rooms: Vec<(NodeId, u32)> =
        drawn.iter().filter(|&&node| outline.is_tip(tree, node) || outline.has_own_row(tree, node)).map(room).collect();
    // A rooted tree has a stub to the left of its root.
    let start = u32::from(tree.is_rooted() || outline.top != Tree::ROOT);
    // The columns set aside for nudges. A large tree is not placed three times to save a few.
    let mut reserve = if drawn.len() > MOST_REFITTED { MOST_NUDGE + 2 } else { 0 };
    let scale = loop {
        let fits = |&(node, room): &(NodeId, u32)| f64::from(room.saturating_sub(start + reserve)) / reach(node);
        let scale = rooms.iter().map(fits).fold(if outline.is_to_scale { f64::INFINITY } else { LEVEL }, f64::min);
        let scale = if scale.is_finite() { scale } else { 0.0 };
        let exact = |depth: f64| start + (depth * scale + 0.5) as u32;
        for &node in drawn {
            let after_parent = tree.parent(node).filter(|_| node != outline.top).map_or(0, |up| spans[up][0] + 1);
            let furthest = exact(depths[node]) + MOST_NUDGE + u32::from(outline.is_tip(tree, node));
            let column = exact(depths[node]).max(after_parent.min(furthest));
            let end = if outline.folded.contains(node) { exact(reach(node)).max(column + 1) } else { column };
            spans[node] = [column, end];
        }
        if reserve > MOST_NUDGE + 1 {
            break scale;
        }
        let overrun = rooms.iter().map(|&(node, room)| spans[node][1].saturating_sub(room)).max();
        let Some(overrun @ 1..) = overrun else { break scale };
        reserve = if reserve == 0 { overrun } else { MOST_NUDGE + 2 };
    };
    Columns { spans, scale, negative_branches }
}
