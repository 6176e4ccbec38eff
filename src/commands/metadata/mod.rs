//! Sheets of samples, and the methods that use their columns.

mod columns;
mod dating;
mod keys;
mod traits;

use crate::session::Command;

pub(super) fn commands() -> Vec<Command> {
    [columns::commands(), dating::commands(), vec![traits::command()]].concat()
}
