//! Completing the headings and the cells of metadata.

use super::scan::{Class, scan};
use crate::data::Entry;
use crate::lang::quoted;
use crate::session::{Data, Value, column_word};

pub(super) fn headings(value: &Value) -> Vec<&str> {
    let own = match value.data() {
        Data::Metadata(metadata) => metadata.columns().collect(),
        Data::Table(table) => table.columns().iter().map(String::as_str).collect(),
        _ => Vec::new(),
    };
    own.into_iter().chain(value.metadata().into_iter().flat_map(|metadata| metadata.columns())).collect()
}

/// For the start of a condition: where the text to replace starts in it, and what may replace that.
pub(super) fn in_condition(typed: &str, outer_quote: &str, owners: &[&Value]) -> (usize, Vec<String>) {
    let mut tokens = scan(typed);
    let partial = tokens.pop_if(|last| {
        last.bytes.end == typed.len() && matches!(last.class, Class::Word | Class::Text { closed: false })
    });
    let all = || owners.iter().flat_map(|owner| headings(owner));
    let Some(open) = partial.as_ref().filter(|partial| partial.class != Class::Word) else {
        let words = all().map(column_word).chain(["missing(".to_owned()]);
        return (partial.map_or(typed.len(), |word| word.bytes.start), words.collect());
    };
    let spelt = |text: &str| {
        if typed[open.bytes.clone()].starts_with('\'') {
            format!("{text}'")
        } else {
            quoted(text)[1..].replace('\'', "\\u{27}")
        }
    };
    let mut words =
        tokens.iter().rev().filter(|token| token.class == Class::Word).map(|token| &typed[token.bytes.clone()]);
    let start = open.bytes.start + 1;
    match words.find(|word| !["in", "not"].contains(word)) {
        Some("column") => (start, all().map(spelt).collect()),
        word => {
            let mut cells = std::collections::BTreeSet::new();
            for owner in owners {
                let sheet = if let Data::Metadata(own) = owner.data() { Some(own) } else { owner.metadata() };
                let Some(sheet) = sheet else { continue };
                let column = sheet.columns().position(|heading| Some(&*column_word(heading)) == word);
                for entry in column.into_iter().flat_map(|column| sheet.entries(column)) {
                    cells.extend(if let Entry::Text(text) = entry { Some(&**text) } else { None });
                }
            }
            // Single quotes have no escapes, and double ones around them would act on these.
            let is_inside_single = outer_quote == "\"";
            cells.retain(|cell| !is_inside_single || !cell.contains(['\'', '"', '\\', '$']));
            (start, cells.into_iter().map(spelt).collect())
        }
    }
}
