//! The metadata that follows taxa from a value to those computed from it.

use std::sync::Arc;

use super::{Data, Kind, Value};
use crate::context::Context;
use crate::data::{Metadata, NodeId, Taxa, Tree};
use crate::error::{Error, Result};
use crate::formats::annotation_columns;

impl Value {
    /// The field that holds the columns. Its rows are the value's taxa, in their order.
    pub(crate) const METADATA: &'static str = "metadata";

    pub(crate) fn metadata(&self) -> Option<&Arc<Metadata>> {
        match self.attached().get(Self::METADATA)?.data() {
            Data::Metadata(metadata) if self.taxa().is_some_and(|taxa| taxa.len() == metadata.taxa().len()) => {
                Some(metadata)
            }
            _ => None,
        }
    }

    /// All columns that the value has: those of a table too, and for a tree without metadata its leaves' annotations.
    pub(crate) fn sheet(&self) -> Result<Arc<Metadata>> {
        match (self.data(), self.metadata()) {
            (Data::Metadata(own), _) => Ok(own.clone()),
            (Data::Table(table), None) => Ok(Metadata::of_table(table).into()),
            (Data::Table(table), Some(texts)) => {
                Ok(Metadata::joined(&Metadata::of_table(table), [Metadata::clone(texts)]).into())
            }
            (_, Some(metadata)) => Ok(metadata.clone()),
            (Data::Tree(tree), None) if leaves(tree).any(|leaf| tree.notes(leaf).is_some()) => {
                Ok(Metadata::new(Metadata::KEY, tree.taxa().clone(), annotation_columns(tree, leaves(tree))).into())
            }
            _ => Err(Error::invalid(format!("the {} has no metadata", self.kind().noun()))
                .with_hint("`annotate(x, load(path))` gives its taxa the columns of a sheet")),
        }
    }

    /// The value with the metadata that `sources`, or their items, have of its taxa.
    #[must_use]
    pub(crate) fn inheriting<'a>(self, sources: impl IntoIterator<Item = &'a Self>, cx: &Context) -> Self {
        let has_taxa = |value: &Self| value.taxa().is_some();
        let holds_taxa = self.as_list().and_then(<[Self]>::first).is_some_and(has_taxa);
        if !has_taxa(&self) && !holds_taxa && !self.attached().values().any(has_taxa) {
            return self;
        }
        let items = |source: &'a Self| {
            source.as_list().filter(|items| items.first().is_some_and(has_taxa)).unwrap_or(std::slice::from_ref(source))
        };
        let sheets: Vec<&Arc<Metadata>> = sources.into_iter().flat_map(items).filter_map(Self::metadata).collect();
        if sheets.is_empty() {
            return self;
        }
        let cx = &cx.quiet();
        if has_taxa(&self) {
            return self.described_by(&sheets, cx);
        }
        let items =
            self.as_list().map(|items| items.iter().map(|item| item.clone().described_by(&sheets, cx)).collect());
        self.annotated(|own| {
            own.data = items.map_or(own.data.clone(), Data::List);
            own.fields.values_mut().for_each(|field| *field = field.clone().described_by(&sheets, cx));
        })
    }

    fn described_by(self, sheets: &[&Arc<Metadata>], cx: &Context) -> Self {
        // What has a recipe is only being passed on.
        let Some(taxa) = self.taxa().filter(|_| self.origin().is_none() && self.kind() != Kind::Metadata) else {
            return self;
        };
        let found = match self.metadata() {
            Some(own) if own.taxa() == taxa => None,
            Some(own) => gathered(&[own], taxa, cx),
            None => gathered(sheets, taxa, cx),
        };
        found.into_iter().fold(self, |value, metadata| value.with(Self::METADATA, metadata))
    }
}

/// The rows that the sheets have for the taxa, if they have any.
fn gathered(sheets: &[&Arc<Metadata>], taxa: &Taxa, cx: &Context) -> Option<Arc<Metadata>> {
    if let [only] = sheets
        && only.taxa() == taxa
    {
        return Some(Arc::clone(only));
    }
    let mut holders: Vec<(&Arc<Metadata>, Vec<Option<usize>>)> = Vec::new();
    for sheet in sheets {
        let known = holders.iter().position(|(holder, _)| Arc::ptr_eq(holder, sheet.holder()));
        let position = known.unwrap_or_else(|| {
            holders.push((sheet.holder(), vec![None; taxa.len()]));
            holders.len() - 1
        });
        let rows = &mut holders[position].1;
        if rows.contains(&None) {
            for (row, found) in rows.iter_mut().zip(cx.match_names(taxa.iter(), sheet.taxa())) {
                *row = row.or_else(|| sheet.held_row(found?));
            }
        }
    }
    // A sheet whose taxa were all dropped still has its columns, but one of other things has no place here.
    let shares_taxa = sheets.iter().any(|sheet| taxa.iter().any(|name| sheet.taxa().position(name).is_some()));
    holders.retain(|(_, rows)| shares_taxa || rows.iter().any(Option::is_some));
    let mut parts = holders.into_iter().map(|(holder, rows)| holder.rows_as(taxa.clone(), rows));
    let first = parts.next()?;
    Some(if parts.len() == 0 { first } else { Metadata::joined(&first, parts) }.into())
}

fn leaves(tree: &Tree) -> impl Iterator<Item = NodeId> + Clone {
    (0..tree.taxa().len()).map(|taxon| tree.leaf(taxon))
}
