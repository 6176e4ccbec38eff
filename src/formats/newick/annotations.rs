//! `key=value` remarks in comments: `[&&NHX:S=human:B=95]`, and BEAST's `[&rate=0.1,range={1,2}]`.

use crate::data::{Notes, Tree};

/// Holds an inner node's name where supports take the place of its label.
pub(super) const LABEL: &str = "label";
/// Holds a name that, as a label, would be read back as supports.
pub(super) const PLAIN_NAME: &str = "node_name";
/// The keys under which NHX, BEAST, MrBayes, ASTRAL and others give a branch's support.
pub(super) const SUPPORTS: [&str; 10] =
    ["B", "posterior", "prob", "pp1", "localPP", "pp", "support", "support1", "bootstrap", "confidence"];
/// Holds the mark of a branch that PAML or HyPhy is to test.
pub(super) const MARK: &str = "mark";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Dialect {
    Nhx,
    Beast,
    /// As BEAST, inside a NEXUS file.
    Nexus,
}

impl Dialect {
    /// NHX, the custom in Newick files, unless it cannot hold some value.
    pub(super) fn for_newick(tree: &Tree) -> Self {
        let fits = |text: &str| !text.contains(|c: char| c.is_whitespace() || ":=,;[](){}\"'".contains(c));
        let all_fit = |notes: &Notes| {
            notes.annotations.iter().all(|(key, value)| fits(key) && fits(value))
                && notes.label.as_deref().is_none_or(fits)
        };
        if tree.nodes().filter_map(|node| tree.notes(node)).all(all_fit) { Self::Nhx } else { Self::Beast }
    }

    pub(super) fn write<'a>(self, pairs: impl Iterator<Item = (&'a str, &'a str)>, text: &mut String) {
        let (mut lead, between) = if self == Self::Nhx { ("[&&NHX:", ":") } else { ("[&", ",") };
        for (key, value) in pairs {
            *text += std::mem::replace(&mut lead, between);
            push_guarded(text, key);
            if !value.is_empty() {
                text.push('=');
                push_guarded(text, value);
            }
        }
        if lead == between {
            text.push(']');
        }
    }
}

/// Appends a key or value, in quotes if it would not be read back as one piece.
fn push_guarded(text: &mut String, piece: &str) {
    let is_list =
        piece.starts_with('{') && !piece.contains(['[', ']']) && split(&format!("{piece},"), ',') == [piece, ""];
    if is_list || !piece.contains(|c: char| c.is_whitespace() || ",=[]{}&\"".contains(c)) {
        *text += piece;
    } else {
        *text += &format!("\"{}\"", piece.replace('"', "\"\""));
    }
}

/// The pairs in a comment without its brackets; none in a plain one.
pub(super) fn parse(comment: &str) -> Vec<(String, String)> {
    let pieces = match (comment.strip_prefix("&&NHX"), comment.strip_prefix('&')) {
        (Some(pairs), _) => split(pairs, ':'),
        (None, Some(pairs)) => split(pairs, ','),
        (None, None) => return Vec::new(),
    };
    let bare = |piece: &str| {
        let inside = piece.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        inside.map_or_else(|| piece.trim().to_owned(), |inside| inside.replace("\"\"", "\""))
    };
    let pair = |piece: &str| {
        let key = split(piece, '=')[0];
        (bare(key), bare(piece.get(key.len() + 1..).unwrap_or_default()))
    };
    pieces.into_iter().map(pair).filter(|(key, _)| !key.is_empty()).collect()
}

/// Splits at each separator that is outside braces and quotes.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0usize;
    let mut is_quoted = false;
    let splits = |character: char| {
        match character {
            '"' => is_quoted = !is_quoted,
            '{' if !is_quoted => depth += 1,
            '}' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == separator && depth == 0 && !is_quoted
    };
    text.split(splits).collect()
}
