//! Running other programs.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

use crate::error::{Error, Result};

const POLL: Duration = Duration::from_millis(5);

/// A program that has ended.
pub(crate) struct Finished {
    pub(crate) status: ExitStatus,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

/// Runs a program to its end, or until `may_wait` fails. `not_found` makes the error for one that is not on PATH.
///
/// The program leads a process group of its own. So Ctrl-C reaches it only by way of `may_wait`, and a
/// script's children end with it.
pub(crate) fn run(
    command: &mut Command,
    not_found: impl FnOnce() -> Error,
    may_wait: impl Fn() -> Result<()>,
) -> Result<Finished> {
    let program = command.get_program().to_string_lossy().into_owned();
    let failed = |cause: io::Error| Error::io(format_args!("cannot run {program}"), &cause);
    // Files, unlike pipes, never fill up and block the program.
    let stdout = tempfile::tempfile().map_err(failed)?;
    let stderr = tempfile::tempfile().map_err(failed)?;
    command.stdin(Stdio::null()).process_group(0);
    command.stdout(stdout.try_clone().map_err(failed)?).stderr(stderr.try_clone().map_err(failed)?);
    let mut group = match command.spawn() {
        Ok(leader) => Group(leader),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Err(not_found()),
        Err(cause) => return Err(failed(cause)),
    };
    let status = loop {
        if let Some(status) = group.0.try_wait().map_err(failed)? {
            break status;
        }
        may_wait()?;
        std::thread::sleep(POLL);
    };
    let stderr = String::from_utf8_lossy(&contents(stderr).map_err(failed)?).into_owned();
    Ok(Finished { status, stdout: contents(stdout).map_err(failed)?, stderr })
}

pub(crate) fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// Whether one of the user's processes on this machine has this number.
pub(crate) fn is_alive(id: u32) -> bool {
    i32::try_from(id).ok().and_then(Pid::from_raw).is_some_and(|id| rustix::process::test_kill_process(id).is_ok())
}

/// A number that tells most builds of one version apart.
pub(crate) fn own_program_size() -> u64 {
    let about = std::fs::metadata("/proc/self/exe").or_else(|_| std::env::current_exe()?.metadata());
    about.map_or(0, |about| about.len())
}

pub(crate) fn user_id() -> u32 {
    rustix::process::getuid().as_raw()
}

/// The bytes of the running program, on Linux even if its file has been replaced since.
pub(crate) fn own_program() -> io::Result<Vec<u8>> {
    std::fs::read("/proc/self/exe").or_else(|_| std::fs::read(std::env::current_exe()?))
}

fn contents(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Ends a process group that still runs when this is dropped.
struct Group(Child);

impl Drop for Group {
    fn drop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
            _ = self.0.wait();
        }
    }
}
