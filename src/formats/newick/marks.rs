//! Marks in labels: those of PAML and HyPhy for branches, and those of extended Newick for hybrids.

use crate::formats::number;
use crate::formats::text::is_count;

/// Whether an inner branch has one of PAML's marks. Only then is the `#1` of `lane#1` no part of the name.
pub(in crate::formats) fn has_branch_marks(text: &str) -> bool {
    memchr::memchr2_iter(b'#', b'$', text.as_bytes()).any(|at| {
        text[..at].trim_end_matches(' ').ends_with(')') && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    })
}

/// An unquoted label or length without its `#1`, `$1` or `{Test}`, and that mark.
/// Unless it `may_be_glued`, one of PAML's needs a space before it.
pub(super) fn split_mark(text: &str, may_be_glued: bool) -> Option<(&str, &str)> {
    let at = memchr::memrchr3(b'#', b'$', b'{', text.as_bytes())?;
    let (before, mark) = text.split_at(at);
    let is_mark = match mark.strip_prefix('{') {
        Some(rest) => rest.strip_suffix('}').is_some_and(|word| word.starts_with(char::is_alphabetic)),
        None => number::parse(mark[1..].trim()).is_some() && (may_be_glued || before.ends_with(char::is_whitespace)),
    };
    is_mark.then_some((before.trim_end(), mark))
}

/// The labels of one tree that could stand for a node with several parents.
#[derive(Default)]
pub(super) struct Hybrids(std::collections::HashMap<String, Vec<(String, bool)>>);

impl Hybrids {
    /// Gives the tag, such as `#H1`, if this label is a second place of one node.
    pub(super) fn recurs<'a>(&mut self, label: &'a str, is_leaf: bool) -> Option<&'a str> {
        let (name, tag) = label.split_at(memchr::memrchr(b'#', label.as_bytes())?);
        let kind = tag[1..].trim_end_matches(|c: char| c.is_ascii_digit());
        if !["", "H", "R", "LGT"].contains(&kind) || !is_count(&tag[1 + kind.len()..]) {
            return None;
        }
        let earlier = self.0.entry(tag.to_owned()).or_default();
        // PAML's marks have no letter, and never make up a whole leaf.
        let is_same = |(other, other_is_leaf): &(String, bool)| match kind {
            "" => is_leaf && name.is_empty() || *other_is_leaf && other.is_empty(),
            _ => name == other || name.is_empty() || other.is_empty(),
        };
        let recurs = earlier.first().into_iter().chain(earlier.last()).any(is_same);
        earlier.push((name.to_owned(), is_leaf));
        recurs.then_some(tag)
    }
}
