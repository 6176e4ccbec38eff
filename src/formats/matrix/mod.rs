//! What all formats of distances share: gathering rows into a checked triangle, and writing rows.

mod assembly;
mod cell;
mod measure;
mod write;

use std::ops::Range;

pub(super) use assembly::Assembly;
pub(super) use cell::Fault;
pub(super) use measure::{Measure, is_whole, warn_of_similarities};
pub(super) use write::write_rows;

/// Which cells the rows of a matrix hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MatrixLayout {
    Square,
    LowerWithDiagonal,
    Lower,
    UpperWithDiagonal,
    Upper,
}

impl MatrixLayout {
    pub(super) const ALL: [Self; 5] =
        [Self::Square, Self::LowerWithDiagonal, Self::Lower, Self::UpperWithDiagonal, Self::Upper];

    pub(super) fn columns(self, row: usize, taxa: usize) -> Range<usize> {
        match self {
            Self::Square => 0..taxa,
            Self::LowerWithDiagonal => 0..row + 1,
            Self::Lower => 0..row,
            Self::UpperWithDiagonal => row..taxa,
            Self::Upper => row + 1..taxa,
        }
    }

    /// The number of cells in all rows.
    pub(super) fn cells(self, taxa: usize) -> u128 {
        let (taxa, pairs) = (taxa as u128, taxa as u128 * taxa.saturating_sub(1) as u128 / 2);
        match self {
            Self::Square => taxa * taxa,
            Self::LowerWithDiagonal | Self::UpperWithDiagonal => pairs + taxa,
            Self::Lower | Self::Upper => pairs,
        }
    }

    fn has_diagonal(self) -> bool {
        !matches!(self, Self::Lower | Self::Upper)
    }

    fn has_lower(self) -> bool {
        matches!(self, Self::Square | Self::LowerWithDiagonal | Self::Lower)
    }

    fn has_upper(self) -> bool {
        matches!(self, Self::Square | Self::UpperWithDiagonal | Self::Upper)
    }

    pub(super) fn phrase(self) -> &'static str {
        match self {
            Self::Square => "square",
            Self::LowerWithDiagonal | Self::Lower => "lower triangle",
            Self::UpperWithDiagonal | Self::Upper => "upper triangle",
        }
    }
}
