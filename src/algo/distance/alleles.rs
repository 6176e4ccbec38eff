//! Distances between allele profiles.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::packed::{Counts, Packed};
use super::trace::record_pairs;
use super::undefined::{Undefined, settle_undefined};
use crate::context::{Context, Step};
use crate::data::{Distances, Profiles};
use crate::error::Result;
use crate::kernels::Isa;
use crate::named::named_enum;
use crate::words::counted;

named_enum! {
    /// What is made of the loci that two profiles both have.
    pub(crate) enum AlleleMeasure {
        /// The number at which they differ.
        Count = "hamming",
        Share = "p",
    }
}

/// The cells with the alleles of each locus numbered from 1, so that they take few bits.
fn renumbered(profiles: &Profiles) -> Vec<u32> {
    const LOCI_AT_ONCE: usize = 16;
    let loci = profiles.loci().len();
    let number_some = |first: usize| {
        let mut numbers = vec![FxHashMap::from_iter([(Profiles::MISSING, 0)]); LOCI_AT_ONCE.min(loci - first)];
        for row in profiles.cells().chunks(loci) {
            for (numbers, &allele) in numbers.iter_mut().zip(&row[first..]) {
                let next = numbers.len() as u32;
                numbers.entry(allele).or_insert(next);
            }
        }
        numbers
    };
    let numbers: Vec<_> = (0..loci).into_par_iter().step_by(LOCI_AT_ONCE).flat_map_iter(number_some).collect();
    let mut cells = profiles.cells().to_vec();
    cells
        .par_chunks_mut(loci)
        .for_each(|row| row.iter_mut().zip(&numbers).for_each(|(cell, numbers)| *cell = numbers[cell]));
    cells
}

pub(crate) fn allele_distances(
    profiles: &Profiles,
    measure: AlleleMeasure,
    undefined: Undefined,
    cx: &Context,
) -> Result<Distances> {
    /// Up to here, numbering the alleles anew takes longer than it saves.
    const LARGEST_KEPT: u32 = (1 << 12) - 1;
    let smaller =
        profiles.cells().iter().max().is_some_and(|&largest| largest > LARGEST_KEPT).then(|| renumbered(profiles));
    let packed = Packed::of_numbers(smaller.as_deref().unwrap_or(profiles.cells()), profiles.loci().len(), cx)?;
    let distance = |counts: Counts| match measure {
        AlleleMeasure::Count if counts.compared > 0.0 => counts.differences,
        _ => counts.differences / counts.compared,
    };
    let triangle = packed.triangle(Isa::chosen(), distance, cx)?;
    let cause = |_, _| "they share no locus".to_owned();
    let distances = settle_undefined(profiles.taxa().clone(), triangle, undefined, cause, |_| Ok(0.0), cx)?;
    record_pairs(&distances, cx, |i, j| {
        let (shared, differing) = compare(profiles.row(i), profiles.row(j));
        Step::new(format!(
            "both have {}, and differ at {differing} of them, so the distance",
            counted(shared, "locus", "loci")
        ))
    });
    Ok(distances)
}

/// The numbers of loci that both have, and that they differ in.
pub(super) fn compare(first: &[u32], second: &[u32]) -> (usize, usize) {
    let mut shared = 0_u32;
    let mut differing = 0_u32;
    for (&a, &b) in first.iter().zip(second) {
        let is_shared = (a != Profiles::MISSING) & (b != Profiles::MISSING);
        shared += u32::from(is_shared);
        differing += u32::from(is_shared & (a != b));
    }
    (shared as usize, differing as usize)
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;
    use rand::Rng;

    use super::*;
    use crate::context::Random;
    use crate::data::Taxa;
    use crate::testing::{any_random, cases, context};

    /// Every sample has the first locus.
    pub(in crate::algo::distance) fn any_profiles(random: &mut Random) -> Profiles {
        let taxa = random.random_range(1..40);
        let loci = random.random_range(1..150);
        let largest = [2, 3, 40, 300, 4000, 2_000_000_000][random.random_range(0..6)];
        let mut cells: Vec<u32> = Vec::new();
        for cell in 0..taxa * loci {
            cells.push(match random.random_range(0..40) {
                0 if cell % loci > 0 => Profiles::MISSING,
                2.. if cell >= loci => cells[cell - loci],
                _ => random.random_range(1..=largest),
            });
        }
        Profiles::new(Taxa::numbered("t", taxa), vec![String::new(); loci], cells, Vec::new()).unwrap()
    }

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn packed_alleles_count_as_plain_ones(mut random in any_random()) {
            let profiles = any_profiles(&mut random);
            let plain = Distances::from_fn(profiles.taxa().clone(), |i, j| {
                let both = profiles.row(i).iter().zip(profiles.row(j)).filter(|&(&a, &b)| a > 0 && b > 0);
                both.clone().filter(|(a, b)| a != b).count() as f64 / both.count() as f64
            });
            prop_assert_eq!(allele_distances(&profiles, AlleleMeasure::Share, Undefined::Error, &context()).unwrap(), plain);
        }
    }
}
