//! What the search needs of parsimony or likelihood.

use std::fmt::Debug;

use super::genomes::States;
use super::runs::{Run, align, append};

/// A subtree joined to the middle of a branch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attachment {
    /// What the subtree adds to the score of the rest of the tree, but for a constant. More is better.
    pub(super) score: f64,
    /// To the two ends of the branch, and to the subtree.
    pub(super) lengths: [f64; 3],
}

/// Scores trees from *summaries*: for each column, what a subtree says of the state at its top.
pub(super) trait Criterion: Sync {
    /// The default says that the state is surely the reference's.
    type Cell: Copy + Debug + Default + PartialEq + Send + Sync;
    /// Room to work in.
    type Scratch: Default;

    /// The least gain that is worth a move.
    const LEAST_GAIN: f64;
    /// A move that changes the score by less leads to the same tree, with a polytomy resolved in another way.
    const LEAST_CHANGE: f64;

    fn leaf(states: States) -> Self::Cell;

    /// Whether a cell means the same in every column, so that a run of it can be longer than one.
    fn may_span(cell: &Self::Cell) -> bool;

    /// The states that cost no mutation.
    fn likely(cell: Self::Cell) -> States;

    /// Whether both cells are surely one state that is not the reference's, as most are in neighbouring subtrees.
    fn is_mutated(cells: [&Self::Cell; 2]) -> bool;

    /// The cell at the top of two subtrees, which hang from it by these lengths.
    fn join_cells(&self, column: u32, cells: [&Self::Cell; 2], lengths: [f64; 2]) -> Self::Cell;

    /// Whether one cell may stand in for the other.
    fn is_alike(&self, cells: [&Self::Cell; 2]) -> bool;

    /// The best state at the top of a subtree, given that of its parent.
    fn state(&self, column: u32, cell: Self::Cell, parent: u8, length: f64) -> u8;

    /// The best length of the branch between two subtrees.
    fn best_length(&self, ends: [&[Run<Self::Cell>]; 2], length: f64, scratch: &mut Self::Scratch) -> f64;

    /// Joins the third subtree to the branch between the other two, which has `length` without it. The lengths found
    /// are no worse than those `known`.
    fn attach(
        &self,
        subtrees: [&[Run<Self::Cell>]; 3],
        length: f64,
        known: Option<[f64; 3]>,
        scratch: &mut Self::Scratch,
    ) -> Attachment;

    /// The summary of two subtrees together.
    fn join(&self, subtrees: [&[Run<Self::Cell>]; 2], lengths: [f64; 2], joined: &mut Vec<Run<Self::Cell>>) {
        joined.clear();
        align(subtrees, |Run { start, end, cell }| {
            if Self::is_mutated(cell) {
                joined.push(Run { start, end, cell: *cell[0] });
            } else {
                append(joined, Run { start, end, cell: self.join_cells(start, cell, lengths) }, Self::may_span);
            }
        });
    }

    fn are_alike(&self, first: &[Run<Self::Cell>], second: &[Run<Self::Cell>]) -> bool {
        let agree = |(a, b): (&Run<Self::Cell>, &Run<Self::Cell>)| {
            a.start == b.start && a.end == b.end && self.is_alike([&a.cell, &b.cell])
        };
        std::ptr::eq(first, second) || first.len() == second.len() && first.iter().zip(second).all(agree)
    }
}
