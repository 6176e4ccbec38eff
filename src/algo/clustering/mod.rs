//! Hierarchies, partitions and distances of the rows of a table.

mod hierarchy;
mod rows;
#[cfg(test)]
mod testing;

pub use hierarchy::{HclustOptions, Linkage, hclust};
pub use rows::{Metric, row_distances};
pub(crate) use rows::{row_triangle, why_undefined};
