use crate::session::Command;

pub(super) fn commands() -> Vec<Command> {
    vec![]
}
