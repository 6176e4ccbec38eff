//! Hierarchies, partitions and distances of the rows of a table.

mod cliques;
mod common;
mod cut;
mod hierarchy;
mod kmeans;
mod medoids;
mod quality;
mod rows;
mod tables;
#[cfg(test)]
mod testing;

pub use cliques::{Cliques, PccOptions, cast, corrupted_cliques, distance_graph, is_clique_graph, pcc};
pub(crate) use cliques::{default_core, maximal_cliques};
pub use cut::{Cut, cut};
pub use hierarchy::{HclustOptions, Linkage, hclust};
pub(crate) use hierarchy::{Link, merge_order};
pub(crate) use kmeans::GivenStart;
pub use kmeans::{Kmeans, KmeansMethod, KmeansOptions, kmeans};
pub use medoids::{MedoidOptions, Medoids, kcenter, kmedian};
pub use quality::{Quality, quality};
pub use rows::{Metric, row_distances};
pub use tables::{Axis, complete_rows, most_variable, standardize, transpose};
