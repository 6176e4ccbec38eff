//! Bootstrap replicates and the items of a `map`, as a Slurm job array. docs/clusters.md tells how it goes.

mod batch;
mod client;
mod collector;
mod folder;
mod queue;
mod task;
mod ultrafast;

pub(crate) use batch::{items, replicates, ultrafast};
pub(crate) use client::Request;
pub(crate) use task::{TASK_FLAG, run_task};
