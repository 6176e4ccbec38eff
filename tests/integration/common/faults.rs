//! The faults of a network file system, from a library that is loaded ahead of libc.

use super::Scratch;

/// Every `flock` fails, as on Lustre without its lock option.
pub(crate) const NO_LOCKS: &str =
    "#include <errno.h>\nint flock(int file, int operation) { errno = ENOLCK; return -1; }";

/// Closing a file that was written fails, as on NFS when the server's disk is full.
pub(crate) const FULL_AT_CLOSE: &str = "
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
int close(int file) {
    int was_written = (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY;
    syscall(SYS_close, file);
    errno = ENOSPC;
    return was_written ? -1 : 0;
}";

impl Scratch {
    /// Builds the library, with the compiler that links Rust programs, and gives the value for `LD_PRELOAD`.
    pub(crate) fn library(&self, source: &str) -> String {
        self.write("fault.c", source);
        assert!(self.program("cc").args(["-shared", "-fPIC", "-o", "fault.so", "fault.c"]).status().unwrap().success());
        self.path("fault.so").display().to_string()
    }
}
