//! What is said of the node under the cursor, and the commands that act on it.

use std::sync::Arc;

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::{Response, TextView};
use crate::data::{NodeId, Tree};
use crate::lang::quoted;
use crate::render::Look;
use crate::render::text::{columns, left_aligned, number, shortened};
use crate::render::tree::supports;
use crate::session::Purpose;
use crate::words::{counted, printable};

/// A clade with more leaves than this is named by its first and last.
const MOST_NAMED: usize = 6;

fn title(tree: &Tree, node: NodeId) -> String {
    let leaves = counted(tree.taxa_below(node).len(), "leaf", "leaves");
    match tree.name(node) {
        Some(name) if tree.is_leaf(node) => name.to_owned(),
        Some(name) => format!("{name}, {leaves}"),
        None if node == Tree::ROOT => format!("{} of {leaves}", if tree.is_rooted() { "root" } else { "top" }),
        None => format!("clade of {leaves}"),
    }
}

fn facts(tree: &Tree, node: NodeId, digits: usize) -> Vec<(String, String)> {
    let path = std::iter::successors(Some(node), |&node| tree.parent(node)).filter(|&node| node != Tree::ROOT);
    let depth = path.filter_map(|node| tree.length(node)).reduce(|sum, length| sum + length);
    let measured = [
        ("length", tree.length(node).map(|length| number(length, digits))),
        ("support", Some(supports(tree, node)).filter(|supports| !supports.is_empty())),
        ("depth", depth.map(|depth| number(depth, digits))),
    ];
    let measured = measured.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
    measured.chain(tree.notes(node).into_iter().flat_map(|notes| notes.annotations.clone())).collect()
}

pub(super) fn line(tree: &Tree, node: NodeId, look: &Look) -> Line<'static> {
    let mut line = Line::from(shortened(&title(tree, node), look.width / 2, look).bold());
    for (name, value) in facts(tree, node, 4) {
        line.extend([format!("  {} ", printable(&name)).dim(), printable(&value).into_owned().into()]);
    }
    line
}

/// All that is known of a node, and every leaf below it.
pub(super) fn details(tree: &Arc<Tree>, node: NodeId) -> Response {
    let title = title(tree, node);
    let tree = tree.clone();
    let write = move |_: &Look| {
        let facts = facts(&tree, node, 15);
        let widest = facts.iter().map(|(name, _)| columns(name) + 2).max().unwrap_or(0);
        let fact = |(name, value): &(String, String)| {
            Line::from(vec![left_aligned(&printable(name), widest).cyan(), printable(value).into_owned().into()])
        };
        let leaves = tree.taxa_below(node).map(|taxon| printable(tree.taxa().name(taxon)).into_owned().into());
        facts.iter().map(fact).chain((!facts.is_empty()).then(Line::default)).chain(leaves).collect()
    };
    Response::Open(title, Box::new(TextView::new(write)))
}

/// A list of names whose common ancestor is the node.
fn names(tree: &Tree, node: NodeId) -> String {
    let below = tree.taxa_below(node);
    let named = if below.len() <= MOST_NAMED { below.collect() } else { vec![below.start, below.end - 1] };
    format!("[{}]", named.into_iter().map(|taxon| quoted(tree.taxa().name(taxon))).collect::<Vec<_>>().join(", "))
}

pub(super) fn reroot(tree: &Tree, node: NodeId) -> Response {
    let purpose = match tree.taxa_below(node).len() {
        all if all == tree.taxa().len() => {
            return Response::Say("a root goes on a branch, and there is none above here".into());
        }
        ..=MOST_NAMED => Purpose::Outgroup,
        _ => Purpose::OutgroupClade,
    };
    Response::Derive { purpose, names: names(tree, node), suffix: "rooted" }
}

pub(super) fn extract(tree: &Tree, node: NodeId) -> Response {
    if tree.is_leaf(node) {
        return Response::Say("this is one leaf; h goes to the clade above it".into());
    }
    Response::Derive { purpose: Purpose::CladeToExtract, names: names(tree, node), suffix: "clade" }
}
