//! The Newick format for trees.

mod annotations;
mod read;
mod write;

pub(crate) use read::parse;
pub(super) use read::read;
pub(crate) use write::write;
pub(super) use write::write_file;
