//! The Newick format for trees.

mod annotations;
mod read;
mod write;

pub(super) use annotations::Dialect;
pub(crate) use read::parse;
pub(super) use read::{Parser, read, start};
pub(crate) use write::write;
pub(super) use write::{NEXUS_PUNCTUATION, push_name, write_file, write_in};
