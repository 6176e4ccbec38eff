//! Paths, and writing a file so that a failure leaves the old one whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::error::{Error, Result};
use crate::os::files::{close, copy_permissions, is_local, names_a_descriptor};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;
const MOST_SYNCED: u64 = 16 << 20;

/// The path, with the home folder for a leading `~`.
pub(crate) fn expand_path(path: &str) -> PathBuf {
    match (Path::new(path).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.into(),
    }
}

/// For `map_err` on a write inside [`write_atomically`].
pub(crate) fn write_failed(cause: io::Error) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| Error::io("cannot be written", &cause))
}

/// Replaces the file with what `fill` writes, or leaves it as it was. A link is followed, an old
/// file's permissions stay, and a device or pipe is written to directly. Errors name the path.
pub(crate) fn write_atomically(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    replace(path, fill).map_err(|error| error.at(path.display()))
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let old = fs::metadata(path).ok();
    let target = follow_links(path)?;
    let Some(target) = target.filter(|_| old.as_ref().is_none_or(fs::Metadata::is_file)) else {
        let file = File::options().append(true).open(path).map_err(write_failed)?;
        return buffered(&file, fill).and_then(|()| close(file).map_err(write_failed));
    };
    if old.is_some() {
        // Renaming would succeed even over a file that is protected from writing.
        File::options().write(true).open(&target).map_err(write_failed)?;
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(Error::invalid(format!("there is no folder {}", folder.display())).with_hint("make it first"));
    }
    let draft = tempfile::Builder::new()
        .prefix(".physh-")
        .make_in(folder, |path| File::options().write(true).create_new(true).open(path))
        .map_err(write_failed)?;
    if let Some(old) = &old {
        copy_permissions(old, draft.as_file());
    }
    buffered(draft.as_file(), fill)?;
    let (file, draft) = draft.into_parts();
    // Across a network, a full disk may show only now. For a large local file the wait would be most of the work.
    let is_large = file.metadata().is_ok_and(|new| new.len() > MOST_SYNCED);
    if !(is_large && is_local(&file)) {
        match file.sync_data() {
            Err(cause) if !matches!(cause.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => {
                return Err(write_failed(cause));
            }
            _ => {}
        }
    }
    close(file).map_err(write_failed)?;
    draft.persist(&target).map_err(|failure| write_failed(failure.error))
}

/// Where a chain of links ends, whether or not a file is there. There is no such place for an open
/// descriptor such as /dev/stdout, whose file must not be swapped for another.
fn follow_links(path: &Path) -> Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if names_a_descriptor(&path) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = path.parent().unwrap_or(Path::new("")).join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(Error::invalid("its symbolic links form a loop"))
}

fn buffered(file: &File, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    fill(&mut out)?;
    out.flush().map_err(write_failed)
}

/// Packs what `fill` writes.
pub(crate) fn gzipped(out: &mut dyn Write, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let mut packer = BufWriter::new(GzEncoder::new(out, Compression::default()));
    fill(&mut packer)?;
    let packer = packer.into_inner().map_err(|failure| write_failed(failure.into_error()))?;
    packer.finish().map(drop).map_err(write_failed)
}
