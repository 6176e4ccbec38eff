//! A file or pipe, read once from start to end: hashed as it is, and unpacked if it is gzipped.

use std::fs::File;
use std::io::{self, Chain, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use xxhash_rust::xxh3::Xxh3;

use crate::context::{Context, Progress, memory};
use crate::error::{Error, Result};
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
    hasher: Box<Xxh3>,
    progress: Progress,
}

impl Read for Hashed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.hasher.update(&buffer[..count]);
        self.progress.advance(count as u64).map_err(io::Error::other)?;
        Ok(count)
    }
}

/// The bytes that told whether the file is gzipped, then the rest.
type Raw<'a> = Chain<Cursor<Vec<u8>>, Hashed<'a>>;

enum Stream<'a> {
    Plain(Raw<'a>),
    Gzip(Box<MultiGzDecoder<Raw<'a>>>),
}

pub(super) struct Input<'a> {
    stream: Stream<'a>,
    /// The size of the contents, where it is known beforehand.
    size: Option<u64>,
    taken: u64,
}

impl<'a> Input<'a> {
    /// `-` is the standard input.
    pub(super) fn open(path: &Path, cx: &Context) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(Box::new(io::stdin()), None, cx);
        }
        let failed = |cause| Error::io("cannot be read", &cause);
        let file = File::open(path).map_err(failed)?;
        let about = file.metadata().map_err(failed)?;
        Self::new(Box::new(file), about.is_file().then_some(about.len()), cx)
    }

    pub(super) fn new(source: Box<dyn Read + Send + 'a>, size: Option<u64>, cx: &Context) -> Result<Self> {
        let mut hashed = Hashed { source, hasher: Box::default(), progress: cx.progress("reading", size.unwrap_or(0)) };
        let mut magic = Vec::new();
        hashed.by_ref().take(2).read_to_end(&mut magic).map_err(|cause| failure(cause, "cannot be read"))?;
        let is_gzip = magic == [0x1f, 0x8b];
        let raw = Cursor::new(magic).chain(hashed);
        let stream = if is_gzip { Stream::Gzip(Box::new(MultiGzDecoder::new(raw))) } else { Stream::Plain(raw) };
        Ok(Self { stream, size: size.filter(|_| !is_gzip), taken: 0 })
    }

    pub(super) fn is_gzip(&self) -> bool {
        matches!(self.stream, Stream::Gzip(_))
    }

    pub(super) fn size(&self) -> Option<u64> {
        self.size
    }

    /// Fills the buffer, or as much of it as is left, and says how much that is.
    pub(super) fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            let end = buffer.len().min(filled + PIECE);
            let (outcome, action) = match &mut self.stream {
                Stream::Plain(raw) => (raw.read(&mut buffer[filled..end]), "cannot be read"),
                Stream::Gzip(packed) => {
                    (packed.read(&mut buffer[filled..end]), "the gzip data is damaged or cut short")
                }
            };
            match outcome {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(failure(cause, action)),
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
        let raw = match &self.stream {
            Stream::Plain(raw) => raw,
            Stream::Gzip(packed) => packed.get_ref(),
        };
        format!("xxh128:{:032x}", raw.get_ref().1.hasher.digest128())
    }
}

fn failure(cause: io::Error, action: &str) -> Error {
    cause.downcast::<Error>().unwrap_or_else(|cause| Error::io(action, &cause))
}

fn require_room(size: usize) -> Result<()> {
    if size > MOST_HELD {
        return Err(Error::limit(format!("it holds more than {}, which is the limit", bytes(MOST_HELD as u128))));
    }
    // The text, and the values made from it.
    memory::require(2 * size as u128, format_args!("reading {} of text", bytes(size as u128)))
}
