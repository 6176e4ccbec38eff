//! What gives the lengths of a drawn tree: a scale bar, or a time tree's calendar.

use super::frame::{Frame, SMALL};
use super::legend::GREY;
use super::skeleton::Skeleton;
use crate::render::picture::{Anchor, Label, Pen, Picture, Point, Rgb, Space};
use crate::render::ticks::{self, Tick, round_length};
use crate::words::significant;

const PEN: Pen = Pen::solid(Rgb::BLACK, 0.7);

/// A round length of at most `longest` points. `scale` is the points of a length of 1.
pub(super) fn scale_bar(picture: &mut Picture, start: Point, scale: f64, longest: f64) {
    let length = round_length(longest / scale);
    if length.is_normal() {
        let end = start + Point::new(length * scale, 0.0);
        let tick = Point::new(0.0, 2.5);
        [[start, end], [start - tick, start + tick], [end - tick, end + tick]]
            .into_iter()
            .for_each(|line| picture.line(line.into(), PEN));
        picture.text(Label::new(
            &significant(length, 3),
            8.0,
            (start + end) * 0.5 + Point::new(0.0, 9.0),
            Anchor::Middle,
        ));
    }
}

/// Dates, each at its depth.
pub(super) struct Calendar(Vec<Tick>);

impl Calendar {
    pub(super) fn of(skeleton: &Skeleton) -> Option<Self> {
        const YEAR_ROOM: f64 = 32.0;
        const DAY_ROOM: f64 = 56.0;
        let first = skeleton.outline.depths(skeleton.tree).top_date().filter(|_| skeleton.scale > 0.0)?;
        let room = skeleton.extent.end - skeleton.extent.start;
        let last = first + room / skeleton.scale;
        // Months and days take longer to write than years.
        let tick_room = if last - first > 0.5 * room / YEAR_ROOM { YEAR_ROOM } else { DAY_ROOM };
        let ticks = ticks::dates(first, last, (room / tick_room) as usize);
        let placed = |(date, word): Tick| (skeleton.extent.start + (date - first) * skeleton.scale, word);
        (!ticks.is_empty()).then(|| Self(ticks.into_iter().map(placed).collect()))
    }

    /// Shades every other period. Lines would run through the supports.
    pub(super) fn shade(&self, picture: &mut Picture, skeleton: &Skeleton, frame: Frame) {
        let depths: Vec<f64> = self.0.iter().map(|&(depth, _)| depth).chain([skeleton.extent.end]).collect();
        for period in depths.chunks_exact(2) {
            picture.patch(frame.cell(period[0]..period[1], 0.0..skeleton.rows), Rgb::hex(0xf2f2f2));
        }
    }

    /// Below the rows, or in the opening of a circle.
    pub(super) fn draw(&self, picture: &mut Picture, skeleton: &Skeleton, frame: Frame) {
        let mut space = Space::default();
        if let Frame::Round(_) = frame {
            for (depth, word) in self.0.iter().filter(|&&(depth, _)| depth > 60.0) {
                space.write(picture, [frame.heading(word, SMALL, *depth).colored(GREY)]);
            }
            return;
        }
        let on_axis = |depth: f64, down: f64| frame.point(depth, skeleton.rows) + Point::new(0.0, 6.0 + down);
        picture.line(vec![on_axis(skeleton.extent.start, 0.0), on_axis(skeleton.extent.end, 0.0)], PEN);
        for (depth, word) in &self.0 {
            picture.line(vec![on_axis(*depth, 0.0), on_axis(*depth, 3.5)], PEN);
            space.write(picture, [Label::new(word, 8.0, on_axis(*depth, 10.0), Anchor::Middle)]);
        }
    }
}
