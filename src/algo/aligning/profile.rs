//! A group of aligned rows, summed up column by column.

use std::ops::Range;

use super::pairing::Pairing;
use super::scoring::{ByState, Scoring};
use crate::context::Context;
use crate::data::Coding;
use crate::error::Result;
use crate::kernels::pairwise::profiles::GapCosts;

/// All amounts are sums of the rows' weights. A row has no say in the columns beyond its ends, and an
/// unknown residue is taken to be like the known ones of its column.
#[derive(Clone)]
pub(super) struct Profile {
    states: usize,
    weight: f32,
    /// For each column, the amount of each state.
    amounts: Vec<f32>,
    tallies: Vec<Tally>,
}

/// The amounts of rows that do something in a column.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// A bit for each state that is in it.
    present: u32,
    /// Have a residue that is not unknown.
    known: f32,
    /// Have a residue.
    filled: f32,
    /// Have a residue, or a gap between two.
    spanning: f32,
    /// Have a residue both here and in the column before.
    joined: f32,
    /// Span both this column and the one before.
    crossing: f32,
}

impl Tally {
    fn occupancy(&self) -> f32 {
        if self.filled > 0.0 { self.filled / self.spanning } else { 0.0 }
    }
}

impl Profile {
    fn empty(length: usize, states: usize) -> Self {
        Self { states, weight: 0.0, amounts: vec![0.0; length * states], tallies: vec![Tally::default(); length] }
    }

    pub(super) fn of_row(row: &[u8], weight: f32, scoring: &Scoring) -> Self {
        let mut profile = Self::empty(row.len(), scoring.states);
        profile.add_row(row, weight, scoring);
        profile
    }

    /// The profile of aligned rows, each with its weight.
    pub(super) fn of_rows(
        rows: &[Vec<u8>],
        weight: impl Fn(usize) -> f32,
        scoring: &Scoring,
        cx: &Context,
    ) -> Result<Self> {
        let mut profile = Self::empty(rows.first().map_or(0, Vec::len), scoring.states);
        for (nth, row) in rows.iter().enumerate() {
            profile.add_row(row, weight(nth), scoring);
            cx.check()?;
        }
        Ok(profile)
    }

    fn add_row(&mut self, row: &[u8], weight: f32, scoring: &Scoring) {
        let is_residue = |&cell: &u8| cell != Coding::GAP;
        self.weight += weight;
        let Some((first, last)) = row.iter().position(is_residue).zip(row.iter().rposition(is_residue)) else { return };
        for column in first..=last {
            let cell = row[column];
            let tally = &mut self.tallies[column];
            tally.spanning += weight;
            if column > first {
                tally.crossing += weight;
            }
            if cell == Coding::GAP {
                continue;
            }
            tally.filled += weight;
            if column > first && row[column - 1] != Coding::GAP {
                tally.joined += weight;
            }
            let amounts = &mut self.amounts[column * self.states..];
            match scoring.coding.state(cell) {
                Some(state) => amounts[state] += weight,
                None if scoring.coding.is_unknown(cell) => continue,
                None => scoring.shares(cell).for_each(|(state, share)| amounts[state] += weight * share),
            }
            tally.present |= scoring.coding.set(cell);
            tally.known += weight;
        }
    }

    pub(super) fn slice(&self, columns: Range<usize>) -> Self {
        let amounts = self.amounts[columns.start * self.states..columns.end * self.states].to_vec();
        Self { amounts, tallies: self.tallies[columns].to_vec(), ..*self }
    }

