//! Vector code with run-time dispatch. This is the only place for `unsafe`.
#![allow(unsafe_code)]

pub(crate) mod clustering;
mod isa;
pub(crate) mod joining;
pub(crate) mod likelihood;
pub(crate) mod pages;
pub(crate) mod pair_counts;
pub(crate) mod pairwise;
pub(crate) mod parsimony;

pub(crate) use isa::{Isa, Level, dispatched};
