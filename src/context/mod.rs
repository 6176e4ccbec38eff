//! What every long computation is given: a seed, cancellation, progress, messages and a recorder.

mod checkpoint;
mod matching;
pub(crate) mod memory;
mod monitor;
mod step;
mod workers;

use std::sync::{Arc, Mutex};
use std::time::Instant;

use rand::SeedableRng;

pub(crate) use checkpoint::Checkpoint;
pub use monitor::{Message, Monitor, Severity};
pub(crate) use monitor::{Progress, ProgressReport, locked};
pub(crate) use step::{Cell, Grid, Part, Sketch, Step, Trace};
pub(crate) use workers::{in_parallel, try_in_parallel, try_on_workers};

use crate::error::Result;

/// The generator behind every random choice. Its output is the same on every platform.
pub(crate) type Random = rand_chacha::ChaCha8Rng;

/// The setting of one computation. Work runs on the current rayon pool, and no result depends on its size.
///
/// ```
/// let context = physh::Context::new(1);
/// let monitor = context.monitor(); // for another thread, which may call `monitor.cancel()`
/// assert!(monitor.take_messages().is_empty());
/// ```
#[derive(Clone, Debug)]
pub struct Context {
    seed: u64,
    monitor: Monitor,
    deadline: Option<Instant>,
    recorder: Option<Arc<Recorder>>,
    checkpoint: Option<Arc<Checkpoint>>,
}

#[derive(Debug)]
struct Recorder {
    site: Option<usize>,
    trace: Mutex<Trace>,
}

impl Context {
    /// A context whose random choices follow from `seed`.
    pub fn new(seed: u64) -> Self {
        Self::watched(seed, Monitor::default())
    }

    pub(crate) fn watched(seed: u64, monitor: Monitor) -> Self {
        Self { seed, monitor, deadline: None, recorder: None, checkpoint: None }
    }

    /// The handle that cancels the work and collects its notes and warnings.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn with_seed(&self, seed: u64) -> Self {
        Self { seed, ..self.clone() }
    }

    /// The generator for one task. It depends on the seed and the index alone.
    pub(crate) fn random(&self, task: u64) -> Random {
        let mut random = Random::seed_from_u64(self.seed);
        random.set_stream(task);
        random
    }

    /// For a part of the work: it is cancelled with the whole, but shows no progress, records no
    /// steps, and keeps its messages in a monitor of its own.
    pub(crate) fn quiet(&self) -> Self {
        Self { monitor: self.monitor.apart(), checkpoint: None, ..self.unrecorded() }
    }

    /// For work that is done again: it shows its progress, but does not repeat its messages.
    pub(crate) fn muted(&self) -> Self {
        Self { monitor: self.monitor.muted(), checkpoint: None, ..self.unrecorded() }
    }

    pub(crate) fn with_checkpoint(&self, checkpoint: Arc<Checkpoint>) -> Self {
        Self { checkpoint: Some(checkpoint), ..self.clone() }
    }

    /// The same context, in which [`Self::check`] also fails from `deadline` on, if there is one.
    pub(crate) fn until(&self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self.clone() }
    }

    /// The same context, but recording no steps: for a method that another one starts from.
    pub(crate) fn unrecorded(&self) -> Self {
        Self { recorder: None, ..self.clone() }
    }

    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.monitor.is_cancelled()
    }

    /// Fails once the work is cancelled or past its deadline. Call it at least every 50 ms; it is cheap.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        self.monitor.check(self.deadline)
    }

    /// Starts a stage of `total` equal units of work, or of an unknown amount for 0.
    pub(crate) fn progress(&self, label: &str, total: u64) -> Progress {
        Progress::start(&self.monitor, label, total, self.deadline)
    }

    pub(crate) fn note(&self, text: impl Into<String>) {
        self.monitor.say(Severity::Note, text.into());
    }

    pub(crate) fn warn(&self, text: impl Into<String>) {
        self.monitor.say(Severity::Warning, text.into());
    }

    /// Warns the user from however quiet a context, unless this very text has been said to them before.
    pub(crate) fn warn_once(&self, text: String) {
        self.monitor.say_once(Severity::Warning, text);
    }

    /// The same context with a fresh recorder. `site` counts from 0.
    pub(crate) fn recording(&self, site: Option<usize>) -> Self {
        Self { recorder: Some(Arc::new(Recorder { site, trace: Mutex::default() })), ..self.clone() }
    }

    /// Whether a step recorded now would be kept.
    #[inline]
    pub(crate) fn is_recording(&self) -> bool {
        self.recorder.is_some()
    }

    /// The site, counted from 0, that the user asked the trace to follow.
    pub(crate) fn traced_site(&self) -> Option<usize> {
        self.recorder.as_ref()?.site
    }

    /// Records a step. `step` is not called unless a trace is wanted and has room.
    #[inline]
    pub(crate) fn record(&self, step: impl FnOnce() -> Step) {
        if let Some(recorder) = &self.recorder {
            recorder.add(step);
        }
    }

    pub(crate) fn take_trace(&self) -> Trace {
        self.recorder.as_ref().map(|recorder| std::mem::take(&mut *locked(&recorder.trace))).unwrap_or_default()
    }
}

impl Recorder {
    #[cold]
    fn add(&self, step: impl FnOnce() -> Step) {
        if locked(&self.trace).steps.len() < Trace::MOST_STEPS {
            let step = step();
            locked(&self.trace).steps.push(step);
        } else {
            locked(&self.trace).omitted += 1;
        }
    }
}
