//! Choosing and joining the parts of alignments.

mod concat;
mod subsample;
mod trim;

pub use concat::concat;
pub(crate) use subsample::subsample;
pub use trim::trim;
