//! Signals and a lost connection, while the workbench has the terminal.
//!
//! A handler cannot be taken back, so outside the workbench these do what the signal would have done without them.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGCONT, SIGHUP, SIGQUIT, SIGTERM};
use signal_hook::flag;

use super::screen;

const INTERVAL: Duration = Duration::from_millis(50);

struct Flags {
    is_outside: Arc<AtomicBool>,
    /// The signal that is to end the process, or 0.
    fatal: Arc<AtomicUsize>,
    continued: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags { is_outside: Arc::new(true.into()), fatal: Arc::default(), continued: Arc::default() };
    // A signal whose handler is refused keeps its default, which ends the process too.
    for signal in [SIGTERM, SIGHUP, SIGQUIT] {
        _ = flag::register_conditional_default(signal, flags.is_outside.clone());
        _ = flag::register_usize(signal, flags.fatal.clone(), signal as usize);
    }
    _ = flag::register(SIGCONT, flags.continued.clone());
    flags
});

/// Whether the process was stopped and continued since the last call.
pub(super) fn was_continued() -> bool {
    FLAGS.continued.swap(false, SeqCst)
}

/// Runs `work`. A fatal signal meanwhile restores the terminal and then ends the process.
///
/// A thread of its own watches, since crossterm's reader never returns from a terminal that has hung up.
pub(super) fn watching<T>(work: impl FnOnce() -> T) -> T {
    let (running, finished) = mpsc::channel::<()>();
    FLAGS.is_outside.store(false, SeqCst);
    was_continued();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while finished.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                end_if_asked();
            }
            FLAGS.is_outside.store(true, SeqCst);
            end_if_asked();
        });
        let _running = running;
        work()
    })
}

fn end_if_asked() {
    let signal = match FLAGS.fatal.load(SeqCst) {
        0 if rustix::termios::tcgetattr(io::stdin()).is_ok() => return,
        0 => SIGHUP,
        signal => signal as i32,
    };
    // Should the terminal take no output, a second signal ends the process at once.
    FLAGS.is_outside.store(true, SeqCst);
    // The lock keeps any later frame off the screen.
    let mut out = io::stdout().lock();
    screen::restore(&mut out);
    _ = signal_hook::low_level::emulate_default_handler(signal);
}
