//! What `draw` prints.

use std::f64::consts::TAU;
use std::ops::Range;

use fixedbitset::FixedBitSet;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};

use super::Scene;
use super::unrooted::Unrooted;
use crate::data::NodeId;
use crate::render::coloring::Class;
use crate::render::dots::Dots;
use crate::render::figure::frame::Frame;
use crate::render::figure::panel::{Panel, class_of};
use crate::render::figure::skeleton::{Skeleton, tip_name};
use crate::render::picture::{Bounds, Point};
use crate::render::text::{columns, remark, shortened, some_of};
use crate::render::tree::{Layout, Outline};
use crate::render::{Lines, Look, residues};
use crate::session::figure::TreeLayout;
use crate::words::counted;

/// A tip's place, and the direction in which its name follows.
type Tip = (NodeId, Point, Point);

/// The columns of one cell of a panel, and how many of the data's share it.
fn cell_size(panel: &Panel, room: usize) -> (usize, usize) {
    match panel {
        Panel::Heat(_) => ((room / panel.columns()).clamp(1, 2), panel.columns().div_ceil(room)),
        Panel::Strip(_) | Panel::Residues(_) => (1, 1),
    }
}

fn cells(panel: &Panel, taxa: Range<usize>, room: usize, look: &Look) -> Vec<Span<'static>> {
    let (width, merged) = cell_size(panel, room);
    match panel {
        Panel::Strip(coloring) => vec![class_of(coloring, taxa).symbol(look)],
        Panel::Heat(numbers) => numbers.patches(taxa, width, merged, look).spans,
        Panel::Residues(own) => {
            let span =
                |cell| Span::styled(residues::symbol(cell).to_string(), residues::style(own.alignment.coding(), cell));
            (0..own.sites.len().min(room)).map(|at| own.cell(taxa.clone(), at).map_or(" ".into(), span)).collect()
        }
    }
}

impl Scene {
    pub(in crate::render::figure) fn text(&self, look: &Look) -> Lines {
        let look = &Look { width: self.width.unwrap_or(look.width), ..*look };
        let tree = self.tree();
        let mut lines = match self.layout {
            TreeLayout::Rectangular => self.rows(look),
            TreeLayout::Circular => {
                let skeleton = Skeleton::new(tree, &self.outline, 200.0, &FixedBitSet::new());
                let frame = Frame::Round(TAU / skeleton.rows);
                let strokes = skeleton.strokes(frame).map(|(node, _, line)| (node, line));
                let tips = skeleton.tips().map(|tip| (tip.node, frame.point(tip.end, tip.row), frame.outward(tip.row)));
                self.dotted(strokes.collect(), tips.collect(), look)
            }
            TreeLayout::Unrooted => {
                let unrooted = Unrooted::new(tree, &self.outline);
                let strokes = unrooted.rays.iter().map(|ray| (ray.node, ray.stroke()));
                self.dotted(
                    strokes.collect(),
                    unrooted.tips().map(|tip| (tip.node, tip.end, tip.direction)).collect(),
                    look,
                )
            }
        };
        lines.extend(self.outline.colors.iter().flat_map(|colors| colors.coloring.legend(look)));
        if self.layout == TreeLayout::Rectangular {
            lines.extend(self.panels.iter().flat_map(|panel| self.legend(panel, look)));
        }
        lines
    }

    /// The columns of a table or an alignment beside the tree.
    fn beside_room(look: &Look) -> usize {
        look.width * 2 / 5
    }