    /// The profile of two groups that are aligned by `path`.
    pub(super) fn merged(parts: [&Self; 2], path: &[Pairing]) -> Self {
        let states = parts[0].states;
        let mut amounts = vec![0.0; path.len() * states];
        let mut tallies = vec![Tally::default(); path.len()];
        for (side, part) in parts.into_iter().enumerate() {
            let mut own = 0;
            for (column, sum) in tallies.iter_mut().enumerate() {
                let Some(tally) = part.tallies.get(own) else { break };
                sum.crossing += tally.crossing;
                if !path[column].has(side) {
                    sum.spanning += tally.crossing;
                    continue;
                }
                let sums = amounts[column * states..].iter_mut();
                sums.zip(part.column(own)).for_each(|(sum, amount)| *sum += amount);
                sum.present |= tally.present;
                sum.known += tally.known;
                sum.filled += tally.filled;
                sum.spanning += tally.spanning;
                if column > 0 && path[column - 1].has(side) {
                    sum.joined += tally.joined;
                }
                own += 1;
            }
        }
        Self { states, weight: parts[0].weight + parts[1].weight, amounts, tallies }
    }

    pub(super) fn len(&self) -> usize {
        self.tallies.len()
    }

    pub(super) fn weight(&self) -> f32 {
        self.weight
    }

    fn column(&self, column: usize) -> &[f32] {
        &self.amounts[column * self.states..][..self.states]
    }

    /// The share of the rows that have a residue in a column, of those that span it.
    pub(super) fn occupancy(&self, column: usize) -> f32 {
        self.tallies[column].occupancy()
    }

    /// The same of all rows.
    pub(super) fn fullness(&self, column: usize) -> f32 {
        self.tallies[column].filled / self.weight
    }

    /// What each state gains opposite a column.
    pub(super) fn gains(&self, column: usize, scoring: &Scoring) -> ByState {
        scoring.gains_against(self.shares(column), self.occupancy(column))
    }

    /// The states in a column, with shares that add up to its occupancy. Only where no residue is known
    /// does it have the number after the last state.
    pub(super) fn shares(&self, column: usize) -> impl Iterator<Item = (usize, f32)> + Clone {
        let Tally { present, known, .. } = self.tallies[column];
        let occupancy = self.occupancy(column);
        let per_amount = occupancy / known;
        let amounts = self.column(column);
        let mut left = if present == 0 { 1 << self.states } else { u64::from(present) };
        std::iter::from_fn(move || {
            let state = (left != 0).then(|| left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some((state, amounts.get(state).map_or(occupancy, |amount| amount * per_amount)))
        })
    }

    /// The columns in which most rows have a residue, each with the state that has most of those, if one has.
    pub(super) fn consensus(&self) -> impl Iterator<Item = (usize, Option<usize>)> {
        let leader =
            |column: usize| self.column(column).iter().position(|&amount| amount > 0.5 * self.tallies[column].known);
        (0..self.len()).filter(|&column| self.occupancy(column) >= 0.5).map(move |column| (column, leader(column)))
    }

    /// The gap costs at each place: before the first column, and after each.
    ///
    /// Only rows with a residue opposite a gap pay for it, and only as far as it parts two residues of
    /// the other group's rows. It is cheaper still to start or end where this group's own gaps do.
    pub(super) fn gap_costs(&self, open: f32) -> Vec<GapCosts<f32>> {
        let at_place = |place: usize| {
            let [before, after] =
                [place.wrapping_sub(1), place].map(|column| self.tallies.get(column).copied().unwrap_or_default());
            let plain = GapCosts {
                open: open / 2.0 * after.occupancy(),
                close: open / 2.0 * before.occupancy(),
                firmness: 1.0,
            };
            let Tally { joined, crossing, .. } = after;
            if place == 0 || crossing == 0.0 {
                return plain;
            }
            // The share of the crossing rows with a residue on this side of the place and a gap on the other.
            let turning =
                |side: Tally| ((side.filled - (side.spanning - crossing) - joined) / crossing).clamp(0.0, 1.0);
            GapCosts {
                open: plain.open * (1.0 - turning(before)),
                close: plain.close * (1.0 - turning(after)),
                firmness: joined / crossing,
            }
        };
        (0..=self.len()).map(at_place).collect()
    }
}
