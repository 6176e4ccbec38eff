//! The distinct columns of an alignment, so that a repeated site is computed once.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::algo::substitution::counted_frequencies;
use crate::context::{Context, memory};
use crate::data::{Alignment, Coding, StateSet};
use crate::error::Result;

pub(super) struct Patterns {
    pub(super) taxa: usize,
    pub(super) coding: Arc<Coding>,
    /// The states that each code allows. Code 0 allows all.
    pub(super) sets: Vec<StateSet>,
    /// Pattern by pattern, a code for each taxon.
    columns: Vec<u8>,
    /// How many sites have each pattern, with the constant ones that the alignment left out.
    pub(super) weights: Vec<u32>,
    pub(super) of_site: Vec<u32>,
    /// For each pattern, the states that every taxon allows.
    pub(super) shared: Vec<StateSet>,
}

impl Patterns {
    fn empty(taxa: usize, coding: &Arc<Coding>) -> Self {
        let sets = vec![coding.any_state()];
        let coding = coding.clone();
        Self { taxa, coding, sets, columns: Vec::new(), weights: Vec::new(), of_site: Vec::new(), shared: Vec::new() }
    }

    /// Patterns that few taxa have come first. Apart from that they are in the order of their first sites.
    pub(super) fn new(alignment: &Alignment, cx: &Context) -> Result<Self> {
        const SITES_AT_ONCE: usize = 64;
        let taxa = alignment.taxa().len();
        let sites = alignment.sites();
        let mut patterns = Self::empty(taxa, alignment.coding());
        let mut code_of = [0u8; 256];
        for (cell, _) in (0..=u8::MAX).zip(alignment.cell_counts()).filter(|&(_, count)| count > 0) {
            code_of[usize::from(cell)] = patterns.code_for(alignment.coding().set(cell));
        }
        memory::require(2 * taxa as u128 * sites as u128, "finding the site patterns")?;
        let mut numbers = FxHashMap::<Box<[u8]>, u32>::default();
        let mut columns = vec![0; SITES_AT_ONCE * taxa];
        for first in (0..sites).step_by(SITES_AT_ONCE) {
            cx.check()?;
            let count = SITES_AT_ONCE.min(sites - first);
            for (taxon, row) in alignment.rows().iter().enumerate() {
                for (site, &cell) in row[first..first + count].iter().enumerate() {
                    columns[site * taxa + taxon] = code_of[usize::from(cell)];
                }
            }
            for column in columns.chunks(taxa).take(count) {
                let next = numbers.len() as u32;
                let number =
                    numbers.get(column).copied().unwrap_or_else(|| *numbers.entry(column.into()).or_insert(next));
                patterns.of_site.push(number);
            }
        }
        let mut distinct = Vec::from_iter(numbers);
        distinct.sort_by_cached_key(|(column, number)| (fullness(column), *number));
        let mut places = vec![0; distinct.len()];
        for (column, number) in distinct {
            places[number as usize] = patterns.len() as u32;
            patterns.push(&column, 0);
        }
        for pattern in &mut patterns.of_site {
            *pattern = places[*pattern as usize];
            patterns.weights[*pattern as usize] += 1;
        }
        Ok(patterns)
    }

    fn code_for(&mut self, set: StateSet) -> u8 {
        let known = self.sets.iter().position(|&known| known == set);
        self.sets.extend(known.is_none().then_some(set));
        known.unwrap_or(self.sets.len() - 1) as u8
    }

    fn push(&mut self, column: &[u8], weight: u32) {
        self.columns.extend_from_slice(column);
        self.shared.push(column.iter().fold(StateSet::MAX, |shared, &code| shared & self.sets[usize::from(code)]));
        self.weights.push(weight);
    }

    /// Counts so many further sites at which all taxa have each state.
    pub(super) fn add_constant(&mut self, counts: &[u32]) {
        for (state, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
            let code = self.code_for(1 << state);
            self.push(&vec![code; self.taxa], count);
        }
    }

    /// For each state, the pattern in which all taxa that have any data have it.
    pub(super) fn constant_ones(&self) -> Self {
        let has_data: Vec<bool> = (0..self.taxa).map(|taxon| self.columns().any(|column| column[taxon] != 0)).collect();
        let mut constant = Self::empty(self.taxa, &self.coding);
        for state in 0..self.coding.states().len() {
            let code = constant.code_for(1 << state);
            constant.push(&has_data.iter().map(|&has| if has { code } else { 0 }).collect::<Vec<_>>(), 1);
        }
        constant
    }

    /// The same patterns for some of the taxa.
    pub(super) fn of_taxa(&self, rows: &[usize]) -> Self {
        let mut fewer =
            Self { sets: self.sets.clone(), of_site: self.of_site.clone(), ..Self::empty(rows.len(), &self.coding) };
        for (column, &weight) in self.columns().zip(&self.weights) {
            fewer.push(&rows.iter().map(|&row| column[row]).collect::<Vec<_>>(), weight);
        }
        fewer
    }

    fn columns(&self) -> impl Iterator<Item = &[u8]> {
        self.columns.chunks(self.taxa)
    }

    pub(super) fn column(&self, pattern: usize) -> &[u8] {
        &self.columns[pattern * self.taxa..][..self.taxa]
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    /// With the constant ones that the alignment left out.
    pub(super) fn sites(&self) -> usize {
        self.weights.iter().map(|&weight| weight as usize).sum()
    }

    pub(super) fn set(&self, taxon: usize, pattern: usize) -> StateSet {
        self.sets[usize::from(self.code(taxon, pattern))]
    }

    pub(super) fn code(&self, taxon: usize, pattern: usize) -> u8 {
        self.columns[pattern * self.taxa + taxon]
    }

    /// The sum over all sites of a number given for each pattern.
    pub(super) fn total(&self, each: &[f64]) -> f64 {
        each.iter().zip(&self.weights).map(|(value, &weight)| value * f64::from(weight)).sum()
    }

    /// The share of the sites that may have stayed the same throughout.
    pub(super) fn constant_share(&self) -> f64 {
        let constant = self.weights.iter().zip(&self.shared).filter(|&(_, &shared)| shared != 0);
        constant.map(|(&weight, _)| f64::from(weight)).sum::<f64>() / self.sites() as f64
    }

    /// What `+F` counts.
    pub(super) fn frequencies(&self) -> Vec<f64> {
        let mut cells: Vec<(StateSet, f64)> = self.sets.iter().map(|&set| (set, 0.0)).collect();
        for (column, &weight) in self.columns().zip(&self.weights) {
            column.iter().for_each(|&code| cells[usize::from(code)].1 += f64::from(weight));
        }
        counted_frequencies(&self.coding, &cells)
    }
}

/// A coarse measure of how many taxa have data in a column.
fn fullness(column: &[u8]) -> u32 {
    let known = column.iter().filter(|&&code| code != 0).count();
    if 4 * known > 3 * column.len() { u32::MAX } else { (known + 1).ilog2() }
}
