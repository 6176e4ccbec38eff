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

mod binary;
mod clade;
mod collapse;
mod compare;
mod consensus;
mod enumerate;
mod midpoint;
mod neighbors;
mod preorder;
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

pub(crate) use binary::{Binary, Regraft};
pub use clade::clade;
pub(crate) use clade::is_monophyletic;
pub use collapse::{CollapseOptions, collapse};
pub(crate) use collapse::{collapse_short, collapse_short_clades};
pub use compare::{CompareOptions, Comparison, compare};
pub(crate) use consensus::rooted_consensus;
pub use consensus::{ConsensusRule, consensus};
pub use enumerate::{all_trees, count_trees};
pub use midpoint::midpoint;
pub use neighbors::{Move, neighbors};
pub(crate) use preorder::PreorderTree;
pub use random::{RandomTreeOptions, random_tree};
pub use reshape::{LadderOrder, ladderize, unroot};
pub(crate) use reshape::{ancestor_of, resolve, suppress_unary_nodes};
pub use root::root;
pub(crate) use root::{root_above_ancestor, root_on_branch};
pub(crate) use splits::with_lengths_of;
pub(crate) use support::rooted_support;
pub use support::{SupportKind, support};
