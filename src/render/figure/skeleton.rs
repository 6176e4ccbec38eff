//! The branches of a tree in a frame, with its tips' names and its supports.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::frame::{Frame, SMALL};
use super::legend::GREY;
use super::panel::Band;
use super::symbol;
use crate::data::{NodeId, Tree};
use crate::render::coloring::Class;
use crate::render::picture::{Anchor, Pen, Picture, Point, Rgb, Space, text_width};
use crate::render::tree::Outline;
use crate::words::counted;

pub(super) const LEADER: Pen = Pen { color: Rgb::hex(0x999999), width: 0.4, is_dashed: true };
pub(super) const DIFFERING: Rgb = Rgb::hex(0xd55e00);
/// The points left of the root, or in the middle of a circle.
const STUB: f64 = 8.0;
/// The rows of a folded clade, and those that are set aside for a support.
const FOLD_ROWS: f64 = 2.0;
const GAP_ROWS: f64 = 0.75;

/// A node that is drawn.
#[derive(Clone)]
pub(super) struct Joint {
    pub(super) node: NodeId,
    parent: Option<usize>,
    pub(super) depth: f64,
    /// Further out than `depth` for a folded clade.
    pub(super) end: f64,
    pub(super) row: f64,
    /// From its first child to its last, or the rows of a tip.
    span: Range<f64>,
}

pub(super) struct Skeleton<'a> {
    pub(super) tree: &'a Tree,
    pub(super) outline: &'a Outline,
    /// In preorder.
    joints: Vec<Joint>,
    pub(super) rows: f64,
    /// The depth of the top, and of the deepest leaf.
    pub(super) extent: Range<f64>,
    /// Points for each unit of length or level.
    pub(super) scale: f64,
}

pub(super) fn tip_name(tree: &Tree, outline: &Outline, node: NodeId) -> String {
    let below = tree.taxa_below(node);
    if tree.is_leaf(node) {
        return outline.leaf_name(tree, below.start).into_owned();
    }
    let size = counted(below.len(), "leaf", "leaves");
    let name = outline
        .fold_name(tree, node)
        .map_or_else(|| format!("{}, …", outline.leaf_name(tree, below.start)), Into::into);
    let supports = outline.written_supports(tree, node).map(|supports| format!(", support {supports}"));
    format!("{size} ({name}){}", supports.unwrap_or_default())
}

/// In points. A round tree is made at least as large, or long names would dwarf it.
pub(super) fn widest_name(tree: &Tree, outline: &Outline, font: f64) -> f64 {
    let tips = outline.nodes(tree).filter(|&node| outline.is_tip(tree, node));
    tips.map(|tip| text_width(&tip_name(tree, outline, tip), font)).fold(0.0, f64::max)
}

/// What is written at a node besides a tip's name, which has all that is said of a folded clade.
pub(super) fn node_text(tree: &Tree, outline: &Outline, node: NodeId) -> Option<String> {
    let words =
        outline.inner_name(tree, node).map(str::to_owned).into_iter().chain(outline.written_supports(tree, node));
    words.reduce(|name, supports| format!("{name} {supports}")).filter(|_| !outline.folded.contains(node))
}

pub(super) fn supports_remark(left_out: usize) -> Option<String> {
    let what = counted(left_out, "support or name of a clade is", "supports or names of clades are");
    (left_out > 0).then(|| format!("{what} left out for lack of room."))
}

/// Black, unless the tree is coloured.
pub(super) fn branch_color(outline: &Outline, class: Class) -> Rgb {
    if outline.colors.is_some() { class.rgb() } else { Rgb::BLACK }
}

