//! The counts for pairs of rows that are held as differences, at a cost that follows the differences alone.

mod neighbors;

use rayon::prelude::*;

pub(super) use neighbors::Neighbors;

use super::packed::Counts;
use crate::context::{Context, memory};
use crate::data::{Differences, Distances};
use crate::error::Result;

/// In place of a base.
const UNKNOWN: u8 = 4;

/// The fields of [`Counts`], in their order. Sums wrap, since a part may be taken off before it is added.
type Tally = [u32; 4];

fn plus(a: Tally, b: Tally) -> Tally {
    std::array::from_fn(|field| a[field].wrapping_add(b[field]))
}

fn minus(a: Tally, b: Tally) -> Tally {
    std::array::from_fn(|field| a[field].wrapping_sub(b[field]))
}

/// What one site adds. The low bit of a base says whether it is a pyrimidine.
const fn tally_of(a: u8, b: u8) -> Tally {
    if a == UNKNOWN || b == UNKNOWN {
        return [0; 4];
    }
    [1, (a != b) as u32, ((a ^ b) & 1) as u32, (a != b && (a | b) & 1 == 0) as u32]
}

#[derive(Default)]
struct Row {
    /// Each base that is not the reference's, with its stretch. The rarest come first.
    bases: Vec<(u32, u8)>,
    /// The first stretch of each run without a base, and the one after its last.
    blanks: Vec<[u32; 2]>,
    /// The number of sites in those runs.
    blank_sites: usize,
}

/// The sites are cut into stretches wherever a difference starts or ends. So a row has, in all of a stretch, either
/// the reference's bases, or none, or in a stretch of one site another base.
pub(super) struct Stretches {
    sites: usize,
    lengths: Vec<u32>,
    /// The reference's base at the start of each.
    reference: Vec<u8>,
    rows: Vec<Row>,
}

impl Stretches {
    pub(super) fn new(differences: &Differences) -> Self {
        let mut stretch_at = vec![u32::MAX; differences.sites() + 1];
        let ends = differences.rows().flatten().flat_map(|difference| [difference.start, difference.end]);
        ends.chain([0, differences.sites() as u32]).for_each(|site| stretch_at[site as usize] = 0);
        let cuts: Vec<usize> = (0..stretch_at.len()).filter(|&site| stretch_at[site] == 0).collect();
        cuts.iter().zip(0..).for_each(|(&site, stretch)| stretch_at[site] = stretch);
        let mut holders = vec![0_u32; cuts.len()];
        let mut rows = Vec::new();
        for own in differences.rows() {
            let mut row = Row::default();
            for difference in own {
                let [first, end] = [difference.start, difference.end].map(|site| stretch_at[site as usize]);
                match difference.base() {
                    // A U is no other base than a T.
                    Some(base) if base == differences.reference_base(difference.start as usize) => {}
                    Some(base) => row.bases.push((first, base as u8)),
                    None => {
                        row.blanks.push([first, end]);
                        row.blank_sites += difference.sites().len();
                    }
                }
            }
            row.bases.iter().for_each(|&(stretch, _)| holders[stretch as usize] += 1);
            rows.push(row);
        }
        rows.par_iter_mut().for_each(|row| row.bases.sort_by_key(|&(stretch, _)| holders[stretch as usize]));
        Self {
            sites: differences.sites(),
            lengths: cuts.windows(2).map(|pair| (pair[1] - pair[0]) as u32).collect(),
            reference: cuts.windows(2).map(|pair| differences.reference_base(pair[0]) as u8).collect(),
            rows,
        }
    }

    /// A row, spread out so that others can be compared with it.
    pub(super) fn probe(&self, taxon: usize) -> Probe<'_> {
        let row = &self.rows[taxon];
        let mut bases = self.reference.clone();
        row.blanks.iter().for_each(|&[first, end]| bases[first as usize..end as usize].fill(UNKNOWN));
        row.bases.iter().for_each(|&(stretch, base)| bases[stretch as usize] = base);
        Probe { stretches: self, row, bases, before: Vec::new() }
    }

    /// The lower triangle of `distance` of each pair's counts.
    pub(super) fn triangle(&self, distance: impl Fn(Counts) -> f64 + Sync, cx: &Context) -> Result<Vec<f64>> {
        let mut triangle = memory::triangle(self.rows.len())?;
        let progress = cx.progress("distances", triangle.len() as u64);
        let rows = Distances::split_rows(&mut triangle, self.rows.len());
        rows.into_par_iter().enumerate().with_max_len(8).try_for_each(|(taxon, row)| {
            let mut probe = self.probe(taxon);
            row.iter_mut().enumerate().for_each(|(other, cell)| *cell = distance(probe.counts(other)));
            progress.advance(row.len() as u64)
        })?;
        Ok(triangle)
    }
}

