//! A plot as a picture.

use super::{Chart, Marks, Pane};
use crate::render::coloring::Class;
use crate::render::figure::frame::SMALL;
use crate::render::figure::legend::{GREY, Legends, remarks};
use crate::render::figure::symbol;
use crate::render::picture::{Anchor, Label, Pen, Picture, Point, Rgb, Space};

const AXIS: Pen = Pen::solid(Rgb::BLACK, 0.7);
const UP: Point = Point::new(0.0, -1.0);

/// Where a pane lies, and which of its axes have numbers.
struct Area {
    /// The lower left corner.
    origin: Point,
    size: Point,
    is_leftmost: bool,
    is_lowest: bool,
}

impl Chart {
    pub(in crate::render::figure) fn picture(&self) -> Picture {
        let count = self.panes.len();
        let across = (count as f64).sqrt().ceil() as usize;
        let size = if count == 1 { Point::new(360.0, 250.0) } else { Point::new(170.0, 110.0) };
        let pitch = size + Point::new(14.0, 26.0);
        let mut picture = Picture::default();
        for (at, pane) in self.panes.iter().enumerate() {
            let origin = Point::new(pitch.x * (at % across) as f64, pitch.y * (at / across) as f64 + size.y);
            let area = Area { origin, size, is_leftmost: at % across == 0, is_lowest: at + across >= count };
            self.draw_axes(&mut picture, &area);
            self.draw_pane(&mut picture, pane, &area);
        }
        let bounds = picture.bounds();
        let middle = (size + Point::new(pitch.x * (across - 1) as f64, pitch.y * ((count - 1) / across) as f64)) * 0.5;
        let titles = [
            Label::new(&self.x.title, 10.0, Point::new(middle.x, bounds.most.y + 11.0), Anchor::Middle),
            Label::new(&self.y.title, 10.0, Point::new(bounds.least.x - 11.0, middle.y), Anchor::Middle).along(UP),
        ];
        titles.into_iter().filter(|title| !title.text.is_empty()).for_each(|title| picture.text(title));
        self.coloring.iter().for_each(|coloring| Legends::beside(&mut picture, 0.0).coloring(coloring));
        remarks(&mut picture, self.remarks.clone());
        picture
    }

    fn draw_axes(&self, picture: &mut Picture, &Area { origin, size, is_leftmost, is_lowest }: &Area) {
        picture.line(vec![origin + UP * size.y, origin, origin + Point::new(size.x, 0.0)], AXIS);
        let mut space = Space::default();
        let has_names = matches!(self.x.marks, Marks::Names(_));
        for (value, word) in self.x.ticks((size.x / if has_names { 10.0 } else { 48.0 }) as usize) {
            let at = origin + Point::new(size.x * self.x.share(value), 0.0);
            picture.line(vec![at, at - UP * 3.0], AXIS);
            let label = match has_names {
                true => Label::new(&word, 8.0, at - UP * 5.0, Anchor::End).along(UP),
                false => Label::new(&word, 8.0, at - UP * 10.0, Anchor::Middle),
            };
            space.write(picture, is_lowest.then_some(label));
        }
        for (value, word) in self.y.ticks((size.y / 24.0) as usize) {
            let at = origin + UP * (size.y * self.y.share(value));
            picture.line(vec![at, at - Point::new(3.0, 0.0)], AXIS);
            space.write(picture, is_leftmost.then(|| Label::new(&word, 8.0, at - Point::new(5.0, 0.0), Anchor::End)));
        }
    }

    fn draw_pane(&self, picture: &mut Picture, pane: &Pane, &Area { origin, size, .. }: &Area) {
        let placed =
            |point: Point| origin + Point::new(size.x * self.x.share(point.x), -size.y * self.y.share(point.y));
        let line = |curve: &[Point]| curve.iter().copied().map(placed).collect::<Vec<_>>();
        for curve in &pane.faint_curves {
            picture.line(line(curve), Pen::solid(pane.class.rgb().mixed(Rgb::WHITE, 0.65), 0.5));
        }
        let radius = if pane.dots.len() > 1000 { 1.4 } else { 2.8 };
        // Rare values lie on top of what has none.
        for is_known in [false, true] {
            for dot in pane.dots.iter().filter(|dot| (dot.class > Class::Other) == is_known) {
                symbol::draw(picture, dot.class, placed(dot.at), radius, dot.class.rgb());
            }
        }
        match pane.curve[..] {
            [] => {}
            [only] => symbol::draw(picture, pane.class, placed(only), radius, pane.class.rgb()),
            _ => picture
                .line(line(&pane.curve), Pen::solid(pane.class.rgb(), if pane.dots.is_empty() { 1.8 } else { 1.0 })),
        }
        if !pane.title.is_empty() {
            picture.text(Label::new(&pane.title, 9.0, origin + Point::new(4.0, -size.y - 7.0), Anchor::Start));
        }
        let mut space = None;
        for (name, at) in pane.dots.iter().filter_map(|dot| Some((dot.name.as_ref()?, placed(dot.at)))) {
            let sides = [
                (5.0, 0.0, Anchor::Start),
                (-5.0, 0.0, Anchor::End),
                (0.0, -8.0, Anchor::Middle),
                (0.0, 8.0, Anchor::Middle),
            ];
            let labels =
                sides.map(|(x, y, anchor)| Label::new(name, SMALL, at + Point::new(x, y), anchor).colored(GREY));
            space.get_or_insert_with(|| Space::of(picture)).write(picture, labels);
        }
    }
}
