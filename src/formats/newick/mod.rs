//! The Newick format for trees.

mod write;

pub(crate) use write::write;
