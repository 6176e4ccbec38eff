//! A tanglegram as a picture.

use fixedbitset::FixedBitSet;

use super::Tanglegram;
use crate::render::coloring::Class;
use crate::render::figure::axis::scale_bar;
use crate::render::figure::frame::{Frame, Spacing};
use crate::render::figure::legend::{Legends, remarks};
use crate::render::figure::skeleton::{Skeleton, supports_remark};
use crate::render::picture::{Pen, Picture, Point, Rgb};

const TREE_DEPTH: f64 = 220.0;
const GAP: f64 = 120.0;

impl Tanglegram {
    pub(in crate::render::figure) fn picture(&self) -> Picture {
        let leaves = self.partners.len();
        let spacing = Spacing::of(leaves, None);
        let skeletons =
            [0, 1].map(|side| Skeleton::new(&self.trees[side], &self.outlines[side], TREE_DEPTH, &FixedBitSet::new()));
        let mut picture = Picture::default();
        let mut draw = |skeleton: &Skeleton, frame: Frame| {
            skeleton.draw(&mut picture, frame);
            spacing.font.map_or(skeleton.outside(frame), |font| skeleton.write_names(&mut picture, frame, font, true))
                + 4.0
        };
        let left = Frame::rightward(0.0, spacing.row);
        let end = draw(&skeletons[0], left);
        let origin = Point::new(2.0 * end + GAP, 0.0);
        let right = Frame::Straight { origin, outward: Point::new(-1.0, 0.0), step: Point::new(0.0, spacing.row) };
        draw(&skeletons[1], right);
        for (taxon, &partner) in self.partners.iter().enumerate() {
            let color = match self.outlines[0].class(self.trees[0].leaf(taxon)) {
                Class::Missing => Rgb::hex(0x888888),
                class => class.rgb(),
            };
            let line = vec![left.point(end, taxon as f64 + 0.5), right.point(end, partner as f64 + 0.5)];
            picture.line(line, Pen::solid(color, (0.5 * spacing.row).clamp(0.1, 0.7)));
        }
        let mut left_out = 0;
        for (skeleton, frame) in skeletons.iter().zip([left, right]) {
            left_out += skeleton.write_supports(&mut picture, frame).len();
            if skeleton.outline.is_to_scale {
                let start = frame.point(TREE_DEPTH / 2.0, skeleton.rows) + Point::new(-TREE_DEPTH / 8.0, 14.0);
                scale_bar(&mut picture, start, skeleton.scale, TREE_DEPTH / 4.0);
            }
        }
        self.outlines[0].colors.iter().for_each(|colors| Legends::beside(&mut picture, 0.0).coloring(&colors.coloring));
        let marks = if self.differing == [0, 0] { "" } else { ", each dashed and with a dot" };
        let names = spacing.font.is_none().then(|| format!("The names of the {leaves} leaves are left out."));
        remarks(
            &mut picture,
            [format!("{}{marks}.", self.summary())].into_iter().chain(names).chain(supports_remark(left_out)),
        );
        picture
    }
}
