//! A heat map as text, beside its tree or its clusters.

use std::ops::Range;
use std::sync::Arc;

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::groups::cluster_color;
use super::heat::Heat;
use super::sheet::{Order, Sheet};
use super::text::{clipped, columns, left_aligned, remark, shortened, some_of};
use super::tree::{Layout, Outline};
use super::{Colors, Lines, Look};
use crate::context::{Cell, Grid};
use crate::data::{Taxa, Tree};
use crate::session::{Data, Value};
use crate::words::significant;

/// The rows in the order of a tree's leaves or a clustering's clusters, unless it has other names.
pub(crate) fn order_of(rows: &Taxa, by: &Value) -> Option<Order> {
    let taxa = by.taxa().filter(|taxa| taxa.len() == rows.len())?;
    match by.data() {
        Data::Clustering(by) => by.clusters().iter().flatten().map(|&item| rows.position(taxa.name(item))).collect(),
        _ => taxa.iter().map(|name| rows.position(name)).collect(),
    }
}

impl Sheet {
    /// The sheet of a matrix or a table.
    pub(crate) fn of_cells(cells: &Value, order: Option<Order>) -> Option<Self> {
        match cells.data() {
            Data::Distances(distances) => Some(Self::of_distances(distances, order)),
            Data::Table(table) => Some(Self::of_table(table, order)),
            _ => None,
        }
    }
}

/// What a heat map shows, as text or as SVG.
pub(crate) struct Heatmap {
    pub(crate) grid: Grid,
    pub(super) heat: Heat,
    pub(super) tree: Option<Arc<Tree>>,
    /// The cluster of each row as shown, if they are ordered by clusters.
    pub(super) clusters: Vec<usize>,
}

impl Heatmap {
    pub(crate) fn new(cells: &Value, order: Option<&Value>) -> Option<Self> {
        Self::with_heat(cells, order, Heat::of(cells, usize::MAX))
    }

    pub(crate) fn with_heat(cells: &Value, order: Option<&Value>, heat: Heat) -> Option<Self> {
        let rows = order.and_then(|order| order_of(cells.taxa()?, order));
        let (tree, clusters) = match order.filter(|_| rows.is_some()).map(Value::data) {
            Some(Data::Tree(tree)) => (Some(tree.clone()), Vec::new()),
            Some(Data::Clustering(clustering)) => {
                let mut labels = clustering.labels().to_vec();
                labels.sort_unstable();
                (None, labels)
            }
            _ => (None, Vec::new()),
        };
        Some(Self { grid: Sheet::of_cells(cells, rows)?.grid, heat, tree, clusters })
    }

    /// The mean of the cells that are not missing, or NaN.
    pub(super) fn mean(&self, rows: Range<usize>, columns: Range<usize>) -> f64 {
        let cells = rows.flat_map(|row| columns.clone().map(move |column| self.grid.cell(row, column)));
        let (sum, count) = cells.fold((0.0, 0.0), |(sum, count), cell| match cell {
            Cell::Number(number) if !number.is_nan() => (sum + number, count + 1.0),
            _ => (sum, count),
        });
        sum / count
    }

    /// Shares the width out between the tree, the names and the cells.
    pub(crate) fn fitted(&self, look: &Look) -> Fitted {
        let names = self.grid.rows.iter().map(|name| columns(name)).max().unwrap_or(0).min(look.width / 4);
        let outline = |tree| Outline { shows_names: false, shows_supports: false, ..Outline::of(tree) };
        let lead = match (&self.tree, self.clusters.last()) {
            (Some(_), _) => look.width / 4,
            (_, Some(last)) => (last + 1).to_string().len() + 2,
            _ => 0,
        };
        let tree = self.tree.as_ref().map(|tree| Layout::new(tree.clone(), outline(tree), lead));
        let room = look.width.saturating_sub(lead + names + 2).max(1);
        let count = self.grid.columns.len();
        let widest = self.grid.columns.iter().map(|name| columns(name) + 1).max().unwrap_or(0);
        Fitted { tree, lead, names, cell: (room / count).clamp(1, widest.clamp(3, 8)), merged: count.div_ceil(room) }
    }

