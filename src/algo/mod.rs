//! The methods, one module for each family. They know nothing of files, terminals or the language.

pub(crate) mod agglomeration;
pub mod aligning;
pub(crate) mod budget;
pub mod clustering;
pub mod compatibility;
pub(crate) mod dating;
pub mod distance;
pub mod distance_trees;
pub mod editing;
pub mod joining;
pub mod likelihood;
mod linear;
pub(crate) mod outbreak;
pub mod parsimony;
mod screening;
pub(crate) mod species;
mod split_key;
pub(crate) mod substitution;
mod tracing;
pub(crate) mod traits;
pub mod trees;
