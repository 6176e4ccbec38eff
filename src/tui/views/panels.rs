//! The parts of a step, packed side by side so that they share a screen.

use std::ops::Range;

use ratatui::style::Stylize;
use ratatui::text::Line;

use crate::context::Part;
use crate::render::text::clipped_line;
use crate::render::{Lines, Look, trace};

const GAP: usize = 3;
/// A part of up to this many rows is never abridged: homework needs all of it.
const ALWAYS_WHOLE: usize = 12;
const FEWEST_ROWS: usize = 3;

#[derive(Default)]
pub(super) struct Panels {
    pub(super) lines: Lines,
    /// The columns and rows of each part.
    areas: Vec<(Range<usize>, Range<usize>)>,
}

impl Panels {
    /// Large parts are abridged until all fit in `height`, if they ever do.
    pub(super) fn of(parts: &[Part], height: usize, look: &Look) -> Self {
        let mut rows = height.saturating_sub(3).max(FEWEST_ROWS);
        loop {
            let panel = |(at, part): (usize, &Part)| {
                let rows = if trace::rows(part) <= ALWAYS_WHOLE { 2 * ALWAYS_WHOLE } else { rows };
                let title =
                    Line::from(vec![format!("{} ", at + 1).dim(), look.prose(trace::title(part)).cyan().bold()]);
                std::iter::once(clipped_line(title, look.width, look)).chain(trace::body(part, rows, look)).collect()
            };
            let packed = Self::packed(parts.iter().enumerate().map(panel).collect(), look.width);
            if packed.lines.len() <= height || rows == FEWEST_ROWS {
                return packed;
            }
            rows = (rows * 2 / 3).max(FEWEST_ROWS);
        }
    }

    /// Each panel in turn goes as high as it can, and then as far left.
    fn packed(panels: Vec<Lines>, width: usize) -> Self {
        let mut areas: Vec<(Range<usize>, Range<usize>)> = Vec::new();
        for panel in &panels {
            let wide = panel.iter().map(Line::width).max().unwrap_or(0);
            let top_at = |left: usize| {
                let below =
                    areas.iter().filter(|(columns, _)| columns.start < left + wide + GAP && left < columns.end + GAP);
                below.map(|(_, rows)| rows.end + 1).max().unwrap_or(0)
            };
            let lefts = areas.iter().map(|(columns, _)| columns.end + GAP).filter(|left| left + wide <= width);
            let (top, left) = lefts.map(|left| (top_at(left), left)).fold((top_at(0), 0), Ord::min);
            areas.push((left..left + wide, top..top + panel.len()));
        }
        let mut lines = vec![Line::default(); areas.iter().map(|(_, rows)| rows.end).max().unwrap_or(0)];
        let mut placed: Vec<_> = areas.iter().zip(panels).collect();
        placed.sort_by_key(|((columns, _), _)| columns.start);
        for ((columns, rows), panel) in placed {
            for (line, piece) in lines[rows.clone()].iter_mut().zip(panel) {
                line.push_span(" ".repeat(columns.start.saturating_sub(line.width())));
                line.extend(piece.spans.into_iter().map(|span| span.patch_style(piece.style)));
            }
        }
        Self { lines, areas }
    }

    pub(super) fn part_at(&self, column: usize, row: usize) -> Option<usize> {
        self.areas.iter().position(|(columns, rows)| columns.contains(&column) && rows.contains(&row))
    }
}
