//! A heat map as a picture.

use fixedbitset::FixedBitSet;

use super::{Grouping, Heatmap};
use crate::render::coloring::Class;
use crate::render::figure::axis::scale_bar;
use crate::render::figure::frame::{Frame, Spacing};
use crate::render::figure::legend::{Legends, remarks};
use crate::render::figure::panel::{Band, Panel};
use crate::render::figure::skeleton::{LEADER, Skeleton};
use crate::render::picture::{Anchor, Label, Picture, Point};
use crate::render::tree::Outline;

const TREE_DEPTH: f64 = 110.0;

impl Grouping {
    /// Draws the tree or the clusters' bars so that they end at a depth of `TREE_DEPTH`. Gives the points for each
    /// unit of a tree's lengths.
    fn draw(&self, picture: &mut Picture, frame: Frame) -> Option<f64> {
        match self {
            Self::None => None,
            Self::Tree(tree) => {
                let outline = Outline::bare(tree);
                let skeleton = Skeleton::new(tree, &outline, TREE_DEPTH, &FixedBitSet::new());
                for tip in skeleton.tips().filter(|tip| frame.row_size(0.0) > 4.0 && tip.end < TREE_DEPTH - 3.0) {
                    picture.line(vec![frame.point(tip.end, tip.row), frame.point(TREE_DEPTH, tip.row)], LEADER);
                }
                skeleton.draw(picture, frame);
                outline.is_to_scale.then_some(skeleton.scale)
            }
            Self::Clusters(labels) => {
                let mut first = 0.0;
                for members in labels.chunk_by(|a, b| a == b) {
                    let rows = first..first + members.len() as f64;
                    picture.patch(frame.cell(TREE_DEPTH - 7.0..TREE_DEPTH, rows.clone()), Class::nth(members[0]).rgb());
                    if members.len() as f64 * frame.row_size(0.0) >= 10.0 {
                        let place = (TREE_DEPTH - 10.0, rows.start.midpoint(rows.end));
                        let number = (members[0] + 1).to_string();
                        let is_upright =
                            number.len() == 1 || members.len() as f64 * frame.row_size(0.0) > 7.0 * number.len() as f64;
                        picture.text(match frame.outward(0.0).y > 0.0 && is_upright {
                            true => Label::new(&number, 9.0, frame.point(place.0 - 4.0, place.1), Anchor::Middle),
                            false => frame.label(&number, 9.0, place, Anchor::End),
                        });
                    }
                    first = rows.end;
                }
                None
            }
        }
    }
}

impl Heatmap {
    pub(in crate::render::figure) fn picture(&self) -> Picture {
        const MOST_NAMED: usize = 300;
        let grid = &self.numbers.grid;
        let spacing = |count: usize| Spacing::of(count, Some(count <= MOST_NAMED));
        let rows = spacing(grid.rows.len());
        let step = match grid.columns.len() {
            count @ ..=20 if count != grid.rows.len() => 20.0,
            count => spacing(count).row,
        };
        let frame = Frame::rightward(0.0, rows.row);
        let band =
            |row: usize| Band { items: row..row + 1, rows: row as f64..(row + 1) as f64, named_at: row as f64 + 0.5 };
        let bands: Vec<Band> = (0..grid.rows.len()).map(band).collect();
        let mut picture = Picture::default();
        let scale = self.of_rows.draw(&mut picture, frame);
        let mut left = TREE_DEPTH + 3.0;
        for strip in &self.strips {
            strip.draw(&mut picture, frame, &bands, left, strip.usual_step());
            left += strip.usual_step() + 3.0;
        }
        let cells = Panel::Heat(self.numbers.clone());
        let mut said: Vec<String> = cells.draw(&mut picture, frame, &bands, left, step).into_iter().collect();
        let right = left + step * grid.columns.len() as f64;
        for (font, (row, name)) in rows.font.into_iter().cycle().zip(grid.rows.iter().enumerate()) {
            picture.text(frame.label(name, font, (right + 4.0, row as f64 + 0.5), Anchor::Start));
        }
        let origin = Point::new(left, picture.bounds().least.y - 4.0 - TREE_DEPTH);
        self.of_columns
            .draw(&mut picture, Frame::Straight { origin, outward: Point::new(0.0, 1.0), step: Point::new(step, 0.0) });
        if let Some(scale) = scale {
            scale_bar(
                &mut picture,
                frame.point(8.0, grid.rows.len() as f64) + Point::new(0.0, 12.0),
                scale,
                TREE_DEPTH / 2.0,
            );
        }
        let mut legends = Legends::beside(&mut picture, 0.0);
        [&cells].into_iter().chain(&self.strips).for_each(|panel| panel.explain(&mut legends));
        for (count, noun) in [(grid.rows.len(), "rows"), (grid.columns.len(), "columns")] {
            said.extend((count > MOST_NAMED).then(|| format!("The names of the {count} {noun} are left out.")));
        }
        remarks(&mut picture, said);
        picture
    }
}
