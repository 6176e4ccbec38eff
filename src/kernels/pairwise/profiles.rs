//! One row of the table that aligns two profiles, with gap costs that vary by position.
//!
//! The cost of extending a gap is part of the scores, so a gap along the row is a running maximum.

use std::ops::Range;

use super::IMPOSSIBLE;
pub(crate) use super::lanes::BLOCK;
use super::lanes::{narrowed, running_maximum, shifted};
use crate::kernels::dispatched;

/// Flags that say how a cell was reached. Its best path ends with a gap along the row.
pub(crate) const ENDS_ACROSS: u8 = 1;
/// Failing that, its best path ends with a gap down the column.
pub(crate) const ENDS_DOWN: u8 = 2;
/// The best gap down the column to this cell started before the cell above.
pub(crate) const DOWN_GOES_ON: u8 = 4;
/// The best gap along the row to the next cell started before this one.
pub(crate) const ACROSS_GOES_ON: u8 = 8;

/// A gap costs what its first and last column opposite ask, times the firmness of the place that it breaks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GapCosts<T> {
    /// For starting opposite this row, or opposite the column after this one.
    pub(crate) open: T,
    /// For ending opposite this row or column.
    pub(crate) close: T,
    /// Of the place after this row or column.
    pub(crate) firmness: T,
}

/// The profile along the top of the table.
pub(crate) struct Columns {
    /// For each block and state, the state's scores against the block's columns.
    pub(crate) scores: Vec<[f32; BLOCK]>,
    pub(crate) states: usize,
    pub(crate) gaps: Vec<GapCosts<[f32; BLOCK]>>,
}

/// A block of the latest row.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Cells {
    pub(crate) best: [i32; BLOCK],
    /// Of the paths that are in a gap down the column, before it is closed.
    pub(crate) down: [i32; BLOCK],
}

impl Cells {
    pub(crate) const UNREACHED: Self = Self { best: [IMPOSSIBLE; BLOCK], down: [IMPOSSIBLE; BLOCK] };
}

/// A row of the table.
pub(crate) struct ProfileRow<'a> {
    /// The states that it has, and their shares.
    pub(crate) shares: &'a [(usize, f32)],
    /// What is added to its score against each column, for all blocks or for none.
    pub(crate) bonus: &'a [[f32; BLOCK]],
    pub(crate) gaps: GapCosts<f32>,
    /// The blocks that are computed.
    pub(crate) blocks: Range<usize>,
    /// The score of the cell above and before the first.
    pub(crate) corner: i32,
}

/// The nearest integer to a number below 2²², without the checks of a cast.
#[inline(always)]
pub(crate) fn whole(number: f32) -> i32 {
    const SHIFT: f32 = 12_582_912.0;
    ((number + SHIFT).to_bits() as i32).wrapping_sub(SHIFT.to_bits() as i32)
}

dispatched! {
    /// Turns the row above into this one, and writes the flags of its blocks.
    pub(crate) fn advance(row: &ProfileRow, columns: &Columns, cells: &mut [Cells], flags: &mut [[u8; BLOCK]]) {
        let mut corner = row.corner;
        let mut carried = IMPOSSIBLE;
        let own = row.gaps;
        let blocks = cells[row.blocks.clone()].iter_mut().zip(&columns.gaps[row.blocks.clone()]).zip(flags);
        let scores = columns.scores[row.blocks.start * columns.states..].chunks_exact(columns.states);
        for (block, (((cells, gaps), flags), scores)) in row.blocks.clone().zip(blocks.zip(scores)) {
            let mut score = row.bonus.get(block).copied().unwrap_or([0.0; BLOCK]);
            for &(state, share) in row.shares {
                let against = scores[state];
                for at in 0..BLOCK {
                    score[at] += share * against[at];
                }
            }
            let (Cells { best: above, mut down }, gaps) = (*cells, *gaps);
            let diagonal = shifted(ISA, above, corner);
            let [mut best, mut leaving, mut found] = [[0; BLOCK]; 3];
            for at in 0..BLOCK {
                let opened = above[at] - whole(own.open * gaps.firmness[at]);
                found[at] = flag(down[at] > opened, DOWN_GOES_ON);
                down[at] = down[at].max(opened);
                let matched = diagonal[at] + whole(score[at]);
                let closed = down[at] - whole(own.close * gaps.firmness[at]);
                found[at] |= flag(closed > matched, ENDS_DOWN);
                best[at] = matched.max(closed);
                leaving[at] = best[at] - whole(gaps.open[at] * own.firmness);
            }
            let running = running_maximum(ISA, leaving, carried);
            let across = shifted(ISA, running, carried);
            for at in 0..BLOCK {
                let arrived = across[at] - whole(gaps.close[at] * own.firmness);
                found[at] |= flag(arrived > best[at], ENDS_ACROSS) | flag(across[at] > leaving[at], ACROSS_GOES_ON);
                best[at] = best[at].max(arrived);
            }
            *flags = narrowed(ISA, found);
            *cells = Cells { best, down };
            (corner, carried) = (above[BLOCK - 1], running[BLOCK - 1]);
        }
    }
}

#[inline(always)]
fn flag(is_set: bool, flag: u8) -> i32 {
    if is_set { i32::from(flag) } else { 0 }
}
