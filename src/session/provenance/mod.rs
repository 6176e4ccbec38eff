//! How each value was made, and what is made from that: reruns, replicates, scripts and citations.

mod cite;
mod draws;
mod invocation;
mod recipe;
mod replay;
mod resample;
mod script;

pub(crate) use cite::cite;
pub(crate) use draws::Draw;
pub(super) use invocation::Invocation;
pub(crate) use recipe::Recipe;
pub(super) use recipe::{Operation, record_call};
pub(crate) use resample::{Replicate, Resampling};
pub(crate) use script::script;
