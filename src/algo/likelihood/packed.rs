//! Runs of site patterns in blocks, as the kernels read them.

use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::patterns::Patterns;
use crate::context::{Context, memory};
use crate::error::Result;
use crate::kernels::likelihood::{Codes, Line, Precision};

pub(super) struct Packed {
    pub(super) patterns: Arc<Patterns>,
    /// The patterns that it has.
    pub(super) range: Range<usize>,
    pub(super) precision: Precision,
    pub(super) weights: Vec<Line>,
    /// The taxa that have data in any of them.
    pub(super) present: FixedBitSet,
    /// Taxon by taxon, and then a row of missing data.
    codes: Vec<Codes>,
}

impl Packed {
    pub(super) fn whole(patterns: &Arc<Patterns>, precision: Precision, cx: &Context) -> Result<Arc<Self>> {
        Self::new(patterns, 0..patterns.len(), precision, cx)
    }

    /// The patterns in runs, cut where that spares the work on many taxa that lack a run.
    pub(super) fn in_runs(patterns: &Arc<Patterns>, precision: Precision, cx: &Context) -> Result<Vec<Arc<Self>>> {
        const STEP: usize = 128;
        /// What a run costs at each node beyond its patterns, counted in patterns.
        const UPKEEP: usize = 32;
        let cost = |range: &Range<usize>, present: usize| (range.len() + UPKEEP) * (present + patterns.taxa / 16);
        let mut runs: Vec<(Range<usize>, FixedBitSet)> = Vec::new();
        for first in (0..patterns.len()).step_by(STEP) {
            let range = first..patterns.len().min(first + STEP);
            let present = taxa_with_data(patterns, range.clone());
            if let Some((run, earlier)) = runs.last_mut()
                && cost(&(run.start..range.end), earlier.union_count(&present))
                    <= cost(run, earlier.count_ones(..)) + cost(&range, present.count_ones(..))
            {
                run.end = range.end;
                earlier.union_with(&present);
            } else {
                runs.push((range, present));
            }
        }
        runs.into_iter().map(|(range, _)| Self::new(patterns, range, precision, cx)).collect()
    }

    fn new(patterns: &Arc<Patterns>, range: Range<usize>, precision: Precision, cx: &Context) -> Result<Arc<Self>> {
        let lanes = precision.lanes();
        let taxa = patterns.taxa;
        let blocks = range.len().div_ceil(lanes);
        memory::require(((taxa + 1) * blocks * size_of::<Codes>()) as u128, "packing the site patterns")?;
        let mut codes = vec![precision.codes(&[]); (taxa + 1) * blocks];
        for (block, first) in range.clone().step_by(lanes).enumerate() {
            cx.check()?;
            let columns: Vec<&[u8]> = (first..range.end.min(first + lanes)).map(|it| patterns.column(it)).collect();
            for taxon in 0..taxa {
                let row: [u8; 16] = std::array::from_fn(|lane| columns.get(lane).map_or(0, |column| column[taxon]));
                codes[taxon * blocks + block] = precision.codes(&row);
            }
        }
        let weights = precision.pack(range.len(), |nth| patterns.weights[range.start + nth].into());
        let present = taxa_with_data(patterns, range.clone());
        Ok(Arc::new(Self { patterns: patterns.clone(), range, precision, weights, present, codes }))
    }

    pub(super) fn blocks(&self) -> usize {
        self.weights.len()
    }

    /// A leaf past the last taxon has missing data throughout.
    pub(super) fn codes(&self, leaf: usize) -> &[Codes] {
        &self.codes[leaf.min(self.patterns.taxa) * self.blocks()..][..self.blocks()]
    }

    /// The number in each of its patterns' lanes.
    pub(super) fn unpacked<'a>(&'a self, lines: &'a [Line]) -> impl Iterator<Item = f64> + 'a {
        (0..self.range.len()).map(|nth| self.precision.get(lines, nth))
    }
}

fn taxa_with_data(patterns: &Patterns, range: Range<usize>) -> FixedBitSet {
    let mut codes = vec![0; patterns.taxa];
    for pattern in range {
        codes.iter_mut().zip(patterns.column(pattern)).for_each(|(any, code)| *any |= code);
    }
    let mut present = FixedBitSet::with_capacity(patterns.taxa);
    present.extend((0..patterns.taxa).filter(|&taxon| codes[taxon] != 0));
    present
}
