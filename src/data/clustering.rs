use std::collections::HashMap;

use super::Taxa;

/// A partition of named items. Clusters are ordered by their first member.
#[derive(Clone, Debug, PartialEq)]
pub struct Clustering {
    taxa: Taxa,
    clusters: Vec<Vec<usize>>,
    cluster_of: Vec<usize>,
}

impl Clustering {
    /// Groups the items that share a label; there is one label for each item.
    pub(crate) fn from_labels(taxa: Taxa, labels: &[usize]) -> Self {
        debug_assert_eq!(taxa.len(), labels.len());
        let mut numbers = HashMap::new();
        let mut clusters: Vec<Vec<usize>> = Vec::new();
        let mut place = |(item, label): (usize, &usize)| {
            let cluster = *numbers.entry(*label).or_insert(clusters.len());
            clusters.resize_with(numbers.len(), Vec::new);
            clusters[cluster].push(item);
            cluster
        };
        let cluster_of = labels.iter().enumerate().map(&mut place).collect();
        Self { taxa, clusters, cluster_of }
    }

    /// The names of the items.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// The members of each cluster, as ascending positions counted from 0.
    pub fn clusters(&self) -> &[Vec<usize>] {
        &self.clusters
    }

    /// The cluster of each item.
    pub(crate) fn labels(&self) -> &[usize] {
        &self.cluster_of
    }

    pub(crate) fn select_taxa(&self, positions: &[usize]) -> Self {
        let labels: Vec<usize> = positions.iter().map(|&item| self.cluster_of[item]).collect();
        Self::from_labels(self.taxa.select(positions), &labels)
    }

    pub(crate) fn with_taxa(&self, taxa: Taxa) -> Self {
        Self::from_labels(taxa, &self.cluster_of)
    }
}
