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

mod ancestors;
mod branch;
mod dense;
mod embedding;
mod engine;
mod fit;
mod fixed_nodes;
mod joint;
mod objective;
mod parameters;
mod pass;
mod patterns;
mod probabilities;
mod process;
mod quasi_newton;
mod search;
mod selection;
#[cfg(test)]
mod tests;
mod topology;
mod trace;

pub use ancestors::{AncestorOptions, Ancestors, Reconstruction, ancestors};
pub use branch::Optimizer;
pub use fit::{Fit, Lengths, Options, likelihood};
pub use search::{Found, Search, SearchOptions, ml};
pub(crate) use selection::usual_models;
pub use selection::{Candidate, SelectionOptions, best_model};
pub(crate) use topology::SHORTEST;
