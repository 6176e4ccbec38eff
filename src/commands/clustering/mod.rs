//! Hierarchies and partitions, and the tables that they are made from.

mod hierarchies;

use crate::session::Command;

pub(super) fn commands() -> Vec<Command> {
    hierarchies::commands()
}
