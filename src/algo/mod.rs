//! The methods, one module for each family. They know nothing of files, terminals or the language.

pub(crate) mod agglomeration;
pub mod aligning;
pub mod clustering;
pub mod compatibility;
pub mod distance;
pub mod distance_trees;
pub mod editing;
pub mod joining;
pub mod likelihood;
mod linear;
pub mod parsimony;
pub(crate) mod substitution;
pub mod trees;
