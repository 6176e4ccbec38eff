//! Inner loops for likelihood.
