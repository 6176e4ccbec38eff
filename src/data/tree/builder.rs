use super::{Edge, Node, NodeId, Notes, Tree};
use crate::data::{Name, Taxa};
use crate::error::Result;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
struct Draft {
    first_child: u32,
    last_child: u32,
    next_sibling: u32,
    name: Option<Name>,
    edge: Edge,
    notes: Option<Box<Notes>>,
}

/// Assembles a [`Tree`] in any order. Nodes are numbered from 0 as they are added.
#[derive(Clone, Debug, Default)]
pub(crate) struct TreeBuilder {
    drafts: Vec<Draft>,
}

impl TreeBuilder {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// Starts with one leaf for each taxon, numbered as the taxa are.
    pub(crate) fn with_leaves(taxa: &Taxa) -> Self {
        let mut builder = Self { drafts: Vec::with_capacity(2 * taxa.len()) };
        for taxon in 0..taxa.len() {
            builder.add_leaf(taxa.shared_name(taxon));
        }
        builder
    }

    /// Hangs a tree given as undirected edges from `root`. Nodes below `taxa.len()` are the leaves.
    pub(crate) fn from_edges(taxa: &Taxa, edges: &[(usize, usize, Option<f64>)], root: usize) -> Self {
        let mut builder = Self::with_leaves(taxa);
        let count = edges.iter().map(|&(a, b, _)| a.max(b) + 1).fold(taxa.len(), usize::max);
        (taxa.len()..count).for_each(|_| _ = builder.add_inner());
        let mut adjacent = vec![Vec::new(); count];
        for &(a, b, length) in edges {
            adjacent[a].push((b, length));
            adjacent[b].push((a, length));
        }
        let mut pending = vec![(root, root)];
        while let Some((node, parent)) = pending.pop() {
            for &(child, length) in adjacent[node].iter().filter(|&&(other, _)| other != parent) {
                builder.attach(node, child, Edge { length, supports: Vec::new() });
                pending.push((child, node));
            }
        }
        builder
    }

    pub(crate) fn add_leaf(&mut self, name: impl Into<Name>) -> usize {
        let leaf = self.add_inner();
        self.drafts[leaf].name = Some(name.into());
        leaf
    }

    pub(crate) fn add_inner(&mut self) -> usize {
        let first_child = NONE;
        let last_child = NONE;
        let next_sibling = NONE;
        self.drafts.push(Draft {
            first_child,
            last_child,
            next_sibling,
            name: None,
            edge: Edge::default(),
            notes: None,
        });
        self.drafts.len() - 1
    }

    /// Adds a node with the name and notes of one in another tree, but not its edge.
    pub(crate) fn add_copy(&mut self, tree: &Tree, node: NodeId) -> usize {
        let copy = self.add_inner();
        self.drafts[copy].name = tree.taxon(node).map(|taxon| tree.taxa.shared_name(taxon));
        self.drafts[copy].notes.clone_from(&tree.nodes[node].notes);
        copy
    }

    /// Makes `child`, which has no parent yet, the last child of `parent`.
    pub(crate) fn attach(&mut self, parent: usize, child: usize, edge: Edge) {
        self.drafts[child].edge = edge;
        match std::mem::replace(&mut self.drafts[parent].last_child, child as u32) {
            NONE => self.drafts[parent].first_child = child as u32,
            last => self.drafts[last as usize].next_sibling = child as u32,
        }
    }

    /// Adds the parent of nodes given with their branch lengths.
    pub(crate) fn join(&mut self, children: &[(usize, f64)]) -> usize {
        let parent = self.add_inner();
        for &(child, length) in children {
            self.attach(parent, child, Edge::of_length(length));
        }
        parent
    }

    pub(crate) fn edge_mut(&mut self, node: usize) -> &mut Edge {
        &mut self.drafts[node].edge
    }

    pub(crate) fn notes_mut(&mut self, node: usize) -> &mut Notes {
        self.drafts[node].notes.get_or_insert_default()
    }

    /// The tree below `root`, for leaves that are known to have distinct names.
    pub(crate) fn finish(&self, root: usize, rooted: bool) -> Tree {
        self.finish_with_origins(root, rooted).0
    }

    /// The tree below `root`; fails on a leaf whose name is empty or repeated.
    pub(crate) fn finish_checked(&self, root: usize, rooted: bool) -> Result<Tree> {
        let tree = self.finish(root, rooted);
        Taxa::new((0..tree.taxa.len()).map(|taxon| tree.taxa.shared_name(taxon)))?;
        Ok(tree)
    }

    /// As [`Self::finish`], with the builder's number of each node of the tree.
    pub(crate) fn finish_with_origins(&self, root: usize, rooted: bool) -> (Tree, Vec<usize>) {
        let mut nodes = Vec::new();
        let mut leaves = Vec::new();
        let mut names = Vec::new();
        let mut origins = Vec::new();
        let mut pending = vec![(root as u32, 0)];
        while let Some((origin, parent)) = pending.pop() {
            let draft = &self.drafts[origin as usize];
            let id = nodes.len() as u32;
            nodes.push(Node {
                parent,
                size: 1,
                first_leaf: leaves.len() as u32,
                length: draft.edge.length,
                supports: draft.edge.supports.as_slice().into(),
                notes: draft.notes.clone().filter(|notes| **notes != Notes::default()),
            });
            origins.push(origin as usize);
            if id != 0 && draft.next_sibling != NONE {
                pending.push((draft.next_sibling, parent));
            }
            if draft.first_child == NONE {
                leaves.push(id);
                names.push(draft.name.clone().unwrap_or_default());
            } else {
                pending.push((draft.first_child, id));
            }
        }
        for id in (1..nodes.len()).rev() {
            let parent = nodes[id].parent as usize;
            let size = nodes[id].size;
            nodes[parent].size += size;
        }
        nodes.shrink_to_fit();
        (Tree { nodes, leaves, taxa: Taxa::from_distinct(names), rooted }, origins)
    }
}
