//! What a command with an effect may do to the session that calls it.

use std::path::Path;

use crate::context::Context;
use crate::error::Result;
use crate::session::value::Value;

pub(crate) trait Shell {
    fn print(&mut self, values: Vec<Value>) -> Result<()>;

    /// Sends a file's contents to the standard output.
    fn write_out(&mut self, bytes: Vec<u8>) -> Result<()>;

    /// Says what was done, where someone is at a prompt to read it.
    fn confirm(&mut self, text: String) -> Result<()>;

    /// The statements that succeeded.
    fn transcript(&self) -> &[String];

    /// Protects a file from being overwritten by mistake.
    fn remember_loaded(&mut self, path: &Path);

    fn has_loaded(&self, path: &Path) -> bool;
    /// Lets a warning tell if two items of a list write one file.
    fn remember_saved(&mut self, path: &Path);
    /// Calls a command or a function on each item of a list.
    fn map(&mut self, request: MapRequest) -> Result<Value>;

    /// Writes every binding with its recipe. A failure leaves an older file whole.
    fn save_session(&self, path: &Path, cx: &Context) -> Result<()>;

    /// Adds the bindings of a session file.
    fn open_session(&mut self, path: &Path, cx: &Context) -> Result<Opened>;
}

/// The names that a session file has bound.
pub(crate) struct Opened {
    pub(crate) names: Vec<String>,
    /// Those of them that were bound before.
    pub(crate) replaced: Vec<String>,
}

/// Runs the items of a `map` in another process: from what all of them share and each one's input, to their results.
pub(crate) type Elsewhere<'a> = &'a dyn Fn(Value, Vec<Value>) -> Result<Vec<Value>>;

pub(crate) struct MapRequest<'a> {
    pub(crate) list: Value,
    pub(crate) callee: String,
    /// Whether an item that fails is left out with a warning.
    pub(crate) skips_failures: bool,
    pub(crate) elsewhere: Option<Elsewhere<'a>>,
}
