//! The comments in square brackets that Newick, NEXUS and MEGA share.

/// The length of the comment that `text` starts with, nested ones included, if it is closed.
pub(super) fn length(text: &str) -> Option<usize> {
    // Only annotations have quotes that count; in prose they need not come in pairs.
    let has_quotes = text.starts_with("[&");
    let (mut depth, mut is_quoted) = (0usize, false);
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'"' if has_quotes => is_quoted = !is_quoted,
            b'[' if !is_quoted => depth += 1,
            b']' if !is_quoted && depth == 1 => return Some(offset + 1),
            b']' if !is_quoted => depth -= 1,
            _ => {}
        }
    }
    None
}
