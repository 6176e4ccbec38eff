//! Parsimony: the changes that a tree needs, and the tree that needs fewest.

pub(crate) mod characters;
mod costs;
mod search;

pub use characters::{Gaps, Scoring};
pub use costs::Costs;
pub(crate) use search::quick_tree;
