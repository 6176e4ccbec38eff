//! The trace of one site: up the tree, and down again.

use std::cmp::Reverse;
use std::sync::Arc;

use super::characters::Characters;
use crate::context::{Context, Part, Sketch, Step};
use crate::data::{NodeId, Tree};
use crate::words::printable;

/// What the steps' drawings share.
#[derive(Clone)]
struct Drawing {
    /// With named inner nodes.
    tree: Arc<Tree>,
    site: usize,
    /// The name of the character, if it has one.
    label: Option<String>,
    /// Each state that has a name, with that.
    state_labels: Vec<(char, String)>,
    /// Each node's set or vector.
    summaries: Vec<String>,
    /// Each node's state in the end.
    states: Vec<char>,
}

#[derive(Clone, Copy)]
enum Moment {
    Start,
    Up(NodeId),
    Down(NodeId),
    End,
}

impl Drawing {
    fn postorder_key(&self, node: NodeId) -> impl Ord {
        (self.tree.subtree(node).end, Reverse(node))
    }

    fn changes_above(&self, node: NodeId) -> bool {
        self.tree.parent(node).is_some_and(|parent| self.states[parent] != self.states[node])
    }

    /// The change above a node by the names of its states, if there is one and they have names.
    fn change_in_words(&self, node: NodeId) -> String {
        let label = |node: NodeId| self.state_labels.iter().find(|(symbol, _)| *symbol == self.states[node]);
        match (self.tree.parent(node).and_then(label), label(node)) {
            (Some((_, from)), Some((_, to))) if self.changes_above(node) => format!(" (from \"{from}\" to \"{to}\")"),
            _ => String::new(),
        }
    }

    fn at(&self, moment: Moment) -> Part {
        let label = |node: NodeId| match moment {
            Moment::End => Some(self.states[node].to_string()),
            Moment::Down(last) if node <= last => Some(self.states[node].to_string()),
            Moment::Start if !self.tree.is_leaf(node) => None,
            Moment::Up(last) if !self.tree.is_leaf(node) && self.postorder_key(node) > self.postorder_key(last) => None,
            _ => Some(self.summaries[node].clone()),
        };
        let marks = match moment {
            Moment::Start => Vec::new(),
            Moment::Up(node) | Moment::Down(node) => vec![node],
            Moment::End => self.tree.nodes().filter(|&node| self.changes_above(node)).collect(),
        };
        let labels = self.tree.nodes().filter_map(|node| Some((node, label(node)?))).collect();
        let sketch = Sketch { tree: self.tree.clone(), labels, marks };
        let label = self.label.as_ref().map_or(String::new(), |label| format!(": {label}"));
        Part::Trees { title: format!("Site {}{label}", self.site + 1), trees: vec![sketch] }
    }
}

pub(super) struct SiteTracer<'a> {
    cx: &'a Context,
    drawing: Arc<Drawing>,
    /// Why this site is followed, if the user did not ask for it.
    reason: &'static str,
}

impl<'a> SiteTracer<'a> {
    pub(super) fn new(tree: &Tree, site: usize, reason: &'static str, states: Vec<char>, cx: &'a Context) -> Self {
        let mut bare = tree.clone();
        for node in tree.nodes() {
            bare.set_length(node, None);
            bare.set_supports(node, &[]);
        }
        let drawing = Drawing {
            tree: Arc::new(bare),
            site,
            label: None,
            state_labels: Vec::new(),
            summaries: Vec::new(),
            states,
        };
        Self { cx, drawing: Arc::new(drawing), reason }
    }

    /// Takes the names of the site's character and states.
    pub(super) fn labelled(mut self, characters: &Characters) -> Self {
        let drawing = Arc::make_mut(&mut self.drawing);
        let labels = characters.alignment.labels();
        let labelled =
            |&symbol: &u8| Some((symbol.into(), printable(labels.state(drawing.site, symbol)?).into_owned()));
        drawing.state_labels = characters.symbols.iter().filter_map(labelled).collect();
        drawing.label = labels.character(drawing.site).map(|label| printable(label).into_owned());
        self
    }

    /// Takes each node's set or vector, and records the first step: what a leaf starts with.
    pub(super) fn start(&mut self, summaries: Vec<String>, start: &str) {
        Arc::make_mut(&mut self.drawing).summaries = summaries;
        let site = self.drawing.site + 1;
        let mut text = format!("At site {site}{}, each leaf starts with {start}.", self.reason);
        if let Some(label) = &self.drawing.label {
            text += &format!(" The character is \"{label}\".");
        }
        let states: Vec<String> =
            self.drawing.state_labels.iter().map(|(symbol, label)| format!("{symbol} is \"{label}\"")).collect();
        if !states.is_empty() {
            text += &format!(" State {}.", states.join(", "));
        }
        let step = Step::new(text);
        self.record(step.number("site", site as f64), Moment::Start, Vec::new);
    }

    /// The inner nodes, children first.
    pub(super) fn upward(&self) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> =
            self.drawing.tree.nodes().filter(|&node| !self.drawing.tree.is_leaf(node)).collect();
        nodes.sort_by_key(|&node| self.drawing.postorder_key(node));
        nodes
    }

    /// The inner nodes and the leaves that a change leads to, parents first.
    pub(super) fn downward(&self) -> impl Iterator<Item = NodeId> {
        self.drawing.tree.nodes().filter(|&node| !self.drawing.tree.is_leaf(node) || self.drawing.changes_above(node))
    }

    pub(super) fn up(
        &self,
        node: NodeId,
        rule: &str,
        numbers: &[(&str, f64)],
        parts: impl Fn() -> Vec<Part> + Send + Sync + 'static,
    ) {
        let step = Step::new(format!("Up at {}: {rule}.", self.name(node)));
        self.record(
            numbers.iter().fold(step, |step, &(name, number)| step.number(name, number)),
            Moment::Up(node),
            parts,
        );
    }

    pub(super) fn down(&self, node: NodeId, rule: &str, parts: impl Fn() -> Vec<Part> + Send + Sync + 'static) {
        let step = Step::new(format!("Down at {}: {rule}{}.", self.name(node), self.drawing.change_in_words(node)));
        self.record(step.number("changed", f64::from(self.drawing.changes_above(node))), Moment::Down(node), parts);
    }

    pub(super) fn end(&self, conclusion: Step) {
        self.record(conclusion, Moment::End, Vec::new);
    }

    fn name(&self, node: NodeId) -> &str {
        self.drawing.tree.name(node).unwrap_or_default()
    }

    fn record(&self, step: Step, moment: Moment, parts: impl Fn() -> Vec<Part> + Send + Sync + 'static) {
        let drawing = self.drawing.clone();
        self.cx.record(|| step.showing(move || std::iter::once(drawing.at(moment)).chain(parts()).collect()));
    }
}