    /// Every leaf. Unless panels follow, each name is whole, even if that overruns the width.
    fn rows(&self, look: &Look) -> Lines {
        let tree = self.tree();
        let beside = |taxa: Range<usize>| -> Line<'static> {
            let spans = |panel| {
                [" ".into()].into_iter().chain(cells(panel, taxa.clone(), Self::beside_room(look).max(1), look))
            };
            self.panels.iter().flat_map(spans).collect()
        };
        let width = look.width.saturating_sub(beside(0..0).width()).max(10);
        let outline = Outline { is_airy: tree.taxa().len() <= 12, ..self.outline.clone() };
        let layout = Layout::new(self.hung.tree.clone(), outline, width);
        let mut lines =
            layout.lines(0..layout.rows(), 0..if self.panels.is_empty() { usize::MAX } else { width }, None, look);
        if !self.panels.is_empty() {
            for (line, owner) in
                lines.iter_mut().zip(layout.owners()).filter(|&(_, owner)| self.outline.is_tip(tree, owner))
            {
                let leader = look.glyph("┄", ".").repeat(width.saturating_sub(line.width() + 1));
                line.extend((line.width() < width).then(|| format!(" {leader}").dim()));
                line.extend(beside(tree.taxa_below(owner)));
            }
        }
        lines.extend(layout.scale_bar(0, look));
        lines
    }

    fn legend(&self, panel: &Panel, look: &Look) -> Lines {
        let room = Self::beside_room(look).max(1);
        let listed = |noun: &str, names: &[String], count: usize| {
            remark(&format!("{noun}: {}", some_of(names.iter().map(String::as_str), count, 2 * look.width, look)), look)
        };
        match panel {
            Panel::Strip(strip)
                if self.outline.colors.as_ref().is_some_and(|own| own.coloring.title == strip.title) =>
            {
                Vec::new()
            }
            Panel::Strip(coloring) => coloring.legend(look),
            Panel::Heat(numbers) => {
                let columns = listed("columns", &numbers.grid.columns, panel.columns());
                [numbers.legend(cell_size(panel, room).1, look)].into_iter().chain(columns).collect()
            }
            Panel::Residues(own) => {
                let shown: Vec<String> = own.sites.iter().take(room).map(|site| (site + 1).to_string()).collect();
                let noun = if shown.len() < own.sites.len() {
                    format!("the first {room} of a picture's {} sites", own.sites.len())
                } else {
                    "sites".into()
                };
                [listed(&noun, &shown, shown.len()), self.remarks.iter().flat_map(|said| remark(said, look)).collect()]
                    .concat()
            }
        }
    }

    /// The branches in dots, with as many names as find room at their tips.
    fn dotted(&self, strokes: Vec<(NodeId, Vec<Point>)>, tips: Vec<Tip>, look: &Look) -> Lines {
        const MOST_NAMED: usize = 100;
        let outline = &self.outline;
        let is_named = self.names.unwrap_or(tips.len() <= MOST_NAMED);
        let name = |node| shortened(&look.prose(&tip_name(self.tree(), outline, node)), look.width / 6, look);
        let margin =
            tips.iter().filter(|_| is_named).map(|&(node, ..)| columns(&name(node)) + 1).max().unwrap_or(0) + 1;
        let points = strokes.iter().flat_map(|(_, line)| line.iter().copied()).chain(tips.iter().map(|&(_, at, _)| at));
        let Some(bounds) = Bounds::of(points) else { return Lines::new() };
        let room = 2.0 * look.width.saturating_sub(2 * margin).max(1) as f64 - 1.0;
        let scale = Some(room / bounds.size().x.max(bounds.size().y)).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        let placed = |point: Point| (point - bounds.least) * scale + Point::new(2.0 * margin as f64, 4.0);
        let mut dots = Dots::new(look.width, (bounds.size().y * scale) as usize / 4 + 3);
        for (node, line) in strokes {
            dots.line(&line.into_iter().map(placed).collect::<Vec<_>>(), outline.class(node).style(look));
        }
        for &(node, at, _) in tips.iter().filter(|&&(node, ..)| outline.class(node) != Class::Missing) {
            dots.symbol(placed(at), outline.class(node).symbol(look));
        }
        let mut write = |&(node, at, direction): &Tip| {
            let Some((column, row)) = dots.cell_of(placed(at)) else { return false };
            let name = name(node);
            let start = if direction.x < 0.0 { column.saturating_sub(columns(&name)) } else { column + 1 };
            let further = if direction.y < 0.0 { row.saturating_sub(1) } else { row + 1 };
            dots.write(start, row, name.clone().into()) || dots.write(start, further, name.into())
        };
        let unnamed = tips.iter().filter(|tip| !(is_named && write(tip))).count();
        let mut lines = dots.lines(look);
        let names = (unnamed > 0 && self.names != Some(false)).then(|| counted(unnamed, "name", "names"));
        let panels = (!self.panels.is_empty()).then(|| "what stands beside the leaves".to_owned());
        let left_out = names.into_iter().chain(panels).reduce(|names, panels| format!("{names} and {panels}"));
        let left_out = left_out.map(|what| format!(", without {what}")).unwrap_or_default();
        lines
            .extend(remark(&format!("a sketch{left_out}; `save` it as .svg, .pdf or .png for the whole figure"), look));
        lines
    }
}
