//! The lines of a window on a laid-out tree.

use std::ops::Range;

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::{Layout, supports};
use crate::data::NodeId;
use crate::render::text::{clipped_line, columns, shortened};
use crate::render::{Lines, Look};
use crate::words::{counted, significant};

// The directions in which a cell has a stroke.
const LEFT: u8 = 1;
const RIGHT: u8 = 2;
const UP: u8 = 4;
const DOWN: u8 = 8;
const STROKES: u8 = 15;
/// The cell is part of the clade under the cursor, or of a marked branch.
const LIT: u8 = 16;
const FOLD: u8 = 32;

const UNICODE: [char; 16] = [' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼'];
const ASCII: [char; 16] = [' ', '-', '-', '-', '|', '+', '+', '+', '|', '+', '+', '+', '|', '+', '+', '+'];

/// The largest of 1, 2 and 5 times a power of ten that is at most `most`.
pub(crate) fn round_length(most: f64) -> f64 {
    let power = 10f64.powf(most.log10().floor());
    [5.0, 2.0].into_iter().map(|factor| factor * power).find(|&length| length <= most).unwrap_or(power)
}

struct Canvas {
    rows: Range<usize>,
    columns: Range<usize>,
    cells: Vec<u8>,
}

impl Canvas {
    fn add(&mut self, row: usize, columns: Range<usize>, bits: u8) {
        if self.rows.contains(&row) {
            let start = (row - self.rows.start) * self.columns.len();
            for column in columns.start.max(self.columns.start)..columns.end.min(self.columns.end) {
                self.cells[start + column - self.columns.start] |= bits;
            }
        }
    }

    fn across(&mut self, row: usize, from: usize, to: usize, light: u8) {
        self.add(row, from..to, RIGHT);
        self.add(row, from + 1..to + 1, LEFT | light);
    }

    /// Upright strokes as (column, first row, last row, light). In a deep tree many overlap; each cell is visited once.
    fn uprights(&mut self, mut strokes: Vec<(u32, u32, u32, u8)>) {
        strokes.sort_unstable_by_key(|&(column, first, _, light)| (light, column, first));
        let mut drawn = (0, 0, 0);
        for (column, first, last, light) in strokes {
            let done = if (drawn.0, drawn.1) == (column, light) { drawn.2 } else { 0 };
            drawn = (column, light, done.max(last));
            let cell = column as usize..column as usize + 1;
            for row in
                (first.max(done) as usize).max(self.rows.start.saturating_sub(1))..(last as usize).min(self.rows.end)
            {
                self.add(row, cell.clone(), DOWN | light);
                self.add(row + 1, cell.clone(), UP | light);
            }
        }
    }
}

impl Layout {
    /// The lines of some rows and columns. Clades outside the rows are not visited.
    pub(crate) fn lines(
        &self,
        rows: Range<usize>,
        columns: Range<usize>,
        cursor: Option<NodeId>,
        look: &Look,
    ) -> Lines {
        let rows = rows.start.min(self.rows())..rows.end.min(self.rows());
        let furthest = rows.clone().map(|row| self.places[self.owner(row)].end as usize + 1).max().unwrap_or(0);
        let canvas = self.canvas(rows.clone(), columns.start..furthest.clamp(columns.start, columns.end), cursor);
        let line = |row: usize| {
            let owner = self.owner(row);
            let cells = &canvas.cells[(row - rows.start) * canvas.columns.len()..][..canvas.columns.len()];
            let reached = (self.places[owner].end as usize + 1).saturating_sub(columns.start);
            // In a drawing that is wider than the window, a row is cut short to keep its text in sight.
            let text = if self.width > columns.len() { self.outline.text_width(&self.tree, owner) + 1 } else { 0 };
            let drawn = reached.min(cells.len()).min(columns.len() - text.min(columns.len() / 3));
            let at_cursor =
                cursor.map(|node| self.position(node)).filter(|&(at, _)| at == row && cursor != Some(owner));
            let mut spans =
                strokes(&cells[..drawn], at_cursor.and_then(|(_, column)| column.checked_sub(columns.start)), look);
            spans.extend((drawn < reached).then(|| look.glyph("»", ">").dim()));
            let room = (columns.len() - drawn).saturating_sub(usize::from(drawn < reached));
            spans.extend(self.text(owner, cursor == Some(owner), room, look));
            clipped_line(Line::from(spans), columns.len(), look)
        };
        rows.clone().map(line).collect()
    }

