//! The Newick format for trees.

mod annotations;
mod file;
mod labels;
mod marks;
mod read;
mod remarks;
mod wrapping;
mod write;

pub(super) use annotations::Dialect;
pub(crate) use file::read_one;
pub(super) use file::{read, start, tree_in_line};
pub(super) use labels::InnerLabels;
pub(super) use marks::has_branch_marks;
pub(super) use read::Parser;
pub(super) use remarks::Remarks;
pub(super) use wrapping::Wrapping;
pub(crate) use write::write;
pub(super) use write::{NEXUS_PUNCTUATION, push_name, write_file, write_in};
