//! Inner loops for pair_counts.
