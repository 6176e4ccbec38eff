//! What a picture is made of.

use std::ops::{Add, Mul, Sub};

use super::font::text_width;
use crate::words::printable;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
}

impl Point {
    pub(crate) const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The step of length 1 at an angle, which turns clockwise from the right.
    pub(crate) fn towards(angle: f64) -> Self {
        Self::new(angle.cos(), angle.sin())
    }

    /// Turned a quarter clockwise.
    pub(crate) fn normal(self) -> Self {
        Self::new(-self.y, self.x)
    }

    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub(crate) fn length(self) -> f64 {
        self.x.hypot(self.y)
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rgb(pub(crate) [u8; 3]);

impl Rgb {
    pub(crate) const BLACK: Self = Self::hex(0);
    pub(crate) const WHITE: Self = Self::hex(0xffffff);

    pub(crate) const fn hex(code: u32) -> Self {
        Self([(code >> 16) as u8, (code >> 8) as u8, code as u8])
    }

    /// The colour `share` of the way to another.
    pub(crate) fn mixed(self, other: Self, share: f64) -> Self {
        let channel = |at: usize| f64::from(self.0[at]) * (1.0 - share) + f64::from(other.0[at]) * share;
        Self(std::array::from_fn(|at| channel(at).round() as u8))
    }

    /// The colour `share` of the way through some stops.
    pub(crate) fn along(stops: &[Self], share: f64) -> Self {
        let place = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let from = (place as usize).min(stops.len() - 2);
        stops[from].mixed(stops[from + 1], place - from as f64)
    }

    /// Black or white, whichever can be read on this.
    pub(crate) fn contrasting(self) -> Self {
        let [red, green, blue] = self.0.map(f64::from);
        if 0.299 * red + 0.587 * green + 0.114 * blue > 140.0 { Self::BLACK } else { Self::WHITE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pen {
    pub(crate) color: Rgb,
    pub(crate) width: f64,
    pub(crate) is_dashed: bool,
}

impl Pen {
    pub(crate) const fn solid(color: Rgb, width: f64) -> Self {
        Self { color, width, is_dashed: false }
    }

    /// The lengths of a dash and of a gap.
    pub(super) fn dashes(self) -> Option<[f64; 2]> {
        self.is_dashed.then_some([1.5 * self.width, 1.0 + 2.0 * self.width])
    }
}

/// The part of a text that lies at its point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    pub(super) fn share(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

/// One line of text, whose height is centred on its point.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) text: String,
    pub(crate) size: f64,
    pub(crate) color: Rgb,
    pub(super) at: Point,
    pub(super) anchor: Anchor,
    /// The direction of reading.
    pub(super) direction: Point,
}

impl Label {
    pub(crate) fn new(text: &str, size: f64, at: Point, anchor: Anchor) -> Self {
        let text = printable(text).into_owned();
        Self { text, size, color: Rgb::BLACK, at, anchor, direction: Point::new(1.0, 0.0) }
    }

    #[must_use]
    pub(crate) fn colored(self, color: Rgb) -> Self {
        Self { color, ..self }
    }

    /// Turned about its point. Text that would stand on its head takes the same room, but reads the other way.
    #[must_use]
    pub(crate) fn along(self, direction: Point) -> Self {
        if direction.x > -1e-9 {
            return Self { direction, ..self };
        }
        let anchor = match self.anchor {
            Anchor::Start => Anchor::End,
            Anchor::Middle => Anchor::Middle,
            Anchor::End => Anchor::Start,
        };
        Self { direction: direction * -1.0, anchor, ..self }
    }

    /// The anchor's place on the baseline.
    pub(super) fn base(&self) -> Point {
        self.at + self.direction.normal() * (0.33 * self.size)
    }

    /// Where the baseline starts.
    pub(super) fn origin(&self) -> Point {
        self.base() - self.direction * (self.anchor.share() * text_width(&self.text, self.size))
    }

    pub(crate) fn corners(&self) -> [Point; 4] {
        let along = self.direction * text_width(&self.text, self.size);
        let half = self.direction.normal() * (0.5 * self.size);
        let start = self.at - along * self.anchor.share();
        [start - half, start + along - half, start + along + half, start + half]
    }
}

#[derive(Clone, Debug)]
pub(super) enum Mark {
    /// Several runs of points that share a pen.
    Lines(Vec<Vec<Point>>, Pen),
    /// A polygon with smooth edges, such as a symbol.
    Shape(Vec<Point>, Rgb),
    /// A polygon that meets its neighbours without a seam, and that text may stand on.
    Patch(Vec<Point>, Rgb),
    Text(Label),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub(crate) least: Point,
    pub(crate) most: Point,
}

impl Bounds {
    pub(crate) fn of(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        points.into_iter().map(|point| Self { least: point, most: point }).reduce(Self::with)
    }

    fn with(self, other: Self) -> Self {
        let least = Point::new(self.least.x.min(other.least.x), self.least.y.min(other.least.y));
        let most = Point::new(self.most.x.max(other.most.x), self.most.y.max(other.most.y));
        Self { least, most }
    }

    pub(crate) fn size(self) -> Point {
        self.most - self.least
    }

    pub(crate) fn corners(self) -> Vec<Point> {
        vec![self.least, Point::new(self.most.x, self.least.y), self.most, Point::new(self.least.x, self.most.y)]
    }
}

/// Marks in the order of painting. The page is as large as they need.
#[derive(Clone, Debug, Default)]
pub(crate) struct Picture {
    pub(super) marks: Vec<Mark>,
    bounds: Option<Bounds>,
}

impl Picture {
    fn include(&mut self, points: &[Point]) {
        self.bounds = self.bounds.into_iter().chain(Bounds::of(points.iter().copied())).reduce(Bounds::with);
    }

    pub(crate) fn line(&mut self, points: Vec<Point>, pen: Pen) {
        // Viewers are slow on one huge path, and XML parsers limit an attribute.
        const MOST_RUNS: usize = 200;
        self.include(&points);
        match self.marks.last_mut() {
            Some(Mark::Lines(runs, own)) if *own == pen && runs.len() < MOST_RUNS => runs.push(points),
            _ => self.marks.push(Mark::Lines(vec![points], pen)),
        }
    }

    pub(crate) fn shape(&mut self, points: Vec<Point>, color: Rgb) {
        self.include(&points);
        self.marks.push(Mark::Shape(points, color));
    }

    pub(crate) fn patch(&mut self, points: Vec<Point>, color: Rgb) {
        self.include(&points);
        self.marks.push(Mark::Patch(points, color));
    }

    pub(crate) fn text(&mut self, label: Label) {
        self.include(&label.corners());
        self.marks.push(Mark::Text(label));
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = &Label> {
        self.marks.iter().filter_map(|mark| if let Mark::Text(label) = mark { Some(label) } else { None })
    }

    /// Of what has been drawn so far.
    pub(crate) fn bounds(&self) -> Bounds {
        self.bounds.unwrap_or(Bounds { least: Point::default(), most: Point::default() })
    }

    /// The bounds with a margin, in whole points.
    pub(crate) fn page(&self) -> Bounds {
        const MARGIN: f64 = 12.0;
        let Bounds { least, most } = self.bounds();
        Bounds {
            least: Point::new((least.x - MARGIN).floor(), (least.y - MARGIN).floor()),
            most: Point::new((most.x + MARGIN).ceil(), (most.y + MARGIN).ceil()),
        }
    }
}
