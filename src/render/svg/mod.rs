//! Trees and heat maps as SVG figures.

mod heatmap;
mod page;
mod tree;

use super::heatmap::Heatmap;
use crate::error::{Error, Result};
use crate::session::{Data, Figure, Value};

/// The text of an SVG file that shows a tree, a table, a matrix, or what `draw` or `heatmap` gave.
pub(crate) fn figure(value: &Value) -> Result<String> {
    let drawn = match value.data() {
        Data::Tree(tree) => Some(tree::figure(tree, true, None)),
        Data::Figure(figure) => match &**figure {
            Figure::Tree { tree, lengths, width } => tree.as_tree().map(|tree| tree::figure(tree, *lengths, *width)),
            Figure::Heatmap { cells, order } => Heatmap::new(cells, order.as_ref()).map(|map| heatmap::figure(&map)),
        },
        _ => Heatmap::new(value, None).map(|map| heatmap::figure(&map)),
    };
    drawn.ok_or_else(|| {
        Error::invalid(format!("{} cannot be drawn as SVG", value.kind().phrase()))
            .with_hint("a figure shows one tree, a table or a distance matrix; see `help draw` and `help heatmap`")
    })
}
