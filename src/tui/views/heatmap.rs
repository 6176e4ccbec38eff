//! A heat map with all its columns in sight.

use ratatui::text::Line;
use regex::Regex;

use super::scroll::Scroll;
use super::{Direction, Drawing, HEAT_SAMPLE, Response, View};
use crate::context::Context;
use crate::render::figure::heatmap::{Fitted, Heatmap};
use crate::render::{Lines, Look};
use crate::session::figure::HeatmapFigure;
use crate::session::{Figure, Purpose, Value};
use crate::tui::keys::{Key, KeyHelp, hint, note};
use crate::tui::worker::Binding;

pub(super) struct HeatmapView {
    map: Heatmap,
    figure: HeatmapFigure,
    /// What makes the figure from the value on the page before, if that has the cells.
    arguments: Option<String>,
    /// With the width that it was fitted to.
    fitted: Option<(usize, Fitted)>,
    /// The rows that were last drawn, since each may be the mean of thousands of cells.
    drawn: Vec<(usize, Line<'static>)>,
    scroll: Scroll,
}

impl HeatmapView {
    pub(super) fn new(figure: HeatmapFigure, arguments: Option<String>) -> Option<Self> {
        let map = Heatmap::new(&figure, HEAT_SAMPLE, &Context::new(0)).ok()?;
        Some(Self { map, figure, arguments, fitted: None, drawn: Vec::new(), scroll: Scroll::default() })
    }

    pub(super) fn open(cells: &Value, order: Option<&Value>, arguments: Option<String>) -> Response {
        let view = Self::new(HeatmapFigure::plain(cells.clone(), order.cloned()), arguments);
        view.map_or(Response::Done, |view| Response::Open("heat map".into(), Box::new(view)))
    }

    fn rows(&self) -> &[String] {
        &self.map.numbers.grid.rows
    }
}

impl View for HeatmapView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        if self.fitted.take_if(|(width, _)| *width != look.width).is_some() {
            self.drawn.clear();
        }
        let (_, fitted) = self.fitted.get_or_insert_with(|| (look.width, self.map.fitted(look)));
        let mut legends = self.map.strip_legends(look);
        legends.truncate(height / 4);
        let room = height.saturating_sub(fitted.header.len() + legends.len());
        let window = self.scroll.window(self.map.numbers.grid.rows.len(), room);
        let names = self.map.names(fitted, window.clone(), Some(self.scroll.cursor), look);
        let mut earlier = std::mem::take(&mut self.drawn);
        for row in window {
            let known = earlier.iter().position(|&(drawn, _)| drawn == row).map(|at| earlier.swap_remove(at));
            self.drawn.push(known.unwrap_or_else(|| (row, self.map.patches(fitted, row, look))));
        }
        let rows = names
            .into_iter()
            .zip(&self.drawn)
            .map(|(name, (_, patches))| name.into_iter().chain(patches.clone()).collect());
        fitted.header.iter().cloned().chain(rows).chain(legends).take(height).collect()
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        let legend = self.fitted.as_ref().map(|(_, fitted)| self.map.legend(fitted, look));
        (legend.unwrap_or_default(), self.scroll.place("row", self.rows().len()))
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const {
            &[
                hint("j k", "scroll", "move down and up"),
                hint("/", "search", "search the rows' names"),
                note("#", "go to a row"),
            ]
        }
    }

    fn key(&mut self, key: Key, _: &[Binding]) -> Response {
        let Key::Down(motion) = key else { return Response::Ignored };
        self.scroll.shift(motion, self.rows().len());
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let names = &self.map.numbers.grid.rows;
        direction
            .seek(self.scroll.cursor, names.len(), |at| pattern.is_match(&names[at]))
            .map(|at| self.scroll.jump(at))
            .is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("row", self.rows().len())
    }

    fn go_to(&mut self, row: usize) {
        self.scroll.jump(row);
    }

    fn needs_width(&self) -> bool {
        true
    }

    fn drawing(&self) -> Option<Drawing> {
        let figure = Figure::Heatmap(self.figure.clone());
        Some(Drawing { figure, purpose: Purpose::CellsToShade, arguments: self.arguments.clone()? })
    }
}
