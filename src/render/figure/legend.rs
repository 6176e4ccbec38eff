//! The legends to the right of a picture, and the remarks below it.

use super::frame::SMALL;
use super::symbol;
use crate::render::coloring::{Class, Coloring};
use crate::render::heat::Heat;
use crate::render::picture::{Anchor, Bounds, Label, Picture, Point, Rgb};
use crate::words::significant;

pub(super) const GREY: Rgb = Rgb::hex(0x444444);
const FONT: f64 = 9.0;
const ROW: f64 = 13.0;

/// The legends of a picture, one under another.
pub(super) struct Legends<'a> {
    picture: &'a mut Picture,
    /// The left end of the middle of the next row.
    next: Point,
    titles: Vec<String>,
}

impl<'a> Legends<'a> {
    /// Right of all that has been drawn, from `top` down.
    pub(super) fn beside(picture: &'a mut Picture, top: f64) -> Self {
        let next = Point::new(picture.bounds().most.x + 20.0, top + ROW / 2.0);
        Self { picture, next, titles: Vec::new() }
    }

    fn row(&mut self, indent: f64, text: &str) {
        self.picture.text(Label::new(text, FONT, self.next + Point::new(indent, 0.0), Anchor::Start));
        self.next.y += ROW;
    }

    fn swatch(&mut self, top: f64, height: f64, color: Rgb) {
        let least = self.next + Point::new(0.0, top);
        self.picture.patch(Bounds { least, most: least + Point::new(10.0, height) }.corners(), color);
    }

    /// A bar with the greatest value at its top. The words are spread from its bottom up.
    fn ramp(&mut self, color: impl Fn(f64) -> Rgb, words: &[String]) {
        const STEPS: usize = 48;
        const HEIGHT: f64 = 72.0;
        let step = HEIGHT / STEPS as f64;
        for at in (0..STEPS).map(|at| at as f64) {
            // Each step reaches under the next, so that no seam shows.
            self.swatch(step * at, f64::min(2.0 * step, HEIGHT - step * at), color(1.0 - (at + 0.5) / STEPS as f64));
        }
        for (at, word) in words.iter().rev().enumerate() {
            let place = Point::new(14.0, HEIGHT * at as f64 / (words.len() - 1) as f64);
            self.picture.text(Label::new(word, FONT - 1.0, self.next + place, Anchor::Start));
        }
        self.next.y += HEIGHT + ROW;
    }

    /// A column that is shown twice gets one legend.
    pub(super) fn coloring(&mut self, coloring: &Coloring) {
        if self.titles.contains(&coloring.title) {
            return;
        }
        self.titles.push(coloring.title.clone());
        self.row(0.0, &coloring.title);
        for (class, text) in coloring.scale.entries() {
            symbol::draw(self.picture, class, self.next + Point::new(5.0, 0.0), 4.2, class.rgb());
            self.row(14.0, &text);
        }
        if let Some(ends) = coloring.scale.ends() {
            self.ramp(|share| Class::Level((255.0 * share) as u8).rgb(), &ends);
        }
        self.next.y += ROW / 2.0;
    }

    pub(super) fn heat(&mut self, heat: Heat) {
        let value = |share: f64| heat.low + (heat.high - heat.low) * share;
        self.ramp(|share| heat.rgb(value(share)), &[0.0, 0.5, 1.0].map(|share| significant(value(share), 3)));
        self.next.y += ROW / 2.0;
    }

    pub(super) fn swatches(&mut self, entries: Vec<(Rgb, String)>) {
        for (color, text) in entries {
            self.swatch(-5.0, 10.0, color);
            self.row(14.0, &text);
        }
        self.next.y += ROW / 2.0;
    }
}

/// Small print below all that has been drawn, on what the picture leaves out.
pub(super) fn remarks(picture: &mut Picture, sentences: impl IntoIterator<Item = String>) {
    let Bounds { least, most } = picture.bounds();
    for (row, sentence) in sentences.into_iter().enumerate() {
        let at = Point::new(least.x, most.y + 12.0 + 10.0 * row as f64);
        picture.text(Label::new(&sentence, SMALL, at, Anchor::Start).colored(GREY));
    }
}
