//! From the bytes of a file to text whose lines end in LF.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::packing::Packing;
use super::text::{at_line, line_at};
use crate::context::Context;
use crate::error::{Error, Result, bail};

/// How a kind of file starts, what it is, and the way out.
const FOREIGN: &[(&[u8], &str, &str)] = &[
    (b"PHYSH-SESSION", "a saved session", "open it with `open_session`"),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", "unpack it first"),
    (b"Rar!\x1a\x07", "a RAR archive", "unpack it first"),
    (b"BAM\x01", "a BAM file of reads", "make consensus sequences from it, and save those as FASTA"),
    (b"CRAM\x03", "a CRAM file of reads", "make consensus sequences from it, and save those as FASTA"),
    (b"BCF\x02", "a BCF file", "make consensus sequences from it, and save those as FASTA"),
    (b"ABIF\0", "an ABI chromatogram", "export its sequence as FASTA"),
    (b"\x89HDF\r\n", "an HDF5 file, as BIOM, Loom and AnnData are", "export the table as CSV or TSV"),
    (b"PAR1\x15", "a Parquet table", "export it as CSV or TSV"),
    (b"X\n\0\0\0", "an object saved by R", "write it from R as CSV, FASTA or Newick"),
    (b"RDX3\n", "an R workspace", "write the data from R as CSV, FASTA or Newick"),
    (b"RDX2\n", "an R workspace", "write the data from R as CSV, FASTA or Newick"),
    (b"SQLite format 3", "an SQLite database", "export the table as CSV"),
    (b"\x89PNG", "a picture", "load the data that it was made from"),
    (b"\xff\xd8\xff", "a picture", "load the data that it was made from"),
    (b"%PDF-", "a PDF document", "copy the data into a text file"),
    (b"{\\rtf", "a rich text document", "save it as plain text"),
];

/// From the encoding with one of the WHATWG's labels, such as `windows-1251` or `shift_jis`, to UTF-8.
pub(super) fn transcode(bytes: &[u8], label: &str) -> Result<Vec<u8>> {
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::invalid(format!("there is no encoding `{label}`"))
            .with_hint("common ones are windows-1250, windows-1251, macintosh, gbk, big5, shift_jis and euc-kr")
    })?;
    match encoding.decode(bytes) {
        (text, _, false) => Ok(text.into_owned().into_bytes()),
        (text, ..) => {
            let line = line_at(text.as_bytes(), text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
            Err(at_line(line, format!("this is no {} text", encoding.name())))
        }
    }
}

pub(super) fn decode(mut bytes: Vec<u8>, cx: &Context) -> Result<String> {
    if let Some((what, hint)) = foreign(&bytes) {
        return Err(Error::invalid(format!("the file is {what}")).with_hint(hint));
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::invalid("the file is UTF-32 text").with_hint("save it as UTF-8"));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    if encoding != UTF_8 {
        let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) else {
            bail!("the file starts as UTF-16 text, but is damaged or cut short");
        };
        bytes = text.into_owned().into_bytes();
    }
    // MMseqs2 ends each entry so.
    if bytes.ends_with(b"\n\0") {
        bytes.pop();
    }
    tidy_line_ends(&mut bytes);
    if let Some(offset) = memchr::memchr(0, &bytes) {
        let cause = "the file is not text: it holds a zero byte";
        return Err(Error::invalid(cause).at(format_args!("line {}", line_at(&bytes, offset))));
    }
    let mut text = String::from_utf8(bytes).unwrap_or_else(|failure| {
        let line = line_at(failure.as_bytes(), failure.utf8_error().valid_up_to());
        let said = format!("line {line} is not UTF-8, and was read as Windows-1252");
        // Western words have few accents in a row; other scripts have nothing else.
        match failure
            .as_bytes()
            .windows(4)
            .any(|run| run.iter().all(|byte| !byte.is_ascii()) && str::from_utf8(run).is_err())
        {
            true => cx.warn(format!("{said}; if names look garbled, give `encoding=` or save the file as UTF-8")),
            false => cx.note(said),
        }
        from_legacy(failure.as_bytes())
    });
    if !text.is_ascii() {
        // Marks also stand inside files that were joined.
        text = text.replace('\u{feff}', "");
    }
    Ok(without_fence(text))
}

/// Text that was copied from Markdown, without the lines of backticks around it.
fn without_fence(text: String) -> String {
    let inside = || text.strip_prefix("```")?.trim_end().strip_suffix("\n```")?.split_once('\n');
    inside().map(|(_, lines)| format!("\n{lines}\n")).unwrap_or(text)
}

/// The start of a file as text, with whatever cannot be decoded replaced.
pub(super) fn decode_start(bytes: &[u8]) -> String {
    let mut text = unmarked_encoding(bytes).decode(bytes).0.into_owned().into_bytes();
    tidy_line_ends(&mut text);
    without_fence(String::from_utf8_lossy(&text).into_owned())
}

pub(super) fn is_foreign(bytes: &[u8]) -> bool {
    foreign(bytes).is_some()
}

/// What a file is that holds no text, and the way out.
fn foreign(bytes: &[u8]) -> Option<(&'static str, &'static str)> {
    const TAR_MAGIC_AT: usize = 257;
    if Packing::of(bytes).is_some() {
        return Some(("compressed twice", "unpack it once"));
    }
    if bytes.get(TAR_MAGIC_AT..).is_some_and(|rest| rest.starts_with(b"ustar")) && bytes[..TAR_MAGIC_AT].contains(&0) {
        return Some(("a tar archive", "unpack it first"));
    }
    FOREIGN.iter().find(|(start, ..)| bytes.starts_with(start)).map(|&(_, what, hint)| (what, hint))
}

/// UTF-16 without a mark shows by the zero half of each ASCII character.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let mostly =
        |zero: usize| 2 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs.len();
    match (mostly(0), mostly(1)) {
        (true, _) => UTF_16BE,
        (_, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// Line by line, since files that were joined may mix the two encodings.
fn from_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        text += &line_text(line);
    }
    text
}

/// UTF-8 with Windows-1252 for its stray bytes, unless most of what is not ASCII is stray.
pub(super) fn line_text(line: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(line) {
        return text.into();
    }
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let stray: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if 2 * stray >= line.iter().filter(|byte| !byte.is_ascii()).count() {
        return legacy(line);
    }
    line.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect::<String>().into()
}

/// Turns CR, CRLF and the CRCRLF of a file converted twice into LF, and drops the end mark of DOS.
fn tidy_line_ends(bytes: &mut Vec<u8>) {
    while bytes.last() == Some(&0x1a) {
        bytes.pop();
    }
    let (mut read, mut written) = (0, 0);
    while let Some(length) = memchr::memchr(b'\r', &bytes[read..]) {
        bytes.copy_within(read..read + length, written);
        (read, written) = (read + length + 1, written + length);
        if !bytes[read..].starts_with(b"\n") && !bytes[read..].starts_with(b"\r\n") {
            bytes[written] = b'\n';
            written += 1;
        }
    }
    bytes.drain(written..read);
}
