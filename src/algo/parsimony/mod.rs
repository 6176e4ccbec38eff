//! Parsimony scores and searches.
