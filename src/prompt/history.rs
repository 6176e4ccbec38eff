//! The history that lasts from one shell to the next.

use std::path::PathBuf;

use rustyline::history::{FileHistory, History as _};

use crate::os::files::state_folder;

/// What was typed before, shared through one file by every prompt of the user.
pub(crate) struct History {
    entries: FileHistory,
    file: Option<PathBuf>,
}

impl History {
    pub(crate) const MOST_ENTRIES: usize = 10_000;

    /// Without a usable file, the history lasts only as long as this value.
    pub(crate) fn open() -> Self {
        let mut entries = FileHistory::new();
        let file = state_folder().ok().map(|folder| folder.join("history"));
        _ = entries.set_max_len(Self::MOST_ENTRIES);
        _ = file.as_ref().map(|file| entries.load(file));
        Self { entries, file }
    }

    /// The entries, oldest first. One may span several lines.
    pub(crate) fn entries(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.entries.iter().map(String::as_str)
    }

    /// Adds an entry and stores it at once, so that a dropped connection loses none.
    pub(crate) fn add(&mut self, entry: &str) {
        if !entry.trim().is_empty() && self.entries.add(entry).unwrap_or(false) {
            _ = self.file.as_ref().map(|file| self.entries.append(file));
        }
    }
}
