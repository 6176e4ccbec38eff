//! Figures as values: what to show, whatever the device.

use serde::{Deserialize, Serialize};

use super::Value;
use crate::named::named_enum;

/// Text on a terminal and in JSON, and a picture in an SVG, PDF or PNG file.
#[derive(Clone, Debug)]
pub(crate) enum Figure {
    Tree(TreeFigure),
    Heatmap(HeatmapFigure),
    Tanglegram(TanglegramFigure),
    Plot(PlotFigure),
}

#[derive(Clone, Debug)]
pub(crate) struct TreeFigure {
    pub(crate) tree: Value,
    pub(crate) lengths: bool,
    pub(crate) width: Option<usize>,
    /// A table or an alignment.
    pub(crate) beside: Option<Value>,
    pub(crate) style: TreeStyle,
}

/// Session files hold this as it is, so the rules at the head of store/record.rs apply to it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TreeStyle {
    pub(crate) color: Option<String>,
    pub(crate) label: Option<String>,
    pub(crate) strips: Vec<String>,
    pub(crate) layout: TreeLayout,
    /// The least that a branch's last supports must be for them to be shown. Infinity hides inner names too.
    pub(crate) least_supports: Vec<f64>,
    /// Whether the leaves are named, unless that depends on their number.
    pub(crate) names: Option<bool>,
    /// Whether an unrooted tree hangs from its centre.
    pub(crate) center: bool,
    /// Taxa whose smallest clade is all that is drawn.
    pub(crate) focus: Vec<String>,
    pub(crate) fold: Option<Fold>,
}

named_enum! {
    #[derive(Default, Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    pub(crate) enum TreeLayout {
        #[default]
        Rectangular = "rectangular",
        Circular = "circular",
        Unrooted = "unrooted",
    }
}

/// Which clades are drawn as triangles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Fold {
    /// The smallest clade of each list of taxa.
    Clades(Vec<Vec<String>>),
    /// The largest clades whose leaves agree in a column.
    Column(String),
    /// Enough of them to leave about this many rows.
    Rows(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct HeatmapFigure {
    /// A table or a distance matrix.
    pub(crate) cells: Value,
    /// A tree or a clustering on the rows.
    pub(crate) order: Option<Value>,
    /// The same on the columns.
    pub(crate) columns: Option<Value>,
    pub(crate) strips: Vec<String>,
}

/// Two trees on the same taxa, in the order in which they are drawn.
#[derive(Clone, Debug)]
pub(crate) struct TanglegramFigure {
    pub(crate) trees: [Value; 2],
    pub(crate) lengths: bool,
    pub(crate) color: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct PlotFigure {
    /// Numbers, the result of `clock`, or a clustering.
    pub(crate) x: Value,
    /// Numbers, or the table behind a clustering.
    pub(crate) y: Option<Value>,
    /// Of the two axes.
    pub(crate) titles: [Option<String>; 2],
    pub(crate) color: Option<String>,
}

impl TreeFigure {
    pub(crate) fn plain(tree: Value) -> Self {
        Self { tree, lengths: true, width: None, beside: None, style: TreeStyle::default() }
    }
}

impl HeatmapFigure {
    pub(crate) fn plain(cells: Value, order: Option<Value>) -> Self {
        Self { cells, order, columns: None, strips: Vec::new() }
    }
}

impl Figure {
    /// The field of a drawing that has its tree.
    pub(crate) const TREE: &'static str = "tree";

    /// A few words on what it shows, given those for a value.
    pub(crate) fn caption(&self, described: impl Fn(&Value) -> String) -> String {
        match self {
            Self::Tree(figure) => format!("drawing of {}", described(&figure.tree)),
            Self::Heatmap(figure) => format!("heat map of {}", described(&figure.cells)),
            Self::Tanglegram(figure) => {
                format!("tanglegram, {} leaves", figure.trees[0].taxa().map_or(0, |taxa| taxa.len()))
            }
            Self::Plot(figure) => format!("plot of {}", described(&figure.x)),
        }
    }
}
