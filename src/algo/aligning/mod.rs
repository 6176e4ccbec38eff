//! Aligning sequences, and distances between unaligned ones.
