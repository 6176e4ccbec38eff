//! Columns of cells beside the rows of a figure: a strip of metadata, numbers as heat, or residues.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use ratatui::style::{Color, Stylize};
use ratatui::text::{Line, Span};

use super::frame::{Frame, SMALL};
use super::legend::Legends;
use super::symbol;
use crate::context::{Cell, Context, Grid};
use crate::data::{Alignment, Column, Taxa};
use crate::render::coloring::{Class, Coloring, shared};
use crate::render::heat::Heat;
use crate::render::picture::{Anchor, Picture, Rgb};
use crate::render::{Colors, Look, residues};
use crate::words::significant;

/// Viewers choke on more patches than this, so neighbouring cells are merged.
const MOST_CELLS: usize = 100_000;
/// A column needs this many points for its heading, and a cell for its symbol.
const LETTER_ROOM: f64 = 8.0;

/// Some rows of the data, and where they lie among the rows of a frame.
#[derive(Clone)]
pub(super) struct Band {
    pub(super) items: Range<usize>,
    pub(super) rows: Range<f64>,
    /// Where its name stands, which is off its middle if it has taken over a gap.
    pub(super) named_at: f64,
}

pub(crate) struct Numbers {
    pub(crate) grid: Grid,
    pub(super) heat: Heat,
}

/// Some sites of an alignment.
pub(super) struct Residues {
    pub(super) alignment: Arc<Alignment>,
    pub(super) sites: Vec<usize>,
    /// For each row of the figure that the alignment has.
    cells: Vec<Option<Vec<u8>>>,
    /// The commonest cell of each site.
    usual: Vec<u8>,
}

pub(super) enum Panel {
    Strip(Coloring),
    Heat(Arc<Numbers>),
    Residues(Residues),
}

pub(super) fn note_rare_values(coloring: &Coloring, cx: &Context) {
    if let Some((Class::Other, others)) = coloring.scale.entries().pop() {
        cx.note(format!(
            "only the commonest values of `{}` have colours of their own, not the {others}",
            coloring.title
        ));
    }
}

/// Each strip takes the colours that the earlier ones left, but one of the column `main` looks as that does.
pub(super) fn strips(columns: &[Column], taxa: &Taxa, main: Option<&Coloring>, cx: &Context) -> Vec<Panel> {
    let mut used = main.map_or(0, |main| main.scale.entries().len());
    let strip = |column: &Column| {
        let is_main = main.is_some_and(|main| main.title == column.name);
        let coloring = Coloring::new(column, taxa, if is_main { 0 } else { used });
        if !is_main {
            used += coloring.scale.entries().len();
            note_rare_values(&coloring, cx);
        }
        Panel::Strip(coloring)
    };
    columns.iter().map(strip).collect()
}

impl Numbers {
    /// The mean of the cells that are not missing, or NaN.
    fn mean(&self, rows: Range<usize>, columns: Range<usize>) -> f64 {
        let cells = rows.flat_map(|row| columns.clone().map(move |column| self.grid.cell(row, column)));
        let (sum, count) = cells.fold((0.0, 0.0), |(sum, count), cell| match cell {
            Cell::Number(number) if !number.is_nan() => (sum + number, count + 1.0),
            _ => (sum, count),
        });
        sum / count
    }

    fn patch(&self, value: f64, width: usize, look: &Look) -> Span<'static> {
        let text = if look.colors == Colors::None { self.heat.shade(value, look) } else { " " };
        Span::styled(text.repeat(width), self.heat.style(value, look))
    }

    /// One line for some rows, on which each `merged` columns share a cell of `width`.
    pub(super) fn patches(&self, rows: Range<usize>, width: usize, merged: usize, look: &Look) -> Line<'static> {
        let count = self.grid.columns.len();
        let mean = |first: usize| self.mean(rows.clone(), first..count.min(first + merged));
        (0..count).step_by(merged).map(|first| self.patch(mean(first), width, look)).collect()
    }

    pub(super) fn legend(&self, merged: usize, look: &Look) -> Line<'static> {
        const STEPS: usize = 20;
        let Heat { low, high } = self.heat;
        let mut legend = Line::from(format!("{} ", significant(low, 3)));
        legend.extend(
            (0..STEPS).map(|step| self.patch(low + (high - low) * (step as f64 + 0.5) / STEPS as f64, 1, look)),
        );
        legend.push_span(format!(" {}", significant(high, 3)));
        if merged > 1 {
            legend.push_span(format!("   a cell is the mean of {merged} columns").dim());
        }
        legend
    }
}

