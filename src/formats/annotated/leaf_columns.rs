//! Metadata as annotations of a tree's leaves.

use crate::context::Context;
use crate::data::{Metadata, Tree};
use crate::formats::Format;
use crate::words::{is_unprintable, listed};

/// Readers of NEXUS end an annotation at these, even within quotes.
fn for_nexus(text: &str) -> String {
    let plain = |character| match character {
        ',' => ';',
        '[' | '{' => '(',
        ']' | '}' => ')',
        '"' => '\'',
        _ if is_unprintable(character) => ' ',
        _ => character,
    };
    text.chars().map(plain).collect()
}

/// The tree with its leaves' cells, for metadata whose rows are the leaves in order.
pub(crate) fn with_leaf_columns(tree: &Tree, metadata: &Metadata, format: Format, cx: &Context) -> Tree {
    let mut annotated = tree.clone();
    let mut changed = Vec::new();
    for (column, heading) in metadata.columns().enumerate() {
        let is_nexus = format == Format::Nexus;
        let mut key = match is_nexus {
            true => heading.replace(|c: char| !c.is_alphanumeric() && !"_.%-/".contains(c), "_"),
            false => heading.to_owned(),
        };
        let cells: Vec<_> = metadata.entries(column).map(|entry| entry.text()).collect();
        // An annotation that only repeats the cells, as a reconstructed trait does, gives way to them.
        let is_taken = |tree: &Tree, key: &str| {
            cells.iter().enumerate().any(|(taxon, cell)| {
                tree.annotation(tree.leaf(taxon), key).zip(cell.as_deref()).is_some_and(|(own, cell)| own != cell)
            })
        };
        while is_taken(&annotated, &key)
            || !is_nexus && ["div", "num_date", "hidden", "vaccine", "author"].contains(&key.as_str())
        {
            key += "_given";
        }
        for (taxon, cell) in cells.iter().enumerate().filter_map(|(taxon, cell)| Some((taxon, cell.as_deref()?))) {
            let text = if is_nexus { for_nexus(cell) } else { cell.to_owned() };
            if text != cell && changed.last() != Some(&heading) {
                changed.push(heading);
            }
            annotated.annotate(tree.leaf(taxon), &key, Some(text));
        }
    }
    if !changed.is_empty() {
        let columns = listed(changed.iter().map(|heading| format!("`{heading}`")));
        cx.note(format!(
            "commas, brackets and double quotes would end a NEXUS annotation, so in {columns} they were written as ; \
             ( ) and '"
        ));
    }
    annotated
}
