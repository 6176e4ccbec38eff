use super::*;
use crate::algo::aligning::evidence::{Agreement, Evidence, Link};
use crate::algo::aligning::pairing::Pairing;
use crate::algo::aligning::profile::Profile;
use crate::algo::aligning::scoring::{Scoring, quick_log2};
use crate::kernels::Isa;
use crate::kernels::pairwise::posterior::{Forward, LANES, Odds, Transitions, likely_pairs, mean_odds, striped};

const TRANSITIONS: Transitions = Transitions { open: [0.05, 0.01], extend: [0.5, 0.9], overhang: 0.1 };

/// For each pair, the weight of all chains of pairs that end with it, each gap weighed as a whole.
fn chains(odds: &[Vec<f32>]) -> Vec<Vec<f64>> {
    let Transitions { open, extend, overhang } = TRANSITIONS;
    let gap = |length: usize| (0..2).map(|kind| open[kind] * extend[kind].powi(length as i32 - 1)).sum::<f64>();
    let mut weights = vec![vec![0.0; odds[0].len()]; odds.len()];
    for i in 0..odds.len() {
        for j in 0..odds[0].len() {
            let mut before = overhang.powi(i32::from(i > 0) + i32::from(j > 0));
            if i > 0 && j > 0 {
                before += weights[i - 1][j - 1];
                before += (1..i).map(|length| weights[i - 1 - length][j - 1] * gap(length)).sum::<f64>();
                before += (1..j).map(|length| weights[i - 1][j - 1 - length] * gap(length)).sum::<f64>();
            }
            weights[i][j] = before * f64::from(odds[i][j]);
        }
    }
    weights
}

fn computed(isa: Isa, odds: &[Vec<f32>], least: f64) -> Vec<(u32, u32, f32)> {
    let width = odds[0].len();
    let stripes = width.div_ceil(LANES);
    let mut cells = vec![0.0; odds.len() * stripes * LANES];
    for (row, cells) in odds.iter().zip(cells.chunks_mut(stripes * LANES)) {
        (0..width).for_each(|column| cells[striped(column, stripes)] = row[column]);
    }
    likely_pairs(isa, &Odds { stripes: cells.as_chunks().0, width }, TRANSITIONS, least, &mut Forward::default())
}

proptest! {
    #![proptest_config(cases(40))]

    // With the greater odds, the rows are rescaled several times.
    #[test]
    fn a_pair_has_the_share_of_all_alignments_that_it_is_in(
        height in 1..40usize, width in 1..40usize, most in prop_oneof![Just(3f32), Just(1e6)], mut random in any_random()
    ) {
        let odds: Vec<Vec<f32>> = (0..height).map(|_| (0..width).map(|_| random.random_range(0.01..most)).collect()).collect();
        let mirrored: Vec<Vec<f32>> = odds.iter().rev().map(|row| row.iter().rev().copied().collect()).collect();
        let [forward, backward] = [chains(&odds), chains(&mirrored)];
        let cells = || (0..height).flat_map(|i| (0..width).map(move |j| (i, j)));
        let ending = |(i, j)| TRANSITIONS.overhang.powi(i32::from(i + 1 < height) + i32::from(j + 1 < width));
        let all: f64 = cells().map(|(i, j)| forward[i][j] * ending((i, j))).sum();
        let pairs = computed(Isa::chosen(), &odds, 1e-6);
        let mut found = vec![vec![0.0; width]; height];
        pairs.iter().for_each(|&(i, j, probability)| found[i as usize][j as usize] = f64::from(probability));
        for (i, j) in cells() {
            let expected = forward[i][j] * backward[height - 1 - i][width - 1 - j] / f64::from(odds[i][j]) / all;
            prop_assert!((found[i][j] - expected).abs() < 2e-6, "{} for {}", found[i][j], expected);
        }
        for isa in Isa::available() {
            prop_assert_eq!(&computed(isa, &odds, 1e-6), &pairs);
        }
    }

    #[test]
    fn the_bonus_sums_over_the_witnesses_columns(mut random in any_random()) {
        const SOURCES: usize = 6;
        let mut amounts = |columns: usize| -> Vec<Vec<f32>> {
            (0..SOURCES).map(|_| (0..columns).map(|_| f32::from(random.random_range(0..3u8)) / 4.0).collect()).collect()
        };
        let [a, b, c] = [amounts(3), amounts(3), amounts(5)];
        let evidence = |amounts: &[Vec<f32>]| {
            let cells = (0..SOURCES).flat_map(|source| (0..).zip(&amounts[source]).map(move |(to, &amount)| (source, Link { to, amount })));
            Evidence::new(SOURCES, cells.filter(|(_, link)| link.amount > 0.0))
        };
        let path = [Pairing::First, Pairing::Both, Pairing::Second, Pairing::Both];
        let merged = Evidence::merged([&evidence(&a), &evidence(&b)], &path, 2.0);
        let coding = Coding::protein();
        let scoring = Scoring::new(&coding, &AlignOptions::default());
        let profiles = [&Profile::of_row(b"AAAA", 2.0, &scoring), &Profile::of_row(b"AAAAA", 1.0, &scoring)];
        let weights = [0.25, 0.25, 0.25, 0.75, 0.75, 0.75];
        let other = evidence(&c);
        let agreement = Agreement::new(profiles, [&merged, &other], &weights);
        for row in 0..4 {
            let mean = |s: usize| [a[s][0], a[s][1] + b[s][0], b[s][1], a[s][2] + b[s][2]][row] / 2.0;
            let expected = |column: usize| (0..SOURCES).map(|s| weights[s] * mean(s) * c[s][column]).sum::<f32>();
            let mut bonuses = [1.0; 5];
            agreement.write_row(row, 1.0, &mut bonuses);
            prop_assert_eq!(bonuses, std::array::from_fn(|column| Agreement::GREATEST * expected(column)));
        }
    }

    #[test]
    fn quick_powers_and_logarithms_are_near_the_real_ones(power in -20f32..20.0) {
        let mut odds = [0.0];
        mean_odds(Isa::chosen(), &[(0, 0.25), (1, 0.75)], &[power + 3.0, power - 1.0], &mut odds);
        prop_assert!((odds[0] / power.exp2() - 1.0).abs() < 0.002);
        prop_assert!((quick_log2(power.exp2()) - power).abs() < 0.002);
    }
}

#[test]
fn weights_far_beyond_the_range_of_a_number_give_certainty() {
    let odds: Vec<Vec<f32>> = (0..600).map(|i| (0..600).map(|j| if i == j { 20.0 } else { 0.3 }).collect()).collect();
    let pairs = computed(Isa::chosen(), &odds, 0.5);
    assert_eq!(pairs.len(), 600);
    assert!(pairs.iter().all(|&(row, column, probability)| row == column && probability > 0.9));
}