impl<'a> Skeleton<'a> {
    /// `room` points deep. Each node of `gaps` gets some room of its own between its middle children.
    pub(super) fn new(tree: &'a Tree, outline: &'a Outline, room: f64, gaps: &FixedBitSet) -> Self {
        let depths = outline.depths(tree);
        let scale = Some((room - STUB) / depths.reach(outline.top)).filter(|scale| scale.is_finite()).unwrap_or(0.0);
        let mut joints: Vec<Joint> = Vec::new();
        // The joints above the node at hand, each with the child that its gap comes before.
        let mut path: Vec<(usize, Option<NodeId>)> = Vec::new();
        let mut rows = 0.0;
        for node in outline.nodes(tree) {
            while path.pop_if(|&mut (above, _)| Some(joints[above].node) != tree.parent(node)).is_some() {}
            if let Some(&(parent, _)) = path.last().filter(|&&(_, later)| later == Some(node)) {
                joints[parent].row = rows + GAP_ROWS / 2.0;
                rows += GAP_ROWS;
            }
            let depth = STUB + scale * depths.at(node);
            let parent = path.last().map(|&(parent, _)| parent);
            let mut joint = Joint { node, parent, depth, end: depth, row: f64::NAN, span: f64::INFINITY..0.0 };
            if outline.is_tip(tree, node) {
                joint.span = rows..rows + if tree.is_leaf(node) { 1.0 } else { FOLD_ROWS };
                joint.row = joint.span.start.midpoint(joint.span.end);
                joint.end = STUB + scale * depths.reach(node);
                rows = joint.span.end;
            } else {
                let later = || tree.children(node).nth(tree.children(node).count().div_ceil(2));
                path.push((joints.len(), gaps.contains(node).then(later).flatten()));
            }
            joints.push(joint);
        }
        for at in (0..joints.len()).rev() {
            if joints[at].row.is_nan() {
                joints[at].row = joints[at].span.start.midpoint(joints[at].span.end);
            }
            let Joint { parent: Some(parent), row, .. } = joints[at] else { continue };
            let span = &mut joints[parent].span;
            *span = span.start.min(row)..span.end.max(row);
        }
        Self { tree, outline, joints, rows, extent: STUB..room, scale }
    }

    pub(super) fn tips(&self) -> impl Iterator<Item = &Joint> {
        self.joints.iter().filter(|joint| self.outline.is_tip(self.tree, joint.node))
    }

    /// The tips' taxa. Neighbours share the gaps between them.
    pub(super) fn bands(&self) -> Vec<Band> {
        let band =
            |tip: &Joint| Band { items: self.tree.taxa_below(tip.node), rows: tip.span.clone(), named_at: tip.row };
        let mut bands: Vec<Band> = self.tips().map(band).collect();
        for at in 1..bands.len() {
            bands[at].rows.start = bands[at - 1].rows.end.midpoint(bands[at].rows.start);
            bands[at - 1].rows.end = bands[at].rows.start;
        }
        bands
    }

    fn triangle(joint: &Joint, frame: Frame) -> Vec<Point> {
        let base = frame.across(joint.end, joint.span.start + 0.25..joint.span.end - 0.25);
        let apex = frame.point(joint.depth, joint.row);
        [apex].into_iter().chain(base).chain([apex]).collect()
    }

    /// Every line, with its node and whether it is the branch above that.
    pub(super) fn strokes(&self, frame: Frame) -> impl Iterator<Item = (NodeId, bool, Vec<Point>)> {
        let has_stub =
            matches!(frame, Frame::Straight { .. }) && (self.tree.is_rooted() || self.outline.top != Tree::ROOT);
        self.joints.iter().flat_map(move |joint| {
            let from = joint.parent.map(|parent| self.joints[parent].depth).or(has_stub.then_some(0.0));
            let branch = from.map(|from| vec![frame.point(from, joint.row), frame.point(joint.depth, joint.row)]);
            let fork = match self.outline.folded.contains(joint.node) {
                true => Some(Self::triangle(joint, frame)),
                false => (!self.tree.is_leaf(joint.node)).then(|| frame.across(joint.depth, joint.span.clone())),
            };
            let node = joint.node;
            branch.map(|line| (node, true, line)).into_iter().chain(fork.map(|line| (node, false, line)))
        })
    }

    /// The radius of a tip's symbol.
    fn radius(&self, frame: Frame) -> f64 {
        if self.outline.colors.is_some() { (0.3 * frame.row_size(self.extent.end)).clamp(1.3, 3.5) } else { 0.0 }
    }

