//! What a long computation has done so far, kept in a file from which another run goes on.
//!
//! The file is a log of entries. A run takes each entry in turn in place of the work that made it, and since the
//! work follows from its input and seed alone, it ends as an unbroken run does. An entry is the result of one step,
//! or a snapshot of a loop whose steps are too many to keep.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Context;
use super::monitor::locked;
use crate::error::{Error, Result};
use crate::os::files::{Lock, is_local};

/// Unless an interval is set, the log is written after a twentieth of the time so far, within these bounds.
const INTERVALS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

#[derive(Serialize, Deserialize)]
struct Entry {
    /// Which part of a method wrote it.
    stage: String,
    /// The time that all runs had taken by then.
    elapsed: Duration,
    #[serde(with = "serde_bytes")]
    state: Vec<u8>,
}

/// Finds the path, which takes a pass over the input and so is put off until there is something to write.
pub(crate) type Locate = Box<dyn FnOnce() -> Result<PathBuf> + Send>;

enum Place {
    Unknown(Locate),
    Open(File, PathBuf),
    /// Another run has the file, or it cannot be written.
    Nowhere,
}

struct Log {
    place: Place,
    unread: VecDeque<Entry>,
    unwritten: Vec<u8>,
    /// Each entry's is seeded with the one before.
    checksum: u64,
    written_at: Instant,
}

pub(crate) struct Checkpoint {
    log: Mutex<Log>,
    started: Instant,
    earlier_time: Duration,
    interval: Option<Duration>,
}

impl std::fmt::Debug for Checkpoint {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Checkpoint").finish_non_exhaustive()
    }
}

impl Checkpoint {
    pub(crate) fn new(locate: Locate, interval: Option<Duration>) -> Self {
        let started = Instant::now();
        let log = Log {
            place: Place::Unknown(locate),
            unread: VecDeque::new(),
            unwritten: Vec::new(),
            checksum: 0,
            written_at: started,
        };
        Self { log: Mutex::new(log), started, earlier_time: Duration::ZERO, interval }
    }

    /// Takes on the whole entries of an earlier run's file. Says whether more than a cut-off one followed them.
    pub(crate) fn resume(&mut self, path: &Path) -> io::Result<bool> {
        let mut file = File::options().read(true).write(true).open(path)?;
        let is_ours = Lock::exclusive(&file) != Lock::HeldElsewhere;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let mut log = locked(&self.log);
        let mut rest = &bytes[..];
        let is_damaged = loop {
            let Ok(((body, checksum), after)) = postcard::take_from_bytes::<(&[u8], u64)>(rest) else { break false };
            match postcard::from_bytes(body) {
                Ok(entry) if checksum == xxh3_64_with_seed(body, log.checksum) => log.unread.push_back(entry),
                _ => break true,
            }
            log.checksum = checksum;
            rest = after;
        };
        self.earlier_time = log.unread.back().map_or(Duration::ZERO, |entry| entry.elapsed);
        log.place = Place::Nowhere;
        if is_ours {
            file.set_len((bytes.len() - rest.len()) as u64)?;
            file.seek(io::SeekFrom::End(0))?;
            log.place = Place::Open(file, path.to_owned());
        }
        Ok(is_damaged)
    }

    /// How long the earlier runs had worked.
    pub(crate) fn earlier_time(&self) -> Duration {
        self.earlier_time
    }

    pub(crate) fn own_time(&self) -> Duration {
        self.started.elapsed()
    }

    /// The file, once there is one.
    pub(crate) fn path(&self) -> Option<PathBuf> {
        if let Place::Open(_, path) = &locked(&self.log).place { Some(path.clone()) } else { None }
    }

    /// A log that is still being read takes nothing new.
    fn is_open(log: &Log) -> bool {
        log.unread.is_empty() && !matches!(log.place, Place::Nowhere)
    }

    fn is_due(&self) -> bool {
        let log = locked(&self.log);
        let interval = self.interval.unwrap_or((self.own_time() / 20).clamp(INTERVALS[0], INTERVALS[1]));
        Self::is_open(&log) && log.written_at.elapsed() >= interval
    }

    fn add(&self, stage: &str, state: &impl Serialize) {
        let mut log = locked(&self.log);
        if !Self::is_open(&log) {
            return;
        }
        let framed = postcard::to_stdvec(state).and_then(|state| {
            let body = postcard::to_stdvec(&Entry {
                stage: stage.to_owned(),
                elapsed: self.earlier_time + self.own_time(),
                state,
            })?;
            log.checksum = xxh3_64_with_seed(&body, log.checksum);
            postcard::to_stdvec(&(serde_bytes::Bytes::new(&body), log.checksum))
        });
        log.unwritten.extend(framed.expect("postcard takes every state"));
    }

