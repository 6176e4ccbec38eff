//! Signals, and a lost connection.
//!
//! A handler cannot be taken back, so outside [`restoring`] a fatal signal does what it would have done without one.

use std::io::{self, StdoutLock};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

use super::terminal;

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

/// Lets Ctrl-C set a flag instead of ending the process. With `second_is_fatal`, it does end it if the flag is
/// still set.
pub(crate) fn catch_interrupts(interrupted: Arc<AtomicBool>, second_is_fatal: bool) {
    if second_is_fatal {
        _ = flag::register_conditional_default(SIGINT, interrupted.clone());
    }
    _ = flag::register(SIGINT, interrupted);
}

/// A file that outgrows `ulimit -f` is then an error to report, not the end of the process.
pub(crate) fn survive_the_file_size_limit() {
    _ = flag::register(SIGXFSZ, Arc::default());
}

/// Stops the process's job as Ctrl-Z does, and returns once it is continued.
pub(crate) fn suspend_job() -> io::Result<()> {
    Ok(rustix::process::kill_current_process_group(rustix::process::Signal::TSTP)?)
}

/// Whether the process was stopped and continued since the last call.
pub(crate) fn was_continued() -> bool {
    FLAGS.continued.swap(false, SeqCst)
}

/// Runs `work`. A fatal signal meanwhile calls `restore` for the terminal, and then ends the process.
///
/// A thread of its own watches, since crossterm's reader never returns from a terminal that has hung up.
pub(crate) fn restoring<T>(restore: fn(&mut StdoutLock<'static>), work: impl FnOnce() -> T) -> T {
    let (running, finished) = mpsc::channel::<()>();
    FLAGS.is_outside.store(false, SeqCst);
    was_continued();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while finished.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                end_if_asked(restore);
            }
            FLAGS.is_outside.store(true, SeqCst);
            end_if_asked(restore);
        });
        let _running = running;
        work()
    })
}

fn end_if_asked(restore: fn(&mut StdoutLock<'static>)) {
    let signal = match FLAGS.fatal.load(SeqCst) {
        0 if terminal::is_connected() => return,
        0 => SIGHUP,
        signal => signal as i32,
    };
    // Should the terminal take no output, a second signal ends the process at once.
    FLAGS.is_outside.store(true, SeqCst);
    // The lock keeps any later frame off the screen.
    let mut out = io::stdout().lock();
    restore(&mut out);
    _ = signal_hook::low_level::emulate_default_handler(signal);
}
