//! A picture as pixels: for PNG files, and for terminals that show images.

use std::io::{self, Write};

use tiny_skia::{Color, FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};
use ttf_parser::OutlineBuilder;

use super::font::{FACE, advance, glyph};
use super::marks::{Label, Mark, Picture, Point, Rgb};
use crate::context::{Context, memory};
use crate::error::{Error, Result};

const MOST_PIXELS: f64 = 64e6;
/// Few viewers open an image with a longer side.
const LONGEST_SIDE: f64 = 32_000.0;

pub(crate) struct Raster {
    pub(crate) width: u32,
    pub(crate) height: u32,
    /// Red, green and blue, row by row.
    pub(crate) pixels: Vec<u8>,
    /// Pixels for each point.
    pub(crate) scale: f64,
}

/// Gathers the outlines of a line of text, in the font's units.
struct Outlines {
    path: PathBuilder,
    left: f32,
}

impl OutlineBuilder for Outlines {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.left + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.left + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.left + x1, y1, self.left + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.left + x1, y1, self.left + x2, y2, self.left + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

fn paint(Rgb([red, green, blue]): Rgb, is_smooth: bool) -> Paint<'static> {
    let mut paint = Paint { anti_alias: is_smooth, ..Paint::default() };
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}

fn path(runs: &[Vec<Point>]) -> Option<tiny_skia::Path> {
    let mut path = PathBuilder::new();
    for (at, point) in runs.iter().flat_map(|run| run.iter().enumerate()) {
        let step = if at == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
        step(&mut path, point.x as f32, point.y as f32);
    }
    path.finish()
}

fn outline(label: &Label) -> Option<tiny_skia::Path> {
    let em = f64::from(FACE.units_per_em());
    let mut outlines = Outlines { path: PathBuilder::new(), left: 0.0 };
    for glyph in label.text.chars().map(glyph) {
        FACE.outline_glyph(glyph, &mut outlines);
        outlines.left += (advance(glyph) * em) as f32;
    }
    let (along, origin) = (label.direction * (label.size / em), label.origin());
    let [a, b, c, d, x, y] = [along.x, along.y, along.y, -along.x, origin.x, origin.y].map(|number| number as f32);
    outlines.path.finish()?.transform(Transform::from_row(a, b, c, d, x, y))
}

/// A mark without any extent has no path.
fn draw(pixmap: &mut Pixmap, mark: &Mark, to_pixels: Transform) -> Option<()> {
    let (filled, paint) = match mark {
        Mark::Lines(runs, pen) => {
            let stroke = Stroke {
                width: pen.width as f32,
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                dash: pen.dashes().and_then(|[on, off]| StrokeDash::new(vec![on as f32, off as f32], 0.0)),
                ..Stroke::default()
            };
            pixmap.stroke_path(&path(runs)?, &paint(pen.color, true), &stroke, to_pixels, None);
            return Some(());
        }
        Mark::Shape(points, color) => (path(std::slice::from_ref(points))?, paint(*color, true)),
        Mark::Patch(points, color) => (path(std::slice::from_ref(points))?, paint(*color, false)),
        Mark::Text(label) => (outline(label)?, paint(label.color, true)),
    };
    pixmap.fill_path(&filled, &paint, FillRule::Winding, to_pixels, None);
    Some(())
}

impl Raster {
    /// At `scale` pixels for each point, or at fewer if the image would be huge.
    pub(crate) fn new(picture: &Picture, scale: f64, cx: &Context) -> Result<Self> {
        let page = picture.page();
        let size = page.size();
        let scale = scale.min((MOST_PIXELS / (size.x * size.y)).sqrt()).min(LONGEST_SIDE / size.x.max(size.y));
        let [width, height] = [size.x, size.y].map(|side| ((side * scale).round() as u32).max(1));
        memory::require(7 * u128::from(width) * u128::from(height), "the image")?;
        let mut pixmap = Pixmap::new(width, height).ok_or_else(|| Error::limit("the image is too large"))?;
        pixmap.fill(Color::WHITE);
        let to_pixels = Transform::from_translate(-page.least.x as f32, -page.least.y as f32);
        let to_pixels = to_pixels.post_scale(scale as f32, scale as f32);
        let progress = cx.progress("painting", picture.marks.len() as u64);
        for mark in &picture.marks {
            draw(&mut pixmap, mark, to_pixels);
            progress.advance(1)?;
        }
        let pixels = pixmap.pixels().iter().flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
        Ok(Self { width, height, pixels, scale })
    }

    pub(crate) fn png(&self, out: &mut dyn Write) -> io::Result<()> {
        const POINTS_IN_A_METRE: f64 = 72.0 / 0.0254;
        let density = (self.scale * POINTS_IN_A_METRE).round() as u32;
        let mut encoder = png::Encoder::new(out, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: density, yppu: density, unit: png::Unit::Meter }));
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        Ok(writer.finish()?)
    }
}
