//! A tree as a picture, with its rows one under another or around a circle.

use std::f64::consts::TAU;

use fixedbitset::FixedBitSet;

use super::Scene;
use super::unrooted::Unrooted;
use crate::context::{Context, memory};
use crate::error::Result;
use crate::render::figure::axis::{Calendar, scale_bar};
use crate::render::figure::frame::{Frame, Spacing};
use crate::render::figure::legend::{Legends, remarks};
use crate::render::figure::panel::Panel;
use crate::render::figure::skeleton::{Skeleton, supports_remark, widest_name};
use crate::render::picture::{Picture, Point, text_width};
use crate::session::figure::TreeLayout;

/// The points of a column of the terminal, in which `width=` counts.
const COLUMN: f64 = 4.5;

impl Scene {
    pub(in crate::render::figure) fn picture(&self, cx: &Context) -> Result<Picture> {
        const BYTES_FOR_A_TIP: u128 = 700;
        let tips = self.outline.nodes(self.tree()).filter(|&node| self.outline.is_tip(self.tree(), node)).count();
        memory::require(BYTES_FOR_A_TIP * tips as u128, format_args!("a picture of {tips} leaves"))?;
        let spacing = Spacing::of(tips, self.names);
        let mut said = Vec::new();
        if spacing.font.is_none() && self.names.is_none() {
            said.push(format!("The names of the {tips} leaves are left out."));
        }
        let mut picture = match self.layout {
            TreeLayout::Rectangular => self.rectangular(spacing, &mut said, cx)?,
            TreeLayout::Circular => self.circular(spacing, tips, &mut said),
            TreeLayout::Unrooted => Unrooted::new(self.tree(), &self.outline).picture(self.span(), spacing, &mut said),
        };
        let top = if self.layout == TreeLayout::Rectangular { 0.0 } else { picture.bounds().least.y };
        let mut legends = Legends::beside(&mut picture, top);
        self.outline.colors.iter().for_each(|colors| legends.coloring(&colors.coloring));
        self.panels.iter().for_each(|panel| panel.explain(&mut legends));
        let has_residues = self.panels.iter().any(|panel| matches!(panel, Panel::Residues(_)));
        said.extend(has_residues.then(|| "The commonest state of each site is pale.".to_owned()));
        remarks(&mut picture, said.into_iter().chain(self.remarks.clone()));
        Ok(picture)
    }

    /// The points that `width=` asks for.
    fn span(&self) -> Option<f64> {
        self.width.map(|columns| COLUMN * columns as f64)
    }

    /// A support that finds no room gets a gap between the rows, which may in turn displace others.
    fn rectangular(&self, spacing: Spacing, said: &mut Vec<String>, cx: &Context) -> Result<Picture> {
        let room = self.span().unwrap_or(if spacing.font.is_some() { 340.0 } else { 440.0 });
        let frame = Frame::rightward(0.0, spacing.row);
        let mut gaps = FixedBitSet::with_capacity(self.tree().nodes().len());
        loop {
            cx.check()?;
            let skeleton = Skeleton::new(self.tree(), &self.outline, room, &gaps);
            let mut picture = self.branches(&skeleton, frame);
            spacing.font.map(|font| skeleton.write_names(&mut picture, frame, font, !self.panels.is_empty()));
            let left_out = skeleton.write_supports(&mut picture, frame);
            if spacing.font.is_some() && left_out.iter().any(|&node| !gaps.contains(node)) {
                gaps.extend(left_out);
                continue;
            }
            said.extend(supports_remark(left_out.len()));
            let end = picture.bounds().most.x;
            self.draw_panels(&mut picture, &skeleton, frame, end, said);
            self.measure(&mut picture, &skeleton, frame, frame.point(skeleton.extent.start, skeleton.rows));
            return Ok(picture);
        }
    }

    fn circular(&self, spacing: Spacing, tips: usize, said: &mut Vec<String>) -> Picture {
        let rows = tips + self.outline.folds(self.tree()).count();
        let needed = spacing.font.map_or(260.0, |font| (font + 1.0) * rows as f64 / (0.85 * TAU));
        let usual = spacing.font.map_or(0.0, |font| widest_name(self.tree(), &self.outline, font)).max(200.0);
        let radius = self.span().map_or(usual, |span| span / 2.0).max(needed);
        let skeleton = Skeleton::new(self.tree(), &self.outline, radius, &FixedBitSet::new());
        // The opening has the headings of the panels, and the dates.
        let headings = self.panels.iter().flat_map(|panel| panel.headings(panel.usual_step()));
        let widest = headings.map(|(_, heading)| text_width(&heading, 9.0) + 12.0).fold(0.0, f64::max);
        let opening = if Calendar::of(&skeleton).is_some() { 0.45 } else { 0.0 };
        let frame = Frame::Round((TAU - (widest / radius).clamp(opening, 0.15 * TAU)) / skeleton.rows);
        let mut picture = self.branches(&skeleton, frame);
        let names = spacing.font.map(|font| skeleton.write_names(&mut picture, frame, font, true));
        self.draw_panels(&mut picture, &skeleton, frame, names.unwrap_or(skeleton.outside(frame)), said);
        let corner = Point::new(picture.bounds().least.x, picture.bounds().most.y);
        self.measure(&mut picture, &skeleton, frame, corner);
        said.extend(supports_remark(skeleton.write_supports(&mut picture, frame).len()));
        picture
    }

    fn branches(&self, skeleton: &Skeleton, frame: Frame) -> Picture {
        let mut picture = Picture::default();
        Calendar::of(skeleton).iter().for_each(|calendar| calendar.shade(&mut picture, skeleton, frame));
        skeleton.draw(&mut picture, frame);
        picture
    }

    fn draw_panels(
        &self,
        picture: &mut Picture,
        skeleton: &Skeleton,
        frame: Frame,
        after: f64,
        said: &mut Vec<String>,
    ) {
        let bands = skeleton.bands();
        let mut start = after + 6.0;
        for panel in &self.panels {
            said.extend(panel.draw(picture, frame, &bands, start, panel.usual_step()));
            start += panel.usual_step() * panel.columns() as f64 + 3.0;
        }
    }

    /// The calendar, or else a scale bar below `corner`.
    fn measure(&self, picture: &mut Picture, skeleton: &Skeleton, frame: Frame, corner: Point) {
        match Calendar::of(skeleton) {
            Some(calendar) => calendar.draw(picture, skeleton, frame),
            None if self.outline.is_to_scale => {
                scale_bar(picture, corner + Point::new(0.0, 14.0), skeleton.scale, skeleton.extent.end / 4.0);
            }
            None => {}
        }
    }
}
