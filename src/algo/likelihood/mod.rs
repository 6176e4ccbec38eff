//! Maximum likelihood: the likelihood of a tree, the search for the best one, ancestors, and the choice of a model.
//!
//! ```
//! use physh::algo::likelihood::{Lengths, Options, SearchOptions, likelihood, ml};
//! use physh::data::{Alignment, Taxa};
//!
//! let rows = ["AAAAAACCGT", "AAAAAACCGA", "AACCAACTGT", "AACCAACTTT"];
//! let alignment = Alignment::new(Taxa::new(["a", "b", "c", "d"])?, &rows, None)?;
//! let (context, mut search) = (physh::Context::new(1), SearchOptions::default());
//! search.model = Some("K80".into());
//! let best = ml(&alignment, &search, &context)?.fit;
//!
//! let mut options = Options::default();
//! (options.model, options.lengths) = (Some(best.model), Lengths::Fixed);
//! assert_eq!(likelihood(&best.tree, &alignment, &options, &context)?.loglik, best.loglik);
//! # Ok::<(), physh::Error>(())
//! ```

mod alrt;
mod ancestors;
mod ascertainment;
pub(super) mod axes;
mod branch;
mod dense;
mod embedding;
mod engine;
mod estimator;
mod fit;
mod fitted;
mod fitter;
mod fixed_nodes;
mod induced;
mod joint;
mod objective;
mod packed;
mod parameters;
mod pass;
mod patterns;
mod probabilities;
mod process;
pub(super) mod quasi_newton;
mod rell;
mod scheme;
mod search;
mod selection;
mod subset;
#[cfg(test)]
mod tests;
mod topology;
mod trace;
mod tree_tests;

pub(crate) use alrt::alrt;
pub(super) use alrt::{as_support, leads_by_chance};
pub use ancestors::{AncestorOptions, Ancestors, Reconstruction, ancestors};
pub use branch::Optimizer;
pub(crate) use fit::GroupFit;
pub use fit::{Fit, Lengths, Options, likelihood};
pub(crate) use fitted::Fitted;
pub(super) use scheme::screen;
pub(crate) use scheme::{BranchLinkage, Group, ModelScheme, default_model};
pub(crate) use search::ultrafast_replicates;
pub use search::{Found, Search, SearchOptions, ml};
pub(crate) use selection::best_scheme;
pub use selection::{Candidate, SelectionOptions, best_model};
pub(crate) use topology::SHORTEST;
pub(super) use trace::shown;
pub(crate) use tree_tests::{TestedTree, test_trees};