    /// The branches, the triangles of folded clades, and the symbols of the tips.
    pub(super) fn draw(&self, picture: &mut Picture, frame: Frame) {
        const MOST_SYMBOLS: f64 = 20_000.0;
        let outline = self.outline;
        let width = (0.5 * frame.row_size(self.extent.end)).clamp(0.25, 1.0);
        for fold in self.tips().filter(|tip| !self.tree.is_leaf(tip.node)) {
            picture.shape(Self::triangle(fold, frame), outline.class(fold.node).rgb().mixed(Rgb::WHITE, 0.7));
        }
        for (node, is_branch, line) in self.strokes(frame) {
            let pen = Pen::solid(branch_color(outline, outline.class(node)), width);
            let differs = is_branch && outline.differing.contains(node);
            picture
                .line(line, if differs { Pen { color: DIFFERING, width: 1.3 * width, is_dashed: true } } else { pen });
        }
        for joint in self.joints.iter().filter(|joint| outline.differing.contains(joint.node)) {
            symbol::draw(picture, Class::nth(0), frame.point(joint.depth, joint.row), 2.2 * width, DIFFERING);
        }
        let radius = self.radius(frame);
        for tip in self.tips().filter(|tip| outline.class(tip.node) != Class::Missing && self.rows <= MOST_SYMBOLS) {
            let class = outline.class(tip.node);
            symbol::draw(picture, class, frame.point(tip.end + radius, tip.row), radius, class.rgb());
        }
    }

    /// The depth past all branches and symbols.
    pub(super) fn outside(&self, frame: Frame) -> f64 {
        self.extent.end + 2.0 * self.radius(frame) + 4.0
    }

    /// Writes the tips' names, each at its tip or all in one column. Gives the depth at which the longest ends.
    pub(super) fn write_names(&self, picture: &mut Picture, frame: Frame, font: f64, is_aligned: bool) -> f64 {
        let outside = self.outside(frame);
        let own_depth = |tip: &Joint| outside - (self.extent.end - tip.end);
        for tip in self.tips().filter(|tip| is_aligned && outside - own_depth(tip) > 5.0) {
            picture.line(vec![frame.point(own_depth(tip), tip.row), frame.point(outside - 3.0, tip.row)], LEADER);
        }
        let mut end = outside;
        for tip in self.tips() {
            let depth = if is_aligned { outside } else { own_depth(tip) };
            let label =
                frame.label(&tip_name(self.tree, self.outline, tip.node), font, (depth, tip.row), Anchor::Start);
            end = end.max(depth + text_width(&label.text, font));
            picture.text(label);
        }
        end
    }

    /// Writes each support beside its branch or in its fork, those of the largest clades first. Gives the nodes for
    /// which there is no room.
    pub(super) fn write_supports(&self, picture: &mut Picture, frame: Frame) -> Vec<NodeId> {
        let text = |joint| node_text(self.tree, self.outline, joint);
        let mut texts: Vec<(&Joint, String)> =
            self.joints.iter().filter_map(|joint| Some((joint, text(joint.node)?))).collect();
        texts.sort_by_key(|(joint, _)| std::cmp::Reverse(self.tree.taxa_below(joint.node).len()));
        // Among rows thinner than the text, only a large clade's support can be told to be its own.
        let is_plain = |joint: &Joint| {
            let row = frame.row_size(self.extent.end);
            row >= SMALL || self.tree.taxa_below(joint.node).len() as f64 * row >= 3.0 * SMALL
        };
        let mut space = None;
        texts.retain(|(joint, text)| {
            let aside = (SMALL / 2.0 + 1.2) / frame.row_size(joint.depth).max(1e-9);
            let label = |depth: f64, row: f64, anchor| frame.label(text, SMALL, (depth, row), anchor).colored(GREY);
            let beside = |row: f64| label(joint.depth - 2.5, row, Anchor::End);
            let length = joint.parent.map_or(0.0, |parent| joint.depth - self.joints[parent].depth);
            // Beside a much shorter branch, it would be taken for that of the parent.
            let is_long = length >= 0.7 * text_width(text, SMALL) || self.tree.is_leaf(joint.node);
            let choices = [
                (is_long, beside(joint.row - aside)),
                (is_long, beside(joint.row + aside)),
                (!self.outline.is_tip(self.tree, joint.node), label(joint.depth + 3.0, joint.row, Anchor::Start)),
            ];
            let choices = choices.into_iter().filter_map(|(suits, label)| suits.then_some(label));
            !(is_plain(joint) && space.get_or_insert_with(|| Space::of(picture)).write(picture, choices))
        });
        texts.into_iter().map(|(joint, _)| joint.node).collect()
    }
}
