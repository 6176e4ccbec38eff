//! Neighbor joining and BIONJ.
