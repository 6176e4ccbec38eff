//! Compatible characters, cliques and perfect phylogenies.
