//! Bootstrap replicates as a Slurm job array. docs/clusters.md tells how it goes.

mod client;
mod folder;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use client::Queue;
use folder::Folder;

use crate::context::{Context, Progress};
use crate::error::{Error, ErrorKind, Result};
use crate::session::{Registry, Replicate, Resampling};
use crate::words::counted;

/// The flag that makes physh run one task.
pub(crate) const TASK_FLAG: &str = "slurm-task";
/// A failed task is sent once more.
const SUBMISSIONS: usize = 2;
/// A controller may be away for a while, and the tasks run on meanwhile.
const MOST_SILENCE: Duration = Duration::from_secs(600);
/// How long files may take to show on a shared file system.
const FILE_DELAY: Duration = Duration::from_secs(3);

pub(crate) struct Request {
    /// Where the shared folders go.
    pub(crate) folder: PathBuf,
    pub(crate) tasks: usize,
    pub(crate) cpus: usize,
    /// Long options of sbatch, with their values.
    pub(crate) settings: Vec<(&'static str, String)>,
}

/// The first `count` replicates: those that earlier tries finished, and the rest from new tasks.
pub(crate) fn replicates(
    plan: &Resampling,
    count: usize,
    request: &Request,
    registry: &'static Registry,
    cx: &Context,
) -> Result<Vec<Replicate>> {
    let folder = Folder::prepare(&request.folder, plan, registry, cx)?;
    let _lock = folder.lock()?;
    let mut run = Collector {
        progress: cx.progress("bootstrap on Slurm", count as u64),
        results: (0..count).map(|_| None).collect(),
        folder,
        cx,
    };
    if let Some(job) = run.folder.open_job() {
        run.wait_for(job)?;
    }
    let mut missing = run.collect()?;
    if missing.len() < count {
        cx.note(format!(
            "{} of {count} replicates were already in {}",
            count - missing.len(),
            run.folder.path.display()
        ));
    }
    for submission in 1..=SUBMISSIONS {
        if missing.is_empty() {
            break;
        }
        let job = run.submit(&missing, request)?;
        run.wait_for(job)?;
        missing = run.collect_patiently()?;
        let complaint = || run.folder.complaint(job).map(|complaint| format!(" ({complaint})")).unwrap_or_default();
        let unfinished = format!("job {job} left {} unfinished", counted(missing.len(), "replicate", "replicates"));
        match (missing.is_empty(), submission) {
            (true, _) => {}
            (false, SUBMISSIONS) => {
                let hint = format!(
                    "the logs are in {}; the finished replicates are kept, so running this again continues",
                    run.folder.logs().display()
                );
                return Err(Error::new(ErrorKind::Io, format!("on the second try, {unfinished}{}", complaint()))
                    .with_hint(hint));
            }
            (false, _) => cx.note(format!("{unfinished}{}; these were submitted again", complaint())),
        }
    }
    Ok(run.results.into_iter().flatten().collect())
}

struct Collector<'a> {
    folder: Folder,
    results: Vec<Option<Replicate>>,
    progress: Progress,
    cx: &'a Context,
}

