//! A heat map with all its columns in sight.

use ratatui::text::Line;
use regex::Regex;

use super::scroll::Scroll;
use super::{Direction, HEAT_SAMPLE, Response, View};
use crate::render::heat::Heat;
use crate::render::heatmap::{Fitted, Heatmap};
use crate::render::{Lines, Look};
use crate::session::Value;
use crate::tui::keys::{Key, KeyHelp, hint, note};
use crate::tui::worker::Binding;

pub(super) struct HeatmapView {
    map: Heatmap,
    /// With the width that it was fitted to.
    fitted: Option<(usize, Fitted)>,
    /// The rows that were last drawn, since each may be the mean of thousands of cells.
    drawn: Vec<(usize, Line<'static>)>,
    scroll: Scroll,
}

impl HeatmapView {
    pub(super) fn new(cells: &Value, order: Option<&Value>) -> Option<Self> {
        Some(Self {
            map: Heatmap::with_heat(cells, order, Heat::of(cells, HEAT_SAMPLE))?,
            fitted: None,
            drawn: Vec::new(),
            scroll: Scroll::default(),
        })
    }

    pub(super) fn open(cells: &Value, order: Option<&Value>) -> Response {
        Self::new(cells, order).map_or(Response::Done, |view| Response::Open("heat map".into(), Box::new(view)))
    }
}

impl View for HeatmapView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        if self.fitted.take_if(|(width, _)| *width != look.width).is_some() {
            self.drawn.clear();
        }
        let (_, fitted) = self.fitted.get_or_insert_with(|| (look.width, self.map.fitted(look)));
        let window = self.scroll.window(self.map.grid.rows.len(), height.saturating_sub(1));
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
        std::iter::once(self.map.header(fitted, look)).chain(rows).collect()
    }

    fn footer(&self, look: &Look) -> (Line<'static>, String) {
        let legend = self.fitted.as_ref().map(|(_, fitted)| self.map.legend(fitted, look));
        (legend.unwrap_or_default(), self.scroll.place("row", self.map.grid.rows.len()))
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
        self.scroll.shift(motion, self.map.grid.rows.len());
        Response::Done
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let names = &self.map.grid.rows;
        direction
            .seek(self.scroll.cursor, names.len(), |at| pattern.is_match(&names[at]))
            .map(|at| self.scroll.jump(at))
            .is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        ("row", self.map.grid.rows.len())
    }

    fn go_to(&mut self, row: usize) {
        self.scroll.jump(row);
    }

    fn needs_width(&self) -> bool {
        true
    }
}
