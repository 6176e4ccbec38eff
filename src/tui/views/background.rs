//! Work that a view needs, which may take too long for the drawing thread.

use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::session::guarded;

/// A frame waits this long, so that quick work never shows as pending.
const WAIT: Duration = Duration::from_millis(8);

pub(super) struct Background<T>(Receiver<Result<T>>);

impl<T: Send + 'static> Background<T> {
    pub(super) fn start(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        let on_failure = sender.clone();
        if let Err(cause) = std::thread::Builder::new().spawn(move || _ = sender.send(guarded(work))) {
            _ = on_failure.send(Err(Error::io("cannot start a thread", &cause)));
        }
        Self(receiver)
    }

    /// Takes the result out of `slot` if it is ready.
    pub(super) fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        Self::within(WAIT, slot)
    }

    /// The same, for work that may have to share the frame with more.
    pub(super) fn within(wait: Duration, slot: &mut Option<Self>) -> Option<Result<T>> {
        let result = slot.as_ref()?.0.recv_timeout(wait).ok()?;
        *slot = None;
        Some(result)
    }
}
