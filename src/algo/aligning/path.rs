//! The best alignment of two profiles.

use std::iter::repeat_n;
use std::ops::Range;

use super::corridor::Corridor;
use super::evidence::Agreement;
use super::overhangs::{End, Overhangs};
use super::pairing::Pairing;
use super::profile::Profile;
use super::scoring::Scoring;
use crate::context::{Context, memory};
use crate::error::Result;
use crate::kernels::Isa;
use crate::kernels::pairwise::IMPOSSIBLE;
use crate::kernels::pairwise::profiles::{
    ACROSS_GOES_ON, BLOCK, Cells, Columns, DOWN_GOES_ON, ENDS_ACROSS, ENDS_DOWN, GapCosts, ProfileRow, advance, whole,
};

/// The flags of at most this many blocks are kept at once, unless the table is so large that more save memory.
const MOST_BLOCKS_KEPT: usize = 4 << 20;

/// The table of two profiles: a row for each place in the first, and a column for each in the second.
pub(super) struct Table<'a> {
    first: &'a Profile,
    first_gaps: Vec<GapCosts<f32>>,
    columns: Columns,
    overhangs: [Overhangs; 2],
    agreement: Option<&'a Agreement<'a>>,
    pub(super) scale: f32,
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

/// The latest row of the table, and the best cell so far at which the second profile ends.
#[derive(Clone)]
struct Front {
    cells: Vec<Cells>,
    best_score: i32,
    best_row: usize,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        [first, second]: [&'a Profile; 2],
        ends: [End; 2],
        agreement: Option<&'a Agreement>,
        corridor: &'a Corridor,
        scoring: &Scoring,
    ) -> Self {
        let greatest = scoring.greatest_gain() + agreement.map_or(0.0, |_| Agreement::GREATEST);
        // Scores are counted in this many steps to the unit: as fine as leaves any path's sum in range.
        let scale = (2f32.powi(29) / (greatest * (first.len() + second.len() + 1) as f32)).min(1024.0);
        let states = scoring.states + 1;
        let blocks = (second.len() + 1).div_ceil(BLOCK);
        let mut columns =
            Columns { scores: vec![[0.0; BLOCK]; blocks * states], states, gaps: vec![GapCosts::default(); blocks] };
        let [first_gaps, second_gaps] = [first, second].map(|side| side.gap_costs(scoring.open * scale));
        for (place, costs) in second_gaps.iter().enumerate() {
            let (block, at) = (place / BLOCK, place % BLOCK);
            let gaps = &mut columns.gaps[block];
            (gaps.open[at], gaps.close[at], gaps.firmness[at]) = (costs.open, costs.close, costs.firmness);
            if let Some(column) = place.checked_sub(1) {
                let gains = second.gains(column, scoring);
                for (scores, gain) in columns.scores[block * states..][..states].iter_mut().zip(gains) {
                    scores[at] = scale * gain;
                }
            }
        }
        let refund = scoring.end_refund() * scale;
        let overhangs = [
            Overhangs::new(first, second, ends, &first_gaps, refund),
            Overhangs::new(second, first, ends, &second_gaps, refund),
        ];
        Self {
            first,
            first_gaps,
            columns,
            overhangs,
            agreement,
            scale,
            corridor,
            isa: Isa::chosen(),
            most_blocks_kept: MOST_BLOCKS_KEPT,
        }
    }

