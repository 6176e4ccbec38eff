//! PhyloXML (Han and Zmasek 2009): clades within clades.

use super::draft::{DraftNode, are_inner, build, error_at, number_at};
use super::xml::{Element, Tag, walk};
use crate::context::Context;
use crate::data::Tree;
use crate::error::{Result, bail};
use crate::formats::newick::Remarks;
use crate::formats::text::first_repeat;

/// The annotations that may name a leaf which has no name of its own.
const STAND_INS: [&str; 7] = [
    "taxonomy.scientific_name",
    "taxonomy.code",
    "sequence.name",
    "sequence.symbol",
    "sequence.accession",
    "taxonomy.common_name",
    "taxonomy.id",
];

pub(in crate::formats) fn read(text: &str, cx: &Context) -> Result<Vec<Tree>> {
    let mut trees = Vec::new();
    let mut remarks = Remarks::default();
    let mut nodes = Vec::<DraftNode>::new();
    // Each clade that is open, with the number of elements around its own children.
    let mut clades = Vec::<(usize, usize)>::new();
    let visit = |tag, element: &Element, around: &[Element]| {
        match (tag, element.name.as_str(), clades.last().copied()) {
            (Tag::Open, "clade", parent) => {
                let mut node =
                    DraftNode { parent: parent.map(|(node, _)| node), offset: element.offset, ..DraftNode::default() };
                let length = element.attribute("branch_length");
                node.edge.length =
                    length.map(|word| number_at(text, element.offset, word, "branch length")).transpose()?;
                clades.push((nodes.len(), around.len() + 1));
                nodes.push(node);
            }
            (Tag::Close, "clade", _) => _ = clades.pop(),
            (Tag::Open, "clade_relation", _)
                if element.attribute("type").is_some_and(|kind| kind.contains("network")) =>
            {
                return Err(error_at(text, element.offset, "this is a network, and physh works on trees"));
            }
            (Tag::Close, "phylogeny", None) if !nodes.is_empty() => {
                name_leaves(&mut nodes);
                trees.push(build(text, std::mem::take(&mut nodes), element.flag("rooted"), &mut remarks)?);
            }
            (Tag::Close, _, Some((node, depth))) => describe(&mut nodes[node], element, &around[depth..], text)?,
            _ => {}
        }
        Ok(())
    };
    walk(text, visit, cx)?;
    if trees.is_empty() {
        bail!("this PhyloXML file has no tree");
    }
    remarks.tell(cx);
    Ok(trees)
}

/// `path` has the elements between the clade and this one.
fn describe(node: &mut DraftNode, element: &Element, path: &[Element], text: &str) -> Result<()> {
    const DEEPEST_KEY: usize = 4;
    let content = element.text.trim();
    match (element.name.as_str(), path) {
        _ if content.is_empty() => {}
        ("name", []) => content.clone_into(&mut node.name),
        ("branch_length", []) => node.edge.length = Some(number_at(text, element.offset, content, "branch length")?),
        ("confidence", []) => node.edge.supports.push(number_at(text, element.offset, content, "support")?),
        (name, _) => {
            let own = element.attribute("ref").filter(|_| name == "property").unwrap_or(name);
            let key: Vec<&str> = path.iter().take(DEEPEST_KEY).map(|outer| outer.name.as_str()).chain([own]).collect();
            node.annotations.push((key.join("."), content.to_owned()));
        }
    }
    Ok(())
}

/// Names the leaves that have no name by the first stand-in that tells them all apart, or else each by any.
fn name_leaves(nodes: &mut [DraftNode]) {
    let are_inner = are_inner(nodes);
    let mut nameless: Vec<&mut DraftNode> = nodes
        .iter_mut()
        .zip(are_inner)
        .filter(|(node, is_inner)| !is_inner && node.name.is_empty())
        .map(|(node, _)| node)
        .collect();
    let tells_apart = |key: &&str| {
        let names: Option<Vec<&str>> = nameless.iter().map(|node| node.annotation(key)).collect();
        names.is_some_and(|names| first_repeat(names.into_iter()).is_none())
    };
    let best = STAND_INS.into_iter().find(tells_apart);
    for node in &mut nameless {
        node.name =
            best.into_iter().chain(STAND_INS).find_map(|key| node.annotation(key)).unwrap_or_default().to_owned();
    }
}
