//! What a terminal says of itself, and putting it back from within a signal handler.

use std::io;
use std::os::fd::AsFd;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

use rustix::stdio::stdin;
use rustix::termios::{LocalModes, OptionalActions, Termios, tcgetattr, tcsetattr};

/// A stream that may lead to a terminal.
pub(crate) trait Stream: AsFd {}
impl<T: AsFd> Stream for T {}

/// The columns and rows, if the stream leads to a terminal. One that does not know its size reports 0.
pub(crate) fn size(stream: &impl Stream) -> Option<(u16, u16)> {
    rustix::termios::tcgetwinsize(stream).ok().map(|size| (size.ws_col, size.ws_row))
}

/// Whether the standard input is a terminal that has not hung up.
pub(crate) fn is_connected() -> bool {
    rustix::termios::tcgetattr(io::stdin()).is_ok()
}

/// Turns off the mouse and bracketed paste, turns line wrap and the cursor on, and leaves the alternate screen.
pub(crate) const LEAVE_WORKBENCH: &str = "\x1b[?1006l\x1b[?1000l\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";

/// Who may have made the terminal raw.
#[derive(Clone, Copy)]
pub(crate) enum Holder {
    Prompt = 1,
    Workbench = 2,
}

static HOLDER: AtomicU8 = AtomicU8::new(0);
static USUAL_MODES: OnceLock<Option<Termios>> = OnceLock::new();

/// Lasts for as long as a [`Holder`] has the terminal.
pub(super) struct Held;

impl Drop for Held {
    fn drop(&mut self) {
        HOLDER.store(0, SeqCst);
    }
}

pub(super) fn hold(holder: Holder) -> Held {
    USUAL_MODES.get_or_init(|| tcgetattr(stdin()).ok());
    HOLDER.store(holder as u8, SeqCst);
    Held
}

/// Puts a terminal that we have made raw as it was, and gives its raw modes. This is async-signal-safe.
pub(super) fn give_back() -> Option<Termios> {
    let holder = Some(HOLDER.load(SeqCst)).filter(|&holder| holder != 0)?;
    let raw = tcgetattr(stdin()).ok().filter(|modes| !modes.local_modes.contains(LocalModes::ICANON))?;
    _ = tcsetattr(stdin(), OptionalActions::Now, USUAL_MODES.get()?.as_ref()?);
    let leaving = if holder == Holder::Workbench as u8 { LEAVE_WORKBENCH } else { "\x1b[?2004l" };
    _ = rustix::io::write(stdin(), leaving.as_bytes());
    Some(raw)
}

/// Undoes [`give_back`], as far as the prompt needs it. The workbench sets up its own screen again.
pub(super) fn take_again(raw: &Termios) {
    _ = tcsetattr(stdin(), OptionalActions::Now, raw);
    _ = rustix::io::write(stdin(), b"\x1b[?2004h");
}
