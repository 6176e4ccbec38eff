//! Finding a node by its name, its annotations or its row of the metadata.

use std::sync::Arc;
use std::time::Duration;

use regex::{Regex, RegexBuilder};

use crate::data::NodeId;
use crate::error::Result;
use crate::render::figure::tree::Hung;
use crate::tui::views::Direction;
use crate::tui::views::background::Background;

/// A tree of more nodes may take longer to search than a frame may.
pub(super) const MOST_SEARCHED_AT_ONCE: usize = 10_000;

/// A search that goes on while frames are drawn. It ends when it is dropped.
pub(super) struct Search {
    found: Option<Background<Option<NodeId>>>,
    _is_wanted: Arc<()>,
}

impl Search {
    pub(super) fn start(hung: &Hung, from: NodeId, pattern: &Regex, direction: Direction) -> Self {
        let is_wanted = Arc::new(());
        let waiter = Arc::downgrade(&is_wanted);
        let hung = hung.clone();
        let pattern = pattern.clone();
        let work = move || seek(&hung, from, &pattern, direction, || waiter.strong_count() == 0);
        Self { found: Some(Background::start(work)), _is_wanted: is_wanted }
    }

    /// The outcome, if there is one yet. It waits a moment, so that a near match shows at once.
    pub(super) fn outcome(&mut self) -> Option<Result<Option<NodeId>>> {
        Background::within(Duration::from_millis(2), &mut self.found)
    }
}

/// `country=Peru` looks only under that heading, if there is one.
fn narrowed<'a>(pattern: &Regex, hung: &'a Hung) -> Option<(&'a str, Regex)> {
    let (heading, wanted) = pattern.as_str().split_once('=')?;
    let is_meant = |own: &&str| regex::escape(own).to_lowercase() == heading.trim().to_lowercase();
    let wanted = RegexBuilder::new(wanted.trim()).case_insensitive(true).build().ok()?;
    Some((hung.headings().into_iter().find(is_meant)?, wanted))
}

/// Once it `is_dropped`, it gives any node.
pub(super) fn seek(
    hung: &Hung,
    from: NodeId,
    pattern: &Regex,
    direction: Direction,
    is_dropped: impl Fn() -> bool,
) -> Option<NodeId> {
    let tree = &*hung.tree;
    let narrowed = narrowed(pattern, hung);
    let pattern = narrowed.as_ref().map_or(pattern, |(_, wanted)| wanted);
    let is_searched = |heading: &str| narrowed.as_ref().is_none_or(|(only, _)| *only == heading);
    let headings = hung.row(tree.leaf(0)).into_iter().flat_map(|(metadata, _)| metadata.columns().enumerate());
    let columns: Vec<usize> = headings.filter(|(_, heading)| is_searched(heading)).map(|(column, _)| column).collect();
    let in_name = |node| narrowed.is_none() && tree.name(node).is_some_and(|name| pattern.is_match(name));
    let in_rest = |node| {
        let mut cells = hung
            .row(node)
            .into_iter()
            .flat_map(|(metadata, row)| columns.iter().map(move |&at| metadata.entry(row, at)));
        let mut annotations = tree.notes(node).into_iter().flat_map(|notes| &notes.annotations);
        cells.any(|cell| cell.text().is_some_and(|text| pattern.is_match(&text)))
            || annotations.any(|(key, value)| is_searched(key) && pattern.is_match(value))
    };
    // Names come first, or a search for a sample's number would stop at every date with those digits.
    let first = |matches: &dyn Fn(NodeId) -> bool| {
        direction.seek(from, tree.nodes().len(), |node| matches(node) || is_dropped())
    };
    first(&in_name).or_else(|| first(&in_rest))
}
