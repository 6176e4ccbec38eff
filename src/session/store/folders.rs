//! One folder for each interactive session: which to resume, and which to delete.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::about::{About, milliseconds};
use crate::error::{Error, Result};
use crate::os::files::Lock;
use crate::os::process;
use crate::session::value::Value;
use crate::words::duration;

pub(super) const JOURNAL: &str = "journal";
const LOCK: &str = "lock";
/// The most that one session's large values take on disk, and the most for all ended sessions.
pub(super) const MOST_BYTES: u64 = 4 << 30;
const MOST_ENDED: usize = 8;
/// For what may still be of use to a run that cannot be seen from here.
pub(super) const LONGEST_KEPT: Duration = Duration::from_secs(30 * 86_400);

/// What has become of a session's shell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shell {
    Running,
    Ended,
    /// It did not say that it ended, and ran on another machine.
    Unknown,
}

pub(super) struct Folder {
    pub(super) path: PathBuf,
    pub(super) shell: Shell,
    pub(super) about: About,
}

/// The folder of this process's session.
#[derive(Debug)]
pub(super) struct OwnFolder {
    pub(super) path: PathBuf,
    pub(super) about: About,
    /// Marks it as in use for as long as the process lives.
    _lock: File,
}

impl OwnFolder {
    pub(super) fn create(base: &Path) -> Result<Self> {
        let create = || {
            fs::create_dir_all(base)?;
            let path = tempfile::Builder::new().prefix("session-").tempdir_in(base)?.keep();
            // Other shells see a folder once its lock has its name, and by then it is marked as ours.
            let lock = tempfile::NamedTempFile::new_in(&path)?;
            let has_lock = Lock::exclusive(lock.as_file()) == Lock::Taken;
            let time = milliseconds(SystemTime::now());
            let about = About {
                host: process::host_name(),
                process: std::process::id(),
                has_lock,
                time,
                is_empty: true,
                ..About::default()
            };
            about.write(&path)?;
            Ok(Self { _lock: lock.persist(path.join(LOCK))?, path, about })
        };
        create().map_err(|cause| Error::io("cannot write", &cause))
    }

    /// Makes this the session with the newest work.
    pub(super) fn move_to_front(&mut self) {
        let folders = self.path.parent().into_iter().flat_map(Path::read_dir).flatten().flatten();
        let highest = folders.filter_map(|folder| About::read(&folder.path())).map(|about| about.order).max();
        self.about.time = milliseconds(SystemTime::now());
        self.about.order = self.about.time.max(highest.unwrap_or(0).saturating_add(1));
    }

    pub(super) fn publish(&self) -> Result<()> {
        self.about.write(&self.path).map_err(|cause| Error::io("cannot write", &cause))
    }
}

impl Folder {
    fn at(path: PathBuf) -> Option<Self> {
        let lock = Lock::shared(&File::open(path.join(LOCK)).ok()?);
        let about = About::read(&path);
        let shell = match (&about, lock) {
            (_, Lock::HeldElsewhere) => Shell::Running,
            (None, Lock::Taken) | (Some(About { has_ended: true, .. }), _) => Shell::Ended,
            (None, Lock::Unsupported) => Shell::Unknown,
            // NFS can be mounted so that each machine sees only its own locks.
            (Some(about), _) if about.host != process::host_name() => Shell::Unknown,
            (Some(About { has_lock: true, .. }), Lock::Taken) => Shell::Ended,
            (Some(about), _) if process::is_alive(about.process) => Shell::Running,
            (Some(_), _) => Shell::Ended,
        };
        // physh 0.1 wrote no such file.
        let about = about.unwrap_or_else(|| {
            let changed = path.join(JOURNAL).metadata().and_then(|journal| journal.modified()).ok();
            let time = milliseconds(changed.unwrap_or_else(SystemTime::now));
            About { order: time, time, is_empty: changed.is_none(), ..About::default() }
        });
        Some(Self { path, shell, about })
    }

    fn has_work(&self) -> bool {
        !self.about.is_empty || self.about.running.is_some()
    }
}

/// The sessions under `base`, the one with the newest work first.
fn list(base: &Path) -> Vec<Folder> {
    let mut folders: Vec<Folder> =
        base.read_dir().into_iter().flatten().flatten().filter_map(|entry| Folder::at(entry.path())).collect();
    folders.sort_by(|a, b| (b.has_work(), b.about.order, &b.path).cmp(&(a.has_work(), a.about.order, &a.path)));
    folders
}

/// The shell behind a dropped connection can live on for a long time, so a running session counts too.
pub(super) fn resumable(base: &Path) -> Vec<Folder> {
    list(base).into_iter().filter(Folder::has_work).collect()
}

/// A record for each session that can be resumed.
pub(crate) fn listing(base: &Path) -> Vec<Value> {
    let record = |(Folder { shell, about, .. }, number): (Folder, usize)| {
        let shell = match shell {
            Shell::Running => "running".to_owned(),
            Shell::Ended => "ended".to_owned(),
            Shell::Unknown if about.host.is_empty() => "unknown".to_owned(),
            Shell::Unknown => format!("was on {}", about.host),
        };
        let record = Value::record().with("number", number).with("age", duration(about.age())).with("shell", shell);
        let record = record.with("folder", about.folder).with("finished", about.running.is_none());
        record.with("statement", about.running.map_or(about.statement, |running| running.statement))
    };
    resumable(base).into_iter().zip(1..).map(record).collect()
}

/// Deletes the oldest ended sessions, down to the limits.
pub(super) fn prune(base: &Path) {
    let has_ended = |folder: &Folder| {
        folder.shell == Shell::Ended || folder.shell == Shell::Unknown && folder.about.age() > LONGEST_KEPT
    };
    let mut total = 0;
    for (rank, folder) in list(base).into_iter().filter(has_ended).enumerate() {
        let files = folder.path.read_dir().into_iter().flatten().flatten();
        total += files.filter_map(|file| Some(file.metadata().ok()?.len())).sum::<u64>();
        if rank >= MOST_ENDED || rank > 0 && total > MOST_BYTES {
            _ = fs::remove_dir_all(&folder.path);
        }
    }
}
