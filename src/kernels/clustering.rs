//! Inner loops for clustering.
