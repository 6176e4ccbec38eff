//! Choosing and joining the parts of alignments.

mod concat;
mod trim;

pub use concat::concat;
pub use trim::trim;
