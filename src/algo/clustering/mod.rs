//! Hierarchies, partitions and distances of the rows of a table.
