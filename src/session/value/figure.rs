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

impl Figure {
    /// A few words on what it shows, given those for a value.
    pub(crate) fn caption(&self, described: impl Fn(&Value) -> String) -> String {
        match self {
            Self::Tree { tree, .. } => format!("drawing of {}", described(tree)),
            Self::Heatmap { cells, .. } => format!("heat map of {}", described(cells)),
        }
    }
}
