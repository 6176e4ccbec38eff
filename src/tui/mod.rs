//! The full-screen workbench.

use crate::error::{Error, Result};
use crate::render::Look;
use crate::session::{Flow, Script, Session, Value};

/// What the workbench shows first.
pub(crate) enum Opening {
    /// `view`, from which q returns to the prompt.
    View(Option<Value>),
    /// `physh --tui`, with the scripts to step through.
    Home(Vec<Script>),
}

/// Takes over the terminal until the user leaves. `Flow::Quit` means that `quit` was typed.
pub(crate) fn open(_session: &mut Session, _opening: Opening, _look: Look) -> Result<Flow> {
    Err(Error::invalid("the workbench is not built yet"))
}
