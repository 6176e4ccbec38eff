//! The text of one row of characters.

/// The symbols of standard states where a file names none.
pub(super) const USUAL_STATES: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUV";

/// The text of each site: one symbol, or a set in brackets.
pub(super) fn cells(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = match text.first()? {
            b'{' | b'(' => memchr::memchr2(b'}', b')', text).map_or(text.len(), |end| end + 1),
            _ => 1,
        };
        text.split_off(..length)
    })
}

/// The number of sites in a text that may hold spaces.
pub(super) fn count_sites(text: &[u8]) -> usize {
    // Short runs keep the tally in one byte, which becomes vector code.
    let symbols = |run: &[u8]| run.iter().fold(0u8, |count, byte| count + u8::from(byte.is_ascii_graphic()));
    if text.is_ascii() && memchr::memchr2(b'{', b'(', text).is_none() {
        return text.chunks(224).map(|run| usize::from(symbols(run))).sum();
    }
    // A character outside ASCII counts once, so that it is reported as itself, not as a long row.
    let text = String::from_utf8_lossy(text).replace(char::is_whitespace, "").replace(|c: char| !c.is_ascii(), "?");
    cells(text.as_bytes()).count()
}

/// Appends the text without its spaces.
pub(super) fn push_symbols(row: &mut Vec<u8>, text: &str) {
    // A fold, since it has no early exit and so becomes vector code.
    if text.bytes().fold(true, |plain, byte| plain & byte.is_ascii_graphic()) {
        row.extend_from_slice(text.as_bytes());
    } else {
        text.split_whitespace().for_each(|word| row.extend_from_slice(word.as_bytes()));
    }
}
