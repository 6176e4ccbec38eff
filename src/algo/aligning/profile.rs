//! A group of aligned rows, summed up column by column.

use super::pairing::Pairing;
use super::scoring::Scoring;
use crate::kernels::pairwise::profiles::GapCosts;

/// A gap at an end costs this share of one inside, so that a fragment stays in one piece.
const END_FIRMNESS: f32 = 0.5;

/// All amounts are sums of the rows' weights.
pub(super) struct Profile {
    states: usize,
    weight: f32,
    /// For each column, the amount of each state.
    amounts: Vec<f32>,
    /// For each column, the amount of residues.
    filled: Vec<f32>,
    /// For each column, the amount with a residue both in it and in the one before.
    joined: Vec<f32>,
}

impl Profile {
    fn empty(length: usize, states: usize) -> Self {
        Self {
            states,
            weight: 0.0,
            amounts: vec![0.0; length * states],
            filled: vec![0.0; length],
            joined: vec![0.0; length],
        }
    }

    /// The profile of one row without gaps.
    pub(super) fn of_row(row: &[u8], weight: f32, scoring: &Scoring) -> Self {
        let mut amounts = vec![0.0; row.len() * scoring.states];
        for (&cell, amounts) in row.iter().zip(amounts.chunks_exact_mut(scoring.states)) {
            match scoring.coding.state(cell) {
                Some(state) => amounts[state] = weight,
                None => scoring.shares(cell).for_each(|(state, share)| amounts[state] = weight * share),
            }
        }
        let joined = (0..row.len()).map(|column| if column > 0 { weight } else { 0.0 }).collect();
        Self { states: scoring.states, weight, amounts, filled: vec![weight; row.len()], joined }
    }

    /// The profile of two groups that are aligned by `path`.
    pub(super) fn merged(parts: [&Self; 2], path: &[Pairing]) -> Self {
        let mut merged = Self::empty(path.len(), parts[0].states);
        for (side, part) in parts.into_iter().enumerate() {
            merged.weight += part.weight;
            for (own, column) in Pairing::columns(path, side).enumerate() {
                let amounts = merged.amounts[column * part.states..].iter_mut();
                amounts.zip(part.column(own)).for_each(|(sum, amount)| *sum += amount);
                merged.filled[column] += part.filled[own];
                if column > 0 && path[column - 1].has(side) {
                    merged.joined[column] += part.joined[own];
                }
            }
        }
        merged
    }

    pub(super) fn len(&self) -> usize {
        self.filled.len()
    }

    fn column(&self, column: usize) -> &[f32] {
        &self.amounts[column * self.states..][..self.states]
    }

    /// The states in a column, with their shares of all rows.
    pub(super) fn shares(&self, column: usize) -> impl Iterator<Item = (usize, f32)> {
        let present = self.column(column).iter().enumerate().filter(|(_, amount)| **amount > 0.0);
        present.map(|(state, amount)| (state, amount / self.weight))
    }

    /// The columns in which most rows have a residue, each with the state that has most of those, if one has.
    pub(super) fn consensus(&self) -> impl Iterator<Item = (usize, Option<usize>)> {
        let leader = |column: usize| self.column(column).iter().position(|&amount| amount > 0.5 * self.filled[column]);
        (0..self.len())
            .filter(|&column| self.filled[column] >= 0.5 * self.weight)
            .map(move |column| (column, leader(column)))
    }

    /// The gap costs at each place: before the first column, and after each.
    ///
    /// Only rows with a residue opposite a gap pay for it, and only as far as it parts two residues of
    /// the other group's rows. It is cheaper still to start or end where this group's own gaps do.
    pub(super) fn gap_costs(&self, open: f32) -> Vec<GapCosts<f32>> {
        let share = |amounts: &[f32], column: usize| amounts.get(column).map_or(0.0, |amount| amount / self.weight);
        let at_place = |place: usize| {
            let before = share(&self.filled, place.wrapping_sub(1));
            let after = share(&self.filled, place);
            let joined = share(&self.joined, place);
            let (starting, ending) = (before - joined, after - joined);
            let firmness = if place == 0 || place == self.len() { END_FIRMNESS * (before + after) } else { joined };
            GapCosts {
                open: open / 2.0 * after * (1.0 - starting),
                close: open / 2.0 * before * (1.0 - ending),
                firmness,
            }
        };
        (0..=self.len()).map(at_place).collect()
    }
}