impl Residues {
    /// `rows` has the alignment's row for each of the figure.
    pub(super) fn new(alignment: &Arc<Alignment>, rows: &[Option<usize>], sites: Vec<usize>) -> Self {
        let picked = |row: usize| {
            let whole = alignment.cells(row, 0..alignment.sites());
            sites.iter().map(|&site| whole[site]).collect::<Vec<u8>>()
        };
        let cells: Vec<Option<Vec<u8>>> = rows.iter().map(|row| row.map(picked)).collect();
        let usual = |column: usize| {
            let mut counts = [0_usize; 256];
            cells.iter().flatten().for_each(|row| counts[usize::from(row[column])] += 1);
            alignment.coding().states().iter().copied().max_by_key(|&state| counts[usize::from(state)]).unwrap_or(0)
        };
        Self { alignment: alignment.clone(), usual: (0..sites.len()).map(usual).collect(), cells, sites }
    }

    /// The commonest state of a site is pale, so that the others stand out.
    fn fill(&self, cell: u8, column: usize) -> Option<Rgb> {
        Some(self.rgb(cell)?.mixed(Rgb::WHITE, if cell == self.usual[column] { 0.78 } else { 0.0 }))
    }

    /// The cell that some rows agree in.
    pub(super) fn cell(&self, rows: Range<usize>, column: usize) -> Option<u8> {
        let mut cells = self.cells[rows].iter().flatten().map(|cells| cells[column]);
        cells.next().filter(|&first| cells.all(|cell| cell == first))
    }

    fn rgb(&self, cell: u8) -> Option<Rgb> {
        // The nearest in the palette to what the terminal shows.
        const HUES: [Color; 6] =
            [Color::LightBlue, Color::Yellow, Color::Green, Color::Magenta, Color::Red, Color::Cyan];
        let hue = residues::style(self.alignment.coding(), cell).fg?;
        HUES.iter().position(|&known| known == hue).map(|place| Class::nth(place).rgb())
    }
}

/// The class of some rows together.
pub(super) fn class_of(coloring: &Coloring, rows: Range<usize>) -> Class {
    shared(coloring.classes[rows].iter().copied().filter(|&class| class != Class::Missing)).unwrap_or_default()
}

impl Panel {
    pub(super) fn columns(&self) -> usize {
        match self {
            Self::Strip(_) => 1,
            Self::Heat(numbers) => numbers.grid.columns.len(),
            Self::Residues(residues) => residues.sites.len(),
        }
    }

    /// The points of a column beside a tree.
    pub(super) fn usual_step(&self) -> f64 {
        f64::min(420.0 / self.columns() as f64, if matches!(self, Self::Residues(_)) { 9.0 } else { 12.0 })
    }

    /// The columns that have room for a heading, and the headings.
    pub(super) fn headings(&self, step: f64) -> Vec<(usize, String)> {
        match self {
            Self::Strip(coloring) => vec![(0, coloring.title.clone())],
            Self::Heat(_) if step < LETTER_ROOM => Vec::new(),
            Self::Heat(numbers) => numbers.grid.columns.iter().cloned().enumerate().collect(),
            Self::Residues(residues) => {
                let numbers = residues.sites.iter().map(|site| (site + 1).to_string()).enumerate();
                numbers.step_by((LETTER_ROOM / step).ceil() as usize).collect()
            }
        }
    }

    fn fill(&self, rows: Range<usize>, columns: Range<usize>) -> Option<Rgb> {
        match self {
            Self::Strip(coloring) => {
                Some(class_of(coloring, rows)).filter(|&class| class != Class::Missing).map(Class::rgb)
            }
            Self::Heat(numbers) => Some(numbers.heat.rgb(numbers.mean(rows, columns))),
            Self::Residues(residues) => residues.fill(residues.cell(rows, columns.start)?, columns.start),
        }
    }

