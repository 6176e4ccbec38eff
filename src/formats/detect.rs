//! Telling formats apart by content.

/// Where the first tree starts, past a line of counts as PHYLIP and PAML write it.
pub(super) fn newick_start(text: &str) -> Option<usize> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace());
    rest.starts_with(['(', '[']).then_some(text.len() - rest.len())
}
