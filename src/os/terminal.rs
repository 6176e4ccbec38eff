//! What a terminal says of itself.

use std::io;
use std::os::fd::AsFd;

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