    /// The best path. Where a gap could lie in several places, it takes the earliest.
    ///
    /// A large table is computed in stretches of rows. Only the row before each is kept, and the walk
    /// back computes a stretch again when it gets there.
    pub(super) fn best_path(&self, cx: &Context) -> Result<Vec<Pairing>> {
        let stretches = self.stretches()?;
        let cells = vec![Cells::UNREACHED; self.columns.gaps.len()];
        let mut front = Front { cells, best_score: i32::MIN, best_row: 0 };
        let mut starts = Vec::new();
        let mut flags = Vec::new();
        let mut offsets = Vec::new();
        for rows in &stretches {
            starts.push(front.clone());
            offsets = self.compute(rows.clone(), &mut front, &mut flags, cx)?;
        }
        let (height, width) = self.corridor.end();
        let (mut row, mut column) = self.best_end(&front);
        let mut path = Vec::with_capacity(height.max(width));
        path.extend(repeat_n(Pairing::First, height - row).chain(repeat_n(Pairing::Second, width - column)));
        let mut walk = Walk::AtBest;
        for (rows, mut front) in stretches.into_iter().zip(starts).rev() {
            if rows.end <= height && rows.contains(&row) {
                offsets = self.compute(rows.clone(), &mut front, &mut flags, cx)?;
            }
            while rows.contains(&row) && row > 0 && column > 0 {
                let flags = flags[offsets[row - rows.start] + column / BLOCK - self.blocks(row).start][column % BLOCK];
                let (pairing, next) = step_back(walk, flags);
                (row, column, walk) = (row - usize::from(pairing.has(0)), column - usize::from(pairing.has(1)), next);
                path.push(pairing);
            }
        }
        path.extend(repeat_n(Pairing::First, row).chain(repeat_n(Pairing::Second, column)));
        path.reverse();
        Ok(path)
    }

    /// The cell of the last row or column after which the rest overhangs.
    fn best_end(&self, last: &Front) -> (usize, usize) {
        let (height, width) = self.corridor.end();
        let score = |&column: &usize| last.cells[column / BLOCK].best[column % BLOCK] + self.overhangs[1].after[column];
        let column = self.corridor.row(height).max_by_key(score).unwrap_or(width);
        if score(&column) >= last.best_score { (height, column) } else { (last.best_row, width) }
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

    /// Takes the front through some rows, and gives where each row's flags start.
    fn compute(
        &self,
        rows: Range<usize>,
        front: &mut Front,
        flags: &mut Vec<[u8; BLOCK]>,
        cx: &Context,
    ) -> Result<Vec<usize>> {
        let width = self.corridor.end().1;
        let cells = &mut front.cells;
        let mut offsets = Vec::with_capacity(rows.len());
        let mut shares = Vec::new();
        let mut bonus = vec![[0.0; BLOCK]; self.agreement.map_or(0, |_| cells.len())];
        flags.clear();
        flags.reserve_exact(rows.clone().map(|row| self.blocks(row).len()).sum());
        for row in rows {
            let blocks = self.blocks(row);
            let offset = flags.len();
            offsets.push(offset);
            flags.resize(offset + blocks.len(), [0; BLOCK]);
            if row == 0 {
                for (column, &score) in self.overhangs[1].before.iter().enumerate().take(blocks.end * BLOCK) {
                    cells[column / BLOCK].best[column % BLOCK] = score;
                }
            } else {
                shares.clear();
                shares.extend(self.first.shares(row - 1));
                if let Some(agreement) = self.agreement {
                    agreement.write_row(row - 1, self.scale, &mut bonus.as_flattened_mut()[1..]);
                }
                let gaps = GapCosts { open: self.first_gaps[row - 1].open, ..self.first_gaps[row] };
                // Closing this gap leaves the score of the overhang in the first column.
                cells[0].down[0] = self.overhangs[0].before[row] + whole(gaps.close);
                let has_corner = blocks.start > self.blocks(row - 1).start;
                let corner = if has_corner { cells[blocks.start - 1].best[BLOCK - 1] } else { IMPOSSIBLE };
                let profile_row = ProfileRow { shares: &shares, bonus: &bonus, gaps, blocks, corner };
                advance(self.isa, &profile_row, &self.columns, cells, &mut flags[offset..]);
            }
            let ending_here = cells[width / BLOCK].best[width % BLOCK] + self.overhangs[0].after[row];
            if self.corridor.row(row).contains(&width) && ending_here >= front.best_score {
                front.best_score = ending_here;
                front.best_row = row;
            }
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
