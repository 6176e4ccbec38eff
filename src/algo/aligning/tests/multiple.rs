use rand::seq::SliceRandom as _;

use super::*;
use crate::algo::aligning::guide::Guide;
use crate::algo::aligning::strands::reverse_complement;

fn aligned(rows: &[Vec<u8>], alphabet: Alphabet, cx: &Context) -> Vec<Vec<u8>> {
    align(&sequences(rows, alphabet), &AlignOptions::default(), cx).unwrap().rows().to_vec()
}

fn family(count: usize, length: usize, rate: f64, symbols: &[u8], random: &mut Random) -> Vec<Vec<u8>> {
    let ancestor = random_row(length, symbols, random);
    (0..count).map(|_| mutated(&ancestor, rate, symbols, random)).collect()
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn only_gaps_are_added_and_no_column_is_all_gaps(given in any_sequences(1..14, 90)) {
        let cx = context().recording(None);
        let alignment = align(&given, &AlignOptions::default(), &cx).unwrap();
        prop_assert_eq!((alignment.taxa(), residues(alignment.sequences())), (given.taxa(), residues(&given)));
        prop_assert!((0..alignment.sites()).all(|site| alignment.rows().iter().any(|row| row[site] != Coding::GAP)));
        prop_assert!(cx.take_trace().steps.iter().all(|step| !step.parts().is_empty()));
    }

    #[test]
    fn a_pieced_guide_has_each_sequence_once(count in 1..60usize, largest in 2..9usize, spread in 1..9usize) {
        let distance = |a: usize, b: usize| (a % spread).abs_diff(b % spread) as f64;
        let guide = Guide::new(count, &[], distance, largest, &context()).unwrap();
        prop_assert_eq!((guide.root(), guide.members(guide.root())), (2 * count - 2, (0..count).collect()));
    }

    #[test]
    fn masked_copies_get_no_gap((symbols, unknown, alphabet) in any_molecule(), count in 2..9usize, mut random in any_random()) {
        let row = random_row(random.random_range(30..200), symbols, &mut random);
        let rows: Vec<_> = (0..count).map(|_| masked(&row, row.len() * 2 / 3, unknown, &mut random)).collect();
        prop_assert_eq!(aligned(&rows, alphabet, &context()), rows);
    }

    #[test]
    fn fragments_lie_where_they_came_from((symbols, unknown, alphabet) in any_molecule(), count in 1..12usize, mut random in any_random()) {
        let row = random_row(random.random_range(40..300), symbols, &mut random);
        let mut rows: Vec<_> = (0..count).map(|_| fragment(&row, &mut random)).collect();
        rows.extend([masked(&row, row.len() / 2, unknown, &mut random), row]);
        rows.shuffle(&mut random);
        prop_assert_eq!(aligned(&rows, alphabet, &context()), rows);
    }
}

proptest! {
    #![proptest_config(cases(15))]

    #[test]
    fn rows_are_turned_to_the_strand_of_most(turned in prop::array::uniform7(any::<bool>()), mut random in any_random()) {
        let rows = family(7, 300, 0.05, DNA, &mut random);
        let with_turns = |is_turned: &dyn Fn(usize) -> bool| -> Vec<Vec<u8>> {
            (0..7).map(|row| if is_turned(row) { reverse_complement(&rows[row]) } else { rows[row].clone() }).collect()
        };
        let given = sequences(&with_turns(&|row| turned[row]), Alphabet::Dna);
        let cx = context();
        let reading = Reading { strands: Strands::Adjust, code: None };
        let alignment = reading.align(&given, |rows| align_together(rows, &AlignOptions::default(), &cx), &cx).unwrap();
        let most_are_turned = turned.iter().filter(|&&is_turned| is_turned).count() > 3;
        prop_assert_eq!(residues(alignment.sequences()), with_turns(&|_| most_are_turned));
    }

    #[test]
    fn only_an_unrelated_row_is_named((symbols, _, alphabet) in any_molecule(), count in 2..9usize, mut random in any_random()) {
        let mut rows = family(count, 250, 0.12, symbols, &mut random);
        let cx = context();
        aligned(&rows, alphabet, &cx);
        prop_assert_eq!(said(&cx), "");
        rows.insert(0, random_row(250, symbols, &mut random));
        let name = sequences(&rows, alphabet).taxa().name(0).to_owned();
        aligned(&rows, alphabet, &cx);
        let warning = said(&cx);
        prop_assert!(warning.starts_with(&format!("`{name}` hardly aligns")), "{}", warning);
    }
}

#[test]
fn reads_that_overlap_at_their_ends_are_joined_there() {
    let row = random_row(560, DNA, &mut context().random(0));
    let rows = [[&row[..300], &[b'-'; 260]].concat(), [&[b'-'; 260], &row[260..]].concat()];
    assert_eq!(aligned(&rows, Alphabet::Dna, &context()), rows);
}

#[test]
fn a_fragment_with_changes_does_not_leave_for_a_run_of_n() {
    let mut random = context().random(0);
    let row = [random_row(200, DNA, &mut random), vec![b'N'; 200]].concat();
    let mut piece = [&[b'-'; 50], &row[50..150], &[b'-'; 250]].concat();
    (55..150).step_by(7).for_each(|site| piece[site] = if piece[site] == b'A' { b'C' } else { b'A' });
    let rows = [row, piece];
    assert_eq!(aligned(&rows, Alphabet::Dna, &context()), rows);
}

#[test]
fn the_complement_keeps_uracil_and_mirrors_ambiguity_codes() {
    assert_eq!(reverse_complement(b"AACGTRYKMSWBDHVN?"), b"?NBDHVWSKMRYACGTT");
    assert_eq!(reverse_complement(b"AACGU"), b"ACGUU");
}
