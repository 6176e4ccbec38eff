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

/// Columns and rows.
type Area = (Range<usize>, Range<usize>);

#[derive(Default)]
pub(super) struct Panels {
    pub(super) lines: Lines,
    areas: Vec<Area>,
}

impl Panels {
    /// Large parts are abridged until all fit in `height`, if they ever do.
    pub(super) fn of(parts: &[Part], height: usize, look: &Look) -> Self {
        let mut rows = height.saturating_sub(3).max(FEWEST_ROWS);
        loop {
            let panel = |(at, part): (usize, &Part)| {
                let rows = if trace::rows(part) <= ALWAYS_WHOLE { rows.max(ALWAYS_WHOLE + 4) } else { rows };
                let title =
                    Line::from(vec![format!("{} ", at + 1).dim(), look.prose(trace::title(part)).cyan().bold()]);
                std::iter::once(clipped_line(title, look.width, look)).chain(trace::body(part, rows, look)).collect()
            };
            let packed = Self::packed(parts.iter().enumerate().map(panel).collect(), look.width, height);
            if packed.lines.len() <= height || rows == FEWEST_ROWS {
                return packed;
            }
            rows = (rows * 2 / 3).max(FEWEST_ROWS);
        }
    }

    fn packed(panels: Vec<Lines>, width: usize, height: usize) -> Self {
        let sizes: Vec<_> =
            panels.iter().map(|panel| (panel.iter().map(Line::width).max().unwrap_or(0), panel.len())).collect();
        let areas = arranged(&sizes, width, height);
        let mut lines = vec![Line::default(); bottom(&areas)];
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

    /// The numbers of the parts that reach below a row.
    pub(super) fn below(&self, row: usize) -> impl Iterator<Item = usize> {
        (1..).zip(&self.areas).filter(move |(_, (_, rows))| rows.end > row).map(|(number, _)| number)
    }
}

fn bottom(areas: &[Area]) -> usize {
    areas.iter().map(|(_, rows)| rows.end).max().unwrap_or(0)
}

/// The first order of the panels that fits the height, if need be with no blank row between them; else their own.
fn arranged(sizes: &[(usize, usize)], width: usize, height: usize) -> Vec<Area> {
    const MOST_ORDERS: usize = 720;
    let orders = || {
        std::iter::successors(Some((0..sizes.len()).collect()), |order: &Vec<usize>| next_order(order))
            .take(MOST_ORDERS)
    };
    let mut tried =
        [1, 0].into_iter().flat_map(|blank| orders().map(move |order| stacked(sizes, &order, width, blank)));
    let own = tried.next().unwrap_or_default();
    if bottom(&own) <= height { own } else { tried.find(|areas| bottom(areas) <= height).unwrap_or(own) }
}

/// The next permutation in the order of a dictionary.
fn next_order(order: &[usize]) -> Option<Vec<usize>> {
    let mut next = order.to_vec();
    let rise = order.windows(2).rposition(|pair| pair[0] < pair[1])?;
    next.swap(rise, order.iter().rposition(|&item| item > order[rise])?);
    next[rise + 1..].reverse();
    Some(next)
}

/// Each panel in turn goes as high as it can, and then as far left.
fn stacked(sizes: &[(usize, usize)], order: &[usize], width: usize, blank: usize) -> Vec<Area> {
    let mut areas = vec![Area::default(); sizes.len()];
    for (done, &panel) in order.iter().enumerate() {
        let (wide, high) = sizes[panel];
        let placed = || order[..done].iter().map(|&earlier| &areas[earlier]);
        let top_at = |left: usize| {
            let under = placed().filter(|(columns, _)| columns.start < left + wide + GAP && left < columns.end + GAP);
            under.map(|(_, rows)| rows.end + blank).max().unwrap_or(0)
        };
        let lefts = placed().map(|(columns, _)| columns.end + GAP).filter(|left| left + wide <= width);
        let (top, left) = lefts.map(|left| (top_at(left), left)).fold((top_at(0), 0), Ord::min);
        areas[panel] = (left..left + wide, top..top + high);
    }
    areas
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::cases(100))]

        #[test]
        fn panels_never_overlap(
            sizes in prop::collection::vec((1..=80_usize, 1..12_usize), 0..6),
            height in 1..30_usize,
        ) {
            let areas = arranged(&sizes, 80, height);
            let meet = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
            for (at, (columns, rows)) in areas.iter().enumerate() {
                prop_assert!((columns.len(), rows.len()) == sizes[at] && columns.end <= 80);
                prop_assert!(!areas[..at].iter().any(|other| meet(columns, &other.0) && meet(rows, &other.1)));
            }
        }
    }
}
