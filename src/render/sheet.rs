//! Matrices and tables in aligned columns. Only the cells that are shown are computed.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::digits::Digits;
use super::heat::Heat;
use super::summary::summary;
use super::text::{clipped, columns, left_aligned, remark, right_aligned, shortened};
use super::{Colors, Lines, Look};
use crate::context::{Cell, Grid};
use crate::data::{Distances, Entry, Metadata, Profiles, Table, Taxa};
use crate::session::{Data, Kind, Value};
use crate::words::printable;

/// The positions of the rows in the order shown.
pub(crate) type Order = Arc<[usize]>;

/// A column's name may be this wide even if its cells are narrower.
const LONGEST_HEADER: usize = 10;
const LONGEST_TEXT: usize = 40;

/// A grid, and how its numbers are written.
#[derive(Clone)]
pub(crate) struct Sheet {
    pub(crate) grid: Grid,
    /// For the whole sheet, or else found for each column.
    digits: Option<Digits>,
    marks: HashSet<(usize, usize)>,
    /// Whether the columns are named as the rows are.
    is_square: bool,
    /// Whether rows and columns carry numbers, since the columns have no room for their names.
    is_numbered: bool,
    longest_header: usize,
    widest_name: usize,
}

/// The texts of one column, all equally wide.
pub(crate) struct Column {
    pub(crate) index: usize,
    pub(crate) width: usize,
    header: String,
    cells: Vec<(String, Option<f64>)>,
}

/// What is picked out when a sheet is drawn.
#[derive(Clone, Copy, Default)]
pub(crate) struct Emphasis {
    pub(crate) cursor: Option<(usize, usize)>,
    pub(crate) heat: Option<Heat>,
}

fn names(taxa: &Taxa, order: Option<&Order>) -> Vec<String> {
    (0..taxa.len()).map(|row| taxa.name(placed(order, row)).to_owned()).collect()
}

fn placed(order: Option<&Order>, row: usize) -> usize {
    order.map_or(row, |order| order[row])
}

impl Sheet {
    pub(crate) fn new(grid: Grid) -> Self {
        let widest_name = grid.rows.iter().map(|name| columns(name)).max().unwrap_or(0);
        let is_square = grid.columns.starts_with(&grid.rows);
        let is_numbered = is_square && widest_name > LONGEST_HEADER && grid.rows.len() > 3;
        let longest_header = if is_numbered { 7 } else { 2 * LONGEST_HEADER };
        let marks = grid.marks.iter().copied().collect();
        let digits = (grid.columns == grid.rows).then(|| Digits::for_columns(&grid, 0..grid.columns.len()));
        Self { grid, digits, marks, is_square, is_numbered, longest_header, widest_name }
    }

    pub(crate) fn of_distances(distances: &Arc<Distances>, order: Option<Order>) -> Self {
        let names = names(distances.taxa(), order.as_ref());
        let shared = distances.clone();
        let cell = move |i, j| Cell::Number(shared.get(placed(order.as_ref(), i), placed(order.as_ref(), j)));
        Self {
            digits: Some(Digits::for_data(distances.triangle())),
            ..Self::new(Grid::new("", names.clone(), names, cell))
        }
    }

    pub(crate) fn of_profiles(profiles: &Arc<Profiles>) -> Self {
        let shared = profiles.clone();
        let cell = move |row, locus| match shared.entry(row, locus) {
            Entry::Missing => Cell::Number(f64::NAN),
            Entry::Number(number) => Cell::Number(number),
            Entry::Text(name) => Cell::Text(name.to_string()),
        };
        Self::new(Grid::new("", names(profiles.taxa(), None), profiles.loci().to_vec(), cell))
    }

    pub(crate) fn of_table(table: &Arc<Table>, order: Option<Order>) -> Self {
        let names = names(table.taxa(), order.as_ref());
        let shared = table.clone();
        let cell = move |row, column| Cell::Number(shared.row(placed(order.as_ref(), row))[column]);
        Self {
            digits: Some(Digits::for_data(table.cells())),
            ..Self::new(Grid::new("", names, table.columns().to_vec(), cell))
        }
    }

    pub(crate) fn of_metadata(metadata: &Arc<Metadata>, order: Option<Order>) -> Self {
        let (names, shared) = (names(metadata.taxa(), order.as_ref()), metadata.clone());
        let cell = move |row, column| match shared.entry(placed(order.as_ref(), row), column) {
            Entry::Missing => Cell::Empty,
            Entry::Number(number) => Cell::Number(*number),
            Entry::Text(text) => Cell::Text(printable(text).into_owned()),
        };
        Self::new(Grid::new("", names, metadata.columns().map(str::to_owned).collect(), cell))
    }

