//! The shape of each class in a picture. They are those of the text, so a print in grey loses nothing.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

use crate::render::coloring::Class;
use crate::render::picture::{Pen, Picture, Point, Rgb};

fn polygon(corners: usize, first: f64, radius: impl Fn(usize) -> f64) -> Vec<Point> {
    (0..corners).map(|corner| Point::towards(first + TAU * corner as f64 / corners as f64) * radius(corner)).collect()
}

/// Each fits in a square of twice the radius.
pub(super) fn draw(picture: &mut Picture, class: Class, at: Point, radius: f64, color: Rgb) {
    let place = if let Class::Category(place) = class { place } else { 0 };
    let (corners, drop) = match place % 6 {
        _ if class == Class::Other => (polygon(8, 0.0, |_| 0.55), 0.0),
        0 => (polygon(if radius < 2.0 { 8 } else { 16 }, 0.0, |_| 0.9), 0.0),
        1 => (polygon(4, FRAC_PI_4, |_| 1.15), 0.0),
        2 => (polygon(3, -FRAC_PI_2, |_| 1.15), 0.2),
        3 => (polygon(4, 0.0, |_| 1.0), 0.0),
        4 => (polygon(3, FRAC_PI_2, |_| 1.15), -0.2),
        _ => (polygon(10, -FRAC_PI_2, |corner| if corner % 2 == 0 { 1.05 } else { 0.48 }), 0.05),
    };
    let scaled = |size: f64| corners.iter().map(move |&corner| at + (corner + Point::new(0.0, drop)) * size);
    if place < 6 {
        picture.shape(scaled(radius).collect(), color);
    } else {
        let rim = scaled(0.88 * radius);
        picture.line(rim.clone().chain(rim.take(1)).collect(), Pen::solid(color, 0.28 * radius));
    }
}
