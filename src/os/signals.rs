//! Signals, and a lost connection.
//!
//! A handler cannot be taken back, so each ends by doing what its signal would have done without it.

use std::io::{self, StdoutLock};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Once};
use std::time::Duration;

use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGXFSZ};
use signal_hook::{flag, low_level};

use super::terminal::{self, Holder};
use crate::error::{Error, Result};

const INTERVAL: Duration = Duration::from_millis(50);

/// The signal that is to end the process, or 0.
static FATAL: AtomicI32 = AtomicI32::new(0);
/// Whether a thread of [`restoring`] will act on it.
static IS_WATCHED: AtomicBool = AtomicBool::new(false);
/// How many calls of [`cleaning_up`] it must wait for.
static CLEAN_UPS: AtomicUsize = AtomicUsize::new(0);
static WAS_CONTINUED: AtomicBool = AtomicBool::new(false);

#[allow(unsafe_code)]
fn install_handlers() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let handle = |signal, handler: fn(i32)| {
            // SAFETY: the handlers use only atomics and calls that are async-signal-safe.
            // A signal whose handler is refused keeps its default.
            _ = unsafe { low_level::register(signal, move || handler(signal)) };
        };
        // `nohup` leaves SIGHUP ignored, and so it must stay.
        for signal in [SIGTERM, SIGHUP, SIGQUIT, SIGTSTP].into_iter().filter(|&signal| !is_ignored(signal)) {
            handle(signal, if signal == SIGTSTP { on_stop } else { on_fatal });
        }
        handle(SIGCONT, |_| WAS_CONTINUED.store(true, SeqCst));
    });
}

#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and without a new action the call only reads the present one.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut present) == 0 && present.sa_sigaction == libc::SIG_IGN
    }
}

fn on_fatal(signal: i32) {
    // Should the terminal take no output, a second signal ends the process without any.
    let is_repeated = FATAL.swap(signal, SeqCst) != 0;
    if CLEAN_UPS.load(SeqCst) == 0 && (is_repeated || !IS_WATCHED.load(SeqCst)) {
        if !is_repeated {
            terminal::give_back();
        }
        _ = low_level::emulate_default_handler(signal);
    }
}

/// Stops by the signal itself, since SIGSTOP would also stop a process that no shell is there to continue.
#[allow(unsafe_code)]
fn on_stop(signal: i32) {
    let modes = terminal::give_back();
    // SAFETY: all zeros is a valid `sigaction` and `sigset_t`, every pointer is to a local, and our action is put back.
    unsafe {
        let [mut default, mut ours]: [libc::sigaction; 2] = std::mem::zeroed();
        let mut only_this: libc::sigset_t = std::mem::zeroed();
        default.sa_sigaction = libc::SIG_DFL;
        libc::sigaction(signal, &raw const default, &raw mut ours);
        libc::sigemptyset(&raw mut only_this);
        libc::sigaddset(&raw mut only_this, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &raw const only_this, std::ptr::null_mut());
        libc::raise(signal);
        libc::sigaction(signal, &raw const ours, std::ptr::null_mut());
    }
    modes.iter().for_each(terminal::take_again);
    WAS_CONTINUED.store(true, SeqCst);
}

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
    WAS_CONTINUED.swap(false, SeqCst)
}

/// Runs `work`, which makes the terminal raw. A signal that ends or stops the process meanwhile puts it back first.
pub(crate) fn holding_terminal<T>(holder: Holder, work: impl FnOnce() -> T) -> T {
    install_handlers();
    let _held = terminal::hold(holder);
    work()
}

/// Runs `work`, which leaves something behind unless it returns. A fatal signal makes the check that it is given
/// fail, and ends the process only afterwards.
pub(crate) fn cleaning_up<T>(work: impl FnOnce(fn() -> Result<()>) -> T) -> T {
    struct CleanUp;
    impl Drop for CleanUp {
        fn drop(&mut self) {
            let is_last = CLEAN_UPS.fetch_sub(1, SeqCst) == 1;
            let signal = FATAL.load(SeqCst);
            if is_last && signal != 0 && !IS_WATCHED.load(SeqCst) {
                _ = low_level::emulate_default_handler(signal);
            }
        }
    }
    install_handlers();
    CLEAN_UPS.fetch_add(1, SeqCst);
    let _clean_up = CleanUp;
    work(|| if FATAL.load(SeqCst) == 0 { Ok(()) } else { Err(Error::interrupted()) })
}

/// Runs the workbench. A fatal signal meanwhile calls `restore` for the terminal, and then ends the process.
///
/// A thread of its own watches, since crossterm's reader never returns from a terminal that has hung up.
pub(crate) fn restoring<T>(restore: fn(&mut StdoutLock<'static>), work: impl FnOnce() -> T) -> T {
    let (running, finished) = mpsc::channel::<()>();
    IS_WATCHED.store(true, SeqCst);
    was_continued();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while finished.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                end_if_asked(restore);
            }
            IS_WATCHED.store(false, SeqCst);
            end_if_asked(restore);
        });
        let _running = running;
        holding_terminal(Holder::Workbench, work)
    })
}

fn end_if_asked(restore: fn(&mut StdoutLock<'static>)) {
    if !terminal::is_connected() {
        _ = FATAL.compare_exchange(0, SIGHUP, SeqCst, SeqCst);
    }
    let signal = FATAL.load(SeqCst);
    if signal != 0 && CLEAN_UPS.load(SeqCst) == 0 {
        // The lock keeps any later frame off the screen.
        let mut out = io::stdout().lock();
        restore(&mut out);
        _ = low_level::emulate_default_handler(signal);
    }
}