    /// A row for each record, if the value is a list of records.
    pub(crate) fn of_records(list: &Value) -> Option<Self> {
        let Data::List(records) = list.data() else { return None };
        if records.is_empty() || records.iter().any(|record| record.kind() != Kind::Record) {
            return None;
        }
        let keys: IndexSet<&String> = records.iter().flat_map(|record| record.attached().keys()).collect();
        let keys: Vec<String> = keys.into_iter().cloned().collect();
        let rows = (1..=records.len()).map(|row| row.to_string()).collect();
        let header = keys.clone();
        let records = records.clone();
        let cell = move |row: usize, column: usize| match records[row].attached().get(&keys[column]) {
            None => Cell::Empty,
            Some(field) => match field.data() {
                Data::Number(number) => Cell::Number(*number),
                Data::Text(text) => Cell::Text(text.to_string()),
                _ => Cell::Text(summary(field)),
            },
        };
        Some(Self::new(Grid::new("", rows, header, cell)))
    }

    /// Numbers line up at their points, and a marked cell stands in brackets.
    pub(crate) fn column(&self, index: usize, rows: &[usize], look: &Look) -> Column {
        let own = || Digits::for_columns(&self.grid, index..index + 1);
        let digits = match self.digits {
            // A column of counts among measurements.
            Some(Digits::Fixed(_)) if !self.is_square && own() == Digits::Exact(0) => Digits::Exact(0),
            shared => shared.unwrap_or_else(own),
        };
        let cell = |&row: &usize| match self.grid.cell(row, index) {
            Cell::Empty => (String::new(), None),
            Cell::Number(value) => (digits.text(value, look), Some(value)),
            Cell::Text(text) => (clipped(&look.prose(&text), LONGEST_TEXT, look), None),
        };
        let mut cells: Vec<(String, Option<f64>)> = rows.iter().map(cell).collect();
        let fraction = |text: &str| text.find(['.', 'e']).map_or(0, |point| text.len() - point);
        let longest = cells.iter().filter(|cell| cell.1.is_some()).map(|(text, _)| fraction(text)).max().unwrap_or(0);
        let is_words = cells.iter().all(|cell| cell.1.is_none()) && cells.iter().any(|cell| columns(&cell.0) > 3);
        for (&row, (text, value)) in rows.iter().zip(&mut cells) {
            let padding = if value.is_some_and(f64::is_finite) { longest - fraction(text) } else { 0 };
            let (open, close) = if self.marks.contains(&(row, index)) { ('[', ']') } else { (' ', ' ') };
            *text = format!("{open}{text}{close}{:padding$}", "");
        }
        let needed = cells.iter().map(|(text, _)| columns(text)).max().unwrap_or(2) - 2;
        let name = look.prose(&self.grid.columns[index]);
        let room = needed.max(self.longest_header);
        let header = if self.is_numbered && index < self.grid.rows.len() {
            clipped(&format!("{} {name}", index + 1), room, look)
        } else {
            shortened(&name, room, look)
        };
        let width = needed.max(columns(&header)) + 2;
        let aligned = if is_words { left_aligned } else { right_aligned };
        cells.iter_mut().for_each(|(text, _)| *text = aligned(text, width));
        Column { index, width, header: aligned(&format!(" {header} "), width), cells }
    }

    /// The columns of the terminal that the rows' names take.
    pub(crate) fn margin(&self, look: &Look) -> usize {
        let numbers = if self.is_numbered { self.grid.rows.len().to_string().len() + 1 } else { 0 };
        (numbers + self.widest_name).min(look.width / 3) + usize::from(!self.marks.is_empty())
    }

    /// As many of the columns as fit beside the names, and at least one.
    pub(crate) fn fitting(&self, wanted: impl Iterator<Item = usize>, rows: &[usize], look: &Look) -> Vec<Column> {
        // The last column's closing space may hang over.
        let mut fitted = Vec::new();
        let mut used = self.margin(look);
        for column in wanted.map(|index| self.column(index, rows, look)) {
            used += column.width;
            let overhang = usize::from(column.cells.iter().all(|(text, _)| text.ends_with(' ')));
            if used > look.width + overhang && !fitted.is_empty() {
                break;
            }
            fitted.push(column);
        }
        fitted
    }