    /// Writes what is new. A failure is a warning, and the work goes on without a checkpoint.
    pub(crate) fn write(&self, cx: &Context) {
        let mut log = locked(&self.log);
        let bytes = std::mem::take(&mut log.unwritten);
        if bytes.is_empty() {
            return;
        }
        let place = std::mem::replace(&mut log.place, Place::Nowhere);
        match append(place, &bytes) {
            Ok(place) => log.place = place,
            Err(error) => cx.warn_once(format!("{error}; the work goes on, but if it is killed it will start again")),
        }
        log.written_at = Instant::now();
    }
}

fn append(place: Place, bytes: &[u8]) -> Result<Place> {
    let failed = |cause| Error::io("cannot write a checkpoint", &cause);
    let (mut file, path) = match place {
        Place::Nowhere => return Ok(Place::Nowhere),
        Place::Open(file, path) => (file, path),
        Place::Unknown(locate) => {
            let path = locate()?;
            let file = File::options().write(true).create(true).truncate(false).open(&path).map_err(failed)?;
            if Lock::exclusive(&file) == Lock::HeldElsewhere {
                return Ok(Place::Nowhere);
            }
            file.set_len(0).map_err(failed)?;
            (file, path)
        }
    };
    file.write_all(bytes).map_err(failed)?;
    // A job may be run again on another node, which sees only what has left this one.
    if !is_local(&file) {
        file.sync_data().map_err(failed)?;
    }
    Ok(Place::Open(file, path))
}

/// A method must use these in the same order in every run, or else make entries whose order does not matter.
impl Context {
    /// The next entry that an earlier run left, if it is of this stage.
    pub(crate) fn recall<T: DeserializeOwned>(&self, stage: &str) -> Option<T> {
        let mut log = locked(&self.checkpoint.as_ref()?.log);
        log.unread.front().filter(|entry| entry.stage == stage)?;
        postcard::from_bytes(&log.unread.pop_front()?.state).ok()
    }

    /// What `work` gives, which is kept for a later run; or what it gave in an earlier one.
    pub(crate) fn replayable<T: Serialize + DeserializeOwned>(
        &self,
        stage: &str,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let Some(checkpoint) = &self.checkpoint else { return work() };
        if let Some(earlier) = self.recall(stage) {
            return Ok(earlier);
        }
        let result = work()?;
        checkpoint.add(stage, &result);
        if checkpoint.is_due() {
            checkpoint.write(self);
        }
        Ok(result)
    }

    /// Keeps the state of a loop, if it is time to.
    pub(crate) fn snapshot<T: Serialize>(&self, stage: &str, state: impl FnOnce() -> T) {
        if let Some(checkpoint) = self.checkpoint.as_ref().filter(|checkpoint| checkpoint.is_due()) {
            checkpoint.add(stage, &state());
            checkpoint.write(self);
        }
    }

    /// The last state that an earlier run kept of the loop that starts now.
    pub(crate) fn last_snapshot<T: DeserializeOwned>(&self, stage: &str) -> Option<T> {
        std::iter::from_fn(|| self.recall(stage)).last()
    }

    /// How long earlier runs had worked on this computation.
    pub(crate) fn earlier_time(&self) -> Duration {
        self.checkpoint.as_ref().map_or(Duration::ZERO, |checkpoint| checkpoint.earlier_time)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    /// Squares ten numbers and then sums a hundred. Gives the total, the steps that were really done, and whether
    /// the file was damaged.
    fn run(path: &Path) -> (usize, usize, bool) {
        let place = path.to_owned();
        let mut checkpoint = Checkpoint::new(Box::new(|| Ok(place)), Some(Duration::ZERO));
        let is_damaged = checkpoint.resume(path).unwrap_or(false);
        let cx = Context::new(1).with_checkpoint(Arc::new(checkpoint));
        let mut steps = 0;
        let mut square =
            |number: usize| cx.replayable("square", || Ok(number * number).inspect(|_| steps += 1)).unwrap();
        let squares: usize = (0..10).map(&mut square).sum();
        let (first, mut total) = cx.last_snapshot("sum").unwrap_or((0_usize, squares));
        for number in first..100 {
            total += number;
            steps += 1;
            cx.snapshot("sum", || (number + 1, total));
        }
        (total, steps, is_damaged)
    }

    #[test]
    fn a_run_does_only_what_the_whole_entries_lack() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("log");
        assert_eq!([run(&path), run(&path)], [(5235, 110, false), (5235, 0, false)]);
        let whole = std::fs::read(&path).unwrap();
        let mut most_steps = 110;
        for length in (0..whole.len()).step_by(13) {
            std::fs::write(&path, &whole[..length]).unwrap();
            let (total, steps, is_damaged) = run(&path);
            assert!(total == 5235 && steps <= most_steps && !is_damaged && run(&path).1 == 0, "{length}");
            most_steps = steps;
        }
        assert_eq!(most_steps, 1);
        let mut flipped = whole;
        flipped[3] ^= 1;
        std::fs::write(&path, flipped).unwrap();
        assert_eq!(run(&path), (5235, 110, true));
    }
}
