//! Single linkage at one distance. Pairs are compared as they are needed, so no matrix is held.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::alleles::compare;
use super::sparse::{Neighbors, Stretches};
use crate::context::{Context, Step};
use crate::data::{Alignment, Clustering, Distances, Profiles, Taxa};
use crate::error::Result;

/// The rows that are compared with those before them in parallel, before their links are made.
const ROWS_AT_ONCE: usize = 256;
/// The cells that are compared before it is seen whether there are too many differences.
const CELLS_AT_ONCE: usize = 64;

/// The groups that chains of close pairs join. `probe(i)` gives the earlier rows that may be close to `i`, in ascending order,
/// and the test of whether one is.
fn linked<C: IntoIterator<Item = usize>, P: FnMut(usize) -> bool>(
    taxa: &Taxa,
    probe: impl Fn(usize) -> (C, P) + Sync,
    cx: &Context,
) -> Result<Clustering> {
    // Each group is known by its first member. Within a round a label may lead to it in several steps.
    let mut labels: Vec<usize> = (0..taxa.len()).collect();
    let progress = cx.progress("linking", Distances::pairs(taxa.len()) as u64);
    for first in (0..taxa.len()).step_by(ROWS_AT_ONCE) {
        let end = taxa.len().min(first + ROWS_AT_ONCE);
        let neighbors = |taxon: usize| {
            let (candidates, mut is_close) = probe(taxon);
            let mut reached = FixedBitSet::with_capacity(taxon);
            let reaches =
                |&other: &usize| !reached.contains(labels[other]) && is_close(other) && !reached.put(labels[other]);
            let neighbors: Vec<usize> = candidates.into_iter().filter(reaches).collect();
            progress.advance(taxon as u64).map(|()| neighbors)
        };
        let links = (first..end).into_par_iter().with_max_len(4).map(neighbors).collect::<Result<Vec<_>>>()?;
        for (taxon, other) in
            (first..).zip(links).flat_map(|(taxon, others)| others.into_iter().map(move |other| (taxon, other)))
        {
            let [own, others] = [taxon, other].map(|member| first_member(&labels, member));
            labels[own.max(others)] = own.min(others);
            labels[taxon] = own.min(others);
            if own != others {
                let [taxon, other] = [taxon, other].map(|member| taxa.name(member));
                cx.record(|| Step::new(format!("{taxon} is close enough to {other}, so their clusters become one.")));
            }
        }
        for taxon in 0..end {
            labels[taxon] = labels[labels[taxon]];
        }
    }
    Ok(Clustering::from_labels(taxa.clone(), &labels))
}

fn first_member(labels: &[usize], mut taxon: usize) -> usize {
    while labels[taxon] != taxon {
        taxon = labels[taxon];
    }
    taxon
}

/// Whether two rows share a cell and differ in at most `limit`. `compare` gives both numbers for some of their cells.
fn is_within<T>(first: &[T], second: &[T], limit: usize, compare: impl Fn(&[T], &[T]) -> (usize, usize)) -> bool {
    let mut all_shared = 0;
    let mut all_differing = 0;
    for (first, second) in first.chunks(CELLS_AT_ONCE).zip(second.chunks(CELLS_AT_ONCE)) {
        let (shared, differing) = compare(first, second);
        all_shared += shared;
        all_differing += differing;
        if all_differing > limit {
            return false;
        }
    }
    all_shared > 0
}