    /// The header, and a line for each row.
    pub(crate) fn lines(&self, rows: &[usize], shown: &[Column], emphasis: Emphasis, look: &Look) -> Lines {
        let margin = self.margin(look);
        let plain = Style::new();
        let pointed = |is_at_cursor: bool| if is_at_cursor { plain.cyan().bold() } else { plain };
        let header = shown.iter().map(|column| {
            Span::styled(
                column.header.clone(),
                pointed(emphasis.cursor.is_some_and(|(_, at)| at == column.index)).bold(),
            )
        });
        let mut lines = vec![std::iter::once(" ".repeat(margin).into()).chain(header).collect()];
        for (position, &row) in rows.iter().enumerate() {
            let digits = self.grid.rows.len().to_string().len();
            let number = if self.is_numbered { format!("{:digits$} ", row + 1) } else { String::new() };
            let room = margin.saturating_sub(number.len());
            let name = left_aligned(&shortened(&self.grid.rows[row], room, look), room);
            let mut spans =
                vec![number.dim(), Span::styled(name, pointed(emphasis.cursor.is_some_and(|(at, _)| at == row)))];
            for column in shown {
                let (text, value) = &column.cells[position];
                let style = match emphasis.heat.zip(*value) {
                    _ if emphasis.cursor == Some((row, column.index)) => plain.reversed().bold(),
                    _ if self.marks.contains(&(row, column.index)) => plain.yellow().bold(),
                    Some((heat, value)) => heat.style(value, look),
                    None => plain,
                };
                // Without colours, a shade follows the number.
                let shade = emphasis.heat.zip(*value).filter(|_| look.colors == Colors::None);
                let shaded = shade
                    .zip(text.strip_suffix(' '))
                    .map(|((heat, value), text)| text.to_owned() + heat.shade(value, look));
                spans.push(Span::styled(shaded.unwrap_or_else(|| text.clone()), style));
            }
            lines.push(Line::from(spans));
        }
        lines
    }

    /// Blocks of columns one under another, or for a large sheet its top left corner.
    pub(super) fn show(&self, look: &Look) -> Lines {
        self.show_rows(look.rows_for(self.grid.rows.len()), look)
    }

    /// The same, but with only the first few rows if those would scroll off the screen.
    pub(super) fn show_top(&self, look: &Look) -> Lines {
        const FEW: usize = 10;
        const OTHER_LINES: usize = 6;
        let would_scroll = look.height.is_some_and(|height| self.grid.rows.len() + OTHER_LINES > height);
        if would_scroll { self.show_rows(self.grid.rows.len().min(FEW), look) } else { self.show(look) }
    }

    fn show_rows(&self, count: usize, look: &Look) -> Lines {
        let (height, width) = (self.grid.rows.len(), self.grid.columns.len());
        let rows: Vec<usize> = (0..count).collect();
        let mut blocks = Vec::new();
        let mut next = 0;
        while next < width {
            let needed = (blocks.len() + 1) * (height + 2);
            if !blocks.is_empty() && look.rows_for(needed) < needed {
                blocks.truncate(1);
                break;
            }
            let block = self.fitting(next..width, &rows, look);
            next += block.len();
            blocks.push(block);
        }
        let drawn = blocks.iter().map(|block| self.lines(&rows, block, Emphasis::default(), look));
        let mut lines: Lines = drawn.collect::<Vec<_>>().join(&Line::default()).into_iter().map(trimmed).collect();
        let across: usize = blocks.iter().map(Vec::len).sum();
        if let Some(cut) = self.cut(rows.len(), across) {
            lines.extend(remark(&format!("{cut}; `view` shows all, and `save` writes it"), look));
        }
        lines
    }

    /// At most `height` rows and the columns that fit, chosen so that marked cells are among them.
    pub(super) fn excerpt(mut self, height: usize, look: &Look) -> Lines {
        let marked = |axis: fn(&(usize, usize)) -> usize, all: Range<usize>| {
            let marked = self.grid.marks.iter().map(axis).filter(|at| all.contains(at));
            marked.chain(all.clone()).collect::<IndexSet<usize>>().into_iter()
        };
        let mut rows: Vec<usize> = marked(|mark| mark.0, 0..self.grid.rows.len()).take(height).collect();
        rows.sort_unstable();
        let wanted = marked(|mark| mark.1, 0..self.grid.columns.len());
        let mut shown = self.fitting(wanted.clone(), &rows, look);
        if shown.len() < wanted.len() && self.grid.columns == self.grid.rows {
            // The rows have the same names in full.
            self.longest_header = self.longest_header.min(5);
            shown = self.fitting(wanted, &rows, look);
        }
        shown.sort_unstable_by_key(|column| column.index);
        let mut lines: Lines = self.lines(&rows, &shown, Emphasis::default(), look).into_iter().map(trimmed).collect();
        lines.extend(self.cut(rows.len(), shown.len()).map(|cut| cut.dim().into()));
        lines
    }

    /// "8 of 40 rows, 6 of 40 columns", unless all are shown.
    fn cut(&self, rows: usize, columns: usize) -> Option<String> {
        super::text::shares([(rows, self.grid.rows.len(), "rows"), (columns, self.grid.columns.len(), "columns")])
    }
}

fn trimmed(mut line: Line<'static>) -> Line<'static> {
    while line.spans.pop_if(|last| last.content.trim().is_empty()).is_some() {}
    if let Some(last) = line.spans.last_mut() {
        last.content = last.content.trim_end().to_owned().into();
    }
    line
}
