//! Trees that fit a distance matrix, and tests of a matrix.
