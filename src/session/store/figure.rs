//! Figures as records, and back.

use super::record::{Item, StoredFigure};
use crate::error::Result;
use crate::session::value::figure::{Figure, HeatmapFigure, PlotFigure, TanglegramFigure, TreeFigure};
use crate::session::value::{Kind, Value};

pub(super) fn store(figure: &Figure, mut item: impl FnMut(&Value) -> Result<Item>) -> Result<StoredFigure> {
    Ok(match figure.clone() {
        Figure::Tree(TreeFigure { tree, lengths, width, beside, style }) => StoredFigure::Tree {
            tree: item(&tree)?,
            lengths,
            width,
            beside: beside.as_ref().map(item).transpose()?,
            style,
        },
        Figure::Heatmap(HeatmapFigure { cells, order, columns, strips }) => StoredFigure::Heatmap {
            cells: item(&cells)?,
            order: order.as_ref().map(&mut item).transpose()?,
            columns: columns.as_ref().map(item).transpose()?,
            strips,
        },
        Figure::Tanglegram(TanglegramFigure { trees: [left, right], lengths, color }) => {
            StoredFigure::Tanglegram { left: item(&left)?, right: item(&right)?, lengths, color }
        }
        Figure::Plot(PlotFigure { x, y, titles, color }) => {
            StoredFigure::Plot { x: item(&x)?, y: y.as_ref().map(item).transpose()?, titles, color }
        }
    })
}

/// `None` where a part is absent, or of a kind that cannot be drawn.
pub(super) fn restore(figure: StoredFigure, value: impl Fn(Item) -> Option<Value>) -> Option<Figure> {
    const ORDERS: &[Kind] = &[Kind::Tree, Kind::Clustering];
    let part = |item, kinds: &[Kind]| value(item).filter(|value| kinds.contains(&value.kind()));
    let optional = |item: Option<Item>, kinds: &[Kind]| item.map_or(Some(None), |item| part(item, kinds).map(Some));
    Some(match figure {
        StoredFigure::Tree { tree, lengths, width, beside, style } => Figure::Tree(TreeFigure {
            tree: part(tree, &[Kind::Tree])?,
            lengths,
            width,
            beside: optional(beside, &[Kind::Table, Kind::Alignment])?,
            style,
        }),
        StoredFigure::Heatmap { cells, order, columns, strips } => Figure::Heatmap(HeatmapFigure {
            cells: part(cells, &[Kind::Table, Kind::Distances])?,
            order: optional(order, ORDERS)?,
            columns: optional(columns, ORDERS)?,
            strips,
        }),
        StoredFigure::Tanglegram { left, right, lengths, color } => Figure::Tanglegram(TanglegramFigure {
            trees: [part(left, &[Kind::Tree])?, part(right, &[Kind::Tree])?],
            lengths,
            color,
        }),
        StoredFigure::Plot { x, y, titles, color } => Figure::Plot(PlotFigure {
            x: part(x, &[Kind::List, Kind::Record, Kind::Clustering])?,
            y: optional(y, &[Kind::List, Kind::Table])?,
            titles,
            color,
        }),
    })
}
