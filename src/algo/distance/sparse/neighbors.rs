//! Finding the rows that may be close to one, without looking at the others.
//!
//! A row within `limit` of another has all but `limit` of that one's own bases, or has no base there. Few rows
//! pass this test on the rarest of those bases.

use super::Stretches;

/// Rows without a base are listed for so many stretches together.
const BLOCK: usize = 32;
/// How many more bases than `limit` are looked up.
const SPARE_BASES: usize = 3;

pub(in crate::algo::distance) struct Neighbors<'a> {
    stretches: &'a Stretches,
    /// For each stretch, the rows that have another base than the reference there, in ascending order.
    with_base: Vec<Vec<u32>>,
    /// For each block, the rows that lack a base somewhere in it, in ascending order.
    with_blank: Vec<Vec<u32>>,
}

impl<'a> Neighbors<'a> {
    pub(in crate::algo::distance) fn new(stretches: &'a Stretches) -> Self {
        let mut with_base = vec![Vec::new(); stretches.lengths.len()];
        let mut with_blank = vec![Vec::new(); stretches.lengths.len().div_ceil(BLOCK)];
        for (row, taxon) in stretches.rows.iter().zip(0..) {
            row.bases.iter().for_each(|&(stretch, _)| with_base[stretch as usize].push(taxon));
            for block in
                row.blanks.iter().flat_map(|&[first, end]| first as usize / BLOCK..(end as usize).div_ceil(BLOCK))
            {
                if with_blank[block].last() != Some(&taxon) {
                    with_blank[block].push(taxon);
                }
            }
        }
        Self { stretches, with_base, with_blank }
    }

    /// In ascending order, some of the rows before `taxon`, among them all that differ from it at up to `limit` sites.
    pub(in crate::algo::distance) fn candidates(&self, taxon: usize, limit: usize) -> Vec<usize> {
        let bases = &self.stretches.rows[taxon].bases;
        let rarest = &bases[..bases.len().min(limit.saturating_add(SPARE_BASES))];
        let needed = rarest.len().saturating_sub(limit) as u8;
        if needed == 0 {
            return (0..taxon).collect();
        }
        let mut hits = vec![0_u8; taxon];
        let mut candidates = Vec::new();
        for stretch in rarest.iter().map(|&(stretch, _)| stretch as usize) {
            for rows in [&self.with_base[stretch], &self.with_blank[stretch / BLOCK]] {
                for other in rows.iter().map(|&other| other as usize).take_while(|&other| other < taxon) {
                    hits[other] = hits[other].saturating_add(1);
                    if hits[other] == needed {
                        candidates.push(other);
                    }
                }
            }
        }
        candidates.sort_unstable();
        candidates
    }
}
