//! A heat map beside its tree or its clusters, with a key to the colours.

use super::page::{Anchor, MARGIN, NAME_SIZE, NUMBER_SIZE, Page, text_width};
use super::tree::Branches;
use crate::render::heat::Heat;
use crate::render::heatmap::Heatmap;
use crate::words::significant;

/// With more rows or columns than this, their names are left out and the cells shrink.
const MOST_NAMED: usize = 300;
const SHRUNKEN_SIDE: f64 = 900.0;
/// Viewers choke on more rectangles than this, so neighbouring cells are averaged.
const MOST_CELLS: usize = 100_000;
const TREE_WIDTH: f64 = 150.0;
const MISSING: &str = "#bbb";

fn color(heat: Heat, value: f64) -> String {
    const LEVELS: usize = 255;
    const RISING: &[[f64; 3]] =
        &[[255., 252., 225.], [253., 205., 110.], [240., 120., 55.], [190., 30., 45.], [95., 5., 40.]];
    const DIVERGING: &[[f64; 3]] =
        &[[25., 70., 150.], [120., 175., 215.], [250., 250., 250.], [240., 145., 110.], [165., 20., 40.]];
    if value.is_nan() {
        return MISSING.to_owned();
    }
    let stops = if heat.diverges() { DIVERGING } else { RISING };
    let place = (heat.level(value, LEVELS) as f64 + 0.5) / LEVELS as f64 * (stops.len() - 1) as f64;
    let from = stops[place as usize];
    let to = stops[place as usize + 1];
    let [red, green, blue] = std::array::from_fn(|at| (from[at] + (to[at] - from[at]) * place.fract()).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The rows or the columns on the page.
struct Axis<'a> {
    /// None where there are too many.
    names: &'a [String],
    count: usize,
    /// The pixels of one.
    step: f64,
}

impl<'a> Axis<'a> {
    fn new(names: &'a [String], step: f64) -> Self {
        match names.len() {
            count @ ..=MOST_NAMED => Self { names, count, step },
            count => Self { names: &[], count, step: SHRUNKEN_SIDE / count as f64 },
        }
    }

    fn at(&self, position: usize) -> f64 {
        self.step * position as f64
    }

    fn middles(&self) -> impl Iterator<Item = (f64, &'a String)> {
        self.names.iter().enumerate().map(|(position, name)| (self.at(position) + self.step / 2.0, name))
    }
}

pub(super) fn figure(map: &Heatmap) -> String {
    let mut page = Page::default();
    let rows = Axis::new(&map.grid.rows, 16.0);
    let columns = Axis::new(&map.grid.columns, if map.grid.rows == map.grid.columns { 16.0 } else { 24.0 });
    let top = MARGIN + columns.names.iter().map(|name| text_width(name, NAME_SIZE)).fold(0.0, f64::max);
    let mut left = MARGIN;
    if let Some(tree) = &map.tree {
        let branches = Branches::draw(&mut page, tree, true, (left, top), TREE_WIDTH, rows.step);
        branches.scale_bar(&mut page, top + rows.at(rows.count) + 20.0, TREE_WIDTH / 2.0);
        left += TREE_WIDTH + 4.0;
    } else if !map.clusters.is_empty() {
        left += clusters(&mut page, &map.clusters, &rows, top);
    }
    let (down, across) = merged(rows.count, columns.count);
    for row in (0..rows.count).step_by(down) {
        for column in (0..columns.count).step_by(across) {
            let high = row..rows.count.min(row + down);
            let wide = column..columns.count.min(column + across);
            let size = (columns.at(wide.len()), rows.at(high.len()));
            page.rectangle(
                (left + columns.at(column), top + rows.at(row)),
                size,
                &color(map.heat, map.mean(high, wide)),
            );
        }
    }
    let right = left + columns.at(columns.count);
    rows.middles().for_each(|(y, name)| page.text((right + 5.0, top + y), Anchor::Start, NAME_SIZE, "#000", name));
    columns.middles().for_each(|(x, name)| page.upright_name((left + x, top - 5.0), name));
    let bottom = top + rows.at(rows.count);
    key(&mut page, map.heat, (left, bottom + 14.0));
    if down * across > 1 {
        let note = format!("Each patch is the mean of {down} x {across} cells.");
        page.text((left, bottom + 52.0), Anchor::Start, NUMBER_SIZE, "#444", &note);
    }
    page.finish()
}

/// How many rows and columns share a rectangle.
fn merged(rows: usize, columns: usize) -> (usize, usize) {
    let (mut down, mut across) = (1, 1);
    while rows.div_ceil(down) * columns.div_ceil(across) > MOST_CELLS {
        let high = rows.div_ceil(down);
        let wide = columns.div_ceil(across);
        down += usize::from(high >= wide);
        across += usize::from(wide >= high);
    }
    (down, across)
}

/// A numbered bar beside each cluster's rows. Gives the width that they take.
fn clusters(page: &mut Page, labels: &[usize], rows: &Axis, top: f64) -> f64 {
    const COLORS: [&str; 6] = ["#0072b2", "#e69f00", "#cc79a7", "#009e73", "#d55e00", "#56b4e9"];
    let numbers = text_width(&labels.last().map_or(0, |last| last + 1).to_string(), NAME_SIZE);
    let mut first = 0;
    for members in labels.chunk_by(|a, b| a == b) {
        let y = top + rows.at(first);
        let height = rows.at(members.len());
        page.rectangle((MARGIN + numbers + 5.0, y), (8.0, height), COLORS[members[0] % COLORS.len()]);
        if height >= NAME_SIZE {
            page.text(
                (MARGIN + numbers, y + height / 2.0),
                Anchor::End,
                NAME_SIZE,
                "#000",
                &(members[0] + 1).to_string(),
            );
        }
        first += members.len();
    }
    numbers + 17.0
}

fn key(page: &mut Page, heat: Heat, (left, top): (f64, f64)) {
    const STEPS: usize = 60;
    const STEP: f64 = 2.0;
    let value = |share: f64| heat.low + (heat.high - heat.low) * share;
    for step in (0..STEPS).map(|step| step as f64) {
        page.rectangle((left + STEP * step, top), (STEP, 10.0), &color(heat, value((step + 0.5) / STEPS as f64)));
    }
    for (share, anchor) in [(0.0, Anchor::Start), (0.5, Anchor::Middle), (1.0, Anchor::End)] {
        page.text(
            (left + share * STEP * STEPS as f64, top + 18.0),
            anchor,
            NUMBER_SIZE,
            "#000",
            &significant(value(share), 3),
        );
    }
}
