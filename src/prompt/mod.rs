//! What the REPL and the workbench share at their input line: completion, hints, colours and history.

mod columns;
mod complete;
mod highlight;
mod history;
mod scan;
#[cfg(test)]
mod tests;

pub(crate) use complete::Completer;
pub(crate) use highlight::highlight;
pub(crate) use history::History;

/// Whether more lines could complete the code, so that Enter should start a new line.
pub(crate) fn is_unfinished(code: &str) -> bool {
    crate::lang::parse(code).is_err_and(|error| error.unfinished)
}
