//! A heat map as text.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};

use super::{Grouping, Heatmap};
use crate::render::coloring::Coloring;
use crate::render::dots::Dots;
use crate::render::figure::frame::Frame;
use crate::render::figure::panel::Panel;
use crate::render::figure::skeleton::Skeleton;
use crate::render::groups::cluster_color;
use crate::render::picture::Point;
use crate::render::text::{clipped, columns, left_aligned, remark, shortened, some_of};
use crate::render::tree::{Layout, Outline};
use crate::render::{Lines, Look};

/// A heat map's columns at one width.
pub(crate) struct Fitted {
    tree: Option<Layout>,
    /// The room of the tree or the clusters' numbers.
    lead: usize,
    names: usize,
    /// The room of all that stands left of the cells.
    margin: usize,
    cell: usize,
    /// How many of the data's columns share a cell.
    merged: usize,
    /// What stands above the cells.
    pub(crate) header: Lines,
}

impl Fitted {
    fn names_columns(&self) -> bool {
        self.cell >= 3
    }
}

impl Heatmap {
    fn colorings(&self) -> impl Iterator<Item = &Coloring> {
        self.strips.iter().filter_map(|strip| if let Panel::Strip(coloring) = strip { Some(coloring) } else { None })
    }

    /// Shares the width out between the tree, the names and the cells.
    pub(crate) fn fitted(&self, look: &Look) -> Fitted {
        let grid = &self.numbers.grid;
        let names = grid.rows.iter().map(|name| columns(name)).max().unwrap_or(0).min(look.width / 4);
        let (lead, tree) = match &self.of_rows {
            Grouping::Tree(tree) => {
                (look.width / 4, Some(Layout::new(tree.clone(), Outline::bare(tree), look.width / 4)))
            }
            Grouping::Clusters(labels) => (labels.last().map_or(0, |last| (last + 1).to_string().len() + 2), None),
            Grouping::None => (0, None),
        };
        let taken = lead + names + 2 * self.strips.len();
        let room = look.width.saturating_sub(taken + 2).max(1);
        let count = grid.columns.len();
        let widest = grid.columns.iter().map(|name| columns(name) + 1).max().unwrap_or(0);
        let cell = (room / count).clamp(1, widest.clamp(3, 8));
        let margin = taken + 1 + usize::from(lead > 0);
        let mut fitted = Fitted { tree, lead, names, margin, cell, merged: count.div_ceil(room), header: Lines::new() };
        fitted.header = self.column_groups(&fitted, look);
        fitted.header.push(self.column_names(&fitted, look));
        fitted
    }

    /// The columns' tree in dots, or a bar for each cluster.
    fn column_groups(&self, fitted: &Fitted, look: &Look) -> Lines {
        const TREE_ROWS: usize = 5;
        let step = fitted.cell as f64 / fitted.merged as f64;
        match &self.of_columns {
            Grouping::None => Lines::new(),
            Grouping::Tree(tree) => {
                let outline = Outline::bare(tree);
                let skeleton = Skeleton::new(tree, &outline, 100.0, &FixedBitSet::new());
                let outward = Point::new(0.0, (4 * TREE_ROWS - 1) as f64 / 100.0);
                let origin = Point::new(2.0 * fitted.margin as f64 - f64::from(u8::from(fitted.names_columns())), 0.0);
                let frame = Frame::Straight { origin, outward, step: Point::new(2.0 * step, 0.0) };
                let mut dots = Dots::new(look.width, TREE_ROWS);
                skeleton.strokes(frame).for_each(|(.., line)| dots.line(&line, Style::new()));
                dots.lines(look)
            }
            Grouping::Clusters(labels) => {
                let shown: Vec<usize> = labels.iter().copied().step_by(fitted.merged).collect();
                let bar = |members: &[usize]| {
                    let width = members.len() * fitted.cell;
                    let number =
                        Some((members[0] + 1).to_string()).filter(|number| number.len() <= width).unwrap_or_default();
                    format!("{number}{}", look.glyph("━", "=").repeat(width - number.len()))
                        .fg(cluster_color(members[0]))
                };
                vec![
                    [" ".repeat(fitted.margin).into()]
                        .into_iter()
                        .chain(shown.chunk_by(|a, b| a == b).map(bar))
                        .collect(),
                ]
            }
        }
    }

