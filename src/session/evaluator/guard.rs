//! A bug inside a command is reported, and does not end the session.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use crate::context::locked;
use crate::error::{Error, ErrorKind, Result};

static GUARDS: AtomicUsize = AtomicUsize::new(0);
static LAST_PLACE: Mutex<Option<String>> = Mutex::new(None);

/// Keeps the panics that [`guarded`] will report off the terminal.
pub(crate) fn report_panics_as_errors() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        *locked(&LAST_PLACE) = info.location().map(ToString::to_string);
        if GUARDS.load(SeqCst) == 0 || std::env::var_os("RUST_BACKTRACE").is_some_and(|wanted| wanted != "0") {
            usual(info);
        }
    }));
}

/// Runs `work`, turning a panic into an error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T> {
    GUARDS.fetch_add(1, SeqCst);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDS.fetch_sub(1, SeqCst);
    outcome.map_err(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        let place = locked(&LAST_PLACE).take().map(|place| format!(" at {place}")).unwrap_or_default();
        Error::new(ErrorKind::Bug, format!("a bug in physh{place}: {}", cause.unwrap_or("no cause given")))
            .with_hint("your bindings are unharmed; please report this with the statement that caused it")
    })
}
