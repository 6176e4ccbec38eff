//! The link between running work and whoever watches it.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::named::named_enum;

/// Locks a mutex whose contents stay valid even if a holder panicked.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

named_enum! {
    /// How much a [`Message`] matters.
    pub enum Severity {
        /// Something was decided for the user.
        Note = "note",
        /// The result may not be what the user wants.
        Warning = "warning",
    }
}

/// A remark about work that went on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// How much it matters.
    pub severity: Severity,
    /// The remark. It may hold users' names as they are, control characters too.
    pub text: String,
}

/// Cancels running work and collects its messages, from any thread.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    messages: Arc<Mutex<Vec<Message>>>,
    stages: Arc<Mutex<Vec<Arc<Stage>>>>,
    /// The messages that reach the user, if this monitor keeps its own apart.
    users_messages: Option<Arc<Mutex<Vec<Message>>>>,
    said_once: Arc<Mutex<HashSet<String>>>,
}

#[derive(Debug)]
struct Stage {
    label: String,
    started: Instant,
    total: AtomicU64,
    done: AtomicU64,
    detail: Mutex<String>,
}

/// How far the work has come.
#[derive(Clone, Debug)]
pub(crate) struct ProgressReport {
    pub(crate) label: String,
    pub(crate) detail: String,
    /// From 0 to 1, where the amount of work is known.
    pub(crate) fraction: Option<f64>,
    pub(crate) time_left: Option<Duration>,
}

impl Monitor {
    /// Asks the work to stop. It ends with an error of kind `Interrupted`; a search gives its best tree so far.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub(crate) fn reset(&self) {
        self.cancelled.store(false, Relaxed);
    }

    /// For a signal handler to set.
    pub(crate) fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.cancelled.clone()
    }

    #[inline]
    pub(super) fn check(&self, deadline: Option<Instant>) -> Result<()> {
        let must_stop = self.is_cancelled() || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if must_stop { Err(Error::interrupted()) } else { Ok(()) }
    }

    /// The same monitor, with messages of its own.
    pub(super) fn muted(&self) -> Self {
        Self { messages: Arc::default(), users_messages: Some(self.users_messages().clone()), ..self.clone() }
    }

    /// The same monitor, with messages and stages of its own.
    pub(super) fn apart(&self) -> Self {
        Self { stages: Arc::default(), ..self.muted() }
    }

    fn users_messages(&self) -> &Arc<Mutex<Vec<Message>>> {
        self.users_messages.as_ref().unwrap_or(&self.messages)
    }

    pub(crate) fn say_once(&self, severity: Severity, text: String) {
        if locked(&self.said_once).insert(text.clone()) {
            locked(self.users_messages()).push(Message { severity, text });
        }
    }

    pub(crate) fn say(&self, severity: Severity, text: String) {
        locked(&self.messages).push(Message { severity, text });
    }

    /// The notes and warnings since the last call.
    pub fn take_messages(&self) -> Vec<Message> {
        std::mem::take(&mut locked(&self.messages))
    }

    /// The outermost stage under way.
    pub(crate) fn report(&self) -> Option<ProgressReport> {
        let stage = locked(&self.stages).first()?.clone();
        let total = stage.total.load(Relaxed);
        let fraction = (total > 0).then(|| (stage.done.load(Relaxed) as f64 / total as f64).min(1.0));
        let time_left = fraction.and_then(|done| {
            Duration::try_from_secs_f64(stage.started.elapsed().as_secs_f64() * (1.0 - done) / done).ok()
        });
        let detail = locked(&stage.detail).clone();
        Some(ProgressReport { label: stage.label.clone(), detail, fraction, time_left })
    }
}

/// A stage of work, shown until it is dropped. Threads may share it.
#[derive(Debug)]
pub(crate) struct Progress {
    monitor: Monitor,
    stage: Arc<Stage>,
    deadline: Option<Instant>,
}

impl Progress {
    pub(super) fn start(monitor: &Monitor, label: &str, total: u64, deadline: Option<Instant>) -> Self {
        let label = label.to_owned();
        let started = Instant::now();
        let stage = Arc::new(Stage { label, started, total: total.into(), done: 0.into(), detail: Mutex::default() });
        locked(&monitor.stages).push(stage.clone());
        Self { monitor: monitor.clone(), stage, deadline }
    }

    /// Counts finished units, and fails once the work is cancelled or past its deadline.
    #[inline]
    pub(crate) fn advance(&self, units: u64) -> Result<()> {
        self.stage.done.fetch_add(units, Relaxed);
        self.monitor.check(self.deadline)
    }

    /// For work whose end moves, such as a search that stops some rounds after its last gain.
    pub(crate) fn set(&self, done: u64, total: u64) {
        self.stage.done.store(done, Relaxed);
        self.stage.total.store(total, Relaxed);
    }

    /// A few words beside the bar, such as the best score so far.
    pub(crate) fn set_detail(&self, detail: impl Into<String>) {
        *locked(&self.stage.detail) = detail.into();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        locked(&self.monitor.stages).retain(|stage| !Arc::ptr_eq(stage, &self.stage));
    }
}
