use super::*;
use crate::algo::aligning::chaining::{NEIGHBORS, chained_guide, distance, remoteness};
use crate::algo::aligning::guide::LARGEST_MATRIX;
use crate::algo::clustering::{Linkage, merge_order};
use crate::data::Distances;
use crate::kernels::Isa;
use crate::kernels::pairwise::subsequence::{Carries, PATTERNS, Patterns, common_lengths};

fn common_length(a: &[u8], b: &[u8]) -> u32 {
    let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
    for i in 0..a.len() {
        for j in 0..b.len() {
            table[i + 1][j + 1] = if a[i] == b[j] { table[i][j] + 1 } else { table[i][j + 1].max(table[i + 1][j]) };
        }
    }
    table[a.len()][b.len()]
}

proptest! {
    #![proptest_config(cases(30))]

    #[test]
    fn common_lengths_are_those_of_the_table(count in 1..=PATTERNS, symbols in 1..5u8, mut random in any_random()) {
        let alphabet = Vec::from_iter(0..symbols);
        let mut row = |_| random_row(random.random_range(0..200), &alphabet, &mut random);
        let rows: Vec<Vec<u8>> = (0..count).map(&mut row).collect();
        let patterns = Patterns::new(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>(), symbols.into());
        let mut carries = Carries::default();
        for text in [row(0), Vec::new(), rows[0].clone()] {
            let expected: Vec<u32> = rows.iter().map(|row| common_length(row, &text)).collect();
            for isa in Isa::available() {
                prop_assert_eq!(&common_lengths(isa, &patterns, &text, &mut carries)[..count], &expected[..]);
            }
        }
    }

    #[test]
    fn the_chains_of_a_few_rows_are_their_single_linkage(count in 2..=NEIGHBORS + 1, mut random in any_random()) {
        let ancestor = random_row(70, PROTEIN, &mut random);
        let rows: Vec<Vec<u8>> = (0..count).map(|_| mutated(&ancestor, 0.4, PROTEIN, &mut random)).collect();
        let typical_length = rows.iter().map(Vec::len).sum::<usize>() as f64 / count as f64;
        let between = |a: &[u8], b: &[u8]| distance(remoteness(a.len() + b.len(), common_length(a, b)), typical_length);
        let triangle = (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| between(&rows[a], &rows[b]));
        let distances = Distances::from_triangle(Taxa::numbered("t", count), triangle.collect());
        let links = merge_order(&distances, Linkage::Single, &context()).unwrap();
        let guide = chained_guide(&rows, &Coding::protein(), &[], count, &context()).unwrap();
        let found: Vec<f64> = (count..=guide.root()).map(|node| 2.0 * guide.height(node)).collect();
        prop_assert_eq!(found, links.iter().map(|link| link.distance).collect::<Vec<_>>());
    }

    #[test]
    fn landmarks_join_all_rows_whatever_they_are(given in any_sequences(1..120, 30)) {
        let rows = residues(&given);
        let guide = chained_guide(&rows, given.coding(), &[], 1, &context()).unwrap();
        prop_assert_eq!((guide.root(), guide.members(guide.root())), (2 * rows.len() - 2, (0..rows.len()).collect()));
    }
}

#[test]
fn near_relatives_find_each_other_though_neither_is_a_landmark() {
    const PAIRS: usize = 200;
    let mut random = context().random(0);
    let mut rows: Vec<Vec<u8>> = (0..PAIRS).map(|_| random_row(60, PROTEIN, &mut random)).collect();
    rows.extend(rows.clone().into_iter().map(|row| [&row[..], b"W"].concat()));
    let guide = chained_guide(&rows, &Coding::protein(), &[], 1, &context()).unwrap();
    let is_pair = |&node: &usize| matches!(guide.members(node)[..], [a, b] if a + PAIRS == b);
    assert!((rows.len()..=guide.root()).filter(is_pair).count() >= PAIRS * 95 / 100);
}

/// Each row is the ancestor with many changes and one deletion, so the true columns are known.
#[test]
fn very_many_distant_proteins_keep_their_columns() {
    let mut random = context().random(0);
    let ancestor = random_row(40, PROTEIN, &mut random);
    let mut descendant = |_| {
        let change = |&cell: &u8| if random.random_bool(0.35) { PROTEIN[random.random_range(0..20)] } else { cell };
        let mut row: Vec<u8> = ancestor.iter().map(change).collect();
        row.drain(20..20 + random.random_range(0..4));
        row
    };
    let mut rows: Vec<Vec<u8>> = (0..LARGEST_MATRIX).map(&mut descendant).collect();
    rows.extend([rows[0].clone(), Vec::new(), b"XXX".to_vec()]);
    let cx = context().recording(None);
    let alignment = align(&sequences(&rows, Alphabet::Protein), &AlignOptions::default(), &cx).unwrap();
    assert_eq!(residues(alignment.sequences()), rows);
    assert!(cx.take_trace().steps[1].text.contains("samples"));
    let landmarks = |row: &[u8]| {
        let columns: Vec<usize> = (0..row.len()).filter(|&column| row[column] != Coding::GAP).collect();
        [columns[10], columns[columns.len() - 8]]
    };
    let mut found: Vec<[usize; 2]> = alignment.rows()[..LARGEST_MATRIX].iter().map(|row| landmarks(row)).collect();
    found.sort_unstable();
    let most = found.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap();
    assert!(most >= LARGEST_MATRIX * 95 / 100, "{most}");
}
