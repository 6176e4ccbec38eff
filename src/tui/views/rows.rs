//! A row for each item of a list, field of a value or vertex of a graph.

use std::sync::Arc;

use ratatui::style::Stylize;
use ratatui::text::Line;
use regex::Regex;

use super::scroll::Scroll;
use super::{Direction, Response, View};
use crate::data::{Graph, Taxa};
use crate::render::text::{clipped, columns, left_aligned};
use crate::render::{Lines, Look, groups, list};
use crate::session::Value;
use crate::tui::keys::{Key, KeyHelp, hint};
use crate::tui::worker::Binding;
use crate::words::printable;

type RowPainter = Box<dyn Fn(usize, &Look) -> Line<'static>>;

pub(in crate::tui) struct RowsView {
    noun: &'static str,
    count: usize,
    row: RowPainter,
    /// What a search looks at.
    text: Box<dyn Fn(usize) -> String>,
    open: Box<dyn Fn(usize) -> Response>,
    scroll: Scroll,
}

impl RowsView {
    pub(super) fn of_items(items: Arc<[Value]>) -> Self {
        const SEARCHED_WIDTH: usize = 1000;
        let count = items.len();
        let digits = items.len().to_string().len();
        let searched = items.clone();
        let row = move |at: usize, look: &Look| {
            let item = list::item(&items[at], look.width.saturating_sub(digits + 2), look);
            Line::from(vec![format!("{:digits$}  ", at + 1).dim(), item.into()])
        };
        let text = move |at: usize| list::item(&searched[at], SEARCHED_WIDTH, &Look::PLAIN);
        Self::new("item", count, row, text, Response::OpenItem)
    }

    pub(in crate::tui) fn of_fields(value: &Value) -> Self {
        let names: Arc<[String]> = value.attached().keys().cloned().collect();
        let widest = names.iter().map(|name| columns(name)).max().unwrap_or(0);
        let value = value.clone();
        let opened = names.clone();
        let row = move |at: usize, look: &Look| {
            let Some((name, field)) = value.attached().get_index(at) else { return Line::default() };
            let field = list::item(field, look.width.saturating_sub(widest + 2), look);
            Line::from(vec![left_aligned(&printable(name), widest + 2).cyan(), field.into()])
        };
        Self::new(
            "field",
            names.len(),
            row,
            move |at| names[at].clone(),
            move |at| Response::OpenField(opened[at].clone()),
        )
    }

    pub(super) fn of_graph(graph: Arc<Graph>) -> Self {
        let taxa = graph.taxa().clone();
        let drawn = graph.clone();
        let widest = taxa.iter().map(columns).max().unwrap_or(0);
        let open = move |vertex: usize| {
            let neighbors = graph.taxa().select(&graph.neighbors(vertex).ones().collect::<Vec<_>>());
            Response::Open(format!("neighbours of {}", graph.taxa().name(vertex)), Box::new(Self::of_names(neighbors)))
        };
        let row =
            move |vertex: usize, look: &Look| groups::vertex_row(&drawn, vertex, widest.min(look.width / 3), look);
        Self::new("vertex", taxa.len(), row, move |at| taxa.name(at).to_owned(), open)
    }

    pub(super) fn of_names(taxa: Taxa) -> Self {
        let drawn = taxa.clone();
        let row = move |at: usize, look: &Look| clipped(drawn.name(at), look.width, look).into();
        Self::new("name", taxa.len(), row, move |at| taxa.name(at).to_owned(), |_| Response::Done)
    }

    pub(super) fn new(
        noun: &'static str,
        count: usize,
        row: impl Fn(usize, &Look) -> Line<'static> + 'static,
        text: impl Fn(usize) -> String + 'static,
        open: impl Fn(usize) -> Response + 'static,
    ) -> Self {
        Self { noun, count, row: Box::new(row), text: Box::new(text), open: Box::new(open), scroll: Scroll::default() }
    }
}

/// A row under the cursor, lit across the whole width.
pub(super) fn selected(line: &Line, width: usize) -> Line<'static> {
    left_aligned(&line.to_string(), width).reversed().into()
}

impl View for RowsView {
    fn lines(&mut self, height: usize, look: &Look) -> Lines {
        let window = self.scroll.window(self.count, height);
        let rows = window.map(|at| (at, (self.row)(at, look)));
        rows.map(|(at, line)| if at == self.scroll.cursor { selected(&line, look.width) } else { line }).collect()
    }

    fn footer(&self, _: &Look) -> (Line<'static>, String) {
        (Line::default(), self.scroll.place(self.noun, self.count))
    }

    fn keys(&self) -> &'static [KeyHelp] {
        const { &[hint("Enter", "open", "open the row"), hint("/", "search", "search the rows")] }
    }

    fn key(&mut self, key: Key, _: &[Binding]) -> Response {
        match key {
            Key::Down(motion) => self.scroll.shift(motion, self.count),
            Key::Enter if self.count > 0 => return (self.open)(self.scroll.cursor),
            _ => return Response::Ignored,
        }
        Response::Done
    }

    fn click(&mut self, _: usize, row: usize) -> Response {
        if self.scroll.point(row, self.count) { (self.open)(self.scroll.cursor) } else { Response::Done }
    }

    fn find(&mut self, pattern: &Regex, direction: Direction) -> bool {
        let found = direction.seek(self.scroll.cursor, self.count, |at| pattern.is_match(&(self.text)(at)));
        found.map(|at| self.scroll.jump(at)).is_some()
    }

    fn numbered(&self) -> (&'static str, usize) {
        (self.noun, self.count)
    }

    fn go_to(&mut self, position: usize) {
        self.scroll.jump(position);
    }
}
