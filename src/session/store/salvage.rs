//! Reading a journal that may be cut off or damaged.
//!
//! Records refer to each other by position, so reading goes on past damage only while the frames can be counted.

use xxhash_rust::xxh3::Xxh3;

use super::frame::{FrameReader, HEADER_BYTES, decode_version};
use super::record::Record;
use crate::context::Context;
use crate::error::Result;

/// In version 2 every record is a MessagePack map of one entry, which starts with this byte.
const FIRST_BYTE: u8 = 0x81;
const LENGTH_BYTES: usize = 16;
const CHECKSUM_BYTES: usize = 8;

pub(super) struct Salvaged {
    /// Nothing for a frame that is lost.
    pub(super) records: Vec<Option<(Record, Vec<f64>)>>,
    /// A last frame that is cut off is no damage.
    pub(super) is_damaged: bool,
}

struct Frame<'a> {
    head: &'a [u8],
    numbers: &'a [u8],
    stored: u64,
    computed: u64,
}

impl<'a> Frame<'a> {
    /// The frame in the `body` that follows these lengths, if they fit it.
    fn new(lengths: u128, body: &'a [u8], seed: u64) -> Option<Self> {
        let (head, rest) = body.split_at_checked(usize::try_from(lengths as u64).ok().filter(|&length| length > 0)?)?;
        let (numbers, rest) = rest.split_at_checked(usize::try_from(lengths >> 64).ok()?.checked_mul(8)?)?;
        let stored = u64::from_le_bytes(*rest.first_chunk()?);
        let mut hasher = Xxh3::with_seed(seed);
        [&lengths.to_le_bytes(), head, numbers].into_iter().for_each(|part| hasher.update(part));
        Some(Self { head, numbers, stored, computed: hasher.digest() })
    }

    fn is_whole(&self) -> bool {
        self.stored == self.computed
    }
}

pub(super) fn salvage(bytes: &[u8], cx: &Context) -> Result<Salvaged> {
    let stated = FrameReader::new(bytes, bytes.len() as u64).ok().map(|reader| reader.version());
    let version = stated.unwrap_or(if bytes.get(HEADER_BYTES + LENGTH_BYTES) == Some(&FIRST_BYTE) { 2 } else { 1 });
    let mut salvaged = Salvaged { records: Vec::new(), is_damaged: stated.is_none() };
    let mut rest = bytes.get(HEADER_BYTES..).unwrap_or_default();
    let mut seed = 0;
    while let Some((lengths, body)) = rest.split_first_chunk() {
        cx.check()?;
        let lengths = u128::from_le_bytes(*lengths);
        let mut frame = Frame::new(lengths, body, seed);
        if !frame.as_ref().is_some_and(Frame::is_whole) {
            let mended =
                (0..u128::BITS).filter_map(|bit| Frame::new(lengths ^ 1 << bit, body, seed)).find(Frame::is_whole);
            frame = mended.or(frame);
            salvaged.is_damaged |= frame.is_some() || lengths as u64 == 0 || holds_a_frame(body, version);
        }
        let Some(Frame { head, numbers, stored, computed }) = frame else { break };
        // So small a difference lies in the stored checksum, and not in what it stands for.
        let is_intact = (stored ^ computed).count_ones() <= 8;
        let floats = || numbers.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).collect();
        salvaged
            .records
            .push(is_intact.then(|| decode_version(head, version)).transpose()?.map(|record| (record, floats())));
        seed = if is_intact { computed } else { stored };
        rest = &body[head.len() + numbers.len() + CHECKSUM_BYTES..];
    }
    Ok(salvaged)
}

/// Whether a whole frame starts anywhere in these bytes, as none does in a frame that is cut off.
fn holds_a_frame(bytes: &[u8], version: u32) -> bool {
    let frame_at = |start: usize| {
        let (seed, rest) = bytes[start..].split_first_chunk()?;
        let (lengths, body) = rest.split_first_chunk()?;
        body.first().filter(|&&first| version == 1 || first == FIRST_BYTE)?;
        Frame::new(u128::from_le_bytes(*lengths), body, u64::from_le_bytes(*seed))
    };
    (0..bytes.len()).filter_map(frame_at).any(|frame| frame.is_whole())
}
