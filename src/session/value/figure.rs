//! Figures as values.

use super::Value;

/// What `draw` and `heatmap` give: text on a terminal and in JSON, a picture in an SVG file.
#[derive(Clone, Debug)]
pub(crate) enum Figure {
    Tree {
        tree: Value,
        lengths: bool,
        width: Option<usize>,
    },
    /// `cells` is a table or a distance matrix; `order` a tree or a clustering on its rows.
    Heatmap {
        cells: Value,
        order: Option<Value>,
    },
}