    /// The columns' names, or where the cells are too narrow for them a ruler of their numbers.
    fn column_names(&self, fitted: &Fitted, look: &Look) -> Line<'static> {
        let names = &self.numbers.grid.columns;
        let mut header = " ".repeat(fitted.margin);
        if fitted.names_columns() {
            header.extend(names.iter().map(|name| left_aligned(&shortened(name, fitted.cell - 1, look), fitted.cell)));
        } else {
            let firsts = (0..names.len()).step_by(fitted.merged * 10);
            header.extend(firsts.map(|first| left_aligned(&(first + 1).to_string(), 10 * fitted.cell)));
        }
        clipped(header.trim_end(), look.width, look).bold().into()
    }

    /// All that stands left of the cells of some rows.
    pub(crate) fn names(&self, fitted: &Fitted, rows: Range<usize>, cursor: Option<usize>, look: &Look) -> Lines {
        let mut branches = fitted.tree.iter().flat_map(|tree| tree.lines(rows.clone(), 0..fitted.lead, None, look));
        let line = |row: usize| {
            let mut line = branches.next().unwrap_or_default();
            if let Grouping::Clusters(clusters) = &self.of_rows {
                let is_first = row == rows.start || clusters[row - 1] != clusters[row];
                let number = if is_first { (clusters[row] + 1).to_string() } else { String::new() };
                let text = format!("{number:>0$} {1}", fitted.lead - 2, look.glyph("┃", "|"));
                line.push_span(text.fg(cluster_color(clusters[row])));
            }
            line.push_span(look.glyph("┄", ".").repeat(fitted.lead.saturating_sub(line.width())).dim());
            let name = left_aligned(&shortened(&self.numbers.grid.rows[row], fitted.names, look), fitted.names + 1);
            let style = if cursor == Some(row) { Style::new().reversed() } else { Style::new() };
            line.push_span(Span::styled(if fitted.lead > 0 { format!(" {name}") } else { name }, style));
            line.extend(self.colorings().flat_map(|coloring| [coloring.classes[row].symbol(look), " ".into()]));
            line
        };
        rows.clone().map(line).collect()
    }

    pub(crate) fn patches(&self, fitted: &Fitted, row: usize, look: &Look) -> Line<'static> {
        self.numbers.patches(row..row + 1, fitted.cell, fitted.merged, look)
    }

    pub(crate) fn legend(&self, fitted: &Fitted, look: &Look) -> Line<'static> {
        self.numbers.legend(fitted.merged, look)
    }

    pub(crate) fn strip_legends(&self, look: &Look) -> Lines {
        self.colorings().flat_map(|coloring| coloring.legend(look)).collect()
    }

    pub(in crate::render::figure) fn text(&self, look: &Look) -> Lines {
        let grid = &self.numbers.grid;
        let fitted = self.fitted(look);
        let mut lines = fitted.header.clone();
        let names = self.names(&fitted, 0..grid.rows.len(), None, look).into_iter().enumerate();
        lines.extend(names.map(|(row, name)| name.into_iter().chain(self.patches(&fitted, row, look)).collect()));
        lines.extend([Line::default(), self.legend(&fitted, look)]);
        lines.extend(self.strip_legends(look));
        if !fitted.names_columns() && grid.columns != grid.rows {
            let names = some_of(grid.columns.iter().map(String::as_str), grid.columns.len(), 2 * look.width, look);
            lines.extend(remark(&format!("columns: {names}"), look));
        }
        lines
    }
}
