//! The best alignment of two profiles.

use std::ops::Range;

use super::corridor::Corridor;
use super::pairing::Pairing;
use super::profile::Profile;
use super::scoring::Scoring;
use crate::context::{Context, memory};
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::pairwise::IMPOSSIBLE;
use crate::kernels::pairwise::profiles::{
    ACROSS_GOES_ON, BLOCK, Cells, Columns, DOWN_GOES_ON, ENDS_ACROSS, ENDS_DOWN, GapCosts, ProfileRow, advance,
};

/// The flags of at most this many blocks are kept at once, unless the table is so large that more save memory.
const MOST_BLOCKS_KEPT: usize = 4 << 20;

/// The table of two profiles: a row for each place in the first, and a column for each in the second.
pub(super) struct Table<'a> {
    first: &'a Profile,
    first_gaps: Vec<GapCosts<f32>>,
    columns: Columns,
    corridor: &'a Corridor,
    pub(super) isa: Isa,
    pub(super) most_blocks_kept: usize,
}

/// Where the walk back from the last cell is.
#[derive(Clone, Copy)]
enum Walk {
    AtBest,
    Down,
    /// One cell before a cell of a gap along the row.
    Across,
}

impl<'a> Table<'a> {
    pub(super) fn new(first: &'a Profile, second: &Profile, corridor: &'a Corridor, scoring: &Scoring) -> Self {
        let scale = Self::scale(first, second, scoring);
        let states = scoring.states;
        let blocks = (second.len() + 1).div_ceil(BLOCK);
        let mut columns =
            Columns { scores: vec![[0.0; BLOCK]; blocks * states], states, gaps: vec![GapCosts::default(); blocks] };
        for (place, costs) in second.gap_costs(scoring.open * scale).into_iter().enumerate() {
            let (block, at) = (place / BLOCK, place % BLOCK);
            let gaps = &mut columns.gaps[block];
            (gaps.open[at], gaps.close[at], gaps.firmness[at]) = (costs.open, costs.close, costs.firmness);
            for (state, share) in place.checked_sub(1).into_iter().flat_map(|column| second.shares(column)) {
                let scores = columns.scores[block * states..][..states].iter_mut();
                scores
                    .zip(&scoring.gains[state * states..])
                    .for_each(|(scores, gain)| scores[at] += scale * share * gain);
            }
        }
        let first_gaps = first.gap_costs(scoring.open * scale);
        Self { first, first_gaps, columns, corridor, isa: Isa::chosen(), most_blocks_kept: MOST_BLOCKS_KEPT }
    }

    /// Scores are counted in this many steps to the unit: as fine as leaves any path's sum in range.
    pub(super) fn scale(first: &Profile, second: &Profile, scoring: &Scoring) -> f32 {
        (2f32.powi(29) / (scoring.greatest_gain() * (first.len() + second.len() + 1) as f32)).min(1024.0)
    }

    /// The best path. Where a gap could lie in several places, it takes the earliest.
    ///
    /// A large table is computed in stretches of rows. Only the row before each is kept, and the walk
    /// back computes a stretch again when it gets there.
    pub(super) fn best_path(&self, cx: &Context) -> Result<Vec<Pairing>> {
        let stretches = self.stretches()?;
        let mut cells = vec![Cells::UNREACHED; self.columns.gaps.len()];
        let mut starts = Vec::new();
        let mut flags = Vec::new();
        for rows in &stretches[..stretches.len() - 1] {
            starts.push(cells.clone());
            self.compute(rows.clone(), &mut cells, &mut flags, cx)?;
        }
        starts.push(cells);
        let (mut row, mut column) = self.corridor.end();
        let mut path = Vec::with_capacity(row.max(column));
        let mut walk = Walk::AtBest;
        for (rows, mut cells) in stretches.into_iter().zip(starts).rev() {
            let offsets = self.compute(rows.clone(), &mut cells, &mut flags, cx)?;
            while rows.contains(&row) && (row, column) != (0, 0) {
                let flags = flags[offsets[row - rows.start] + column / BLOCK - self.blocks(row).start][column % BLOCK];
                let (pairing, next) = step_back(walk, flags);
                (row, column, walk) = (row - usize::from(pairing.has(0)), column - usize::from(pairing.has(1)), next);
                path.push(pairing);
            }
        }
        path.reverse();
        Ok(path)
    }

    fn blocks(&self, row: usize) -> Range<usize> {
        let places = self.corridor.row(row);
        places.start() / BLOCK..places.end() / BLOCK + 1
    }

    fn stretches(&self) -> Result<Vec<Range<usize>>> {
        let rows = 0..self.first.len() + 1;
        let total: usize = rows.clone().map(|row| self.blocks(row).len()).sum();
        let row_in_blocks = self.columns.gaps.len() * size_of::<Cells>() / BLOCK;
        let most = if total <= self.most_blocks_kept {
            total
        } else {
            self.most_blocks_kept.max(total.saturating_mul(row_in_blocks).isqrt())
        };
        let (height, width) = self.corridor.end();
        memory::require(2 * most as u128 * BLOCK as u128, format_args!("aligning {height} columns with {width}"))?;
        let mut stretches = Vec::new();
        let mut start = 0;
        let mut blocks = 0;
        for row in rows.clone() {
            blocks += self.blocks(row).len();
            if blocks >= most || row + 1 == rows.end {
                stretches.push(start..row + 1);
                (start, blocks) = (row + 1, 0);
            }
        }
        Ok(stretches)
    }

    /// Takes `cells` through some rows, and gives where each row's flags start.
    fn compute(
        &self,
        rows: Range<usize>,
        cells: &mut [Cells],
        flags: &mut Vec<[u8; BLOCK]>,
        cx: &Context,
    ) -> Result<Vec<usize>> {
        let mut offsets = Vec::with_capacity(rows.len());
        let mut shares = Vec::new();
        flags.clear();
        flags.reserve_exact(rows.clone().map(|row| self.blocks(row).len()).sum());
        for row in rows {
            let blocks = self.blocks(row);
            let mut gaps = self.first_gaps[row];
            let offset = flags.len();
            let mut corner = 0;
            shares.clear();
            if row > 0 {
                shares.extend(self.first.shares(row - 1));
                gaps.open = self.first_gaps[row - 1].open;
                let has_corner = blocks.start > self.blocks(row - 1).start;
                corner = if has_corner { cells[blocks.start - 1].best[BLOCK - 1] } else { IMPOSSIBLE };
            }
            offsets.push(offset);
            flags.resize(offset + blocks.len(), [0; BLOCK]);
            advance(
                self.isa,
                &ProfileRow { shares: &shares, gaps, blocks, corner },
                &self.columns,
                cells,
                &mut flags[offset..],
            );
            cx.check()?;
        }
        Ok(offsets)
    }
}

/// The column that leads to a cell with these flags, and where the walk is before it.
fn step_back(walk: Walk, flags: u8) -> (Pairing, Walk) {
    let is_set = |flag| flags & flag != 0;
    match walk {
        Walk::AtBest if is_set(ENDS_ACROSS) => (Pairing::Second, Walk::Across),
        Walk::Across if is_set(ACROSS_GOES_ON) => (Pairing::Second, Walk::Across),
        Walk::AtBest | Walk::Across if !is_set(ENDS_DOWN) => (Pairing::Both, Walk::AtBest),
        _ => (Pairing::First, if is_set(DOWN_GOES_ON) { Walk::Down } else { Walk::AtBest }),
    }
}
