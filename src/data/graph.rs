use fixedbitset::FixedBitSet;

use super::Taxa;
use crate::error::{Result, bail};

/// An undirected graph on named vertices, without loops.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    taxa: Taxa,
    neighbors: Vec<FixedBitSet>,
}

impl Graph {
    /// Takes edges as pairs of positions counted from 0. A repeated edge counts once.
    pub fn new(taxa: Taxa, edges: impl IntoIterator<Item = (usize, usize)>) -> Result<Self> {
        let mut neighbors = vec![FixedBitSet::with_capacity(taxa.len()); taxa.len()];
        for (a, b) in edges {
            if a.max(b) >= taxa.len() {
                bail!("an edge ends at position {}, but there are {} vertices", a.max(b), taxa.len());
            }
            if a == b {
                bail!("an edge joins `{}` to itself", taxa.name(a));
            }
            neighbors[a].insert(b);
            neighbors[b].insert(a);
        }
        Ok(Self { taxa, neighbors })
    }

    /// For symmetric rows with an empty diagonal.
    pub(crate) fn from_neighbors(taxa: Taxa, neighbors: Vec<FixedBitSet>) -> Self {
        debug_assert_eq!(taxa.len(), neighbors.len());
        Self { taxa, neighbors }
    }

    /// The names of the vertices.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// Each edge once, the lower position first.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = self.neighbors.iter().enumerate();
        rows.flat_map(|(a, row)| row.ones().filter(move |&b| b > a).map(move |b| (a, b)))
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.neighbors.iter().map(|row| row.count_ones(..)).sum::<usize>() / 2
    }

    pub(crate) fn neighbors(&self, vertex: usize) -> &FixedBitSet {
        &self.neighbors[vertex]
    }

    pub(crate) fn has_edge(&self, a: usize, b: usize) -> bool {
        self.neighbors[a].contains(b)
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let row = |&a: &usize| {
            let mut row = FixedBitSet::with_capacity(positions.len());
            row.extend((0..positions.len()).filter(|&b| self.has_edge(a, positions[b])));
            row
        };
        Self::from_neighbors(self.taxa.select(positions), positions.iter().map(row).collect())
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        Self::from_neighbors(taxa, self.neighbors.clone())
    }
}
