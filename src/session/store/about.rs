//! A small file beside each journal, from which sessions are listed, ordered and told to have ended.

use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

const FILE: &str = "about.json";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct About {
    /// The milliseconds since 1970 of its latest work, or more: each is above all that were there when it was
    /// written, so it does not matter if the clocks of two machines differ.
    pub(super) order: u64,
    /// The same time, as the clock had it.
    pub(super) time: u64,
    pub(super) folder: String,
    /// The latest that succeeded.
    pub(super) statement: String,
    /// A statement with a search or a bootstrap in it, for as long as it runs.
    pub(super) running: Option<Unfinished>,
    /// Whether it holds no work.
    pub(super) is_empty: bool,
    pub(super) host: String,
    pub(super) process: u32,
    pub(super) has_lock: bool,
    pub(super) has_ended: bool,
}

/// A statement that a shell has begun.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Unfinished {
    pub(crate) statement: String,
    /// Whether it may write files, which may hold newer work by the time that it is resumed.
    pub(crate) writes: bool,
    /// Such as "line 2 of job.phy", if `run` took it from a script.
    pub(crate) place: Option<String>,
}

pub(super) fn milliseconds(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

impl About {
    pub(super) fn read(folder: &Path) -> Option<Self> {
        serde_json::from_slice(&std::fs::read(folder.join(FILE)).ok()?).ok()
    }

    pub(super) fn write(&self, folder: &Path) -> std::io::Result<()> {
        let draft = folder.join("about.new");
        std::fs::write(&draft, serde_json::to_vec(self)?)?;
        std::fs::rename(draft, folder.join(FILE))
    }

    pub(super) fn age(&self) -> Duration {
        Duration::from_millis(milliseconds(SystemTime::now()).saturating_sub(self.time))
    }
}
