mod adding;
mod chains;
mod distances;
mod multiple;
mod paths;
mod posteriors;

use proptest::prelude::*;
use rand::Rng as _;

use super::*;
use crate::context::Random;
use crate::data::Taxa;
use crate::testing::{any_random, cases, context};

const DNA: &[u8] = b"ACGT";
const PROTEIN: &[u8] = b"ARNDCQEGHILKMFPSTWYV";

fn random_row(length: usize, symbols: &[u8], random: &mut Random) -> Vec<u8> {
    (0..length).map(|_| symbols[random.random_range(0..symbols.len())]).collect()
}

/// A copy with substitutions at this rate, and a tenth as many insertions and deletions.
fn mutated(row: &[u8], rate: f64, symbols: &[u8], random: &mut Random) -> Vec<u8> {
    let mut copy = Vec::new();
    for stretch in row.chunks(5) {
        match random.random::<f64>() / rate {
            ..0.25 => {}
            ..0.5 => copy.extend([stretch, &random_row(3, symbols, random)].concat()),
            _ => copy.extend(
                stretch
                    .iter()
                    .map(|&cell| if random.random_bool(rate) { random_row(1, symbols, random)[0] } else { cell }),
            ),
        }
    }
    copy
}

fn sequences(rows: &[Vec<u8>], alphabet: Alphabet) -> Sequences {
    Sequences::new(Taxa::numbered("t", rows.len()), rows, Some(alphabet)).unwrap()
}

/// Related, equal, unrelated and empty rows, with ambiguity codes and stray gaps.
fn any_sequences(rows: std::ops::Range<usize>, longest: usize) -> impl Strategy<Value = Sequences> {
    (rows, 0..4usize, any_random()).prop_map(move |(count, kind, mut random)| {
        let (symbols, alphabet) = [
            (&b"ACGT"[..], Alphabet::Dna),
            (b"AAACGTUNR?-", Alphabet::Dna),
            (b"ARNDCQEGHILKMFPSTWYVX*", Alphabet::Protein),
            (b"01", Alphabet::Binary),
        ][kind];
        let ancestor = random_row(random.random_range(0..longest), symbols, &mut random);
        let row = |_| match random.random_range(0..6) {
            0 => random_row(random.random_range(0..longest) / 3 * 3, symbols, &mut random),
            1 => ancestor.clone(),
            _ => mutated(&ancestor, 0.2, symbols, &mut random),
        };
        sequences(&(0..count).map(row).collect::<Vec<_>>(), alphabet)
    })
}

/// The symbols of DNA or of protein, the one for an unknown residue, and the alphabet.
fn any_molecule() -> impl Strategy<Value = (&'static [u8], u8, Alphabet)> {
    prop_oneof![Just((DNA, b'N', Alphabet::Dna)), Just((PROTEIN, b'X', Alphabet::Protein))]
}

/// A copy with a run of up to `longest` cells unknown.
fn masked(row: &[u8], longest: usize, unknown: u8, random: &mut Random) -> Vec<u8> {
    let start = random.random_range(0..row.len() + longest / 2).saturating_sub(longest / 2);
    let mut copy = row.to_vec();
    copy.iter_mut().skip(start).take(random.random_range(1..=longest)).for_each(|cell| *cell = unknown);
    copy
}

/// A copy with gaps in place of all but a piece of at least 20 cells.
fn fragment(row: &[u8], random: &mut Random) -> Vec<u8> {
    let length = random.random_range(20..=row.len()).min(random.random_range(20..=row.len()));
    let start = random.random_range(0..=row.len() - length);
    [&vec![Coding::GAP; start], &row[start..start + length], &vec![Coding::GAP; row.len() - length - start]].concat()
}

fn said(cx: &Context) -> String {
    cx.monitor().take_messages().into_iter().map(|message| message.text + "\n").collect()
}
