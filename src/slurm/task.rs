//! What a compute node does with its share of the work.

use std::collections::{BTreeSet, HashSet};
use std::fs::DirEntry;
use std::path::Path;

use super::folder::Folder;
use super::ultrafast;
use crate::VERSION;
use crate::context::{Context, try_in_parallel};
use crate::error::{Error, Result, bail};
use crate::kernels::Isa;
use crate::named::{Named, named_enum};
use crate::session::store::read_values;
use crate::session::{Registry, Resampling, ShippedMap, Value};

/// The flag that makes physh run one task.
pub(crate) const TASK_FLAG: &str = "slurm-task";

named_enum! {
    pub(super) enum Work {
        Bootstrap = "bootstrap",
        Map = "map",
        Ultrafast = "ultrafast",
    }
}

impl Work {
    /// What messages call one of its units, and several.
    pub(super) fn nouns(self) -> [&'static str; 2] {
        match self {
            Self::Bootstrap => ["replicate", "replicates"],
            Self::Map => ["item", "items"],
            Self::Ultrafast => ["search", "searches"],
        }
    }

    /// What all tasks read. Its bytes tell this work from any other.
    pub(super) fn input(self, shared: &Value, cx: &Context) -> Value {
        let input = Value::record().with("version", VERSION).with("work", self.name());
        input.with("seed", cx.seed() as usize).with("shared", shared.clone())
    }
}

/// A replicate, an item or a search.
pub(super) struct Unit {
    /// The name of its result's file.
    pub(super) key: String,
    pub(super) input: Value,
}

/// What one task reads besides the common input.
pub(super) fn share<'a>(units: impl Iterator<Item = &'a Unit>) -> Value {
    let unit = |unit: &Unit| Value::record().with("key", unit.key.as_str()).with("input", unit.input.clone());
    Value::record().with("isa", Isa::chosen().level().name()).with("units", Value::list(units.map(unit)))
}

/// The keys of all units in a folder of shares, as far as they can be read.
pub(super) fn keys_in(
    shares: &Path,
    failed: &BTreeSet<usize>,
    registry: &'static Registry,
    cx: &Context,
) -> HashSet<String> {
    let has_failed =
        |file: &DirEntry| file.file_name().to_string_lossy().parse().is_ok_and(|task| failed.contains(&task));
    let files = shares.read_dir().into_iter().flatten().flatten().filter(|file| !has_failed(file));
    let units = files.filter_map(|file| read_values(&file.path(), registry, cx).ok()?.part::<Vec<Value>>("units").ok());
    units.flatten().filter_map(|unit| unit.part("key").ok()).collect()
}

/// A unit's result, as its task stored it.
pub(super) struct Finished {
    pub(super) result: Value,
    /// The instruction set that computed it.
    pub(super) isa: String,
}

impl Finished {
    pub(super) fn unpacked(stored: &Value) -> Result<Self> {
        Ok(Self { result: stored.field("result")?, isa: stored.part("isa")? })
    }
}

/// Runs this task's file in a folder of `shares`.
pub(crate) fn run_task(shares: &Path, registry: &'static Registry) -> Result<()> {
    let task = std::env::var("SLURM_ARRAY_TASK_ID").ok().and_then(|task| task.parse::<usize>().ok());
    let task = task.ok_or_else(|| Error::invalid(format!("--{TASK_FLAG} is for the jobs that `on=slurm` submits")))?;
    let folder = Folder::of_shares(shares);
    let share = read_values(&shares.join(task.to_string()), registry, &Context::new(0))?;
    // Instruction sets add in different orders, which can send a likelihood search another way.
    Isa::prefer(share.part("isa")?);
    let input = read_values(&folder.input(), registry, &Context::new(0))?;
    if input.part::<String>("version")? != VERSION {
        bail!("this job was made by another version of physh than {VERSION}");
    }
    let cx = Context::new(input.part::<usize>("seed")? as u64);
    let shared = input.field("shared")?;
    match input.part("work")? {
        Work::Bootstrap => {
            let plan = Resampling::unpacked(&shared, &cx)?;
            run_units(&share, &folder, &cx, |unit| Ok(plan.replicate(unit.part("input")?, &cx)?.packed()))
        }
        Work::Ultrafast => run_units(&share, &folder, &cx, |unit| ultrafast::run(&shared, unit.part("input")?, &cx)),
        Work::Map => {
            let map = ShippedMap::open(&shared, registry)?;
            run_units(&share, &folder, &cx, |unit| map.run(&unit.field("input")?, &cx))
        }
    }
}

fn run_units(share: &Value, folder: &Folder, cx: &Context, run: impl Fn(&Value) -> Result<Value> + Sync) -> Result<()> {
    let units: Vec<Value> = share.part("units")?;
    // On a first start, a listed file may be one that the shell has just removed.
    let finished = std::env::var_os("SLURM_RESTART_COUNT").map(|_| folder.finished()).unwrap_or_default();
    let one = |position: usize| {
        let key: String = units[position].part("key")?;
        if finished.contains(&key) {
            return Ok(());
        }
        let stored = Value::record().with("result", run(&units[position])?).with("isa", Isa::chosen().level().name());
        folder.store(&key, stored, cx)
    };
    try_in_parallel(units.len(), one).map(drop)
}
