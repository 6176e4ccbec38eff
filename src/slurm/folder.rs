//! The folder that the shell and the tasks of one bootstrap share.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use crate::VERSION;
use crate::context::Context;
use crate::error::{Error, Result, bail};
use crate::formats::{write_atomically, write_failed};
use crate::os::files::Lock;
use crate::session::store::{read_values, write_values};
use crate::session::{FromValue, Registry, Replicate, Resampling, Value};

const INPUT: &str = "input.physh";
const FINISHED: &str = "replicates";
const LOGS: &str = "logs";
const JOB: &str = "job";

pub(super) struct Folder {
    pub(super) path: PathBuf,
    pub(super) registry: &'static Registry,
}

impl Folder {
    /// The folder under `base` for this data, recipe and seed: a new one, or that of an earlier try.
    pub(super) fn prepare(base: &Path, plan: &Resampling, registry: &'static Registry, cx: &Context) -> Result<Self> {
        let job = Value::record()
            .with("version", VERSION)
            .with("seed", cx.seed() as usize)
            .with("repeats_rooting", plan.repeats_rooting())
            .with("ingredients", plan.ingredients());
        let mut input = Vec::new();
        write_values(&mut input, job, cx)?;
        let create = || {
            let path = std::path::absolute(base)?.join(format!("{:016x}", xxh3_64(&input)));
            // Slurm fails a task whose log folder is missing.
            [FINISHED, LOGS].iter().try_for_each(|inner| fs::create_dir_all(path.join(inner))).map(|()| path)
        };
        let folder = Self {
            path: create().map_err(|cause| Error::io(format_args!("cannot make {}", base.display()), &cause))?,
            registry,
        };
        folder.write(INPUT, &input)?;
        Ok(folder)
    }

    /// Keeps other shells from waiting on the same replicates, for as long as the result lives.
    pub(super) fn lock(&self) -> Result<File> {
        let file = File::create(self.path.join("lock")).map_err(write_failed)?;
        if Lock::exclusive(&file) == Lock::HeldElsewhere {
            bail!("another physh is running this very bootstrap, in {}", self.path.display());
        }
        Ok(file)
    }

    pub(super) fn write(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.path.join(name);
        write_atomically(&path, |out| out.write_all(bytes).map_err(write_failed)).map(|()| path)
    }

    /// The plan and its context, for a task.
    pub(super) fn plan(&self) -> Result<(Resampling, Context)> {
        let job = read_values(&self.path.join(INPUT), self.registry, &Context::new(0))?;
        if job.field("version")?.as_str() != Some(VERSION) {
            bail!("this job was made by another version of physh than {VERSION}");
        }
        let ingredients = job.field("ingredients")?;
        let seed = usize::from_value(&job.field("seed")?);
        let (Some([tree, ..]), Some(seed)) = (ingredients.as_list(), seed) else { bail!("{INPUT} holds no job") };
        let cx = Context::new(seed as u64);
        Ok((Resampling::of(tree, job.field("repeats_rooting")?.as_bool() == Some(true), &cx)?, cx))
    }

    fn replicate_file(&self, number: usize) -> PathBuf {
        self.path.join(FINISHED).join(number.to_string())
    }

    /// The replicates that have a file. Only these tell what a job has done: Slurm's own word can mislead.
    pub(super) fn finished(&self) -> BTreeSet<usize> {
        let files = self.path.join(FINISHED).read_dir().into_iter().flatten().flatten();
        files.filter_map(|file| file.file_name().to_str()?.parse().ok()).collect()
    }

    pub(super) fn store(&self, number: usize, replicate: Replicate, cx: &Context) -> Result<()> {
        let stored = Value::from(replicate.tree).with("warning", replicate.warning.map_or(Value::NOTHING, Value::from));
        write_atomically(&self.replicate_file(number), |out| write_values(out, stored, cx))
    }

    /// A finished replicate. A damaged file is removed, so that the replicate is run again.
    pub(super) fn fetch(&self, number: usize, cx: &Context) -> Result<Option<Replicate>> {
        let stored = read_values(&self.replicate_file(number), self.registry, cx).ok();
        cx.check()?;
        let replicate = stored.and_then(|stored| {
            Some(Replicate {
                tree: FromValue::from_value(&stored)?,
                warning: String::from_value(&stored.field("warning").ok()?),
            })
        });
        if replicate.is_none() {
            _ = fs::remove_file(self.replicate_file(number));
        }
        Ok(replicate)
    }

    /// The job that an earlier try submitted and did not see end.
    pub(super) fn open_job(&self) -> Option<u64> {
        fs::read_to_string(self.path.join(JOB)).ok()?.trim().parse().ok()
    }

    pub(super) fn set_open_job(&self, job: Option<u64>) -> Result<()> {
        self.write(JOB, job.map(|job| job.to_string()).unwrap_or_default().as_bytes()).map(drop)
    }

    pub(super) fn logs(&self) -> PathBuf {
        self.path.join(LOGS)
    }

    /// The first thing that any task of a job said.
    pub(super) fn complaint(&self, job: u64) -> Option<String> {
        let logs = self
            .logs()
            .read_dir()
            .ok()?
            .flatten()
            .filter(|log| log.file_name().to_string_lossy().starts_with(&format!("{job}_")));
        let mut paths: Vec<PathBuf> = logs.map(|log| log.path()).collect();
        paths.sort();
        paths.into_iter().find_map(|path| fs::read_to_string(path).ok()?.lines().next().map(str::to_owned))
    }
}
