//! Runs the real binary in a scratch folder.

pub(crate) mod faults;
pub(crate) mod terminal;

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const PHYSH: &str = env!("CARGO_BIN_EXE_physh");

/// A file or folder of the project.
pub(crate) fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A working folder that is also the home of the physh that runs in it.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn physh(&self) -> Command {
        self.program(PHYSH).into()
    }

    /// Any program, such as a shell that starts physh.
    pub(crate) fn program(&self, program: &str) -> std::process::Command {
        let mut command = std::process::Command::new(program);
        command.current_dir(self.0.path()).env("HOME", self.0.path()).env("LC_ALL", "C.UTF-8").env("COLUMNS", "80");
        command.env_remove("XDG_STATE_HOME").env_remove("NO_COLOR").env_remove("RUST_BACKTRACE");
        command
    }

    /// Stdout and stderr of a run that must end with `status`.
    pub(crate) fn outputs(&self, arguments: &[&str], status: i32) -> (String, String) {
        let output = self.physh().args(arguments).output().unwrap();
        let out = String::from_utf8(output.stdout).unwrap();
        let err = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{arguments:?}\n{out}{err}");
        (out, err)
    }

    /// The last value that the code prints.
    pub(crate) fn json(&self, code: &str) -> Value {
        serde_json::from_str(self.outputs(&["--json", "-e", code], 0).0.lines().last().expect("nothing was printed"))
            .unwrap()
    }

    /// What the code prints for people, 80 columns wide.
    pub(crate) fn text(&self, code: &str) -> String {
        self.outputs(&["-e", code], 0).0
    }

    /// The notes and warnings of code that succeeds.
    pub(crate) fn messages(&self, code: &str) -> String {
        self.outputs(&["-e", code], 0).1
    }

    /// The error of code that fails, without the lines that quote the code.
    pub(crate) fn error(&self, code: &str) -> String {
        self.outputs(&["-e", code], 1)
            .1
            .lines()
            .filter(|line| !line.contains(['│', '┌']))
            .collect::<Vec<_>>()
            .join("\n")
    }
}
