//! What the main pane shows for each kind of value. A view computes only the lines on the screen.

mod alignment;
mod background;
mod clustering;
mod heatmap;
mod metadata;
mod ordering;
mod panels;
mod rows;
mod scroll;
mod sheet;
mod tanglegram;
mod text;
mod trace;
mod tree;

use alignment::AlignmentView;
use clustering::ClusteringView;
use heatmap::HeatmapView;
use metadata::MetadataView;
use ratatui::text::Line;
use regex::Regex;
pub(super) use rows::RowsView;
use sheet::SheetView;
use tanglegram::TanglegramView;
pub(super) use text::TextView;
use trace::TraceView;
use tree::TreeView;

use super::keys::{Key, KeyHelp};
use super::worker::Binding;
use crate::context::Context;
use crate::error::Result;
use crate::render::figure::tanglegram::Tanglegram;
use crate::render::sheet::Sheet;
use crate::render::{self, Lines, Look};
use crate::session::figure::{TreeFigure, TreeLayout, TreeStyle};
use crate::session::{Data, Figure, Purpose, Registry, Value};

/// The scale of colours comes from about this many cells, so that a huge matrix opens at once.
const HEAT_SAMPLE: usize = 20_000;

pub(super) trait View {
    /// At most `height` lines.
    fn lines(&mut self, height: usize, look: &Look) -> Lines;

    /// What the cursor is on, and where that is. It is asked for after the lines.
    fn footer(&self, look: &Look) -> (Line<'static>, String);

    fn keys(&self) -> &'static [KeyHelp];

    fn key(&mut self, key: Key, bindings: &[Binding]) -> Response;

    fn click(&mut self, _column: usize, _row: usize) -> Response {
        Response::Done
    }

    /// Goes to the next match, around the end if need be, and says whether there is one, or may yet be.
    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool;

    /// What `#` counts, such as "step", and how many there are.
    fn numbered(&self) -> (&'static str, usize);

    /// Goes to one of what `#` counts, counted from 0.
    fn go_to(&mut self, position: usize);

    /// Whether the lines may change without a key being pressed.
    fn is_moving(&self) -> bool {
        false
    }

    /// Whether the bindings should make way on a narrow terminal.
    fn needs_width(&self) -> bool {
        false
    }

    /// The figure of what is on view, where that is more than the page's value says.
    fn drawing(&self) -> Option<Drawing> {
        None
    }
}

/// A figure, and the call that makes it: the page's value goes to `purpose`, and the `arguments` follow.
pub(super) struct Drawing {
    pub(super) figure: Figure,
    pub(super) purpose: Purpose,
    pub(super) arguments: String,
}

/// Writes code, given that for the tree on view.
pub(super) type Writer = Box<dyn FnOnce(&Registry, &str) -> Result<String>>;

/// What came of a key.
pub(super) enum Response {
    /// It means nothing to the view.
    Ignored,
    Done,
    Say(String),
    /// An item of the list on view, counted from 0.
    OpenItem(usize),
    OpenField(String),
    /// A view, with its title, of something that the language has no name for.
    Open(String, Box<dyn View>),
    /// Runs `view` on the value on view.
    ViewAgain,
    /// A command to run on the tree on view. The result's name ends in `suffix`; without one it is only viewed.
    Derive {
        write: Writer,
        suffix: Option<&'static str>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The first of `count` positions after `from` that matches. `from` itself comes last.
    pub(super) fn seek(self, from: usize, count: usize, mut matches: impl FnMut(usize) -> bool) -> Option<usize> {
        let position = |steps| if self == Self::Forward { from + steps } else { from + count - steps } % count;
        (1..=count).map(position).find(|&position| matches(position))
    }
}

pub(super) fn of(value: &Value) -> Box<dyn View> {
    let special: Option<Box<dyn View>> = match value.data() {
        Data::Tree(_) => {
            let style = TreeStyle { center: true, ..TreeStyle::default() };
            TreeView::of_figure(TreeFigure { style, ..TreeFigure::plain(value.clone()) }).map(boxed)
        }
        Data::Alignment(_) | Data::Sequences(_) => Some(Box::new(AlignmentView::new(value.clone()))),
        Data::Distances(_) | Data::Table(_) => SheetView::of_cells(value).map(boxed),
        Data::Metadata(metadata) => Some(Box::new(MetadataView::new(metadata.clone()))),
        Data::Profiles(profiles) => Some(Box::new(SheetView::new(Sheet::of_profiles(profiles)))),
        Data::Graph(graph) => Some(Box::new(RowsView::of_graph(graph.clone()))),
        Data::Clustering(clustering) => Some(Box::new(ClusteringView::new(value, clustering.clone()))),
        Data::Trace(trace) if !trace.steps.is_empty() => Some(Box::new(TraceView::new(trace.clone()))),
        Data::Record if !value.attached().is_empty() => Some(Box::new(RowsView::of_fields(value))),
        Data::List(items) if !items.is_empty() => Some(match Sheet::of_records(value) {
            Some(sheet) => Box::new(SheetView::new(sheet)),
            None => Box::new(RowsView::of_items(items.clone())),
        }),
        Data::Figure(figure) => of_figure(figure),
        _ => None,
    };
    special.unwrap_or_else(|| {
        let value = value.clone();
        Box::new(TextView::new(move |look| render::show(&value, look)))
    })
}

fn of_figure(figure: &Figure) -> Option<Box<dyn View>> {
    match figure {
        Figure::Heatmap(figure) => HeatmapView::new(figure.clone(), None).map(boxed),
        Figure::Tanglegram(figure) => {
            Tanglegram::new(figure, &Context::new(0)).ok().map(TanglegramView::new).map(boxed)
        }
        Figure::Tree(TreeFigure { beside: Some(_), .. }) | Figure::Plot(_) => None,
        Figure::Tree(figure) => {
            let is_plain = figure.style.layout == TreeLayout::Rectangular && figure.style.strips.is_empty();
            is_plain.then(|| TreeView::of_figure(figure.clone())).flatten().map(boxed)
        }
    }
}

fn boxed(view: impl View + 'static) -> Box<dyn View> {
    Box::new(view)
}
