//! What is said of the node under the cursor.

use ratatui::style::Stylize;
use ratatui::text::Line;

use crate::data::{NodeId, Tree};
use crate::render::figure::tree::Hung;
use crate::render::text::{clipped, columns, left_aligned, number, shortened};
use crate::render::tree::supports;
use crate::render::{Lines, Look};
use crate::tui::views::{Response, TextView};
use crate::words::{counted, printable};

type Fact = (String, String);

fn title(tree: &Tree, node: NodeId) -> String {
    let leaves = counted(tree.taxa_below(node).len(), "leaf", "leaves");
    match tree.name(node) {
        Some(name) if tree.is_leaf(node) => name.to_owned(),
        Some(name) => format!("{name}, {leaves}"),
        None if node == Tree::ROOT => format!("{} of {leaves}", if tree.is_rooted() { "root" } else { "top" }),
        None => format!("clade of {leaves}"),
    }
}

/// The measures of a node's branch, and its annotations.
fn facts(tree: &Tree, node: NodeId, depth: Option<f64>, digits: usize) -> Vec<Fact> {
    let measured = [
        ("length", tree.length(node).map(|length| number(length, digits))),
        ("support", Some(supports(tree, node)).filter(|supports| !supports.is_empty())),
        ("depth", depth.map(|depth| number(depth, digits))),
    ];
    let measured = measured.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
    measured.chain(tree.notes(node).into_iter().flat_map(|notes| notes.annotations.clone())).collect()
}

/// The cells that a leaf has in the metadata.
fn sample(hung: &Hung, node: NodeId) -> Vec<Fact> {
    let Some((metadata, row)) = hung.row(node) else { return Vec::new() };
    let cell = |(column, heading): (usize, &str)| Some((heading.to_owned(), metadata.text(row, column)?));
    metadata.columns().enumerate().filter_map(cell).collect()
}

/// Of the sample's row it has only the column `first`, which leads since the line is cut at its end.
pub(super) fn line(hung: &Hung, node: NodeId, depth: Option<f64>, first: Option<&str>, look: &Look) -> Line<'static> {
    let mut line = Line::from(shortened(&title(&hung.tree, node), look.width / 2, look).bold());
    let mut all = sample(hung, node);
    all.retain(|(name, _)| Some(name.as_str()) == first);
    all.extend(facts(&hung.tree, node, depth, 4));
    all.sort_by_key(|(name, _)| Some(name.as_str()) != first);
    all.dedup();
    for (name, value) in all {
        line.extend([format!("  {} ", printable(&name)).dim(), printable(&value).into_owned().into()]);
    }
    line
}

/// A section of names and values. A long value, such as a branch's mutations, wraps within its column.
fn section(heading: &str, facts: &[Fact], look: &Look) -> Lines {
    let widest = facts.iter().map(|(name, _)| columns(name)).max().unwrap_or(0).min(look.width / 3);
    let mut lines = Lines::new();
    let room = look.width.saturating_sub(widest + 2).max(1);
    for (name, value) in facts {
        let value = printable(value);
        for (row, text) in textwrap::wrap(&value, room).into_iter().enumerate() {
            let name = if row == 0 { clipped(name, widest, look) } else { String::new() };
            lines.push(Line::from(vec![left_aligned(&name, widest + 2).cyan(), text.into_owned().into()]));
        }
    }
    if lines.is_empty() {
        lines
    } else {
        [vec![heading.to_owned().bold().into()], lines, vec![Line::default()]].concat()
    }
}

/// All that is known of a node, and the leaves below it.
pub(super) fn details(hung: &Hung, node: NodeId, depth: Option<f64>) -> Response {
    const MOST_LISTED: usize = 5000;
    let title = title(&hung.tree, node);
    let hung = hung.clone();
    let write = move |look: &Look| {
        let tree = &*hung.tree;
        let mut lines = section("Node and branch", &facts(tree, node, depth, 15), look);
        lines.extend(section("Sample", &sample(&hung, node), look));
        let below = tree.taxa_below(node);
        lines.push(if tree.is_leaf(node) { "Name" } else { "Leaves" }.bold().into());
        lines.extend(
            below.clone().take(MOST_LISTED).map(|taxon| printable(tree.taxa().name(taxon)).into_owned().into()),
        );
        if below.len() > MOST_LISTED {
            lines.push(
                format!("and {} more; x in the tree binds the clade to a name", below.len() - MOST_LISTED).dim().into(),
            );
        }
        lines
    };
    Response::Open(title, Box::new(TextView::new(write)))
}
