//! Hierarchies and partitions, and the tables that they are made from.

mod centers;
mod cliques;
mod hierarchies;
mod tables;

use crate::session::Command;

pub(super) fn commands() -> Vec<Command> {
    [tables::commands(), hierarchies::commands(), centers::commands(), cliques::commands()].concat()
}
