//! Inner loops for joining.
