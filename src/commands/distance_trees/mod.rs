//! Tests of a distance matrix, and the trees that fit one exactly or best.

mod exact;
mod fitting;

use crate::session::{Command, Param, Type};

pub(super) fn commands() -> Vec<Command> {
    [exact::commands(), fitting::commands()].into_iter().flatten().collect()
}

fn matrix_param() -> Param {
    Param::new("d", Type::Distances, "a distance matrix, or data to compute one from").resampled()
}
