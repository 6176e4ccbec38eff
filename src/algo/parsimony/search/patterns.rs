//! The distinct columns of an alignment, cut down to what can tell trees apart.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algo::parsimony::characters::Characters;
use crate::algo::parsimony::sets::{all_of, members, useful_states};
use crate::context::{Context, memory};
use crate::data::StateSet;
use crate::error::Result;

/// A column, as each taxon's position in a short list of sets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub(super) states: usize,
    pub(super) sets: Vec<StateSet>,
    cells: Vec<u8>,
}

impl Pattern {
    /// The leaf after the taxa, which stands for the root, may have any state.
    #[inline]
    pub(super) fn set(&self, leaf: usize) -> StateSet {
        self.cells.get(leaf).map_or(all_of(self.states), |&cell| self.sets[usize::from(cell)])
    }

    /// Each set with the number of taxa that have it.
    pub(super) fn tally(&self) -> impl Iterator<Item = (StateSet, usize)> {
        let mut counts = vec![0; self.sets.len()];
        self.cells.iter().for_each(|&cell| counts[usize::from(cell)] += 1);
        self.sets.iter().copied().zip(counts)
    }

    /// The column whose states are these groups of states.
    pub(super) fn regrouped(&self, groups: &[StateSet]) -> Self {
        let met = |set: StateSet| groups.iter().rev().fold(0, |met, group| met << 1 | StateSet::from(set & group != 0));
        Self::mapped(&self.cells, groups.len(), |cell| met(self.sets[usize::from(cell)]))
    }

    /// The same column with `map` applied to its sets, which are listed in the order of the taxa.
    fn mapped(cells: &[u8], states: usize, map: impl Fn(u8) -> StateSet) -> Self {
        let mut sets = Vec::new();
        let mut positions = [None; 256];
        let mut position_of = |cell: u8| {
            *positions[usize::from(cell)].get_or_insert_with(|| {
                let set = map(cell);
                let position = sets.iter().position(|&other| other == set).unwrap_or(sets.len());
                sets.extend((position == sets.len()).then_some(set));
                position as u8
            })
        };
        let cells = cells.iter().map(|&cell| position_of(cell)).collect();
        Self { states, sets, cells }
    }

    /// A column with the fewest states, and a number of changes, that together score as this one does on
    /// every tree if all changes cost the same.
    pub(super) fn simplified(&self) -> (Self, usize) {
        let (mut sets, counts): (Vec<StateSet>, Vec<usize>) = self.tally().unzip();
        let mut live = all_of(self.states);
        let mut changes = 0;
        loop {
            live = useful_states(&sets, live);
            // A taxon that shares no state with another costs one change wherever it hangs.
            let known = |kind: &usize| sets[*kind] & live != live;
            let is_alone = |kind: &usize| {
                let shares = |other: usize| other != *kind && sets[other] & sets[*kind] & live != 0;
                counts[*kind] == 1 && !(0..sets.len()).filter(known).any(shares)
            };
            let Some(alone) = (0..sets.len()).filter(known).find(is_alone) else { break };
            sets[alone] = live;
            changes += 1;
        }
        let mut order: Vec<usize> = members(live).collect();
        order.sort_by_key(|state| sets.iter().position(|set| set & live != live && set >> state & 1 == 1));
        let renumbered = |set: StateSet| order.iter().rev().fold(0, |new, state| new << 1 | set >> state & 1);
        (Self::mapped(&self.cells, order.len(), |cell| renumbered(sets[usize::from(cell)])), changes)
    }
}

/// Columns with the summed weights of their sites. Sites that never need a change are left out.
#[derive(Clone, Debug, Default)]
pub(super) struct Patterns {
    pub(super) weights: IndexMap<Pattern, f64, FxBuildHasher>,
    /// What every tree scores besides.
    pub(super) constant: f64,
}

impl Patterns {
    /// Those of each type of character.
    pub(super) fn of_each_type(characters: &Characters, cx: &Context) -> Result<Vec<Self>> {
        /// Rows are read this many sites at a time, which keeps the columns being filled in the cache.
        const STRIP: usize = 64;
        let (taxa, sites) = (characters.taxa(), characters.sites());
        memory::require(2 * taxa as u128 * sites as u128, format_args!("the site patterns of {taxa} taxa"))?;
        let mut patterns = vec![Self::default(); characters.types.len()];
        let mut strip = vec![0; STRIP * taxa];
        for first in (0..sites).step_by(STRIP) {
            cx.check()?;
            for (taxon, row) in characters.alignment.rows().iter().enumerate() {
                row[first..].iter().take(STRIP).enumerate().for_each(|(at, &cell)| strip[at * taxa + taxon] = cell);
            }
            for (column, site) in strip.chunks(taxa).zip(first..sites) {
                let weight = characters.weights[site];
                let named = characters.costs_at(site).named;
                if weight > 0.0 && column.iter().fold(named, |shared, &cell| shared & characters.set(cell)) == 0 {
                    let pattern = Pattern::mapped(column, characters.states(), |cell| characters.set(cell) & named);
                    patterns[characters.type_at(site)].add(pattern, weight);
                }
            }
        }
        Ok(patterns)
    }

    fn add(&mut self, pattern: Pattern, weight: f64) {
        *self.weights.entry(pattern).or_default() += weight;
    }

    /// Adds a column in which each change costs `weight`, or only its informative part.
    pub(super) fn add_unordered(&mut self, pattern: &Pattern, weight: f64, simplifies: bool) {
        let (pattern, changes) = if simplifies { pattern.simplified() } else { (pattern.clone(), 0) };
        self.constant += changes as f64 * weight;
        if pattern.states > 1 && weight > 0.0 {
            self.add(pattern, weight);
        }
    }
}