impl Collector<'_> {
    /// Reads the new replicates, and gives the numbers of those still missing.
    fn collect(&mut self) -> Result<Vec<usize>> {
        for &number in self.folder.finished().range(..self.results.len()) {
            if self.results[number].is_none() {
                self.results[number] = self.folder.fetch(number, self.cx)?;
                self.progress.advance(self.results[number].is_some().into())?;
            }
        }
        Ok((0..self.results.len()).filter(|&number| self.results[number].is_none()).collect())
    }

    fn collect_patiently(&mut self) -> Result<Vec<usize>> {
        if !self.collect()?.is_empty() {
            self.pause(FILE_DELAY)?;
        }
        self.collect()
    }

    fn pause(&self, time: Duration) -> Result<()> {
        let start = Instant::now();
        while start.elapsed() < time {
            self.cx.check()?;
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(())
    }

    /// Writes one line of replicate numbers for each task, and submits the tasks.
    fn submit(&self, missing: &[usize], request: &Request) -> Result<u64> {
        let tasks = request.tasks.min(missing.len()).min(client::array_limit(self.cx));
        let line = |task| {
            missing.iter().skip(task).step_by(tasks).map(|number| format!("{number} ")).collect::<String>() + "\n"
        };
        let shares = self.folder.write("tasks", (0..tasks).map(line).collect::<String>().as_bytes())?;
        let script = self.folder.write("task.sh", client::SCRIPT.as_bytes())?;
        let program = std::env::current_exe().map_err(|cause| Error::io("cannot find the physh program", &cause))?;
        self.cx.check()?;
        let command = [program.into(), format!("--{TASK_FLAG}").into(), shares.into()];
        let job = client::submit(request, tasks, &self.folder, &script, &command)?;
        self.folder.set_open_job(Some(job)).inspect_err(|_| _ = client::cancel(job))?;
        Ok(job)
    }

    /// Returns when the job has ended or nothing is missing. On any failure the job is cancelled.
    fn wait_for(&mut self, job: u64) -> Result<()> {
        match self.watch(job) {
            Ok(()) => self.folder.set_open_job(None),
            Err(error) => {
                match client::cancel(job) {
                    Ok(()) => self.cx.note(format!("cancelled Slurm job {job}; the finished replicates are kept")),
                    Err(failure) => self.cx.warn(format!("Slurm job {job} may still be running: {failure}")),
                }
                Err(error)
            }
        }
    }

    fn watch(&mut self, job: u64) -> Result<()> {
        let started = Instant::now();
        let mut last_asked = None::<Instant>;
        let mut last_answer = Instant::now();
        // A controller serves a whole cluster, so it is asked ever more seldom.
        let interval = || (started.elapsed() / 10).clamp(Duration::from_secs(1), Duration::from_secs(30));
        while !self.collect()?.is_empty() {
            if last_asked.is_none_or(|asked| asked.elapsed() >= interval()) {
                last_asked = Some(Instant::now());
                match Queue::of(job, self.cx) {
                    Ok(queue) if queue.is_empty() => break,
                    Ok(queue) if queue.is_hopeless() => {
                        let error = Error::invalid(format!("Slurm would never start job {job}: {}", queue.reason));
                        return Err(
                            error.with_hint("ask for fewer `cpus`, less `time` or `memory`, or another `partition`")
                        );
                    }
                    Ok(Queue { running, waiting, reason }) => {
                        let reason =
                            if waiting > 0 && reason != "None" { format!(" ({reason})") } else { String::new() };
                        self.progress.set_detail(format!("job {job}, {running} running, {waiting} waiting{reason}"));
                        last_answer = Instant::now();
                    }
                    Err(error) if last_answer.elapsed() > MOST_SILENCE || error.hint().is_some() => return Err(error),
                    Err(error) => self.progress.set_detail(error.to_string()),
                }
            }
            self.pause(interval() / 5)?;
        }
        Ok(())
    }
}

/// Runs, on a compute node, this task's line of the file of `shares`.
pub(crate) fn run_task(shares: &Path, registry: &'static Registry) -> Result<()> {
    let task = std::env::var("SLURM_ARRAY_TASK_ID").ok().and_then(|task| task.parse().ok());
    let task: usize = task
        .ok_or_else(|| Error::invalid(format!("--{TASK_FLAG} is for the jobs that `bootstrap(on=slurm)` submits")))?;
    let lines = std::fs::read_to_string(shares)
        .map_err(|cause| Error::io(format_args!("cannot read {}", shares.display()), &cause))?;
    let folder = Folder { path: shares.parent().unwrap_or(shares).to_owned(), registry };
    let finished = folder.finished();
    let share = lines.lines().nth(task).unwrap_or_default();
    let numbers: Vec<usize> = share
        .split_whitespace()
        .filter_map(|number| number.parse().ok())
        .filter(|number| !finished.contains(number))
        .collect();
    let (plan, cx) = folder.plan()?;
    plan.run(&numbers, |number, replicate| folder.store(number, replicate, &cx), &cx)
}
