//! NeXML (Vos et al. 2012): lists of nodes and of edges, which refer to a list of taxa.

use std::collections::HashMap;

use super::draft::{DraftNode, are_inner, build, error_at, number_at};
use super::xml::{Element, Tag, walk};
use crate::context::Context;
use crate::data::Tree;
use crate::error::{Error, Result};
use crate::formats::newick::Remarks;

/// What a file has said so far.
#[derive(Default)]
struct Reading<'a> {
    text: &'a str,
    /// By their ids.
    taxa: HashMap<String, DraftNode>,
    /// Those of the tree at hand, and the position of each id.
    nodes: Vec<DraftNode>,
    positions: HashMap<String, usize>,
    /// For each node, its id and that of its taxon.
    references: Vec<(String, Option<String>)>,
    is_rooted: bool,
    trees: Vec<Tree>,
    remarks: Remarks,
    has_characters: bool,
    networks: usize,
}

pub(in crate::formats) fn read(text: &str, cx: &Context) -> Result<Vec<Tree>> {
    let mut reading = Reading { text, ..Reading::default() };
    walk(text, |tag, element, around| reading.visit(tag, element, around), cx)?;
    let others = [(reading.has_characters, "characters"), (reading.networks > 0, "networks")];
    let others: Vec<&str> = others.into_iter().filter_map(|(is_there, noun)| is_there.then_some(noun)).collect();
    let others = (!others.is_empty()).then(|| format!("physh does not read the {} of NeXML", others.join(" and ")));
    if reading.trees.is_empty() {
        return Err(others.into_iter().fold(Error::invalid("this NeXML file has no tree"), Error::with_hint));
    }
    others.into_iter().for_each(|others| cx.warn(format!("only the trees were read; {others}")));
    reading.remarks.tell(cx);
    Ok(reading.trees)
}

impl Reading<'_> {
    fn visit(&mut self, tag: Tag, element: &Element, around: &[Element]) -> Result<()> {
        let attribute = |key| element.attribute(key).unwrap_or_default().to_owned();
        let labelled = || DraftNode { name: attribute("label"), offset: element.offset, ..DraftNode::default() };
        match (tag, element.name.as_str(), around.last().map_or("", |outer| outer.name.as_str())) {
            (Tag::Open, "characters", _) => self.has_characters = true,
            (Tag::Open, "network", _) => self.networks += 1,
            (Tag::Open, "otu", _) => _ = self.taxa.insert(attribute("id"), labelled()),
            (Tag::Open, "node", "tree") => {
                if self.positions.insert(attribute("id"), self.nodes.len()).is_some() {
                    return Err(error_at(
                        self.text,
                        element.offset,
                        format!("two nodes have the id `{}`", attribute("id")),
                    ));
                }
                self.is_rooted |= element.flag("root") == Some(true);
                self.references.push((attribute("id"), element.attribute("otu").map(str::to_owned)));
                self.nodes.push(labelled());
            }
            (Tag::Open, "edge" | "rootedge", "tree") => self.add_edge(element)?,
            (Tag::Close, "meta", _) => self.annotate(element, around)?,
            (Tag::Close, "tree", _) if !self.nodes.is_empty() => self.finish_tree()?,
            _ => {}
        }
        Ok(())
    }

    /// The node that an attribute refers to.
    fn node_in(&self, element: &Element, key: &str) -> Result<usize> {
        let id = element.attribute(key).unwrap_or_default();
        self.positions
            .get(id)
            .copied()
            .ok_or_else(|| error_at(self.text, element.offset, format!("no node has the id `{id}`")))
    }

    fn add_edge(&mut self, element: &Element) -> Result<()> {
        let target = self.node_in(element, "target")?;
        if element.name == "edge" {
            let source = self.node_in(element, "source")?;
            if self.nodes[target].parent.replace(source).is_some() {
                return Err(error_at(
                    self.text,
                    element.offset,
                    "this edge gives a node a second parent, as in a network",
                ));
            }
        }
        let length =
            element.attribute("length").map(|word| number_at(self.text, element.offset, word, "branch length"));
        self.nodes[target].edge.length = length.transpose()?;
        Ok(())
    }

    fn annotate(&mut self, meta: &Element, around: &[Element]) -> Result<()> {
        const DEEPEST_META: usize = 8;
        let key = meta.attribute("property").or(meta.attribute("rel")).unwrap_or_default();
        let key = key.rsplit(':').next().unwrap_or(key);
        let value = meta.attribute("content").or(meta.attribute("href")).unwrap_or(meta.text.trim());
        let Some(position) = around.iter().rev().take(DEEPEST_META).position(|outer| outer.name != "meta") else {
            return Ok(());
        };
        let (outside, [owner, ..]) = around.split_at(around.len() - 1 - position) else { return Ok(()) };
        let node = match (owner.name.as_str(), outside.last().is_some_and(|outer| outer.name == "tree")) {
            ("otu", _) => self.taxa.get_mut(owner.attribute("id").unwrap_or_default()),
            ("node", true) => self.node_in(owner, "id").map(|node| self.nodes.get_mut(node))?,
            ("edge" | "rootedge", true) => self.node_in(owner, "target").map(|node| self.nodes.get_mut(node))?,
            _ => None,
        };
        if let Some(node) = node.filter(|_| !key.is_empty() && !value.is_empty()) {
            node.annotations.push((key.to_owned(), value.to_owned()));
        }
        Ok(())
    }

    fn finish_tree(&mut self) -> Result<()> {
        let mut nodes = std::mem::take(&mut self.nodes);
        let are_inner = are_inner(&nodes);
        for ((node, (id, otu)), is_inner) in nodes.iter_mut().zip(self.references.drain(..)).zip(are_inner) {
            if let Some(otu) = &otu {
                let taxon = self
                    .taxa
                    .get(otu)
                    .ok_or_else(|| error_at(self.text, node.offset, format!("no taxon has the id `{otu}`")))?;
                node.annotations.extend_from_slice(&taxon.annotations);
                if !taxon.name.is_empty() {
                    node.name.clone_from(&taxon.name);
                }
            }
            if !is_inner && node.name.is_empty() {
                node.name = otu.unwrap_or(id);
            }
        }
        self.positions.clear();
        let rooted = Some(std::mem::take(&mut self.is_rooted));
        self.trees.push(build(self.text, nodes, rooted, &mut self.remarks)?);
        Ok(())
    }
}
