//! Compressed files. One may hold several members, and be padded with zeros as on a tape.

use std::io::{self, BufRead, Read};

use ruzstd::decoding::{FrameDecoder, StreamingDecoder};

use crate::named::named_enum;
use crate::os::memory;

named_enum! {
    pub(super) enum Packing {
        Gzip = "gzip",
        Xz = "xz",
        Bzip2 = "bzip2",
        Zstd = "zstd",
    }
}

/// What a zstd frame that holds no data has after its first byte. pzstd starts a file with one.
const SKIPPABLE_FRAME: [u8; 3] = [0x2a, 0x4d, 0x18];

impl Packing {
    /// How many bytes [`Self::of`] needs.
    pub(super) const MAGIC_BYTES: u64 = 10;

    pub(super) fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // The mark of a block, or of the end where there is none.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P") =>
            {
                Some(Self::Bzip2)
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Some(Self::Zstd),
            [0x50..=0x5f, rest @ ..] if rest.starts_with(&SKIPPABLE_FRAME) => Some(Self::Zstd),
            _ => None,
        }
    }
}

enum Member<R: BufRead> {
    Gzip(Box<flate2::bufread::GzDecoder<R>>),
    Xz(Box<lzma_rust2::XzReader<R>>),
    Bzip2(bzip2::bufread::BzDecoder<R>),
    Zstd(Box<StreamingDecoder<R, FrameDecoder>>),
}

impl<R: BufRead> Member<R> {
    /// The next member, unless only padding is left.
    fn next(packing: Packing, mut source: R) -> io::Result<Option<Self>> {
        loop {
            let ahead = source.fill_buf()?;
            match ahead.first() {
                None => return Ok(None),
                Some(0) => {
                    let zeros = ahead.iter().take_while(|&&byte| byte == 0).count();
                    source.consume(zeros);
                }
                Some(0x50..=0x5f) if packing == Packing::Zstd => skip_frame(&mut source)?,
                Some(_) => break,
            }
        }
        // A header may ask for a window of any size.
        let most_bytes = || memory::room().map_or(u64::from(u32::MAX), |room| room / 2);
        Ok(Some(match packing {
            Packing::Gzip => Self::Gzip(flate2::bufread::GzDecoder::new(source).into()),
            Packing::Xz => {
                let most_kibibytes = u32::try_from(most_bytes() >> 10).unwrap_or(u32::MAX);
                Self::Xz(lzma_rust2::XzReader::new_mem_limit(source, false, most_kibibytes).into())
            }
            Packing::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(source)),
            Packing::Zstd => {
                let decoder = StreamingDecoder::new_with_max_window_size(source, most_bytes());
                Self::Zstd(decoder.map_err(io::Error::other)?.into())
            }
        }))
    }

    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::Gzip(reader) => reader,
            Self::Xz(reader) => reader,
            Self::Bzip2(reader) => reader,
            Self::Zstd(reader) => reader,
        }
    }

    /// What follows a member that was read to its end.
    fn finish(self) -> io::Result<R> {
        match self {
            Self::Gzip(reader) => Ok(reader.into_inner()),
            Self::Xz(reader) => Ok(reader.into_inner()),
            Self::Bzip2(reader) => Ok(reader.into_inner()),
            // This decoder leaves the comparison to its caller.
            Self::Zstd(reader) => match reader.into_parts() {
                (_, frame)
                    if frame
                        .get_checksum_from_data()
                        .is_some_and(|sum| Some(sum) != frame.get_calculated_checksum()) =>
                {
                    Err(io::Error::other("a checksum does not match"))
                }
                (source, _) => Ok(source),
            },
        }
    }
}

fn skip_frame(source: &mut impl BufRead) -> io::Result<()> {
    let mut header = [[0; 4]; 2];
    source.read_exact(header.as_flattened_mut())?;
    let length = u32::from_le_bytes(header[1]).into();
    if header[0][1..] != SKIPPABLE_FRAME || io::copy(&mut source.take(length), &mut io::sink())? < length {
        return Err(io::Error::other("a frame is not whole"));
    }
    Ok(())
}

/// The contents of all members.
pub(super) struct Unpacked<R: BufRead> {
    packing: Packing,
    member: Option<Member<R>>,
}

impl<R: BufRead> Unpacked<R> {
    pub(super) fn new(packing: Packing, source: R) -> io::Result<Self> {
        Ok(Self { packing, member: Member::next(packing, source)? })
    }
}

impl<R: BufRead> Read for Unpacked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            let count = member.reader().read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            if let Some(finished) = self.member.take() {
                self.member = Member::next(self.packing, finished.finish()?)?;
            }
        }
        Ok(0)
    }
}