/// By the number of sites at which two rows have different states.
pub(crate) fn clusters_of_rows(alignment: &Alignment, limit: usize, cx: &Context) -> Result<Clustering> {
    if let Some(differences) = alignment.differences() {
        let stretches = Stretches::new(&differences.centred());
        let neighbors = Neighbors::new(&stretches);
        let probe = |taxon| {
            let mut probe = stretches.probe(taxon);
            (neighbors.candidates(taxon, limit), move |other| probe.is_within(other, limit))
        };
        return linked(alignment.taxa(), probe, cx);
    }
    let coding = alignment.coding();
    let compare = |first: &[u8], second: &[u8]| {
        let both = first.iter().zip(second).filter_map(|(&a, &b)| coding.state(a).zip(coding.state(b)));
        both.fold((0, 0), |(shared, differing), (a, b)| (shared + 1, differing + usize::from(a != b)))
    };
    linked(
        alignment.taxa(),
        |taxon| (0..taxon, move |other| is_within(alignment.row(taxon), alignment.row(other), limit, compare)),
        cx,
    )
}

/// By the number of loci at which two samples have different alleles.
pub(crate) fn clusters_of_profiles(profiles: &Profiles, limit: usize, cx: &Context) -> Result<Clustering> {
    linked(
        profiles.taxa(),
        |taxon| (0..taxon, move |other| is_within(profiles.row(taxon), profiles.row(other), limit, compare)),
        cx,
    )
}

pub(crate) fn clusters_of_matrix(distances: &Distances, limit: f64, cx: &Context) -> Result<Clustering> {
    linked(distances.taxa(), |taxon| (0..taxon, move |other| distances.get(taxon, other) <= limit), cx)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rand::Rng;

    use super::*;
    use crate::algo::distance::alleles::tests::any_profiles;
    use crate::data::{Alphabet, dense_and_sparse};
    use crate::testing::{any_random, cases, context};

    fn components(taxa: &Taxa, is_close: impl Fn(usize, usize) -> bool) -> Clustering {
        let mut labels: Vec<usize> = (0..taxa.len()).collect();
        for [i, j] in (0..Distances::pairs(taxa.len())).map(Distances::pair_at).filter(|&[i, j]| is_close(i, j)) {
            let [kept, gone] = [labels[i], labels[j]];
            labels.iter_mut().filter(|label| **label == gone).for_each(|label| *label = kept);
        }
        Clustering::from_labels(taxa.clone(), &labels)
    }

    fn are_close<T: PartialEq>(pairs: impl Iterator<Item = (Option<T>, Option<T>)>, limit: usize) -> bool {
        let both: Vec<(T, T)> = pairs.filter_map(|(a, b)| a.zip(b)).collect();
        !both.is_empty() && both.iter().filter(|(a, b)| a != b).count() <= limit
    }

    proptest! {
        #![proptest_config(cases(400))]

        #[test]
        fn clusters_are_the_components_of_the_close_pairs(limit in 0..5_usize, mut random in any_random()) {
            let (dna, sparse) = dense_and_sparse(&mut random);
            let protein = Alignment::new(dna.taxa().clone(), dna.rows(), Some(Alphabet::Protein)).unwrap();
            for alignment in [sparse, dna, protein] {
                let states = |taxon| alignment.row(taxon).iter().map(|&cell| alignment.coding().state(cell));
                let wanted = components(alignment.taxa(), |i, j| are_close(states(i).zip(states(j)), limit));
                prop_assert_eq!(clusters_of_rows(&alignment, limit, &context()).unwrap(), wanted);
            }
            let profiles = any_profiles(&mut random);
            let alleles = |taxon| profiles.row(taxon).iter().map(|&allele| (allele > 0).then_some(allele));
            let wanted = components(profiles.taxa(), |i, j| are_close(alleles(i).zip(alleles(j)), limit));
            prop_assert_eq!(clusters_of_profiles(&profiles, limit, &context()).unwrap(), wanted);
        }
    }

    #[test]
    fn links_hold_from_one_round_to_the_next() {
        let mut random = context().random(0);
        let distances = Distances::from_fn(Taxa::numbered("t", 3 * ROWS_AT_ONCE), |_, _| random.random());
        let wanted = components(distances.taxa(), |i, j| distances.get(i, j) <= 0.0015);
        assert_eq!(clusters_of_matrix(&distances, 0.0015, &context()).unwrap(), wanted);
    }
}
