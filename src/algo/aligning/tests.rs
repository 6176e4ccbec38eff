use proptest::prelude::*;
use rand::Rng as _;

use super::corridor::Corridor;
use super::pairing::Pairing;
use super::path::Table;
use super::profile::Profile;
use super::*;
use crate::context::Random;
use crate::data::{Distances, Taxa};
use crate::kernels::pairwise::profiles::{GapCosts, whole};
use crate::testing::{any_random, cases, context};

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

fn merged(rows: [&[u8]; 2], scoring: &Scoring) -> Profile {
    let [first, second] = rows.map(|row| Profile::of_row(row, 1.0, scoring));
    let corridor = Corridor::whole(first.len(), second.len());
    Profile::merged([&first, &second], &Table::new(&first, &second, &corridor, scoring).best_path(&context()).unwrap())
}

/// What the columns and gaps of two profiles' alignment score, straight from the definition.
struct Plain<'a> {
    sides: [&'a Profile; 2],
    gaps: [Vec<GapCosts<f32>>; 2],
    scoring: &'a Scoring<'a>,
}

impl<'a> Plain<'a> {
    fn new(sides: [&'a Profile; 2], scoring: &'a Scoring) -> Self {
        Self {
            sides,
            gaps: sides.map(|side| side.gap_costs(scoring.open * Table::scale(sides[0], sides[1], scoring))),
            scoring,
        }
    }

    fn pair(&self, row: usize, column: usize) -> i32 {
        let scale = Table::scale(self.sides[0], self.sides[1], self.scoring);
        let states = self.scoring.states;
        let against = |a: usize| {
            self.sides[1]
                .shares(column)
                .map(|(b, share)| scale * share * self.scoring.gains[b * states + a])
                .sum::<f32>()
        };
        whole(self.sides[0].shares(row).map(|(a, share)| share * against(a)).sum())
    }

    /// The columns `from..to` of one side, opposite a gap at a place of the other.
    fn gap(&self, side: usize, from: usize, to: usize, place: usize) -> i32 {
        let firmness = self.gaps[1 - side][place].firmness;
        -whole(self.gaps[side][from].open * firmness) - whole(self.gaps[side][to].close * firmness)
    }

    fn best(&self) -> i32 {
        let (height, width) = (self.sides[0].len(), self.sides[1].len());
        let mut best = vec![vec![0; width + 1]; height + 1];
        for (i, j) in (0..=height).flat_map(|i| (0..=width).map(move |j| (i, j))).skip(1) {
            let down = (0..i).map(|from| best[from][j] + self.gap(0, from, i, j));
            let across = (0..j).map(|from| best[i][from] + self.gap(1, from, j, i));
            let diagonal = (i > 0 && j > 0).then(|| best[i - 1][j - 1] + self.pair(i - 1, j - 1));
            best[i][j] = down.chain(across).chain(diagonal).max().unwrap();
        }
        best[height][width]
    }

    fn of_path(&self, path: &[Pairing]) -> i32 {
        let (mut i, mut j, mut score) = (0, 0, 0);
        for run in path.chunk_by(|a, b| a == b) {
            score += match run[0] {
                Pairing::Both => (0..run.len()).map(|on| self.pair(i + on, j + on)).sum(),
                Pairing::First => self.gap(0, i, i + run.len(), j),
                Pairing::Second => self.gap(1, j, j + run.len(), i),
            };
            (i, j) = (i + run.len() * usize::from(run[0].has(0)), j + run.len() * usize::from(run[0].has(1)));
        }
        assert_eq!((i, j), (self.sides[0].len(), self.sides[1].len()));
        score
    }
}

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
    fn the_path_is_a_best_one_however_it_is_computed(given in any_sequences(4..5, 50)) {
        let scoring = Scoring::new(given.coding(), &AlignOptions::default());
        let rows = residues(&given);
        let [first, second] = [0, 2].map(|row| merged([&rows[row], &rows[row + 1]], &scoring));
        let corridor = Corridor::whole(first.len(), second.len());
        let plain = Plain::new([&first, &second], &scoring);
        let mut table = Table::new(&first, &second, &corridor, &scoring);
        let path = table.best_path(&context()).unwrap();
        prop_assert_eq!(plain.of_path(&path), plain.best());
        for isa in Isa::available() {
            (table.isa, table.most_blocks_kept) = (isa, 1);
            prop_assert_eq!(&table.best_path(&context()).unwrap(), &path);
        }
    }

    #[test]
    fn a_pieced_guide_has_each_sequence_once(count in 1..60usize, largest in 2..9usize, spread in 1..9usize) {
        let guide = Guide::new(count, |a, b| (a % spread).abs_diff(b % spread) as f64, largest, &context()).unwrap();
        prop_assert_eq!((guide.root(), guide.members(guide.root())), (2 * count - 2, (0..count).collect()));
    }
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn distances_are_the_least_costs(given in prop_oneof![any_sequences(15..20, 30), any_sequences(1..5, 260)]) {
        let rows = residues(&given);
        let scoring = Scoring::new(given.coding(), &AlignOptions::default());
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
                prop_assert_eq!(&distances::distances_on(isa, &given, metric, &context()).unwrap(), expected);
            }
        }
    }
}

#[test]
fn anchors_narrow_the_search_and_keep_the_best_path() {
    let mut random = context().random(0);
    let coding = Coding::dna();
    let scoring = Scoring::new(&coding, &AlignOptions::default());
    for rate in [0.01, 0.1, 0.25] {
        let row = random_row(3000, b"ACGT", &mut random);
        let with_long_gap = [&row[200..1000], &row[1400..]].concat();
        let other = mutated(&with_long_gap, rate, b"ACGT", &mut random);
        let [first, second] = [row, other].map(|row| Profile::of_row(&row, 1.0, &scoring));
        let narrow = Corridor::between(&first, &second, 4);
        assert!((0..=3000).map(|row| narrow.row(row).count()).sum::<usize>() < first.len() * second.len() / 2);
        let path = |corridor| Table::new(&first, &second, corridor, &scoring).best_path(&context()).unwrap();
        let whole = Corridor::whole(first.len(), second.len());
        assert!(path(&narrow) == path(&whole), "{rate}");
    }
}

#[test]
fn a_fragment_lies_in_one_piece_where_it_came_from() {
    let row = random_row(300, b"ACGT", &mut context().random(0));
    let given = sequences(&[row.clone(), row[100..160].to_vec(), row.clone()], Alphabet::Dna);
    let alignment = align(&given, &AlignOptions::default(), &context()).unwrap();
    assert_eq!(alignment.row(1), [&[b'-'; 100][..], &row[100..160], &[b'-'; 140]].concat());
}
