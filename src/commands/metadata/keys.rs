//! Finding each taxon's row in a sheet.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::context::Context;
use crate::data::{Column, Metadata, Taxa};
use crate::error::{Error, Result, bail};
use crate::words::{counted, listed, nearest};

/// The rows of each taxon, by one column.
struct Matching {
    key: Column,
    rows: Vec<Vec<usize>>,
    /// The cells that name no taxon.
    strangers: Vec<String>,
}

impl Matching {
    fn by(key: Column, taxa: &Taxa, cx: &Context) -> Self {
        let mut groups = IndexMap::<Cow<str>, Vec<usize>>::new();
        for (row, cell) in key.entries.iter().enumerate().filter_map(|(row, entry)| Some((row, entry.text()?))) {
            groups.entry(cell).or_default().push(row);
        }
        let (mut rows, mut strangers) = (vec![Vec::new(); taxa.len()], Vec::new());
        for (taxon, (cell, own)) in cx.match_names(groups.keys().map(AsRef::as_ref), taxa).into_iter().zip(groups) {
            match taxon {
                Some(taxon) => rows[taxon] = own,
                None => strangers.push(cell.into_owned()),
            }
        }
        Self { key, rows, strangers }
    }

    fn matched(&self) -> usize {
        self.rows.iter().filter(|rows| !rows.is_empty()).count()
    }
}

fn quoted<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    listed(names.into_iter().map(|name| format!("`{name}`")))
}

/// The column that names most of the taxa.
fn best_key(sheet: &Metadata, taxa: &Taxa, cx: &Context) -> Result<Column> {
    let names = (!sheet.key().is_empty()).then(|| sheet.key_column());
    let (mut best, mut rival): (Option<Matching>, Option<String>) = (None, None);
    let has_names = names.is_some();
    for (nth, key) in names.into_iter().chain((0..sheet.columns().len()).map(|column| sheet.column(column))).enumerate()
    {
        cx.check()?;
        let own = Matching::by(key, taxa, &cx.quiet());
        match best.as_ref().map(|best| (best.matched(), best.rows == own.rows)) {
            None if nth == 0 && has_names && own.matched() == taxa.len() => return Ok(own.key),
            Some((most, false)) if own.matched() == most => rival = Some(own.key.name),
            Some((most, _)) if own.matched() <= most => {}
            _ => (best, rival) = (Some(own), None),
        }
    }
    match (best, rival) {
        (Some(best), Some(rival)) => Err(Error::invalid(format!(
            "the columns `{}` and `{rival}` name equally many taxa, in different rows",
            best.key.name
        ))
        .with_hint("`annotate(x, m, key=)` says which holds the names")),
        (Some(best), None) => Ok(best.key),
        (None, _) => bail!("the sheet has no column"),
    }
}

/// The sheet's columns with a row for each of the taxa. Its key is the column that named them.
pub(super) fn rows_for(sheet: &Arc<Metadata>, taxa: &Taxa, key: Option<&str>, cx: &Context) -> Result<Metadata> {
    let found = Matching::by(key.map_or_else(|| best_key(sheet, taxa, cx), |key| sheet.named(key))?, taxa, cx);
    let heading = &found.key.name;
    let strangers = || found.strangers.iter().map(String::as_str);
    let absent: Vec<&str> =
        taxa.iter().zip(&found.rows).filter(|(_, rows)| rows.is_empty()).map(|(name, _)| name).collect();
    if found.matched() == 0 {
        let place = if key.is_some() { format!("the column `{heading}`") } else { "the sheet".to_owned() };
        return Err(Error::invalid(format!("no cell of {place} names one of the taxa")).with_hint(format!(
            "the taxa are {}, and `{heading}` has {}; `rename` changes names",
            quoted(absent.into_iter().take(2)),
            quoted(strangers().take(2))
        )));
    }
    let differ =
        |a: usize, b: usize| (0..sheet.columns().len()).any(|column| sheet.entry(a, column) != sheet.entry(b, column));
    let repeated =
        taxa.iter().zip(&found.rows).filter(|(_, rows)| rows.iter().skip(1).any(|&row| differ(rows[0], row)));
    let repeated = quoted(repeated.map(|(name, _)| name));
    if !repeated.is_empty() {
        return Err(Error::invalid(format!(
            "the column `{heading}` has these taxa in several rows that differ: {repeated}"
        ))
        .with_hint("keep one row for each, in the file or with `keep(m, where=)`"));
    }

    let mut said = Vec::new();
    if let Some(first) = absent.first() {
        let near = nearest(first, strangers().take(10_000)).map(|near| format!(" (the sheet has `{near}`)"));
        let near =
            near.or((first == heading).then(|| " (if the sheet has no header, load it with `header=false`)".into()));
        let count = counted(absent.len(), "taxon has", "taxa have");
        said.push(format!("{count} no row: {}{}", quoted(absent.iter().copied()), near.unwrap_or_default()));
    }
    if !found.strangers.is_empty() {
        said.push(format!(
            "{} no taxon: {}",
            counted(found.strangers.len(), "row names", "rows name"),
            quoted(strangers())
        ));
    }
    let is_by_names = sheet.position(heading).is_none();
    if !said.is_empty() || key.is_none() && !is_by_names {
        said.insert(
            0,
            format!("the column `{heading}` names {} of the {}", found.matched(), counted(taxa.len(), "taxon", "taxa")),
        );
        cx.note(said.join("; "));
    }

    let has_other_names = !is_by_names && !sheet.key().is_empty() && sheet.position(sheet.key()).is_none();
    let mut columns: Vec<Column> =
        has_other_names.then(|| sheet.key_column()).into_iter().chain(sheet.to_columns()).collect();
    columns.retain(|column| column.name != *heading);
    let keyed = Arc::new(Metadata::new(heading, sheet.taxa().clone(), columns));
    Ok(keyed.rows_as(taxa.clone(), found.rows.iter().map(|rows| rows.first().copied())))
}