pub(super) struct Probe<'a> {
    stretches: &'a Stretches,
    row: &'a Row,
    /// Its base at the start of each stretch.
    bases: Vec<u8>,
    /// Its tally against the reference, over all stretches before each; empty until it is needed.
    before: Vec<Tally>,
}

impl Probe<'_> {
    fn sum_up(&mut self) {
        let Stretches { lengths, reference, .. } = self.stretches;
        let mut sum = [0; 4];
        self.before.reserve_exact(lengths.len() + 1);
        self.before.push(sum);
        for ((&own, &base), &length) in self.bases.iter().zip(reference).zip(lengths) {
            sum = plus(sum, if own == base { [length, 0, 0, 0] } else { tally_of(own, base) });
            self.before.push(sum);
        }
    }

    /// The tally against the reference, corrected wherever the other row differs from that.
    pub(super) fn counts(&mut self, other: usize) -> Counts {
        /// For the probe's base, the reference's and the other row's.
        static CORRECTIONS: std::sync::LazyLock<[Tally; 128]> = std::sync::LazyLock::new(|| {
            let correction = |key: u8| minus(tally_of(key >> 4, key & 3), tally_of(key >> 4, key >> 2 & 3));
            std::array::from_fn(|key| correction(key as u8))
        });
        if self.before.is_empty() {
            self.sum_up();
        }
        let corrections = &*CORRECTIONS;
        let row = &self.stretches.rows[other];
        let mut tally = self.before[self.bases.len()];
        for &[first, end] in &row.blanks {
            tally = minus(tally, minus(self.before[end as usize], self.before[first as usize]));
        }
        for &(stretch, base) in &row.bases {
            let key = self.bases[stretch as usize] << 4 | self.stretches.reference[stretch as usize] << 2 | base;
            tally = plus(tally, corrections[usize::from(key & 127)]);
        }
        let [compared, differences, transversions, purine_transitions] = tally.map(f64::from);
        Counts { compared, differences, transversions, purine_transitions }
    }

    /// Whether the rows share a site, and differ at no more than `limit`.
    pub(super) fn is_within(&mut self, other: usize, limit: usize) -> bool {
        let row = &self.stretches.rows[other];
        // The other row's rare bases alone tell most pairs apart.
        let mut differences = 0;
        let mut shared_stretches = 0;
        for &(stretch, base) in &row.bases {
            let own = self.bases[stretch as usize];
            differences += usize::from(own != base && own != UNKNOWN);
            shared_stretches += usize::from(own != UNKNOWN && own != self.stretches.reference[stretch as usize]);
            if differences > limit {
                return false;
            }
        }
        let is_blank = |stretch: u32| {
            let later = row.blanks.partition_point(|&[_, end]| end <= stretch);
            row.blanks.get(later).is_some_and(|&[first, _]| first <= stretch)
        };
        let facing_a_base = self.row.bases.iter().filter(|&&(stretch, _)| !is_blank(stretch)).count();
        let surely_overlap = self.row.blank_sites + row.blank_sites < self.stretches.sites;
        differences + facing_a_base - shared_stretches <= limit && (surely_overlap || self.counts(other).compared > 0.0)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::algo::distance::packed::{Detail, Packed};
    use crate::data::dense_and_sparse;
    use crate::kernels::Isa;
    use crate::testing::{any_random, cases, context};

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn counts_from_differences_are_those_from_cells(mut random in any_random()) {
            let (dense, sparse) = dense_and_sparse(&mut random);
            let digits = |counts: Counts| {
                counts.compared + 1e3 * counts.differences + 1e6 * counts.transversions + 1e9 * counts.purine_transitions
            };
            let packed = Packed::new(&dense, Detail::BothTransitions, &context()).unwrap();
            prop_assert_eq!(
                Stretches::new(&sparse.differences().unwrap()).triangle(digits, &context()).unwrap(),
                packed.triangle(Isa::chosen(), digits, &context()).unwrap()
            );
        }
    }
}