    fn patch(&self, value: f64, width: usize, look: &Look) -> Span<'static> {
        let text = if look.colors == Colors::None { self.heat.shade(value, look) } else { " " };
        Span::styled(text.repeat(width), self.heat.style(value, look))
    }

    /// The columns' names, or where the cells are too narrow for them a ruler of their numbers.
    pub(crate) fn header(&self, fitted: &Fitted, look: &Look) -> Line<'static> {
        let mut header = " ".repeat(fitted.margin());
        if fitted.names_columns() {
            let name = |name: &String| left_aligned(&shortened(name, fitted.cell - 1, look), fitted.cell);
            header.extend(self.grid.columns.iter().map(name));
        } else {
            let firsts = (0..self.grid.columns.len()).step_by(fitted.merged * 10);
            header.extend(firsts.map(|first| left_aligned(&(first + 1).to_string(), 10 * fitted.cell)));
        }
        clipped(header.trim_end(), look.width, look).bold().into()
    }

    /// All that stands left of the cells of some rows.
    pub(crate) fn names(&self, fitted: &Fitted, rows: Range<usize>, cursor: Option<usize>, look: &Look) -> Lines {
        let mut branches = fitted.tree.iter().flat_map(|tree| tree.lines(rows.clone(), 0..fitted.lead, None, look));
        let line = |row: usize| {
            let mut line = branches.next().unwrap_or_default();
            if let Some(&cluster) = self.clusters.get(row) {
                let is_first = row == rows.start || self.clusters[row - 1] != cluster;
                let number = if is_first { (cluster + 1).to_string() } else { String::new() };
                let text = format!("{number:>0$} {1}", fitted.lead - 2, look.glyph("┃", "|"));
                line.push_span(text.fg(cluster_color(cluster)));
            }
            line.push_span(look.glyph("┄", ".").repeat(fitted.lead.saturating_sub(line.width())).dim());
            let name = left_aligned(&shortened(&self.grid.rows[row], fitted.names, look), fitted.names + 1);
            let style = if cursor == Some(row) { Style::new().reversed() } else { Style::new() };
            line.push_span(Span::styled(if fitted.lead > 0 { format!(" {name}") } else { name }, style));
            line
        };
        rows.clone().map(line).collect()
    }

    pub(crate) fn patches(&self, fitted: &Fitted, row: usize, look: &Look) -> Line<'static> {
        let count = self.grid.columns.len();
        let mean = |first: usize| self.mean(row..row + 1, first..count.min(first + fitted.merged));
        (0..count).step_by(fitted.merged).map(|first| self.patch(mean(first), fitted.cell, look)).collect()
    }

    pub(crate) fn legend(&self, fitted: &Fitted, look: &Look) -> Line<'static> {
        const STEPS: usize = 20;
        let Heat { low, high } = self.heat;
        let mut legend = Line::from(format!("{} ", significant(low, 3)));
        legend.extend(
            (0..STEPS).map(|step| self.patch(low + (high - low) * (step as f64 + 0.5) / STEPS as f64, 1, look)),
        );
        legend.push_span(format!(" {}", significant(high, 3)));
        if fitted.merged > 1 {
            legend.push_span(format!("   a cell is the mean of {} columns", fitted.merged).dim());
        }
        legend
    }
}

/// A heat map's columns at one width.
pub(crate) struct Fitted {
    tree: Option<Layout>,
    /// The room of the tree or the clusters' numbers.
    lead: usize,
    names: usize,
    cell: usize,
    /// How many of the data's columns share a cell.
    merged: usize,
}

impl Fitted {
    fn margin(&self) -> usize {
        self.lead + self.names + 1 + usize::from(self.lead > 0)
    }

    fn names_columns(&self) -> bool {
        self.cell >= 3
    }
}

pub(super) fn draw(cells: &Value, order: Option<&Value>, look: &Look) -> Lines {
    let Some(map) = Heatmap::new(cells, order) else { return Lines::new() };
    let fitted = map.fitted(look);
    let mut lines = vec![map.header(&fitted, look)];
    let names = map.names(&fitted, 0..map.grid.rows.len(), None, look).into_iter().enumerate();
    lines.extend(names.map(|(row, name)| name.into_iter().chain(map.patches(&fitted, row, look)).collect()));
    lines.extend([Line::default(), map.legend(&fitted, look)]);
    if !fitted.names_columns() && map.grid.columns != map.grid.rows {
        let names = some_of(map.grid.columns.iter().map(String::as_str), map.grid.columns.len(), 2 * look.width, look);
        lines.extend(remark(&format!("columns: {names}"), look));
    }
    lines
}
