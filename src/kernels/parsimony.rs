//! Inner loops for parsimony.
