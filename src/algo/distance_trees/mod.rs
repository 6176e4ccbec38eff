//! Tests of a distance matrix, and the trees that fit one exactly or best.
//!
//! ```
//! use physh::algo::distance_trees::{FitOptions, additive, fit, is_additive, AdditiveOptions};
//! use physh::data::{Distances, Taxa};
//! let context = physh::Context::new(1);
//! let distances = Distances::new(Taxa::new(["a", "b", "c", "d"])?, vec![17.0, 21.0, 12.0, 27.0, 18.0, 14.0])?;
//! assert!(is_additive(&distances, None, &context)?.holds);
//! let tree = additive(&distances, &AdditiveOptions::default(), &context)?;
//! assert!(fit(&tree, &distances, &FitOptions::default(), &context)?.linf < 1e-6);
//! # Ok::<(), physh::Error>(())
//! ```

mod additive;
mod arithmetic;
mod chain;
mod conditions;
mod fit;
mod growing;
mod least_squares;
mod linf;
mod metric;
mod min_evolution;
mod plateau;
mod start;
#[cfg(test)]
mod tests;
mod tolerance;
mod trace;
mod ultrametric;
mod verdicts;

pub use crate::algo::budget::SearchEnd;
pub use additive::{AdditiveMethod, AdditiveOptions, additive};
pub use conditions::{is_additive, is_ultrametric};
pub use fit::{Fit, FitOptions, fit};
pub use least_squares::least_squares;
pub use linf::linf;
pub use metric::is_metric;
pub use min_evolution::min_evolution;
pub use start::SearchOptions;
pub use ultrametric::ultrametric;
pub(crate) use ultrametric::{UltrametricMethod, ultrametric_by_pivots};
