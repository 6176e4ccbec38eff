//! The lines of a window on a laid-out tree.

use std::ops::Range;

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::Layout;
use super::canvas::{Canvas, DIFFERS, FOLD, Ink, Upright};
use super::places::Place;
use crate::data::NodeId;
use crate::render::text::{clipped_line, columns, shortened};
use crate::render::ticks::{self, round_length};
use crate::render::{Lines, Look};
use crate::words::{counted, significant};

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
        let places = self.places(rows.clone(), columns.clone());
        let shown = || places.iter().filter(|place| rows.contains(&place.row));
        let mut owners: Vec<&Place> = shown().filter(|place| self.owners.has_row(place.node)).collect();
        owners.sort_unstable_by_key(|place| place.row);
        let furthest = owners.iter().map(|place| place.end + 1).max().unwrap_or(0);
        let mut canvas = Canvas::new(rows.clone(), columns.start..furthest.clamp(columns.start, columns.end));
        self.paint(&mut canvas, &places, cursor);
        let at_cursor = shown().find(|place| Some(place.node) == cursor && !self.owners.has_row(place.node));
        let line = |owner: &Place| {
            let reached = (owner.end + 1).saturating_sub(columns.start);
            // In a drawing that is wider than the window, a row is cut short to keep its text in sight.
            let text = if self.width > columns.len() { self.outline.text_width(&self.tree, owner.node) + 1 } else { 0 };
            let drawn = reached.min(canvas.width()).min(columns.len() - text.min(columns.len() / 3));
            let at_cursor = at_cursor.filter(|place| place.row == owner.row);
            let mut spans = canvas.spans(
                owner.row,
                drawn,
                at_cursor.and_then(|place| place.column.checked_sub(columns.start)),
                look,
            );
            spans.extend((drawn < reached).then(|| look.glyph("»", ">").dim()));
            let room = (columns.len() - drawn).saturating_sub(usize::from(drawn < reached));
            spans.extend(self.text(owner.node, cursor == Some(owner.node), room, look));
            clipped_line(Line::from(spans), columns.len(), look)
        };
        owners.into_iter().map(line).collect()
    }

    fn paint(&self, canvas: &mut Canvas, places: &[Place], cursor: Option<NodeId>) {
        let outline = &self.outline;
        let lit = cursor.map_or(0..0, |node| self.tree.subtree(node));
        let mut uprights = Vec::new();
        for &Place { node, row, from, column, end, upright } in places {
            let ink = Ink { is_lit: lit.contains(&node), class: outline.class(node) };
            let differs = outline.differing.contains(node);
            canvas.across(
                row,
                from,
                column,
                Ink { is_lit: ink.is_lit || differs || outline.marks.contains(node), ..ink },
            );
            if outline.folded.contains(node) {
                canvas.add(row, column..end + 1, FOLD, Some(ink));
            }
            if differs {
                canvas.add(row, column..column + 1, DIFFERS, Some(Ink { is_lit: true, ..ink }));
            }
            uprights.extend(upright.map(|[first, last]| Upright { ink, column, first, last }));
        }
        canvas.uprights(uprights);
    }

    /// What follows a node on its row. Only a name is shortened to fit `room`.
    fn text(&self, node: NodeId, is_at_cursor: bool, room: usize, look: &Look) -> Vec<Span<'static>> {
        let tree = &*self.tree;
        let outline = &self.outline;
        let plain = Style::new();
        let marked = outline.marks.contains(node).then(|| plain.yellow().bold());
        let symbol = (outline.colors.is_some() && outline.is_tip(tree, node)).then(|| outline.class(node).symbol(look));
        let label = outline.labels.get(&node).map(|label| (look.prose(label), marked.unwrap_or(plain.cyan())));
        let supports = outline.written_supports(tree, node).map(|supports| (supports, plain.green()));
        let length =
            outline.written_length(tree, node).map(|length| (format!(":{}", significant(length, 4)), plain.dim()));
        let mark = marked.map(|style| (look.glyph("◂", "<").to_owned(), style));
        let mut words: Vec<(String, Style)> = [label, supports, length, mark].into_iter().flatten().collect();
        let taken = words.iter().map(|(word, _)| columns(word) + 1).sum::<usize>() + 2 * symbol.iter().len();
        let style = marked.unwrap_or(if tree.is_leaf(node) { plain } else { plain.magenta() });
        words.splice(0..0, self.name(node, room.saturating_sub(taken + 1).max(8), look).map(|name| (name, style)));
        if is_at_cursor {
            words.extend(words.is_empty().then(|| (look.glyph("◂", "<").to_owned(), plain)));
            words[0].1 = plain.reversed().bold();
        }
        let words = symbol.into_iter().chain(words.into_iter().map(|(word, style)| Span::styled(word, style)));
        words.flat_map(|word| [Span::raw(" "), word]).collect()
    }

    fn name(&self, node: NodeId, room: usize, look: &Look) -> Option<String> {
        let tree = &*self.tree;
        let below = tree.taxa_below(node);
        let first = || self.outline.leaf_name(tree, below.start);
        if tree.is_leaf(node) {
            self.outline.shows_names.then(|| shortened(&first(), room, look))
        } else if self.outline.folded.contains(node) {
            let own = self.outline.fold_name(tree, node);
            let size = counted(below.len(), "leaf", "leaves");
            let more = if own.is_none() { look.glyph(", …", ", ...") } else { "" };
            let room = room.saturating_sub(size.len() + 3 + columns(more));
            let name = shortened(&own.map_or_else(first, Into::into), room, look);
            Some(if room < 3 { size } else { format!("{size} ({name}{more})") })
        } else {
            self.outline.inner_name(tree, node).map(|name| shortened(name, room, look))
        }
    }

    /// For a phylogram whose window starts at the column `left`: a round length as a bar, or a time tree's calendar.
    pub(crate) fn scale_bar(&self, left: usize, look: &Look) -> Option<Line<'static>> {
        let length = round_length((look.width.min(self.width) as f64 / 4.0).clamp(2.0, 20.0) / self.scale);
        if !self.outline.is_to_scale || !length.is_normal() {
            return None;
        }
        let inside = look.glyph("─", "-").repeat(((length * self.scale).round() as usize).saturating_sub(1));
        let bar = format!("  {}{inside}{} {}", look.glyph("├", "|"), look.glyph("┤", "|"), significant(length, 3));
        let mut bar = self.calendar(left, look).unwrap_or(bar);
        if let count @ 1.. = self.depths.negative_branches(&self.tree) {
            bar += &format!("   {} drawn as 0", counted(count, "negative branch", "negative branches"));
        }
        Some(clipped_line(bar.dim().into(), look.width, look))
    }

    /// Each date follows its tick.
    fn calendar(&self, left: usize, look: &Look) -> Option<String> {
        const TICK_ROOM: usize = 9;
        let origin = self.depths.top_date()? + (left as f64 - self.start() as f64) / self.scale;
        let end = (self.start() + (self.depths.reach(self.outline.top) * self.scale) as usize).saturating_sub(left);
        let end = end.min(look.width.saturating_sub(1));
        let mut axis = String::new();
        for (date, word) in ticks::dates(origin, origin + end as f64 / self.scale, (end / TICK_ROOM).max(4)) {
            let column = ((date - origin) * self.scale + 0.5) as usize;
            if let Some(gap) = column.checked_sub(columns(&axis)).filter(|_| column + word.len() < look.width) {
                axis += &format!("{}{}{word}", look.glyph("─", "-").repeat(gap), look.glyph("┴", "|"));
            }
        }
        (!axis.is_empty())
            .then(|| format!("{axis}{}", look.glyph("─", "-").repeat((end + 1).saturating_sub(columns(&axis)))))
    }
}
