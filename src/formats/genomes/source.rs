//! The lines or the `>` records of a file, one at a time.

use memchr::memmem;

use crate::context::memory;
use crate::error::Result;
use crate::formats::input::Input;

const PIECE: usize = 1 << 20;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const RECORD_START: &[u8] = b"\n>";

pub(in crate::formats) struct Source<'a, 'b> {
    buffer: Vec<u8>,
    /// Where the unread bytes start.
    at: usize,
    /// Absent once it has ended.
    input: Option<&'a mut Input<'b>>,
    /// The number of the last line that was read.
    line: usize,
}

impl<'a, 'b> Source<'a, 'b> {
    pub(in crate::formats) fn new(head: Vec<u8>, input: Option<&'a mut Input<'b>>) -> Self {
        let at = if head.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        Self { buffer: head, at, input, line: 0 }
    }

    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.at..]
    }

    pub(super) fn into_unread(mut self) -> Vec<u8> {
        self.buffer.drain(..self.at);
        self.buffer
    }

    /// Whether the first line ends in LF or CRLF, and so needs no decoding to be found.
    pub(super) fn has_plain_lines(&self) -> bool {
        let end = memchr::memchr2(b'\n', b'\r', self.unread()).unwrap_or(0);
        self.unread()[end..].starts_with(b"\n") || self.unread()[end..].starts_with(b"\r\n")
    }

    /// Reads on, and says whether there was more.
    fn extend(&mut self) -> Result<bool> {
        let Some(input) = &mut self.input else { return Ok(false) };
        self.buffer.drain(..std::mem::take(&mut self.at));
        let held = self.buffer.len();
        if held + PIECE > self.buffer.capacity() {
            memory::require(2 * held as u128, "reading this file")?;
        }
        self.buffer.resize(held + PIECE, 0);
        let filled = input.fill(&mut self.buffer[held..])?;
        self.buffer.truncate(held + filled);
        if filled < PIECE {
            self.input = None;
        }
        Ok(filled > 0)
    }

    /// The length of the unread bytes up to the first of `mark`, at or after `from`, or else up to the end.
    fn length_to(&mut self, mark: &[u8], mut from: usize) -> Result<usize> {
        loop {
            if let Some(offset) = memmem::find(&self.unread()[from..], mark) {
                return Ok(from + offset + 1);
            }
            from = self.unread().len().saturating_sub(mark.len()).max(from);
            if !self.extend()? {
                return Ok(self.unread().len());
            }
        }
    }

    /// The next line that is not blank, without the space at its end, and its number.
    pub(super) fn next_line(&mut self) -> Result<Option<(usize, &[u8])>> {
        loop {
            let length = self.length_to(b"\n", 0)?;
            if length == 0 {
                return Ok(None);
            }
            let start = self.at;
            self.at += length;
            self.line += 1;
            let filled = self.buffer[start..self.at].trim_ascii_end().len();
            if filled > 0 {
                return Ok(Some((self.line, &self.buffer[start..start + filled])));
            }
        }
    }

    /// The next record from its `>`, which stays unread until [`Self::pass`].
    pub(super) fn record(&mut self) -> Result<&[u8]> {
        let length = self.length_to(RECORD_START, 0)?;
        Ok(&self.unread()[..length])
    }

    pub(super) fn pass(&mut self, length: usize) {
        self.at += length;
    }

    /// Holds up to `count` records unread, and fewer if they are long. Gives the end of each.
    pub(super) fn hold_records(&mut self, count: usize) -> Result<Vec<usize>> {
        const ENOUGH_BYTES: usize = 32 << 20;
        const FEWEST: usize = 3;
        let mut ends = Vec::new();
        let mut end = 0;
        while ends.len() < count && (end < ENOUGH_BYTES || ends.len() < FEWEST) {
            let next = self.length_to(RECORD_START, end)?;
            if next == end {
                break;
            }
            end = next;
            ends.push(end);
        }
        Ok(ends)
    }
}
