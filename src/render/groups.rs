//! Clusterings and graphs: a row for each cluster or vertex, with the names that belong to it.

use ratatui::style::{Color, Stylize};
use ratatui::text::Line;

use super::text::{columns, left_aligned, remark, shortened, some_of};
use super::{Lines, Look};
use crate::data::{Clustering, Graph};

/// The colour that a cluster has in every view.
pub(crate) fn cluster_color(cluster: usize) -> Color {
    const COLORS: [Color; 6] = [Color::Cyan, Color::Yellow, Color::Magenta, Color::Green, Color::Red, Color::LightBlue];
    COLORS[cluster % COLORS.len()]
}

pub(crate) fn cluster_header() -> Line<'static> {
    "cluster  size  members".bold().into()
}

pub(crate) fn cluster_row(clustering: &Clustering, cluster: usize, look: &Look) -> Line<'static> {
    let members = &clustering.clusters()[cluster];
    let number = format!("{:7}", cluster + 1);
    let size = format!(" {:5}  ", members.len());
    let names = members.iter().map(|&member| clustering.taxa().name(member));
    let names = some_of(names, members.len(), look.width.saturating_sub(number.len() + size.len()), look);
    Line::from(vec![number.fg(cluster_color(cluster)), size.into(), names.into()])
}

pub(super) fn clustering(clustering: &Clustering, look: &Look) -> Lines {
    let count = clustering.clusters().len();
    abridged(cluster_header(), count, "clusters", |cluster| cluster_row(clustering, cluster, look), look)
}

/// A vertex's name in `widest` columns, its degree and its neighbours.
pub(crate) fn vertex_row(graph: &Graph, vertex: usize, widest: usize, look: &Look) -> Line<'static> {
    let taxa = graph.taxa();
    let neighbors = graph.neighbors(vertex);
    let name = left_aligned(&shortened(taxa.name(vertex), widest, look), widest);
    let degree = neighbors.count_ones(..);
    let names =
        some_of(neighbors.ones().map(|other| taxa.name(other)), degree, look.width.saturating_sub(widest + 10), look);
    let names = if degree > 0 { format!("  {names}") } else { names };
    Line::from(vec![name.into(), format!("  {degree:6}").cyan(), names.into()])
}

pub(super) fn graph(graph: &Graph, look: &Look) -> Lines {
    let taxa = graph.taxa();
    let widest = taxa.iter().take(look.rows_for(taxa.len())).map(columns).max().unwrap_or(0).min(look.width / 3).max(6);
    let row = |vertex: usize| vertex_row(graph, vertex, widest, look);
    abridged(format!("{:widest$}  degree  neighbours", "vertex").bold().into(), taxa.len(), "vertices", row, look)
}

fn abridged(
    header: Line<'static>,
    count: usize,
    noun: &str,
    row: impl Fn(usize) -> Line<'static>,
    look: &Look,
) -> Lines {
    let shown = look.rows_for(count);
    let mut lines: Lines = std::iter::once(header).chain((0..shown).map(row)).collect();
    if shown < count {
        lines.extend(remark(&format!("{shown} of {count} {noun}; `view` shows all"), look));
    }
    lines
}
