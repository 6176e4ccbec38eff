//! The trees that a search starts from.

use rayon::prelude::*;

use super::constraint::Constraint;
use crate::algo::likelihood::topology::Topology;
use crate::algo::{distance, joining, parsimony};
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::error::{ErrorKind, Result};

#[derive(Clone)]
pub(super) struct Start {
    pub(super) tree: Topology,
    pub(super) origin: &'static str,
    /// Whether it had to be changed to have the splits of the constraint.
    pub(super) is_forced: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Starter<'a> {
    /// With a row for each leaf, in one alphabet.
    pub(super) alignment: &'a Alignment,
    pub(super) constraint: Option<&'a Constraint>,
}

impl Starter<'_> {
    /// For a tree on the alignment's taxa, under exactly their names. `origin` reads like "a parsimony tree".
    pub(super) fn start(self, tree: &Tree, origin: &'static str, cx: &Context) -> Result<Start> {
        let rows_of =
            |tree: &Tree| cx.pair_taxa((tree.taxa(), "the start tree"), (self.alignment.taxa(), "the alignment"));
        let rows = rows_of(tree)?;
        let topology = Topology::resolved(tree, &rows);
        let Some(constraint) = self.constraint.filter(|constraint| !constraint.holds_in(&topology)) else {
            return Ok(Start { tree: topology, origin, is_forced: false });
        };
        let forced = constraint.imposed_on(tree, &rows);
        Ok(Start { tree: Topology::resolved(&forced, &rows_of(&forced)?), origin, is_forced: true })
    }

    pub(super) fn by_parsimony(self, task: u64, cx: &Context) -> Result<Start> {
        self.start(&parsimony::quick_tree(self.alignment, task, &cx.quiet())?, "a parsimony tree", cx)
    }

    fn by_distances(self, cx: &Context) -> Result<Start> {
        let distances = distance::site_distances(self.alignment, &distance::Options::default(), &cx.quiet())?;
        let tree = joining::bionj(&distances, &joining::Options::default(), &cx.quiet())?;
        self.start(&tree, "the BIONJ tree", cx)
    }

    /// The second is the BIONJ tree, if there are distances and room for them. The others are parsimony trees.
    /// `first` is that of task 0, if it has been built already.
    pub(super) fn several(self, count: usize, first: Option<&Start>, cx: &Context) -> Result<Vec<Start>> {
        let start = |task: usize| match (task, first) {
            (0, Some(first)) => Ok(first.clone()),
            (1, _) => match self.by_distances(cx) {
                Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Limit) => self.by_parsimony(1, cx),
                built => built,
            },
            _ => self.by_parsimony(task as u64, cx),
        };
        (0..count).into_par_iter().map(start).collect()
    }
}
