//! A file or pipe, read once from start to end: hashed as it is, and unpacked if it is compressed.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::{Arc, Mutex};

use xxhash_rust::xxh3::Xxh3;

use super::packing::{Packing, Unpacked};
use crate::context::{Context, Progress, locked, memory};
use crate::error::{Error, Result};
use crate::os::files::{is_readable_soon, open_at_once};
use crate::os::memory::zeroed;
use crate::words::bytes;

/// The most that is read from one file, after unpacking.
const MOST_BYTES: u64 = 1 << 40;
/// The most that is held in memory at once. Only a PHYLIP matrix is read without being held.
const MOST_HELD: usize = 16 << 30;
/// Small enough to be hashed while it is still in the cache.
const PIECE: usize = 256 << 10;

struct Hashed<'a> {
    source: Box<dyn Read + Send + 'a>,
    hasher: Arc<Mutex<Xxh3>>,
    progress: Progress,
}

impl Read for Hashed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        locked(&self.hasher).update(&buffer[..count]);
        self.progress.advance(count as u64).map_err(io::Error::other)?;
        Ok(count)
    }
}

/// A pipe or a terminal, which Ctrl-C stops waiting for.
struct Stream {
    file: File,
    cx: Context,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            self.cx.check().map_err(io::Error::other)?;
            match is_readable_soon(&self.file).then(|| self.file.read(buffer)) {
                Some(Err(cause)) if cause.kind() == io::ErrorKind::WouldBlock => {}
                Some(outcome) => return outcome,
                None => {}
            }
        }
    }
}

pub(super) struct Input<'a> {
    stream: Box<dyn Read + Send + 'a>,
    packing: Option<Packing>,
    hasher: Arc<Mutex<Xxh3>>,
    cx: Context,
    /// The size of the contents, where it is known beforehand.
    size: Option<u64>,
    taken: u64,
}

impl<'a> Input<'a> {
    /// `-` is the standard input.
    pub(super) fn open(path: &Path, cx: &Context) -> Result<Self> {
        let failed = |cause| Error::io("cannot be read", &cause);
        let file = open_at_once(path).map_err(failed)?;
        let about = file.metadata().map_err(failed)?;
        if about.is_file() {
            return Self::new(Box::new(file), (path != Path::new("-")).then_some(about.len()), cx);
        }
        Self::new(Box::new(Stream { file, cx: cx.clone() }), None, cx)
    }

    pub(super) fn new(source: Box<dyn Read + Send + 'a>, size: Option<u64>, cx: &Context) -> Result<Self> {
        let hasher = Arc::<Mutex<Xxh3>>::default();
        let mut hashed = Hashed { source, hasher: hasher.clone(), progress: cx.progress("reading", size.unwrap_or(0)) };
        let mut magic = Vec::new();
        hashed.by_ref().take(Packing::MAGIC_BYTES).read_to_end(&mut magic).map_err(|cause| failure(cause, None, cx))?;
        let packing = Packing::of(&magic);
        // A terminal ends its input only once.
        let left = if (magic.len() as u64) < Packing::MAGIC_BYTES { 0 } else { u64::MAX };
        let raw = Cursor::new(magic).chain(hashed.take(left));
        let stream: Box<dyn Read + Send> = match packing {
            Some(kind) => {
                let unpacked = Unpacked::new(kind, BufReader::with_capacity(PIECE, raw));
                Box::new(unpacked.map_err(|cause| failure(cause, packing, cx))?)
            }
            None => Box::new(raw),
        };
        Ok(Self { stream, packing, hasher, cx: cx.clone(), size: size.filter(|_| packing.is_none()), taken: 0 })
    }

    pub(super) fn packing(&self) -> Option<Packing> {
        self.packing
    }

    pub(super) fn size(&self) -> Option<u64> {
        self.size
    }

    /// Fills the buffer, or as much of it as is left, and says how much that is.
    pub(super) fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            let end = buffer.len().min(filled + PIECE);
            self.cx.check()?;
            match self.stream.read(&mut buffer[filled..end]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(failure(cause, self.packing, &self.cx)),
            }
        }
        self.taken += filled as u64;
        if self.taken > MOST_BYTES {
            return Err(Error::limit(format!("it holds more than {}, which is the limit", bytes(MOST_BYTES.into()))));
        }
        Ok(filled)
    }

    /// Up to `length` further bytes.
    pub(super) fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut head = vec![0; length];
        let filled = self.fill(&mut head)?;
        head.truncate(filled);
        Ok(head)
    }

    /// `head`, and all that is left.
    pub(super) fn rest_after(&mut self, head: Vec<u8>) -> Result<Vec<u8>> {
        // One byte more than is expected, so that the end shows without another round.
        let left = self.size.map_or(0, |size| size.saturating_sub(self.taken)) as usize;
        let mut wanted = head.len().saturating_add(left) + 1;
        require_room(wanted)?;
        let mut all = zeroed(wanted);
        let mut filled = head.len();
        all[..filled].copy_from_slice(&head);
        loop {
            filled += self.fill(&mut all[filled..])?;
            if filled < all.len() {
                all.truncate(filled);
                return Ok(all);
            }
            wanted += (wanted / 2).clamp(PIECE, 64 << 20);
            require_room(wanted)?;
            all.resize(wanted, 0);
        }
    }

    /// The hash of the raw bytes read so far, as `xxhsum -H2` prints it.
    pub(super) fn checksum(&self) -> String {
        format!("xxh128:{:032x}", locked(&self.hasher).digest128())
    }
}

fn failure(cause: io::Error, packing: Option<Packing>, cx: &Context) -> Error {
    // A decoder may hide the cancellation within an error of its own.
    match (cx.check(), packing) {
        (Err(stop), _) => stop,
        (Ok(()), Some(packing)) => Error::io(format_args!("the {packing} data is damaged or cut short"), &cause),
        (Ok(()), None) => Error::io("cannot be read", &cause),
    }
}

fn require_room(size: usize) -> Result<()> {
    if size > MOST_HELD {
        return Err(Error::limit(format!("it holds more than {}, which is the limit", bytes(MOST_HELD as u128))));
    }
    // The text, and the values made from it.
    memory::require(2 * size as u128, format_args!("reading {} of text", bytes(size as u128)))
}
