//! What is known of each taxon: text, numbers and dates in named columns.

mod column;
mod dates;
mod period;

use std::sync::Arc;

pub(crate) use column::{Column, Entry, means_unknown};
pub use dates::DayOrder;
pub(crate) use dates::{has_dates, period_of, periods, settle_day_order};
pub(crate) use period::{Period, calendar_date};

use super::{Table, Taxa};
use crate::error::{Error, Result};
use crate::words::listed;

/// A sheet of samples: a row for each taxon, and columns of text, numbers or dates.
#[derive(Clone, Debug)]
pub struct Metadata {
    /// The heading of the names. It is empty where the rows are only numbered.
    key: String,
    taxa: Taxa,
    cells: Cells,
}

#[derive(Clone, Debug)]
enum Cells {
    Own(Vec<Column>),
    /// Each taxon's row in metadata that has its own cells. A thousand trees can so share one sheet.
    RowsOf(Arc<Metadata>, Vec<Option<u32>>),
}

impl Metadata {
    /// The heading of the names where no file gave one.
    pub(crate) const KEY: &'static str = "name";

    /// For columns with distinct names, and a cell for each taxon.
    pub(crate) fn new(key: impl Into<String>, taxa: Taxa, columns: Vec<Column>) -> Self {
        debug_assert!(columns.iter().all(|column| column.entries.len() == taxa.len()));
        Self { key: key.into(), taxa, cells: Cells::Own(columns) }
    }

    pub(crate) fn of_table(table: &Table) -> Self {
        let column = |(column, name): (usize, &String)| {
            Column::new(name, (0..table.taxa().len()).map(|row| Entry::of_number(table.get(row, column))))
        };
        Self::new(Self::KEY, table.taxa().clone(), table.columns().iter().enumerate().map(column).collect())
    }

    /// The columns of several sheets on the same taxa. Where two have a cell, the later one counts.
    pub(crate) fn joined(first: &Self, others: impl IntoIterator<Item = Self>) -> Self {
        let (mut key, mut columns) = (first.key.clone(), first.to_columns());
        for other in others {
            for added in other.to_columns() {
                match columns.iter_mut().find(|column| column.name == added.name) {
                    Some(column) => column.overlay(added),
                    None => columns.push(added),
                }
            }
            key = if key == Self::KEY { other.key } else { key };
        }
        Self::new(key, first.taxa.clone(), columns)
    }

    /// The names of the rows.
    pub fn taxa(&self) -> &Taxa {
        &self.taxa
    }

    /// The names of the columns.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.stored().iter().map(|column| column.name.as_str())
    }

    /// A cell as text, by its row and column counted from 0, unless it is missing. Panics past the end.
    pub fn text(&self, row: usize, column: usize) -> Option<String> {
        self.entry(row, column).text().map(Into::into)
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    fn stored(&self) -> &[Column] {
        match &self.cells {
            Cells::Own(columns) => columns,
            Cells::RowsOf(sheet, _) => sheet.stored(),
        }
    }

    /// The sheet that holds the cells, and each taxon's row in it, unless this holds its own.
    pub(crate) fn as_rows_of(&self) -> Option<(&Arc<Self>, &[Option<u32>])> {
        if let Cells::RowsOf(sheet, rows) = &self.cells { Some((sheet, rows)) } else { None }
    }

    /// The sheet that holds the cells.
    pub(crate) fn holder(self: &Arc<Self>) -> &Arc<Self> {
        self.as_rows_of().map_or(self, |(sheet, _)| sheet)
    }

    /// A taxon's row in [`Self::holder`].
    pub(crate) fn held_row(&self, row: usize) -> Option<usize> {
        self.as_rows_of().map_or(Some(row), |(_, rows)| rows[row].map(|row| row as usize))
    }

    pub(crate) fn entry(&self, row: usize, column: usize) -> &Entry {
        self.held_row(row).map_or(&Entry::Missing, |row| &self.stored()[column].entries[row])
    }

    pub(crate) fn entries(&self, column: usize) -> impl ExactSizeIterator<Item = &Entry> + Clone {
        (0..self.taxa.len()).map(move |row| self.entry(row, column))
    }

    pub(crate) fn column(&self, column: usize) -> Column {
        Column::new(&self.stored()[column].name, self.entries(column).cloned())
    }

    pub(crate) fn to_columns(&self) -> Vec<Column> {
        (0..self.columns().len()).map(|column| self.column(column)).collect()
    }

    /// The order of day and month in a column, which the rows that were dropped since it was loaded may tell too.
    pub(crate) fn day_order(&self, heading: &str) -> Option<DayOrder> {
        DayOrder::told_by(&self.stored()[self.position(heading)?])
    }

    /// The dates in one of this sheet's columns.
    pub(crate) fn periods(&self, column: &Column) -> Result<Vec<Option<Period>>> {
        periods(column, self.taxa(), self.day_order(&column.name))
    }

    /// The headings that are likeliest to be that of the sampling dates. Several leave it open.
    pub(crate) fn date_headings(&self) -> Vec<&str> {
        let tests: [fn(&str) -> bool; 4] = [
            |word| word == "date",
            |word| word.contains("date") && (word.contains("collect") || word.contains("sampl")),
            |word| word == "numdate",
            |word| word == "year",
        ];
        let plain = |heading: &str| heading.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let mut choices =
            tests.into_iter().map(|test| self.columns().filter(|heading| test(&plain(heading))).collect::<Vec<_>>());
        choices.find(|choice| !choice.is_empty()).unwrap_or_default()
    }

    /// The names as a column.
    pub(crate) fn key_column(&self) -> Column {
        Column::new(&self.key, (0..self.taxa.len()).map(|row| Entry::Text(self.taxa.shared_name(row))))
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.columns().position(|column| column == name)
    }

    pub(crate) fn unknown_column(&self, name: &str) -> Error {
        let all = listed(self.columns().map(|column| format!("`{column}`")));
        Error::invalid(format!("there is no column `{name}`"))
            .with_hint(format!("the columns are {all}"))
            .suggesting(name, self.columns())
    }

    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        self.position(name).ok_or_else(|| self.unknown_column(name))
    }

    /// A copy of the column with this heading, which may be that of the names.
    pub(crate) fn named(&self, name: &str) -> Result<Column> {
        match self.find(name) {
            Err(_) if name == self.key || name == Self::KEY => Ok(self.key_column()),
            found => found.map(|column| self.column(column)),
        }
    }

    /// These rows, under other names. A taxon without a row has only missing cells.
    pub(crate) fn rows_as(self: &Arc<Self>, taxa: Taxa, rows: impl IntoIterator<Item = Option<usize>>) -> Self {
        let rows = rows.into_iter().map(|row| self.held_row(row?).map(|row| row as u32)).collect();
        Self { key: self.key.clone(), taxa, cells: Cells::RowsOf(self.holder().clone(), rows) }
    }

    pub(crate) fn select_taxa(self: &Arc<Self>, positions: &[usize]) -> Self {
        self.rows_as(self.taxa.select(positions), positions.iter().copied().map(Some))
    }

    pub(crate) fn with_taxa(self: &Arc<Self>, taxa: Taxa) -> Self {
        self.rows_as(taxa, (0..self.taxa.len()).map(Some))
    }
}

impl PartialEq for Metadata {
    fn eq(&self, other: &Self) -> bool {
        self.taxa == other.taxa
            && self.columns().eq(other.columns())
            && (0..self.columns().len()).all(|column| self.entries(column).eq(other.entries(column)))
    }
}
