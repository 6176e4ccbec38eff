//! Owners, permissions, locks, and the special paths of Unix.

use std::ffi::OsString;
use std::fs::{self, File, Metadata, Permissions, TryLockError};
use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, IntoRawFd};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::error::{Error, Result, bail};

pub(crate) fn state_folder_path() -> Option<PathBuf> {
    let absolute = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(absolute("XDG_STATE_HOME").or_else(|| Some(absolute("HOME")?.join(".local/state")))?.join("physh"))
}

/// The user's private folder for the history, sessions to resume and checkpoints, made if need be.
pub(crate) fn state_folder() -> Result<PathBuf> {
    let folder = state_folder_path().ok_or_else(|| Error::invalid("neither XDG_STATE_HOME nor HOME is set"))?;
    let failed = |cause| Error::io(format_args!("cannot use {}", folder.display()), &cause);
    fs::DirBuilder::new().recursive(true).mode(0o700).create(&folder).map_err(failed)?;
    let metadata = folder.metadata().map_err(failed)?;
    if metadata.uid() != rustix::process::geteuid().as_raw() {
        bail!("{} belongs to another user", folder.display());
    }
    if metadata.mode() & 0o077 != 0 {
        fs::set_permissions(&folder, PermissionsExt::from_mode(0o700)).map_err(failed)?;
    }
    Ok(folder)
}

/// Gives a file the permissions of the one that it replaces, without any set-id bit.
pub(crate) fn copy_permissions(old: &Metadata, new: &File) {
    // Some file systems have no permissions to set.
    _ = new.set_permissions(Permissions::from_mode(old.permissions().mode() & 0o777));
}

/// Closes a file, and reports what dropping it would hide: NFS tells of a full disk or quota only now.
#[allow(unsafe_code)]
pub(crate) fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is taken out of the file, so nothing else closes or uses it.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Whether the file lies on one of the usual local file systems, where a write that finds no room fails at once.
pub(crate) fn is_local(file: &File) -> bool {
    // From statfs(2): ext2 to ext4, XFS, Btrfs, tmpfs and overlayfs.
    const LOCAL: [u32; 5] = [0xef53, 0x5846_5342, 0x9123_683e, 0x0102_1994, 0x794c_7630];
    rustix::fs::fstatfs(file).is_ok_and(|system| LOCAL.contains(&(system.f_type as u32)))
}

/// Opens a file for reading, without waiting for a FIFO to get a writer. `-` is the standard input.
pub(crate) fn open_at_once(path: &Path) -> io::Result<File> {
    if path == Path::new("-") {
        return Ok(io::stdin().as_fd().try_clone_to_owned()?.into());
    }
    let is_fifo = path.metadata().is_ok_and(|about| about.file_type().is_fifo());
    File::options().read(true).custom_flags(if is_fifo { libc::O_NONBLOCK } else { 0 }).open(path)
}

/// Waits a moment for a pipe or a terminal to have input or to end, and says whether it did.
pub(crate) fn is_readable_soon(file: &File) -> bool {
    let moment = Timespec { tv_sec: 0, tv_nsec: 40_000_000 };
    match poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&moment)) {
        Ok(ready) => ready > 0,
        Err(cause) => cause != rustix::io::Errno::INTR,
    }
}

/// Says whether the file can then be run, which it cannot on a file system that is mounted `noexec`.
pub(crate) fn make_executable(path: &Path) -> bool {
    _ = fs::set_permissions(path, Permissions::from_mode(0o755));
    rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
}

/// What came of asking for a file's lock, which lasts until the file is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lock {
    Taken,
    HeldElsewhere,
    /// Some cluster file systems have no locks.
    Unsupported,
}

impl Lock {
    pub(crate) fn exclusive(file: &File) -> Self {
        Self::of(file.try_lock())
    }

    pub(crate) fn shared(file: &File) -> Self {
        Self::of(file.try_lock_shared())
    }

    fn of(attempt: Result<(), TryLockError>) -> Self {
        match attempt {
            Ok(()) => Self::Taken,
            Err(TryLockError::WouldBlock) => Self::HeldElsewhere,
            Err(TryLockError::Error(_)) => Self::Unsupported,
        }
    }
}

/// A path need not be text, so it is stored as its bytes.
pub(crate) fn path_to_bytes(path: &Path) -> Vec<u8> {
    path.as_os_str().as_bytes().to_vec()
}

pub(crate) fn path_from_bytes(bytes: Vec<u8>) -> PathBuf {
    OsString::from_vec(bytes).into()
}

/// Whether the path may stand for a file that a process has open, as /dev/fd/1 does.
pub(crate) fn names_a_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// Whether writing to the path would reach the standard output or the user's terminal.
pub(crate) fn names_our_output(path: &Path) -> bool {
    let is_stdout = ["/dev/stdout", "/dev/fd/1"].map(Path::new).contains(&path);
    let is_stderr = ["/dev/stderr", "/dev/fd/2"].map(Path::new).contains(&path);
    is_stdout || is_stderr && io::stderr().is_terminal() || path == Path::new("/dev/tty")
}
