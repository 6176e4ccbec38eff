//! Lists: of numbers and strings as they are typed, of records as a table, of all else an item a line.

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::sheet::Sheet;
use super::summary::{self, literal, summary};
use super::text::{clipped, columns, remark};
use super::{Lines, Look};
use crate::data::Tree;
use crate::session::{Kind, Value};

pub(super) fn show(list: &Value, items: &[Value], look: &Look) -> Lines {
    if let Some(text) = literal(list, look.width) {
        return vec![text.into()];
    }
    let heading = remark(&summary::list(items), look);
    if let Some(table) = Sheet::of_records(list) {
        return [heading, table.show(look)].concat();
    }
    let is_scalar = |item: &Value| matches!(item.kind(), Kind::Nothing | Kind::Bool | Kind::Number | Kind::Text);
    let (mut lines, shown) = if items.iter().all(is_scalar) {
        flowed(items, look)
    } else {
        let shown = look.rows_for(items.len());
        let digits = items.len().to_string().len();
        let line = |(at, value): (usize, &Value)| {
            Line::from(vec![
                format!("{:digits$}  ", at + 1).dim(),
                item(value, look.width.saturating_sub(digits + 2), look).into(),
            ])
        };
        (heading.into_iter().chain(items[..shown].iter().enumerate().map(line)).collect(), shown)
    };
    if shown < items.len() {
        lines.extend(remark(&format!("{shown} of {} items; `view` shows all, `x[i]` one", items.len()), look));
    }
    lines
}

/// The items in brackets, as many to a line as fit, and how many of them that shows.
fn flowed(items: &[Value], look: &Look) -> (Lines, usize) {
    // Each row, with the number of items up to its end.
    let mut rows: Vec<(String, usize)> = Vec::new();
    for (at, value) in items.iter().enumerate() {
        let text = literal(value, usize::MAX).unwrap_or_default() + if at + 1 == items.len() { "]" } else { "," };
        match rows.last_mut().filter(|(row, _)| columns(row) + 1 + columns(&text) <= look.width) {
            Some((row, count)) => (*row, *count) = (format!("{row} {text}"), at + 1),
            None => rows.push((format!("{}{text}", if at == 0 { '[' } else { ' ' }), at + 1)),
        }
        if look.rows_for(rows.len()) < rows.len() {
            rows.truncate(look.rows_for(rows.len()));
            break;
        }
    }
    let shown = rows.last().map_or(0, |&(_, count)| count);
    (rows.into_iter().map(|(row, _)| row.into()).collect(), shown)
}

/// An item of a list in at most `room` columns.
pub(crate) fn item(value: &Value, room: usize, look: &Look) -> String {
    let topology = || value.as_tree().filter(|tree| tree.taxa().len() <= room / 2).map(topology);
    let text = literal(value, room).or_else(|| topology().filter(|text| columns(text) <= room));
    clipped(&text.unwrap_or_else(|| summary(value)), room, look)
}

/// The brackets and names alone, which is what tells the trees of a list apart.
fn topology(tree: &Tree) -> String {
    let mut text = String::new();
    let mut open = Vec::new();
    for node in tree.nodes() {
        if tree.parent(node).is_some_and(|parent| parent + 1 != node) {
            text.push(',');
        }
        match tree.taxon(node) {
            Some(taxon) => text += tree.taxa().name(taxon),
            None => {
                text.push('(');
                open.push(tree.subtree(node).end);
            }
        }
        while open.pop_if(|end| *end == node + 1).is_some() {
            text.push(')');
        }
    }
    text
}
