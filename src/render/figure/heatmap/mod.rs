//! A heat map with a tree or clusters on either axis, and strips of metadata.

mod picture;
mod text;

use std::sync::Arc;

pub(crate) use text::Fitted;

use super::panel::{self, Numbers, Panel};
use crate::context::{Context, Grid};
use crate::data::{Column, Taxa, Tree};
use crate::error::{Error, Result};
use crate::render::heat::Heat;
use crate::render::sheet::{Order, Sheet};
use crate::session::figure::HeatmapFigure;
use crate::session::{Data, Value};

/// The rows in the order of a tree's leaves or a clustering's clusters, unless it has other names.
pub(crate) fn order_of(rows: &Taxa, by: &Value) -> Option<Order> {
    let taxa = by.taxa().filter(|taxa| taxa.len() == rows.len())?;
    match by.data() {
        Data::Clustering(by) => by.clusters().iter().flatten().map(|&item| rows.position(taxa.name(item))).collect(),
        _ => taxa.iter().map(|name| rows.position(name)).collect(),
    }
}

/// The names of a table's columns, or of a matrix's.
pub(crate) fn column_names(cells: &Value) -> Result<Taxa> {
    match cells.data() {
        Data::Table(table) => Taxa::new(table.columns().iter().map(String::as_str)),
        _ => cells.taxa().cloned().ok_or_else(|| no_cells(cells)),
    }
}

fn no_cells(value: &Value) -> Error {
    Error::invalid(format!("{} cannot be drawn as a heat map", value.kind().phrase()))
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

/// What stands beside the rows, or above the columns.
enum Grouping {
    None,
    Tree(Arc<Tree>),
    /// The cluster of each as shown.
    Clusters(Vec<usize>),
}

impl Grouping {
    fn of(by: Option<&Value>) -> Self {
        match by.map(Value::data) {
            Some(Data::Tree(tree)) => Self::Tree(tree.clone()),
            Some(Data::Clustering(clustering)) => {
                let mut labels = clustering.labels().to_vec();
                labels.sort_unstable();
                Self::Clusters(labels)
            }
            _ => Self::None,
        }
    }
}

pub(crate) struct Heatmap {
    pub(crate) numbers: Arc<Numbers>,
    of_rows: Grouping,
    of_columns: Grouping,
    strips: Vec<Panel>,
}

impl Heatmap {
    /// The scale of colours comes from at most about `sample` cells.
    pub(crate) fn new(figure: &HeatmapFigure, sample: usize, cx: &Context) -> Result<Self> {
        let cells = &figure.cells;
        let taxa = cells.taxa().ok_or_else(|| no_cells(cells))?;
        let rows = figure.order.as_ref().and_then(|order| order_of(taxa, order));
        let mut grid = Sheet::of_cells(cells, rows.clone()).ok_or_else(|| no_cells(cells))?.grid;
        let mut of_columns = Grouping::None;
        if let Some(by) = &figure.columns
            && let Some(order) = order_of(&Taxa::new(grid.columns.iter().map(String::as_str))?, by)
        {
            let names = order.iter().map(|&column| grid.columns[column].clone()).collect();
            grid = Grid::new("", grid.rows.clone(), names, move |row, column| grid.cell(row, order[column]));
            of_columns = Grouping::of(Some(by));
        }
        let shown: Vec<usize> = rows.as_ref().map_or_else(|| (0..taxa.len()).collect(), |rows| rows.to_vec());
        let column = |heading: &String| {
            let column = cells.sheet()?.named(heading)?;
            Ok(Column::new(heading, shown.iter().map(|&row| column.entries[row].clone())))
        };
        let columns: Vec<Column> = figure.strips.iter().map(column).collect::<Result<_>>()?;
        Ok(Self {
            numbers: Numbers { grid, heat: Heat::of(cells, sample) }.into(),
            of_rows: Grouping::of(figure.order.as_ref().filter(|_| rows.is_some())),
            of_columns,
            strips: if columns.is_empty() {
                Vec::new()
            } else {
                panel::strips(&columns, &taxa.select(&shown), None, cx)
            },
        })
    }
}
