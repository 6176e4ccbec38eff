//! Aligning one row at a time with columns that stay as they are.
//!
//! Words that the columns' consensus has only once tie a row to it. Where the row simply follows the consensus
//! from one such anchor to the next, it is copied, and only the stretches in between need a table.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::corridor::{Corridor, Point, anchor_length, longest_chain, unique_words};
use super::overhangs::End;
use super::pairing::Pairing;
use super::path::Table;
use super::profile::Profile;
use super::scoring::Scoring;
use super::similarity::words;
use crate::context::Context;
use crate::error::Result;

/// Only one in so many of a row's words is looked up.
const ANCHOR_SPACING: usize = 16;
/// What a row has beyond its outermost anchors is sought in twice as many columns, and this many more.
const END_REACH: usize = 1000;

pub(super) struct Reference<'a> {
    profile: Profile,
    scoring: &'a Scoring<'a>,
    /// The columns that most rows have a residue in, and the state that most have there, if they agree.
    columns: Vec<usize>,
    consensus: Vec<Option<usize>>,
    word_length: usize,
    words: FxHashMap<u64, Option<usize>>,
}

/// Some residues of a row, and the column of the first. The others follow it.
#[derive(Debug, PartialEq)]
pub(super) struct Placed {
    pub(super) residues: Range<usize>,
    pub(super) column: usize,
}

impl<'a> Reference<'a> {
    pub(super) fn new(profile: Profile, scoring: &'a Scoring) -> Self {
        let (columns, consensus): (Vec<_>, Vec<_>) = profile.consensus().unzip();
        let word_length = anchor_length((columns.len(), columns.len()), scoring.states);
        let words = unique_words(&consensus, scoring.states, word_length);
        Self { profile, scoring, columns, consensus, word_length, words }
    }

    /// Where the residues of a row go. Those that are not named have no column.
    pub(super) fn place(&self, row: &[u8], cx: &Context) -> Result<Vec<Placed>> {
        let mut placed = Vec::new();
        let mut done = (0, 0);
        let mut start = End::Free;
        for (from, to) in self.plain_stretches(row) {
            let column = self.columns[from.1];
            if start == End::Free {
                done.1 = column.saturating_sub(2 * from.0 + END_REACH);
            }
            self.place_by_table(row, [done, (from.0, column)], [start, End::Fixed], &mut placed, cx)?;
            let mut residue = from.0;
            for run in self.columns[from.1..to.1].chunk_by(|a, b| a + 1 == *b) {
                placed.push(Placed { residues: residue..residue + run.len(), column: run[0] });
                residue += run.len();
            }
            done = (to.0, self.columns[to.1 - 1] + 1);
            start = End::Fixed;
        }
        let mut last = self.profile.len();
        if start == End::Fixed {
            last = last.min(done.1 + 2 * (row.len() - done.0) + END_REACH);
        }
        self.place_by_table(row, [done, (row.len(), last)], [start, End::Free], &mut placed, cx)?;
        Ok(placed)
    }

    /// The stretches that need no gap, as pairs of a residue and a position in the consensus.
    fn plain_stretches(&self, row: &[u8]) -> Vec<(Point, Point)> {
        let states = row.iter().map(|&cell| self.scoring.coding.state(cell));
        let anchors: Vec<Point> = words(states, self.scoring.states, self.word_length)
            .filter(|(last, _)| last % ANCHOR_SPACING == 0)
            .filter_map(|(last, word)| Some((last - self.word_length / 2, (*self.words.get(&word)?)?)))
            .collect();
        let chain = longest_chain(&anchors);
        let is_plain: Vec<bool> = chain.windows(2).map(|pair| self.needs_no_gap(row, pair[0], pair[1])).collect();
        let mut stretches = Vec::new();
        let mut first = 0;
        for run in is_plain.chunk_by(|a, b| a == b) {
            // The outer steps go to the tables, since a gap nearby may fit best in them.
            if run[0] && run.len() > 2 {
                stretches.push((chain[first + 1], chain[first + run.len() - 1]));
            }
            first += run.len();
        }
        stretches
    }

    /// Whether two anchors are on one diagonal, with fewer differences between them than would pay for two gaps.
    fn needs_no_gap(&self, row: &[u8], from: Point, to: Point) -> bool {
        let differs = |&(&cell, &state): &(&u8, &Option<usize>)| {
            self.scoring.coding.state(cell) != state && !self.scoring.coding.is_unknown(cell)
        };
        let differences = || row[from.0..to.0].iter().zip(&self.consensus[from.1..to.1]).filter(differs).count();
        to.0 - from.0 == to.1 - from.1 && differences() as f32 * self.scoring.greatest_loss <= 2.0 * self.scoring.open
    }

    /// Aligns the residues and columns between two corners.
    pub(super) fn place_by_table(
        &self,
        row: &[u8],
        [from, to]: [Point; 2],
        ends: [End; 2],
        placed: &mut Vec<Placed>,
        cx: &Context,
    ) -> Result<()> {
        let piece = Profile::of_row(&row[from.0..to.0], 1.0, self.scoring);
        let columns = self.profile.slice(from.1..to.1);
        let corridor = Corridor::between(&piece, &columns, self.scoring.states);
        let path = Table::new([&piece, &columns], ends, None, &corridor, self.scoring).best_path(cx)?;
        let (mut residue, mut column) = from;
        for run in path.chunk_by(|a, b| a == b) {
            if run[0] == Pairing::Both {
                placed.push(Placed { residues: residue..residue + run.len(), column });
            }
            residue += run.len() * usize::from(run[0].has(0));
            column += run.len() * usize::from(run[0].has(1));
        }
        Ok(())
    }
}