    /// How many bands and columns share a patch. Only numbers can be averaged.
    fn merged(&self, bands: usize) -> (usize, usize) {
        let (mut down, mut across) = (1, 1);
        while matches!(self, Self::Heat(_)) && bands.div_ceil(down) * self.columns().div_ceil(across) > MOST_CELLS {
            let high = bands.div_ceil(down);
            let wide = self.columns().div_ceil(across);
            down += usize::from(high >= wide);
            across += usize::from(wide >= high);
        }
        (down, across)
    }

    /// Draws the columns from the depth `start` on, each `step` wide. Gives a remark if cells had to be merged.
    pub(super) fn draw(
        &self,
        picture: &mut Picture,
        frame: Frame,
        bands: &[Band],
        start: f64,
        step: f64,
    ) -> Option<String> {
        let (down, across) = self.merged(bands.len());
        let depth = |column: usize| start + step * column as f64;
        let (last_row, last_depth) = (bands.last()?.rows.end, depth(self.columns()));
        // A patch reaches a little under the later ones, or viewers would show seams.
        let overlap = 0.4 / frame.row_size(start);
        for first in (0..self.columns()).step_by(across) {
            let columns = first..self.columns().min(first + across);
            let fill = |bands: &[Band]| {
                let (first, last) = (&bands[0], &bands[bands.len() - 1]);
                (self.fill(first.items.start..last.items.end, columns.clone()), first.rows.start..last.rows.end)
            };
            let fills: Vec<(Option<Rgb>, Range<f64>)> = bands.chunks(down).map(fill).collect();
            for run in fills.chunk_by(|a, b| a.0 == b.0) {
                let depths = depth(first)..last_depth.min(depth(columns.end) + 0.4);
                let rows = run[0].1.start..last_row.min(run[run.len() - 1].1.end + overlap);
                picture.patch(frame.cell(depths, rows), run[0].0.unwrap_or(Rgb::WHITE));
            }
        }
        if frame.row_size(start).min(step) >= LETTER_ROOM {
            self.letter(picture, frame, bands, start, step);
        }
        for (column, heading) in self.headings(step) {
            picture.text(frame.heading(&heading, f64::min(step - 1.0, 9.0).max(SMALL), depth(column) + step / 2.0));
        }
        (down * across > 1).then(|| format!("Each patch is the mean of {down} x {across} cells."))
    }

    /// The symbols or residues on the cells.
    fn letter(&self, picture: &mut Picture, frame: Frame, bands: &[Band], start: f64, step: f64) {
        for Band { items, named_at, .. } in bands {
            let middle = |column: usize| (start + step * (column as f64 + 0.5), *named_at);
            match self {
                Self::Strip(coloring) => {
                    if let class @ Class::Category(_) = class_of(coloring, items.clone()) {
                        let (depth, row) = middle(0);
                        symbol::draw(picture, class, frame.point(depth, row), 2.4, class.rgb().contrasting());
                    }
                }
                Self::Residues(own) => {
                    for (column, cell) in (0..own.sites.len()).filter_map(|at| Some((at, own.cell(items.clone(), at)?)))
                    {
                        let letter =
                            frame.label(&residues::symbol(cell).to_string(), SMALL, middle(column), Anchor::Middle);
                        picture.text(letter.colored(own.fill(cell, column).unwrap_or(Rgb::WHITE).contrasting()));
                    }
                }
                Self::Heat(_) => {}
            }
        }
    }

    pub(super) fn explain(&self, legends: &mut Legends) {
        match self {
            Self::Strip(coloring) => legends.coloring(coloring),
            Self::Heat(numbers) => legends.heat(numbers.heat),
            Self::Residues(residues) => {
                let mut groups: IndexMap<[u8; 3], String> = IndexMap::new();
                for &state in residues.alignment.coding().states() {
                    residues.rgb(state).into_iter().for_each(|rgb| groups.entry(rgb.0).or_default().push(state.into()));
                }
                legends.swatches(groups.into_iter().map(|(rgb, states)| (Rgb(rgb), states)).collect());
            }
        }
    }
}
