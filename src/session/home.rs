use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::PathBuf;

use crate::error::{Error, Result, bail};

/// The user's private folder for the history and for sessions to resume, made if need be.
pub(crate) fn state_folder() -> Result<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = absolute("XDG_STATE_HOME").or_else(|| Some(absolute("HOME")?.join(".local/state")));
    let folder = base.ok_or_else(|| Error::invalid("neither XDG_STATE_HOME nor HOME is set"))?.join("physh");
    let failed = |cause| Error::io(format_args!("cannot use {}", folder.display()), &cause);
    std::fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder).map_err(failed)?;
    let metadata = folder.metadata().map_err(failed)?;
    if metadata.uid() != rustix::process::geteuid().as_raw() {
        bail!("{} belongs to another user", folder.display());
    }
    if metadata.mode() & 0o077 != 0 {
        std::fs::set_permissions(&folder, PermissionsExt::from_mode(0o700)).map_err(failed)?;
    }
    Ok(folder)
}
