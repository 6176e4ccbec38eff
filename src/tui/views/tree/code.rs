//! The commands that act on the tree on view, written so that they mean the same when they are run again.

use crate::data::{NodeId, Tree};
use crate::error::Result;
use crate::lang::quoted;
use crate::render::figure::tree::Hung;
use crate::session::figure::{Fold, TreeFigure};
use crate::session::{Purpose, Registry};
use crate::tui::views::Response;
use crate::words::exact;

/// A clade with more leaves than this is named by its first and last.
const MOST_NAMED: usize = 6;

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn strings(names: &[String]) -> String {
    list(names.iter().map(|name| quoted(name)))
}

/// The first and last leaves of a clade, whose common ancestor it is.
pub(super) fn ends(tree: &Tree, node: NodeId) -> Vec<String> {
    let below = tree.taxa_below(node);
    [below.start, below.end - 1].map(|taxon| tree.taxa().name(taxon).to_owned()).into()
}

/// A list of names whose common ancestor is the node.
fn names(tree: &Tree, node: NodeId) -> String {
    match tree.taxa_below(node) {
        below if below.len() <= MOST_NAMED => list(below.map(|taxon| quoted(tree.taxa().name(taxon)))),
        _ => strings(&ends(tree, node)),
    }
}

fn rooted_above(hung: &Hung, node: NodeId, registry: &Registry, tree: &str) -> Result<String> {
    let (below, _) = hung.given_branch(node);
    let is_small = hung.given.taxa_below(below).len() <= MOST_NAMED;
    registry.code_for(
        if is_small { Purpose::Outgroup } else { Purpose::OutgroupClade },
        &[tree],
        &names(&hung.given, below),
    )
}

/// Where the view has turned the tree, what it shows as a clade is one only once the tree is rooted there.
fn clade(hung: &Hung, node: NodeId, registry: &Registry, tree: &str) -> Result<String> {
    match hung.given_branch(node) {
        (below, false) => registry.code_for(Purpose::CladeToExtract, &[tree], &names(&hung.given, below)),
        (_, true) => {
            let rooted = rooted_above(hung, node, registry, tree)?;
            registry.code_for(Purpose::CladeToExtract, &[&rooted], &names(&hung.tree, node))
        }
    }
}

fn binding(suffix: &'static str, write: impl FnOnce(&Registry, &str) -> Result<String> + 'static) -> Response {
    Response::Derive { write: Box::new(write), suffix: Some(suffix) }
}

pub(super) fn reroot(hung: &Hung, node: NodeId) -> Response {
    if hung.tree.taxa_below(node).len() == hung.tree.taxa().len() {
        return Response::Say("a root goes on a branch, and there is none above here".into());
    }
    let hung = hung.clone();
    binding("rooted", move |registry, tree| rooted_above(&hung, node, registry, tree))
}

/// One clade as a tree, and several as a list.
pub(super) fn extract(hung: &Hung, nodes: Vec<NodeId>) -> Response {
    let hung = hung.clone();
    match nodes[..] {
        [only] if hung.tree.is_leaf(only) => Response::Say("this is one leaf; h goes to the clade above it".into()),
        [only] => binding("clade", move |registry, tree| clade(&hung, only, registry, tree)),
        _ => binding("clades", move |registry, tree| {
            Ok(list(nodes.into_iter().map(|node| clade(&hung, node, registry, tree)).collect::<Result<Vec<_>>>()?))
        }),
    }
}

/// One tree of all leaves below some nodes, which are in ascending order.
pub(super) fn keep(hung: &Hung, mut nodes: Vec<NodeId>) -> Response {
    let hung = hung.clone();
    nodes.dedup_by(|later, earlier| hung.tree.subtree(*earlier).contains(later));
    binding("selected", move |registry, tree| {
        let leaves = |node: NodeId| match hung.tree.taxa_below(node).len() {
            ..=MOST_NAMED => Ok(names(&hung.tree, node)),
            _ => Ok(format!("{}.names", clade(&hung, node, registry, tree)?)),
        };
        registry.code_for(
            Purpose::TaxaToKeep,
            &[tree],
            &nodes.into_iter().map(leaves).collect::<Result<Vec<_>>>()?.join(" + "),
        )
    })
}

pub(super) fn face(other: String) -> Response {
    let write = move |registry: &Registry, tree: &str| registry.code_for(Purpose::TreeToFace, &[tree], &other);
    Response::Derive { write: Box::new(write), suffix: None }
}

/// The arguments after the tree that give a figure of the workbench, each with its comma.
pub(super) fn arguments(figure: &TreeFigure) -> String {
    let style = &figure.style;
    let supports = match style.least_supports[..] {
        [] => None,
        [f64::INFINITY] => Some("false".to_owned()),
        ref least => Some(list(least.iter().copied().map(exact))),
    };
    let fold = match &style.fold {
        Some(Fold::Clades(clades)) => Some(list(clades.iter().map(|names| strings(names)))),
        _ => None,
    };
    let arguments = [
        ("lengths", (!figure.lengths).then(|| "false".to_owned())),
        ("width", figure.width.map(|width| width.to_string())),
        ("color", style.color.as_deref().map(quoted)),
        ("label", style.label.as_deref().map(quoted)),
        ("supports", supports),
        ("names", style.names.map(|names| names.to_string())),
        ("center", style.center.then(|| "true".to_owned())),
        ("focus", (!style.focus.is_empty()).then(|| strings(&style.focus))),
        ("fold", fold),
    ];
    arguments.into_iter().filter_map(|(name, value)| Some(format!(", {name}={}", value?))).collect()
}
