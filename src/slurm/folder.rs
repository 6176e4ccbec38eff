//! The folder that the shell and the tasks of one bootstrap or `map` share.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use crate::context::Context;
use crate::error::{Error, ErrorKind, Result, bail};
use crate::formats::{write_atomically, write_failed};
use crate::os::files::{Lock, make_executable};
use crate::os::process;
use crate::session::store::{read_values, values_to_bytes, write_values};
use crate::session::{Registry, Value};

const FINISHED: &str = "results";
const LOGS: &str = "logs";
const JOB: &str = "job";

pub(super) struct Folder {
    pub(super) path: PathBuf,
}

/// A job that a shell has submitted, or was about to, and did not see end.
pub(super) struct OpenJob {
    /// No other job has it, whereas Slurm uses numbers again.
    pub(super) name: String,
    pub(super) cluster: Option<String>,
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |out| out.write_all(bytes).map_err(write_failed))
}

fn cannot_make(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |cause| Error::io(format_args!("cannot make {}", path.display()), &cause)
}

impl Folder {
    /// The folder under `base` for this input: a new one, or that of an earlier try.
    pub(super) fn prepare(base: &Path, input: Value, cx: &Context) -> Result<Self> {
        let input = values_to_bytes(input, cx)?;
        let path = std::path::absolute(base).map_err(cannot_make(base))?.join(format!("{:016x}", xxh3_64(&input)));
        // Slurm fails a task whose log folder is missing.
        for inner in [FINISHED, LOGS] {
            fs::create_dir_all(path.join(inner)).map_err(cannot_make(base))?;
        }
        let folder = Self { path };
        // Replacing the file would take it from under the tasks that are reading it on other machines.
        if !fs::read(folder.input()).is_ok_and(|stored| stored == input) {
            write(&folder.input(), &input)?;
        }
        Ok(folder)
    }

    pub(super) fn of_shares(shares: &Path) -> Self {
        Self { path: shares.parent().unwrap_or(shares).to_owned() }
    }

    /// Keeps other shells from waiting on the same results, for as long as the file is open.
    pub(super) fn lock(&self) -> Result<File> {
        let file = File::create(self.path.join("lock")).map_err(write_failed)?;
        if Lock::exclusive(&file) == Lock::HeldElsewhere {
            bail!("another physh is running this very work, in {}", self.path.display());
        }
        Ok(file)
    }

    pub(super) fn input(&self) -> PathBuf {
        self.path.join("input.physh")
    }

    pub(super) fn logs(&self) -> PathBuf {
        self.path.join(LOGS)
    }

    pub(super) fn write_script(&self, script: &str) -> Result<PathBuf> {
        let path = self.path.join("task.sh");
        write(&path, script.as_bytes()).map(|()| path)
    }

    /// Writes a file for each task into a new folder, whose name is unique and so suits the job too.
    pub(super) fn write_shares(&self, shares: impl Iterator<Item = Value>, cx: &Context) -> Result<PathBuf> {
        let made = tempfile::Builder::new().prefix("physh-").rand_bytes(12).tempdir_in(&self.path);
        let folder = made.map_err(cannot_make(&self.path))?.keep();
        for (task, share) in shares.enumerate() {
            write_atomically(&folder.join(task.to_string()), |out| write_values(out, share, cx))?;
        }
        Ok(folder)
    }

    /// A copy of the running program beside this folder, which no upgrade replaces while tasks wait.
    /// Where programs cannot be run from there, it is the installed one.
    pub(super) fn program(&self) -> Result<PathBuf> {
        let lost = |cause| Error::io("cannot find the physh program", &cause);
        let bytes = process::own_program().map_err(lost)?;
        let copy = self.path.with_file_name(format!("physh-{:016x}", xxh3_64(&bytes)));
        if !copy.exists() {
            write(&copy, &bytes)?;
        }
        if make_executable(&copy) { Ok(copy) } else { std::env::current_exe().map_err(lost) }
    }

    fn result_file(&self, key: &str) -> PathBuf {
        self.path.join(FINISHED).join(key)
    }

    /// The keys of the units that have a file. Only these tell what a job has done: Slurm's own word can mislead.
    pub(super) fn finished(&self) -> HashSet<String> {
        let files = self.path.join(FINISHED).read_dir().into_iter().flatten().flatten();
        files.filter_map(|file| file.file_name().into_string().ok()).collect()
    }

    pub(super) fn store(&self, key: &str, result: Value, cx: &Context) -> Result<()> {
        write_atomically(&self.result_file(key), |out| write_values(out, result, cx))
    }

    /// A unit's result, if it can be read now. A damaged file is removed, so that the unit is run again.
    pub(super) fn fetch(&self, key: &str, registry: &'static Registry, cx: &Context) -> Result<Option<Value>> {
        match read_values(&self.result_file(key), registry, cx) {
            Err(error) if error.kind() == ErrorKind::Io => Ok(None),
            Err(error) if error.kind() == ErrorKind::Invalid => {
                self.forget(key);
                Ok(None)
            }
            stored => stored.map(Some),
        }
    }

    pub(super) fn forget(&self, key: &str) {
        _ = fs::remove_file(self.result_file(key));
    }

    pub(super) fn open_job(&self) -> Option<OpenJob> {
        let text = fs::read_to_string(self.path.join(JOB)).ok()?;
        let mut words = text.split_whitespace().map(str::to_owned);
        Some(OpenJob { name: words.next()?, cluster: words.next() })
    }

    pub(super) fn set_open_job(&self, job: Option<&OpenJob>) -> Result<()> {
        let text = job.map(|job| format!("{} {}\n", job.name, job.cluster.as_deref().unwrap_or_default()));
        write(&self.path.join(JOB), text.unwrap_or_default().as_bytes())
    }

    /// The first thing that any task of a job said.
    pub(super) fn complaint(&self, job: u64) -> Option<String> {
        let prefix = format!("{job}_");
        let logs = self.logs().read_dir().ok()?.flatten();
        let mut paths: Vec<PathBuf> =
            logs.filter(|log| log.file_name().to_string_lossy().starts_with(&prefix)).map(|log| log.path()).collect();
        paths.sort();
        paths.into_iter().find_map(|path| fs::read_to_string(path).ok()?.lines().next().map(str::to_owned))
    }
}
