//! Slurm's own programs. Each gets its arguments as they are, with no shell between.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::queue::{self, Queue};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::os::process;

/// The whole job script. What it runs arrives as its arguments, so no user's text is ever code.
pub(super) const SCRIPT: &str = "#!/bin/sh\nexec \"$@\"\n";

/// Slurm's own default for `MaxArraySize`.
const USUAL_ARRAY_LIMIT: usize = 1001;

/// What the user asks of Slurm.
pub(crate) struct Request {
    /// Where the shared folders go.
    pub(crate) folder: PathBuf,
    pub(crate) tasks: usize,
    pub(crate) cpus: usize,
    /// Long options of sbatch, with their values.
    pub(crate) settings: Vec<(&'static str, String)>,
}

/// A job that is known to be ours. Its number means nothing on another cluster.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Job {
    pub(super) number: u64,
    pub(super) cluster: Option<String>,
}

impl fmt::Display for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "job {}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(formatter, " on {cluster}"))
    }
}

/// Whether a variable is one that users set for their own calls, and that would make ours hide tasks, ask
/// questions, wait, or log elsewhere.
fn changes_our_calls(name: &[u8]) -> bool {
    let others: [&[u8]; 3] = [b"SBATCH_WAIT", b"SBATCH_ERROR", b"SBATCH_INPUT"];
    name.starts_with(b"SQUEUE_") || name.starts_with(b"SCANCEL_") || others.contains(&name)
}

/// The output of a program, or its complaint. Without `cx`, Ctrl-C waits for it to end, so that sbatch
/// cannot be ended between submitting a job and naming it.
fn run(program: &str, arguments: &[OsString], cx: Option<&Context>) -> Result<String> {
    let mut command = Command::new(program);
    command.args(arguments);
    for (name, _) in std::env::vars_os().filter(|(name, _)| changes_our_calls(name.as_encoded_bytes())) {
        command.env_remove(name);
    }
    let not_found = || {
        Error::invalid(format!("`{program}` is not on PATH"))
            .with_hint("on=slurm works on a cluster's login node; leave it out to use this machine")
    };
    let finished = process::run(&mut command, not_found, || cx.map_or(Ok(()), Context::check))?;
    if !finished.status.success() {
        let complaint = finished.stderr.trim().replace('\n', "; ");
        return Err(Error::new(ErrorKind::Io, format!("{program} failed: {complaint}")));
    }
    Ok(String::from_utf8_lossy(&finished.stdout).trim().to_owned())
}

fn with_cluster(arguments: &[&str], cluster: Option<&str>) -> Vec<OsString> {
    let cluster = cluster.map(|cluster| format!("--clusters={cluster}").into());
    cluster.into_iter().chain(arguments.iter().map(Into::into)).collect()
}

/// The most tasks that one array may have.
pub(super) fn array_limit(cx: &Context) -> usize {
    let settings = run("scontrol", &["show".into(), "config".into()], Some(cx)).unwrap_or_default();
    let limit =
        settings.lines().find_map(|line| line.strip_prefix("MaxArraySize")?.rsplit('=').next()?.trim().parse().ok());
    limit.unwrap_or(USUAL_ARRAY_LIMIT).max(1)
}

/// A job array whose tasks each run `command` in `folder`.
pub(super) struct Array<'a> {
    pub(super) name: &'a str,
    pub(super) tasks: usize,
    pub(super) folder: &'a Path,
    pub(super) logs: &'a Path,
    pub(super) script: &'a Path,
    pub(super) command: &'a [OsString],
}

