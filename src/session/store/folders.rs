//! One folder for each interactive session: which to resume, and which to delete.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::{Error, Result};
use crate::os::files::Lock;

pub(super) const JOURNAL: &str = "journal";
const LOCK: &str = "lock";
/// The most that one session's large values take on disk, and the most for all ended sessions.
pub(super) const MOST_BYTES: u64 = 4 << 30;
const MOST_ENDED: usize = 8;

pub(super) struct Folder {
    pub(super) path: PathBuf,
    /// Whether its shell still runs.
    pub(super) is_live: bool,
    started: SystemTime,
    changed: Option<SystemTime>,
}

/// Makes a folder, and gives the lock that marks it as in use for as long as the process lives.
pub(super) fn create(base: &Path) -> Result<(PathBuf, File)> {
    let create = || {
        fs::create_dir_all(base)?;
        let path = tempfile::Builder::new().prefix("session-").tempdir_in(base)?.keep();
        // Locked before it gets its name, so that no other shell sees it free.
        let lock = tempfile::NamedTempFile::new_in(&path)?;
        Lock::exclusive(lock.as_file());
        let lock = lock.persist(path.join(LOCK))?;
        Ok((path, lock))
    };
    create().map_err(|cause| Error::io("cannot write", &cause))
}

/// The sessions under `base`, the one changed last first.
fn list(base: &Path) -> Vec<Folder> {
    let folder = |entry: fs::DirEntry| {
        let (path, modified) = (entry.path(), |path: PathBuf| path.metadata().ok()?.modified().ok());
        let is_live = Lock::shared(&File::open(path.join(LOCK)).ok()?) == Lock::HeldElsewhere;
        Some(Folder { is_live, started: modified(path.join(LOCK))?, changed: modified(path.join(JOURNAL)), path })
    };
    let mut folders: Vec<Folder> = base.read_dir().into_iter().flatten().flatten().filter_map(folder).collect();
    folders.sort_by_key(|folder| std::cmp::Reverse(folder.changed));
    folders
}

/// The sessions to try, the best first. The shell behind a dropped connection can live on for a
/// long time, so a live session counts too, unless another one ended while it was running.
pub(super) fn resumable(base: &Path) -> Vec<Folder> {
    let mut folders = list(base);
    let latest_end = folders.iter().find(|folder| !folder.is_live).and_then(|folder| folder.changed);
    folders.retain(|folder| folder.changed.is_some() && !(folder.is_live && latest_end >= Some(folder.started)));
    folders
}

/// Deletes the oldest ended sessions, down to the limits.
pub(super) fn prune(base: &Path) {
    let mut total = 0;
    for (age, folder) in list(base).into_iter().filter(|folder| !folder.is_live).enumerate() {
        let files = folder.path.read_dir().into_iter().flatten().flatten();
        total += files.filter_map(|file| Some(file.metadata().ok()?.len())).sum::<u64>();
        if age >= MOST_ENDED || age > 0 && total > MOST_BYTES {
            _ = fs::remove_dir_all(&folder.path);
        }
    }
}
