//! The distinct columns of an alignment, so that a repeated site is computed once.

use rustc_hash::FxHashMap;

use crate::context::{Context, memory};
use crate::data::{Alignment, StateSet};
use crate::error::Result;
use crate::kernels::likelihood::{Codes, Line, Precision};

pub(super) struct Patterns {
    pub(super) taxa: usize,
    /// The states that each code allows. Code 0 allows all.
    pub(super) sets: Vec<StateSet>,
    /// Pattern by pattern, a code for each taxon.
    columns: Vec<u8>,
    /// How many sites have each pattern.
    pub(super) weights: Vec<u32>,
    pub(super) of_site: Vec<u32>,
    /// For each pattern, the states that every taxon allows.
    pub(super) shared: Vec<StateSet>,
}

impl Patterns {
    /// Patterns are numbered in the order of their first sites.
    pub(super) fn new(alignment: &Alignment, cx: &Context) -> Result<Self> {
        const SITES_AT_ONCE: usize = 64;
        let coding = alignment.coding();
        let taxa = alignment.taxa().len();
        let sites = alignment.sites();
        let mut sets = vec![coding.any_state()];
        let mut code_of = [0u8; 256];
        for (cell, _) in (0..=u8::MAX).zip(alignment.sequences().cell_counts()).filter(|&(_, count)| count > 0) {
            let known = sets.iter().position(|&set| set == coding.set(cell));
            code_of[usize::from(cell)] = known.unwrap_or(sets.len()) as u8;
            sets.extend(known.is_none().then(|| coding.set(cell)));
        }
        memory::require(2 * taxa as u128 * sites as u128, "finding the site patterns")?;
        let mut patterns =
            Self { taxa, sets, columns: Vec::new(), weights: Vec::new(), of_site: Vec::new(), shared: Vec::new() };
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
                let number = numbers.get(column).copied().unwrap_or_else(|| {
                    numbers.insert(column.into(), patterns.len() as u32);
                    patterns.push(column)
                });
                patterns.weights[number as usize] += 1;
                patterns.of_site.push(number);
            }
        }
        Ok(patterns)
    }

    fn push(&mut self, column: &[u8]) -> u32 {
        self.columns.extend_from_slice(column);
        self.shared.push(column.iter().fold(StateSet::MAX, |shared, &code| shared & self.sets[usize::from(code)]));
        self.weights.push(0);
        self.len() as u32 - 1
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn sites(&self) -> usize {
        self.of_site.len()
    }

    pub(super) fn set(&self, taxon: usize, pattern: usize) -> StateSet {
        self.sets[usize::from(self.code(taxon, pattern))]
    }

    pub(super) fn code(&self, taxon: usize, pattern: usize) -> u8 {
        self.columns[pattern * self.taxa + taxon]
    }

    /// The share of the sites that may have stayed the same throughout.
    pub(super) fn constant_share(&self) -> f64 {
        let constant = self.weights.iter().zip(&self.shared).filter(|&(_, &shared)| shared != 0);
        constant.map(|(&weight, _)| f64::from(weight)).sum::<f64>() / self.sites() as f64
    }
}

/// Patterns in blocks, as the kernels of one precision read them.
pub(super) struct Packed<'a> {
    pub(super) patterns: &'a Patterns,
    pub(super) precision: Precision,
    pub(super) weights: Vec<Line>,
    /// Taxon by taxon, and then a row of missing data.
    codes: Vec<Codes>,
}

impl<'a> Packed<'a> {
    pub(super) fn new(patterns: &'a Patterns, precision: Precision, cx: &Context) -> Result<Self> {
        let lanes = precision.lanes();
        let taxa = patterns.taxa;
        let blocks = patterns.len().div_ceil(lanes);
        memory::require(((taxa + 1) * blocks * size_of::<Codes>()) as u128, "packing the site patterns")?;
        let mut codes = vec![precision.codes(&[]); (taxa + 1) * blocks];
        for (block, columns) in patterns.columns.chunks(lanes * taxa).enumerate() {
            cx.check()?;
            for taxon in 0..taxa {
                let row: [u8; 16] = std::array::from_fn(|lane| columns.get(lane * taxa + taxon).copied().unwrap_or(0));
                codes[taxon * blocks + block] = precision.codes(&row);
            }
        }
        let weights = precision.pack(patterns.len(), |pattern| patterns.weights[pattern].into());
        Ok(Self { patterns, precision, weights, codes })
    }

    pub(super) fn blocks(&self) -> usize {
        self.weights.len()
    }

    /// A leaf past the last taxon has missing data throughout.
    pub(super) fn codes(&self, leaf: usize) -> &[Codes] {
        &self.codes[leaf.min(self.patterns.taxa) * self.blocks()..][..self.blocks()]
    }
}
