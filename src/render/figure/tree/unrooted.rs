//! The equal-angle layout, in which each leaf has the same share of a full turn.

use std::f64::consts::TAU;

use crate::data::{NodeId, Tree};
use crate::render::coloring::Class;
use crate::render::figure::axis::scale_bar;
use crate::render::figure::frame::{MOST_NAMED, SMALL, Spacing};
use crate::render::figure::legend::GREY;
use crate::render::figure::skeleton::{LEADER, branch_color, node_text, supports_remark, tip_name, widest_name};
use crate::render::figure::symbol;
use crate::render::picture::{Anchor, Bounds, Label, Pen, Picture, Point, Rgb, Space};
use crate::render::tree::Outline;
use crate::words::counted;

/// A branch, in units of length.
pub(super) struct Ray {
    pub(super) node: NodeId,
    from: Point,
    to: Point,
    pub(super) direction: Point,
    /// Further out than `to` for a folded clade.
    pub(super) end: Point,
    /// Half of the base of a folded clade's triangle.
    flare: Point,
}

pub(super) struct Unrooted<'a> {
    tree: &'a Tree,
    outline: &'a Outline,
    pub(super) rays: Vec<Ray>,
}

impl Ray {
    /// The branch, which goes on around the triangle of a folded clade.
    pub(super) fn stroke(&self) -> Vec<Point> {
        let triangle = (self.end != self.to).then(|| [self.end - self.flare, self.end + self.flare, self.to]);
        [self.from, self.to].into_iter().chain(triangle.into_iter().flatten()).collect()
    }
}

impl<'a> Unrooted<'a> {
    pub(super) fn new(tree: &'a Tree, outline: &'a Outline) -> Self {
        let depths = outline.depths(tree);
        let nodes: Vec<NodeId> = outline.nodes(tree).collect();
        // A folded clade gets the angle of two leaves.
        let weight = |node| u32::from(outline.is_tip(tree, node)) + u32::from(outline.folded.contains(node));
        let mut before = vec![0];
        nodes.iter().for_each(|&node| before.push(before[before.len() - 1] + weight(node)));
        let angle = |node: NodeId| {
            TAU * f64::from(before[nodes.partition_point(|&earlier| earlier < node)]) / f64::from(before[nodes.len()])
        };
        let mut rays: Vec<Ray> = Vec::with_capacity(nodes.len());
        for &node in &nodes {
            let (first, last) = (angle(node), angle(tree.subtree(node).end));
            let direction = Point::towards(first.midpoint(last));
            let parent = tree.parent(node).and_then(|parent| nodes.binary_search(&parent).ok()).map(|at| &rays[at]);
            let from = parent.map_or(Point::default(), |parent| parent.to);
            let length =
                |parent: &Ray| if outline.is_to_scale { depths.at(node) - depths.at(parent.node) } else { 1.0 };
            let to = from + direction * parent.map_or(0.0, length);
            let height = if outline.folded.contains(node) { depths.reach(node) - depths.at(node) } else { 0.0 };
            let flare = direction.normal() * (height * (0.4 * (last - first)).min(0.4));
            rays.push(Ray { node, from, to, direction, end: to + direction * height, flare });
        }
        Self { tree, outline, rays }
    }

    pub(super) fn tips(&self) -> impl Iterator<Item = &Ray> {
        self.rays.iter().filter(|ray| self.outline.is_tip(self.tree, ray.node))
    }

