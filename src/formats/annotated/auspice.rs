//! The JSON trees of Nextstrain's Auspice, in versions 1 and 2. They are read as events, since they nest deeply.

use json_event_parser::{JsonEvent, LowLevelJsonParser};

use super::draft::{DraftNode, build, error_at, number_at};
use crate::context::Context;
use crate::data::Tree;
use crate::error::{Result, bail};
use crate::formats::newick::Remarks;

/// The longest key of an annotation. It bounds the work on values that are nested without end.
const LONGEST_KEY: usize = 200;

/// What an open object or array is.
enum Scope {
    Node(usize),
    /// The children of a node, or with none the trees of the file.
    Nodes(Option<usize>),
    /// Part of a node's annotations, with the key so far.
    Fields(usize, String),
    Items(usize, String, Vec<String>),
    Unread,
}

#[derive(Default)]
struct Reading {
    /// The first is the outermost object: in version 1 the root, and in version 2 a wrapper.
    nodes: Vec<DraftNode>,
    open: Vec<Scope>,
    /// That of the value which comes next.
    key: String,
}

pub(in crate::formats) fn read(text: &str, cx: &Context) -> Result<Vec<Tree>> {
    let mut parser = LowLevelJsonParser::new().with_max_stack_size(usize::MAX);
    let mut reading = Reading::default();
    let mut offset = 0;
    loop {
        cx.check()?;
        let step = parser.parse_next(&text.as_bytes()[offset..], true);
        offset += step.consumed_bytes;
        let Some(event) = step.event else { break };
        reading.take(
            event.map_err(|cause| error_at(text, offset, format!("the JSON is damaged: {}", cause.message())))?,
            offset,
        );
    }
    let mut starts: Vec<usize> =
        (0..reading.nodes.len()).filter(|&node| reading.nodes[node].parent.is_none()).collect();
    match starts.len() {
        _ if reading.nodes.len() < 2 => bail!("this JSON holds no Auspice tree"),
        1 => {}
        _ => _ = starts.remove(0),
    }
    let mut remarks = Remarks::default();
    let mut trees = Vec::new();
    for &start in starts.iter().rev() {
        let mut nodes = reading.nodes.split_off(start);
        for node in &mut nodes {
            let parent = node.parent.map(|parent| parent.checked_sub(start));
            node.parent = parent
                .map(|parent| parent.ok_or_else(|| error_at(text, node.offset, "this node is in no tree")))
                .transpose()?;
        }
        measure(&mut nodes, text, trees.is_empty().then_some(cx))?;
        trees.push(build(text, nodes, Some(true), &mut remarks)?);
    }
    remarks.tell(cx);
    trees.reverse();
    Ok(trees)
}

/// A node says how far it is from the root, in divergence or in time.
fn measure(nodes: &mut [DraftNode], text: &str, told: Option<&Context>) -> Result<()> {
    let has = |key: &&str| nodes.iter().skip(1).all(|node| node.annotation(key).is_some());
    let Some(key) = ["div", "num_date"].into_iter().find(has) else {
        told.inspect(|cx| cx.warn("the tree has no lengths, since some nodes have neither `div` nor `num_date`"));
        return Ok(());
    };
    if key != "div" {
        told.inspect(|cx| cx.note("the lengths are years, since the nodes have dates but no divergences"));
    }
    let depth =
        |node: &DraftNode| node.annotation(key).map(|word| number_at(text, node.offset, word, "number")).transpose();
    let mut depths: Vec<Option<f64>> = nodes.iter().map(depth).collect::<Result<_>>()?;
    depths[0] = depths[0].or((key == "div").then_some(0.0));
    for (node, own) in nodes.iter_mut().zip(&depths) {
        node.edge.length = node.parent.and_then(|parent| Some((*own)? - depths[parent]?));
        node.annotations.retain(|(key, _)| key != "div");
    }
    Ok(())
}

/// The key of a field within another, without the words that only give the file its structure.
fn joined(outer: &str, key: &str) -> String {
    match (outer, key) {
        (_, "value") | ("mutations", "nuc") | ("", "node_attrs" | "branch_attrs" | "attr" | "labels") => {
            outer.to_owned()
        }
        ("", _) => key.to_owned(),
        _ => format!("{outer}.{key}"),
    }
}

impl Reading {
    fn take(&mut self, event: JsonEvent, offset: usize) {
        match event {
            JsonEvent::ObjectKey(key) => self.key = key.into_owned(),
            JsonEvent::StartObject => self.enter(true, offset),
            JsonEvent::StartArray => self.enter(false, offset),
            JsonEvent::EndObject | JsonEvent::EndArray => {
                if let Some(Scope::Items(node, key, items)) = self.open.pop()
                    && !items.is_empty()
                {
                    self.nodes[node].annotations.push((key, format!("{{{}}}", items.join(","))));
                }
            }
            JsonEvent::String(text) | JsonEvent::Number(text) => self.set(text.into_owned()),
            JsonEvent::Boolean(truth) => self.set(truth.to_string()),
            JsonEvent::Null => {}
        }
    }

    fn enter(&mut self, is_object: bool, offset: usize) {
        let mut node = |parent| {
            self.nodes.push(DraftNode { parent, offset, ..DraftNode::default() });
            Scope::Node(self.nodes.len() - 1)
        };
        let field = |node: usize, key: String| match is_object {
            _ if key.len() > LONGEST_KEY => Scope::Unread,
            true => Scope::Fields(node, key),
            false => Scope::Items(node, key, Vec::new()),
        };
        let scope = match (self.open.last(), self.key.as_str(), is_object) {
            (None, _, true) | (Some(Scope::Node(0)), "tree", true) => node(None),
            (Some(&Scope::Nodes(parent)), _, true) => node(parent),
            (Some(Scope::Node(0)), "tree", false) => Scope::Nodes(None),
            (Some(Scope::Node(0)), "meta" | "root_sequence", _) => Scope::Unread,
            (Some(&Scope::Node(parent)), "children", false) => Scope::Nodes(Some(parent)),
            (Some(&Scope::Node(node)), key, _) => field(node, joined("", key)),
            (Some(Scope::Fields(node, outer)), key, _) => field(*node, joined(outer, key)),
            _ => Scope::Unread,
        };
        self.open.push(scope);
    }

    fn set(&mut self, value: String) {
        match (self.open.last_mut(), self.key.as_str()) {
            (Some(&mut Scope::Node(node)), "name" | "strain") => self.nodes[node].name = value,
            (Some(&mut Scope::Node(node)), key) => self.nodes[node].annotations.push((key.to_owned(), value)),
            (Some(Scope::Fields(node, outer)), key) => self.nodes[*node].annotations.push((joined(outer, key), value)),
            (Some(Scope::Items(_, _, items)), _) => items.push(value),
            _ => {}
        }
    }
}
