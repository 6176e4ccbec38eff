//! Inner loops for pairwise.
