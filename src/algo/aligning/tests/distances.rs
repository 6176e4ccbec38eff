use super::*;
use crate::algo::aligning::distances::distances_on;
use crate::algo::aligning::scoring::Scoring;
use crate::data::Distances;
use crate::kernels::Isa;

/// The least cost of turning `a` into `b`; `skip` is what a symbol costs opposite a gap.
fn least_cost(a: &[u8], b: &[u8], pair: impl Fn(u8, u8) -> f64, skip: impl Fn(u8) -> f64, open: f64) -> f64 {
    let mut costs = vec![vec![[f64::INFINITY; 3]; b.len() + 1]; a.len() + 1];
    costs[0][0][0] = 0.0;
    let least = |costs: [f64; 3]| costs.into_iter().fold(f64::INFINITY, f64::min);
    for (i, j) in (0..=a.len()).flat_map(|i| (0..=b.len()).map(move |j| (i, j))) {
        if i > 0 && j > 0 {
            costs[i][j][0] = least(costs[i - 1][j - 1]) + pair(a[i - 1], b[j - 1]);
        }
        if i > 0 {
            costs[i][j][1] = costs[i - 1][j][1].min(least(costs[i - 1][j]) + open) + skip(a[i - 1]);
        }
        if j > 0 {
            costs[i][j][2] = costs[i][j - 1][2].min(least(costs[i][j - 1]) + open) + skip(b[j - 1]);
        }
    }
    least(costs[a.len()][b.len()])
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn distances_are_the_least_costs(given in prop_oneof![any_sequences(15..20, 30), any_sequences(1..5, 260)]) {
        let rows = residues(&given);
        let scoring = Scoring::for_distances(given.coding());
        let is_same = |a: u8, b: u8| a == b || given.alphabet() == Alphabet::Dna && [a.min(b), a.max(b)] == *b"TU";
        let gains: Vec<Vec<f64>> = (0..128)
            .map(|a| (0..128).map(|b| f64::from((scoring.gain(a.min(b), a.max(b)) * 16.0).round() / 16.0)).collect())
            .collect();
        let gain = |a: u8, b: u8| gains[usize::from(a)][usize::from(b)];
        let edit = |i: usize, j: usize| least_cost(&rows[i], &rows[j], |a, b| f64::from(!is_same(a, b)), |_| 1.0, 0.0);
        let score = |i: usize, j: usize| {
            let pair = |a, b| (gain(a, a) + gain(b, b)) / 2.0 - gain(a, b);
            least_cost(&rows[i], &rows[j], pair, |a| gain(a, a) / 2.0, scoring.open.into()).max(0.0)
        };
        let taxa = || given.taxa().clone();
        let expected = [Distances::from_fn(taxa(), edit), Distances::from_fn(taxa(), score)];
        for isa in Isa::available() {
            for (metric, expected) in [SequenceMetric::Edit, SequenceMetric::Score].into_iter().zip(&expected) {
                prop_assert_eq!(&distances_on(isa, &given, metric, &context()).unwrap(), expected);
            }
        }
    }
}