    fn canvas(&self, rows: Range<usize>, columns: Range<usize>, cursor: Option<NodeId>) -> Canvas {
        let tree = &*self.tree;
        let outline = &self.outline;
        let mut canvas = Canvas { cells: vec![0; rows.len() * columns.len()], rows, columns };
        let lit = cursor.map_or(0..0, |node| tree.subtree(node));
        let mut uprights = Vec::new();
        let mut node = outline.top;
        while node < tree.subtree(outline.top).end {
            let place = self.places[node];
            let (row, column) = (place.row as usize, place.column as usize);
            let is_outside = (place.last as usize) < canvas.rows.start || place.first as usize >= canvas.rows.end;
            let light = if lit.contains(&node) { LIT } else { 0 };
            let parent = tree.parent(node).filter(|_| node != outline.top).map(|parent| (parent, self.places[parent]));
            if let Some((parent, above)) = parent {
                let (first, last) = (above.row.min(place.row), above.row.max(place.row));
                if last as usize >= canvas.rows.start && (first as usize) < canvas.rows.end {
                    uprights.push((above.column, first, last, if lit.contains(&parent) { LIT } else { 0 }));
                }
            }
            let from = parent.map_or(0, |(_, above)| above.column as usize);
            canvas.across(row, from, column, if outline.marks.contains(node) { LIT } else { light });
            if outline.folded.contains(node) {
                canvas.add(row, column..place.end as usize + 1, FOLD | light);
            }
            node = if is_outside || outline.folded.contains(node) { tree.subtree(node).end } else { node + 1 };
        }
        canvas.uprights(uprights);
        canvas
    }

    /// What follows a node on its row. Only a name is shortened to fit `room`.
    fn text(&self, node: NodeId, is_at_cursor: bool, room: usize, look: &Look) -> Vec<Span<'static>> {
        let tree = &*self.tree;
        let outline = &self.outline;
        let plain = Style::new();
        let is_marked = outline.marks.contains(node);
        let mut words: Vec<(String, Style)> = Vec::new();
        words.extend(
            outline
                .labels
                .get(&node)
                .map(|label| (look.prose(label), if is_marked { plain.yellow().bold() } else { plain.cyan() })),
        );
        if outline.shows_supports && !tree.supports(node).is_empty() {
            words.push((supports(tree, node), plain.green()));
        }
        words.extend(
            outline.written_length(tree, node).map(|length| (format!(":{}", significant(length, 4)), plain.dim())),
        );
        words.extend(is_marked.then(|| (look.glyph("◂", "<").to_owned(), plain.yellow().bold())));
        let room = room.saturating_sub(words.iter().map(|(word, _)| columns(word) + 1).sum::<usize>() + 1).max(8);
        let below = tree.taxa_below(node);
        let name = match (tree.is_leaf(node), outline.inner_name(tree, node)) {
            (true, _) => outline.shows_names.then(|| shortened(tree.taxa().name(below.start), room, look)),
            (false, name) if outline.folded.contains(node) => {
                let size = counted(below.len(), "leaf", "leaves");
                let more = if name.is_none() { look.glyph(", …", ", ...") } else { "" };
                let room = room.saturating_sub(size.len() + 3 + columns(more));
                Some(format!("{size} ({}{more})", shortened(name.unwrap_or(tree.taxa().name(below.start)), room, look)))
            }
            (false, name) => name.map(|name| shortened(name, room, look)),
        };
        let style = if is_marked {
            plain.yellow().bold()
        } else if tree.is_leaf(node) {
            plain
        } else {
            plain.magenta()
        };
        words.splice(0..0, name.map(|name| (name, style)));
        if is_at_cursor {
            words.extend(words.is_empty().then(|| (look.glyph("◂", "<").to_owned(), plain)));
            words[0].1 = plain.reversed().bold();
        }
        words.into_iter().flat_map(|(word, style)| [Span::raw(" "), Span::styled(word, style)]).collect()
    }

    /// A round length as a bar, for a phylogram.
    pub(crate) fn scale_bar(&self, look: &Look) -> Option<Line<'static>> {
        let length = round_length((look.width.min(self.width) as f64 / 4.0).clamp(2.0, 20.0) / self.scale);
        if !self.outline.is_to_scale || !length.is_normal() {
            return None;
        }
        let inside = look.glyph("─", "-").repeat(((length * self.scale).round() as usize).saturating_sub(1));
        let mut bar = format!("  {}{inside}{} {}", look.glyph("├", "|"), look.glyph("┤", "|"), significant(length, 3));
        if self.negative_branches > 0 {
            bar +=
                &format!("   {} drawn as 0", counted(self.negative_branches, "negative branch", "negative branches"));
        }
        Some(clipped_line(bar.dim().into(), look.width, look))
    }
}

/// The cells of one row, with the cursor on one of them.
fn strokes(cells: &[u8], cursor: Option<usize>, look: &Look) -> Vec<Span<'static>> {
    let mut spans: Vec<Span> = Vec::new();
    for (column, &cell) in cells.iter().enumerate() {
        let style = match cell & LIT {
            _ if cursor == Some(column) => Style::new().reversed().bold(),
            0 => Style::new(),
            _ => Style::new().yellow().bold(),
        };
        let glyph = match (cell & FOLD != 0, look.ascii) {
            (true, true) => {
                if cell & STROKES == 0 {
                    '='
                } else {
                    '<'
                }
            }
            (true, false) => {
                if cell & STROKES == 0 {
                    '▒'
                } else {
                    '◄'
                }
            }
            (false, true) => ASCII[usize::from(cell & STROKES)],
            (false, false) => UNICODE[usize::from(cell & STROKES)],
        };
        match spans.last_mut().filter(|span| span.style == style) {
            Some(span) => span.content.to_mut().push(glyph),
            None => spans.push(Span::styled(glyph.to_string(), style)),
        }
    }
    spans
}
