//! A rectangular tree with its supports and a scale bar.

use super::page::{Anchor, MARGIN, NAME_SIZE, NUMBER_SIZE, Page, text_width};
use crate::data::Tree;
use crate::render::tree::{Outline, round_length, supports};
use crate::words::significant;

const ROW: f64 = 18.0;
const ROOT_STUB: f64 = 8.0;

/// Where the nodes of a tree are on the page.
pub(super) struct Branches {
    pub(super) points: Vec<(f64, f64)>,
    /// Pixels for each unit of length, in a phylogram.
    scale: Option<f64>,
}

impl Branches {
    /// Draws the branches from the corner `(left, top)`, with a row for each leaf.
    pub(super) fn draw(
        page: &mut Page,
        tree: &Tree,
        to_scale: bool,
        (left, top): (f64, f64),
        width: f64,
        row: f64,
    ) -> Self {
        let outline = Outline::of(tree);
        let outline = Outline { is_to_scale: to_scale && outline.is_to_scale, ..outline };
        let depths = outline.depths(tree);
        let scale =
            Some((width - ROOT_STUB) / depths.iter().copied().fold(0.0, f64::max)).filter(|scale| scale.is_finite());
        let mut points = vec![(0.0, 0.0); depths.len()];
        for node in tree.nodes().rev() {
            let y = match tree.children(node).last() {
                Some(last) => f64::midpoint(points[node + 1].1, points[last].1),
                None => top + row * (tree.taxa_below(node).start as f64 + 0.5),
            };
            points[node] = (left + ROOT_STUB + depths[node] * scale.unwrap_or(0.0), y);
        }
        for (node, &(x, y)) in points.iter().enumerate() {
            match tree.parent(node) {
                Some(parent) => page.stroke(&[(points[parent].0, y), (x, y)]),
                None if tree.is_rooted() => page.stroke(&[(left, y), (x, y)]),
                None => {}
            }
            if let Some(last) = tree.children(node).last() {
                page.stroke(&[(x, points[node + 1].1), (x, points[last].1)]);
            }
        }
        Self { points, scale: scale.filter(|_| outline.is_to_scale) }
    }

    /// A round length of at most `longest` pixels, unless this is a cladogram.
    pub(super) fn scale_bar(&self, page: &mut Page, y: f64, longest: f64) {
        let Some(scale) = self.scale else { return };
        let length = round_length(longest / scale);
        let left = self.points[Tree::ROOT].0;
        let right = left + length * scale;
        page.stroke(&[(left, y), (right, y)]);
        [left, right].into_iter().for_each(|x| page.stroke(&[(x, y - 3.0), (x, y + 3.0)]));
        page.text((left.midpoint(right), y + 11.0), Anchor::Middle, NAME_SIZE - 2.0, "#000", &significant(length, 3));
    }
}

/// `columns` is a width as the terminal counts it.
pub(super) fn figure(tree: &Tree, to_scale: bool, columns: Option<usize>) -> String {
    let mut page = Page::default();
    let width = columns.map_or(440.0, |columns| 5.5 * columns as f64);
    let branches = Branches::draw(&mut page, tree, to_scale, (MARGIN, MARGIN), width, ROW);
    for (node, &(x, y)) in branches.points.iter().enumerate() {
        let name = tree.name(node).unwrap_or_default();
        let supports = supports(tree, node);
        if tree.is_leaf(node) {
            page.text((x + 5.0, y), Anchor::Start, NAME_SIZE, "#000", name);
        }
        let label = if tree.is_leaf(node) { supports } else { format!("{name} {supports}").trim().to_owned() };
        if label.is_empty() {
            continue;
        }
        // Above the branch where that is long enough; else in the fork, clear of any branch that leaves it there.
        let branch = tree.parent(node).map_or(0.0, |parent| x - branches.points[parent].0);
        if branch >= text_width(&label, NUMBER_SIZE) + 4.0 || tree.is_leaf(node) {
            page.text((x - 3.0, y - 6.0), Anchor::End, NUMBER_SIZE, "#444", &label);
        } else {
            let is_crossed = tree.children(node).any(|child| (branches.points[child].1 - y).abs() < 5.0);
            page.text(
                (x + 2.5, if is_crossed { y - ROW / 2.0 } else { y }),
                Anchor::Start,
                NUMBER_SIZE,
                "#444",
                &label,
            );
        }
    }
    branches.scale_bar(&mut page, MARGIN + ROW * (tree.taxa().len() as f64 + 1.0), width / 4.0);
    page.finish()
}
