use super::*;
use crate::algo::aligning::overhangs::End;
use crate::algo::aligning::profile::Profile;
use crate::algo::aligning::reference::{Placed, Reference};
use crate::algo::aligning::scoring::Scoring;

fn added(rows: &[Vec<u8>], to: &[Vec<u8>], alphabet: Alphabet) -> Alignment {
    let to = Alignment::new(Taxa::numbered("r", to.len()), to, Some(alphabet)).unwrap();
    align_to(&sequences(rows, alphabet), &to, &Reading::default(), &AlignOptions::default(), &context()).unwrap()
}

/// The gains of the pairs, less an opening for each gap between them.
fn score(row: &[u8], reference: &[u8], placed: &[Placed], scoring: &Scoring) -> f32 {
    let [own, columns] = [row, reference].map(|row| Profile::of_row(row, 1.0, scoring));
    let pairs: Vec<(usize, usize)> = placed.iter().flat_map(|run| run.residues.clone().zip(run.column..)).collect();
    let gain = |&(residue, column): &(usize, usize)| -> f32 {
        own.shares(residue).map(|(state, share)| share * columns.gains(column, scoring)[state]).sum()
    };
    let gaps = |two: &[(usize, usize)]| f32::from(two[1].0 > two[0].0 + 1) + f32::from(two[1].1 > two[0].1 + 1);
    pairs.iter().map(gain).sum::<f32>() - scoring.open * pairs.windows(2).map(gaps).sum::<f32>()
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn anchors_lose_nothing_against_the_whole_table(rate in 0.001..0.08, mut random in any_random()) {
        let reference = random_row(1200, DNA, &mut random);
        let inner = masked(&mutated(&reference[40..1160], rate, DNA, &mut random), 150, b'N', &mut random);
        let row = [&reference[20..40], &inner, &reference[1160..1180]].concat();
        let coding = Coding::dna();
        let scoring = Scoring::new(&coding, &AlignOptions::default());
        let columns = Reference::new(Profile::of_row(&reference, 1.0, &scoring), &scoring);
        let mut whole = Vec::new();
        columns.place_by_table(&row, [(0, 0), (row.len(), 1200)], [End::Free; 2], &mut whole, &context()).unwrap();
        let anchored = columns.place(&row, &context()).unwrap();
        prop_assert_eq!(score(&row, &reference, &anchored, &scoring), score(&row, &reference, &whole, &scoring));
    }

    #[test]
    fn masked_copies_and_fragments_get_their_columns((symbols, unknown, alphabet) in any_molecule(), mut random in any_random()) {
        let reference = random_row(random.random_range(60..1500), symbols, &mut random);
        let copy = masked(&reference, reference.len() / 2, unknown, &mut random);
        let rows = [fragment(&reference, &mut random), copy, vec![Coding::GAP; reference.len()]];
        let to = [reference];
        prop_assert_eq!(added(&rows, &to, alphabet).rows().to_vec(), [&to[..], &rows].concat());
    }

    #[test]
    fn the_columns_stay_and_residues_keep_their_order(given in any_sequences(4..8, 90)) {
        let rows = residues(&given);
        let first = align(&sequences(&rows[..2], given.alphabet()), &AlignOptions::default(), &context()).unwrap();
        let to: Vec<_> = first.rows().iter().map(|row| [row, &b"-"[..]].concat()).collect();
        let all = added(&rows[2..], &to, given.alphabet());
        prop_assert_eq!(&all.rows()[..2], &to[..]);
        for (kept, row) in residues(all.sequences())[2..].iter().zip(&rows[2..]) {
            let mut left = row.iter();
            prop_assert!(kept.iter().all(|cell| left.any(|other| other == cell)));
        }
    }
}

#[test]
fn only_near_copies_are_held_as_differences() {
    let mut random = context().random(0);
    let to = [random_row(2000, DNA, &mut random)];
    for (spacing, is_sparse) in [(200, true), (10, false)] {
        let mut row = to[0].clone();
        (5..2000).step_by(spacing).for_each(|site| row[site] = if row[site] == b'A' { b'G' } else { b'A' });
        let alignment = added(std::slice::from_ref(&row), &to, Alphabet::Dna);
        assert_eq!(alignment.stored_differences().is_some(), is_sparse);
        assert_eq!(alignment.rows(), [to[0].clone(), row]);
    }
}

#[test]
fn an_unrelated_row_is_named_though_its_insertions_are_left_out() {
    let cx = context();
    let mut random = cx.random(0);
    let reference = random_row(3000, DNA, &mut random);
    let mut rows = [100, 300, 1000].map(|length| random_row(length, DNA, &mut random)).to_vec();
    rows.push(mutated(&reference[500..900], 0.3, DNA, &mut random));
    let to = Alignment::new(Taxa::numbered("r", 1), &[reference], None).unwrap();
    align_to(&sequences(&rows, Alphabet::Dna), &to, &Reading::default(), &AlignOptions::default(), &cx).unwrap();
    let messages = said(&cx);
    assert!(messages.starts_with("`t1`, `t2`, `t3` hardly align"), "{messages}");
}
