//! Choosing and joining the parts of alignments.

mod codons;
mod concat;
mod joined_facts;
mod subsample;
mod trim;

pub(crate) use codons::codon_parts;
pub use concat::concat;
pub(crate) use concat::concat_named;
pub(crate) use subsample::subsample;
pub use trim::trim;
pub(crate) use trim::trim_further;