    pub(super) fn picture(&self, span: Option<f64>, spacing: Spacing, said: &mut Vec<String>) -> Picture {
        let outline = self.outline;
        let tips = self.tips().count();
        let named_span = |font| f64::max(320.0 + 3.0 * tips as f64, 2.0 * widest_name(self.tree, outline, font));
        let span = span.unwrap_or(spacing.font.map_or(560.0, named_span));
        let size = Bounds::of(self.rays.iter().map(|ray| ray.end)).map_or(Point::default(), Bounds::size);
        let scale = Some(span / size.x.max(size.y)).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        let width = (0.5 * spacing.row).clamp(0.3, 1.0);
        let radius = if outline.colors.is_some() { (0.25 * spacing.row).max(1.3) } else { 0.0 };
        let mut picture = Picture::default();
        for ray in &self.rays {
            let stroke: Vec<Point> = ray.stroke().into_iter().map(|point| point * scale).collect();
            if stroke.len() > 2 {
                picture.shape(stroke[2..].to_vec(), outline.class(ray.node).rgb().mixed(Rgb::WHITE, 0.7));
            }
            picture.line(stroke, Pen::solid(branch_color(outline, outline.class(ray.node)), width));
        }
        for tip in self.tips().filter(|tip| outline.class(tip.node) != Class::Missing) {
            let class = outline.class(tip.node);
            symbol::draw(&mut picture, class, tip.end * scale + tip.direction * radius, radius, class.rgb());
        }
        let has_text =
            spacing.font.is_some() || self.rays.iter().any(|ray| node_text(self.tree, outline, ray.node).is_some());
        let mut space = if has_text { Space::of(&picture) } else { Space::default() };
        let unnamed =
            spacing.font.map_or(0, |font| self.write_names(&mut picture, &mut space, scale, font, 2.0 * radius + 3.0));
        said.extend(
            (unnamed > 0).then(|| format!("{} left out for lack of room.", counted(unnamed, "name is", "names are"))),
        );
        said.extend(supports_remark(self.write_supports(&mut picture, &mut space, scale, spacing)));
        if outline.is_to_scale {
            let Bounds { least, most } = picture.bounds();
            scale_bar(&mut picture, Point::new(least.x, most.y + 14.0), scale, span / 5.0);
        }
        picture
    }

    /// A name that has no room at its tip moves outwards on a dotted line. Gives the number that find none.
    fn write_names(&self, picture: &mut Picture, space: &mut Space, scale: f64, font: f64, gap: f64) -> usize {
        const STEP: f64 = 6.0;
        const MOST_STEPS: usize = 40;
        const TURNS: [f64; 7] = [0.0, 0.15, -0.15, 0.3, -0.3, 0.5, -0.5];
        let mut tips: Vec<&Ray> = self.tips().collect();
        tips.sort_by(|a, b| b.end.length().total_cmp(&a.end.length()));
        // The dotted lines may cross branches, but no name.
        let mut names = Space::default();
        tips.retain(|tip| {
            let name = tip_name(self.tree, self.outline, tip.node);
            let start = tip.end * scale;
            let angle = tip.direction.y.atan2(tip.direction.x);
            for (step, turn) in (0..MOST_STEPS).flat_map(|step| TURNS.map(|turn| (step as f64, turn))) {
                let direction = Point::towards(angle + turn);
                let (from, to) = (start + direction * (gap - 2.0), start + direction * (gap - 2.0 + STEP * step));
                let label = Label::new(&name, font, to + direction * 2.0, Anchor::Start).along(direction);
                if names.has_way(from, to, 1.0) && space.claim(&label) {
                    names.claim(&label);
                    picture.text(label);
                    if step > 0.0 {
                        space.add_line(from, to, 1.0);
                        picture.line(vec![from, to], LEADER);
                    }
                    return false;
                }
            }
            true
        });
        tips.len()
    }

    /// Beside the middle of each branch, those of the largest clades first. Gives the number that find no room.
    fn write_supports(&self, picture: &mut Picture, space: &mut Space, scale: f64, spacing: Spacing) -> usize {
        /// Among leaves too many to name, only a clade with this share of them has a branch that stands out.
        const PLAIN_SHARE: f64 = 0.02;
        let leaves = |node: NodeId| self.tree.taxa_below(node).len();
        let tips = self.tips().count();
        let fewest = if spacing.font.is_none() && tips > MOST_NAMED {
            PLAIN_SHARE * leaves(self.outline.top) as f64
        } else {
            0.0
        };
        let mut rays: Vec<&Ray> = self.rays.iter().collect();
        rays.sort_by_key(|ray| std::cmp::Reverse(leaves(ray.node)));
        let is_left_out = |ray: &&Ray| {
            let Some(text) = node_text(self.tree, self.outline, ray.node) else { return false };
            if (leaves(ray.node) as f64) < fewest {
                return true;
            }
            let middle = (ray.from + ray.to) * (0.5 * scale);
            let label = |side: Point, distance: f64, anchor, direction| {
                Label::new(&text, SMALL, middle + side * distance, anchor).along(direction).colored(GREY)
            };
            let sides = [ray.direction.normal(), ray.direction.normal() * -1.0];
            let along = sides.map(|side| label(side, SMALL / 2.0 + 1.2, Anchor::Middle, ray.direction));
            let across = sides.map(|side| label(side, 2.5, Anchor::Start, side));
            !space.write(picture, along.into_iter().chain(across))
        };
        rays.into_iter().filter(is_left_out).count()
    }
}
