//! A plot as text.

use ratatui::style::{Style, Stylize};
use ratatui::text::Line;

use super::{Chart, Pane};
use crate::render::coloring::Class;
use crate::render::dots::Dots;
use crate::render::picture::Point;
use crate::render::text::{clipped, clipped_line, columns, remark, right_aligned};
use crate::render::{Lines, Look};

impl Chart {
    pub(in crate::render::figure) fn text(&self, look: &Look) -> Lines {
        /// More points than this are single dots, unless they have colours.
        const MOST_SYMBOLS: usize = 60;
        let height = if self.panes.len() == 1 { 16 } else { 6 };
        let mut lines = Lines::new();
        for pane in &self.panes {
            let heading =
                [&pane.title, &self.y.title].into_iter().filter(|text| !text.is_empty()).map(|text| look.prose(text));
            let heading = heading.rev().reduce(|axis, title| format!("{axis}; {title}"));
            lines.extend(heading.map(|heading| clipped(&heading, look.width, look).bold().into()));
            lines.extend(self.pane_lines(
                pane,
                height,
                self.coloring.is_some() || pane.dots.len() <= MOST_SYMBOLS,
                look,
            ));
        }
        if !self.x.title.is_empty() {
            let title = clipped(&self.x.title, look.width, look);
            lines.push(right_aligned(&title, (look.width + columns(&title)) / 2).bold().into());
        }
        lines.extend(self.coloring.iter().flat_map(|coloring| coloring.legend(look)));
        lines.extend(self.remarks.iter().flat_map(|said| remark(said, look)));
        lines
    }

    fn pane_lines(&self, pane: &Pane, height: usize, has_symbols: bool, look: &Look) -> Lines {
        let y_ticks = self.y.ticks(height / 2);
        let margin = y_ticks.iter().map(|(_, word)| word.len()).max().unwrap_or(0) + 1;
        let width = look.width.saturating_sub(margin + 1).max(1);
        let placed = |point: Point| {
            Point::new(self.x.share(point.x) * (2 * width) as f64, (1.0 - self.y.share(point.y)) * (4 * height) as f64)
        };
        let mut dots = Dots::new(width, height);
        // Dots have no shades, so a cluster's members would bury its mean.
        dots.line(&pane.curve.iter().copied().map(placed).collect::<Vec<_>>(), pane.class.style(look));
        for dot in &pane.dots {
            match dot.class {
                class if has_symbols && class != Class::Missing => dots.symbol(placed(dot.at), class.symbol(look)),
                class => dots.dot(placed(dot.at), class.style(look)),
            }
        }
        for dot in &pane.dots {
            if let Some((name, (column, row))) = dot.name.as_ref().zip(dots.cell_of(placed(dot.at))) {
                let name = clipped(name, width / 3, look);
                let before = column.saturating_sub(columns(&name) + 1);
                _ = dots.write(column + 2, row, name.clone().into()) || dots.write(before, row, name.into());
            }
        }
        let mut lines = dots.lines(look);
        for (row, line) in lines.iter_mut().enumerate() {
            let tick = y_ticks.iter().find(|(value, _)| placed(Point::new(0.0, *value)).y as usize / 4 == row);
            let (word, edge) = tick.map_or(("", look.glyph("│", "|")), |(_, word)| (word, look.glyph("┤", "+")));
            line.spans.insert(0, format!("{word:>0$} {edge}", margin - 1).dim());
        }
        let mut axis = vec![look.glyph("─", "-"); width];
        let mut words = Dots::new(margin + 1 + width, 1);
        for (value, word) in self.x.ticks((width / 9).max(1)) {
            let column = (placed(Point::new(value, 0.0)).x as usize / 2).min(width - 1);
            let word = clipped(&word, 12, look);
            let start = (margin + 1 + column)
                .saturating_sub(columns(&word) / 2)
                .min((margin + 1 + width).saturating_sub(columns(&word)));
            if words.write(start, 0, word.into()) {
                axis[column] = look.glyph("┬", "+");
            }
        }
        lines.push(format!("{:margin$}{}{}", "", look.glyph("└", "+"), axis.concat()).dim().into());
        lines.extend(words.lines(look).into_iter().map(|line: Line| line.style(Style::new().dim())));
        lines.into_iter().map(|line| clipped_line(line, look.width, look)).collect()
    }
}
