//! From gene trees to the species tree that shares most quartets with them, and how many genes agree with a tree.

#[cfg(test)]
mod coalescent_tests;
mod concordance;
mod genes;
mod infer;
mod posterior;
mod search;
mod shape;
mod starts;
#[cfg(test)]
mod tests;

pub(crate) use concordance::concordance;
pub(crate) use genes::Genes;
pub(crate) use infer::species_tree;