pub(super) fn submit(array: &Array, request: &Request) -> Result<Job> {
    let mut arguments: Vec<OsString> = vec![
        "--parsable".into(),
        "--ntasks=1".into(),
        format!("--job-name={}", array.name).into(),
        format!("--output={}", log_pattern(array.logs)?).into(),
        format!("--array=0-{}", array.tasks - 1).into(),
        format!("--cpus-per-task={}", request.cpus).into(),
    ];
    arguments.extend(request.settings.iter().map(|(option, value)| format!("--{option}={value}").into()));
    arguments.extend(["--chdir".into(), array.folder.into(), array.script.into()]);
    arguments.extend_from_slice(array.command);
    let answer = run("sbatch", &arguments, None).map_err(|error| {
        let words = error.to_string().to_lowercase();
        // The general words about a "submit limit" also follow the name of any other limit.
        let names_another = ["perjob", "pernode", "wall"].iter().any(|limit| words.contains(limit));
        if words.contains("maxsubmit")
            || words.contains("grpsubmit")
            || words.contains("submit limit") && !names_another
        {
            error
                .with_hint(format!("each of the {} tasks counts as a job, so ask for fewer with `tasks=`", array.tasks))
        } else {
            error
        }
    })?;
    let job = |line: &str| {
        let mut parts = line.trim().split(';');
        Some(Job { number: parts.next()?.parse().ok()?, cluster: parts.next().map(str::to_owned) })
    };
    let unnamed = || Error::new(ErrorKind::Io, format!("sbatch gave no job number, but `{answer}`"));
    answer.lines().rev().find_map(job).ok_or_else(unnamed)
}

/// Whether sbatch failed to hear the controller's answer, so that the job may have been accepted after all.
pub(super) fn got_no_answer(error: &Error) -> bool {
    ["Socket timed out", "Zero Bytes were transmitted", "receive failure"]
        .iter()
        .any(|words| error.to_string().contains(words))
}

/// The user's jobs of this name. Without `cluster`, they are looked for where sbatch sends jobs.
pub(super) fn find(name: &str, cluster: Option<&str>, cx: Option<&Context>) -> Result<Vec<Job>> {
    let clusters = cluster.map(str::to_owned).or_else(|| std::env::var("SBATCH_CLUSTERS").ok());
    let filters = [format!("--name={name}"), format!("--user={}", process::user_id())];
    let arguments = ["--noheader", "--all", "--states=all", "--format=%F", &filters[0], &filters[1]];
    let mut cluster = cluster.map(str::to_owned);
    let mut jobs = Vec::new();
    for line in run("squeue", &with_cluster(&arguments, clusters.as_deref()), cx)?.lines() {
        if let Some(heading) = line.strip_prefix("CLUSTER:") {
            cluster = Some(heading.trim().to_owned());
        } else if let Ok(number) = line.trim().parse() {
            let job = Job { number, cluster: cluster.clone() };
            jobs.extend((!jobs.contains(&job)).then_some(job));
        }
    }
    Ok(jobs)
}

/// Slurm fills in `%` codes all along a log's path, and a backslash turns them all off.
fn log_pattern(logs: &Path) -> Result<String> {
    match logs.to_str().filter(|path| !path.contains('\\')) {
        Some(path) => Ok(format!("{}/%A_%a.txt", path.replace('%', "%%"))),
        None => Err(Error::invalid(format!("Slurm cannot write its logs to {}", logs.display()))
            .with_hint("choose a `folder` whose path is UTF-8 and has no backslash")),
    }
}

impl Job {
    pub(super) fn cancel(&self) -> Result<()> {
        run("scancel", &with_cluster(&[&self.number.to_string()], self.cluster.as_deref()), None).map(drop)
    }

    pub(super) fn queue(&self, cx: &Context) -> Result<Queue> {
        let [format, jobs] = [format!("--format={}", queue::FORMAT), format!("--jobs={}", self.number)];
        let arguments = ["--noheader", "--array", "--all", "--states=all", &format, &jobs];
        match run("squeue", &with_cluster(&arguments, self.cluster.as_deref()), Some(cx)) {
            // Slurm forgets a job some minutes after its end.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(Queue::default()),
            listing => Ok(Queue::parse(&listing?)),
        }
    }
}
