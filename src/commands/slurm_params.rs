//! The parameters of the commands that can run on Slurm.

use crate::error::{Error, Result};
use crate::formats::expand_path;
use crate::named::named_enum;
use crate::session::{Call, Command, Kind, Param, Type, Value, literal};
use crate::slurm::Request;

named_enum! {
    enum Place {
        Local = "local",
        Slurm = "slurm",
    }
}

/// The parameters that go to sbatch as they are, each with its option there.
const SBATCH_SETTINGS: [(&str, &str, &str); 5] = [
    ("partition", "partition", "Slurm: the partition"),
    ("time", "time", "Slurm: each task's time limit, in minutes or as \"2:00:00\""),
    ("memory", "mem", "Slurm: each task's memory, in MiB or as \"4G\""),
    ("account", "account", "Slurm: the account to charge"),
    ("qos", "qos", "Slurm: the quality of service"),
];

pub(super) fn with_slurm_params(command: Command) -> Command {
    let command = command
        .param(Param::choice("on", Place::Local, "where the work is done"))
        .param(Param::new("tasks", Type::Count(1), "Slurm: the most tasks in the job array").or(20_usize))
        .param(Param::new("cpus", Type::Count(1), "Slurm: the cores of each task").or(1_usize))
        .param(
            Param::new("folder", Type::Path, "Slurm: a folder that all nodes see, for the results").or("physh-jobs"),
        );
    SBATCH_SETTINGS.into_iter().fold(command, |command, (name, _, summary)| {
        command.param(Param::new(name, Type::OneOf(&[Kind::Text, Kind::Number]), summary).optional())
    })
}

/// What to ask of Slurm, if it is to be used. None of it goes into the recipe, since it changes no result.
pub(super) fn slurm_request(call: &Call) -> Result<Option<Request>> {
    let for_slurm = || ["tasks", "cpus", "folder"].into_iter().chain(SBATCH_SETTINGS.map(|(name, ..)| name));
    for_slurm().chain(["on"]).for_each(|name| call.unpin(name));
    if call.get::<Place>("on")? == Place::Local {
        return match for_slurm().find(|name| call.is_given(name)) {
            Some(name) => Err(Error::invalid(format!("`{name}` is a setting for Slurm")).with_hint("add on=slurm")),
            None => Ok(None),
        };
    }
    let text = |value: &Value| value.as_str().map_or_else(|| literal(value), str::to_owned);
    Ok(Some(Request {
        folder: expand_path(&call.get::<String>("folder")?),
        tasks: call.get("tasks")?,
        cpus: call.get("cpus")?,
        settings: SBATCH_SETTINGS
            .iter()
            .filter_map(|&(name, option, _)| Some((option, text(call.value(name)?))))
            .collect(),
    }))
}
