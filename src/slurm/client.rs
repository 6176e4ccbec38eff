//! Slurm's own programs. Each gets its arguments as they are, with no shell between.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use super::{Folder, Request};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::os::process;

/// The whole job script. What it runs arrives as its arguments, so no user's text is ever code.
pub(super) const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";
/// Slurm's own default for `MaxArraySize`.
const USUAL_ARRAY_LIMIT: usize = 1001;
/// Reasons for waiting that no amount of time removes.
const HOPELESS: [&str; 7] = [
    "PartitionConfig",
    "PartitionTimeLimit",
    "PartitionNodeLimit",
    "BadConstraints",
    "InvalidAccount",
    "InvalidQOS",
    "MaxMemPerLimit",
];

/// The output of a program, or its complaint. Without `cx`, Ctrl-C waits for it to end, so that sbatch
/// cannot be ended between submitting a job and naming it.
fn run(program: &str, arguments: &[OsString], cx: Option<&Context>) -> Result<String> {
    let mut command = Command::new(program);
    command.args(arguments);
    // Users set these to shape what they see, and they could hide our tasks.
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_")) {
        command.env_remove(name);
    }
    let not_found = || {
        Error::new(ErrorKind::Io, format!("`{program}` is not on PATH"))
            .with_hint("on=slurm works on a cluster's login node; leave it out to use this machine")
    };
    let finished = process::run(&mut command, not_found, || cx.map_or(Ok(()), Context::check))?;
    if !finished.status.success() {
        let complaint = finished.stderr.trim().replace('\n', "; ");
        return Err(Error::new(ErrorKind::Io, format!("{program} failed: {complaint}")));
    }
    Ok(String::from_utf8_lossy(&finished.stdout).trim().to_owned())
}

/// The most tasks that one array may have.
pub(super) fn array_limit(cx: &Context) -> usize {
    let settings = run("scontrol", &["show".into(), "config".into()], Some(cx)).unwrap_or_default();
    let limit =
        settings.lines().find_map(|line| line.strip_prefix("MaxArraySize")?.rsplit('=').next()?.trim().parse().ok());
    limit.unwrap_or(USUAL_ARRAY_LIMIT).max(1)
}

/// Submits tasks 0 to `tasks - 1`, each of which runs `command` in `folder`, and gives the job's number.
pub(super) fn submit(
    request: &Request,
    tasks: usize,
    folder: &Folder,
    script: &Path,
    command: &[OsString],
) -> Result<u64> {
    let mut arguments: Vec<OsString> = ["--parsable", "--job-name=physh", "--ntasks=1"].map(Into::into).into();
    arguments.push(format!("--output={}", log_pattern(&folder.logs())?).into());
    arguments.extend([format!("--array=0-{}", tasks - 1), format!("--cpus-per-task={}", request.cpus)].map(Into::into));
    arguments.extend(request.settings.iter().map(|(option, value)| format!("--{option}={value}").into()));
    arguments.extend(["--chdir".into(), folder.path.clone().into(), script.into()]);
    arguments.extend_from_slice(command);
    let answer = run("sbatch", &arguments, None)?;
    // With several clusters, the number is followed by `;name`.
    let number = answer.lines().last().and_then(|line| line.split(';').next()?.parse().ok());
    number.ok_or_else(|| Error::new(ErrorKind::Io, format!("sbatch gave no job number, but `{answer}`")))
}

/// Slurm fills in `%` codes all along a log's path, and a backslash turns them all off.
fn log_pattern(logs: &Path) -> Result<String> {
    match logs.to_str().filter(|path| !path.contains('\\')) {
        Some(path) => Ok(format!("{}/%A_%a.txt", path.replace('%', "%%"))),
        None => Err(Error::invalid(format!("Slurm cannot write its logs to {}", logs.display()))
            .with_hint("choose a `folder` whose path is UTF-8 and has no backslash")),
    }
}

pub(super) fn cancel(job: u64) -> Result<()> {
    run("scancel", &[job.to_string().into()], None).map(drop)
}

/// The tasks of a job that have not ended.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Queue {
    pub(super) running: usize,
    pub(super) waiting: usize,
    /// Why the first of those waits.
    pub(super) reason: String,
}

impl Queue {
    pub(super) fn of(job: u64, cx: &Context) -> Result<Self> {
        let arguments = ["--noheader", "--array", "--all", "--format=%T|%r", &format!("--jobs={job}")].map(Into::into);
        match run("squeue", &arguments, Some(cx)) {
            // Slurm forgets a job some minutes after its end.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(Self::default()),
            listing => Ok(Self::parse(&listing?)),
        }
    }

    fn parse(listing: &str) -> Self {
        let (waiting, running): (Vec<_>, Vec<_>) =
            listing.lines().filter_map(|line| line.split_once('|')).partition(|(state, _)| *state == "PENDING");
        Self {
            running: running.len(),
            waiting: waiting.len(),
            reason: waiting.first().map(|(_, reason)| (*reason).to_owned()).unwrap_or_default(),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.running + self.waiting == 0
    }

    pub(super) fn is_hopeless(&self) -> bool {
        let exceeds_a_job_limit =
            self.reason.contains("Max") && (self.reason.contains("PerJob") || self.reason.contains("PerNode"));
        HOPELESS.contains(&self.reason.as_str()) || exceeds_a_job_limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_some_reasons_mean_waiting_for_ever() {
        let queue = Queue::parse("PENDING|Resources\nRUNNING|None\nCOMPLETING|None\n");
        assert_eq!((queue.running, queue.waiting, queue.is_hopeless()), (2, 1, false));
        for (reason, is_hopeless) in
            [("PartitionConfig", true), ("QOSMaxWallDurationPerJobLimit", true), ("QOSMaxJobsPerUserLimit", false)]
        {
            assert_eq!(Queue::parse(&format!("PENDING|{reason}")).is_hopeless(), is_hopeless, "{reason}");
        }
    }
}
