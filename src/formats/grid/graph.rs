//! A graph: one edge a line, where a lone name is a vertex; or a square of zeros and ones.

use indexmap::IndexSet;

use super::frame::Frame;

use crate::context::{Context, memory};
use crate::data::{Graph, Name, Taxa};
use crate::error::Result;

pub(super) fn read(frame: &Frame, cx: &Context) -> Result<Graph> {
    let headings = frame.header.iter().flatten().skip(1).map(String::as_str);
    if frame.width > 2 && headings.eq(frame.rows.iter().map(|row| row.name(0))) {
        return read_square(frame);
    }
    let mut names = IndexSet::new();
    let mut edges = Vec::new();
    for row in &frame.rows {
        cx.check()?;
        let mut vertex =
            |column| Some(row.name(column)).filter(|name| !name.is_empty()).map(|name| names.insert_full(name).0);
        match (vertex(0), vertex(1)) {
            (Some(a), Some(b)) if a == b => return Err(row.error(format!("an edge joins `{}` to itself", row.name(0)))),
            (Some(a), Some(b)) => edges.push((a, b)),
            (Some(_), None) => {}
            (None, _) => return Err(row.error("a name is missing")),
        }
    }
    if let Some(row) = frame.rows.iter().find(|row| row.extent() > 2) {
        cx.note(format!("all but the first two cells of a line were left out, first on line {}", row.line));
    }
    memory::require((names.len() as u128).pow(2) / 8, format_args!("a graph of {} vertices", names.len()))?;
    Graph::new(Taxa::from_distinct(names.into_iter().map(Name::from).collect()), edges)
}

fn read_square(frame: &Frame) -> Result<Graph> {
    let taxa = frame.names(0)?;
    let is_edge = |i: usize, j: usize| {
        let row = &frame.rows[i];
        match row.cell(1 + j).to_lowercase().as_str() {
            "1" | "1.0" | "true" => Ok(true),
            "0" | "0.0" | "false" | "" => Ok(false),
            other => Err(row
                .error(format!("`{other}` in row `{}`, column `{}` is neither 0 nor 1", taxa.name(i), taxa.name(j)))
                .with_hint("`graph(d, theta)` makes a graph from distances")),
        }
    };
    let mut edges = Vec::new();
    for i in 0..taxa.len() {
        for j in 0..i {
            let below = is_edge(i, j)?;
            let above = is_edge(j, i)?;
            let is_given_twice = !frame.rows[i].cell(1 + j).is_empty() && !frame.rows[j].cell(1 + i).is_empty();
            if below != above && is_given_twice {
                return Err(frame.rows[i].error(format!(
                    "`{}` and `{}` are joined in only one direction",
                    taxa.name(j),
                    taxa.name(i)
                )));
            }
            edges.extend((below || above).then_some((j, i)));
        }
    }
    Graph::new(taxa, edges)
}
