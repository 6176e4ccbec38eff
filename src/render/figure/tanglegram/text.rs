//! A tanglegram as text.

use std::ops::Range;

use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::Tanglegram;
use crate::render::dots::Dots;
use crate::render::picture::Point;
use crate::render::text::{columns, left_aligned, remark, right_aligned, shortened};
use crate::render::tree::{Layout, Outline};
use crate::render::{Lines, Look};

/// A tanglegram's columns at one width.
pub(crate) struct Facing {
    layouts: [Layout; 2],
    /// The room of each tree, of each tree's names, and of the lines between them.
    tree: usize,
    names: usize,
    gap: usize,
}

fn mirrored(line: Line<'static>) -> impl Iterator<Item = Span<'static>> {
    let opposite = |glyph: char| {
        let pairs = [['┌', '┐'], ['└', '┘'], ['├', '┤']];
        pairs.into_iter().find(|pair| pair.contains(&glyph)).map_or(glyph, |[a, b]| if glyph == a { b } else { a })
    };
    line.spans
        .into_iter()
        .rev()
        .map(move |span| Span::styled(span.content.chars().rev().map(opposite).collect::<String>(), span.style))
}

impl Tanglegram {
    pub(crate) fn facing(&self, look: &Look) -> Facing {
        let names = self.trees[0].taxa().iter().map(columns).max().unwrap_or(0).min(look.width / 6);
        let gap = (look.width / 8).clamp(1, 16);
        let tree = look.width.saturating_sub(2 * names + gap + 4) / 2;
        let layout = |side: usize| {
            let outline = Outline { shows_names: false, shows_supports: false, ..self.outlines[side].clone() };
            Layout::new(self.trees[side].clone(), outline, tree)
        };
        Facing { layouts: [layout(0), layout(1)], tree, names, gap }
    }

    /// Some rows, with a leaf of the left tree and its partner lit.
    pub(crate) fn lines(&self, facing: &Facing, rows: Range<usize>, cursor: Option<usize>, look: &Look) -> Lines {
        let mut links = Dots::new(facing.gap, rows.len());
        let height = |row: usize| 4.0 * (row as f64 - rows.start as f64) + 1.5;
        let is_seen = |&taxon: &usize| {
            taxon.min(self.partners[taxon]) < rows.end && taxon.max(self.partners[taxon]) >= rows.start
        };
        for taxon in (0..self.partners.len()).filter(is_seen).chain(cursor) {
            let own = self.outlines[0].class(self.trees[0].leaf(taxon)).style(look);
            let (from, to) = (height(taxon), height(self.partners[taxon]));
            // Only the part within the rows is walked.
            let within = |y: f64| {
                let seen = y.clamp(-1.0, 4.0 * rows.len() as f64);
                Point::new(
                    (2 * facing.gap - 1) as f64 * if from == to { 1.0 } else { (seen - from) / (to - from) },
                    seen,
                )
            };
            let start = if from == to { Point::new(0.0, from) } else { within(from) };
            links.line(&[start, within(to)], if cursor == Some(taxon) { Style::new().yellow().bold() } else { own });
        }
        let branches = |side: usize| {
            let lines = facing.layouts[side].lines(rows.clone(), 0..facing.tree, None, look);
            lines.into_iter().map(|mut line| {
                line.push_span(look.glyph("┄", ".").repeat(facing.tree.saturating_sub(line.width())).dim());
                line
            })
        };
        let name = |side: usize, row: usize, is_lit: bool| {
            let name = shortened(self.trees[side].taxa().name(row), facing.names, look);
            let name = if side == 0 { left_aligned(&name, facing.names) } else { right_aligned(&name, facing.names) };
            [" ".into(), if is_lit { name.reversed().bold() } else { name.into() }, " ".into()]
        };
        let line = |((row, link), (mut line, right)): ((usize, Line<'static>), (Line<'static>, Line<'static>))| {
            line.extend(name(0, row, cursor == Some(row)));
            let padding = " ".repeat(facing.gap - link.width());
            line.extend(link.spans.into_iter().chain([padding.into()]));
            line.extend(name(1, row, cursor.is_some_and(|taxon| self.partners[taxon] == row)));
            line.extend(mirrored(right));
            line.spans.last_mut().into_iter().for_each(|last| last.content = last.content.trim_end().to_owned().into());
            line
        };
        rows.clone().zip(links.lines(look)).zip(branches(0).zip(branches(1))).map(line).collect()
    }

    /// The counts of crossings and of differing splits.
    pub(crate) fn caption(&self, look: &Look) -> String {
        let mark = if self.differing == [0, 0] { "" } else { look.glyph(" (╳)", " (X)") };
        format!("{}{mark}", self.summary())
    }

    pub(in crate::render::figure) fn text(&self, look: &Look) -> Lines {
        let mut lines = self.lines(&self.facing(look), 0..self.partners.len(), None, look);
        lines.extend(self.outlines[0].colors.iter().flat_map(|colors| colors.coloring.legend(look)));
        lines.extend(remark(&self.caption(look), look));
        lines
    }
}
