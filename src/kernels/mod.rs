//! Vector code with run-time dispatch. But for one call in `os`, this is the only place for `unsafe`.
#![allow(unsafe_code)]

pub(crate) mod cache;
pub(crate) mod clustering;
mod isa;
pub(crate) mod joining;
pub(crate) mod likelihood;
pub(crate) mod pair_counts;
pub(crate) mod pairwise;
pub(crate) mod parsimony;
pub(crate) mod quartets;

pub(crate) use isa::{Isa, Level, dispatched};
