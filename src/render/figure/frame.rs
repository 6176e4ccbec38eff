//! Where the rows of a figure lie on the page: one under another, side by side, or around a circle.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use crate::render::picture::{Anchor, Label, Point};

/// The size of remarks, supports and the numbers of an axis.
pub(super) const SMALL: f64 = 7.0;
/// More names than this cannot be read on a page.
pub(super) const MOST_NAMED: usize = 500;

/// How much room each of some rows gets.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub(super) row: f64,
    /// Of the rows' names, if they are written.
    pub(super) font: Option<f64>,
}

impl Spacing {
    pub(super) fn of(rows: usize, is_named: Option<bool>) -> Self {
        const UNNAMED_SIDE: f64 = 760.0;
        match (is_named.unwrap_or(rows <= MOST_NAMED), rows) {
            (true, ..=60) => Self { row: 14.0, font: Some(10.0) },
            (true, _) => Self { row: 10.0, font: Some(8.0) },
            (false, _) => Self { row: f64::min(10.0, UNNAMED_SIDE / rows as f64), font: None },
        }
    }
}

/// Takes a depth in points and a place among the rows to the page. The middle of the first row is at 0.5.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    Straight {
        origin: Point,
        /// Of length 1.
        outward: Point,
        /// From one row to the next.
        step: Point,
    },
    /// Clockwise from the top, by this angle for each row.
    Round(f64),
}

impl Frame {
    /// With rows from the top down, and depths to the right.
    pub(super) fn rightward(left: f64, row: f64) -> Self {
        Self::Straight { origin: Point::new(left, 0.0), outward: Point::new(1.0, 0.0), step: Point::new(0.0, row) }
    }

    pub(super) fn outward(self, row: f64) -> Point {
        match self {
            Self::Straight { outward, .. } => outward,
            Self::Round(angle) => Point::towards(angle * row - FRAC_PI_2),
        }
    }

    pub(super) fn point(self, depth: f64, row: f64) -> Point {
        match self {
            Self::Straight { origin, outward, step } => origin + outward * depth + step * row,
            Self::Round(_) => self.outward(row) * depth,
        }
    }

    /// The points from one row to the next at a depth.
    pub(super) fn row_size(self, depth: f64) -> f64 {
        match self {
            Self::Straight { step, .. } => step.length(),
            Self::Round(angle) => angle * depth,
        }
    }

    /// The line at one depth across some rows.
    pub(super) fn across(self, depth: f64, rows: Range<f64>) -> Vec<Point> {
        const SMOOTH_ANGLE: f64 = 0.025;
        let span = rows.end - rows.start;
        let steps = if let Self::Round(angle) = self { (span * angle / SMOOTH_ANGLE).ceil().max(1.0) } else { 1.0 };
        (0..=steps as usize).map(|step| self.point(depth, rows.start + span * step as f64 / steps)).collect()
    }

    pub(super) fn cell(self, depths: Range<f64>, rows: Range<f64>) -> Vec<Point> {
        self.across(depths.start, rows.clone())
            .into_iter()
            .chain(self.across(depths.end, rows).into_iter().rev())
            .collect()
    }

    /// Text along a row.
    pub(super) fn label(self, text: &str, size: f64, (depth, row): (f64, f64), anchor: Anchor) -> Label {
        Label::new(text, size, self.point(depth, row), anchor).along(self.outward(row))
    }

    /// Text that leads up to the first row.
    pub(super) fn heading(self, text: &str, size: f64, depth: f64) -> Label {
        let backward = self.outward(0.0).normal() * -1.0;
        Label::new(text, size, self.point(depth, 0.0) + backward * 4.0, Anchor::Start).along(backward)
    }
}
