//! The real binary in a pseudo-terminal, with its screen as a terminal would show it.

use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};

use super::{PHYSH, Scratch};

/// Only a test that is failing waits this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) const ENTER: &str = "\r";
pub(crate) const TAB: &str = "\t";
pub(crate) const UP: &str = "\x1b[A";
pub(crate) const CTRL_C: &str = "\x03";
pub(crate) const CTRL_D: &str = "\x04";
pub(crate) const CTRL_R: &str = "\x12";
pub(crate) const CTRL_Z: &str = "\x1a";

pub(crate) struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    received: Vec<u8>,
}

fn size(columns: u16, rows: u16) -> PtySize {
    PtySize { rows, cols: columns, ..PtySize::default() }
}

/// A screen's rows, without trailing spaces.
pub(crate) fn text_of(screen: &vt100::Screen) -> String {
    screen.rows(0, u16::MAX).map(|row| row.trim_end().to_owned() + "\n").collect()
}

impl Scratch {
    /// physh on an 80x24 terminal with UTF-8 and 256 colours.
    pub(crate) fn terminal(&self, arguments: &[&str]) -> Terminal {
        self.terminal_with(PHYSH, arguments, &[])
    }

    /// Any program, such as a shell that starts physh, with some variables changed.
    pub(crate) fn terminal_with(&self, program: &str, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
        let mut command = CommandBuilder::new(program);
        command.args(arguments);
        command.cwd(self.path(""));
        command.env("HOME", self.path(""));
        for name in ["XDG_STATE_HOME", "NO_COLOR", "COLORTERM", "RUST_BACKTRACE", "PHYSH_PICTURES"] {
            command.env_remove(name);
        }
        for (name, value) in [("TERM", "xterm-256color"), ("LC_ALL", "C.UTF-8")].iter().chain(variables) {
            command.env(name, value);
        }
        let pair = native_pty_system().openpty(size(80, 24)).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let mut reader = pair.master.try_clone_reader().unwrap();
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 14];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                if sender.send(buffer[..count].to_vec()).is_err() {
                    break;
                }
            }
        });
        let parser = vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0);
        let keyboard = pair.master.take_writer().unwrap();
        Terminal { child, master: pair.master, keyboard, output, parser, received: Vec::new() }
    }
}

impl Terminal {
    pub(crate) fn send(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).and_then(|()| self.keyboard.flush()).unwrap();
        self
    }

    /// Types a line and presses Enter.
    pub(crate) fn enter(&mut self, line: &str) -> &mut Self {
        self.send(line).send(ENTER)
    }

    /// Takes in one piece of output, if any comes in time.
    fn receive(&mut self, within: Duration) -> Result<(), RecvTimeoutError> {
        let bytes = self.output.recv_timeout(within)?;
        self.parser.process(&bytes);
        self.received.extend(bytes);
        Ok(())
    }

    /// Reads output until the screen is as `wanted` describes it, or fails showing the screen.
    #[track_caller]
    pub(crate) fn wait_until(&mut self, wanted: &str, holds: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self.parser.screen()) {
            if let Err(cause) = self.receive(deadline.saturating_duration_since(Instant::now())) {
                panic!("waiting for {wanted}: {cause}\n{}", self.text());
            }
        }
        self
    }

    #[track_caller]
    pub(crate) fn wait_for(&mut self, text: &str) -> &mut Self {
        self.wait_until(&format!("`{text}`"), |screen| screen.contents().contains(text))
    }

    /// Waits for what a screen does not show, such as a question to the terminal.
    #[track_caller]
    pub(crate) fn wait_for_bytes(&mut self, wanted: &str) -> &mut Self {
        while !String::from_utf8_lossy(&self.received).contains(wanted) {
            if let Err(cause) = self.receive(PATIENCE) {
                panic!("waiting for {wanted:?}: {cause}\n{}", self.text());
            }
        }
        self
    }

    /// Waits until the cursor stands after an empty prompt. Wait for a line's effect first, or this finds the
    /// prompt before it.
    #[track_caller]
    pub(crate) fn wait_for_prompt(&mut self) -> &mut Self {
        self.wait_until("the prompt", |screen| {
            let (row, column) = screen.cursor_position();
            let line = screen.rows(0, 80).nth(row.into()).unwrap_or_default();
            !screen.alternate_screen() && column == 7 && line.trim_end() == "physh>"
        })
    }

    /// Reads the rest of the output, and gives the way that the program ended.
    #[track_caller]
    pub(crate) fn wait_for_exit(&mut self) -> ExitStatus {
        let deadline = Instant::now() + PATIENCE;
        loop {
            match self.receive(deadline.saturating_duration_since(Instant::now())) {
                Ok(()) => {}
                Err(RecvTimeoutError::Disconnected) => return self.child.wait().unwrap(),
                Err(RecvTimeoutError::Timeout) => panic!("the program did not end\n{}", self.text()),
            }
        }
    }

    pub(crate) fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub(crate) fn text(&self) -> String {
        text_of(self.screen())
    }

    /// Every byte that has been read so far, escape sequences included.
    pub(crate) fn received(&self) -> &[u8] {
        &self.received
    }

    pub(crate) fn resize(&mut self, columns: u16, rows: u16) -> &mut Self {
        self.parser.screen_mut().set_size(rows.try_into().unwrap(), columns.try_into().unwrap());
        self.master.resize(size(columns, rows)).unwrap();
        self
    }

    pub(crate) fn signal(&mut self, signal: Signal) -> &mut Self {
        kill_process(Pid::from_raw(self.child.process_id().unwrap() as i32).unwrap(), signal).unwrap();
        self
    }

    /// Whether the terminal echoes and reads whole lines, as a program must leave it.
    pub(crate) fn is_cooked(&self) -> bool {
        let modes = self.master.get_termios().unwrap().local_flags.bits();
        let cooked = rustix::termios::LocalModes::ECHO | rustix::termios::LocalModes::ICANON;
        modes & cooked.bits() == cooked.bits()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            _ = self.child.kill();
            _ = self.child.wait();
        }
    }
}
