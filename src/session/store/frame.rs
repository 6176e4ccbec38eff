//! The container: a header, then checksummed frames. docs/sessions.md has the layout.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

use super::record::Record;
use super::version1;
use crate::context::{Context, memory};
use crate::error::{Error, ErrorKind, Result};
use crate::os::files::open_at_once;
use crate::os::memory::zeroed;

const MAGIC: &[u8] = b"PHYSH-SESSION\n";
const VERSION: u32 = 2;
pub(super) const HEADER_BYTES: usize = MAGIC.len() + size_of::<u32>();
/// The numbers handled between two looks at Ctrl-C.
const CHUNK: usize = 1 << 17;

pub(super) const CUT_OFF: &str = "it ends too early";

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the session file is damaged: {cause}"))
}

/// `what` reads like "the command `x`".
pub(super) fn too_new(what: impl std::fmt::Display) -> Error {
    Error::limit(format!("the session uses {what}, which this physh lacks")).with_hint("open it with a newer physh")
}

pub(super) struct FrameWriter<W> {
    out: W,
    /// Each checksum is seeded with the one before, so that no frame can go missing unnoticed.
    checksum: u64,
    pub(super) written: u64,
}

impl<W: Write> FrameWriter<W> {
    pub(super) fn start(out: W) -> Result<Self> {
        let mut writer = Self { out, checksum: 0, written: 0 };
        writer.put(&[MAGIC, &VERSION.to_le_bytes()].concat())?;
        Ok(writer)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.written += bytes.len() as u64;
        self.out.write_all(bytes).map_err(|cause| Error::io("cannot write", &cause))
    }

    pub(super) fn write(&mut self, record: &Record, numbers: &[f64], cx: &Context) -> Result<()> {
        let head = rmp_serde::to_vec_named(record).map_err(|cause| Error::new(ErrorKind::Bug, cause.to_string()))?;
        let mut hasher = Xxh3::with_seed(self.checksum);
        let mut put = |bytes: &[u8]| {
            hasher.update(bytes);
            self.put(bytes)
        };
        put(&[head.len(), numbers.len()].map(|length| (length as u64).to_le_bytes()).concat())?;
        put(&head)?;
        for chunk in numbers.chunks(CHUNK) {
            cx.check()?;
            put(chunk.iter().map(|number| number.to_le_bytes()).collect::<Vec<_>>().as_flattened())?;
        }
        self.checksum = hasher.digest();
        self.put(&self.checksum.to_le_bytes())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.out.flush().map_err(|cause| Error::io("cannot write", &cause))
    }
}

pub(super) struct FrameReader<R> {
    file: R,
    /// The bytes not yet read, which no length in the file may exceed.
    left: u64,
    version: u32,
    checksum: u64,
}

impl FrameReader<BufReader<File>> {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let opened = open_at_once(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (length, file) = opened.map_err(|cause| Error::io("cannot read it", &cause))?;
        Self::new(BufReader::new(file), length)
    }
}

impl<R: Read> FrameReader<R> {
    pub(super) fn new(file: R, length: u64) -> Result<Self> {
        let mut reader = Self { file, left: length, version: 0, checksum: 0 };
        let mut magic = [0; MAGIC.len()];
        let mut version = [0; 4];
        if reader.fill(&mut magic).is_err() || magic != MAGIC {
            return Err(Error::invalid("this is no session file")
                .with_hint("`save_session` writes those; `load` reads data, and `run` scripts"));
        }
        reader.fill(&mut version)?;
        reader.version = u32::from_le_bytes(version);
        match reader.version {
            1..=VERSION => Ok(reader),
            0 => Err(damaged("it has version 0")),
            newer => Err(Error::invalid(format!(
                "the session file has version {newer}, which is newer than this physh's {VERSION}"
            ))
            .with_hint("open it with a newer physh")),
        }
    }

    pub(super) fn version(&self) -> u32 {
        self.version
    }

    fn require(&self, bytes: u128) -> Result<()> {
        if bytes > u128::from(self.left) { Err(damaged(CUT_OFF)) } else { Ok(()) }
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<()> {
        self.require(buffer.len() as u128)?;
        self.left -= buffer.len() as u64;
        self.file.read_exact(buffer).map_err(|cause| Error::io("cannot read it", &cause))
    }

    /// The next record with its numbers, or `None` at the end of the file.
    pub(super) fn read(&mut self, cx: &Context) -> Result<Option<(Record, Vec<f64>)>> {
        if self.left == 0 {
            return Ok(None);
        }
        let mut hasher = Xxh3::with_seed(self.checksum);
        let mut lengths = [[0; 8]; 2];
        let mut checksum = [0; 8];
        self.fill(lengths.as_flattened_mut())?;
        let [head_length, count] = lengths.map(u64::from_le_bytes);
        let size = u128::from(head_length) + 8 * u128::from(count);
        self.require(size)?;
        memory::require(size, "a value in the session")?;
        let mut head = vec![0; head_length as usize];
        let mut numbers = zeroed::<f64>(count as usize);
        self.fill(&mut head)?;
        hasher.update(lengths.as_flattened());
        hasher.update(&head);
        cx.check()?;
        for chunk in numbers.chunks_mut(CHUNK) {
            cx.check()?;
            self.fill(bytemuck::cast_slice_mut(chunk))?;
            hasher.update(bytemuck::cast_slice(chunk));
            chunk.iter_mut().for_each(|number| *number = f64::from_bits(u64::from_le(number.to_bits())));
        }
        self.fill(&mut checksum)?;
        self.checksum = hasher.digest();
        if self.checksum != u64::from_le_bytes(checksum) {
            return Err(damaged("a checksum does not match"));
        }
        Ok(Some((decode_version(&head, self.version)?, numbers)))
    }
}

pub(super) fn decode_version(bytes: &[u8], version: u32) -> Result<Record> {
    if version == 1 { version1::decode(bytes).map_err(damaged) } else { decode(bytes) }
}

/// For bytes whose checksum holds, so that a name which is not known here is a newer physh's.
fn decode(bytes: &[u8]) -> Result<Record> {
    rmp_serde::from_slice(bytes).map_err(|cause| {
        let cause = cause.to_string();
        let unknown = [("unknown variant `", "the kind of data"), ("unknown field `", "the field")]
            .into_iter()
            .find_map(|(start, noun)| Some((noun, cause.strip_prefix(start)?.split('`').next()?)));
        unknown.map_or_else(|| damaged(&cause), |(noun, name)| too_new(format_args!("{noun} `{name}`")))
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::session::store::record::Datum;

    fn decoded(record: serde_json::Value) -> Result<Record> {
        decode(&rmp_serde::to_vec_named(&record).unwrap())
    }

    #[test]
    fn fields_are_found_by_name_and_may_be_absent() {
        let tree = decoded(json!({"datum": {"tree": {"preorder": [{"name": "a", "parent": 0}], "rooted": true}}}));
        let Ok(Record::Datum(Datum::Tree { rooted: true, preorder })) = tree else { panic!("{tree:?}") };
        assert!(preorder[0].name.as_deref() == Some("a") && preorder[0].length.is_none());
    }

    #[test]
    fn what_a_newer_physh_adds_is_named_and_not_called_damage() {
        let cause = |record| decoded(record).unwrap_err().to_string();
        assert!(
            cause(json!({"datum": {"hologram": {}}})).contains("the kind of data `hologram`, which this physh lacks")
        );
        assert!(
            cause(json!({"blob": {"number": 1, "colour": 2}})).contains("the field `colour`, which this physh lacks")
        );
        assert!(cause(json!({"blob": {}})).contains("damaged"));
    }
}
