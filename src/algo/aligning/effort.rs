//! How much care the alignment of some proteins gets. The more and the longer they are, the larger the groups.

use super::guide::Guide;
use super::profile::Profile;
use crate::error::Result;

/// Comparing the groups with the witnesses fills about this many cells at most, and this many tables.
const MOST_CELLS: usize = 1_000_000_000;
const MOST_TABLES: usize = 10_000;
const MOST_WITNESSES: usize = 20;
/// Among very many rows, more groups gain nothing, so only a part of those tables is filled.
const TABLES_PER_GROUP_OF_MANY: usize = 8;
/// Rows that are less far apart than this are easy to align, and always in one group.
const NEAR: f64 = 0.3;
/// The witnesses come from the heaviest of this many times as many clades.
const CLADES_PER_WITNESS: usize = 4;

/// Clades that are aligned within themselves in the quick way, and with each other by the word of a few of them.
pub(super) struct Plan {
    /// The top node of each, ascending.
    pub(super) groups: Vec<usize>,
    pub(super) jury: Jury,
}

/// The witnesses that each group is compared with.
pub(super) enum Jury {
    /// Positions among the groups, each with its weight.
    Groups(Vec<(usize, f32)>),
    /// The profiles of samples from the whole family.
    Samples(Vec<Profile>),
}

fn most_tables(rows: &[Vec<u8>]) -> usize {
    let mean_square = rows.iter().map(|row| row.len().pow(2)).sum::<usize>() / rows.len();
    (MOST_CELLS / mean_square.max(1)).min(MOST_TABLES)
}

/// Up to so many groups, unless that makes only one.
fn groups(guide: &Guide, most: usize) -> Option<Vec<usize>> {
    let is_wide = |height: &f64| 2.0 * height > NEAR;
    let groups = guide.cut(guide.root(), most, |node| Some(guide.height(node)).filter(is_wide));
    (groups.len() > 1).then_some(groups)
}

impl Plan {
    /// There is none for rows that make one group.
    pub(super) fn new(guide: &Guide, rows: &[Vec<u8>]) -> Option<Self> {
        let tables = most_tables(rows);
        let most_witnesses = tables.isqrt().clamp(1, MOST_WITNESSES);
        let groups = groups(guide, tables / most_witnesses)?;
        // So that the witnesses are spread over the tree, each of the heaviest clades sends its heaviest group.
        let weights = guide.clade_weights();
        let weight_above_groups = |node: usize| groups.binary_search(&node).is_err().then(|| f64::from(weights[node]));
        let mut clades = guide.cut(guide.root(), CLADES_PER_WITNESS * most_witnesses, weight_above_groups);
        clades.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        let witness = |&clade: &usize| {
            let own = guide.cut(clade, usize::MAX, weight_above_groups);
            let heaviest = own.into_iter().max_by(|&a, &b| weights[a].total_cmp(&weights[b]))?;
            Some((groups.binary_search(&heaviest).ok()?, weights[clade]))
        };
        let witnesses = clades.iter().take(most_witnesses).filter_map(witness).collect();
        Some(Self { groups, jury: Jury::Groups(witnesses) })
    }

    /// For very many rows. `samples` makes their witnesses, if they are needed.
    pub(super) fn of_many(
        guide: &Guide,
        rows: &[Vec<u8>],
        samples: impl FnOnce() -> Result<Vec<Profile>>,
    ) -> Result<Option<Self>> {
        let Some(groups) = groups(guide, most_tables(rows) / TABLES_PER_GROUP_OF_MANY) else { return Ok(None) };
        Ok(Some(Self { groups, jury: Jury::Samples(samples()?) }))
    }
}
