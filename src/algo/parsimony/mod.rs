//! Parsimony: the changes that a tree needs, and the tree that needs fewest.
//!
//! ```
//! use physh::algo::parsimony::{self, Scoring, SearchOptions};
//! use physh::data::{Alignment, Taxa};
//! let context = physh::Context::new(1);
//! let alignment = Alignment::new(Taxa::new(["w", "x", "y", "z"])?, &["ACGT", "ACCT", "ACCG", "CCGT"], None)?;
//! let best = parsimony::search(&alignment, &SearchOptions::default(), &context)?;
//! assert_eq!((best.score, best.optimal), (3.0, true));
//! let history = parsimony::reconstruct(&best.trees[0], &alignment, &Scoring::default(), &context)?;
//! assert_eq!(history.site_scores, [1.0, 0.0, 1.0, 1.0]);
//! # Ok::<(), physh::Error>(())
//! ```

mod changes;
pub(crate) mod characters;
mod costs;
mod fitch;
mod history;
mod indices;
mod observed;
mod reconstruct;
mod sankoff;
mod scoring;
mod search;
pub(crate) mod sets;
mod steps;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod trace;

pub use crate::algo::budget::Ending;
pub(crate) use changes::{Change, list_changes};
pub use costs::Costs;
pub(crate) use indices::site_indices;
pub use indices::{FitIndex, Indices, reweight};
pub(crate) use reconstruct::with_changes;
pub use reconstruct::{Reconstruction, reconstruct};
pub(crate) use scoring::has_directed_steps;
pub use scoring::{Gaps, Scoring};
pub use search::{Found, SearchOptions, Strategy, search};
pub(crate) use search::{SupportOptions, bremer, quick_tree, strict_consensus};
