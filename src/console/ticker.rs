//! The progress line on a terminal's stderr.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::Style;
use crate::context::{Monitor, locked};
use crate::render;

const DELAY: Duration = Duration::from_millis(500);
const INTERVAL: Duration = Duration::from_millis(150);
const ERASE_LINE: &str = "\r\x1b[K";

pub(super) struct Ticker {
    style: Style,
    monitor: Monitor,
    /// What is on the screen.
    drawn: Mutex<String>,
}

impl Ticker {
    pub(super) fn new(style: Style, monitor: Monitor) -> Self {
        Self { style, monitor, drawn: Mutex::default() }
    }

    pub(super) fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        if !io::stderr().is_terminal() || super::is_dumb_terminal() {
            return work();
        }
        let (running, finished) = mpsc::channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                let started = Instant::now();
                let mut pause = DELAY;
                while finished.recv_timeout(std::mem::replace(&mut pause, INTERVAL)) == Err(RecvTimeoutError::Timeout) {
                    self.draw(started.elapsed());
                }
            });
            let _running = running;
            work()
        });
        drop(self.hide());
        result
    }

    fn draw(&self, elapsed: Duration) {
        let look = self.style.stderr();
        let line = render::styled(&render::progress(self.monitor.report().as_ref(), elapsed, &look), &look);
        let mut drawn = locked(&self.drawn);
        if *drawn != line {
            _ = io::stderr().write_all(format!("{ERASE_LINE}{line}").as_bytes());
            *drawn = line;
        }
    }

    /// Takes the line off the screen, and keeps it off while the guard lives.
    pub(super) fn hide(&self) -> MutexGuard<'_, String> {
        let mut drawn = locked(&self.drawn);
        if !std::mem::take(&mut *drawn).is_empty() {
            _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
        drawn
    }
}
