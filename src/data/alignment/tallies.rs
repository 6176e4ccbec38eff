//! Counts over the cells of an alignment, none of which expands its differences.

use std::collections::HashMap;
use std::hash::Hash;

use super::Alignment;
use crate::data::StateSet;

/// Numbers of sites.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Variation {
    /// Those with at least two states.
    pub(crate) variable: usize,
    /// Those at which at least two states each occur at least twice.
    pub(crate) informative: usize,
}

impl Alignment {
    /// How often each cell byte occurs.
    pub(crate) fn cell_counts(&self) -> [u64; 256] {
        self.stored_differences()
            .map_or_else(|| self.sequences().cell_counts(), |differences| differences.cell_counts())
    }

    /// The share of each state among the cells that are neither missing nor ambiguous.
    pub(crate) fn state_frequencies(&self) -> Vec<f64> {
        let mut counts = vec![0.0; self.coding().states().len()];
        for (cell, count) in (0..=u8::MAX).zip(self.cell_counts()) {
            if let Some(state) = self.coding().state(cell) {
                counts[state] += count as f64;
            }
        }
        let total: f64 = counts.iter().sum();
        counts.iter().map(|count| if total > 0.0 { count / total } else { 1.0 / counts.len() as f64 }).collect()
    }

    /// An item for each site, worked out in the site's own alphabet.
    fn by_site<T: Clone + Default>(&self, of: impl Fn(&Self) -> Vec<T>) -> Vec<T> {
        if !self.is_mixed() {
            return of(self);
        }
        let mut items = vec![T::default(); self.sites()];
        for part in self.alphabet_parts() {
            part.sites.iter().zip(of(&self.part(&part))).for_each(|(&site, item)| items[site] = item);
        }
        items
    }

    /// For each site, the number of rows whose cell passes a test that no base passes.
    fn depths(&self, test: impl Fn(u8) -> bool) -> Vec<u32> {
        let passes: [bool; 256] = std::array::from_fn(|cell| test(cell as u8));
        if let Some(differences) = self.stored_differences() {
            return differences.depths(|cell| passes[usize::from(cell)]);
        }
        let mut counts = vec![0; self.sites()];
        for row in self.rows() {
            counts.iter_mut().zip(row).for_each(|(count, &cell)| *count += u32::from(passes[usize::from(cell)]));
        }
        counts
    }

    /// For each site, the number of rows that say nothing of its state.
    pub(crate) fn unknown_counts(&self) -> Vec<u32> {
        self.by_site(|piece| piece.depths(|cell| piece.coding().is_unknown(cell)))
    }

    /// For each site, the number of rows that have one state there.
    pub(crate) fn known_counts(&self) -> Vec<u32> {
        let others = self.by_site(|piece| piece.depths(|cell| piece.coding().state(cell).is_none()));
        others.into_iter().map(|others| self.taxa().len() as u32 - others).collect()
    }

    /// For each site, the states that every row allows.
    pub(crate) fn shared_states(&self) -> Vec<StateSet> {
        if let Some(differences) = self.stored_differences() {
            return differences.shared_states();
        }
        self.by_site(|piece| {
            let coding = piece.coding();
            let mut shared = vec![coding.any_state(); piece.sites()];
            for row in piece.rows() {
                shared.iter_mut().zip(row).for_each(|(states, &cell)| *states &= coding.set(cell));
            }
            shared
        })
    }

    pub(crate) fn informative_sites(&self) -> usize {
        self.variation().informative
    }

    pub(crate) fn variation(&self) -> Variation {
        *self.variation.get_or_init(|| {
            let seen: Vec<[StateSet; 2]> = match self.stored_differences() {
                None => self.by_site(Self::states_seen),
                Some(differences) => {
                    let at_least = |counts: [u32; 4], least| {
                        (0..4).map(|base| StateSet::from(counts[base] >= least) << base).sum()
                    };
                    differences
                        .base_counts()
                        .into_values()
                        .map(|counts| [1, 2].map(|least| at_least(counts, least)))
                        .collect()
                }
            };
            let with_several = |times: usize| seen.iter().filter(|states| states[times].count_ones() >= 2).count();
            Variation { variable: with_several(0), informative: with_several(1) }
        })
    }

    /// For each site, the states that occur at least once, and at least twice.
    fn states_seen(&self) -> Vec<[StateSet; 2]> {
        let bit_of: [StateSet; 256] =
            std::array::from_fn(|cell| self.coding().state(cell as u8).map_or(0, |state| 1 << state));
        let mut seen = vec![[0; 2]; self.sites()];
        for row in self.rows() {
            for ([once, twice], &cell) in seen.iter_mut().zip(row) {
                *twice |= *once & bit_of[usize::from(cell)];
                *once |= bit_of[usize::from(cell)];
            }
        }
        seen
    }

    /// For each row, the first row that has the same cells.
    pub(crate) fn first_equal_rows(&self) -> Vec<usize> {
        fn firsts<R: Eq + Hash>(rows: impl Iterator<Item = R>) -> Vec<usize> {
            let mut firsts = HashMap::new();
            rows.enumerate().map(|(position, row)| *firsts.entry(row).or_insert(position)).collect()
        }
        self.stored_differences().map_or_else(|| firsts(self.rows().iter()), |differences| firsts(differences.rows()))
    }

    /// The rows that have only gaps and unknown cells.
    pub(crate) fn blank_rows(&self) -> Vec<usize> {
        let is_unknown = |cell| self.coding().is_unknown(cell);
        let is_blank = |&taxon: &usize| match self.stored_differences() {
            None => self.row(taxon).iter().all(|&cell| is_unknown(cell)),
            Some(differences) => {
                let runs = differences.row(taxon).iter().filter(|run| is_unknown(run.cell));
                runs.map(|run| run.sites().len()).sum::<usize>() == self.sites()
            }
        };
        (0..self.taxa().len()).filter(is_blank).collect()
    }
}
