//! The formats of trees that give each node a record: PhyloXML, NeXML and Auspice JSON.

pub(super) mod auspice;
mod draft;
pub(super) mod nexml;
pub(super) mod phyloxml;
pub(super) mod xml;
