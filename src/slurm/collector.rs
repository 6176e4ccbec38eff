//! The shell's side of a batch: submitting what is missing, watching the job, and reading the results.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::client::{self, Array, Job, Request};
use super::folder::{Folder, OpenJob};
use super::queue::Queue;
use super::task::{Finished, TASK_FLAG, Unit, Work, keys_in, share};
use crate::context::{Context, Progress};
use crate::error::{Error, ErrorKind, Result};
use crate::kernels::{Isa, Level};
use crate::named::Named;
use crate::session::{Registry, ShippedMap, Value};
use crate::words::{counted, listed};

/// A failed task is sent once more.
const SUBMISSIONS: usize = 2;
/// A controller may be away for a while, and the tasks run on meanwhile.
const MOST_SILENCE: Duration = Duration::from_secs(600);
/// How long files may take to show. By default, NFS keeps a folder's listing for up to 60 s.
const FILE_DELAY: Duration = Duration::from_secs(90);
/// How often sbatch may get no answer, and how often each such job is looked for.
const TRIES: usize = 3;

pub(super) struct Batch {
    pub(super) work: Work,
    pub(super) shared: Value,
    pub(super) units: Vec<Unit>,
}

pub(super) struct Collected {
    pub(super) results: Vec<Option<Value>>,
    /// Why some are absent, if they are.
    pub(super) shortfall: Option<Error>,
}

/// The result of each unit: those that earlier tries finished, and the rest from new tasks.
pub(super) fn collect(
    batch: &Batch,
    request: &Request,
    registry: &'static Registry,
    cx: &Context,
) -> Result<Collected> {
    let count = batch.units.len();
    let folder = Folder::prepare(&request.folder, batch.work.input(&batch.shared, cx), cx)?;
    let _lock = folder.lock()?;
    let progress = cx.progress(&format!("{} on Slurm", batch.work), count as u64);
    let mut collector =
        Collector { batch, folder, results: (0..count).map(|_| None).collect(), registry, progress, cx };
    collector.take_over()?;
    let shortfall = collector.run_missing(request)?;
    collector.warn_of_other_processors();
    // A failure may have had a passing cause, so the next run tries that item again.
    collector.forget(|_, result| ShippedMap::has_failed(result));
    let results = collector.results.into_iter().map(|finished| Some(finished?.result)).collect();
    Ok(Collected { results, shortfall })
}

struct Collector<'a> {
    batch: &'a Batch,
    folder: Folder,
    results: Vec<Option<Finished>>,
    registry: &'static Registry,
    progress: Progress,
    cx: &'a Context,
}

