//! Distances between aligned sequences.
