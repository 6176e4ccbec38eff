//! Everyday work with trees: rooting, pruning, comparing, summarising and enumerating them.
//!
//! ```
//! use physh::algo::trees::{self, CompareOptions, RandomTreeOptions};
//! let context = physh::Context::new(1);
//! let tree = trees::random_tree(12, &RandomTreeOptions::default(), &context)?;
//! let rerooted = trees::root(&tree, &["t7"], &context)?;
//! let comparison = trees::compare(&tree, &rerooted, &CompareOptions::default(), &context)?;
//! assert_eq!((comparison.rf, comparison.quartets), (0, Some(0)));
//! # Ok::<(), physh::Error>(())
//! ```

mod collapse;
mod compare;
mod consensus;
mod midpoint;
mod quartets;
mod random;
mod reshape;
mod root;
mod splits;
mod support;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod transfer;

pub(crate) use collapse::collapse_short;
pub use collapse::{CollapseOptions, collapse};
pub use compare::{CompareOptions, Comparison, compare};
pub(crate) use consensus::rooted_consensus;
pub use consensus::{ConsensusRule, consensus};
pub use midpoint::midpoint;
pub use random::{RandomTreeOptions, random_tree};
pub use reshape::{LadderOrder, clade, ladderize, unroot};
pub use root::root;
pub(crate) use root::root_above_ancestor;
pub use support::{SupportKind, support};
