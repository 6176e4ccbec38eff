//! What a terminal says of itself, and putting it back from within a signal handler.

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::stdio::stdin;
use rustix::termios::{LocalModes, OptionalActions, Termios, tcgetattr, tcgetpgrp, tcsetattr};

/// A stream that may lead to a terminal.
pub(crate) trait Stream: AsFd {}
impl<T: AsFd> Stream for T {}

/// The columns and rows, if the stream leads to a terminal. One that does not know its size reports 0.
pub(crate) fn size(stream: &impl Stream) -> Option<(u16, u16)> {
    rustix::termios::tcgetwinsize(stream).ok().map(|size| (size.ws_col, size.ws_row))
}

/// The pixels across and down a cell, if the terminal knows them.
pub(crate) fn cell_pixels(stream: &impl Stream) -> Option<(u16, u16)> {
    let size = rustix::termios::tcgetwinsize(stream).ok()?;
    let cell = (size.ws_xpixel.checked_div(size.ws_col)?, size.ws_ypixel.checked_div(size.ws_row)?);
    (cell.0 > 0 && cell.1 > 0).then_some(cell)
}

fn has_input(within: Duration) -> bool {
    let input = stdin();
    let within = Timespec::try_from(within).unwrap_or_default();
    poll(&mut [PollFd::new(&input, PollFlags::IN)], Some(&within)).is_ok_and(|ready| ready > 0)
}

/// Sends a question to the terminal, and reads until the answer is whole or a second has passed. Nothing is asked from
/// the background, or while keys are waiting, which reading would take away.
pub(crate) fn ask(question: &str, is_whole: impl Fn(&[u8]) -> bool) -> Option<Vec<u8>> {
    tcgetpgrp(stdin()).ok().filter(|&group| group == rustix::process::getpgrp())?;
    let usual = tcgetattr(stdin()).ok()?;
    let mut silent = usual.clone();
    silent.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
    tcsetattr(stdin(), OptionalActions::Now, &silent).ok()?;
    let is_asked = !has_input(Duration::ZERO)
        && io::stdout().write_all(question.as_bytes()).and_then(|()| io::stdout().flush()).is_ok();
    let deadline = Instant::now() + Duration::from_secs(1);
    let mut answer = Vec::new();
    let mut byte = [0];
    while is_asked
        && !is_whole(&answer)
        && deadline.checked_duration_since(Instant::now()).is_some_and(has_input)
        && rustix::io::read(stdin(), &mut byte) == Ok(1)
    {
        answer.extend(byte);
    }
    _ = tcsetattr(stdin(), OptionalActions::Now, &usual);
    is_asked.then_some(answer)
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
