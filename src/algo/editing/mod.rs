//! Choosing and joining the parts of alignments.
