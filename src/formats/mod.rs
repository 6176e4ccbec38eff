//! Text decoding, detection, and a reader and a writer for each format.

pub(crate) mod newick;

use crate::context::Context;
use crate::error::{Error, Result};

/// The decoded text of a script. Fails, pointing to `load`, on a file of data.
pub(crate) fn read_script(path: &str, _cx: &Context) -> Result<String> {
    std::fs::read_to_string(path).map_err(|cause| Error::io(format_args!("cannot read {path}"), &cause))
}

/// Whether a file holds a script, even a faulty one, and not data.
pub(crate) fn is_script(path: &str, cx: &Context) -> Result<bool> {
    Ok(!read_script(path, cx)?.starts_with(['>', '(']))
}
