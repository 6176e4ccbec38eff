//! Trees as text.

mod canvas;
mod layout;
mod measures;
mod order;
mod outline;
mod paint;
mod places;
mod rows;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use layout::Layout;
pub(crate) use outline::{Aliases, Outline, supports};
use ratatui::style::Stylize;
use ratatui::text::Line;

use super::text::{remark, some_of};
use super::{Lines, Look};
use crate::context::Sketch;
use crate::data::Tree;
use crate::words::counted;

/// The tree, with its largest clades folded if it is large.
pub(super) fn show(tree: &Arc<Tree>, look: &Look) -> Lines {
    let mut outline = Outline::of(tree);
    let needed = outline.rows_needed(tree);
    let room = look.rows_for(needed);
    if room < needed {
        outline.fold_to(tree, Tree::ROOT, room);
    }
    outline.is_airy = look.height.is_none_or(|rows| 2 * tree.taxa().len() + 5 <= rows) && tree.taxa().len() <= 12;
    let layout = Layout::new(tree.clone(), outline, look.width);
    let rows = if room < needed { layout.rows().min(room) } else { layout.rows() };
    let mut lines = layout.lines(0..rows, 0..look.width, None, look);
    lines.extend(layout.scale_bar(0, look));
    if room < needed {
        let cut =
            if rows < layout.rows() { format!("{rows} of {} rows", layout.rows()) } else { "clades are folded".into() };
        lines.extend(remark(&format!("{cut}; `view` explores the tree, `draw` prints all of it"), look));
    }
    lines
}

/// The trees of a step with up to `height` leaves, the marked ones first if not all fit. Lone leaves share a line.
pub(super) fn forest(sketches: &[Sketch], height: usize, look: &Look) -> Lines {
    const FEWEST_ROWS: usize = 5;
    let is_lone =
        |sketch: &&Sketch| sketch.tree.nodes().len() == 1 && sketch.labels.is_empty() && sketch.marks.is_empty();
    let (lone, mut trees): (Vec<&Sketch>, Vec<&Sketch>) = sketches.iter().partition(is_lone);
    let needed: usize = trees.iter().map(|sketch| Outline::of_sketch(sketch).rows_needed(&sketch.tree)).sum();
    if trees.iter().map(|sketch| sketch.tree.taxa().len()).sum::<usize>() > height {
        trees.sort_by_key(|sketch| sketch.marks.is_empty());
    }
    let mut lines = Lines::new();
    let mut drawn = 0;
    let mut room = height;
    for sketch in &trees {
        let mut outline = Outline { spares_inner_lengths: needed > height, ..Outline::of_sketch(sketch) };
        let mut rows = usize::MAX;
        match room.checked_sub(sketch.tree.taxa().len()) {
            Some(left) => room = left,
            None if drawn > 0 => break,
            None => {
                rows = std::mem::take(&mut room).max(FEWEST_ROWS);
                outline.fold_to(&sketch.tree, Tree::ROOT, rows);
            }
        }
        lines.extend(Layout::new(sketch.tree.clone(), outline, look.width).lines(0..rows, 0..look.width, None, look));
        drawn += 1;
    }
    if drawn < trees.len() {
        lines.push(format!("and {}", counted(trees.len() - drawn, "more tree", "more trees")).dim().into());
    }
    if !lone.is_empty() {
        let names = some_of(
            lone.iter().map(|sketch| sketch.tree.taxa().name(0)),
            lone.len(),
            look.width.saturating_sub(7),
            look,
        );
        lines.push(Line::from(vec!["alone: ".dim(), names.into()]));
    }
    lines
}
