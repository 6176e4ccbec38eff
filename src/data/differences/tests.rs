use proptest::prelude::*;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::*;
use crate::context::Random;
use crate::data::{Alignment, Alphabet, Taxa};
use crate::testing::{any_random, cases};

fn mutated(row: &[u8], random: &mut Random) -> Vec<u8> {
    let mut row = row.to_vec();
    for _ in 0..random.random_range(0..5) {
        let start = random.random_range(0..=row.len());
        let end = row.len().min(start + [1, 1, 1, 3, 70].choose(random).unwrap());
        row[start..end].fill(*b"ACGTACGTUNN-?R".choose(random).unwrap());
    }
    row
}

/// Related rows with runs of missing cells, as cells and as differences from a reference that has such runs too.
pub(crate) fn dense_and_sparse(random: &mut Random) -> (Alignment, Alignment) {
    let root: Vec<u8> = (0..random.random_range(1..100)).map(|_| *b"ACGT".choose(random).unwrap()).collect();
    let mut rows = vec![mutated(&root, random)];
    for _ in 0..random.random_range(0..12) {
        rows.push(mutated(&rows.choose(random).unwrap().clone(), random));
    }
    let reference = mutated(&root, random);
    let builder = DifferencesBuilder::new(&reference);
    let encoded = |row: &Vec<u8>| {
        let differing = (0..row.len()).filter(|&site| row[site] != reference[site]);
        let encoded = builder.encode_runs(differing.map(|site| Difference::new(site..site + 1, row[site])));
        assert_eq!(encoded, builder.encode(row));
        encoded
    };
    let encoded = rows.iter().map(encoded).collect();
    let taxa = Taxa::numbered("t", rows.len());
    let dense = Alignment::new(taxa.clone(), &rows, Some(Alphabet::Dna)).unwrap();
    (dense, Alignment::from_differences(taxa, builder.with_rows(encoded)))
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn differences_answer_as_cells_do(mut random in any_random(), is_sorted: bool) {
        let (dense, sparse) = dense_and_sparse(&mut random);
        prop_assert_eq!(sparse.cell_counts(), dense.cell_counts());
        prop_assert_eq!(sparse.unknown_counts(), dense.unknown_counts());
        prop_assert_eq!(sparse.known_counts(), dense.known_counts());
        prop_assert_eq!(sparse.shared_states(), dense.shared_states());
        prop_assert_eq!(sparse.variation(), dense.variation());
        prop_assert_eq!(sparse.first_equal_rows(), dense.first_equal_rows());
        prop_assert_eq!(sparse.blank_rows(), dense.blank_rows());
        let mut sites: Vec<usize> = (0..60).map(|_| random.random_range(0..dense.sites())).collect();
        if is_sorted {
            sites.sort_unstable();
        }
        prop_assert_eq!(sparse.select_sites(&sites).rows().to_vec(), dense.select_sites(&sites).rows().to_vec());
        let window = sites[0].min(sites[40])..sites[0].max(sites[40]);
        prop_assert_eq!(sparse.cells(0, window.clone()), dense.cells(0, window));
        let centred = sparse.differences().unwrap().centred();
        for differences in [centred, Differences::clone(&dense.differences().unwrap())] {
            prop_assert_eq!(Alignment::from_differences(dense.taxa().clone(), differences).rows().to_vec(), dense.rows());
        }
    }
}
