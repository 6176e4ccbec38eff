//! The formats of trees that give each node a record: PhyloXML, NeXML and Auspice JSON.

pub(super) mod auspice;
pub(super) mod auspice_write;
mod draft;
pub(super) mod leaf_columns;
pub(super) mod nexml;
pub(super) mod phyloxml;
pub(super) mod xml;
