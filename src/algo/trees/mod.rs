//! Rooting, comparing, counting and summarising trees.
