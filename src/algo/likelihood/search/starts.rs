//! The trees that a search starts from.

use rayon::prelude::*;

use crate::algo::likelihood::topology::Topology;
use crate::algo::{distance, joining, parsimony};
use crate::context::Context;
use crate::data::{Alignment, Tree};
use crate::error::{ErrorKind, Result};

#[derive(Clone)]
pub(super) struct Start {
    pub(super) tree: Topology,
    /// It reads like "a parsimony tree".
    pub(super) origin: &'static str,
}

impl Start {
    /// For a tree on the alignment's taxa, under exactly their names.
    pub(super) fn new(tree: &Tree, alignment: &Alignment, origin: &'static str, cx: &Context) -> Result<Self> {
        let rows = cx.pair_taxa((tree.taxa(), "the start tree"), (alignment.taxa(), "the alignment"))?;
        Ok(Self { tree: Topology::resolved(tree, &rows), origin })
    }
}

pub(super) fn by_parsimony(alignment: &Alignment, task: u64, cx: &Context) -> Result<Start> {
    Start::new(&parsimony::quick_tree(alignment, task, &cx.quiet())?, alignment, "a parsimony tree", cx)
}

fn by_distances(alignment: &Alignment, cx: &Context) -> Result<Start> {
    let distances = distance::site_distances(alignment, &distance::Options::default(), &cx.quiet())?;
    let tree = joining::bionj(&distances, &joining::Options::default(), &cx.quiet())?;
    Start::new(&tree, alignment, "the BIONJ tree", cx)
}

/// The second is the BIONJ tree, if there are distances and room for them. The others are parsimony trees.
/// `first` is that of task 0, if it has been built already.
pub(super) fn several(alignment: &Alignment, count: usize, first: Option<&Start>, cx: &Context) -> Result<Vec<Start>> {
    let start = |task: usize| match (task, first) {
        (0, Some(first)) => Ok(first.clone()),
        (1, _) => match by_distances(alignment, cx) {
            Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::Limit) => {
                by_parsimony(alignment, 1, cx)
            }
            built => built,
        },
        _ => by_parsimony(alignment, task as u64, cx),
    };
    (0..count).into_par_iter().map(start).collect()
}
