use std::io::Write;
use std::sync::Arc;

use super::annotations::{Dialect, LABEL, PLAIN_NAME};
use super::labels::could_hold_supports;
use crate::context::Context;
use crate::data::{NodeId, Tree};
use crate::error::Result;
use crate::formats::names::{Unfit, require_names};
use crate::formats::{number, write_failed};

/// The tree at full precision, ending in `;`, without its annotations.
pub(crate) fn write(tree: &Tree) -> String {
    write_in(tree, None, None)
}

/// One tree a line, with annotations, and with `[&R]` or `[&U]` where the shape would mislead.
pub(in crate::formats) fn write_file(
    out: &mut dyn Write,
    trees: &[Arc<Tree>],
    digits: Option<usize>,
    cx: &Context,
) -> Result<()> {
    let progress = cx.progress("writing", trees.len() as u64);
    for tree in trees {
        require_names(tree.taxa().iter(), "Newick", Unfit::Undecodable)?;
        let mark = match (tree.is_rooted(), tree.children(Tree::ROOT).count() <= 2) {
            (true, false) => "[&R] ",
            (false, true) if tree.taxa().len() > 2 => "[&U] ",
            _ => "",
        };
        writeln!(out, "{mark}{}", write_in(tree, Some(Dialect::for_newick(tree)), digits)).map_err(write_failed)?;
        progress.advance(1)?;
    }
    Ok(())
}

pub(in crate::formats) fn write_in(tree: &Tree, dialect: Option<Dialect>, digits: Option<usize>) -> String {
    let mut text = String::new();
    for node in tree.nodes() {
        if !tree.is_leaf(node) {
            text.push('(');
            continue;
        }
        let mut finished = node;
        write_node(tree, finished, dialect, digits, &mut text);
        while let Some(parent) = tree.parent(finished).filter(|&parent| tree.subtree(parent).end == node + 1) {
            text.push(')');
            write_node(tree, parent, dialect, digits, &mut text);
            finished = parent;
        }
        text.push(if finished == Tree::ROOT { ';' } else { ',' });
    }
    text
}

fn write_node(tree: &Tree, node: NodeId, dialect: Option<Dialect>, digits: Option<usize>, text: &mut String) {
    let supports = if tree.is_leaf(node) { &[] } else { tree.supports(node) };
    for (position, &support) in supports.iter().enumerate() {
        if position > 0 {
            text.push('/');
        }
        number::push(text, number::to_digits(support, digits));
    }
    let is_displaced =
        |name: &&str| !supports.is_empty() || dialect.is_some() && !tree.is_leaf(node) && could_hold_supports(name);
    if let Some(name) = tree.name(node).filter(|name| !is_displaced(name)) {
        // NEXUS takes more characters for punctuation than Newick does.
        push_name(text, name, if dialect == Some(Dialect::Nexus) { NEXUS_PUNCTUATION } else { "()[]{}'\":;,=\\" });
    }
    let annotate = |dialect: Dialect, text: &mut String| {
        let displaced = tree
            .name(node)
            .filter(is_displaced)
            .map(|name| (if supports.is_empty() { PLAIN_NAME } else { LABEL }, name));
        let pairs = tree.notes(node).into_iter().flat_map(|notes| &notes.annotations);
        dialect.write(displaced.into_iter().chain(pairs.map(|(key, value)| (key.as_str(), value.as_str()))), text);
    };
    if let Some(dialect @ (Dialect::Beast | Dialect::Nexus)) = dialect {
        annotate(dialect, text);
    }
    if let Some(length) = tree.length(node) {
        text.push(':');
        number::push(text, number::to_digits(length, digits));
    }
    if dialect == Some(Dialect::Nhx) {
        annotate(Dialect::Nhx, text);
    }
}

pub(in crate::formats) const NEXUS_PUNCTUATION: &str = "()[]{}/\\,;:=*'\"`+-<>";

/// Appends the name, in quotes if it has a space or any of the punctuation.
pub(in crate::formats) fn push_name(text: &mut String, name: &str, punctuation: &str) {
    let is_like_a_mark = name.ends_with(|c: char| c.is_ascii_digit());
    if name.contains(['#', '$']) && (name.starts_with(['#', '$']) || is_like_a_mark)
        || name.contains(|c: char| !c.is_ascii_alphanumeric() && (c.is_whitespace() || punctuation.contains(c)))
    {
        text.push('\'');
        *text += &name.replace('\'', "''");
        text.push('\'');
    } else {
        *text += name;
    }
}
