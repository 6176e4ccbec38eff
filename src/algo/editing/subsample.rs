//! Drawing taxa evenly from groups.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::data::Taxa;

/// The positions of at most `count` taxa, in ascending order. Each group in turn gives one, for as long as it has any.
///
/// The draw depends on the names and not on their order, so an alignment and its tree keep the same taxa.
pub(crate) fn subsample<G: Ord>(taxa: &Taxa, group: impl Fn(usize) -> G, count: usize, seed: u64) -> Vec<usize> {
    let lot = |taxon: usize, round: u64| xxh3_64_with_seed(taxa.name(taxon).as_bytes(), 2 * seed + round);
    let mut groups = BTreeMap::<G, Vec<usize>>::new();
    (0..taxa.len()).for_each(|taxon| groups.entry(group(taxon)).or_default().push(taxon));
    let mut turns = Vec::new();
    for mut members in groups.into_values() {
        members.sort_by_cached_key(|&taxon| lot(taxon, 0));
        // A second lot orders the groups, since the first would favour the large ones.
        turns.extend(members.into_iter().enumerate().map(|(turn, taxon)| (turn, lot(taxon, 1), taxon)));
    }
    turns.sort_unstable();
    let mut drawn: Vec<usize> = turns.into_iter().take(count).map(|(.., taxon)| taxon).collect();
    drawn.sort_unstable();
    drawn
}
