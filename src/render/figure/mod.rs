//! Figures as text and as pictures.
//!
//! Each kind first resolves its value into what is shown: colours, names, folds and panels. Both its text and its
//! picture are made from that.

mod axis;
mod frame;
pub(crate) mod heatmap;
mod legend;
mod panel;
mod plot;
mod skeleton;
mod symbol;
pub(crate) mod tanglegram;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

use heatmap::Heatmap;
use plot::Chart;
use tanglegram::Tanglegram;
use tree::Scene;

use super::picture::Picture;
use super::{Lines, Look};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::session::figure::{Figure, HeatmapFigure, TreeFigure};
use crate::session::{Data, Value};

enum Resolved {
    Tree(Scene),
    Heatmap(Heatmap),
    Tanglegram(Tanglegram),
    Plot(Chart),
}

fn resolve(figure: &Figure, cx: &Context) -> Result<Resolved> {
    Ok(match figure {
        Figure::Tree(figure) => Resolved::Tree(Scene::new(figure, cx)?),
        Figure::Heatmap(figure) => Resolved::Heatmap(Heatmap::new(figure, usize::MAX, cx)?),
        Figure::Tanglegram(figure) => Resolved::Tanglegram(Tanglegram::new(figure, cx)?),
        Figure::Plot(figure) => Resolved::Plot(Chart::new(figure, cx)?),
    })
}

/// Fails unless the figure can be drawn, and says what it leaves out.
pub(crate) fn check(figure: &Figure, cx: &Context) -> Result<()> {
    resolve(figure, cx).map(|_| ())
}

pub(super) fn text(figure: &Figure, look: &Look) -> Lines {
    match resolve(figure, &Context::new(0)) {
        Ok(Resolved::Tree(scene)) => scene.text(look),
        Ok(Resolved::Heatmap(map)) => map.text(look),
        Ok(Resolved::Tanglegram(tanglegram)) => tanglegram.text(look),
        Ok(Resolved::Plot(chart)) => chart.text(look),
        Err(error) => super::error(&error, look),
    }
}

/// The figure that a value is, or the plain one of a tree, a table or a matrix.
pub(crate) fn of(value: &Value) -> Result<Figure> {
    match value.data() {
        Data::Figure(figure) => Ok(Figure::clone(figure)),
        Data::Tree(_) => Ok(Figure::Tree(TreeFigure::plain(value.clone()))),
        Data::Table(_) | Data::Distances(_) => Ok(Figure::Heatmap(HeatmapFigure::plain(value.clone(), None))),
        _ => Err(Error::invalid(format!("{} cannot be drawn", value.kind().phrase())).with_hint(
            "a picture shows one tree, a table, a distance matrix, or what `draw`, `heatmap`, `tanglegram` or `plot` gives",
        )),
    }
}

pub(crate) fn picture(figure: &Figure, cx: &Context) -> Result<Picture> {
    // The notes were given when the figure was made.
    Ok(match resolve(figure, &cx.muted())? {
        Resolved::Tree(scene) => scene.picture(cx)?,
        Resolved::Heatmap(map) => map.picture(),
        Resolved::Tanglegram(tanglegram) => tanglegram.picture(),
        Resolved::Plot(chart) => chart.picture(),
    })
}
