use super::*;
use crate::algo::aligning::corridor::Corridor;
use crate::algo::aligning::overhangs::End;
use crate::algo::aligning::pairing::Pairing;
use crate::algo::aligning::path::Table;
use crate::algo::aligning::profile::Profile;
use crate::algo::aligning::scoring::Scoring;
use crate::kernels::Isa;
use crate::kernels::pairwise::profiles::{GapCosts, whole};

fn best_path(sides: [&Profile; 2], corridor: &Corridor, scoring: &Scoring) -> Vec<Pairing> {
    Table::new(sides, [End::Free; 2], None, corridor, scoring).best_path(&context()).unwrap()
}

fn merged(rows: [&[u8]; 2], scoring: &Scoring) -> Profile {
    let [first, second] = rows.map(|row| Profile::of_row(row, 1.0, scoring));
    let corridor = Corridor::whole(first.len(), second.len());
    Profile::merged([&first, &second], &best_path([&first, &second], &corridor, scoring))
}

/// What the columns and gaps of two profiles' alignment score, straight from the definition.
struct Plain<'a> {
    sides: [&'a Profile; 2],
    gaps: [Vec<GapCosts<f32>>; 2],
    ends: [End; 2],
    scale: f32,
    scoring: &'a Scoring<'a>,
}

impl Plain<'_> {
    fn pair(&self, row: usize, column: usize) -> i32 {
        let gains = self.sides[1].gains(column, self.scoring);
        whole(self.sides[0].shares(row).map(|(state, share)| share * (self.scale * gains[state])).sum())
    }

    /// The columns `from..to` of one side, opposite a gap at a place of the other.
    fn gap(&self, side: usize, from: usize, to: usize, place: usize) -> i32 {
        let [own, other] = [self.sides[side], self.sides[1 - side]];
        let firmness = self.gaps[1 - side][place].firmness;
        let open = whole(self.gaps[side][from].open * firmness);
        let close = whole(self.gaps[side][to].close * firmness);
        let refund = |column| whole(self.scoring.end_refund() * self.scale * own.occupancy(column));
        let overhang = |toll: i32| (from..to).map(refund).sum::<i32>() - if own.len() > other.len() { 0 } else { toll };
        if (from, place, self.ends[0]) == (0, 0, End::Free) {
            overhang(close)
        } else if (to, place, self.ends[1]) == (own.len(), other.len(), End::Free) {
            overhang(open)
        } else {
            -open - close
        }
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

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn the_path_is_a_best_one_however_it_is_computed(given in any_sequences(4..5, 50), are_fixed: [bool; 2]) {
        let scoring = Scoring::new(given.coding(), &AlignOptions::default());
        let rows = residues(&given);
        let [first, second] = [0, 2].map(|row| merged([&rows[row], &rows[row + 1]], &scoring));
        let sides = [&first, &second];
        let ends = are_fixed.map(|is_fixed| if is_fixed { End::Fixed } else { End::Free });
        let corridor = Corridor::whole(first.len(), second.len());
        let mut table = Table::new(sides, ends, None, &corridor, &scoring);
        let gaps = sides.map(|side| side.gap_costs(scoring.open * table.scale));
        let plain = Plain { sides, gaps, ends, scale: table.scale, scoring: &scoring };
        let path = table.best_path(&context()).unwrap();
        prop_assert_eq!(plain.of_path(&path), plain.best());
        for isa in Isa::available() {
            (table.isa, table.most_blocks_kept) = (isa, 1);
            prop_assert_eq!(&table.best_path(&context()).unwrap(), &path);
        }
    }

    #[test]
    fn merging_profiles_gives_that_of_the_aligned_rows(given in any_sequences(2..3, 50)) {
        let scoring = Scoring::new(given.coding(), &AlignOptions::default());
        let rows = residues(&given);
        let [first, second] = [0, 1].map(|row| Profile::of_row(&rows[row], 1.0, &scoring));
        let path = best_path([&first, &second], &Corridor::whole(first.len(), second.len()), &scoring);
        let mut aligned = vec![vec![Coding::GAP; path.len()]; 2];
        for side in 0..2 {
            Pairing::columns(&path, side).zip(&rows[side]).for_each(|(column, &cell)| aligned[side][column] = cell);
        }
        let described = |profile: Profile| {
            let shares: Vec<Vec<_>> = (0..profile.len()).map(|column| profile.shares(column).collect()).collect();
            format!("{shares:?} {:?}", profile.gap_costs(10.0))
        };
        let direct = Profile::of_rows(&aligned, |_| 1.0, &scoring, &context()).unwrap();
        prop_assert_eq!(described(Profile::merged([&first, &second], &path)), described(direct));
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
        let path = |corridor| best_path([&first, &second], corridor, &scoring);
        let whole = Corridor::whole(first.len(), second.len());
        assert!(path(&narrow) == path(&whole), "{rate}");
    }
}
