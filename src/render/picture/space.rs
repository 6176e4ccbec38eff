//! Which room on a page is taken, so that text goes only where it touches nothing.

use rustc_hash::FxHashMap;

use super::marks::{Bounds, Label, Mark, Picture, Point};

/// The side of the squares by which obstacles are looked up.
const SQUARE: f64 = 24.0;

type Quad = [Point; 4];

#[derive(Default)]
pub(crate) struct Space {
    obstacles: Vec<Quad>,
    in_square: FxHashMap<(i32, i32), Vec<u32>>,
}

fn squares(quad: &Quad) -> impl Iterator<Item = (i32, i32)> + use<> {
    let Bounds { least, most } = Bounds::of(*quad).expect("a quad has corners");
    let square = |length: f64| (length / SQUARE).floor() as i32;
    let rows = square(least.y)..=square(most.y);
    (square(least.x)..=square(most.x)).flat_map(move |column| rows.clone().map(move |row| (column, row)))
}

/// Two rectangles are apart if they are so along a side of either.
fn meet(first: &Quad, second: &Quad) -> bool {
    let extent = |quad: &Quad, axis: Point| {
        let places = quad.iter().map(|corner| corner.dot(axis));
        places.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), place| (low.min(place), high.max(place)))
    };
    let mut sides = [first, second].into_iter().flat_map(|quad| [quad[1] - quad[0], quad[3] - quad[0]]);
    sides.all(|side| {
        let (own, other) = (extent(first, side), extent(second, side));
        own.1 > other.0 && other.1 > own.0
    })
}

/// A line as rectangles, each short enough to lie in few squares.
fn pieces(from: Point, to: Point, width: f64) -> impl Iterator<Item = Quad> {
    let length = (to - from).length();
    let count = (length / SQUARE).ceil();
    let step = (to - from) * (1.0 / count);
    let half = (to - from).normal() * (width / 2.0 / length);
    (0..count as usize).map(move |piece| {
        let start = from + step * piece as f64;
        [start - half, start + step - half, start + step + half, start + half]
    })
}

impl Space {
    /// With the lines, shapes and text of a picture as obstacles.
    pub(crate) fn of(picture: &Picture) -> Self {
        let mut space = Self::without_text(picture);
        picture.labels().for_each(|label| space.add(label.corners()));
        space
    }

    fn without_text(picture: &Picture) -> Self {
        let mut space = Self::default();
        for mark in &picture.marks {
            match mark {
                Mark::Lines(runs, pen) => {
                    for pair in runs.iter().flat_map(|run| run.windows(2)) {
                        space.add_line(pair[0], pair[1], pen.width);
                    }
                }
                Mark::Shape(points, _) => {
                    for (&from, &to) in points.iter().zip(points.iter().cycle().skip(1)) {
                        space.add_line(from, to, 0.1);
                    }
                }
                Mark::Patch(..) | Mark::Text(_) => {}
            }
        }
        space
    }

    fn add(&mut self, quad: Quad) {
        for square in squares(&quad) {
            self.in_square.entry(square).or_default().push(self.obstacles.len() as u32);
        }
        self.obstacles.push(quad);
    }

    pub(crate) fn add_line(&mut self, from: Point, to: Point, width: f64) {
        pieces(from, to, width).for_each(|piece| self.add(piece));
    }

    fn is_free(&self, quad: &Quad) -> bool {
        let mut near = squares(quad).filter_map(|square| self.in_square.get(&square)).flatten();
        !near.any(|&obstacle| meet(quad, &self.obstacles[obstacle as usize]))
    }

    pub(crate) fn has_way(&self, from: Point, to: Point, width: f64) -> bool {
        pieces(from, to, width).all(|piece| self.is_free(&piece))
    }

    /// Takes the room of a label if that is free, with a little to spare at its ends.
    pub(crate) fn claim(&mut self, label: &Label) -> bool {
        let [a, b, c, d] = label.corners();
        let spare = label.direction * 0.8;
        let is_free = self.is_free(&[a - spare, b + spare, c + spare, d - spare]);
        if is_free {
            self.add(label.corners());
        }
        is_free
    }

    /// Draws the first of some labels that finds room, and says whether one did.
    pub(crate) fn write(&mut self, picture: &mut Picture, choices: impl IntoIterator<Item = Label>) -> bool {
        choices.into_iter().find(|label| self.claim(label)).map(|label| picture.text(label)).is_some()
    }

    /// The texts that touch a line, a shape or an earlier text, found by trying every pair.
    #[cfg(test)]
    pub(crate) fn overlapping(picture: &Picture) -> Vec<&str> {
        let mut obstacles = Self::without_text(picture).obstacles;
        let mut found = Vec::new();
        for label in picture.labels() {
            let corners = label.corners();
            if obstacles.iter().any(|obstacle| meet(&corners, obstacle)) {
                found.push(label.text.as_str());
            }
            obstacles.push(corners);
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::super::marks::{Anchor, Pen, Rgb};
    use super::*;

    #[test]
    fn text_is_refused_on_a_slanting_line_and_on_other_text_but_not_beside_them() {
        let mut picture = Picture::default();
        picture.line(vec![Point::new(0.0, 0.0), Point::new(200.0, 200.0)], Pen::solid(Rgb::BLACK, 1.0));
        let label = |x, y| Label::new("name", 10.0, Point::new(x, y), Anchor::Start);
        let mut space = Space::of(&picture);
        assert!(!space.claim(&label(90.0, 100.0)));
        assert!(space.claim(&label(110.0, 100.0)));
        assert!(!space.claim(&label(120.0, 105.0)));
        assert!(space.claim(&label(50.0, 60.0).along(Point::towards(std::f64::consts::FRAC_PI_4))));
        picture.text(label(90.0, 100.0));
        assert_eq!(Space::overlapping(&picture), ["name"]);
    }
}
