//! A picture as lines, patches and text, and the devices that show one.
//!
//! Lengths are in points of 1/72 inch, and y runs downwards.

mod font;
mod marks;
mod pdf;
mod raster;
mod space;
mod svg;

pub(crate) use font::{lacking_glyphs, text_width};
pub(crate) use marks::{Anchor, Bounds, Label, Pen, Picture, Point, Rgb};
pub(crate) use pdf::pdf;
pub(crate) use raster::Raster;
pub(crate) use space::Space;
pub(crate) use svg::svg;
