//! From the text of a column's cells to numbers, texts and missing cells.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::number;
use super::text::is_count;
use crate::data::{Column, Entry, NodeId, Tree};

/// Whether reading the cell as a number would change it, as with `007`, `1E5` or a barcode.
pub(super) fn is_code(cell: &str) -> bool {
    match cell.as_bytes() {
        [b'0', b'0'..=b'9', ..] => is_count(cell),
        [b'1'..=b'9', ..] => match cell.split_once(['e', 'E']) {
            Some((before, after)) => is_count(before) && is_count(after),
            None => cell.len() > 15 && is_count(cell),
        },
        _ => false,
    }
}

/// Whether a column has labels that differ only by zeros at the end, as the lineages 1.1 and 1.10 do. Measurements are
/// typed both ways too, so only the heading tells labels from them.
pub(super) fn has_dotted_labels<'a>(heading: &str, cells: impl Iterator<Item = &'a str> + Clone) -> bool {
    const WORDS: [&str; 7] = ["lineage", "clade", "type", "group", "cluster", "allele", "version"];
    if !WORDS.iter().any(|word| heading.to_lowercase().contains(word)) {
        return false;
    }
    let padded = cells.clone().filter(|cell| cell.ends_with('0') && cell.contains('.') && !cell.contains(['e', 'E']));
    let shortened: HashSet<&str> = padded.map(|cell| cell.trim_end_matches('0')).collect();
    !shortened.is_empty() && cells.into_iter().any(|cell| shortened.contains(cell))
}

/// A column of numbers if all its cells are numbers, and else one of texts.
pub(super) fn typed_with(name: &str, cells: &[&str], parse: impl Fn(&str) -> Option<f64>) -> Column {
    let as_number = |cell: &&str| match number::is_missing(cell) {
        true => Some(Entry::Missing),
        false => parse(cell).filter(|_| !is_code(cell)).map(Entry::Number),
    };
    if let Some(entries) = cells.iter().map(as_number).collect::<Option<Vec<Entry>>>()
        && !has_dotted_labels(name, cells.iter().copied())
    {
        return Column::new(name, entries);
    }
    // Among such codes, NA is Namibia or neuraminidase. `none` and `-` are answers too: no symptom, or a negative test.
    let is_abbreviation = |cell: &&str| cell.len() <= 3 && !cell.contains(char::is_lowercase);
    let is_pair = |cell: &&str| cell.len() == 2 && *cell != "NA" && cell.bytes().all(|byte| byte.is_ascii_uppercase());
    let means_na = cells.iter().all(is_abbreviation) && cells.iter().any(is_pair);
    let has_signs = cells.contains(&"+");
    let is_text = |cell: &&str| {
        !number::is_missing(cell)
            || cell.eq_ignore_ascii_case("none")
            || means_na && *cell == "NA"
            || has_signs && *cell == "-"
    };
    Column::new(name, cells.iter().map(|&cell| Entry::of_text(Some(cell).filter(is_text))))
}

/// For cells that come from names or annotations, where an empty one is missing.
pub(crate) fn typed_column(name: &str, cells: &[&str]) -> Column {
    typed_with(name, cells, |cell| number::parse(cell))
}

/// A column for each key that some of the nodes are annotated with.
pub(crate) fn annotation_columns(tree: &Tree, nodes: impl Iterator<Item = NodeId> + Clone) -> Vec<Column> {
    let annotations = nodes.clone().filter_map(|node| tree.notes(node)).flat_map(|notes| &notes.annotations);
    let column = |key| {
        typed_column(key, &nodes.clone().map(|node| tree.annotation(node, key).unwrap_or_default()).collect::<Vec<_>>())
    };
    annotations.map(|(key, _)| key.as_str()).collect::<IndexSet<&str>>().into_iter().map(column).collect()
}
