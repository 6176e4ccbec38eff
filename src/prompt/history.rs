//! The history that lasts from one shell to the next.
//!
//! The file has rustyline's format. It is read and written here, since rustyline gives up on a file that it cannot lock.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::formats::{write_atomically, write_failed};
use crate::os::files::{close, state_folder};

const HEADER: &str = "#V2";

/// What was typed before, shared through one file by every prompt of the user.
pub(crate) struct History {
    entries: Vec<String>,
    file: Option<PathBuf>,
}

impl History {
    pub(crate) const MOST_ENTRIES: usize = 10_000;

    /// Without a usable file, the history lasts only as long as this value.
    pub(crate) fn open() -> Self {
        let file = state_folder().ok().map(|folder| folder.join("history"));
        Self { entries: file.as_deref().map(read).unwrap_or_default(), file }
    }

    /// The entries, oldest first. One may span several lines.
    pub(crate) fn entries(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.entries[self.entries.len().saturating_sub(Self::MOST_ENTRIES)..].iter().map(String::as_str)
    }

    /// Adds an entry and stores it at once, so that a dropped connection loses none.
    pub(crate) fn add(&mut self, entry: &str) -> Result<()> {
        if entry.trim().is_empty() || self.entries.last().is_some_and(|last| last == entry) {
            return Ok(());
        }
        self.entries.push(entry.to_owned());
        let Some(path) = &self.file else { return Ok(()) };
        let append = || {
            let mut file = File::options().append(true).create(true).open(path)?;
            let header = if file.metadata()?.len() == 0 { format!("{HEADER}\n") } else { String::new() };
            // A single write is not mixed with another shell's.
            file.write_all((header + &line(entry)).as_bytes()).and_then(|()| close(file))
        };
        append().map_err(|cause| Error::io(format_args!("cannot keep the history in {}", path.display()), &cause))?;
        if self.entries.len() > Self::MOST_ENTRIES + Self::MOST_ENTRIES / 10 {
            self.entries = read(path);
            let text: String = self.entries().map(line).collect();
            write_atomically(path, |out| write!(out, "{HEADER}\n{text}").map_err(write_failed))?;
            self.entries = read(path);
        }
        Ok(())
    }
}

fn line(entry: &str) -> String {
    entry.replace('\\', r"\\").replace('\n', r"\n") + "\n"
}

fn read(path: &Path) -> Vec<String> {
    let bytes = std::fs::read(path).unwrap_or_default();
    let entry = |line: &str| line.split(r"\\").map(|piece| piece.replace(r"\n", "\n")).collect::<Vec<_>>().join("\\");
    String::from_utf8_lossy(&bytes).lines().filter(|&line| line != HEADER && !line.is_empty()).map(entry).collect()
}

#[cfg(test)]
mod tests {
    use rustyline::history::{FileHistory, History as _};

    use super::*;

    #[test]
    fn a_file_that_rustyline_wrote_is_read_and_added_to() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("history");
        let entries = ["a = 1", "for i in x {\n  '\\n\\\\n\\\n'\n}"];
        let mut earlier = FileHistory::new();
        entries.iter().for_each(|entry| _ = earlier.add(entry).unwrap());
        earlier.save(&path).unwrap();
        let mut history = History { entries: read(&path), file: Some(path.clone()) };
        entries.iter().for_each(|entry| history.add(entry).unwrap());
        assert_eq!(read(&path), entries.repeat(2));
    }
}