impl Collector<'_> {
    /// Waits for the job of an earlier try, and keeps those of its results that still hold.
    fn take_over(&mut self) -> Result<()> {
        if let Some(open) = self.folder.open_job() {
            for job in self.find(&open)? {
                self.cx.note(format!("{job} of an earlier run is taken over"));
                let failed = self.wait_for(&job)?.failed;
                self.wait_for_files(&self.dealt_to(&open, &failed))?;
            }
            self.folder.set_open_job(None)?;
        }
        self.read_new()?;
        if self.batch.work == Work::Map {
            let is_stale = |unit: &Unit, result: &Value| {
                ShippedMap::has_failed(result) || !ShippedMap::is_current(&unit.input, result)
            };
            for position in self.forget(is_stale) {
                self.results[position] = None;
            }
        }
        let count = self.results.len();
        let kept = count - self.missing().len();
        if kept > 0 {
            let [_, nouns] = self.batch.work.nouns();
            self.cx.note(format!("{kept} of {count} {nouns} were already in {}", self.folder.path.display()));
        }
        Ok(())
    }

    /// The positions of the units that the tasks of a job were given, but for those that failed.
    fn dealt_to(&self, open: &OpenJob, failed: &BTreeSet<usize>) -> Vec<usize> {
        let keys = keys_in(&self.folder.path.join(&open.name), failed, self.registry, self.cx);
        (0..self.results.len()).filter(|&position| keys.contains(&self.batch.units[position].key)).collect()
    }

    /// Removes the files of the results for which `is_unwanted` holds, and gives their positions.
    fn forget(&self, is_unwanted: impl Fn(&Unit, &Value) -> bool) -> Vec<usize> {
        let mut forgotten = Vec::new();
        for (position, (unit, finished)) in self.batch.units.iter().zip(&self.results).enumerate() {
            if finished.as_ref().is_some_and(|finished| is_unwanted(unit, &finished.result)) {
                self.folder.forget(&unit.key);
                forgotten.push(position);
            }
        }
        forgotten
    }

    /// Gives the reason if some units are still missing in the end.
    fn run_missing(&mut self, request: &Request) -> Result<Option<Error>> {
        let [noun, nouns] = self.batch.work.nouns();
        for submission in 1..=SUBMISSIONS {
            let missing = self.missing();
            if missing.is_empty() {
                break;
            }
            let job = self.run_job(&missing, request)?;
            let left = self.missing().len();
            let complaint = self.folder.complaint(job.number).map(|complaint| format!(" ({complaint})"));
            let unfinished =
                format!("{job} left {} unfinished{}", counted(left, noun, nouns), complaint.unwrap_or_default());
            if left > 0 && submission < SUBMISSIONS {
                self.cx.note(format!("{unfinished}; these were submitted again"));
            } else if left > 0 {
                let hint = format!(
                    "the logs are in {}; the finished {nouns} are kept, so running this again continues",
                    self.folder.logs().display()
                );
                return Ok(Some(Error::new(ErrorKind::Io, format!("on the second try, {unfinished}")).with_hint(hint)));
            }
        }
        Ok(None)
    }

    /// Deals the units to tasks, and waits until these have done what they will.
    fn run_job(&mut self, missing: &[usize], request: &Request) -> Result<Job> {
        let tasks = request.tasks.min(missing.len()).min(client::array_limit(self.cx));
        let of_task = |task: usize| missing.iter().copied().skip(task).step_by(tasks);
        let units = &self.batch.units;
        let shares = (0..tasks).map(|task| share(of_task(task).map(|position| &units[position])));
        let shares = self.folder.write_shares(shares, self.cx)?;
        let mut open = OpenJob { name: shares.file_name().unwrap_or_default().to_string_lossy().into(), cluster: None };
        let array = Array {
            name: &open.name.clone(),
            tasks,
            folder: &self.folder.path.clone(),
            logs: &self.folder.logs(),
            script: &self.folder.write_script(client::SCRIPT)?,
            command: &[self.folder.program()?.into(), format!("--{TASK_FLAG}").into(), shares.clone().into()],
        };
        self.cx.check()?;
        // Written first, so that a job is found again even if this shell ends before it hears the number.
        self.folder.set_open_job(Some(&open))?;
        let (job, may_have_twins) = self.submit(&array, &open, request).inspect_err(|error| {
            if error.kind() == ErrorKind::Interrupted {
                let name = &open.name;
                self.cx.warn(format!(
                    "Slurm may yet take the job; `scancel --name={name}` cancels it, and running this again finds it"
                ));
            }
        })?;
        open.cluster.clone_from(&job.cluster);
        self.folder.set_open_job(Some(&open)).inspect_err(|_| _ = job.cancel())?;
        let queue = self.wait_for(&job);
        if may_have_twins {
            let twins = client::find(&open.name, open.cluster.as_deref(), None).unwrap_or_default();
            twins.iter().filter(|twin| **twin != job).for_each(|twin| _ = twin.cancel());
        }
        let failed = queue?.failed;
        self.wait_for_files(&(0..tasks).filter(|task| !failed.contains(task)).flat_map(of_task).collect::<Vec<_>>())?;
        self.folder.set_open_job(None)?;
        _ = std::fs::remove_dir_all(shares);
        Ok(job)
    }

    /// The job, and whether an earlier call that got no answer may yet turn into another.
    fn submit(&self, array: &Array, open: &OpenJob, request: &Request) -> Result<(Job, bool)> {
        let mut tries = 0;
        loop {
            tries += 1;
            let error = match client::submit(array, request) {
                Ok(job) => return Ok((job, tries > 1)),
                Err(error) if client::got_no_answer(&error) => error,
                Err(error) => return self.folder.set_open_job(None).and(Err(error)),
            };
            self.progress.set_detail("sbatch got no answer; looking for the job");
            for _ in 0..TRIES {
                if let Some(job) = self.find(open)?.pop() {
                    return Ok((job, tries > 1));
                }
                self.pause(Duration::from_secs(1))?;
            }
            if tries == TRIES {
                return Err(error.with_hint("Slurm is busy; if it does take the job, running this again finds it"));
            }
        }
    }

    fn find(&self, open: &OpenJob) -> Result<Vec<Job>> {
        let asked = Instant::now();
        loop {
            match client::find(&open.name, open.cluster.as_deref(), Some(self.cx)) {
                Err(error) if error.kind() == ErrorKind::Io && asked.elapsed() < MOST_SILENCE => {
                    self.progress.set_detail(error.to_string());
                    self.pause(interval(asked))?;
                }
                found => return found,
            }
        }
    }

    /// Returns when the job has ended or nothing is missing. On any failure the job is cancelled.
    fn wait_for(&mut self, job: &Job) -> Result<Queue> {
        let watched = self.watch(job);
        if watched.as_ref().is_ok_and(|queue| queue.held == 0) {
            return watched;
        }
        let [_, nouns] = self.batch.work.nouns();
        match job.cancel() {
            Ok(()) if watched.is_ok() => {}
            Ok(()) => {
                self.cx.note(format!("cancelled Slurm {job}; the finished {nouns} are kept"));
                _ = self.folder.set_open_job(None);
            }
            Err(failure) => self.cx.warn(format!("Slurm {job} may still be in the queue: {failure}")),
        }
        watched
    }

    fn watch(&mut self, job: &Job) -> Result<Queue> {
        let started = Instant::now();
        let mut last_asked = None::<Instant>;
        let mut last_answer = started;
        while self.read_new()? < self.results.len() {
            if last_asked.is_none_or(|asked| asked.elapsed() >= interval(started)) {
                last_asked = Some(Instant::now());
                match job.queue(self.cx) {
                    Ok(queue) if queue.has_ended() => return Ok(queue),
                    Ok(queue) if queue.is_hopeless() => {
                        let error = Error::invalid(format!("Slurm would never start {job}: {}", queue.reason));
                        return Err(
                            error.with_hint("ask for fewer `cpus`, less `time` or `memory`, or another `partition`")
                        );
                    }
                    Ok(Queue { running, waiting, reason, .. }) => {
                        let reason =
                            if waiting > 0 && reason != "None" { format!(" ({reason})") } else { String::new() };
                        self.progress.set_detail(format!("{job}, {running} running, {waiting} waiting{reason}"));
                        last_answer = Instant::now();
                    }
                    Err(error) if error.kind() != ErrorKind::Io || last_answer.elapsed() > MOST_SILENCE => {
                        return Err(error);
                    }
                    Err(error) => self.progress.set_detail(error.to_string()),
                }
            }
            self.pause(interval(started) / 5)?;
        }
        Ok(Queue::default())
    }

    /// Gives the results of tasks that have not failed the time to show on a shared file system.
    fn wait_for_files(&mut self, positions: &[usize]) -> Result<()> {
        let started = Instant::now();
        loop {
            self.read_new()?;
            if positions.iter().all(|&position| self.results[position].is_some()) || started.elapsed() > FILE_DELAY {
                return Ok(());
            }
            self.progress.set_detail("the job has ended; waiting for its files to show");
            self.pause(Duration::from_millis(500))?;
        }
    }

    /// Reads the results that have appeared, and counts all.
    fn read_new(&mut self) -> Result<usize> {
        let finished = self.folder.finished();
        for (unit, result) in self.batch.units.iter().zip(&mut self.results) {
            if result.is_none() && finished.contains(&unit.key) {
                let stored = self.folder.fetch(&unit.key, self.registry, self.cx)?;
                *result = stored.as_ref().map(Finished::unpacked).transpose()?;
            }
        }
        let read = self.results.iter().flatten().count();
        self.progress.set(read as u64, self.results.len() as u64);
        Ok(read)
    }

    fn missing(&self) -> Vec<usize> {
        (0..self.results.len()).filter(|&position| self.results[position].is_none()).collect()
    }

    fn pause(&self, time: Duration) -> Result<()> {
        let start = Instant::now();
        while start.elapsed() < time {
            self.cx.check()?;
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(())
    }

    fn warn_of_other_processors(&self) {
        let own = Isa::chosen().level().name();
        let others: Vec<&str> =
            self.results.iter().flatten().map(|finished| finished.isa.as_str()).filter(|&isa| isa != own).collect();
        let [noun, nouns] = self.batch.work.nouns();
        if !others.is_empty() {
            let lowest = Level::NAMES.iter().find(|&&isa| isa == own || others.contains(&isa)).unwrap_or(&own);
            self.cx.warn(format!(
                "{} ran with other processor instructions ({}) than this machine's {own}, so a likelihood search may \
                 have ended in another tree than it would here; to make them alike, delete {} and start physh with \
                 PHYSH_ISA={lowest}",
                counted(others.len(), noun, nouns),
                listed(others.iter().collect::<BTreeSet<_>>()),
                self.folder.path.display()
            ));
        }
    }
}

/// A controller serves a whole cluster, so it is asked ever more seldom.
fn interval(since: Instant) -> Duration {
    (since.elapsed() / 10).clamp(Duration::from_secs(1), Duration::from_secs(30))
}
